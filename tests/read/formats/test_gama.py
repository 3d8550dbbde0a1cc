import math

import numpy as np
import pytest
from pytest import approx

from damage import check_survives_damage
from pima import compute
from pima.model.angles import ARCSEC, DEGREE, GON
from pima.model.field import FREE, HELD, Origin
from pima.model.findings import Refusal
from support import FIXTURES, codes, read_path, read_text

PATH = FIXTURES / "formats/gama.gkf"
SAMPLE = PATH.read_text()
CC = GON / 10_000
POINTS = '<point id="A" x="0" y="0" z="0" fix="xyz"/><point id="B" adj="xyz"/><point id="C" adj="xy"/>'


def network(body, frame="", defaults=""):
    body = f"<points-observations {defaults}>{body}</points-observations>"
    return f"<gama-local><network {frame}>{body}</network></gama-local>\n"


def read(body, frame="", defaults=""):
    return read_text(network(body, frame, defaults))


def pairs(file):
    own = file.covariances
    return {
        (int(own.first_row[k]), own.first_quantity[k], int(own.second_row[k]), own.second_quantity[k]): own.value[k]
        for k in range(len(own))
    }


def test_sample_rows():
    file = read_path(PATH)
    rows = file.sightings
    assert list(rows.line) == [14, 16, 17, 18, 22, 25, 28]
    assert (rows.direction[0], rows.distance[0], rows.distance_sd[0]) == approx((0, 400, 0.0038))
    assert (rows.direction[1], rows.direction_sd[1]) == approx((100 * GON, 10 * CC))
    assert (rows.slope_distance[2], rows.zenith[2], rows.zenith_sd[2]) == approx((300, 100 * GON, 20 * CC))
    assert (rows.instrument_height[2], rows.target_height[2]) == (1.5, 1.3)
    assert (rows.bearing[3], rows.bearing_sd[3]) == approx((90 * DEGREE, 5 * ARCSEC))
    assert (rows.station[4], rows.backsight[4], rows.target[4]) == ("T1", "K1", "K2")
    assert (rows.height_difference_sd[5], rows.level_length[5]) == approx((0.002, 250))
    assert (rows.delta_north_sd[6], rows.delta_east_sd[6], rows.delta_height_sd[6]) == approx((0.004, 0.005, 0.006))
    assert pairs(file) == approx(
        {(6, "delta_north", 6, "delta_east"): 2e-6, (6, "delta_east", 6, "delta_height"): -3e-6}
    )
    assert rows.unmeaned.all() and rows.flat_earth.all() and not file.typed
    assert file.settings == {
        "title": "Plot 17, control",
        "adjustment": {"dimensions": 3, "precision": "a-priori"},
    }


def test_sample_computes_to_its_constructed_point():
    points = compute(PATH).coordinates
    row = list(points.name).index("T1")
    assert [points.north[row], points.east[row], points.height[row]] == approx([5000, 2300, 1650.2], abs=1e-4)


@pytest.mark.parametrize(("sense", "turned"), [("left-handed", 50), ("right-handed", 350)])
@pytest.mark.parametrize("axes", ["ne", "sw", "es", "wn", "en", "nw", "se", "ws"])
def test_every_frame_gives_north_east_and_clockwise(axes, sense, turned):
    x, y = ({"n": 30, "s": -30, "e": 40, "w": -40}[letter] for letter in axes)
    file = read(
        f'{POINTS}<point id="B" x="{x}" y="{y}"/><obs from="A"><direction to="B" val="{turned}"/>'
        f'<azimuth to="B" val="{turned}"/><angle bs="B" fs="C" val="{turned}"/><z-angle to="B" val="99"/></obs>'
        f'<vectors><vec from="A" to="B" dx="{x}" dy="{y}" dz="5"/>'
        f'<cov-mat dim="3" band="2">{x * x} {x * y / 2} {x} {y * y} {y} 25</cov-mat></vectors>',
        f'axes-xy="{axes}" angles="{sense}"',
    )
    rows = file.sightings
    assert (file.points.north[1], file.points.east[1]) == (rows.delta_north[4], rows.delta_east[4]) == (30, 40)
    assert [rows.direction[0], rows.bearing[1], rows.angle[2], rows.zenith[3]] == approx(
        np.array([50, 50, 50, 99]) * GON
    )
    assert (rows.delta_north_sd[4], rows.delta_east_sd[4]) == approx((0.03, 0.04))
    assert sorted(file.covariances.value) == approx([30e-6, 40e-6, 600e-6])


def test_cluster_covariance_takes_each_values_unit_and_sense():
    cluster = '<direction to="B" val="10"/><distance to="B" val="50"/><direction to="C" val="-9-00-00"/>'
    matrix = '<cov-mat dim="3" band="1">100 6 4 -1 9</cov-mat>'
    file = read(f'{POINTS}<obs from="A">{cluster}{matrix}</obs>', 'angles="right-handed"')
    assert file.sightings.direction == approx([390 * GON, 9 * DEGREE])
    assert file.sightings.direction_sd == approx([10 * CC, 3 * ARCSEC])
    expected = {(0, "direction", 0, "distance"): -0.006 * CC, (0, "distance", 1, "direction"): 0.001 * ARCSEC}
    assert pairs(file) == approx(expected, abs=0)


def test_distance_model_old_angle_names_and_antenna_heights():
    rows = read(
        f'{POINTS}<obs from="A"><distance to="B" val="4000"/><angle to="B" rs=" C " val="1e-1"/></obs>'
        '<vectors><vec from="A" to="B" dx="1" dy="2" dz="3" from_dh="1.5" to_dh="2"/></vectors>',
        defaults='distance-stdev="5 3 0.5"',
    ).sightings
    assert rows.distance_sd[0] == approx(0.011)
    assert (rows.backsight[1], rows.target[1], rows.angle[1]) == ("B", "C", approx(0.1 * GON))
    assert math.isnan(rows.angle_sd[1]) and rows.delta_height[2] == 2.5


def test_each_cluster_is_its_own_setup():
    file = read(POINTS + '<obs from="A"><direction to="B" val="1"/><direction to="C" val="2"/></obs>' * 2)
    assert list(file.sightings.setup) == [1, 1, 2, 2] and file.setups == 2


def test_point_roles():
    points = read(
        '<point id="A" x="1" y="2" z="3" fix="XY" adj="xyZ"/><point id="B" adj="XY"/>'
        '<point id="C" adj="xy"/><point id="C" x="4" y="5" z="6"/>'
    ).points
    assert list(points.origin) == [Origin.KEYED, Origin.COMPUTED, Origin.COMPUTED]
    assert list(points.north_sd) == [HELD, FREE, FREE] and (points.height_sd == FREE).all()
    assert list(points.plan_datum) == [False, True, False] and list(points.height_datum) == [True, False, False]
    assert points.north[2] == 4 and math.isnan(points.height[2])


def test_observed_coordinates_are_weighted():
    file = read(
        '<point id="Q" adj="xy"/><coordinates><point id="A" x="1" y="2" adj="xy"/><point id="B" z="3" adj="z"/>'
        '<cov-mat dim="3" band="1">4 1 9 2 16</cov-mat></coordinates>',
        'axes-xy="es"',
    )
    points = file.points
    assert (points.north[0], points.east[0], points.north_sd[0], points.east_sd[0]) == approx((-2, 1, 0.003, 0.002))
    assert set(points.origin) == {Origin.KEYED} and points.height_sd[1] == approx(0.004)
    assert pairs(file) == approx({(0, "east", 0, "north"): -1e-6, (0, "north", 1, "height"): -2e-6})


def test_points_neither_fixed_nor_adjusted_are_left_out(tmp_path):
    extra = '<point id="X" x="1" y="2"/><obs from="K1"><direction to="K2" val="0"/><direction to="T1" val="100"/>'
    extra += '<direction to="X" val="7"/><distance to="X" val="9"/></obs><vectors>'
    (tmp_path / "net.gkf").write_text(SAMPLE.replace("<vectors>", extra))
    result = compute(tmp_path)
    assert "point-left-out" in codes(result)
    assert np.isnan(result.coordinates.north[result.coordinates.name == "X"]).all()
    assert result.statistics[0].observations == compute(PATH).statistics[0].observations + 2


def test_lines_are_exact_in_a_long_file():
    assert read(POINTS + "\n" * 70_000 + '<obs><distance from="A" to="B" val="5"/>\n\n</obs>').sightings.line == [
        70_001
    ]


def test_declared_code_page_and_namespace_prefix():
    text = network('<point id="Věž" x="1" y="2" fix="xy"/>').replace("<", "<g:").replace("<g:/", "</g:")
    text = '<?xml version="1.0" encoding="iso-8859-2"?>' + text.replace("local>", 'local xmlns:g="urn:g">', 1)
    assert list(read_text(text.encode("iso-8859-2")).points.name) == ["Věž"]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"ne"', '"nn"', "line 3: axes-xy"),
        ('val="400.000"', 'val="400,000"', "line 15: .* not a number"),
        ('val="400.000"', 'val="0"', "line 15: A distance"),
        ("53-07-48.37", "53-67-48", "line 22: .* 67 minutes"),
        ('to_dh="1.3"', 'to-dh="1.3"', "line 17: .* no attribute"),
        (' y="2000" z', " z", "only one of x and y"),
        ('<obs from="K1"', "<obs", "name is missing"),
        ('dim="3"', 'dim="4"', "line 29: .* holds 3"),
        ("-3 36", "-3", "needs 5 numbers"),
        ("16 2 25", "16 20 25", "positive definite"),
        ("</gama-local>", "", "cut short"),
        ("<gama-local ", '<!DOCTYPE gama-local [<!ENTITY a "b">]><gama-local ', "entities"),
    ],
)
def test_refusals(old, new, words):
    with pytest.raises(Refusal, match=words):
        read_text(SAMPLE.replace(old, new))


def test_an_empty_network_is_refused_and_gamas_output_is_not_claimed():
    with pytest.raises(Refusal, match="no points and no observations"):
        read("")
    assert read_text("<gama-local-adjustment></gama-local-adjustment>") is None


def test_damage():
    check_survives_damage(SAMPLE, read_text)


def test_a_network_of_observed_coordinates_alone(tmp_path):
    observed = '<coordinates><point id="B" x="100" y="200"/><cov-mat dim="2" band="0">25 25</cov-mat></coordinates>'
    (tmp_path / "n.gkf").write_text(network(f'<point id="B" adj="xy"/>{observed}', 'axes-xy="ne"'))
    result = compute(tmp_path)
    assert (result.status, result.coordinates.places.tolist()) == ("unchecked", [approx(100 + 200j)])
