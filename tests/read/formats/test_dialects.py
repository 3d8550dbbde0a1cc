"""Dialects of the formats, on other numbers than those of the cases."""

import numpy as np
import pytest

from cases import CASES, case_files
from pima.model.findings import Refusal
from support import codes, compute_texts, finding, places, read_text, worst_miss

STATION = "*110001+00000000000000K1 84..10+0000000002000000 85..10+0000000003000000 {} 88..10+0000000000001500\n"
SHOT = "*110002+00000000000000P1 21.324+0000000009000000 22.324+0000000009000000 31..06+0000000000400000 {}\n"
HEIGHT = "86..10+0000000000150000"


def case_text(name):
    return next(data for file, data in case_files(CASES / "reading" / name).items() if file != "job.toml").decode()


@pytest.mark.parametrize(
    ("word", "height"),
    [
        ("86..+0000000000150000", 150),
        ("86.+0000000000150000", 150),
        ("86.....-0000000000150000", -150),
        ("86..1X+0000000000150000", np.nan),
        ("86..0000000000150000", np.nan),
        ("86..14+0000000000150000", np.nan),
        ("86..10+****************", np.nan),
        ("86..10+000000000150000", np.nan),
    ],
)
def test_an_odd_gsi_station_height_is_read_or_left_out_with_a_warning(word, height):
    file = read_text(STATION.format(word) + SHOT.format(""))
    assert (file.points.height[0], file.points.north[0]) == pytest.approx((height, 3000), nan_ok=True)
    assert {"odd-word", "unit-assumed"} & set(codes(file))


@pytest.mark.parametrize(
    "word",
    [
        "71....+IRON PIN BESIDE THE OLD GATE",
        "71..+0000000000000PEG",
        "19..+0000000002081029",
        "83..00+00000000000ERROR",
        "51..+0000000000000000",
    ],
)
def test_an_odd_gsi_word_beside_a_sighting_leaves_it_whole(word):
    assert read_text(STATION.format(HEIGHT) + SHOT.format(word)).sightings.slope_distance[0] == pytest.approx(40)


@pytest.mark.parametrize(
    ("circle", "length"),
    [
        ("21.324+0000001233045.50", "31..06+00000000123456.7"),
        ("21.324+000000123.304550", "31..06+00000000123.4567"),
        ("21.323+000000123.512639", "31..08+0000000123456.70"),
        ("21.322+000000137.236265", "31..08+0000000123.45670"),
    ],
)
def test_gsi_words_with_a_decimal_point(circle, length):
    rows = read_text(f"{STATION.format(HEIGHT)}*110002+00000000000000P1 {circle} {length}\n").sightings
    assert (np.degrees(rows.direction[0]), rows.slope_distance[0]) == pytest.approx((123.512639, 123.4567), abs=1e-6)


@pytest.mark.parametrize("length", ["31..00+0000000000040.12", "31..06+0000000000040.123", "31.0+0000000000040000"])
def test_a_gsi_distance_that_could_mean_two_things_is_refused(length):
    with pytest.raises(Refusal, match="line 2"):
        read_text(STATION.format(HEIGHT) + SHOT.format("").replace("31..06+0000000000400000", length))


def test_one_gsi_distance_with_a_point_among_others_is_damage():
    with pytest.raises(Refusal, match="line 3"):
        read_text(STATION.format(HEIGHT) + SHOT.format("") + SHOT.format("").replace("400000", "4.0000"))


@pytest.mark.parametrize("job", ['[files."a.sdr"]\nangle = "degree"', '[units]\nangle = "dms"'])
def test_sdr_degrees_are_decimal_whatever_the_jobs_books_need(job):
    text = case_text("sdr-angle-flag-4").replace("90.00000        90.00000", "90.00000        53.13010")
    assert worst_miss(compute_texts({"a.sdr": text, "job.toml": job}), {"P": 1060 + 1080j}) < 1e-4


def test_a_deleted_sdr_setting_changes_nothing():
    file = read_text(case_text("sdr-deleted-dd").replace("DD09", "DDDD03NM9.999           \nDD09"))
    assert file.sightings.target_height[-1] == 1.5 and len(file.unused["deleted records"]) == 2


def test_a_keyed_sdr_azimuth_may_run_towards_the_station():
    text = case_text("sdr-keyed-azimuth").replace("A               B30.00000 ", "B               A210.00000")
    assert worst_miss(compute_texts({"a.sdr": text}), {"P": 950 + 1086.6025j}) < 1e-4


@pytest.mark.parametrize("pair", ["9857000.000,257000.000", "257000.000,9857000.000"])
def test_gts7_sizes_show_the_order_of_utm_coordinates(pair):
    points = read_text(case_text("gts7-north-first").replace("9857000.000,257000.000", pair)).points
    assert (points.north[0], points.east[0]) == (9_857_000, 257_000)


@pytest.mark.parametrize("first", ["57000", "1857000"])
def test_gts7_sizes_that_only_hint_at_north_first_bring_a_question(first):
    file = read_text(case_text("gts7-north-first").replace("9857000", first))
    assert 'coordinate_order = "north-east"' in finding(file, "setting-needed").job_lines


def test_starnet_side_shots_that_disagree_move_nothing_and_are_told():
    result = compute_texts({"a.dat": case_text("starnet-side-shots-move-stations").replace("180.300", "180.478")})
    assert worst_miss(result, {"T": 1100 + 1000j, "TREE": 1100 + 1050j}) < 3e-4
    told = finding(result, "side-shots-differ")
    assert told.severity == "warning" and "TREE by 0.200 m" in told.message


def test_gama_coordinates_observed_twice_are_weighted_with_their_correlations():
    text = case_text("gama-coordinates-observed-twice").replace('band="0">100 100', 'band="1">100 50 400', 1)
    weights = [np.linalg.inv([[100, 50], [50, 400]]), np.eye(2) / 100]
    shift = np.linalg.solve(sum(weights), weights[1] @ [0.020, 0.010])
    assert places(compute_texts({"a.gkf": text}))["A"] == pytest.approx(1000 + 2000j + complex(*shift), abs=1e-6)


def test_gama_coordinates_that_disagree_are_told():
    text = case_text("gama-coordinates-observed-twice")
    assert "control-twice" not in codes(read_text(text))
    assert "0.500 m" in finding(read_text(text.replace("1000.020", "1001.000")), "control-twice").message
