import re

import numpy as np
import pytest
from lxml import etree

import blunder_simulation as simulation
import pima
import synthetic
from support import (
    codes,
    compute_texts,
    edited,
    finding,
    fixture_texts,
    places,
    results_json,
    with_job_lines,
    worst_miss,
)

BOOK, CONTROL = "fieldbook.csv", "control.csv"
ROWS = [line.split(",") for line in fixture_texts()[BOOK].splitlines()]


def with_cell(line, column, text):
    rows = [list(row) for row in ROWS]
    rows[line - 1][column] = text
    return fixture_texts() | {BOOK: "\n".join(map(",".join, rows))}


def listed(result):
    assert result.status == "failed"
    return {(suspect.kind, suspect.source) for suspect in result.suspects}


def test_swapped_digits_are_named_explained_and_can_be_excluded(tmp_path):
    files = edited(fixture_texts(), BOOK, "1573.15", "1753.15")
    result = compute_texts(files)
    (suspect,) = results_json(result, tmp_path)["suspects"]
    assert suspect["explanation"].startswith("Distance K7–K8 (fieldbook.csv line 8, page 2) is about 54.")
    assert float(re.search(r"m \((\S+) ft\) too long", suspect["explanation"])[1]) == pytest.approx(180, abs=0.7)
    assert "1573.15 would fit, so two digits may be swapped. Check the field book" in suspect["explanation"]
    assert suspect["estimated_error"] == pytest.approx(180 * 0.3048, abs=0.2)
    assert "parallel to K7–K8" in finding(result, "traverse-clue").message
    assert not result.survey.observations.idle.any()

    without = compute_texts(with_job_lines(files, suspect["job_lines"]))
    (what_if,) = result.what_ifs
    assert without.suspects == ()
    assert abs(without.coordinates.north[what_if.points] - what_if.coordinates[:, 0]).max() < 0.001
    (excluded,) = [own for own in results_json(without, tmp_path)["observations"] if own["excluded"]]
    assert excluded["residual"] == pytest.approx(-suspect["estimated_error"], abs=0.001)
    pima.write(without, tmp_path, formats="html")
    assert "Does not fit the other observations" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_failed_job_says_so_in_its_landxml_and_first_in_its_report(tmp_path):
    pima.write(compute_texts(with_cell(8, 3, "1583.15")), tmp_path, formats="html,landxml")
    assert etree.parse(tmp_path / "adjusted.xml").xpath("string(//*[@label='status']/@value)") == "failed"
    body = (tmp_path / "report.html").read_text(encoding="utf-8").partition("<body")[2]
    assert body.index(">failed<") < body.index("<section")


@pytest.mark.parametrize("feet", [10, 330])
@pytest.mark.parametrize("line", [number for number, row in enumerate(ROWS, 1) if number > 1 and row[3]])
def test_a_slip_in_any_distance_of_the_manuals_traverse(line, feet):
    result = compute_texts(with_cell(line, 3, f"{float(ROWS[line - 1][3]) + feet:.2f}"))
    assert ("distance", f"{BOOK}:{line}") in listed(result)


@pytest.mark.parametrize("degrees", [1, 180])
@pytest.mark.parametrize("line", range(2, len(ROWS) + 1))
def test_a_slip_in_any_direction_of_the_manuals_traverse(line, degrees):
    whole, rest = ROWS[line - 1][2].split(" ", 1)
    result = compute_texts(with_cell(line, 2, f"{(int(whole) + degrees) % 360} {rest}"))
    assert ("direction", f"{BOOK}:{line}") in listed(result)


@pytest.mark.parametrize("slip", ["north", "east", "swapped"])
@pytest.mark.parametrize("line", [2, 3, 4])
def test_a_slip_in_any_control_point_of_the_manuals_traverse(line, slip):
    name, north, east = fixture_texts()[CONTROL].splitlines()[line - 1].split(",")
    wrong = {"north": (float(north) + 10, east), "east": (north, float(east) - 1000), "swapped": (east, north)}[slip]
    result = compute_texts(edited(fixture_texts(), CONTROL, f"{name},{north},{east}", f"{name},{wrong[0]},{wrong[1]}"))
    assert ("control", f"{CONTROL}:{line}") in listed(result)


def test_candidates_that_cannot_be_told_apart_are_all_listed_with_what_would_decide():
    result = compute_texts(with_cell(8, 2, "53 07 38"))
    assert [(s.source, s.group) for s in sorted(result.suspects, key=lambda s: s.source)] == [
        (f"{BOOK}:7", 1),
        (f"{BOOK}:8", 1),
    ]
    assert "round at K7 again would decide" in finding(result, "suspect").remedy
    assert "runs meet at K7" in finding(result, "traverse-clue").message


def test_disturbed_control_is_told_from_bad_field_work():
    survey = synthetic.grid(6)
    survey.truth["P6"] += 0.05 + 0.04j
    result = compute_texts(survey.files())
    assert [(suspect.kind, suspect.station) for suspect in result.suspects] == [("control", "P6")]
    assert result.control_tests[0].ratio > result.control_tests[0].limit
    assert compute_texts(with_job_lines(survey.files(), result.suspects[0].job_lines)).status == "passed"


def test_the_control_test_equals_that_from_a_minimally_constrained_adjustment():
    files = synthetic.grid(4, seed=1).files()
    held, minimal = compute_texts(files), compute_texts(with_job_lines(files, '[adjustment]\ndatum = "minimal"'))
    (test,), free = held.control_tests, minimal.statistics[0]
    assert (test.constraints, test.free_redundancy) == (5, free.redundancy)
    expected = (held.statistics[0].square_sum - free.square_sum) / 5 / free.variance_factor
    assert test.ratio == pytest.approx(expected, rel=1e-3)


def test_precisions_stated_too_well_fail_the_job_but_name_no_blunder():
    result = compute_texts(synthetic.grid(7, noise=3).files())
    assert (result.status, result.suspects) == ("failed", ())
    assert re.search(r"worst observation is the \w+ P\d+–P\d+", finding(result, "worst-residual").message)


def test_an_error_of_the_detectable_size_has_the_stated_effect():
    survey = synthetic.grid(4, noise=0)
    clean = compute_texts(survey.files())
    row = int(np.flatnonzero(clean.survey.observations.kind == 4)[9])
    booked = survey.rows[clean.survey.observations.sighting[row]]
    booked["distance"] += clean.residuals.detectable[row]
    result = compute_texts(survey.files())
    ends = booked["station"], booked["target"]
    moved = abs(places(result)[ends[1]] - places(result)[ends[0]]) - abs(survey.truth[ends[1]] - survey.truth[ends[0]])
    assert moved == pytest.approx(clean.residuals.effect[row], rel=1e-3)
    # For 156 tests at 4 % in all the limit is 3.66, and 80 % power adds 0.84.
    assert abs(result.residuals.standardised[row]) == pytest.approx(4.5, abs=0.1)


def test_what_nothing_checks_is_named():
    spur = "TWIGA,S1,10 00 00,100,4\nS1,TWIGA,0 00 00,,4\nS1,S2,90 00 00,100,4\n"
    result = compute_texts(fixture_texts() | {BOOK: fixture_texts()[BOOK] + spur})
    assert "move S1 unseen" in finding(result, "points-unchecked").message
    assert "S2" in finding(result, "detail-unchecked").message


def test_gross_errors_in_a_large_network_leave_the_coordinates_sound():
    survey = synthetic.grid(34)
    planted = {100: ("direction", 180), 2500: ("distance", 100), 4000: ("direction", 1 / 60), 5000: ("distance", 0.06)}
    for row, (kind, size) in planted.items():
        survey.rows[row][kind] = (survey.rows[row][kind] + size) % (360 if kind == "direction" else 1e9)
    result = compute_texts(survey.files())
    assert listed(result) == {(kind, f"{BOOK}:{row + 2}") for row, (kind, _) in planted.items()}
    assert "suspects-left-out" in codes(result)
    assert worst_miss(result, survey.truth) < 0.02


def test_nonsense_is_refused_and_not_computed():
    survey = synthetic.grid(9)
    for row in survey.rows:
        row["direction"], row["distance"] = survey.rng.uniform(0, 360), survey.rng.uniform(1, 3000)
    with pytest.raises(pima.Refusal, match=r"line \d+: The adjustment does not converge"):
        compute_texts(survey.files())


@pytest.mark.parametrize("shape", list(simulation.SHAPES)[:3])
def test_clean_jobs_seldom_have_a_suspect(shape):
    alarms, inside = np.mean([simulation.clean(shape, seed) for seed in range(40)], axis=0)
    assert alarms <= 0.125
    assert inside > 0.88


@pytest.mark.parametrize("shape", list(simulation.SHAPES)[:4])
def test_a_planted_blunder_is_named_first(shape):
    assert all(simulation.planted(shape, seed) for seed in range(4))


def test_three_blunders_are_all_found():
    assert all(simulation.planted("network of 100", seed, 3) for seed in range(3))


@pytest.mark.parametrize("name", simulation.SLIPS)
def test_a_planted_slip_is_explained(name):
    right, wrong = np.sum([simulation.slip(name, seed) for seed in range(3)], axis=0)
    assert (right >= 2, wrong) == (True, 0)


def test_a_constant_error_within_the_precision_warns_and_does_not_fail():
    survey = synthetic.grid(12, seed=3)
    for row in survey.rows:
        row["distance"] += 0.001
    result = compute_texts(survey.files())
    assert (result.status, result.suspects) == ("passed", ())
    assert "mm too long" in finding(result, "slight-constant").message
