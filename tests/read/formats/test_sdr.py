import math

import numpy as np
import pytest

from damage import check_survives_damage
from pima.model.angles import DEGREE, GON, signed
from pima.model.findings import Refusal
from pima.read.formats.sdr import recognises
from pima.read.toolkit.source import Source
from recompute import misses
from support import FIXTURES, codes, read_path, read_text, shared
from switches import switches
from writers.sdr import header, instrument, record, write

SDR33 = (FIXTURES / "formats/sokkia-sdr33.sdr").read_text()
SDR20 = (FIXTURES / "formats/sokkia-sdr20.sdr").read_text()
STATION = record("02TP", ["A"], (100, 200, 30, 1.5))
BACKSIGHT = record("07TP", "AB", (30, 10))


def near(expected, tolerance=1e-8):
    return pytest.approx(expected, abs=tolerance, nan_ok=True)


def shot(target="P", numbers=(50, 90, 20), opening="09F1", station="A"):
    return record(opening, (station, target), numbers)


def read(*lines, flags="113111", first=None, **job):
    return read_text("\n".join([header(flags), first or instrument(), *lines, ""]), **job)


def real_rows(file):
    return file.sightings.take(~file.sightings.implied)


def keyed(file):
    return set(file.points.name[file.points.origin == "keyed"])


def refused(text):
    with pytest.raises(Refusal) as caught:
        read_text(text)
    return caught.value.findings[0]


def real(name):
    return read_path(shared(f"field-files/sdr/{name}.sdr"))


def test_sdr33_sample():
    file = read_text(SDR33)
    rows = file.sightings
    assert (file.format, file.setups, keyed(file), codes(file)) == ("Sokkia SDR", 2, {"KB1", "KB2"}, [])
    assert list(rows.target) == ["KB2", "KB2", "T1", "T1", "SPIRE", "KB1", "B1"]
    assert list(np.flatnonzero(rows.implied)) == [0, 5]
    assert rows.direction / DEGREE == near([10, 10, 100, 280, 133.7585, 0, 90])
    assert rows.orientation / DEGREE == near([350] * 5 + [270] * 2)
    assert (rows.face[3], rows.zenith[3], rows.slope_distance[4]) == near((2, 270 * DEGREE, math.nan))
    assert rows.target_height == near([1.5] * 5 + [1.6] * 2)
    assert (rows.prism_applied[1], rows.prism_due[1]) == near((-0.03, math.nan))
    assert np.max(misses(rows)) < 1e-6


def test_sdr2x_sample():
    rows = real_rows(read_text(SDR20))
    assert (set(rows.station), list(rows.target)) == ({"1"}, ["2", "1001", "1002"])
    assert rows.direction / GON == near([10, 110, 148.6205])
    assert rows.slope_distance == near([100, 80, math.nan])


@pytest.mark.parametrize(("flag", "right_angle"), [("1", 90), ("2", 100), ("3", 1600), ("4", 1600)])
def test_angle_units(flag, right_angle):
    rows = read(STATION, shot(numbers=(50, right_angle, right_angle)), flags=f"{flag}13111").sightings
    assert (rows.zenith[0], rows.direction[0]) == near((math.pi / 2,) * 2)


@pytest.mark.parametrize("flags", ["313111", "913111", "193111", "113191", ""])
def test_an_unclear_header_is_asked_about(flags):
    assert "setting-needed" in codes(read(STATION, shot(), flags=flags))


@pytest.mark.parametrize(("note", "foot"), [("13NM", 0.3048), ("13DU3", 1200 / 3937)])
def test_feet(note, foot):
    rows = read(note, STATION, shot(), flags="123111").sightings
    assert (rows.slope_distance[0], rows.station_north[0]) == near((50 * foot, 100 * foot))


def test_lower_case_and_trimmed_lines():
    text = "\n".join(line[:9].lower() + line[9:].rstrip() if line[:2] != "01" else line for line in SDR33.split("\n"))
    assert read_text(text.strip()).sightings.direction == near(read_text(SDR33).sightings.direction)


@pytest.mark.parametrize(("target", "north"), [((200, 200), 200), ((100, 300), 100)])
def test_eastings_first_unless_the_bearings_say_otherwise(target, north):
    lines = record("08KI", "B", (*target, 0)), STATION, record("07TP", "AB", (90, 0)), shot()
    file = read(*lines, flags="113121")
    assert file.sightings.station_north[0] == north
    assert ("coordinate-order" in codes(file)) == (north == 100)


def test_angles_from_the_horizon():
    rows = read(STATION, shot(numbers=(50, 355, 0)), shot(numbers=(50, 185, 180)), first=instrument("2")).sightings
    assert rows.zenith / DEGREE == near([95, 265])
    assert "setting-needed" in codes(read(STATION, shot(numbers=(50, 2, 0)), first="13NM"))


def test_a_fragment_with_no_header():
    for sample in (SDR33, SDR20):
        fragment = sample[sample.index("02TP") :]
        assert "setting-needed" in codes(read_text(fragment))
        file = read_text(fragment, distance="m", angle="gon", coordinate_order="north-east")
        assert real_rows(file).slope_distance[0] == 100 and "setting-needed" not in codes(file)


def test_absent_heights_stay_absent():
    file = read(STATION, shot(), record("03NM", numbers=[1.3]), shot(station="C"), "03NM", shot(station="C"))
    assert (file.setups, list(file.sightings.station)) == (1, ["A", "C", "C"])
    assert file.sightings.instrument_height == near([1.5, math.nan, math.nan])
    assert file.sightings.target_height == near([math.nan, 1.3, math.nan])


def test_a_second_backsight_starts_a_new_circle():
    rows = read(STATION, BACKSIGHT, shot(), record("07TP", "AB", (30, 0)), shot("Q")).sightings
    assert list(rows.target) == ["B", "P", "B", "Q"] and rows.setup[1] != rows.setup[2] == rows.setup[3]


def test_means_are_not_counted_beside_their_sightings():
    derived = [shot(opening=opening) for opening in ("09MD", "09MC", "11TP")]
    file = read(STATION, derived[0], shot(), shot(numbers=(50, 270, 200), opening="09F2"), *derived[1:])
    assert list(file.sightings.face) == [1, 2] and [len(lines) for lines in file.unused.values()] == [3]


def test_reduced_records_serve_where_there_is_nothing_else():
    file = read(STATION, BACKSIGHT, shot(numbers=(50, 88, 70), opening="09MC"), shot("Q", (80, 40, 2), "11TP"))
    rows = real_rows(file)
    assert rows.direction / DEGREE == near([50, 60]) and "reduced-sightings" in codes(file)
    assert (rows.instrument_height[0], rows.distance[1], rows.height_difference[1]) == (0, 40, 2)


def test_sets_are_rounds_and_a_bad_set_is_left_out():
    sets = [(record("12SC", "A", description=f"00200{n}{n % 2 + 1}11"), shot("B"), shot()) for n in (2, 3, 4)]
    file = read(STATION, *(line for lines in sets for line in lines))
    assert list(file.sightings.round) == [1, 1, 2, 2] and "bad-set" in codes(file)


def test_resection_before_its_station_record():
    rows = read(shot("B"), shot("C"), STATION.replace("02TP", "02RS"), BACKSIGHT, shot()).sightings
    assert set(rows.station) == {"A"} and set(rows.instrument_height) == {1.5}


def test_resection_in_notes():
    notes = "13NMStart of Resection", shot("B", (50, 90, 0), "13F1", "0")
    lines = record("08KI", "B", (150, 200, 30)), *notes, *notes, record("08KI", "A", (100, 200, 30))
    file = read(*lines, STATION, BACKSIGHT, shot())
    assert (list(real_rows(file).target), set(file.sightings.station), keyed(file)) == (["B", "P"], {"A"}, {"B"})
    for ending in ([], [record("02KI", "A", (0, 0, 0, 1))]):
        file = read(*lines, *ending)
        assert not len(file.sightings) and file.findings[0].code == "free-station"


def test_a_recalled_backsight_is_not_control():
    computed = record("08TP", "P", (150, 200, 30))
    assert not keyed(read(STATION, shot(), computed, computed.replace("08TP", "08KI")))
    assert keyed(read(STATION, shot(), computed, record("08KI", "P", (150.02, 200, 30)))) == {"P"}


def test_a_station_oriented_on_keyed_coordinates_is_held_with_them():
    lines = STATION, record("08KI", "B", (200, 200, 30))
    assert keyed(read(*lines, record("07TP", "AB", (0, 0)), shot())) == {"A", "B"}
    assert keyed(read(*lines, BACKSIGHT, shot())) == {"B"}


@pytest.mark.parametrize(("north", "applied", "due"), [(150, -0.03, math.nan), (149.97, math.nan, -0.03)])
def test_the_coordinates_show_whether_the_prism_constant_is_due(north, applied, due):
    lines = STATION, shot(numbers=(50, 90, 0)), record("08TP", "P", (north, 200, 30))
    rows = read(*lines, first=instrument(prism=-30)).sightings
    assert (rows.prism_applied[0], rows.prism_due[0]) == near((applied, due))
    assert read(*lines[:2], first=instrument(prism=-30)).findings[0].job_lines.endswith("= -30")


@pytest.mark.parametrize(("switch", "weather"), [("2", (20, 799.934)), ("1", (math.nan, math.nan))])
def test_weather_is_due_only_with_the_correction_on(switch, weather):
    lines = f"10NM{'JOB':<16}12{switch}111", record("05NM", numbers=(600, 68)), STATION, shot()
    rows = read(*lines, flags="111211").sightings
    assert (rows.temperature[0], rows.pressure[0]) == near(weather, 1e-3)


def test_scale_and_curvature_follow_the_files_coordinates():
    lines = f"10NM{'JOB':<16}121111", record("06NM", numbers=[0.9996]), STATION, shot(numbers=(500, 90, 0))
    file = read(*lines, record("08TP", "P", (599.8, 200, 30)))
    assert switches(file) == {"scale_factor": 0.9996, "curvature": False}
    assert not switches(read(*lines)) and "file-scale" in codes(read(*lines))


def test_transfer_marks():
    total = sum(SDR33.replace("\n", "").encode()) % 65536
    for ending, found in (
        (f"\x03{total:05d}", []),
        ("\x0300000", []),
        ("\x0300001", ["checksum"]),
        ("", ["cut-short"]),
    ):
        assert codes(read_text(f"\x02\n{SDR33}{ending}")) == found


def test_damage_is_named():
    assert refused(SDR33[: SDR33.index("133.75850") + 5]).code == "cut-short"
    assert refused(SDR33[: SDR33.index("08KI")]).code == "no-observations"
    for old, new in (("KB2100.000", "KB21O0.000"), ("KB2100.000", "KB21100.000"), ("\n09F1", "\n9F1")):
        assert refused(SDR33.replace(old, new, 1)).source == "sample:11"
    assert "unknown-record" in codes(read(STATION, shot(), record("63LV", "A", [1.234])))


def test_other_text_is_not_claimed():
    for text in ("", "Notes\n00NMSDR33 is the header\nand 09F1 a sighting\nof 12.5 m", "08KI,1.0,2.0\n08KI,1.5,2.5"):
        assert not recognises(Source("notes", text.encode()))


@pytest.mark.parametrize("sample", [SDR33, SDR20], ids=["sdr33", "sdr2x"])
def test_survives_damage(sample):
    check_survives_damage(sample, read_text)


def test_the_writer_is_read_back():
    sighting = {"target": "A", "direction": 4.2, "zenith": 4.7, "slope_distance": 81.23456, "target_height": 1.3}
    setups = [{"station": name, "instrument_height": 1.45, "sightings": [sighting]} for name in "BC"]
    file = read_text(write(setups, {"A": (9_850_000.1, 250_000.2, 1650.3), "B": (-10.0, 20.0, 30.0)}))
    assert (list(file.sightings.station), keyed(file), codes(file)) == (["B", "C"], {"A", "B"}, [])
    for column in ("direction", "zenith", "slope_distance", "target_height"):
        assert getattr(file.sightings, column)[1] == near(sighting[column])


@pytest.mark.parametrize(
    ("name", "setups", "sightings"),
    [
        ("geoeasy_20151130", 1, 21),
        ("geoeasy_focus6", 1, 17 + 2),  # two are the finished resection, kept in notes
        ("rbarnes_example", 5, 79),
        ("taheoport_sokkia", 2, 119),
        ("tops_sdr33", 1, 0),
        ("yixellet", 3, 87),
    ],
)
def test_real_counts(name, setups, sightings):
    file = real(name)
    assert (file.setups, len(real_rows(file))) == (setups, sightings)
    assert not {"setting-needed", "coordinate-order", "cut-short"} & set(codes(file))


def test_real_points_recompute():
    plan, height = misses(real("taheoport_sokkia").sightings)
    assert len(plan) == 117 and max(plan.max(), height.max()) < 0.0035


@pytest.mark.parametrize("name", ["geoeasy_20151130", "geoeasy_focus6"])
def test_real_azimuths_fit_eastings_first(name):
    file = real(name)
    rows, points = file.sightings.take(file.sightings.implied), file.points
    at = list(points.name).index(rows.target[0])
    bearing = math.atan2(points.east[at] - rows.station_east[0], points.north[at] - rows.station_north[0])
    assert signed(rows.direction[0] + rows.orientation[0] - bearing) == near(0, 1e-4)


def test_a_nikon_file_named_sdr_is_not_claimed():
    assert not recognises(Source("a.sdr", shared("field-files/nikon/geoeasy_ruide.sdr").read_bytes()))
