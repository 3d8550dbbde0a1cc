"""Heights, and side shots by radiation."""

import numpy as np

from pima.model.observations import HEIGHT_KINDS, HORIZONTAL_ANGLES, Kind
from pima.model.results import Result, Role
from pima.output.figures import bearing
from pima.output.layout import Grid, Row, Sheet, lengths_of
from pima.output.sheets.adjustment import components, exclusions, residuals, statistics_figures, worst_if_large
from pima.output.sheets.reductions import booked_at

_MOST_SIDE_SHOTS = 5000


def heights(result: Result) -> Sheet | None:
    statistics = next((own for own in result.statistics if own.title == "heights"), None)
    if statistics is None or not statistics.observations:
        return None
    own, points, length = result.survey.observations, result.coordinates, lengths_of(result)
    chosen = (points.sd_height > 0) & (points.role != Role.SIDE_SHOT)
    rows = [
        Row([points.name[n], length(points.height[n], 4), length.fine(points.sd_height[n])])
        for n in worst_if_large(result, chosen, points.sd_height).tolist()
    ]
    values = {
        "figures": statistics_figures(result, statistics),
        "components": components(result, statistics),
        "points": Grid(["<Station", "Height", f"σH, {length.fine_unit}"], rows, style="narrow"),
        "residuals": residuals(result, ~own.side_shot & own.of_kind(*HEIGHT_KINDS)),
        "exclusions": exclusions(result) if statistics is result.statistics[0] else None,
        "large": result.is_large,
        "reductions": result.job.settings.reductions,
        "trigonometric": bool((own.trigonometric | own.of_kind(Kind.ZENITH)).any()),
    }
    return Sheet("heights", "Heights", values)


def side_shots(result: Result) -> Sheet | None:
    own, points, length = result.survey.observations, result.coordinates, lengths_of(result)
    shots = own.side_shot & ~own.idle

    def row_by_target(*kinds: Kind) -> dict[int, int]:
        rows = np.flatnonzero(shots & own.of_kind(*kinds))
        return dict(zip(own.target[rows].tolist(), rows.tolist(), strict=True))

    turned, rises, places = row_by_target(*HORIZONTAL_ANGLES), row_by_target(Kind.HEIGHT_DIFFERENCE), points.places
    measured = [(target, row) for target, row in row_by_target(Kind.DISTANCE).items() if target in turned]
    rows = [
        Row(
            [
                points.name[own.station[row]],
                points.name[target],
                bearing(own.measured[turned[target]]),
                bearing(float(np.angle(places[target] - places[own.station[row]]))),
                length(own.measured[row]),
                length(own.value[row]),
                length(own.value[rises[target]], sign=True) if target in rises else "",
                length.fine(points.major[target]),
                booked_at(result, row),
            ]
        )
        for target, row in measured[:_MOST_SIDE_SHOTS]
    ]
    heads = [
        "<From",
        "<Point",
        "Observed",
        "Bearing",
        "Measured",
        "Reduced",
        "Rise",
        f"Major, {length.fine_unit}",
        "<Field book",
    ]
    values = {
        "table": Grid(heads, rows).without_empty_columns(),
        "left_out": len(measured) - len(rows),
        "exclusions": None if result.statistics[0].observations else exclusions(result),
    }
    return Sheet("side_shots", "Side shots", values) if rows else None
