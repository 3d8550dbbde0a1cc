import math

import pytest

from damage import check_survives_damage
from pima.model.angles import DEGREE, GON
from pima.model.field import Origin
from pima.model.findings import Refusal, Severity
from pima.read.formats.gts7 import recognises
from pima.read.toolkit.source import Source
from support import FIXTURES, codes, read_path, read_text, shared

SAMPLE = (FIXTURES / "formats/topcon-gts7.gt7").read_text()
SHOT = "SS B,1.600,|SD 10.0000,90.0000,50.000"


def near(expected):
    return pytest.approx(expected, abs=1e-9, nan_ok=True)


def read(records, start="UNITS M,D|STN A,1.500,|", **job):
    return read_text((start + records).replace("|", "\n") + "\n", **job)


def order_finding(file):
    return next(finding for finding in file.findings if finding.code == "coordinate-order")


def test_sample():
    file = read_text(SAMPLE)
    rows = file.sightings
    assert (file.format, file.setups) == ("Topcon GTS-7", 2)
    assert list(rows.target) == ["KB2", "KB2", "T1", "SPIRE", "KB1", "B1", "B1"]
    assert list(rows.implied) == [True, False, False, False, True, False, False]
    assert rows.direction[2:] / DEGREE == near([90, 123 + 45 / 60 + 30.6 / 3600, 0, 90, 270])
    assert rows.slope_distance[2:4] == near([80, math.nan])
    assert rows.orientation / DEGREE == near([0] * 4 + [270] * 3)
    assert (rows.code[2], rows.own_east[2], rows.station_north[2], rows.station_east[5]) == (
        "IPC NEW",
        1080,
        2000,
        1080,
    )
    assert list(file.points.origin) == [Origin.KEYED, Origin.KEYED, Origin.COMPUTED, Origin.STATION]


def test_units_in_any_case():
    rows = read(SHOT.lower(), "units f,g|stn A,5.000,|").sightings
    assert (rows.direction[0], rows.slope_distance[0], rows.instrument_height[0]) == near((10 * GON, 15.24, 1.524))


def test_missing_units_are_asked_for():
    assert codes(read(SHOT, "")).count("setting-needed") == 2
    assert read(SHOT, "", distance="m", angle="gon").sightings.direction[0] == near(10 * GON)


def test_angles_from_the_horizon_are_asked_about():
    shot = "SS B,1.6,|SD 10.0000,-0.3000,50.000"
    assert "setting-needed" in codes(read(shot))
    assert read(shot, vertical_angle="elevation").sightings.zenith[0] == near(90.5 * DEGREE)


def test_heights_are_carried_and_never_invented():
    rows = read(f"BS R|HV 0.0000,90.0000|{SHOT}|SS C,,|SD 9.0000,90.0000,0.000|STN D,,|{SHOT}").sightings
    assert rows.target_height == near([math.nan, 1.6, 1.6, 1.6])
    assert rows.instrument_height == near([1.5, 1.5, 1.5, math.nan])
    assert math.isnan(rows.slope_distance[2])


@pytest.mark.parametrize(("pair", "azimuth"), [("1100.0,2000.0", "90.0000"), ("1000.0,2100.0", "90.0000")])
def test_the_backsight_azimuth_shows_the_order(pair, azimuth):
    file = read(f"XYZ 1000.0,2000.0,5.0|BKB R,{azimuth},0.0000|XYZ {pair},5.0|{SHOT}")
    north, east = file.points.north, file.points.east
    assert (north[1] - north[0], east[1] - east[0]) == (0, 100)
    assert order_finding(file).severity is Severity.NOTE


def test_the_angle_between_known_points_shows_the_order():
    shots = "SS B,1.5,|SD 20.0,90.0,10.0|XYZ 110.0,200.0,5.0|SS C,1.5,|SD 110.0,90.0,10.0|XYZ 100.0,210.0,5.0"
    rows = read(f"XYZ 100.0,200.0,5.0|{shots}").sightings
    assert (list(rows.own_north), list(rows.own_east), rows.station_north[0]) == ([110, 100], [200, 210], 100)


def test_an_unproven_order_is_reported_and_the_job_decides():
    records = f"XYZ 1000.0,2000.0,5.0|{SHOT}"
    assert (read(records).points.north[0], order_finding(read(records)).severity) == (2000, Severity.WARNING)
    stated = read(records, coordinate_order="north-east")
    assert stated.points.north[0] == 1000 and "coordinate-order" not in codes(stated)
    assert order_finding(read_text(SAMPLE, coordinate_order="north-east")).severity is Severity.WARNING


def test_a_second_backsight_record_opens_a_new_circle():
    rows = read(f"BKB R,30.0,0.0|{SHOT}|BKB R,30.0,90.0|{SHOT}").sightings
    assert rows.setup[1] != rows.setup[3]
    assert rows.orientation / DEGREE == near([30, 30, 300, 300])


def test_resection_sightings_belong_to_the_station_they_fix():
    file = read(f"{SHOT}|RES_OBS K,1.3|SD 5.0,90.0,20.0|STN F,1.400,|XYZ 10.0,20.0,5.0|{SHOT}")
    assert list(file.sightings.station) == ["A", "F", "F"]
    assert file.sightings.instrument_height == near([1.5, 1.4, 1.4])
    assert file.points.origin[0] == Origin.STATION


def test_horizontal_distance_and_offset():
    file = read("SS B,1.6,|HD 10.0000,50.000,-1.250|OFFSET 0.100,-0.200,0.300")
    rows = file.sightings
    assert (rows.distance[0], rows.rise[0], rows.offset_along[0], rows.offset_right[0]) == (50, -1.25, 0.1, -0.2)
    assert {"rise-assumed", "offset-assumed"} <= set(codes(file))


def test_a_measurement_that_lost_its_name_does_not_take_the_last():
    assert list(read(f"{SHOT}|SD 190.0,270.0,50.000|SD 77.0,90.0,20.000").sightings.target) == ["B", "B", ""]


@pytest.mark.parametrize(
    ("records", "job", "code"),
    [
        (f"{SHOT}|SS C,1.6,", {}, "not-measured"),
        (f"{SHOT}|ZZ 12.345,67.890", {}, "unknown-record"),
        (f"SCALE 0.9996,0.9996,0|{SHOT}", {}, "scale-factor"),
        (SHOT, {"prism_constant_mm": -30}, "corrected-twice"),
    ],
)
def test_doubts_are_reported(records, job, code):
    assert code in codes(read(records, **job))


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (SAMPLE[:-7], "cut-short"),
        (SAMPLE[:-8], "cut-short"),
        (SAMPLE[: SAMPLE.index("STN")], "no-observations"),
        (SAMPLE.replace("80.0000", "80,0000"), "bad-record"),
        (SAMPLE.replace("123.45306", "123.75306"), "bad-record"),
        (SAMPLE.replace("M,D", "M,X"), "bad-record"),
    ],
)
def test_refusals(text, code):
    with pytest.raises(Refusal) as caught:
        read_text(text)
    assert codes(caught.value) == [code]


@pytest.mark.parametrize("text", ["", "JOB     list\nbuy pegs\n", "SS,1,1.5,10.0,20.0,90.0\n", "BS 1.234\nFS 0.987\n"])
def test_other_text_is_not_claimed(text):
    assert not recognises(Source("notes", text.encode()))


@pytest.mark.parametrize(
    ("name", "counts"), [("geoeasy_jkv", (1, 4)), ("south_nts350", (3, 93)), ("tops_gpt", (0, 14))]
)
def test_real_counts(name, counts):
    file = read_path(shared(f"field-files/gts/{name}.gt7"))
    assert (file.setups, (~file.sightings.implied).sum()) == counts


def test_stale_south_coordinates_are_not_held():
    file = read_path(shared("field-files/gts/south_nts350.gt7"))
    assert list(file.points.origin) == [Origin.STATION]
    assert "stale-coordinates" in codes(file)


def test_damage():
    check_survives_damage(SAMPLE, read_text)
