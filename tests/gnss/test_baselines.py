"""Geocentric baselines against constructed truth, and against other programs."""

import re

import numpy as np
import pytest

import pima
from rover import CRS, ORIGIN, Rover, to_geocentric
from support import codes, compute_texts, finding, places, shared, worst_miss
from synthetic import as_csv

TRUTH = {"A": ORIGIN, "B": ORIGIN + 9000 + 2000j, "C": ORIGIN + 3000 + 12_000j, "P": ORIGIN + 4000 + 5000j}
HEIGHTS = {"A": 1650.0, "B": 1900.0, "C": 1500.0, "P": 2100.0}
LINES = ("AP", "BP", "CP", "AB", "BC")


def job(error=0.0, **precision):
    rows = []
    for a, b in LINES:
        vector = to_geocentric(TRUTH[b], HEIGHTS[b]) - to_geocentric(TRUTH[a], HEIGHTS[a])
        vector[2] += error * (a + b == "BP")
        rows.append({"From": a, "To": b, **dict(zip(("dX", "dY", "dZ"), vector.tolist(), strict=True)), **precision})
    control = [{"name": n, "north": TRUTH[n].real, "east": TRUTH[n].imag, "height": HEIGHTS[n]} for n in "ABC"]
    return {"vectors.csv": as_csv(rows), "control.csv": as_csv(control), "job.toml": CRS}


@pytest.mark.parametrize(
    "precision", [{}, {"sX": 0.004, "sY": 0.003, "sZ": 0.002, "rXY": 0.5}, {"XX": 2e-5, "YY": 1e-5, "ZZ": 1e-5}]
)
def test_long_steep_baselines_give_the_truth_on_arc_1960(precision):
    result = compute_texts(job(**precision))
    assert result.status == "passed" and worst_miss(result, TRUTH) < 0.0005
    assert result.coordinates.height[list(result.coordinates.name).index("P")] == pytest.approx(2100, abs=0.0005)
    assert len(result.loops) == 2 and max(loop.ppm for loop in result.loops) < 0.01
    assert "ellipsoidal-heights" in codes(result)


def test_a_wrong_baseline_opens_its_loops_and_is_named():
    result = compute_texts(job(0.5))
    assert (result.status, result.suspects[0].source) == ("failed", "vectors.csv:3")
    # So near the equator, Z runs north.
    assert [abs(loop.north) for loop in result.loops] == pytest.approx([0.5, 0.5], abs=0.005)


def test_the_archive_keeps_the_covariances(tmp_path):
    result = compute_texts(job(0.006, sX=0.004, sY=0.003, sZ=0.002, rXY=0.8, rYZ=0.3))
    pima.write(result, tmp_path, formats="landxml,html")
    back = compute_texts({"adjusted.xml": (tmp_path / "adjusted.xml").read_bytes()})
    assert back.verdict == result.verdict and worst_miss(back, places(result)) < 1e-6
    assert back.statistics[0].square_sum == pytest.approx(result.statistics[0].square_sum)


def test_baselines_bring_control_to_an_rtk_survey():
    rover = Rover(noise=0).twice()
    ends = {"T1": ORIGIN + 5000j, "T2": ORIGIN - 4000, "T3": ORIGIN + 3000 - 3000j}
    rows = [
        {"From": a, "To": b, **dict(zip(("dX", "dY", "dZ"), vector.tolist(), strict=True))}
        for a in ends
        for b in ("RD1", "RD2", "RD4")
        for vector in [to_geocentric(rover.truth[b], 1650) - to_geocentric(ends[a], 1650)]
    ]
    control = [{"name": name, "north": z.real, "east": z.imag, "height": 1650} for name, z in ends.items()]
    files = rover.files("[adjustment]\nheights = false") | {"control.csv": as_csv(control), "static.csv": as_csv(rows)}
    result = compute_texts(files)
    assert result.status == "passed" and worst_miss(result, rover.truth) < 0.001


@pytest.mark.parametrize(
    ("files", "code"),
    [
        (job() | {"job.toml": ""}, "setting-needed"),
        (job(sX=0.004, sY=0.003, sZ=0.002, rXY=1.5), "bad-record"),
        (job() | {"control.csv": "name,north,east\nQ,9846400,243700\n"}, "too-little-control"),
    ],
)
def test_refusals_cite_the_baseline(files, code):
    with pytest.raises(pima.Refusal) as caught:
        compute_texts(files)
    assert (caught.value.findings[0].code, caught.value.findings[0].source) == (code, "vectors.csv:2")


def test_starnets_listing():
    listing = shared("data/gnss/starnet_gnss.lst").read_text(encoding="latin-1").partition("Adjusted Coordinates")[2]
    files = {"a.dat": shared("data/gnss/starnet_gnss.dat").read_bytes()}
    result = compute_texts(files | {"job.toml": 'crs = "EPSG:2953"\n[units]\ndistance = "metre"'})
    points = result.coordinates
    for name, *found in zip(points.name, points.north, points.east, points.height, strict=True):
        listed = re.search(rf"^{name} +(\S+) +(\S+) +(\S+)", listing, re.MULTILINE).groups()
        assert found == pytest.approx(np.array(listed, float), abs=0.0002)
    assert (result.statistics[0].redundancy, result.statistics[0].square_sum) == (27, pytest.approx(40.85, abs=0.01))


def test_a_real_static_network():
    result = compute_texts({"a.asc": shared("data/gnss/tbc_static.asc").read_bytes(), "job.toml": 'crs = "EPSG:7855"'})
    assert (result.statistics[0].redundancy, result.statistics[0].square_sum) == (63, pytest.approx(101.56, abs=0.01))
    assert (result.status, len(result.loops)) == ("unchecked", 21) and finding(result, "free-network")
