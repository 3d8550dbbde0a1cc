import math
import shutil

import numpy as np
import pytest

from pima import compute
from pima.model.angles import DEGREE, GON
from pima.model.field import Origin
from pima.model.findings import Refusal
from support import codes, read_path, read_text, shared

HEADER = ("UNITS METER DMS", "VERT ANGLE ZENITH")
SETUP = ("PRISM 1.5", "STN A 1.5", "BS B 10.0000")
SHOT = "AD VA C 40.0000 20.000 89.0000"
LOOP = "field-files/fbk/gosurvey_closed_loop.fbk"


def read(*lines, header=HEADER, **job):
    return read_text("\n".join([*header, *lines, ""]), **job)


def last(column, *lines, **options):
    return getattr(read(*lines, **options).sightings, column)[-1]


@pytest.mark.parametrize(
    ("units", "metres", "radians"),
    [("UNIT FOOT DMS", 0.3048, DEGREE), ("UNITS USFOOT GRAD", 1200 / 3937, GON), ("unit meter decdeg", 1, DEGREE)],
)
def test_the_latest_units_apply(units, metres, radians):
    rows = read(units, *SETUP, SHOT).sightings
    assert (rows.slope_distance[1], rows.direction[1]) == pytest.approx((20 * metres, 40 * radians))


def test_missing_units_are_asked_for_once():
    (question,) = (f for f in read(*SETUP, SHOT, header=()).findings if f.code == "setting-needed")
    assert "distance =" in question.job_lines and "angle =" in question.job_lines


@pytest.mark.parametrize(
    ("lines", "job", "zenith"),
    [
        (["vert angle horizon"], {}, 1),
        (["VERT ANGLE NADIR"], {}, 91),
        ([], {"vertical_angle": "elevation"}, 1),
        (["VERT ANGLE ZENITH"], {"vertical_angle": "elevation"}, 89),
    ],
)
def test_vertical_conventions(lines, job, zenith):
    assert last("zenith", *lines, *SETUP, SHOT, header=HEADER[:1], **job) == pytest.approx(zenith * DEGREE)


def test_angles_left():
    assert read("HORIZ ANGLE LEFT", *SETUP, SHOT).sightings.direction / DEGREE == pytest.approx([350, 320])


@pytest.mark.parametrize(
    ("shot", "circle"),
    [("ZD C 75.0000 5", 55), ("BD C 45.0000 2 5", 115), ("DD C -5.0000 5", 185), ("AD C -30 5", 330)],
)
def test_other_shots_share_the_backsights_circle(shot, circle):
    rows = read("AZ A B 30.0000", *SETUP, shot).sightings
    assert (rows.direction[1] / DEGREE, rows.orientation[1] / DEGREE, rows.distance[1]) == pytest.approx(
        (circle, 20, 5)
    )


def test_a_bearing_with_no_backsight():
    assert last("bearing", "STN A", "ZD VD C 75.0000 5 -1") == pytest.approx(75 * DEGREE)


def test_vertical_distances():
    assert last("rise", *SETUP, "F1VD C 40.0000 5 -1.2") == -1.2
    file = read(*SETUP, "PRISM 2", "AD VD C 40.0000 5 -1.2")
    assert file.sightings.rise[-1] == -1.2 and "rise-assumed" not in codes(file)


@pytest.mark.parametrize(
    ("ending", "height"), [('30.5 "CP"', 30.5), ('30 "CP"', 30), ("30.0", 30), ("30", -1), ("", -1)]
)
def test_a_gnss_point_may_have_a_height(ending, height):
    points = read(*SETUP, f"NE SS G 10.0 20.0 {ending}").points
    assert (points.name[-1], points.east[-1], np.nan_to_num(points.height[-1], nan=-1)) == ("G", 20, height)


def test_absent_heights_are_not_zero_nor_another_stations():
    rows = read("STN A 1.5", SHOT, "STN A", SHOT, 'STN D "peg"', SHOT).sightings
    assert rows.instrument_height == pytest.approx([1.5, 1.5, math.nan], nan_ok=True)
    assert np.isnan(rows.target_height).all()


def test_a_prism_constant_is_not_a_target_height():
    file = read(*SETUP, "PRISM CONSTANT -30", SHOT)
    assert file.sightings.target_height[1] == 1.5 and codes(file) == ["correction-not-applied"]


def test_optional_names_and_numeric_codes():
    rows = read(*SETUP, "AD VA 40.0000 20.000 89.0000 PEG", "AD VA 7.1 40.0000 20.000 89.0000 12").sightings
    assert (list(rows.target[1:]), list(rows.code[1:])) == (["", "7.1"], ["PEG", "12"])


def test_a_free_station_is_kept_and_not_held():
    file = read("NE C 1 2", "NE SS D 3 4", "!NEZ E 5 6 7", "STN A", SHOT, "NE A 5 6")
    assert list(file.points.origin) == [Origin.KEYED, Origin.COMPUTED, Origin.COMPUTED] and len(file.sightings) == 1


def test_a_disabled_prism_matters_only_where_it_changes_a_shot():
    assert "prism-disabled" in codes(read(*SETUP, "!PRISM 2.0", SHOT))
    assert "prism-disabled" not in codes(read(*SETUP, "!PRISM 1.5", SHOT, "!PRISM 2.0", "PRISM 1.8", SHOT))


@pytest.mark.parametrize(
    "line",
    [
        "AD VA 5 40.0000 20.000",
        "AD VA C 40.7000 20.000 89.0000",
        "AD VA C 40 00 00 20.000 89 00 00",
        "AD VA C 40.0000 20,5 89.0000",
        "NEZ 5 100.0 200.0",
        "STN D 1,5",
        "PRISM",
        "UNITS CHAIN DMS",
    ],
)
def test_a_damaged_command_is_refused_with_its_line(line):
    with pytest.raises(Refusal, match="line 6"):
        read(*SETUP, line, SHOT)


def test_unknown_commands():
    assert codes(read(*SETUP, SHOT, "ECHO OFF")) == ["not-used"]
    assert "unknown-record" in codes(read(*SETUP, SHOT, "STADIA 5 10.0000 1.2 1.1"))


@pytest.mark.parametrize(
    ("name", "setups", "sightings"), [("gosurvey_closed_loop", 3, 36), ("pynadjust_sample", 4, 37)]
)
def test_real_counts(name, setups, sightings):
    file = read_path(shared(f"field-files/fbk/{name}.fbk"))
    assert (file.setups, (~file.sightings.implied).sum()) == (setups, sightings)


def test_real_points_agree_with_the_collectors_list(tmp_path):
    # The collector's backsight checks show that it worked without curvature, though the file does not say so.
    (tmp_path / "job.toml").write_text("[reductions]\ncurvature = false\n")
    points = compute(shared("field-files/fbk/pynadjust_sample.fbk"), job=tmp_path / "job.toml").coordinates
    for line in shared("field-files/fbk/pynadjust_sample.txt").read_text().splitlines():
        name, east, north, height = line.split(",")[:4]
        at = list(points.name).index(name)
        found = points.north[at], points.east[at], points.height[at]
        assert found == pytest.approx((float(north), float(east), float(height)), abs=0.0035)


def test_real_loop_closes_and_the_suggested_lines_mend_its_target_heights(tmp_path):
    shutil.copy(shared(LOOP), tmp_path)
    (warning,) = (finding for finding in read_path(shared(LOOP)).findings if finding.code == "prism-disabled")
    (tmp_path / "job.toml").write_text(f'[aliases]\n"KCP2.1" = "KCP2"\n{warning.job_lines}\n')
    result = compute(tmp_path)
    rows = result.job.sightings
    assert abs(result.traverses[0].traverse.misclosure) == pytest.approx(0.0035 * 0.3048, abs=0.0005)
    assert rows.target_height[np.isin(rows.line, [59, 65, 73, 87])] / 0.3048 == pytest.approx(
        [4.98, 4.05, 4.98, 4.98], abs=0.001
    )
