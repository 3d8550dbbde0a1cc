"""Long lists as text, made a column at a time: formatting a row at a time is ten times slower."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

# A text for each row, or one that every row has.
Cells = list[str] | str

# Enough rows to make each call on a column worth while, and few enough to stay in the processor's cache.
_CHUNK = 4000
# A double holds powers of ten exactly up to this one.
_EXACT_POWER = 22


def chunks(count: int) -> Iterator[slice]:
    return (slice(start, min(start + _CHUNK, count)) for start in range(0, count, _CHUNK))


def join_rows(parts: Iterable[Cells], count: int) -> str:
    """The parts of the first row, then those of the second, and so on."""
    columns: list[Cells] = []
    for part in parts:
        if columns and isinstance(part, str) and isinstance(columns[-1], str):
            columns[-1] += part
        else:
            columns.append(part)
    texts = [""] * (count * len(columns))
    for number, column in enumerate(columns):
        texts[number :: len(columns)] = [column] * count if isinstance(column, str) else column
    return "".join(texts)


def as_json(values: NDArray[Any]) -> Cells:
    """Numbers have the fewest digits that give them back. One that is not finite is null."""
    if values.dtype.kind in "OU":
        # A line break inside a text is escaped, so this one is only found between two.
        return orjson.dumps(values.tolist(), option=orjson.OPT_INDENT_2).decode()[4:-2].split(",\n  ")
    if (values == values[0]).all():
        return orjson.dumps(values[0].item()).decode()
    return _listed(values).split(",")


def as_numbers(values: NDArray[Any]) -> Cells:
    """The same, with nothing for a number that is not finite."""
    if not np.isfinite(values).all():
        return _listed(values).replace("null", "").split(",") if np.isfinite(values).any() else ""
    return as_json(values)


def _listed(values: NDArray[Any]) -> str:
    return orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY).decode()[1:-1]


def to_figures(values: NDArray[Any], figures: int) -> NDArray[Any]:
    """Rounded to so many significant figures, which hides the last bits of a change of unit."""
    with np.errstate(all="ignore"):
        decimals = figures - 1 - np.floor(np.log10(np.abs(values)))
        scale = 10.0 ** np.clip(decimals, 0, _EXACT_POWER)
        return np.where(decimals <= _EXACT_POWER, np.rint(values * scale) / scale, values)


def converted(values: NDArray[Any], convert: Callable[[Any], str]) -> Cells:
    """`convert` is called once for each value that differs."""
    listed = values.tolist()
    texts = {value: convert(value) for value in set(listed)}
    return next(iter(texts.values())) if len(texts) == 1 else list(map(texts.__getitem__, listed))
