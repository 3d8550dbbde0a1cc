"""The rise-and-fall sheet."""

from pima.model.results import Result
from pima.output.layout import Sheet


def level_sheets(result: Result) -> Sheet | None:
    return Sheet("levels", "Levels") if result.level_lines else None
