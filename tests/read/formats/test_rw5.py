import math
import shutil

import numpy as np
import pytest

from pima import compute
from pima.model.angles import DEGREE, GON
from pima.model.field import Origin
from pima.model.findings import Refusal
from support import codes, compute_texts, places, read_path, read_text, shared
from switches import switches

MODE = "MO,AD0,UN1,SF1.0,EC1,EO0.0,AU0"
SETUP = ("OC,OPA,N 100,E 200,EL50,--", "LS,HI1.5,HR1.5", "BK,OPA,BPB,BS30.0000,BC10.0000")
TRAVERSE = "field-files/rw5/tops_trav_19leg.rw5"


def shot(target="C", values="AR40.0000,ZE89.0000,SD20.000", kind="SS", station="A"):
    return f"{kind},OP{station},FP{target},{values},--"


def stored(name, north=1, height=5, note=""):
    return f"SP,PN{name},N {north},E {north},EL{height},--{note}"


def read(*lines, mode=MODE, **job):
    return read_text("\n".join([mode, *lines, ""]), **job)


def keyed(file):
    return list(file.points.name[file.points.origin == Origin.KEYED])


def questions(file):
    return [finding for finding in file.findings if finding.code == "setting-needed"]


@pytest.mark.parametrize(
    ("mode", "metres", "radians"),
    [("MO,UN0,AU0", 0.3048, DEGREE), ("MO,UN2,AU1", 1200 / 3937, GON), ("mo,un1,au1", 1, GON)],
)
def test_units(mode, metres, radians):
    rows = read(*SETUP, shot(), mode=mode).sightings
    assert (rows.slope_distance[1], rows.station_east[1]) == pytest.approx((20 * metres, 200 * metres))
    assert (rows.direction[1], rows.orientation[1]) == pytest.approx((40 * radians, 20 * radians))


def test_south_azimuths():
    assert read(*SETUP, shot(), mode="MO,AD1,UN1,AU0").sightings.orientation[1] == pytest.approx(200 * DEGREE)


def test_commented_units_are_asked_for_in_one_block():
    (question,) = questions(read(*SETUP, shot(), mode="--MO,AD0,UN2,AU1"))
    assert "--MO,AD0,UN2,AU1" in question.message
    assert question.job_lines == '[units]\ndistance = "us-survey-foot"\nangle = "gon"'
    assert codes(read(*SETUP, shot(), mode="--MO,UN2,AU1", distance="metre", angle="gon"))[0] == "unit-doubtful"


@pytest.mark.parametrize(("step", "asked"), [(3, False), (5, True)])
def test_packed_angles_prove_themselves(step, asked):
    shots = [shot(k, f"AR{k}.{k * step:02d}{k * step:02d},ZE90.0100,SD5") for k in range(18)]
    assert bool(questions(read(*SETUP, *shots, mode="JB,NMX", distance="metre"))) == asked


@pytest.mark.parametrize(
    ("horizontal", "circle"),
    [("AZ75.0000", 55), ("BRS45.0000E", 115), ("DR5.0000", 195), ("DL5.0000", 185), ("AL40.0000", 340)],
)
def test_other_horizontal_values_share_the_backsights_circle(horizontal, circle):
    rows = read(*SETUP, shot(values=f"{horizontal},ZE90.0000,SD5")).sightings
    assert rows.direction / DEGREE == pytest.approx([10, circle]) and len(set(rows.setup)) == 1


def test_other_vertical_values():
    rows = read(*SETUP, shot(values="AR1,VA-0.3000,SD5"), shot(values="AR1,CE-1.2,HD7")).sightings
    assert (rows.zenith[1] / DEGREE, rows.rise[2], rows.distance[2]) == pytest.approx((90.5, -1.2, 7))


def test_heights_are_never_taken_as_zero_nor_carried_in_silence():
    file = read(SETUP[0], shot(), "LS,HI1.5,HR2", shot(), "OC,OPC,N 1,E 1,EL1,--", shot("D", station="C"))
    assert file.sightings.instrument_height == pytest.approx([math.nan, 1.5, 1.5], nan_ok=True)
    assert "height-carried" in codes(file)


def test_a_traverse_shot_moves_the_station():
    file = read(*SETUP, shot(kind="TR"), "LS,HI1.4", shot("D", station="C"))
    rows = file.sightings
    assert (list(rows.station[2:]), list(rows.target[2:]), rows.direction[2]) == (["C", "C"], ["A", "D"], 0)
    assert codes(file) == ["backsight-assumed"]


def test_a_mean_is_not_counted_beside_its_set():
    faces = [shot(kind="RF", values=f"AR{circle},ZE{zenith},SD20,HR1.8") for circle, zenith in ((40, 89), (220, 271))]
    file = read(*SETUP, "RB,OPA,BPB,AR10,ZE90,SD9,HR1.7,--", *faces, shot())
    assert file.sightings.target_height[1:] == pytest.approx([1.7, 1.8, 1.8])
    assert list(file.unused.values()) == [(8,)]


def test_deleted_points_and_design_points():
    file = read(stored("P"), *SETUP, shot(), "DP,PNC", shot(values="AR50,ZE90,SD9"), shot("P", kind="SK"))
    assert list(file.sightings.target) == ["B", "C", ""] and file.unused["deleted records"] == (6, 7)


def test_resection_sightings_are_kept_and_the_result_is_not_held():
    sights = ["LS,HI1.5,HR1.5", "RS,PNK,CR0.0000,ZE90.0000,SD10", "RS,PNL,CR90.0000"]
    file = read(stored("K"), stored("L", 2), *sights, stored("A", 3), *SETUP, shot())
    assert list(file.sightings.station) == ["A"] * 4 and keyed(file) == ["K", "L"]


@pytest.mark.parametrize(
    "lines",
    [
        ("--Resection", stored("A"), *SETUP, shot()),
        (stored("A"), "--Resection:HI1.5,PNA,N 1,E 1", *SETUP, shot()),
        (stored("A", note="RESECTED"), *SETUP, shot()),
        (*SETUP, shot(), stored("C")),
        (*SETUP, shot(), stored("COGO")),
        ("AP,PNB,N 1,E 2,EL3,--", *SETUP, shot()),
    ],
)
def test_computed_points_are_not_keyed(lines):
    assert keyed(read(stored("K", 7), *lines)) == ["K"]


def test_control_keyed_in_mid_survey_is_held():
    assert keyed(read("--Grid Adjustment File: None", stored("A"), *SETUP, shot(), stored("Z"), shot("Z"))) == list(
        "AZ"
    )


@pytest.mark.parametrize(
    ("lines", "height"),
    [((), 0), (("OC,OPA,N 1,E 1,EL17,--",), math.nan), ((stored("B", 2, 0),), math.nan)],
)
def test_a_keyed_height_of_zero(lines, height):
    assert read(stored("A", height=0), *lines).points.height[0] == pytest.approx(height, nan_ok=True)


def test_placeholders_are_not_coordinates():
    assert keyed(read(stored("A", 0, 0), stored("B", 0, 0), stored("C"))) == ["C"]


def test_scale_and_curvature():
    lines = (*SETUP, shot(values="AR1,ZE90,SD400"))
    assert not switches(read(*lines))
    file = read(*lines, mode="MO,UN1,AU0,SF0.9996,EC0,EO1.2")
    assert switches(file) == {"curvature": False, "scale_factor": 0.9996}
    assert "correction-not-applied" in codes(file)


@pytest.mark.parametrize(
    "line",
    [
        shot(values="AR40.7000,ZE89,SD20"),
        shot(values="AR40,ZE89,SD20,5"),
        shot(values="AR40,ZE-89,SD20"),
        shot(values="AR40,ZE89,XD20"),
        "SS,OPA,FPC,AR40.00",
        "LS,HI1.5,HX1.5",
        "SP,PNK,N 1,--",
        "MO,UN7",
    ],
)
def test_a_damaged_record_is_refused_with_its_line(line):
    with pytest.raises(Refusal, match="line 5"):
        read(*SETUP, line, shot())


def test_unknown_records_and_offsets():
    assert codes(read(*SETUP, shot(), "AT,TNcolour,TVred")) == ["not-used"]
    assert "unknown-record" in codes(read(*SETUP, shot(), "RE,OPA,FE10,ZE80.0000,SD20,--"))
    assert "offset-included" in codes(read(*SETUP, "OF,HD0.5,--", shot()))


def test_gnss_in_the_tds_layout_is_named():
    assert "gnss-not-used" in codes(read(*SETUP, shot(), "EP,TM10:00:00,LA-1.1,LN36.4,HT1600"))


@pytest.mark.parametrize(
    ("name", "setups", "sightings"), [("survpc_ss", 1, 4), ("tops_leica1200", 1, 10), ("tops_trav_19leg", 81, 424 - 4)]
)
def test_real_counts(name, setups, sightings):
    file = read_path(shared(f"field-files/rw5/{name}.rw5"))
    assert (file.setups, (~file.sightings.implied & ~file.sightings.is_position).sum()) == (setups, sightings)


def test_real_legs_agree_with_the_collectors_stations():
    rows = read_path(shared(TRAVERSE), distance="us-survey-foot").sightings
    places = dict(zip(rows.station, rows.station_north + 1j * rows.station_east, strict=True))
    legs = rows.take(np.isin(rows.target, list(places)) & (rows.slope_distance > 0))
    joins = [abs(places[start] - places[end]) for start, end in zip(legs.station, legs.target, strict=True)]
    assert len(legs) > 200 and legs.slope_distance * abs(np.sin(legs.zenith)) == pytest.approx(joins, abs=0.0035)


@pytest.mark.parametrize("angle", ["", 'angle = "dms"'])
def test_real_traverse_closes(tmp_path, angle):
    shutil.copy(shared(TRAVERSE), tmp_path)
    (tmp_path / "job.toml").write_text(f'[units]\ndistance = "us-survey-foot"\n{angle}\n[aliases]\n1087 = "103"\n')
    result = compute(tmp_path)
    # The collector reached 103 at N 50000.006, E 19999.955 ft, from one set of angles at each station.
    assert abs(result.traverses[0].traverse.misclosure - (0.006 - 0.045j) * 0.3048) < 0.01
    heights = dict(zip(result.coordinates.name, result.coordinates.height, strict=True))
    assert heights["104"] == pytest.approx(517.439 * 0.3048, abs=0.1) and "fields-shifted" in codes(result)


def test_a_fieldgenius_backsight_reading_is_not_face_right():
    file = read(*SETUP, "BR,OPA,BPB,AR10.00000,ZE89.00000,SD9.0000", shot(kind="FS"))
    rows = file.sightings
    assert list(rows.target) == ["B", "B", "C"] and (rows.face[1], rows.slope_distance[1]) == (0, 9)
    assert codes(file) == []


@pytest.mark.parametrize(("advance", "warned"), [(90, True), (0, False)])
def test_shots_after_a_set_go_by_the_backsight_record(advance, warned):
    rounds = [
        shot(target, f"AR{circle + turn}.0000,ZE90.0000,SD50", kind)
        for turn in (0, advance)
        for target, circle, kind in (("B", 10, "BD"), ("D", 70, "FD"))
    ]
    result = compute_texts({"job.rw5": "\n".join([MODE, *SETUP, *rounds, shot(), ""])})
    found = places(result)
    assert np.angle(found["C"] - found["A"]) == pytest.approx(60 * DEGREE)
    assert ("circle-assumed" in codes(result)) == warned


def test_an_average_is_told_after_its_point():
    afterword = ("--Averaged position from 2 points", "--Averaged Points: 7-8", "--StdDev N: 0.002")
    assert keyed(read(stored("A"), *afterword, stored("B", 2), *SETUP, shot())) == ["B"]


def test_resection_sightings_in_comments_are_reported():
    notes = ("--Resection:HI1.5,PNA,N 1,E 1", "--Reading 1:FPK,AR10.0000,ZE90.0000,SD5.000")
    file = read(stored("A"), *notes, *SETUP, shot())
    assert "free-station" in codes(file) and file.unused["resection sightings in comments"] == (4,)
