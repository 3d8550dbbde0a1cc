import math

import numpy as np
import pytest

from damage import check_survives_damage
from pima.model.angles import DEGREE, GON
from pima.model.field import Origin
from pima.model.findings import Refusal
from support import FIXTURES, codes, read_path, read_text, shared
from writers.gts6 import checked

SAMPLE = (FIXTURES / "formats/topcon-gts6.gt6").read_text()


def near(expected):
    return pytest.approx(expected, abs=1e-9, nan_ok=True)


def read(measurement, **job):
    return read_text(f"_'A_(_)1.500_+B_ {measurement}_*_,1.600_", **job)


def frames(text, size=50):
    blocks = (text[at : at + size].ljust(size) for at in range(0, len(text), size))
    return [f"\x02{checked(block + str(number % 10))}\x03\r\n" for number, block in enumerate(blocks)]


BLOCKS = frames(SAMPLE)


@pytest.mark.parametrize(
    "text",
    [SAMPLE, "".join(BLOCKS) + "\x04", "".join(BLOCKS[:2] + BLOCKS[1:]), f"{SAMPLE[:40]}\r\n{SAMPLE[40:]}"],
    ids=["plain", "framed", "frame sent twice", "wrapped"],
)
def test_sample(text):
    file = read_text(text)
    rows = file.sightings
    assert (file.format, file.setups, codes(file)) == ("Topcon GTS-6", 2, ["record-numbers"])
    assert list(rows.line) == [2, 3, 4, 6]
    assert (list(rows.target), rows.station[3], rows.code[1]) == (["KB2", "T_1", "SPIRE", "KB1"], "T_1", "IPC")
    assert rows.direction / DEGREE == near([0, 90 + 30.25 / 60, 123 + 45.5 / 60, 180])
    assert rows.zenith / DEGREE == near([90, 60, 85.5, 240])
    assert rows.slope_distance == near([100, 80, math.nan, 80])
    assert rows.target_height == near([1.5, 1.6, 0, 1.35])
    assert rows.instrument_height == near([1.5, 1.5, 1.5, 1.45])
    assert (rows.ppm_applied[0], rows.prism_applied[0]) == near((65, -0.03))
    assert np.isnan([rows.ppm_due, rows.prism_due]).all()


def test_feet_and_gon():
    rows = read("?+00100000f1000000-0500000g+00100000t**+00+00").sightings
    assert (rows.slope_distance[0], rows.instrument_height[0], rows.direction[0]) == near((30.48, 0.4572, 350 * GON))


def test_other_distance_modes():
    assert read("R+00050000m0600000+0100000d+00028868t60+00+00").sightings.distance[0] == 50
    rows = read("W+000500005m09000000+00000005d+0001500005+0002000000-0000010000***+0000+000000").sightings
    assert (rows.slope_distance[0], rows.own_north[0], rows.own_height[0]) == near((50.0005, 150.0005, -1))
    assert rows.direction[0] == near(0.5 / 3600 * DEGREE)


def test_units_are_asked_for_where_no_distance_gives_them():
    assert "setting-needed" in codes(read("<0900000+0100000+****d"))


def test_angles_from_the_horizon():
    measurement = "?+00100000m0300000+0000000d+00086603t60+00+00"
    assert "setting-needed" in codes(read(measurement))
    assert read(measurement, vertical_angle="elevation").sightings.zenith[0] == near(60 * DEGREE)
    assert "own-distance" in codes(read(measurement, vertical_angle="zenith"))


def test_heights_are_carried_and_never_invented():
    rows = read_text(SAMPLE.replace("_,1.600", "_,").replace("_)1.450", "_)")).sightings
    assert (rows.target_height[1], rows.instrument_height[3]) == near((1.5, math.nan))


def test_only_coordinates_before_the_sightings_are_keyed():
    point = "_+P_ x+002000000_ y-001000500_ z+001650000"
    before, alone = read_text(point + SAMPLE).points, read_text(point).points
    assert (before.north[0], before.east[0], before.height[0]) == (2000, -1000.5, 1650)
    assert (before.origin[0], alone.origin[0]) == (Origin.KEYED, Origin.COMPUTED)


def test_a_lost_ending_or_another_mode_is_reported():
    file = read_text(SAMPLE[: SAMPLE.rindex("_,") + 2])
    assert "cut-short" in codes(file) and math.isnan(file.sightings.target_height[-1])
    assert "unknown-record" in codes(read_text(f"{SAMPLE}+C_ U+00001000+00002000+00000300m+0100000d_*_,1.500_"))


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (SAMPLE[:-40], "cut-short"),
        (SAMPLE[:-3], "cut-short"),
        (SAMPLE.replace("0903015", "0913015"), "bad-record"),
        (SAMPLE.replace("_'T_1", ""), "bad-record"),
        ("".join(BLOCKS[:2] + BLOCKS[3:]), "bad-record"),
        ("".join(BLOCKS).replace("1.600", "1.700"), "bad-record"),
        ("_'A_(_)1.500_", "no-observations"),
    ],
)
def test_refusals(text, code):
    with pytest.raises(Refusal) as caught:
        read_text(text, distance="m")
    assert codes(caught.value) == [code]


@pytest.mark.parametrize(("name", "counts"), [("geoeasy_minta", (4, 409)), ("tops_gts229", (1, 53))])
def test_real_files_agree_with_their_own_horizontal_distances(name, counts):
    file = read_path(shared(f"field-files/gts/{name}.gt6"))
    assert (file.setups, len(file.sightings)) == counts
    assert codes(file) == ["record-numbers"]


@pytest.mark.parametrize("text", [SAMPLE.replace("_+", "\n_+"), "".join(BLOCKS)], ids=["plain", "framed"])
def test_damage(text):
    check_survives_damage(text, read_text)
