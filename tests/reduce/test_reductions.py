import cmath
import math

import numpy as np
import pyproj
import pytest
from hypothesis import given
from hypothesis import strategies as st

import pima
from geodesy import Earth, geodesic_job
from pima.model.angles import ARCSEC, dms, signed
from pima.model.atmosphere import atmospheric_ppm
from pima.model.grid import Grid
from pima.model.observations import Kind
from pima.read.toolkit.values import typed_angle
from support import codes, compute_texts, edited, finding, fixture_texts, places, shared, worst_miss

GRIDS = [
    ("EPSG:21097", 300_000 + 790_000j),
    ("EPSG:21037", 9_650_000 + 210_000j),
    ("EPSG:32735", 8_300_000 + 790_000j),
    ("EPSG:2154", 6_400_000 + 990_000j),
]
CONTROL = "name,north,east,height\nA,1000,1000,100\nB,2000,1000,\n"


def job_file(crs, more=""):
    return {"job.toml": f'crs = "{crs}"\n[units]\nangle = "degree"\n{more}'}


def book(text, job=""):
    return compute_texts({"control.csv": CONTROL, "book.csv": text, "job.toml": job})


@pytest.mark.parametrize("dimensions", [2, 3])
@pytest.mark.parametrize(("crs", "origin"), GRIDS)
def test_geodesic_observations_give_back_their_coordinates(crs, origin, dimensions):
    files, truth, heights = geodesic_job(crs, origin, 2000)
    result = compute_texts(files | job_file(crs, f"[adjustment]\ndimensions = {dimensions}"))
    assert worst_miss(result, truth) < 0.0002
    found = dict(zip(result.coordinates.name, result.coordinates.height, strict=True))
    assert max(abs(found[name] - heights[name]) for name in ("T1", "T2", "T3", "B", "SHOT")) < 0.001
    assert abs(result.traverses[0].traverse.misclosure) < 0.001


def test_a_grid_defined_in_feet():
    files, truth, _ = geodesic_job("EPSG:2231", 400_000 + 960_000j, 1600, unit=1200 / 3937)
    units = 'distance = "us-survey-foot"\ncoordinates = "us-survey-foot"'
    assert worst_miss(compute_texts(files | job_file("EPSG:2231", units)), truth) < 0.001


@given(st.floats(-3e5, 3e5), st.floats(0, 4e5), st.floats(0, math.tau), st.floats(1, 10_000))
def test_line_factors_agree_with_the_manuals_series(east, north, bearing, length):
    start = complex(north, 500_000 + east)
    end = start + cmath.rect(length, bearing)
    factors = Grid(pyproj.CRS("EPSG:21097")).line_factors(np.array([start]), np.array([end]))
    e2, sine = 0.006803511, math.sin((start + end).real / 2 / 6.333e6)
    rho_nu = (0.9996 * 6378249.145) ** 2 * (1 - e2) / (1 - e2 * sine**2) ** 2
    e1, e2 = start.imag - 500_000, end.imag - 500_000
    series = (start.real - end.real) * (2 * e1 + e2) / (6 * rho_nu)
    square = (e1**2 + e1 * e2 + e2**2) / (6 * rho_nu)
    assert factors.arc_to_chord[0] == pytest.approx(series, abs=0.01 * ARCSEC)
    assert factors.scale[0] == pytest.approx(0.9996 * (1 + square + square**2 / 6), abs=1e-7)


def test_line_scale_agrees_with_another_geodesic_library():
    start, end = 9_650_000 + 210_000j, 9_657_000 + 203_000j
    scale = Grid(pyproj.CRS("EPSG:21037")).line_factors(np.array([start]), np.array([end])).scale[0]
    assert scale == pytest.approx(abs(end - start) / Earth("EPSG:21037").line(start, end)["s12"], abs=1e-10)


def test_a_grid_with_no_height_is_warned_of():
    result = compute_texts(edited(fixture_texts(), "job.toml", "mean_height = 0", ""))
    assert finding(result, "no-height").severity == "warning"
    assert "mean_height" in finding(result, "no-height").job_lines


@pytest.mark.parametrize(
    ("unit", "metres"),
    [("foot", 0.3048), ("Clarke", 0.3047972654), ("sears", 0.30479947), ("US survey foot", 0.30480061)],
)
def test_each_foot(unit, metres):
    result = book("station,target,bearing,distance\nA,P,0 00 00,10000\n", f'[units]\ndistance = "{unit}"')
    assert places(result)["P"].real == pytest.approx(1000 + 10_000 * metres, abs=1e-4)


def test_faces_cancel_collimation_and_index_error():
    result = book(
        "station,target,direction,zenith,slope_distance,instrument_height,target_height\n"
        "A,B,0 00 10,90 00 20,,1.5,1.5\nA,P,90 00 10,60 00 20,100,1.5,1.5\nA,P,90 00 10,60 00 20,100,1.5,1.5\n"
        "A,P,269 59 50,300 00 20,100,1.5,1.5\nA,B,179 59 50,270 00 20,,1.5,1.5\n",
        "[reductions]\ncurvature = false",
    )
    assert places(result)["P"] == pytest.approx(1000 + (1000 + 100 * math.sin(math.pi / 3)) * 1j, abs=1e-5)
    assert result.coordinates.height[list(result.coordinates.name).index("P")] == pytest.approx(150, abs=1e-5)


@pytest.mark.parametrize("labelled", [True, False])
def test_rounds_on_different_zeros(labelled):
    readings = [(1, "B", "0 00 00"), (1, "P", "45 00 02"), (2, "B", "90 10 00"), (2, "P", "135 09 58")]
    readings += [(3, "B", "359 59 59"), (3, "P", "44 59 59"), (3, "Q", "89 59 59")]
    rows = [
        f"A,{target},{reading},{'' if target == 'B' else 500},{n if labelled else ''}"
        for n, target, reading in readings
    ]
    result = book("\n".join(["station,target,direction,distance,round", *rows]))
    assert places(result)["P"] == pytest.approx(1000 + 1000j + cmath.rect(500, math.pi / 4), abs=1e-5)
    assert places(result)["Q"] == pytest.approx(1000 + 1500j, abs=1e-5)
    assert "round-spread" not in codes(result)


def test_face_right_is_recognised_without_a_zenith_angle():
    rows = "A,B,0 00 00,\nA,B,180 00 04,\nA,P,90 00 00,100\nA,P,270 00 04,100\n"
    assert places(book(f"station,target,direction,distance\n{rows}"))["P"] == pytest.approx(1000 + 1100j, abs=1e-6)


def test_a_wide_spread_is_reported_with_its_line():
    result = book("station,target,direction,distance,face\nA,B,0 00 00,,L\nA,P,90 00 00,400,L\nA,P,270 01 00,400,R\n")
    assert finding(result, "round-spread").source == "book.csv:3"


def test_grossly_different_pointings_are_never_meaned():
    result = book("station,target,direction,distance\nA,B,0 00 00,1000\nA,P,90 00 00,400\nA,B,0 00 00,1000.9\n")
    own = result.survey.observations
    assert sorted(own.value[own.kind == Kind.DISTANCE]) == [400, 1000, 1000.9]
    assert result.status == "failed"


def test_an_absent_target_height_gives_no_height():
    result = book(
        "station,target,bearing,zenith,slope_distance,instrument_height,target_height\nA,P,0 0 0,80 0 0,50,1.5,\n"
    )
    assert np.isnan(result.coordinates.height[1])
    assert "height-missing" in codes(result)


def test_offsets_move_the_point():
    result = book(
        "station,target,bearing,direction,distance,offset_along,offset_right\nA,B,,0 0 0,,,\nA,P,,90 0 0,50,2,3\n"
    )
    assert places(result)["P"] == pytest.approx(997 + 1052j, abs=1e-6)


def test_the_atmospheric_correction_follows_the_published_chart():
    # Nil in the reference air; about 1 ppm a degree, and 3 ppm for 10 hPa.
    reference, warmer, thinner = atmospheric_ppm(np.array([12.0, 22, 12]), np.array([1013.25, 1013.25, 913.25]))
    assert reference == pytest.approx(0, abs=0.1)
    assert warmer == pytest.approx(10, abs=0.3)
    assert thinner == pytest.approx(28.3, abs=0.3)
    result = book("station,target,bearing,distance,temperature,pressure\nA,P,0 0 0,1000,12,913.25\n")
    assert places(result)["P"].real == pytest.approx(2000.0283, abs=3e-4)


@given(st.floats(-20, 20))
def test_printed_angles_read_back(angle):
    assert abs(signed(typed_angle(dms(angle, 1), None) - angle)) <= 0.0501 * ARCSEC


def test_partridge_side_shots_meet_the_files_own_coordinates():
    result = pima.compute(shared("field-files/landxml/civil3d_partridge_survey.xml"))
    points, given = result.coordinates, result.job.points
    row = {name: number for number, name in enumerate(given.name)}
    shots = points.take(points.role == "side-shot")
    own = given.take(np.array([row[name] for name in shots.name]))
    assert len(shots) == 2875
    assert max(abs(getattr(shots, axis) - getattr(own, axis)).max() for axis in ("north", "east", "height")) < 0.001


def test_geoeasy_rounds_are_meaned():
    result = pima.compute(shared("field-files/gsi/geoeasy_network.gsi"))
    own = result.survey.observations
    directions = own.take(own.kind == Kind.DIRECTION)
    assert directions.pointings.sum() == 1400
    assert (len(directions), set(directions.rounds)) == (100, {7})
