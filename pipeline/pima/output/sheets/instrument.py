"""Our coordinates against the instrument's own, a setup to a row."""

from pima.model.results import Result
from pima.output.figures import fixed, millimetres
from pima.output.layout import Grid, Row, Sheet


def instrument_comparison(result: Result) -> Sheet | None:
    rows = [
        Row(
            [
                check.station,
                fixed(check.count, 0),
                *map(millimetres, (check.median, check.largest, check.largest_height, check.largest_recomputed)),
                f"{check.worst_point}, {check.source}",
            ]
        )
        for check in result.instrument_checks
    ]
    table = Grid(["<Station", "Sightings", "Median", "Largest", "In height", "Recomputed", "<Largest at"], rows)
    return Sheet("instrument", "Comparison with the instrument's coordinates", {"table": table}) if rows else None
