"""Our coordinates against the instrument's own, a setup to a row."""

from pima.model.findings import place_words
from pima.model.results import Result
from pima.output.figures import fixed
from pima.output.layout import Grid, Row, Sheet, lengths_of


def instrument_comparison(result: Result) -> Sheet | None:
    length = lengths_of(result)
    rows = [
        Row(
            [
                check.station,
                fixed(check.count, 0),
                *map(length.fine, (check.median, check.largest, check.largest_height, check.largest_recomputed)),
                f"{check.worst_point}, {place_words(check.source)}",
            ]
        )
        for check in result.instrument_checks
    ]
    table = Grid(["<Station", "Sightings", "Median", "Largest", "In height", "Recomputed", "<Largest at"], rows)
    return Sheet("instrument", "Comparison with the instrument's coordinates", {"table": table}) if rows else None
