"""Jobs whose datum or shape could let a wrong result pass. Observations are made from the true places."""

import cmath
import math
from itertools import pairwise

import pytest

import pima
from support import codes, compute_texts, finding, worst_miss

LINK = {
    "R1": 4000 + 800j,
    "A": 5000 + 1000j,
    "T1": 5100 + 1200j,
    "T2": 4950 + 1400j,
    "B": 5080 + 1650j,
    "R2": 6000 + 2000j,
}
LOOP = {"R1": 4000 + 800j, "A": 5000 + 1000j, "T1": 5100 + 1200j, "T2": 4950 + 1400j, "T3": 5250 + 1450j}


def job(truth, walk, control, settings="", stretch=0.0):
    """Angles at each inner point of the walk, and lengths to all but the reference objects."""
    names = walk.split()
    rows = ["station,backsight,target,angle_degree,distance"]
    for (back, at), (_, on) in pairwise(pairwise(names)):
        angle = math.degrees(cmath.phase((truth[on] - truth[at]) / (truth[back] - truth[at]))) % 360
        length = "" if on.startswith("R") else f"{abs(truth[on] - truth[at]) + stretch:.5f}"
        rows.append(f"{at},{back},{on},{angle:.8f},{length}")
    listed = {name: truth[name] for name in control.split()} if isinstance(control, str) else control
    points = "".join(f"{name},{place.real},{place.imag}\n" for name, place in listed.items())
    return {"book.csv": "\n".join(rows), "control.csv": f"name,north,east\n{points}", "job.toml": settings}


def link(settings="", **moved):
    return job(LINK, "R1 A T1 T2 B R2", {name: LINK[name] for name in ("R1", "A", "B", "R2")} | moved, settings)


def shapes(result):
    return [verdict.traverse.shape.value for verdict in result.traverses]


def test_a_loop_from_one_point_says_what_it_cannot_check():
    result = compute_texts(job(LOOP, "R1 A T1 T2 T3 A R1", "R1 A"))
    assert "scale or orientation" in finding(result, "datum-unchecked").message
    assert "datum-unchecked" not in codes(compute_texts(link()))


@pytest.mark.parametrize("settings", ["", '[traverse]\nroutes = [["A", "T1", "T2", "T3", "T1"]]'])
def test_a_loop_at_the_end_of_a_tie_leg_is_closed(settings):
    result = compute_texts(job(LOOP, "R1 A T1 T2 T3 T1 T2", "R1 A", settings))
    assert shapes(result) == ["open", "loop"]
    assert abs(result.traverses[1].traverse.misclosure) < 1e-4


def test_a_traverse_closes_on_points_that_the_vectors_alone_fix():
    files = job(LINK, "R1 A T1 T2 B R2", "R1")
    vectors = {name: LINK[name] - LINK["R1"] + 0.02j * (name == "B") for name in ("A", "B", "R2")}
    rows = "".join(f"R1,{name},{line.real},{line.imag}\n" for name, line in vectors.items())
    result = compute_texts(files | {"gnss.csv": f"station,target,delta_north,delta_east\n{rows}"})
    assert shapes(result) == ["link"]
    assert abs(result.traverses[0].traverse.misclosure) == pytest.approx(0.02, abs=0.003)


def test_crandall_fails_a_nearly_straight_traverse_that_it_would_distort():
    truth = {"R1": 0j, "A": 1000j, "T1": 0.3 + 1200j, "T2": 0.1 + 1400j, "B": 1600j, "R2": 2600j}
    control = {name: truth[name] + 0.02 * (name in ("B", "R2")) for name in ("R1", "A", "B", "R2")}
    for method, unsuitable in (("crandall", True), ("bowditch", False)):
        result = compute_texts(job(truth, "R1 A T1 T2 B R2", control, f'[adjustment]\nmethod = "{method}"'))
        assert ("rule-unsuitable" in codes(result)) == unsuitable


def test_a_rule_cannot_solve_for_the_scale():
    with pytest.raises(pima.Refusal, match="only least squares"):
        compute_texts(link('[adjustment]\nmethod = "bowditch"\nscale_unknown = true'))


@pytest.mark.parametrize("datum", ["free", "minimal"])
def test_control_that_is_not_held_is_still_compared(datum):
    settings = f'[adjustment]\ndatum = "{datum}"'
    assert worst_miss(compute_texts(link(settings)), {name: LINK[name] for name in ("T1", "T2")}) < 1e-3
    assert finding(compute_texts(link(settings, B=LINK["B"] + 5j)), "datum-shifts").severity == "warning"


def test_a_free_datum_keeps_the_controls_heights_for_sea_level():
    files = job({name: place + 9_800_000 + 250_000j for name, place in LINK.items()}, "R1 A T1 T2 B R2", "R1 A B R2")
    files["control.csv"] = files["control.csv"].replace("\n", ",1700\n").replace("east,1700", "east,height")
    result = compute_texts(files | {"job.toml": 'crs = "arc1960-utm-37s"\n[adjustment]\ndatum = "free"'})
    lengths = result.survey.observations
    assert lengths.sea_level.min() == pytest.approx(-lengths.measured.max() * 1700 / 6.37e6, rel=0.01)


@pytest.mark.parametrize(("bearing", "status"), [("191 18 36", "passed"), ("191 28 36", "failed")])
def test_a_datum_bearing_between_control_points_is_only_compared(bearing, status):
    result = compute_texts(link(f'[[fixed_bearing]]\nstation = "A"\ntarget = "R1"\nbearing = "{bearing}"'))
    assert (result.status, result.suspects) == (status, ())


@pytest.mark.parametrize(("wrong", "slip"), [(4010 + 800j, ""), (800 + 4000j, "axes-swapped")])
def test_a_mistyped_reference_object_is_among_the_suspects(wrong, slip):
    suspects = compute_texts(link(R1=wrong)).suspects
    assert ("control", "R1", slip) in {(own.kind, own.station, own.slip) for own in suspects}


def test_routes_may_share_a_leg_under_a_rule():
    files = job(LINK, "R1 A T1 T2 B R2", "R1 A B R2", stretch=0.004)
    spur = job(LINK | {"T3": 5250 + 1450j}, "A T1 T3 B R2", "A")["book.csv"]
    settings = '[adjustment]\nmethod = "bowditch"\n[traverse]\nroutes = [["A","T1","T2","B"], ["A","T1","T3","B"]]'
    assert compute_texts(files | {"spur.csv": spur, "job.toml": settings}).status == "passed"


def test_feet_in_the_headings_settle_a_cassini_jobs_unit():
    files = link('crs = "cassini-37"')
    files["control.csv"] = files["control.csv"].replace("north,east", "north_ft,east_ft")
    files["book.csv"] = files["book.csv"].replace("distance", "distance_ft")
    assert compute_texts(files).status == "passed"


def test_a_conversion_asks_for_the_grid_of_a_job_that_is_not_on_utm():
    pairs = "name,cassini_north_m,cassini_east_m,utm_north,utm_east\nC1,0,0,9900000,277000\nC2,9000,0,9909000,277000\n"
    with pytest.raises(pima.Refusal, match="which grid"):
        compute_texts(link() | {"cassini.csv": pairs})
