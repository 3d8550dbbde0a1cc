"""Networks of every shape: provisional coordinates, datum, weights, and the sparse inverse against a dense one."""

import cmath
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import synthetic
from pima.adjust.adjustment import adjust_on_grid
from pima.adjust.start.find import find_start
from pima.model.angles import ARCSEC
from pima.model.observations import Kind
from pima.reduce.survey import reduce_job
from support import compute_texts, edited, finding, places, with_job_lines, worst_miss

SPOTS = {
    "A": 0j,
    "B": 1000 + 50j,
    "C": 400 + 900j,
    "D": -300 + 600j,
    "P": 450 + 300j,
    "Q": 700 - 400j,
    "R": 1200 + 700j,
}
FREE = '[adjustment]\ndatum = "free"'


def figure(control, rays=(), lengths=()):
    survey = synthetic.Survey(dict(SPOTS), list(control), np.random.default_rng(1), noise=0)
    for station, *targets in rays:
        survey.occupy(station, targets, rays_only=targets)
    survey.rows += [{"station": a, "target": b, "distance": abs(SPOTS[b] - SPOTS[a])} for a, b in lengths]
    return survey.files()


CONSTRUCTIONS = {
    "intersection": ("AB", ["ABP", "BAP"], [], "P"),
    "side intersection": ("AB", ["ABP", "PAB"], [], "P"),
    "resection": ("ABC", ["PABC"], [], "P"),
    "trilateration": ("ABC", [], ["PA", "PB", "PC"], "P"),
    "free station": ("AB", ["PAB"], ["PA", "PB"], "P"),
    "Hansen's problem": ("AB", ["PABQ", "QABP"], [], "PQ"),
    "ray and distance": ("ABC", ["ABP"], ["BP", "CP"], "P"),
    "braced lengths": ("ABC", [], ["PQ", "PR", "QR", "PA", "QA", "RA", "PB", "QB", "RB", "PC", "RC"], "PQR"),
    "chain of free stations": ("AD", ["PABC", "RBCD"], ["PA", "PB", "PC", "RB", "RC", "RD"], "PRBC"),
    "hinge and one ray": ("ABD", ["PAQ", "DBQ"], ["PA", "PQ", "BQ"], "PQ"),
}


@pytest.mark.parametrize("name", CONSTRUCTIONS)
def test_provisional_coordinates_are_found(name):
    control, rays, lengths, wanted = CONSTRUCTIONS[name]
    assert worst_miss(compute_texts(figure(control, rays, lengths)), {point: SPOTS[point] for point in wanted}) < 1e-4


@pytest.mark.parametrize(
    ("rays", "lengths", "reason"),
    [
        (["ABPQ", "BAP"], [], "one ray only"),
        (["ABP", "BAP"], ["AQ", "BQ"], "two places"),
        (["ABP", "BAP"], ["AQ"], "one distance"),
    ],
)
def test_an_undetermined_point_is_named_and_the_rest_adjusted(rays, lengths, reason):
    result = compute_texts(figure("AB", rays, lengths))
    assert worst_miss(result, {"P": SPOTS["P"]}) < 1e-4
    assert finding(result, "undetermined").message.startswith("Q ")
    assert reason in finding(result, "undetermined").message


def test_a_starting_value_does_not_make_a_point_determined():
    files = figure("AB", ["ABPQ", "BAP"])
    files["control.csv"] = "name,north,east,fix\nA,0,0,yes\nB,1000,50,yes\nQ,700,-400,no\n"
    result = compute_texts(files)
    assert cmath.isnan(places(result)["Q"])
    assert worst_miss(result, {"P": SPOTS["P"]}) < 1e-4


def test_a_station_on_the_danger_circle_is_undetermined():
    truth = {name: cmath.rect(500, turn) for name, turn in zip("ABCP", (0, 1, 2, 4), strict=True)} | {"Q": 100j}
    survey = synthetic.Survey(truth, list("ABC"), np.random.default_rng(0), noise=0)
    survey.occupy("A", ["B", "Q"])
    survey.occupy("P", list("ABC"), rays_only="ABC")
    assert cmath.isnan(places(compute_texts(survey.files()))["P"])


def test_trilateration_in_space():
    marks = {"A": (0, 0, 10), "B": (100, 0, 40), "C": (0, 120, 0), "D": (90, 110, 80), "P": (40, 50, 60)}
    rows = [{"station": "P", "target": name, "slope_distance": math.dist(marks["P"], marks[name])} for name in "ABCD"]
    control = [dict(zip(("name", "north", "east", "height"), (name, *marks[name]), strict=True)) for name in "ABCD"]
    points = compute_texts({"book.csv": synthetic.as_csv(rows), "control.csv": synthetic.as_csv(control)}).coordinates
    assert (points.north[0], points.east[0], points.height[0]) == pytest.approx(marks["P"], abs=1e-5)


def test_no_control_gives_a_free_network_that_says_so():
    survey = synthetic.grid(4, noise=0)
    survey.control = []
    result = compute_texts(survey.files())
    found = places(result)
    assert "local origin" in finding(result, "free-network").message
    assert abs(found["P16"] - found["P1"]) == pytest.approx(abs(survey.truth["P16"] - survey.truth["P1"]), abs=1e-5)


@pytest.mark.parametrize(("datum", "defect"), [("free", 3), ("minimal", 1)])
def test_the_datum_does_not_change_the_residuals(datum, defect):
    survey = synthetic.grid(4, seed=3)
    chosen = compute_texts(with_job_lines(survey.files(), f'[adjustment]\ndatum = "{datum}"'))
    shifts = np.array([places(chosen)[name] - survey.truth[name] for name in survey.control])
    assert abs(shifts.sum() if datum == "free" else shifts[0]) < 1e-6
    survey.control = []
    own, other = chosen.statistics[0], compute_texts(survey.files()).statistics[0]
    assert (own.defect, own.redundancy) == (defect, other.redundancy)
    assert own.square_sum == pytest.approx(other.square_sum, rel=1e-6)


def test_a_point_can_be_fixed_in_one_component():
    survey = synthetic.grid(3, seed=2)
    a, b = survey.truth["P1"], survey.truth["P9"]
    control = f"name,north,east,fix\nP1,{a.real},{a.imag},NE\nP9,{b.real + 0.5},{b.imag},E\n"
    result = compute_texts(survey.files() | {"control.csv": control})
    assert places(result)["P9"].imag == b.imag
    assert places(result)["P9"].real == pytest.approx(b.real, abs=0.02)


def test_weighted_control_yields_to_the_observations():
    control = "name,north,east,north_sd_mm,east_sd_mm\nA,0,0,,\nB,100.03,0,20,20\n"
    book = "station,target,bearing,distance,distance_sd_mm\nA,B,0 0 0,100,10\n"
    assert places(compute_texts({"book.csv": book, "control.csv": control}))["B"] == pytest.approx(100.006, abs=1e-6)


def test_a_level_loop_shares_its_misclosure_by_length():
    book = "station,target,height_difference,level_length\nA,B,1.000,1000\nB,C,2.000,2000\nC,A,-3.008,1000\n"
    result = compute_texts({"book.csv": book, "control.csv": "name,height\nA,100\n"})
    assert result.coordinates.height == pytest.approx([100, 101.002, 103.006], abs=1e-9)
    assert (result.statistics[0].title, result.statistics[0].redundancy) == ("heights", 1)


def test_a_long_level_line_is_solved_sparsely():
    rows = "".join(f"B{k},B{k + 1},0.5\n" for k in range(2000))
    result = compute_texts(
        {"book.csv": f"station,target,height_difference\n{rows}", "control.csv": "name,height\nB0,0\nB2000,1000.2\n"}
    )
    assert result.coordinates.height[1000] == pytest.approx(500.1, abs=1e-6)


def test_the_scale_unknown_finds_a_proportional_error():
    survey = synthetic.grid(5, noise=0)
    survey.rows = [row | {"distance": row["distance"] * 1.00005} for row in survey.rows]
    result = compute_texts(with_job_lines(survey.files(), "[adjustment]\nscale_unknown = true"))
    assert result.statistics[0].scale[0] == pytest.approx(50e-6, abs=1e-8)
    assert worst_miss(result, survey.truth) < 1e-5


def test_variance_components_suggest_the_true_precisions():
    files = edited(synthetic.grid(15).files(), "job.toml", "direction_sd_arcsec = 2.0", "direction_sd_arcsec = 2.6")
    suggested = {own.kind: own.suggested_sd for own in compute_texts(files).statistics[0].components}
    assert suggested[Kind.DIRECTION] == pytest.approx(2 * ARCSEC, rel=0.08)
    assert suggested[Kind.DISTANCE] == pytest.approx(0.0024, rel=0.08)


def test_weights_follow_the_specification_the_centring_and_the_rounds():
    rows = "".join(f"A,B,{zero} 0 0,,{n}\nA,P,{zero + 30} 0 0,100,{n}\n" for n, zero in enumerate((0, 45, 90, 135), 1))
    files = {
        "book.csv": f"station,target,direction,distance,round\n{rows}",
        "control.csv": "name,north,east\nA,0,0\nB,500,0",
    }
    job = "[instrument]\ndirection_sd_arcsec = 6\ndistance_sd_mm = 2\ndistance_sd_ppm = 10\ncentring_sd_mm = 1"
    own = compute_texts(with_job_lines(files, job)).survey.observations
    centring = math.sqrt(2) * 0.001
    assert own.sd == pytest.approx(
        [math.hypot(3 * ARCSEC, centring / 500), math.hypot(3 * ARCSEC, centring / 100), math.hypot(0.003, centring)]
    )


@pytest.mark.parametrize("datum", ["control", "free"])
def test_a_side_shot_has_the_precision_it_would_have_in_the_normal_equations(datum):
    survey = synthetic.grid(3, seed=5)
    survey.truth["S"] = survey.truth["P5"] + 30 - 70j
    zero = math.degrees(cmath.phase(survey.truth["P9"] - survey.truth["P5"]))
    zero -= next(row["direction"] for row in survey.rows if (row["station"], row["target"]) == ("P5", "P9"))
    at = next(k for k, row in enumerate(survey.rows) if row["station"] == "P5")
    shot = {"station": "P5", "target": "S", "direction": (math.degrees(cmath.phase(30 - 70j)) - zero) % 360}
    survey.rows.insert(at + 1, shot | {"distance": abs(30 - 70j)})
    job = f'[adjustment]\ndatum = "{datum}"'
    radiated = compute_texts(with_job_lines(survey.files(), job)).coordinates
    # Occupying it, with a lone direction, puts it in the network without adding anything.
    survey.rows.append({"station": "S", "target": "P5", "direction": 0.0})
    adjusted = compute_texts(with_job_lines(survey.files(), job)).coordinates
    row = list(radiated.name).index("S")
    assert (radiated.role[row], adjusted.role[row]) == ("side-shot", "adjusted")
    for column in ("north", "east", "major", "minor", "bearing"):
        assert getattr(radiated, column)[row] == pytest.approx(getattr(adjusted, column)[row], abs=1e-6)


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.integers(30, 220), st.sampled_from(["grid", "free", "irregular"]))
def test_the_sparse_inverse_equals_a_dense_one(seed, stations, shape):
    survey = synthetic.irregular(stations, seed) if shape == "irregular" else synthetic.grid(stations // 8, 8, seed)
    job = compute_texts(with_job_lines(survey.files(), FREE * (shape == "free"))).job
    fit = adjust_on_grid(job, find_start(job, reduce_job(job)[0])[0])[0].fits[0]
    solution = fit.solution
    design, weights = solution.normals.design.toarray(), solution.normals.weights.diagonal()
    normal, constraints = design.T @ (design * weights[:, None]), solution.datum.constraints
    bordered = np.block([[normal, constraints], [constraints.T, np.zeros((solution.datum.defect,) * 2)]])
    dense = np.pad(np.linalg.inv(bordered)[: len(normal), : len(normal)], (0, 1))
    columns = solution.network.unknowns.coordinates
    a, b = solution.network.links
    for first, second in ((a, a), (a, b)):
        expected = dense[columns[first][:, :, None], columns[second][:, None, :]]
        np.testing.assert_allclose(fit.cofactors.of_points(first, second), expected, rtol=1e-6, atol=1e-11)
    redundancy = 1 - weights * np.einsum("ij,ij->i", design @ dense[:-1, :-1], design)
    np.testing.assert_allclose(fit.reliability.redundancy, redundancy, atol=1e-7)
    assert fit.reliability.redundancy.sum() == pytest.approx(solution.redundancy, abs=1e-6)


def test_relative_precision_of_a_lone_leg_is_that_of_its_observations():
    book = "station,target,bearing,distance,bearing_sd_arcsec,distance_sd_mm\nA,P,0 0 0,500,9,50\nP,Q,90 0 0,200,1,10\n"
    result = compute_texts({"book.csv": f"{book}Q,R,0 0 0,10,1,1", "control.csv": "name,north,east\nA,0,0\n"})
    assert (result.lines.major[1], result.lines.minor[1]) == pytest.approx((0.010, 200 * ARCSEC))
    assert result.lines.ratio[1] == pytest.approx(20_000)
    assert result.status == "unchecked"
