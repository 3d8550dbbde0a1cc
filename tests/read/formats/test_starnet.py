import math

import numpy as np
import pytest
from pytest import approx

from damage import check_survives_damage
from pima import compute
from pima.model.angles import ARCSEC, DEGREE, GON
from pima.model.field import FREE, HELD, Origin
from pima.model.findings import Refusal
from pima.read.formats import starnet
from pima.read.toolkit.source import Source
from support import FIXTURES, codes, read_path, read_text, shared
from switches import switches
from writers.starnet import write

PATH = FIXTURES / "formats/starnet.dat"
SAMPLE = PATH.read_text()
STATED = ".UNITS Meters\n.ORDER NE AtFromTo\n"


def read(lines, **job):
    return read_text(f"{STATED}{lines}\n", **job)


def computed(lines, folder):
    (folder / "job.dat").write_text(f"{STATED}{lines}\n")
    coordinates = compute(folder).coordinates
    return dict(zip(coordinates.name, coordinates.places, strict=True))


def is_claimed(data):
    return starnet.FORMAT.recognises(Source("file", data))


def test_sample_rows():
    file = read_path(PATH)
    rows = file.sightings
    assert list(rows.station) == ["K1", "K1", "K1", "T1", "K2", "K2", "K1", "K1"]
    assert list(rows.backsight) == ["", "", "", "K1", "T1", "", "", "K2"]
    assert rows.direction[:3] == approx(np.radians([0, 90, 270]))
    assert (rows.slope_distance_sd[2], rows.zenith_sd[2]) == (0.004, FREE) and np.isnan(rows.direction_sd[2])
    assert rows.angle_sd[4] == approx(4 * ARCSEC)
    assert (rows.height_difference[6], rows.level_length[6]) == (0, 100)
    assert (rows.instrument_height[7], rows.target_height[7], rows.code[7]) == (1.5, 1.3, "Beacon")
    assert list(np.flatnonzero(rows.side_shot)) == [7]
    assert rows.unmeaned.all() and set(rows.instrument) == {"TS06"} and not file.typed
    assert file.settings == {"adjustment": {"dimensions": 3}}


def test_sample_computes_to_its_constructed_points():
    points = compute(PATH).coordinates
    places = dict(zip(points.name, np.column_stack([points.north, points.east, points.height]), strict=True))
    assert places["T1"] == approx([5000, 2080, 1656], abs=0.001)
    assert places["B7"] == approx([4975, 2000, 1650.2], abs=0.001)


def test_coordinates_are_fixed_weighted_or_free_by_component():
    points = read(".3D\nC A 1 2 3 ! 0.02 * 'Pin\nC B 4 5 6\nE C 7 !\nC D 8 9 ! !").points
    assert list(points.origin) == [Origin.KEYED, Origin.COMPUTED, Origin.KEYED, Origin.KEYED]
    assert list(points.north_sd) == [HELD, FREE, FREE, HELD]
    assert list(points.east_sd) == [0.02, FREE, FREE, HELD]
    assert list(points.height_sd) == [FREE, FREE, HELD, FREE]
    assert points.description[0] == "Pin"


def test_a_free_height_does_not_displace_a_fixed_one():
    assert read("E A 7 !\nC A 1 2 3 !!*").points.height == approx([7, math.nan], nan_ok=True)


def test_order_and_separator_in_any_case_and_abbreviated():
    file = read_text(".u meters\n.o en fromatto\n.sep :\nc K-1 10 20 ! !\na K-1:K-2:K-3 -90-00-00 !\n")
    rows = file.sightings
    assert (file.points.north[0], file.points.east[0]) == (20, 10)
    assert (rows.station[0], rows.backsight[0], rows.target[0]) == ("K-2", "K-1", "K-3")
    assert (rows.angle[0], rows.angle_sd[0]) == (approx(270 * DEGREE), HELD)


def test_unstated_order_comes_from_the_job_or_is_warned_of():
    assert "order-assumed" in codes(read_text("C A 10 20 ! !\n", distance="metre"))
    file = read_text("C A 10 20 ! !\n", distance="metre", coordinate_order="east-north")
    assert file.points.north[0] == 20 and "order-assumed" not in codes(file)


def test_units_change_as_the_file_goes():
    text = "D 1-2 100\n.UNITS FeetUS\nD 1-2 3937 0.3937\n.Units FeetInt\nD 1-2 100\n.UNITS\n.MULT 2\nD 1-2 100\n"
    rows = read_text(text, distance="metre").sightings
    assert rows.distance == approx([100, 1200, 30.48, 200], rel=1e-12)
    assert rows.distance_sd[1] == approx(0.12)


@pytest.mark.parametrize("text", ["D 1-2 100\n", ".UNITS Feet\nD 1-2 100\n", "A 1-2-3 45.3\n"])
def test_missing_units_are_asked_for(text):
    assert "setting-needed" in codes(read_text(text))


def test_gon_with_milligon_errors_and_packed_degrees():
    rows = read(".UNITS GONS\nA 1-2-3 50.5 2\n.UNITS DMS\nA 1-2-3 50.3000 2").sightings
    assert rows.angle == approx([50.5 * GON, 50.5 * DEGREE])
    assert rows.angle_sd == approx([0.002 * GON, 2 * ARCSEC])


def test_bearings():
    rows = read(".2D\nB 1-2 S30-00-00W !\nBM 1-3 n10-30-00w 50").sightings
    assert rows.bearing == approx(np.radians([210, 349.5]))
    assert (rows.bearing_sd[0], rows.distance[1]) == (HELD, 50)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("M 1-2-3 10-00-00 50", {"distance": 50}),
        ("M 1-2-3 10-00-00 50 4 0.01", {"distance": 50, "distance_sd": 0.01}),
        ("M 1-2-3 10-00-00 50 88-00-00", {"slope_distance": 50, "instrument_height": 0, "target_height": 0}),
        ("M 1-2-3 10-00-00 50 88.25", {"distance": 50, "rise": 88.25}),
        (".UNITS GONS\nM 1-2-3 10 50 98.25", {"slope_distance": 50, "zenith": 98.25 * GON}),
        ("D 1-2 50\nV 1-2 88-00-00", {"slope_distance": 50}),
        ("D 1-2 50", {"distance": 50}),
        (".3D\n.delta on\nDV 1-2 50 2 & 0.01 1.5/1.2", {"distance": 50, "height_difference": 2.3}),
        (".3D\nM 1-2-3 10-00-00 0 88-00-00", {"slope_distance": math.nan, "zenith": 88 * DEGREE}),
        (".3R\nM 1-2-3 10-00-00 50 88-00-00", {"slope_distance": 50, "instrument_height": math.nan}),
        ("L 1-2 -1.5 200 0.002", {"height_difference": -1.5, "level_length": 200, "height_difference_sd": 0.002}),
    ],
)
def test_layout_of_a_line(lines, expected):
    rows = read(lines).sightings
    assert {column: getattr(rows, column)[0] for column in expected} == approx(expected, nan_ok=True)


def test_heights_are_not_carried_forward_and_that_is_said():
    file = read("DV 1-2 50 88-00-00 1.5/1.6\nDV 1-3 50 88-00-00")
    assert list(file.sightings.target_height) == [1.6, 0] and "heights-zero" in codes(file)


def test_3d_lines_in_a_2d_project_are_not_adjusted_in_space():
    assert read("C 1 10 20 ! !\n.3D\nDV 1-2 50 88-00-00").settings == {}


def test_each_set_has_its_own_circle_and_other_lines_do_not_split_it():
    file = read("DB 1\nDN 2 0-0-0\nD 5-6 10\nDN 3 9-0-0\nDN 3 189-0-4\nDE\nDB 1\nDN 2 90-0-0\nDE")
    first, other, second, third, fresh = file.sightings.setup
    assert first == second == third and len({first, other, fresh}) == 3
    assert list(file.sightings.face) == [0, 0, 0, 2, 0]


@pytest.mark.parametrize(
    "traverse",
    [
        "C R 900 1000 ! !\nTB R\nT A 270-00-00 100\nT B 90-00-00 50\nTE C 63-26-05.8 A",
        "TB S00-00-00E\nT A -90-00-00 100\nT B 90-00-00 50\nTE C 270-00-00 N90-00-00E",
        ".MAP ON\nTB\nT A N90-00-00E 100\nT B 0-00-00 50\nTE C",
    ],
)
def test_traverses(traverse, tmp_path):
    places = computed(f".2D\nC A 1000 1000 ! !\n{traverse}", tmp_path)
    assert [places["B"], places["C"]] == approx([1000 + 1100j, 1050 + 1100j], abs=1e-4)


def test_data_off_comments_aliases_and_scale():
    file = read(".ALIAS NAME 2 2A\n.SCALE 0.9996\n#D 1-2 9\n.DATA OFF\nD 1-2 8\n.UNITS FeetUS\n.data on\nD 1-2A 7 # 6")
    assert (list(file.sightings.distance), list(file.sightings.target)) == ([7], ["2"])
    assert file.unused == {"lines under .DATA OFF": (7, 8), "data lines that are commented out": (5,)}
    assert switches(file) == {"scale_factor": 0.9996}


@pytest.mark.parametrize(
    ("lines", "code"),
    [
        ("G4 1-2 10 20 30", "not-computed"),
        ("P 1 1-17-00 36-49-00 ! !", "not-computed"),
        ("CH 1 10 20 30 ! ! !", "ellipsoidal-height"),
        ("DX 1-2 50", "unknown-record"),
        (".CURVE ON", "option-not-applied"),
        ("DB 1\nDN 2 0-0-0", "cut-short"),
    ],
)
def test_warnings(lines, code):
    assert code in codes(read(f".2D\nD 1-2 50\n{lines}"))


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (".INCLUDE control.dat", "job folder"),
        (".2D\nM 1-2-3 10-00-00 50 88-00-00", "needs angle, horizontal distance"),
        (".3D\n.DELTA OFF\nM 1-2-3 10-00-00 50", "zenith angle"),
        (".3D\nC 1 10 20 30 !", "for each or for none"),
        ("A 1-2-3 10-61-00", "61 minutes"),
        ("A 1-2 10-00-00", "At-From-To"),
        ("D 1-2 50,25", "not a number"),
        ("D 1-1 50", "from itself"),
        ("DN 2 0-0-0", "no DB line"),
        ("TB 1\nT 2 10-00-00 50", "cut short"),
        ("C 1 10 20 30\nD 1-2 50", ".DELTA OFF"),
        (".PRISM 0.03", "prism_constant_mm"),
        ("G2 10 20 30", "must follow"),
    ],
)
def test_refusals(lines, words):
    with pytest.raises(Refusal, match=words):
        read(lines)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "# Notes\nA fine day.\nC 12 was not found\n",
        "A 1000.0 2000.0 5.0\nB 1100.0 2000.0 5.0\nC 1100.0 2100.0 5.0\nD 1000.0 2100.0 5.0\nE 900.0 2100.0 5.0\n",
        "C 1000 2000 5\nD 1100 2000 5\nE 1100 2100 5\nF 1100 2200 5\n",
        "SS 101,1.500,PEG\nSD 10.2030,90.0000,25.000\n",
        ".venv\n.data\n*.pyc\nbuild\n",
    ],
)
def test_other_text_is_not_claimed(text):
    assert not is_claimed(text.encode())


def test_of_the_real_files_only_the_data_files_are_claimed():
    paths = [path for path in shared("field-files").rglob("*") if path.is_file()]
    claimed = {path.name for path in paths if is_claimed(path.read_bytes())}
    converted = "webnet_260215_expected.txt"  # STAR*NET data too, made from a JobXML file
    assert claimed == {"coldstream_a.dat", "traverse.dat", "underground.dat", converted}


@pytest.mark.parametrize(
    ("name", "setups", "sightings", "bearings"),
    [("coldstream_a", 6, 176, 1), ("traverse", 42, 451, 1), ("underground", 11, 122, 0)],
)
def test_real_files(name, setups, sightings, bearings):
    file = read_path(shared(f"field-files/starnet/{name}.dat"), distance="metre")
    assert (file.setups, len(file.sightings)) == (setups, sightings + bearings)
    assert np.isfinite(file.sightings.bearing).sum() == bearings
    assert list(file.unused) == ["data lines that are commented out"]


def test_the_writer_is_read_back():
    sighting = {"target": "B", "direction": 1.0, "zenith": 4.7, "slope_distance": None, "target_height": 1.3}
    file = read_text(write([{"station": "A", "instrument_height": 1.5, "sightings": [sighting]}], {"A": (1, 2, None)}))
    assert (file.sightings.direction[0], file.sightings.zenith[0]) == approx((1.0, 4.7), abs=1e-7)
    assert (file.points.east[0], file.points.east_sd[0]) == (2, HELD)


def test_damage():
    check_survives_damage(SAMPLE, read_text)
