"""The lines of levels in results.json."""

from typing import Any

from pima.model.levelling import ClosedLevelLine, LevelClosure
from pima.model.results import Result


def level_records(result: Result) -> list[dict[str, Any]]:
    return list(map(_line, result.level_lines))


def _line(closed: ClosedLevelLine) -> dict[str, Any]:
    line = closed.line
    change_points = [name for name, own in zip(closed.names[1:], line.reduced(), strict=True) if own.is_fore]
    lengths = [own.length_to(own.fore) if own.has_length(own.fore) else 0.0 for own in line.setups if own.fore]
    return {
        "source": line.source,
        "route": [closed.names[0], *change_points],
        "setups": len(line.setups),
        "intermediates": sum(len(own.intermediates) for own in line.setups),
        "rise": round(line.rise, 6),
        "length": round(sum(lengths), 3) if lengths and all(lengths) else None,
        "open_setups": closed.open_setups,
        "closures": list(map(_closure, closed.closures)),
    }


def _closure(closure: LevelClosure) -> dict[str, Any]:
    return {
        "start": closure.start,
        "end": closure.end,
        "misclosure": round(closure.misclosure, 6) or 0.0,
        "length": round(closure.length, 3),
        "length_assumed": not closure.is_measured,
        "limit": round(closure.limit, 6),
        "meets_limit": closure.is_met,
    }
