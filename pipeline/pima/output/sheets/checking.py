"""The checking sheet."""

from pima.model.results import Check, Result
from pima.output.figures import fixed, seconds
from pima.output.layout import Cell, Grid, Row, Sheet


def _amount(check: Check, value: float) -> str:
    if check.measure == "angle":
        return seconds(value, 3, sign=False)
    return f"{fixed(value, 4)} m²" if check.measure == "area" else f"{fixed(value * 1000, 2)} mm"


def checking_sheet(result: Result) -> Sheet | None:
    rows = [
        Row(
            [
                check.title,
                check.method,
                fixed(check.count, 0),
                _amount(check, check.worst),
                _amount(check, check.limit),
                "agrees" if check.passes else Cell(f"FAILS at {check.worst_at}", "strong"),
            ],
            "" if check.passes else "flagged",
        )
        for check in result.checks
    ]
    table = Grid(["<What is checked", "<How", "Number", "Worst", "Allowed", "<Result"], rows)
    return Sheet("checking", "Checking sheet", {"table": table}) if rows else None
