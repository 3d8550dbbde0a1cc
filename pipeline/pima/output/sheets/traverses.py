"""Traverse sheets, and the comparison of the classical rules with least squares."""

import numpy as np

from pima.model.results import Result, Role
from pima.model.table import Places
from pima.model.traverse import RULES, TraverseVerdict
from pima.output.figures import bearing, method_words, one_in, seconds
from pima.output.layout import Cell, Grid, Row, Sheet, lengths_of
from pima.output.sheets.bearings import traverse_title

_SAME_AS_PRINTED = 0.0005  # metres: half of the last decimal
_TITLES = RULES | {"conditions": "Conditions", "least-squares": "Least squares"}


def traverse_sheets(result: Result) -> Sheet | None:
    sheets = [
        {"title": traverse_title(result, number), "anchor": f"traverses.{number}"} | _sheet(result, number, verdict)
        for number, verdict in enumerate(result.traverses)
    ]
    return (
        Sheet("traverses", "Traverse sheet", {"sheets": sheets, "others": _off_the_routes(result)}) if sheets else None
    )


def _off_the_routes(result: Result) -> Grid | None:
    """Under a classical rule, the other adjusted points are computed again from the traverse stations."""
    points, length = result.coordinates, lengths_of(result)
    others = (points.role == Role.ADJUSTED) & np.isfinite(points.major)
    others[[n for verdict in result.traverses if verdict.traverse.methods for n in verdict.traverse.route]] = False
    if result.job.settings.adjustment.method == "least-squares" or not others.any():
        return None
    places, shifts = points.places, points.places - result.least_squares.places
    rows = [Row([points.name[n], *length.pair(places[n]), *length.pair(shifts[n])]) for n in np.flatnonzero(others)]
    return Grid(["<Station", "Northing", "Easting", "Less least squares, N", "E"], rows)


def _sheet(result: Result, number: int, verdict: TraverseVerdict) -> dict[str, object]:
    traverse, names, length = verdict.traverse, result.survey.marks.names, lengths_of(result)
    partials, rule = traverse.partials, traverse.rule
    places = traverse.methods.get(rule, traverse.start + np.concatenate([[0], np.cumsum(partials)]))
    corrections = np.diff(places) - partials

    def pair(value: complex) -> list[str]:
        return length.pair(value) if traverse.methods else ["", ""]

    rows = [Row([names[traverse.route[0]], *[""] * 6, *(Cell(text, "datum") for text in length.pair(places[0]))])]
    for k, point in enumerate(traverse.route[1:]):
        style = "datum" if traverse.end is not None and k == len(partials) - 1 else "strong"
        leg = [bearing(traverse.sheet.bearings[k], 1), length(traverse.lengths[k]), *length.pair(partials[k])]
        rows.append(
            Row([names[point], *leg, *pair(corrections[k]), *(Cell(t, style) for t in length.pair(places[k + 1]))])
        )
    foot = [Row(["Sum", "", length(traverse.length), *length.pair(partials.sum()), *pair(corrections.sum())])]
    if traverse.end is not None and traverse.misclosure is not None:
        foot.append(Row(["Datum", "", "", *length.pair(traverse.end - traverse.start)], "plain"))
        foot.append(Row(["Misclosure", "", "", *length.pair(traverse.misclosure)], "plain"))
    heads = ["<Station", "Bearing", "Length", "ΔN", "ΔE", "Corr. N", "Corr. E", "Northing", "Easting"]
    turned = any(ray.orientation is not None for block in traverse.sheet.blocks for ray in block.rays)
    return {
        "table": Grid(heads, rows, foot),
        "figures": _figures(result, verdict),
        "not_final": _unlike_the_final(result, verdict, places),
        "failed": verdict.meets_linear is False,
        "bearings": f"bearings.{number}" if turned else "",
    }


def _unlike_the_final(result: Result, verdict: TraverseVerdict, places: Places) -> str:
    traverse = verdict.traverse
    gap = float(np.abs(places - result.coordinates.places[list(traverse.route)]).max())
    if not gap > _SAME_AS_PRINTED:
        return ""
    these = f"by the {RULES[traverse.rule]} rule" if traverse.methods else "carried forward without adjustment"
    is_by_rule = result.job.settings.adjustment.method in RULES
    final = "the traverses taken together" if is_by_rule else method_words(result.job)
    return (
        f"The coordinates in bold are {these}, and are not the final ones. "
        f"Those come from {final}, and differ by up to {lengths_of(result).fine_words(gap)}"
    )


def _figures(result: Result, verdict: TraverseVerdict) -> list[tuple[str, str]]:
    traverse, length, standard = verdict.traverse, lengths_of(result), result.job.settings.accuracy_standard
    if traverse.misclosure is None:
        return [("Verdict", "UNCHECKED: the traverse is open, and has no misclosure")]
    figures = []
    if traverse.swing is not None and traverse.scale is not None and traverse.end is not None:
        datum = traverse.end - traverse.start
        assumed = datum / (traverse.scale * np.exp(1j * traverse.swing))
        figures += [
            (name, f"{bearing(float(np.angle(line)), 1)}, {length(abs(line))}")
            for name, line in (("Join with the first leg assumed north", assumed), ("Datum join", datum))
        ]
        figures.append(("Swing and scale", f"{bearing(traverse.swing, 1)}, {traverse.scale:.7f}"))
    words = f"{length(abs(traverse.misclosure))} {length.unit.symbol}, or {one_in(traverse.ratio)}"
    figures += [("Linear misclosure", words), ("Distributed by", RULES[traverse.rule])]
    if standard:
        figures.append(("Standard", f"{standard.title}, {one_in(standard.ratio)}"))
    outcome = {True: "Meets the standard", False: "FAILS THE STANDARD", None: "Not judged: no standard is stated"}
    return [*figures, ("Verdict", outcome[verdict.meets_linear])]


def comparisons(result: Result) -> Sheet | None:
    sheets = [
        {"title": traverse_title(result, number)} | _comparison(result, verdict)
        for number, verdict in enumerate(result.traverses)
        if result.job.settings.report.comparison and verdict.comparisons and len(verdict.traverse.route) > 2
    ]
    return Sheet("comparison", "Annex: comparison of methods", {"sheets": sheets}) if sheets else None


def _comparison(result: Result, verdict: TraverseVerdict) -> dict[str, object]:
    traverse, compared = verdict.traverse, verdict.comparisons
    names = [result.survey.marks.names[point] for point in traverse.route]
    rules, length = compared[:-1], lengths_of(result)

    def rms(values: np.ndarray) -> float:
        return float(np.sqrt(np.mean(values**2)))

    def signed(shift: float) -> str:
        return length.fine(shift, sign=True)

    shifts = Grid(
        ["<Station", *(f"{_TITLES[own.rule]} {axis}" for own in rules for axis in "NE")],
        [
            Row([names[k], *(signed(part) for own in rules for part in (own.shifts[k].real, own.shifts[k].imag))])
            for k in range(1, len(names) - 1)
        ],
        [Row(["RMSE", *(length.fine(rms(p[1:-1])) for own in rules for p in (own.shifts.real, own.shifts.imag))])],
    )
    changes = Grid(
        ["<Leg to", *(f"{_TITLES[own.rule]} {part}" for own in compared for part in ("″", length.fine_unit))],
        [
            Row(
                [
                    name,
                    *(
                        t
                        for own in compared
                        for t in (seconds(own.bearing_changes[k])[:-1], signed(own.length_changes[k]))
                    ),
                ]
            )
            for k, name in enumerate(names[1:])
        ],
        [
            Row(
                [
                    "RMS",
                    *(
                        text
                        for own in compared
                        for text in (
                            seconds(rms(own.bearing_changes), sign=False)[:-1],
                            length.fine(rms(own.length_changes)),
                        )
                    ),
                ]
            )
        ],
    )
    return {
        "shifts": shifts,
        "changes": changes,
        "rms": ", ".join(f"{_TITLES[own.rule]} {length.fine(own.rms_shift)}" for own in rules),
        "smirnoff": seconds(traverse.smirnoff_angle, sign=False),
        "exceeds": " and ".join(traverse.smirnoff_exceeds),
    }
