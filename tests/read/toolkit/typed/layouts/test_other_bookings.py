"""Headings in cells, backsights in headings, angles named by their points, stadia, and heights in one column.

K2 is 100 m north of K1. T1 is 50 m east of K1, and T2 is 40 m south of T1.
"""

import pytest

import pima
from pima.model.findings import Refusal
from support import codes, compute_texts, finding, read_text, worst_miss

CONTROL = "name,north,east,height\nK1,1000,2000,100\nK2,1100,2000,\n"
T1, T2 = {"T1": 1000 + 2050j}, {"T2": 960 + 2050j}


def computed(book):
    return compute_texts({"book.csv": book, "control.csv": CONTROL})


def height_of(result, name):
    return pima.tables(result)["points"].loc[name, "height"]


@pytest.mark.parametrize("is_above", [False, True])
@pytest.mark.parametrize(
    "heading",
    [
        "Station,K1,HI,1.5",
        "Station:,K1,,H.I.:,1.5",
        "Station,K1,HI,1.5,Backsight,K2",
        "Occupied point: K1\nHI: 1.5m",
        "Setup on K1,,i = 1.5",
        "Station: K1\nBacksight: K2\nHI: 1.5",
    ],
)
def test_a_heading_gives_its_station_and_height(heading, is_above):
    top = ["Target,Hz,Zenith,SD,HT", heading][:: -1 if is_above else 1]
    result = computed("\n".join([*top, "K2,0 00 00,,,", "T1,90 00 00,90 00 00,50.000,1.2\n"]))
    assert worst_miss(result, T1) < 1e-3
    assert height_of(result, "T1") == pytest.approx(100.3, abs=1e-3)
    assert "not-understood" not in codes(result)


def test_from_opens_a_heading_beside_an_instrument_height():
    rays = "From K1,IH 1.5\nK2,0 00 00,\nT1,90 00 00,50.0\nFrom T1,IH 1.4\nK1,0 00 00,\nT2,270 00 00,40.0\n"
    assert worst_miss(computed(f"Target,Hz,HD\n{rays}"), T1 | T2) < 1e-3


@pytest.mark.parametrize(
    ("book", "is_assumed"),
    [
        ("Target,Hz,HD\nAt K1,BS K2\nT1,90 00 00,50.0\n", True),
        ("Target,Hz,HD\nAt K1,RO: K2 10 00 00\nT1,100 00 00,50.0\n", False),
        ("Target,Hz,HD\nAt K1,BS K2\nK2,10 00 00,\nT1,100 00 00,50.0\n", False),
        ("Target,Hz,HD,Face,Round\nAt K1,BS K2 0 00 00\nT1,90 00 00,50.0,L,1\nT1,270 00 00,50.0,R,1\n", False),
        ("Target,Angle,HD\nAt K1,BS = K2\nT1,90 00 00,50.0\n", False),
        ("Station: K1,Backsight: K2\nTarget,Angle,HD\nT1,90 00 00,50.0\n", False),
    ],
)
def test_a_backsight_in_the_heading_orients_the_setup(book, is_assumed):
    result = computed(book)
    assert worst_miss(result, T1) < 1e-3
    assert ("backsight-zero" in codes(result)) == is_assumed


def test_a_zero_on_the_backsight_is_questioned_over_bearings():
    file = read_text("Target,Bearing,HD\nAt K1,RO K2 0 00 00\nT1,90 00 00,50.0\n", "book.csv")
    assert "K2" in finding(file, "not-understood").message


@pytest.mark.parametrize(
    "book",
    [
        "Angle,Value,Distance\nK2-K1-T1,90 00 00,50.0\nK1-T1-T2,270 00 00,40.0\n",
        "Angle,Observed angle\n∠K2K1T1,90 00 00\n∠K1T1T2,270 00 00\n\nLine,Length\nK1-T1,50.0\nT1-T2,40.0\n",
        "Stations,Angle,Line,Distance\nK2-K1-T1,90 00 00,T1-T2,40.0\nK1-T1-T2,270 00 00,K1-T1,50.0\n",
        "Station,Target,Angle,Distance\nK1,K2,,\n,T1,90 00 00,50.0\nT1,K1,,\n,T2,270 00 00,40.0\n",
        "Station,Target,Angle,Distance\nK1,K2,90 00 00,100.0\n,T1,,50.0\nT1,K1,270 00 00,\n,T2,,40.0\n",
        "At,From,To,Angle (DDDMMSS),Distance\nK1,K2,T1,900000,50.0\nT1,K1,T2,2700000,40.0\n",
        "At,From,To,Angle,Distance\nK1,K2,T1,100g 0c 0cc,50.0\nT1,K1,T2,299g 99c 99.9cc,40.0\n",
    ],
)
def test_ways_to_book_an_angle(book):
    assert worst_miss(computed(book), T1 | T2) < 1e-3


def test_three_points_with_the_station_first_are_questioned():
    with pytest.raises(Refusal, match="station first"):
        computed("Angle,Value,Distance\nK1-K2-T1,90 00 00,50.0\nT1-K1-T2,270 00 00,40.0\n")


def test_a_name_with_two_hyphens_is_still_a_point():
    rows = "KSM-12-1,,\nKSM-12-2,90 00 00,50.0\nKSM-12-3,270 00 00,40.0\nKSM-12-4,,\n"
    assert set(read_text(f"Station,Angle,Distance\n{rows}", "book.csv").sightings.station) == {"KSM-12-2", "KSM-12-3"}


STADIA = "Station,HI,Staff stn,Hz,Zenith,Upper,Middle,Lower\nK1,1.5,K2,0 00 00,,,,\n,,T1,90 00 00,75 00 00,{}\n"


@pytest.mark.parametrize("hairs", ["2.500,2.000,1.500", "1.500,2.000,2.500", "2.500,,1.500"])
def test_stadia(hairs):
    # At 15° of elevation, a metre of intercept is 100 cos² 15° = 93.301 m along, and 50 sin 30° = 25 m up.
    result = computed(STADIA.format(hairs))
    assert worst_miss(result, {"T1": 1000 + 2093.301j}) < 1e-3
    assert height_of(result, "T1") == pytest.approx(100 + 1.5 + 25 - 2, abs=2e-3)
    assert "100" in finding(result, "stadia").message and "stadia-hairs" not in codes(result)


def test_a_misread_hair_is_pointed_out():
    assert finding(computed(STADIA.format("2.600,2.000,1.500")), "stadia-hairs").source == "book.csv:3"


def test_one_outer_hair_is_refused():
    with pytest.raises(Refusal, match="no intercept"):
        computed(STADIA.format("2.500,2.000,"))


def test_both_heights_in_one_column():
    result = computed("Station,Target,Hz,Zenith,SD,HI/HT\nK1,K2,0 00 00,,,\nK1,T1,90 00 00,90 00 00,50.0,1.5/1.2\n")
    assert height_of(result, "T1") == pytest.approx(100.3, abs=1e-3)


def test_a_height_beside_sightings_is_not_suggested_to_be_part_of_a_vector():
    file = read_text("Station,Target,Hz,Height\nK1,K2,0 00 00,1.5\n", "book.csv")
    assert "delta_height" not in finding(file, "unknown-column").remedy


LEVELS = "Point,BS,{},FS\nK1,1.500,,\nP1,,1.200,\nBM2,,,1.400\n"


@pytest.mark.parametrize("heading", ["IFS", "Int. FS"])
def test_an_intermediate_foresight(heading):
    assert height_of(computed(LEVELS.format(heading)), "P1") == pytest.approx(100.3)


def test_intermediates_under_any_heading_get_the_lines_that_read_them():
    files = {"book.csv": LEVELS.format("SS"), "control.csv": CONTROL}
    lines = finding(compute_texts(files), "unknown-column").job_lines
    assert height_of(compute_texts(files | {"job.toml": lines}), "P1") == pytest.approx(100.3)


@pytest.mark.parametrize("heading", ["Ortho. Ht", "Alt"])
def test_other_headings_of_a_known_height(heading):
    assert list(read_text(f"Beacon,N,E,{heading}\nK1,1000,2000,100.5\n", "control.csv").points.height) == [100.5]
