import math

import numpy as np
import pytest

from damage import check_survives_damage
from pima.model.angles import DEGREE
from pima.model.findings import Refusal
from pima.read.formats.m5 import recognises
from pima.read.toolkit.source import Source
from recompute import misses
from support import FIXTURES, codes, read_path, read_text, shared
from switches import switches
from writers.m5 import numbered, point, text, write

SAMPLE = (FIXTURES / "formats/trimble-m3.m5").read_text()
STATION = point("ST", "S", "Y 200 m", "X 100 m", "Z 30 m")
OM = text("", "", "Om 20 deg")
SETUP = text("KN STAT"), STATION, OM, text("POLAR")


def near(expected, tolerance=1e-9):
    return pytest.approx(expected, abs=tolerance, nan_ok=True)


def shot(name="P", code="", slope="SD 50 m", circle="Hz 0 deg", vertical="V1 90 deg"):
    return point(name, code, slope, circle, vertical)


def read(*records, **job):
    return read_text(numbered(records), **job)


def keyed(file):
    return set(file.points.name[file.points.origin == "keyed"])


def refused(content):
    with pytest.raises(Refusal) as caught:
        read_text(content)
    return caught.value.findings[0]


def real(name, **job):
    return read_path(shared(f"field-files/m5/{name}.m5"), **job)


def test_sample():
    file = read_text(SAMPLE)
    rows = file.sightings
    assert (file.format, file.setups, keyed(file)) == ("Trimble/Zeiss M5", 2, {"KB1", "KB2"})
    assert list(rows.station) == ["KB1"] * 4 + ["T1"] * 3
    assert list(rows.target) == ["KB2", "KB2", "T1", "SPIRE", "KB1", "KB1", "B1"]
    assert list(np.flatnonzero(rows.implied)) == [1, 5]
    assert list(np.diff(rows.setup)) == [1, 0, 0, 1, 1, 0]
    assert rows.direction / DEGREE == near([10, 0, 90, 123 + 45.5 / 60, 40, 270, 0])
    assert rows.orientation / DEGREE == near([350, 0, 0, 0, 230, 0, 0])
    assert rows.instrument_height == near([1.5] * 4 + [1.6] * 3)
    assert rows.target_height[[0, 2, 3, 4, 6]] == near([math.nan, 1.5, 1.5, math.nan, 1.6])
    assert (rows.prism_applied[2], rows.prism_due[2], rows.ppm_due[2]) == near((-0.03, math.nan, math.nan))
    assert np.max(misses(rows)) < 1e-6


@pytest.mark.parametrize("angle", ["45.3000 DMS", "45.3 dms", "45.5 DEG", "50.555556 grd", "808.88889 mil"])
def test_angle_units(angle):
    assert read(shot(circle=f"HZ {angle}")).sightings.direction[0] == near(45.5 * DEGREE, 1e-7)


def test_length_units():
    assert read(shot(slope="SD 100 FT")).sightings.slope_distance[0] == near(30.48)
    assert read(shot(slope="SD 3937 ft"), distance="usft").sightings.slope_distance[0] == near(1200)
    assert codes(read(shot(slope="SD 100", circle="Hz 10"))) == ["setting-needed"] * 2


@pytest.mark.parametrize("vertical", ["V1 135 deg", "V2 315 deg", "V3 -45 deg", "V4 -100 %"])
def test_vertical_conventions(vertical):
    assert read(shot(vertical=vertical)).sightings.zenith[0] == near(135 * DEGREE)


def test_which_axis_is_north():
    def north(*records, **job):
        file = read(*records, **job)
        return None if "setting-needed" in codes(file) else file.sightings.station_north[0]

    assert north(*SETUP, shot()) is None
    assert north(*SETUP, shot(), x_axis="east") == 200
    assert north(text("", "05 2"), *SETUP, shot()) == 200
    assert north(*SETUP, shot(), point("P", "", "X 150 m", "Y 200 m")) == 100
    assert north(*SETUP, shot(), point("P", "", "X 100 m", "Y 250 m")) == 200
    assert north(point("ST", "S", "E 200 m", "N 100 m"), shot()) == 100


@pytest.mark.parametrize("title", [[text("UN STAT")], [text("un stat")], [text("FREI")], []])
def test_a_free_station_keeps_its_sightings(title):
    backsights = shot("K1", "A"), point("K1", "A", "vy 0.001 m"), shot("K2", "B", "SD 90 m", "Hz 70 deg")
    free = point("F", "S", "Y 1 m", "X 2 m")
    rows = read(*SETUP, shot(), *title, *backsights, free, OM, text("POLAR"), shot("Q")).sightings
    assert list(rows.station) == ["ST"] + ["F"] * 4 and list(rows.target) == ["P", "K1", "K2", "K2", "Q"]
    assert rows.direction[3] == near(90 * DEGREE) and rows.implied[3]


def test_a_stationing_without_its_station():
    start = *SETUP, shot(), text("KN STAT"), shot("K1", "A")
    file = read(*start, text("POLAR"), shot("Q"))
    assert list(file.sightings.target) == ["P", "Q"] and "free-station" in codes(file)
    assert list(read(*start, OM, text("POLAR"), shot("Q")).sightings.station) == ["ST", "", "", ""]


def test_codes_s_and_a_on_detail_points_are_only_codes():
    file = read(*SETUP, shot("P", "A"), shot("Q", "S"), point("Q", "S", "X 150 m", "Y 200 m"), shot("R"))
    assert (file.setups, set(file.sightings.station), len(set(file.sightings.setup))) == (1, {"ST"}, 1)


def test_heights_hold_until_changed():
    file = read(*SETUP, shot(), text("INPUT", "th 1.2 m", "ih 1.4 m"), shot(), text("DR", "th 0 m"), *SETUP, shot())
    assert file.sightings.target_height == near([math.nan, 1.2, 0])
    assert file.sightings.instrument_height == near([math.nan, 1.4, 1.4]) and "height-carried" in codes(file)


def test_horizontal_distances():
    level = shot(slope="HD 50 m", vertical="h 2 m")
    assert len(read(*SETUP, shot(), level).sightings) == 1
    rows = read(*SETUP, level, shot("Q", "", "HD 40 m", vertical="Z 33 m")).sightings
    assert (list(rows.distance), list(rows.height_difference)) == ([50, 40], [2, 3])


def test_an_offset_moves_only_its_own_point():
    rows = read(point("P", "", "Th 0.2 m"), shot(), shot(), point("Q", "", "Tr 0.1 m"), shot("Q")).sightings
    assert rows.offset_along == near([-0.2, math.nan, math.nan]) and rows.offset_right[2] == -0.1
    assert "offset-not-used" in codes(read(point("P", "", "Tv 0.2 m"), shot("Q")))
    assert "unknown-record" in codes(read(point("P", "", "Ts 0.2 m"), shot()))


def test_faulty_and_computed_lines_are_not_sightings():
    file = read(shot(), shot("Q")[:-1] + "e", point("", "A-B", "SD 5 m", "HD 5 m"), shot("R", "!", "HD 9 m"))
    assert list(file.sightings.target) == ["P"] and sum(map(len, file.unused.values())) == 3


def test_markings():
    def relabelled(label):
        return f"PI1 {label:<27}{shot()[31:]}"

    elta = read(relabelled(f"{'1102':>19}0067R")).sightings
    stated = read(text("", "20 20", "21 13", "22 1"), relabelled(f"{'7':>12}FENCE")).sightings
    assert (elta.target[0], elta.code[0], stated.target[0], stated.code[0]) == ("1102", "0067R", "7", "FENCE")
    assert read(relabelled("KB12")).sightings.target[0] == "KB12"
    assert "point-names" in codes(read(relabelled("KB12 IPC")))


def test_direct_reflex_shots_are_marked():
    rows = read(*SETUP, text("DR"), shot(), text("PR"), shot()).sightings
    assert list(rows.reflectorless[-2:]) == [True, False]


def test_a_scale_is_applied_only_where_the_coordinates_hold_it():
    records = text("INPUT", "m 0.9996"), *SETUP, shot()
    assert not switches(read(*records)) and "file-scale" in codes(read(*records))
    assert switches(read(*records, point("P", "", "X 149.98 m", "Y 200 m"))) == {"scale_factor": 0.9996}


def test_damage_is_named():
    lines = SAMPLE.splitlines(keepends=True)
    assert refused(SAMPLE[: SAMPLE.index("49.800") + 4]).code == "cut-short"
    assert refused("".join(lines[:3])).code == "no-observations"
    assert refused(SAMPLE.replace("80.000 m", "8O.000 m")).source == "sample:14"
    assert refused(numbered([point("BM", "", "Rb 1.234 m", "HD 20 m")])).code == "no-observations"
    assert "lines-missing" in codes(read_text("".join(lines[:12] + lines[13:])))


def test_recognition():
    assert len(read_text("Receiving\n" + SAMPLE.replace("For M5", "FOR_M5")).sightings) == 7
    for other in ("", "Lines open with\nFor M5|Adr 1\nand go on\nin blocks.\n", "For R4|Adr 1|"):
        assert not recognises(Source("notes", other.encode()))


def test_survives_damage():
    check_survives_damage(SAMPLE, read_text)


def test_the_writer_is_read_back():
    sighting = {"target": "A", "direction": 4.2, "zenith": 4.7, "slope_distance": 81.2345, "target_height": 1.3}
    setups = [{"station": name, "instrument_height": 1.45, "sightings": [sighting]} for name in "BC"]
    file = read_text(write(setups, {"A": (9_850_000.1, 250_000.2, 1650.3), "B": (-10.0, 20.0, 30.0)}))
    assert (list(file.sightings.station), keyed(file), codes(file)) == (["B", "C"], {"A", "B"}, ["keyed-assumed"])
    for column in ("direction", "zenith", "slope_distance", "target_height"):
        assert getattr(file.sightings, column)[1] == near(sighting[column], 1e-7)
    assert file.points.north[0] == near(9_850_000.1)


@pytest.mark.parametrize(("name", "setups", "sightings"), [("geoeasy_180416-1", 1, 20), ("osgeolab_sample", 4, 284)])
def test_real_points_recompute(name, setups, sightings):
    file = real(name)
    plan, height = misses(file.sightings)
    assert (file.setups, (~file.sightings.implied).sum(), len(plan)) == (setups, sightings, sightings - setups)
    assert max(plan.max(), height.max()) < 0.0035 and "setting-needed" not in codes(file)


def test_real_elta_coordinates():
    assert "setting-needed" in codes(real("tops_elta_r55"))
    file = real("tops_elta_r55", x_axis="north")
    assert (file.setups, len(file.sightings), keyed(file)) == (1, 0, set())
    assert {"1100", "1102", "1111"} < set(file.points.name)
