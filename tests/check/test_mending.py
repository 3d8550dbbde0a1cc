"""The correction that comes with an explained slip gives the true coordinates."""

import numpy as np
import pytest

import blunder_simulation as simulation
import levels
import pima
import sites
import synthetic
from support import compute_texts, edited, fixture_texts, places, with_job_lines, worst_miss


def mended(files):
    slipped = compute_texts(files)
    assert slipped.suspects[0].correction.count("\nwas = ") == slipped.suspects[0].correction.count("[[correct]]") > 0
    return compute_texts(with_job_lines(files, slipped.suspects[0].correction))


def assert_same(result, true, tolerance=1e-3):
    assert (result.suspects, result.status) == ((), true.status)
    assert worst_miss(result, {name: z for name, z in places(true).items() if z == z}) < tolerance
    assert levels.heights(result) == pytest.approx(levels.heights(true), abs=tolerance, nan_ok=True)


@pytest.mark.parametrize(
    "name",
    [
        *("swapped digits", "misread digit", "whole minutes", "whole degrees", "face right as left"),
        *("feet for metres", "wrong target name", "target height", "instrument height"),
    ],
)
def test_a_planted_slip_is_put_right(name):
    survey = synthetic.grid(5, seed=1)
    truth = dict(survey.truth)
    result = mended(simulation.SLIPS[name][0](survey))
    assert result.suspects == () and worst_miss(result, truth) < 0.01


def test_the_review_shows_the_correction_before_the_exclusion(tmp_path):
    pima.write(compute_texts(edited(fixture_texts(), "fieldbook.csv", "1573.15", "1753.15")), tmp_path, formats="html")
    review = (tmp_path / "review.html").read_text(encoding="utf-8")
    assert review.index("[[correct]]") < review.index("1573.15 ft&#34;") < review.index("[[exclude]]")


@pytest.mark.parametrize("slip", ["distance", "target", "zenith", "target_height"])
def test_both_faces_are_put_right(slip):
    site = sites.junction(sites.Site(with_heights=True))
    site.rows = [
        own
        for row in site.rows
        for own in (
            row | {"face": "L"},
            row | {"face": "R", "direction": (row["direction"] + 180) % 360} | _other_face(row),
        )
    ]
    true = compute_texts(site.files())
    pair = [row for row in site.rows if "zenith" in row][4:6]
    for row, sense in zip(pair, (1, -1), strict=True):
        row |= {
            "distance": {"slope_distance": row["slope_distance"] + 30},
            "target": {"target": next(name for name in site.places if name not in (row["station"], row["target"]))},
            "zenith": {"zenith": row["zenith"] + 3 * sense},
            "target_height": {"target_height": 2.4},
        }[slip]
    suspect = next(own for own in compute_texts(site.files()).suspects if own.correction)
    assert_same(compute_texts(with_job_lines(site.files(), suspect.correction)), true)


def _other_face(row):
    return {"zenith": 360 - row["zenith"]} if "zenith" in row else {}


@pytest.mark.parametrize("slip", [{"target": "B2"}, {"antenna": 2.5}])
def test_an_rtk_visit_is_put_right(slip):
    site = sites.rtk_visited_twice(sites.Site(with_heights=True)).visit("B1 B2")
    true = compute_texts(site.files())
    site.rows[-2] |= slip | {"rtk_height": site.rows[-2]["rtk_height"] - slip.get("antenna", 2) + 2}
    assert_same(mended(site.files()), true)


@pytest.mark.parametrize(("old", "new"), [("1.728", "1.278"), ("0.914", "0.194")])
def test_a_staff_reading_is_put_right(old, new):
    book = "Point,BS,FS\nBM1,1.500,\nA,1.728,0.900\nB,1.305,0.914\nBM2,,1.519\n"
    again = "Point,BS,FS\nBM1,1.611,\nA,1.850,1.011\nB,1.422,1.036\nBM2,,1.636\n"
    files = {"levels.csv": book.replace(old, new), "again.csv": again, "control.csv": levels.CONTROL}
    files = {name: text.replace("\nA,", "\nTBM1,").replace("\nB,", "\nTBM2,") for name, text in files.items()}
    found = levels.heights(mended(files))
    np.testing.assert_allclose([found["TBM1"], found["TBM2"]], [100.6, 101.414], atol=1e-6)
