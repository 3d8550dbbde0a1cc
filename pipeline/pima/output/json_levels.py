"""The lines of levels in results.json."""

from typing import Any

from pima.model.results import Result


def level_records(result: Result) -> list[dict[str, Any]]:
    return [{"source": own.line.source} for own in result.level_lines]
