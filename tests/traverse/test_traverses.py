import cmath
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import synthetic
from pima.model.angles import ARCSEC, signed
from support import compute_texts, edited, fixture_texts, places, with_job_lines, worst_miss

SQUARE = (
    "station,backsight,target,angle,distance\n"
    "A,D,B,90 00 05,100\nB,A,C,90 00 05,100\nC,B,D,90 00 05,100.02\nD,C,A,90 00 05,100\n"
)
NORTHWARD = '[[fixed_bearing]]\nstation = "A"\ntarget = "B"\nbearing = "0 00 00"'


def routes(result):
    return [[result.survey.marks.names[point] for point in verdict.traverse.route] for verdict in result.traverses]


def test_a_loop_of_angles_shares_its_misclosure_equally():
    result = compute_texts({"book.csv": SQUARE, "control.csv": "name,north,east\nA,0,0\n", "job.toml": NORTHWARD})
    traverse = result.traverses[0].traverse
    assert (routes(result), traverse.shape, traverse.sheet.angles) == ([list("ABCDA")], "loop", 4)
    assert traverse.sheet.misclosure == pytest.approx(20 * ARCSEC)
    assert np.degrees(traverse.sheet.angle_sum) == pytest.approx([360 + 20 / 3600, 360])
    assert signed(np.array(traverse.sheet.bearings) - np.radians([0, 270, 180, 90])) == pytest.approx(
        [0] * 4, abs=1e-12
    )
    assert traverse.misclosure == pytest.approx(-0.02)
    assert abs(places(result)["B"].imag) < 1e-7
    assert abs(traverse.methods["conditions"] - result.coordinates.places[list(traverse.route)]).max() < 1e-5


def test_a_link_of_angles_gives_the_opening_angle_its_share():
    book = "station,backsight,target,angle,distance\nA,R,T,180 00 04,100\nT,A,B,180 00 04,100\nB,T,S,180 00 04,\n"
    control = "name,north,east\nR,-500,0\nA,0,0\nB,200,0\nS,700,0\n"
    sheet = compute_texts({"book.csv": book, "control.csv": control}).traverses[0].traverse.sheet
    assert (sheet.angles, sheet.misclosure) == (3, pytest.approx(12 * ARCSEC))
    assert signed(np.array(sheet.bearings)) == pytest.approx([0, 0], abs=1e-12)


def test_an_open_traverse_is_unchecked():
    files = fixture_texts()
    files["fieldbook.csv"] = "\n".join(line for line in files["fieldbook.csv"].splitlines()[:10] if "TWIGA" not in line)
    result = compute_texts(files)
    assert routes(result) == [["DONGA", "K6", "K7", "K8", "K9"]]
    assert (result.status, result.traverses[0].traverse.misclosure) == ("unchecked", None)
    assert not result.checked_points.any()


def test_a_ray_trace_traverse_gets_its_swing_and_scale():
    survey = synthetic.traverse(noise=0)
    survey.rows = [row for row in survey.rows if not row["target"].startswith("R")]
    for row in survey.rows:
        row |= {"distance": row["distance"] / 1.00001} if "distance" in row else {}
    traverse = compute_texts(survey.files()).traverses[0].traverse
    assert traverse.shape == "ray-trace"
    assert traverse.scale == pytest.approx(1.00001, abs=1e-9)
    assert traverse.swing == pytest.approx(cmath.phase(survey.truth["T1"] - survey.truth["A"]), abs=1e-8)
    assert abs(traverse.methods["ray-trace"][3] - survey.truth["T3"]) < 1e-5


def test_traverses_that_meet_are_all_found_and_adjusted_together():
    survey = synthetic.junction(noise=0)
    result = compute_texts(survey.files())
    assert len(result.traverses) == 3
    assert {name for route in routes(result) for name in route} == set(survey.truth) - {"R"}
    assert all(abs(verdict.traverse.misclosure) < 1e-4 for verdict in result.traverses)
    assert worst_miss(result, survey.truth) < 1e-5


def test_a_route_from_the_job_file_is_followed():
    route = ["TWIGA", "K11", "K10", "K9", "K8", "K7", "K6", "DONGA"]
    result = compute_texts(with_job_lines(fixture_texts(), f"[traverse]\nroutes = [{route}]"))
    assert routes(result) == [route]
    assert result.traverses[0].traverse.sheet.misclosure == pytest.approx(12.54 * ARCSEC, abs=0.1 * ARCSEC)


@pytest.mark.parametrize(
    ("standard", "code"),
    [('"kenya-third-order"', "linear-misclosure"), ("{ratio = 5000, angular_arcsec = 4}", "angular-misclosure")],
)
def test_a_misclosure_beyond_the_standard_fails_the_job(standard, code):
    result = compute_texts(edited(fixture_texts(), "job.toml", '"kenya-fourth-order"', standard))
    assert result.status == "failed"
    assert [own.code for own in result.findings if own.severity == "error"] == [code]


@given(st.integers(0, 10**6), st.integers(2, 12))
def test_every_rule_closes_and_conditions_equal_least_squares(seed, legs):
    result = compute_texts(synthetic.traverse(legs, seed).files())
    traverse = result.traverses[0].traverse
    for stations in traverse.methods.values():
        assert abs(stations[-1] - traverse.end) < 1e-7
    if "crandall" in traverse.methods:
        turns = signed(np.angle(np.diff(traverse.methods["crandall"])) - np.array(traverse.sheet.bearings))
        assert abs(turns).max() < 1e-9
    if not result.suspects:
        assert abs(traverse.methods["conditions"] - result.coordinates.places[list(traverse.route)]).max() < 1e-5


def test_a_dead_straight_traverse_has_no_crandall_result():
    book = "station,target,bearing,distance\nA,T,0 00 00,100\nT,B,0 00 00,100\n"
    result = compute_texts({"book.csv": book, "control.csv": "name,north,east\nA,0,0\nB,200.004,0.002\n"})
    methods = result.traverses[0].traverse.methods
    assert "crandall" not in methods
    assert methods["transit"][1] == pytest.approx(100.002 + 0.001j)
    assert math.isfinite(abs(methods["smirnoff"][1]))
