"""Does the verdict deserve trust? Every input value is spoilt in turn, and sound jobs are counted for failures.

python benchmarks/verdict_sweep.py spoil [SEEDS]     no checked point may be wrong in a job that did not fail
python benchmarks/verdict_sweep.py sound [JOBS]      JOBS of each shape, with precisions stated and without

With --rtk, only the RTK shapes are run.
"""

import copy
import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from blunder_simulation import compute
from pima.model.findings import Refusal
from sites import SHAPES, Precision, Site

# A point is wrong when it is out by more than 0.05 m and 1 in 10,000 of a job's length, which here is under 1 km.
WRONG = 0.15
# What is added to a value: a gross slip, and one small enough to hide.
ERRORS = {
    "direction": (180, 10, 1, 1 / 60, 5 / 60),
    "zenith": (1, 5 / 60),
    "distance": (9, 1, 0.3),
    "slope_distance": (9, 1, 0.3),
    "target_height": (0.5, 0.2),
    "height_difference": (1, 0.3),
    "delta_north": (9, 0.3),
    "delta_east": (9, 0.3),
    "rtk_north": (9, 0.3),
    "rtk_east": (9, 0.3),
    "rtk_height": (1, 0.3),
    "north": (100, 1, 0.3),
    "east": (100, 1, 0.3),
    "height": (100, 1, 0.3),
}
OTHER_UNITS = {"angle": "gon", "distance": "foot", "coordinates": "foot"}


def build(shape, seed, precision=None):
    """The seed also chooses between a plane and UTM, and whether heights are observed."""
    return SHAPES[shape](Site(seed, precision or Precision(), on_grid=bool(seed & 1), with_heights=bool(seed & 2)))


def spoilings(site):
    """(what, changes) for every value of the inputs. A change is (table, row, column, new value)."""
    rng, names = site.rng, list(site.places)

    def other(*taken):
        return str(rng.choice([name for name in names if name not in taken] + ["Z9"]))

    for table in ("rows", "control"):
        for k, row in enumerate(getattr(site, table)):
            for key in (key for key in row if key in ERRORS):
                yield key, [(table, k, key, row[key] + rng.choice(ERRORS[key]))]
            for key in (key for key in row if key in ("target", "name")):
                yield f"{key} renamed", [(table, k, key, other(row[key], row.get("station")))]
            if "north" in row:
                yield "axes of one point", [(table, k, "north", row["east"]), (table, k, "east", row["north"])]
    for station in dict.fromkeys(row["station"] for row in site.rows):
        setup = [k for k, row in enumerate(site.rows) if row["station"] == station]
        renamed = other(station, *(site.rows[k]["target"] for k in setup))
        yield "station renamed", [("rows", k, "station", renamed) for k in setup]
        if lifted := [k for k in setup if "instrument_height" in site.rows[k]]:
            yield "instrument height", [("rows", k, "instrument_height", 1.15) for k in lifted]
        for key in ("rtk_north", "rtk_height"):
            if moved := [k for k in setup if key in site.rows[k]]:
                shift = rng.choice(ERRORS[key])
                yield "base moved", [("rows", k, key, site.rows[k][key] + shift) for k in moved]
    for key, unit in OTHER_UNITS.items():
        yield f"unit of {key}", [("units", None, key, unit)]
    pairs = (("north", "east"), ("east", "north"))
    yield "axes of the list", [("control", k, a, row[b]) for k, row in enumerate(site.control) for a, b in pairs]
    if site.with_heights:
        yield "placeholder heights", [("control", k, "height", 0.0) for k in range(len(site.control))]


def spoil(shape, seed, number):
    """The outcome of one spoiling, and how far out the worst checked point is."""
    site = build(shape, seed)
    what, changes = list(spoilings(site))[number]
    spoilt = copy.deepcopy(site)
    for table, row, key, value in changes:
        (spoilt.units if row is None else getattr(spoilt, table)[row])[key] = value
    try:
        result = compute(spoilt.files(stated=seed % 3 == 0))
    except Refusal:
        return what, "refused", 0.0
    return what, result.status.value, 0.0 if result.status == "failed" else worst_checked_miss(site, result)


def worst_checked_miss(site, result):
    """On a plane, an untested datum is the job's own grid, as the headline says. Only the figure is then judged."""
    points, worst = result.coordinates, 0.0
    # With rays alone, coordinates come out in the control's own unit, whatever that is called.
    metres = 1.0 if result.job.sightings.has_length.any() or result.frame_fits else result.job.coordinate_unit.metres
    for evidence, found, truth in (
        (result.plan_evidence, points.places / metres, site.places),
        (result.height_evidence, points.height / metres + 0j, site.heights),
    ):
        if evidence is None or not evidence.checked.any():
            continue
        # A point under a new name is not claimed to be any mark of the truth.
        rows = [n for n in np.flatnonzero(evidence.checked) if points.name[n] in truth]
        found, true = found[rows], np.array([truth[points.name[n]] for n in rows], complex)
        if evidence.loose_datum and rows:
            found, true = found - found.mean(), true - true.mean()
            if truth is site.places or (result.plan_evidence and "scale" in result.plan_evidence.loose_datum):
                fits = (own * np.vdot(own, true) / max(np.vdot(own, own).real, 1e-9) for own in (found, found.conj()))
                found = min(fits, key=lambda own: np.abs(own - true).max())
        worst = max(worst, float(np.abs(found - true).max(initial=0)))
    return worst


def sound(shape, seed, stated):
    """The status of a faultless job; none where its instrument is too poor for its standard."""
    rng = np.random.default_rng([seed, 1])
    # One job in four has every precision at its worst.
    precision = Precision(*(rng.uniform(1, 4, 3) if rng.random() < 0.75 else [4.0] * 3))
    standard = ("", "kenya-fourth-order", "kenya-third-order")[seed % 3]
    result = compute(build(shape, seed, precision).files(stated, standard))
    return None if any(own.meets_linear is False for own in result.traverses) else result.status.value


def _spoil_all(pool, shapes, seeds):
    total, wrong = Counter(), 0
    for shape in shapes:
        trials = [(shape, s, n) for s in seeds for n in range(len(list(spoilings(build(shape, s)))))]
        outcomes = list(pool.map(spoil, *zip(*trials, strict=True), chunksize=8))
        counts = Counter(status for _, status, _ in outcomes)
        print(f"{shape:34}{dict(counts)}, worst checked point {max(o[2] for o in outcomes):.3f} m", flush=True)
        for trial, (what, status, miss) in zip(trials, outcomes, strict=True):
            if miss > WRONG:
                wrong += 1
                print(f"    WRONG by {miss:.3f} m: {trial}, {what}, {status}")
        total += counts
    print(f"{total.total():,} spoilt jobs, {dict(total)}: {wrong} with a checked point wrong")


def _count_sound(pool, shapes, jobs):
    for stated in (True, False):
        total = Counter()
        for shape in shapes:
            counts = Counter(filter(None, pool.map(sound, [shape] * jobs, range(jobs), [stated] * jobs, chunksize=8)))
            print(f"    {shape:34}{dict(counts)}", flush=True)
            total += counts
        print(f"{'Stated' if stated else 'Not stated'}: {total['failed']} of {total.total():,} sound jobs fail")


if __name__ == "__main__":
    words = [word for word in sys.argv[1:] if word != "--rtk"]
    chosen = [shape for shape in SHAPES if "--rtk" not in sys.argv or shape.startswith("rtk")]
    with ProcessPoolExecutor() as pool:
        if words[:1] == ["sound"]:
            _count_sound(pool, chosen, int(words[1]) if words[1:] else 120)
        else:
            _spoil_all(pool, chosen, [int(seed) for seed in words[1:]] or range(4))
