"""The least-squares sheet: statistics, adjusted points, residuals and relative precision."""

import numpy as np

from pima.model.angles import DEGREE
from pima.model.findings import counted
from pima.model.observations import HEIGHT_KINDS, Kind
from pima.model.results import Result, Role, Statistics
from pima.model.table import Bools, Ints
from pima.output.figures import factor, fixed, one_in
from pima.output.layout import Cell, Grid, Row, Sheet, lengths_of
from pima.output.residual_plot import residual_plot
from pima.output.sheets.reductions import booked_at, line_name

# A large job's sheet keeps this many of its worst points, residuals and lines.
_WORST = 40


def least_squares(result: Result) -> Sheet | None:
    statistics, own = result.statistics[0], result.survey.observations
    if statistics.title == "heights" or not statistics.observations:
        return None
    rows = ~own.side_shot & (result.survey.spatial | ~own.of_kind(*HEIGHT_KINDS))
    values = {
        "figures": statistics_figures(result, statistics),
        "components": components(result, statistics),
        "points": _points(result),
        "residuals": residuals(result, rows),
        "exclusions": exclusions(result),
        "lines": _lines(result),
        "plot": residual_plot(result, rows),
        "large": result.is_large,
        "a_priori": result.job.settings.adjustment.precision == "a-priori" or not statistics.redundancy,
    }
    return Sheet("adjustment", "Least-squares adjustment", values)


def statistics_figures(result: Result, own: Statistics) -> list[tuple[str, str]]:
    defect = f", datum defect {own.defect}" if own.defect else ""
    figures = [
        (
            "Size",
            f"{counted(own.observations, 'observation')}, {counted(own.unknowns, 'unknown')}{defect}: "
            f"redundancy {own.redundancy:,}",
        ),
        ("Weighted square sum", f"{fixed(own.square_sum, 3)}, after {counted(own.iterations, 'iteration')}"),
    ]
    if own.variance_factor is not None and own.bounds:
        found, (low, high) = own.variance_factor, own.bounds
        outcome = "too large" if found > high else "too small" if found < low else "passes"
        figures.append(("Variance factor", f"{factor(found, 4)}; 95 % bounds {low:.2f} to {high:.2f}; {outcome}"))
    for test in (test for test in result.control_tests if test.title == own.title):
        outcome = "the control strains the observations" if test.ratio > test.limit else "the control agrees"
        words = (
            f"F({test.constraints}, {test.free_redundancy:,}) = {test.ratio:,.2f}, limit {test.limit:.2f}: {outcome}"
        )
        figures.append(("Minimally constrained", f"variance factor {factor(test.free_variance_factor)}; {words}"))
    length = lengths_of(result)
    trace = factor(own.covariance_trace / length.unit.metres**2)
    figures.append(("Covariance trace", f"{trace} {length.area_unit}"))
    if own.title != "heights":
        figures.append(("Ellipse multiplier, 95 %", f"{own.ellipse_multiplier:.3f}"))
    if own.scale:
        figures.append(
            ("Scale of the distances", f"{fixed(own.scale[0] * 1e6, 1, sign=True)} ± {own.scale[1] * 1e6:.1f} ppm")
        )
    return figures


def components(result: Result, statistics: Statistics) -> Grid | None:
    length = lengths_of(result)
    rows = [
        Row(
            [
                own.kind.words,
                fixed(own.count, 0),
                fixed(own.redundancy, 2),
                factor(own.variance_factor),
                length.small(own.typical_sd, own.kind),
                length.small(own.suggested_sd, own.kind) if own.redundancy >= 5 else "too few to say",
            ]
        )
        for own in statistics.components
    ]
    heads = ["<Kind", "Number", "Redundancy", "Variance factor", "Typical s.d. used", "S.d. found"]
    return Grid(heads, rows) if rows else None


def worst_if_large(result: Result, rows: Bools, badness: np.ndarray) -> Ints:
    chosen = np.flatnonzero(rows)
    return chosen[np.argsort(-np.nan_to_num(badness[chosen]))[:_WORST]] if result.is_large else chosen


def _points(result: Result) -> Grid:
    points, length, multiplier = result.least_squares, lengths_of(result), result.statistics[0].ellipse_multiplier
    chosen = (points.role == Role.ADJUSTED) | ((points.role == Role.CONTROL) & (points.major > 0))
    rows = [
        Row(
            [
                Cell(points.name[n], anchor=f"adjustment.point{n}"),
                *length.pair(complex(points.north[n], points.east[n]), 4),
                length(points.height[n]) if result.survey.spatial else "",
                *(length.fine(column[n]) for column in (points.sd_north, points.sd_east)),
                length.fine(points.sd_height[n]) if result.survey.spatial else "",
                *(length.fine(column[n]) for column in (points.major, points.minor)),
                f"{points.bearing[n] / DEGREE:.0f}°",
                length.fine(points.major[n] * multiplier),
            ]
        )
        for n in worst_if_large(result, chosen & np.isfinite(points.major), points.major).tolist()
    ]
    heads = ["<Station", "Northing", "Easting", "Height", "σN", "σE", "σH", "Major", "Minor", "Bearing", "Major, 95 %"]
    return Grid(heads, rows).without_empty_columns()


def residuals(result: Result, chosen: Bools) -> Grid:
    own, fit, length = result.survey.observations, result.residuals, lengths_of(result)
    suspected = {(suspect.kind, suspect.source) for suspect in result.suspects}
    rows = []
    for row in worst_if_large(result, chosen & (own.excluded == ""), np.abs(fit.standardised)).tolist():
        kind = Kind(own.kind[row])
        suspect = (kind.key, own.source(row)) in suspected
        remark = (
            "SUSPECT"
            if suspect
            else ("worked" if own.worked[row] else "check only" if np.isinf(own.sd[row]) else "not used")
            if own.idle[row]
            else "held"
            if own.sd[row] == 0
            else ""
        )
        cells = [
            line_name(result, row),
            kind.words,
            length.observed(own.value[row], kind),
            length.small(own.sd[row], kind),
            length.small(fit.residual[row], kind, sign=True),
            fixed(fit.redundancy[row], 2),
            fixed(fit.standardised[row], 1, sign=True),
            length.small(fit.detectable[row], kind),
            length.fine(fit.effect[row]),
            booked_at(result, row),
            remark or "unchecked" * bool(np.isnan(fit.standardised[row])),
        ]
        rows.append(Row(cells, "flagged" * suspect))
    heads = ["<Line", "<Kind", "Reduced", "S.d.", "Residual", "r", "w", "Detectable", "Effect", "<Field book", "<"]
    return Grid(heads, rows).without_empty_columns()


def exclusions(result: Result) -> Grid | None:
    own, length = result.survey.observations, lengths_of(result)
    rows = [
        Row(
            [
                line_name(result, row),
                kind.words,
                length.observed(own.value[row], kind),
                length.small(result.residuals.residual[row], kind, sign=True) or "none",
                booked_at(result, row),
                own.excluded[row],
            ]
        )
        for row in np.flatnonzero(own.excluded != "").tolist()
        for kind in [Kind(own.kind[row])]
    ]
    return Grid(["<Line", "<Kind", "Reduced", "Residual", "<Field book", "<Reason"], rows) if rows else None


def _lines(result: Result) -> Grid:
    lines, names, length = result.lines, result.survey.marks.names, lengths_of(result)
    ratio = lines.ratio
    rows = [
        Row(
            [
                f"{names[lines.station[n]]} – {names[lines.target[n]]}",
                length(lines.length[n]),
                *(length.fine(column[n]) for column in (lines.sd_length, lines.major, lines.minor)),
                f"{lines.bearing[n] / DEGREE:.0f}°",
                one_in(ratio[n]),
            ]
        )
        for n in worst_if_large(result, np.isfinite(ratio), -ratio).tolist()
    ]
    return Grid(["<Line", "Length", "σ length", "Major", "Minor", "Bearing", "Accuracy"], rows)
