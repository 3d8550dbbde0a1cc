"""Five published computations, against an independent solver's results and the published figures that hold."""

import json

import pytest

import pima
from pima.model.angles import ARCSEC, dms, signed
from pima.read.toolkit.values import typed_angle
from support import FIXTURES, compute_texts, edited, fixture_texts, places, results_json

EXAMPLES = sorted(path.parent.name for path in FIXTURES.glob("*/expected.json"))
TOLERANCES = {"variance_factor": {"rel": 0.01}, "ratio": {"rel": 0.001}, "bearing": {"abs": 0.02}}
TOLERANCES |= {"angular_misclosure_arcsec": {"abs": 0.1}}


def assert_contains(found, expected, key=""):
    if isinstance(expected, dict):
        for name, value in expected.items():
            assert_contains(found[name], value, name)
    elif key == "points":
        assert_contains({point["name"]: point for point in found}, {point["name"]: point for point in expected})
    elif isinstance(expected, list):
        for own, theirs in zip(found, expected, strict=True):
            assert_contains(own, theirs)
    elif isinstance(expected, float):
        assert found == pytest.approx(expected, **TOLERANCES.get(key, {"abs": 0.0002})), key
    else:
        assert found == expected, key


def example(name):
    return pima.compute(FIXTURES / name)


@pytest.mark.parametrize("name", EXAMPLES)
def test_example_meets_its_expected_results(name, tmp_path):
    found = results_json(example(name), tmp_path)
    assert found["status"] == "passed"
    assert_contains(found, json.loads((FIXTURES / name / "expected.json").read_text()))


@pytest.mark.parametrize("name", [name for name in EXAMPLES if name != "gnss-network"])
def test_condition_equations_equal_observation_equations(name):
    result = example(name)
    traverse = result.traverses[0].traverse
    assert abs(traverse.methods["conditions"] - result.coordinates.places[list(traverse.route)]).max() < 1e-5


def test_the_manuals_joins():
    result = example("manual-traverse")
    names = result.survey.marks.names
    joins = {(names[join.start], names[join.end]): join for join in result.traverses[0].traverse.joins}
    published = {
        ("DONGA", "TWIGA"): ("338° 58′ 20″", 1680.40, -0.8),
        ("TWIGA", "NYOKA"): ("220° 00′ 55″", 5621.39, 2.0),
        ("DONGA", "NYOKA"): ("237° 01′ 12″", 5027.63, 1.3),
    }
    for ends, (bearing, length, arc_to_chord) in published.items():
        assert dms(joins[ends].bearing) == bearing
        assert abs(joins[ends].line) == pytest.approx(length, abs=0.01)
        assert joins[ends].arc_to_chord / ARCSEC == pytest.approx(arc_to_chord, abs=0.1)


def test_the_manuals_bearings_and_bowditch_coordinates():
    traverse = example("manual-traverse").traverses[0].traverse
    bearings = ["251 43 59", "354 03 20", "43 08 08", "05 20 51", "326 19 56", "338 06 48", "298 32 39"]
    for own, published in zip(traverse.sheet.bearings, bearings, strict=True):
        assert abs(signed(own - typed_angle(published, None))) < ARCSEC
    published = [26489.022 + 686112.322j, 26759.890 + 686084.122j, 27109.832 + 686411.981j]
    published += [27474.825 + 686446.145j, 27646.533 + 686331.778j, 27956.920 + 686207.101j]
    assert abs(traverse.methods["bowditch"][1:-1] - published).max() < 0.005


def test_the_manuals_grid_lengths_with_its_own_foot_and_scale_factor():
    files = edited(fixture_texts(), "job.toml", '"foot"', '"sears-foot"')
    files = edited(files, "job.toml", "[reductions]", "[reductions]\nscale_factor = 1.0000263")
    lengths = compute_texts(files).traverses[0].traverse.lengths
    assert lengths == pytest.approx([336.139, 272.315, 479.508, 366.565, 206.299, 334.472, 430.924], abs=0.001)


def test_the_thesis_coordinates():
    found = places(example("thesis-least-squares"))
    assert found["K6"] == pytest.approx(26489.0276 + 686112.3108j, abs=1e-4)
    assert found["K11"] == pytest.approx(27956.8679 + 686207.0606j, abs=1e-4)


def test_smirnoffs_published_partials():
    traverse = example("smirnoff-traverse").traverses[0].traverse
    assert traverse.misclosure == pytest.approx(0.0658 + 0.0227j, abs=1e-4)
    stations = traverse.methods["smirnoff"]
    partials = stations[1:4] - stations[:3]
    assert partials.real == pytest.approx([285.9624, 84.0072, 168.7754], abs=5e-4)
    assert partials.imag == pytest.approx([-133.9038, 53.7642, 21.3824], abs=5e-4)


def test_the_campus_misclosures_and_smirnoffs_limit():
    traverse = example("campus-traverse").traverses[0].traverse
    assert -traverse.misclosure == pytest.approx(0.0134 + 0.0052j, abs=2e-4)
    assert traverse.smirnoff_exceeds == ("easting",)


def test_the_gnss_networks_variance_factor_and_trace():
    (statistics,) = example("gnss-network").statistics
    assert statistics.variance_factor == pytest.approx(0.723, abs=5e-4)
    assert statistics.covariance_trace == pytest.approx(0.0000709, abs=1e-7)
