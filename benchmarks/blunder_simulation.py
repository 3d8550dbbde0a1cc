"""Seeded simulation of the blunder search: false alarms, detection, and the explanation of planted slips.

python benchmarks/blunder_simulation.py [JOBS]      JOBS is the number of clean jobs of each shape, 1,000 by default
"""

import math
import sys
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import synthetic
from pima.model.findings import Refusal
from pima.read.job.assemble import read_job
from pima.read.job.folder import Folder
from pima.read.toolkit.source import Source
from pima.stages import compute_job

SHAPES = {
    "single traverse": lambda seed: synthetic.traverse(7, seed),
    "junction traverses": lambda seed: synthetic.junction(4, seed),
    "network of 16": lambda seed: synthetic.grid(4, seed=seed),
    "network of 100": lambda seed: synthetic.grid(10, seed=seed),
    "network of 900": lambda seed: synthetic.grid(30, seed=seed),
}


def compute(files):
    sources = {name: Source(name, text.encode()) for name, text in files.items()}
    return compute_job(read_job(Folder("simulated", sources.pop("job.toml"), tuple(sources.values()))))


def clean(shape, seed):
    """Whether the job has a suspect, and the share of its 95 % ellipses that hold the true point."""
    survey = SHAPES[shape](seed)
    result = compute(survey.files())
    points = result.coordinates.take(result.coordinates.role == "adjusted")
    miss = (np.array([survey.truth[name] for name in points.name]) - points.places) * np.exp(-1j * points.bearing)
    inside = np.hypot(miss.real / points.major, miss.imag / points.minor) <= result.statistics[0].ellipse_multiplier
    return bool(result.suspects), float(inside.mean())


def well_checked(survey, count=1, kinds=("direction", "distance")):
    """Observations with a redundancy number of 0.25 or more, as (field-book row, kind, sd)."""
    result = compute(survey.files())
    own = result.survey.observations
    names = np.array(["direction" if kind == 0 else "distance" for kind in own.kind])
    rows = np.flatnonzero((result.residuals.redundancy >= 0.25) & np.isin(names, kinds))
    chosen = survey.rng.choice(rows, min(count, len(rows)), replace=False)
    return [(int(own.sighting[row]), str(names[row]), float(own.sd[row])) for row in chosen]


def shift(survey, row, kind, error):
    value = survey.rows[row][kind] + (math.degrees(error) if kind == "direction" else error)
    survey.rows[row][kind] = value % 360 if kind == "direction" else abs(value)


def names(suspects, row, kind):
    return any(suspect.source == f"fieldbook.csv:{row + 2}" and suspect.kind == kind for suspect in suspects)


def planted(shape, seed, count=1):
    """Half the blunders are of 15 to 30 sigma, and the rest up to 30,000. Whether all are named (one: first)."""
    survey = SHAPES[shape](seed)
    blunders = well_checked(survey, count)
    for row, kind, sd in blunders:
        size = 15 * (2 if survey.rng.random() < 0.5 else 2000) ** survey.rng.random()
        shift(survey, row, kind, size * sd * survey.rng.choice([-1, 1]))
    suspects = compute(survey.files()).suspects
    listed = [suspect for suspect in suspects if count > 1 or suspect.group == 1]
    return all(names(listed, row, kind) for row, kind, _ in blunders)


def _change_digits(survey, swap):
    ((row, kind, sd),) = well_checked(survey, kinds=["distance"])
    text = f"{survey.rows[row][kind]:.3f}"
    digits = [k for k, character in enumerate(text) if character != "."]
    while True:
        place, changed = int(survey.rng.integers(len(digits) - 1)), list(text)
        a, b = digits[place], digits[place + 1]
        changed[a], changed[b] = (text[b], text[a]) if swap else (str(survey.rng.integers(10)), text[b])
        if abs((value := float("".join(changed))) - float(text)) > 15 * sd and value > 1:
            survey.rows[row][kind] = value
            return survey.files()


def _turn(survey, degrees):
    ((row, kind, _),) = well_checked(survey, kinds=["direction"])
    shift(survey, row, kind, math.radians(degrees))
    return survey.files()


def _feet(survey):
    ((row, kind, _),) = well_checked(survey, kinds=["distance"])
    survey.rows[row][kind] /= 0.3048
    return survey.files()


def _wrong_target(survey):
    ((row, _, _),) = well_checked(survey)
    own = survey.rows[row]
    others = [name for name in survey.truth if name not in (own["station"], own["target"])]
    others.sort(key=lambda name: abs(survey.truth[name] - survey.truth[own["station"]]))
    own["target"] = others[survey.rng.integers(8)]
    return survey.files()


def _swap_axes(survey):
    name = survey.control[survey.rng.integers(len(survey.control))]
    survey.truth[name] = 1j * survey.truth[name].conjugate()
    return survey.files()


def _with_heights(survey):
    heights = {name: 100 + survey.rng.uniform(-8, 8) for name in survey.truth}
    for row in survey.rows:
        level, rise = row.pop("distance"), heights[row["target"]] - heights[row["station"]] + 1.8 - 1.5
        zenith = math.atan2(level, rise) + 0.87 * level / (2 * 6.371e6) + survey.rng.normal() * 3 * synthetic.ARCSEC
        row |= {"zenith": math.degrees(zenith), "slope_distance": math.hypot(level, rise)}
        row |= {"instrument_height": 1.5, "target_height": 1.8}


def _instrument_height(survey):
    _with_heights(survey)
    station, height = survey.rng.choice(list(survey.truth)), float(survey.rng.choice([0.15, 1.05, 1.35, 1.65]))
    for row in survey.rows:
        row |= {"instrument_height": height} if row["station"] == station else {}
    return survey.files()


def _target_height(survey):
    _with_heights(survey)
    survey.rows[survey.rng.integers(len(survey.rows))]["target_height"] = float(
        survey.rng.choice([1.3, 1.6, 2.0, 2.15])
    )
    return survey.files()


def _all_distances(survey, constant=0.0, ppm=0.0):
    for row in survey.rows:
        row["distance"] += constant + ppm * 1e-6 * row["distance"]
    return survey.files()


def _sign(survey):
    return survey.rng.choice([-1, 1])


# Each planted slip, and the explanations that count as right for it.
SLIPS = {
    "swapped digits": (lambda s: _change_digits(s, swap=True), {"swapped-digits"}),
    "misread digit": (lambda s: _change_digits(s, swap=False), {"misread-digit"}),
    "whole minutes": (lambda s: _turn(s, _sign(s) * s.rng.choice([1, 2, 5, 10]) / 60), {"whole-minutes"}),
    "whole degrees": (lambda s: _turn(s, _sign(s) * s.rng.choice([1, 2, 5, 10, 100])), {"whole-degrees"}),
    "face right as left": (lambda s: _turn(s, 180), {"face"}),
    "feet for metres": (_feet, {"feet"}),
    "all in feet": (lambda s: _all_distances(s, ppm=1e6 / 0.3048 - 1e6), {"feet"}),
    "wrong target name": (_wrong_target, {"wrong-target"}),
    "axes swapped": (_swap_axes, {"axes-swapped"}),
    "target height": (_target_height, {"target-height"}),
    "instrument height": (_instrument_height, {"instrument-height"}),
    "prism constant": (
        lambda s: _all_distances(s, constant=_sign(s) * s.rng.choice([0.0175, 0.03, 0.0344])),
        {"prism"},
    ),
    "scale factor": (lambda s: _all_distances(s, ppm=_sign(s) * s.rng.choice([267, 331, 400])), {"scale"}),
}


def slip(name, seed):
    """(explained rightly, explained wrongly), going by the first suspect."""
    plant, right = SLIPS[name]
    try:
        suspects = compute(plant(synthetic.grid(5, seed=seed))).suspects
    except Refusal:
        return False, False
    offered = suspects[0].slip if suspects else ""
    return offered in right, bool(offered) and offered not in right


def shares(pool, trial, name, jobs, *more):
    outcomes = pool.map(trial, [name] * jobs, range(jobs), *([value] * jobs for value in more), chunksize=10)
    return 100 * np.mean(list(outcomes), axis=0)


if __name__ == "__main__":
    jobs = int(sys.argv[1]) if sys.argv[1:] else 1000
    with ProcessPoolExecutor() as pool:
        for shape in SHAPES:
            alarms, inside = shares(pool, clean, shape, jobs)
            print(f"{jobs} clean, {shape:20}{alarms:5.1f} % with a suspect,{inside:5.1f} % in the ellipse", flush=True)
        some = jobs * 3 // 10
        for shape in list(SHAPES)[:4]:
            print(f"{some} with one blunder, {shape:20}{shares(pool, planted, shape, some):6.1f} % named first")
        found = shares(pool, planted, "network of 100", some, 3)
        print(f"{some} with three blunders, network of 100 {found:5.1f} % all found", flush=True)
        for name in SLIPS:
            right, wrong = shares(pool, slip, name, jobs // 10)
            print(f"{jobs // 10} with {name:20} {right:5.1f} % rightly explained, {wrong:4.1f} % wrongly", flush=True)
