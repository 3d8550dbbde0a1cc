"""The abstract of rounds, and the conversion of measured distances (Survey Manual VI.7)."""

import numpy as np

from pima.model.findings import listing
from pima.model.observations import HORIZONTAL_ANGLES, LENGTHS, Kind, Observations
from pima.model.results import Result
from pima.model.switches import switches_of
from pima.model.table import Floats, Ints
from pima.output.figures import Lengths, fixed
from pima.output.layout import Grid, Row, Sheet, field_note, lengths_of

_CORRECTIONS = {
    "prism": "Prism",
    "atmosphere": "Atmos.",
    "taping": "Tape",
    "slope": "Slope",
    "offset": "Offset",
    "sea_level": "Sea level",
    "scale": "Scale",
}


def line_name(result: Result, row: int) -> str:
    own, names = result.survey.observations, result.survey.marks.names
    ends = [own.backsight[row]] * bool(own.backsight[row] >= 0) + [own.station[row], own.target[row]]
    return " – ".join(dict.fromkeys(names[point] for point in ends))


def booked_at(result: Result, row: int) -> str:
    own = result.survey.observations
    note = field_note(result, own, row, own.page[row])
    before, _, first = note.rpartition("line ")
    return f"{before}lines {first}–{own.last_line[row]}" if own.last_line[row] > own.line[row] > 0 else note


def rounds(result: Result) -> Sheet | None:
    """A row for each ray that was pointed at more than once."""
    own, length = result.survey.observations, lengths_of(result)
    columns = (
        dict.fromkeys(HORIZONTAL_ANGLES, 0) | dict.fromkeys(LENGTHS, 1) | {Kind.HEIGHT_DIFFERENCE: 2, Kind.ZENITH: 2}
    )
    rays: dict[tuple[str, int, int], dict[int, int]] = {}
    for row in np.flatnonzero((own.pointings > 1) & (not result.is_large)).tolist():
        # The first pointing to a target may lack a distance, so the ray is known by its last.
        rays.setdefault((own.file[row], own.last_line[row], own.target[row]), {})[columns[Kind(own.kind[row])]] = row
    rows = []
    for ray in rays.values():
        first, cells = next(iter(ray.values())), []
        for column in range(3):
            row = ray.get(column, first)
            kind = Kind(own.kind[row])
            cells += (
                [length.observed(own.measured[row], kind), length.small(own.spread[row], kind)]
                if column in ray
                else ["", ""]
            )
        rows.append(Row([line_name(result, first), str(own.pointings[first]), *cells, booked_at(result, first)]))
    heads = ["<Line", "Pointings", "Reading", "Spread", "Distance", "Spread", "Rise or zenith", "Spread", "<Field book"]
    table = Grid(heads, rows).without_empty_columns()
    return Sheet("rounds", "Abstract of rounds", {"table": table}) if rows else None


def distances(result: Result) -> Sheet | None:
    observations = result.survey.observations
    rows = np.flatnonzero(observations.of_kind(*LENGTHS) & ~observations.side_shot)
    if not len(rows) or result.is_large:
        return None
    own = observations.take(rows)
    units = [result.job.length_unit_of(file) for file in own.file]
    booked = own.measured / np.array([unit.metres for unit in units])
    length, one_unit = lengths_of(result), len(set(units)) == 1
    is_converted = any(unit.metres != length.unit.metres for unit in units)
    corrections = {head: values for name, head in _CORRECTIONS.items() if (values := getattr(own, name)).any()}
    final = "Grid" if result.job.grid or own.scale.any() else "Reduced"
    slanted = own.of_kind(Kind.SLOPE_DISTANCE)
    final = "Corrected" if slanted.any() else final
    heads = ["<Line", "Measured", "<Field book", length.plural.capitalize(), *corrections, f"{final} {length.plural}"]
    heads += ["Rise", "Horizontal", f"Grid {length.plural}"]
    for_traverses = np.where(slanted, [own.rise, own.reach, own.reach * own.grid_factor], np.nan)

    def cells(chosen: Ints) -> list[str]:
        changes = [length(values[chosen].sum(), sign=True) for values in corrections.values()]
        return [length(own.measured[chosen].sum()) * is_converted, *changes, length(own.value[chosen].sum())]

    body = [
        Row(
            [
                line_name(result, row) + " (slope)" * bool(slanted[k]) + " (excluded)" * bool(own.excluded[k]),
                f"{fixed(booked[k], 3)} {units[k].symbol}",
                booked_at(result, row),
                *cells(np.array([k])),
                *map(length, for_traverses[:, k]),
            ]
        )
        for k, row in enumerate(rows.tolist())
    ]
    total = f"{fixed(booked.sum(), 3)} {units[0].symbol}" if one_unit else ""
    table = Grid(
        heads, body, [Row(["Totals", total, "", *cells(np.arange(len(rows))), "", "", ""])]
    ).without_empty_columns()
    figures = [
        (unit.title[0].upper() + unit.title[1:], f"{unit.metres / length.unit.metres:.10g} {length.unit.symbol}")
        for unit in dict.fromkeys(units)
        if unit.metres != length.unit.metres
    ]
    values = {
        "table": table,
        "figures": figures + _factors(result, own),
        "check": _check(own, booked, one_unit, corrections, length),
    }
    return Sheet(
        "distances", "Conversion of measured distances", values | {"spatial": result.survey.spatial} | _taped(result)
    )


def _taped(result: Result) -> dict[str, object]:
    lines, tape, length = result.taped, result.job.settings.tape, lengths_of(result)
    own = result.job.sightings.take(lines.sighting)
    if not len(own):
        return {"taped": None}
    changes = (lines.standardisation, lines.temperature, lines.tension, lines.sag, lines.slope)
    rows = [
        Row(
            [
                f"{own.station[k]} – {own.target[k]}",
                length(lines.length[k]),
                *(fixed(column[k], 0) for column in (own.tape_temperature, own.tension, own.spans)),
                *(length.fine(change[k], sign=True) for change in changes),
                length(lines.horizontal[k]),
                field_note(result, own, k, own.page[k]),
            ]
        )
        for k in range(len(own))
    ]
    heads = [
        "<Line",
        length.plural.capitalize(),
        "°C",
        "Pull, N",
        "Spans",
        "Standard",
        "Temp.",
        "Tension",
        "Sag",
        "Slope",
        "Horizontal",
        "<Field book",
    ]
    standard = [
        f"{value:g} {unit}"
        for value, unit in ((tape.standard_temperature, "°C"), (tape.standard_tension_n, "N"))
        if value is not None
    ]
    words = "The tape's true length is not stated, so it is taken as correct."
    if tape.true_length:
        words = f"The tape's nominal length is {tape.nominal_length:g}, and its true length {tape.true_length:g}"
        words += f" at {' and '.join(standard)}." if standard else "."
    return {"taped": Grid(heads, rows).without_empty_columns(), "tape": words}


def _factors(result: Result, own: Observations) -> list[tuple[str, str]]:
    job, length = result.job, lengths_of(result)
    reductions, figures = job.settings.reductions, []
    if job.grid:
        figures.append(("Mean easting", length(float(np.nanmean(result.coordinates.east[own.station])), 0, sign=True)))
    switches = switches_of(own.sighting, job.sightings, job.settings)
    stated = np.nan_to_num(switches.scale_factor, nan=1.0)
    if own.scale.any() and np.ptp(stated):
        for file in dict.fromkeys(own.file):
            factors = listing((f"{factor:.7f}" for factor in np.unique(stated[own.file == file])), 4)
            figures.append((f"Scale factor, {file}", factors))
    elif own.scale.any():
        origin = "as stated by the surveyor" if reductions.scale_factor else "the mean; each line has its own"
        origin = "as in the field file" if (job.sightings.scale_factor[own.sighting] == stated).all() else origin
        figures.append(("Scale factor", f"{own.value.sum() / (own.value - own.scale).sum():.7f} ({origin})"))
    at_sea_level = own.value - own.scale
    if own.sea_level.any():
        height = reductions.mean_height
        basis = "each line's own height" if height is None else f"a height of {length.words(height, 0)}"
        reduced = own.sea_level != 0
        factor = at_sea_level[reduced].sum() / (at_sea_level - own.sea_level)[reduced].sum()
        figures.append(("Sea-level factor", f"{factor:.7f}, from {basis}"))
    elif job.grid and own.of_kind(Kind.DISTANCE).any() and not own.on_grid.all():
        figures.append(
            (
                "Sea level",
                "NOT REDUCED: no height is known"
                if reductions.mean_height is None
                else "none: the height is taken as 0",
            )
        )
    if own.slope.any():
        curved = switches.curvature[own.slope != 0]
        coefficients = listing(f"{k:g}" for k in np.unique(switches.refraction[own.slope != 0][curved]))
        ways = [f"with curvature, and refraction k = {coefficients}"] * bool(curved.any())
        ways += ["without curvature or refraction"] * (not curved.all())
        figures.append(("Slope", "; or, where its file says so, ".join(ways)))
    return figures


def _check(own: Observations, booked: Floats, one_unit: bool, corrections: dict[str, Floats], length: Lengths) -> str:
    """The total as booked, converted and corrected as a whole, against the total of the lines."""
    factor = own.measured.sum() / length.unit.metres / booked.sum() if one_unit else 1.0
    start = f"{fixed(booked.sum(), 3)} × {factor:.10g}" if abs(factor - 1) > 1e-9 else length(own.measured.sum())
    changes = "".join(f" {length(values.sum(), sign=True)}" for values in corrections.values())
    total = own.measured.sum() + sum(values.sum() for values in corrections.values())
    outcome = "agrees with the total" if abs(total - own.value.sum()) < 0.0005 else "DOES NOT AGREE with the total"
    return f"{start}{changes} = {length(total)}, which {outcome}." if changes or "×" in start else ""
