import math
import tomllib

import numpy as np
import pytest

from damage import check_survives_damage
from pima.model.angles import ARCSEC, DEGREE, GON, signed
from pima.model.field import Origin
from pima.model.findings import Refusal
from support import FIXTURES, codes, read_path, read_text, shared

SAMPLE = (FIXTURES / "formats/nikon.raw").read_text()
HEADER = SAMPLE[: SAMPLE.index("MP,")]
STATION = "ST,A,,R,,1.500,45.0000,45.0000"
SHOT = "SS,B,1.600,50.000,100.0000,90.0000,10:00:00,"


def near(expected, tolerance=1e-9):
    return pytest.approx(expected, abs=tolerance, nan_ok=True)


def read(*lines, **job):
    return read_text(HEADER + "\n".join(lines) + "\n", **job)


def real(name):
    return read_path(shared(f"field-files/nikon/{name}"))


def test_sample():
    file = read_text(SAMPLE)
    rows = file.sightings
    assert (file.format, file.setups, file.unused["deleted records"]) == ("Nikon RAW", 2, (17,))
    assert list(rows.target) == ["KB2", "KB2", "T1", "SPIRE", "KB1", "B1", "B2"]
    assert list(rows.implied) == [True, False, False, False, True, False, False]
    assert rows.direction / DEGREE == near([45, 0, 90, 123 + 45.5 / 60, 270, 0, 180])
    assert rows.orientation / DEGREE == near([0, 45, 0, 0, 0, 0, 0])
    assert rows.setup[0] == rows.setup[2] != rows.setup[1]
    assert rows.slope_distance[2:] == near([80, math.nan, math.nan, 30, 25])
    assert (rows.station_north[2], rows.station_east[2], rows.prism_applied[2]) == (2000, 1000, -0.03)
    assert np.isnan([rows.prism_due, rows.ppm_due, rows.temperature]).all()
    assert list(file.points.origin) == [Origin.KEYED] * 2


def test_header_in_any_case():
    header = ("co,DIST UNITS: feet us", "CO,angle units: GONS", "CO,COORD ORDER: enz")
    file = read(*header, "mp,A,,3937.0,0.0,1.0,", STATION, SHOT)
    assert (file.points.east[0], file.sightings.direction[1]) == near((1200, 100 * GON))


def test_a_lost_header_is_asked_for():
    text = SAMPLE[len(HEADER) :]
    assert codes(read_text(text)).count("setting-needed") == 3
    file = read_text(text, distance="m", angle="dms", coordinate_order="east-north")
    assert file.points.east[0] == 2000 and "setting-needed" not in codes(file)


@pytest.mark.parametrize(
    ("zero", "kind", "angle", "zenith"),
    [
        ("Compass", "SS", "-0.3000", 90.5),
        ("Compass", "F2", "-0.3000", 269.5),
        ("HORIZONTAL", "SS", "359.3000", 90.5),
        ("Horizon", "F2", "180.3000", 269.5),
    ],
)
def test_vertical_zeros(zero, kind, angle, zenith):
    rows = read(f"CO,Zero VA: {zero}", STATION, f"{kind},B,1.5,10.0,0.0,{angle},10:00:00").sightings
    assert rows.zenith[-1] == near(zenith * DEGREE)


@pytest.mark.parametrize(
    ("setting", "station", "orientation"),
    [
        ("HA Raw data: HA zero to BS", "ST,A,,R,,1.500,45.0000,0.0000", 45),
        ("Zero azimuth: South", STATION, 180),
        ("HA set in Quick Station", "ST,A,,R,,1.500,0.0000,0.0000", math.nan),
    ],
)
def test_orientation(setting, station, orientation):
    assert read(f"CO,{setting}", station, SHOT).sightings.orientation[-1] == near(orientation * DEGREE)


@pytest.mark.parametrize(
    ("azimuth", "circle", "circles"), [("45.0", "45.0003", 1), ("45.0", "13.0", 2), ("0.01", "0.0", 2)]
)
def test_an_unoriented_backsight_has_its_own_circle(azimuth, circle, circles):
    rows = read(f"ST,A,,R,,1.5,{azimuth},{azimuth}", f"F1,,,,{circle},90.0,10:00:00", SHOT).sightings
    assert (list(rows.target), len(set(rows.setup))) == (["R", "R", "B"], circles)


def test_a_later_shot_with_the_backsights_name_does_not_move_the_circle():
    file = read(STATION, SHOT, SHOT.replace(",B,", ",R,"))
    assert (file.sightings.direction[0], file.sightings.orientation[1]) == near((45 * DEGREE, 0))
    assert "backsight-differs" in codes(file)


def test_resection_sightings_are_kept_and_their_result_is_not_held():
    faces = ("F1,R,1.5,20.0,0.0,90.0,10:00:00", "F1,K,1.5,30.0,70.0,90.0,10:01:00")
    file = read("RE,A,,10.0,20.0,5.0,", STATION, *faces, SHOT)
    assert file.sightings.setup[1] == file.sightings.setup[2] != file.sightings.setup[3]
    assert list(file.points.origin) == [Origin.COMPUTED]


def test_a_mean_is_not_counted_beside_its_faces():
    faces = ("F1,B,1.6,50.001,100.0004,90.0006,10:00:00", "F2,B,1.6,49.999,279.5956,270.0006,10:00:30")
    file = read(STATION, *faces, SHOT + "PEG")
    assert (list(file.sightings.face[1:]), file.sightings.code[1]) == ([1, 2], "PEG")
    assert "means of two faces" in file.unused
    assert len(read(STATION, *faces, SHOT.replace("100.0000", "100.0009")).sightings) == 4


def test_heights_are_carried_and_never_invented():
    blank = SHOT.replace("1.600", "")
    rows = read("ST,A,,,,,0.0,0.0", blank, SHOT, blank).sightings
    assert rows.target_height == near([math.nan, 1.6, 1.6])
    assert np.isnan(rows.instrument_height).all()


def test_placeholders_are_not_coordinates():
    points = read("UP,A,,9850000.0,250000.0,1650.0,", "UP,B,,9851000.0,251000.0,0.000,", "UP,C,,0.0,0.0,0.0,").points
    assert points.height == near([1650, math.nan])
    assert read("MP,A,,0.0,0.0,0.0,", "MP,B,,100.0,0.0,1.2,").points.height == near([0, 1.2])


def test_the_jobs_corrections_are_not_doubled_in_silence():
    assert "corrected-twice" in codes(read_text(SAMPLE, temperature=25, pressure_hpa=835))
    assert "prism-sign" in codes(read_text(SAMPLE, prism_constant_mm=-30))


def test_feature_codes_are_not_taken_for_station_names():
    shots = ("SS,7,1.6,50.0,10.0,90.0,10:00:00,2", "SS,8,1.6,50.0,80.0,90.0,10:00:00,2")
    assert "names-in-codes" not in codes(read("ST,1,,,,1.5,0.0,0.0", *shots, "ST,2,,1,,1.5,0.0,0.0", SHOT))


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (SAMPLE[: SAMPLE.rindex("0.0000")], "cut-short"),
        (HEADER, "no-observations"),
        (SAMPLE.replace("80.000", "80,000"), "bad-record"),
        (SAMPLE.replace("80.000,", ""), "bad-record"),
        (SAMPLE.replace("Metres", "Links"), "bad-record"),
        (SAMPLE.replace("Zenith", "Percent"), "bad-record"),
    ],
)
def test_refusals(text, code):
    with pytest.raises(Refusal) as caught:
        read_text(text)
    assert codes(caught.value) == [code]


@pytest.mark.parametrize(
    ("name", "counts"),
    [
        ("geoeasy_ruide.sdr", (2, 71)),
        ("osgeolab_nikon.raw", (1, 20)),
        ("taheoport_nicon.raw", (9, 402)),
        ("tops_dtm.raw", (4, 5)),
        ("tops_m3_051012.raw", (0, 177)),
        ("tops_npl350.raw", (2, 12)),
    ],
)
def test_real_counts(name, counts):
    file = real(name)
    assert (file.setups, (~file.sightings.implied).sum()) == counts


@pytest.mark.parametrize(
    ("name", "shot", "mark", "seconds"),
    [("osgeolab_nikon.raw", "OMZ2", "OMZ2", 1), ("geoeasy_ruide.sdr", "567", "AMILA1", 60)],
)
def test_real_bearings_agree_with_the_files_control(name, shot, mark, seconds):
    file = real(name)
    rows, points = file.sightings, file.points
    row, point = np.flatnonzero(rows.target == shot)[-1], list(points.name).index(mark)
    join = math.atan2(points.east[point] - rows.station_east[row], points.north[point] - rows.station_north[row])
    assert abs(signed(rows.direction[row] + rows.orientation[row] - join)) < seconds * ARCSEC


def test_m3_comments_give_heights_and_circles():
    rows = real("tops_m3_051012.raw").sightings
    assert (len(set(rows.setup)), set(rows.instrument_height), set(rows.station)) == (3, {1.5, 1.48, 1.52}, {""})


def test_station_names_in_codes_are_offered_as_aliases():
    file = real("taheoport_nicon.raw")
    (lines,) = [finding.job_lines for finding in file.findings if finding.code == "names-in-codes"]
    aliases = tomllib.loads(lines)["aliases"]
    assert (len(aliases), aliases["1"], aliases["365"]) == (13, "156", "162")
    assert [entry["target"] for entry in tomllib.loads(lines)["setup"]] == [f"shot{n}" for n in (150, *range(156, 164))]
    assert "365" in file.sightings.target


def test_damage():
    check_survives_damage(SAMPLE, read_text)
