"""Whole computations against the answers of textbooks, GNU Gama and STAR*NET."""

import itertools

import numpy as np
import pytest

from pima import compute
from support import SHARED, shared

TEXTBOOK = sorted(path.stem for path in (SHARED / "networks/textbook").glob("*.gkf"))

UNDERGROUND_JOB = """
[instrument]
distance_sd_mm = 1
distance_sd_ppm = 1
angle_sd_arcsec = 0.5
centring_sd_mm = 0.5
target_centring_sd_mm = 0
"""
TRAVERSE_JOB = """
crs = "EPSG:2953"
[units]
distance = "metre"
coordinate_order = "north-east"
[reductions]
refraction = 0.14  # STAR*NET's 0.07 is half of k
[instrument]
centring_sd_mm = 1.5
height_sd_mm = 0.5
[instruments.S9]
distance_sd_mm = 3
distance_sd_ppm = 2
direction_sd_arcsec = 0.87377
zenith_sd_arcsec = 3.28473
[instruments.SX12]
distance_sd_mm = 3
distance_sd_ppm = 1.5
direction_sd_arcsec = 0.671807
zenith_sd_arcsec = 6.064437
[instruments.TS11]
distance_sd_mm = 2
distance_sd_ppm = 1.5
direction_sd_arcsec = 1.302108
zenith_sd_arcsec = 4.41756
"""


def columns_of(result, names, columns):
    coordinates = result.coordinates
    rows = [list(coordinates.name).index(name) for name in names]
    return np.column_stack([getattr(coordinates, column)[rows] for column in columns])


def published(path):
    """Names, axes, values and standard deviations. Each axis has a value, its correction and its precision."""
    lines = path.read_text(encoding="utf-8").replace("−", "-").splitlines()
    rows = [words for line in lines if (words := line.partition("#")[0].split())]
    figures = np.array([row[1:] for row in rows], float)
    axes = {3: ["height"], 7: ["east", "north"], 10: ["east", "north", "height"]}[figures.shape[1]]
    sd_unit = 0.001 if axes == ["height"] else 0.01
    return [row[0] for row in rows], axes, figures[:, 0 : 3 * len(axes) : 3], figures[:, 2::3] * sd_unit


def listed_coordinates(path):
    lines = path.read_text(encoding="cp1252").partition("Adjusted Coordinates (Meters)")[2].splitlines()
    heading = next(number for number, line in enumerate(lines) if line.split()[:1] == ["Station"])
    rows = list(itertools.takewhile(bool, (line.split() for line in lines[heading + 1 :])))
    return [row[0] for row in rows], np.array([row[1:] for row in rows], float)


def compute_with(job_text, path, folder):
    job = folder / "job.toml"
    job.write_text(job_text)
    return compute(path, job=job)


def test_every_textbook_network_is_tried():
    shared("networks/textbook")
    assert len(TEXTBOOK) == 25


@pytest.mark.parametrize("name", TEXTBOOK)
def test_textbook_network_meets_its_published_answer(name):
    result = compute(shared(f"networks/textbook/{name}.gkf"))
    names, axes, values, sds = published(shared(f"networks/textbook/{name}.adj"))
    assert columns_of(result, names, axes) == pytest.approx(values, abs=1e-4, rel=0)
    assert columns_of(result, names, [f"sd_{axis}" for axis in axes]) == pytest.approx(sds, abs=1e-4, rel=0)


def test_one_traverse_in_sixteen_conventions_gives_one_answer():
    paths = sorted(shared("networks/axes").glob("*.gkf"))
    answers = np.array([columns_of(compute(path), "ABCDEF", ["north", "east"]) for path in paths])
    assert len(answers) == 16
    assert answers[0, 0].tolist() == [170.456, 216.123]
    # The files round their directions to 0.001 gon, each differently.
    assert np.abs(answers - answers.mean(axis=0)).max() < 0.001


def test_railway_free_network_has_gamas_statistics():
    statistics = compute(shared("networks/railway-survey.gkf")).statistics[0]
    assert (statistics.observations, statistics.unknowns, statistics.defect) == (3694, 1829, 3)
    assert statistics.redundancy == 1868
    assert statistics.square_sum == pytest.approx(297.583, abs=0.001)


def test_underground_network_meets_the_starnet_listing(tmp_path):
    result = compute_with(UNDERGROUND_JOB, shared("field-files/starnet/underground.dat"), tmp_path)
    names, listed = listed_coordinates(shared("field-files/starnet/underground.lst"))
    assert len(names) == 16
    assert (result.statistics[0].observations, result.statistics[0].redundancy) == (162, 134)
    assert columns_of(result, names, ["north", "east"]) == pytest.approx(listed, abs=0.0002, rel=0)


def test_grid_traverse_meets_the_starnet_listing(tmp_path):
    result = compute_with(TRAVERSE_JOB, shared("field-files/starnet/traverse.dat"), tmp_path)
    names, listed = listed_coordinates(shared("field-files/starnet/traverse.lst"))
    assert len(names) == 42
    assert result.statistics[0].redundancy == 1064
    assert columns_of(result, names, ["north", "east", "height"]) == pytest.approx(listed, abs=0.003, rel=0)
