"""The checking sheet."""

from pima.model.results import Check, Result
from pima.output.figures import Lengths, fixed, seconds
from pima.output.layout import Cell, Grid, Row, Sheet, lengths_of


def _amount(check: Check, value: float, length: Lengths) -> str:
    if check.measure == "angle":
        return seconds(value, 3, sign=False)
    if check.measure == "area":
        return f"{length.area(value, 4)} {length.area_unit}"
    return f"{fixed(value * 1000, 2)} mm" if length.unit.is_metric else length.words(value, 5)


def checking_sheet(result: Result) -> Sheet | None:
    length = lengths_of(result)
    rows = [
        Row(
            [
                check.title,
                check.method,
                fixed(check.count, 0),
                _amount(check, check.worst, length),
                _amount(check, check.limit, length),
                "agrees" if check.passes else Cell(f"FAILS at {check.worst_at}", "strong"),
            ],
            "" if check.passes else "flagged",
        )
        for check in result.checks
    ]
    table = Grid(["<What is checked", "<How", "Number", "Worst", "Allowed", "<Result"], rows)
    return Sheet("checking", "Checking sheet", {"table": table}) if rows else None
