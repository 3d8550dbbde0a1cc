"""Column tables: frozen dataclasses whose fields are NumPy arrays of one length."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.intp]
Bools = NDArray[np.bool_]
Texts = NDArray[np.object_]
# A plan position as north + i·east, so that its phase is the bearing and its modulus the length.
Places = NDArray[np.complex128]

# Where a table that was taken from another keeps that table, and its rows in it.
_TAKEN = "_taken"
# A shorter column is not worth searching for a second value.
_LONG = 10_000


def floats(blank: float = np.nan) -> Any:
    return field(metadata={"blank": blank, "dtype": np.float64})


def ints(blank: int = 0) -> Any:
    return field(metadata={"blank": blank, "dtype": np.intp})


def flags() -> Any:
    return field(metadata={"blank": False, "dtype": np.bool_})


def texts(blank: str = "") -> Any:
    return field(metadata={"blank": blank, "dtype": np.object_})


def _is_constant(column: NDArray[Any]) -> bool:
    return len(column) > 0 and column.strides[0] == 0


def _column(given: Any, dtype: Any, length: int) -> NDArray[Any]:
    values = np.asarray(given, dtype)
    if values.shape == (length,) and length >= _LONG and values.dtype.kind in "fi" and not _is_constant(values):
        bits = values.view(f"i{values.itemsize}")  # so that a blank equals a blank
        if bits[0] == bits[-1] and (bits == bits[0]).all():
            values = values[:1].copy()
    return np.broadcast_to(values, length)


@dataclass(frozen=True, eq=False)
class Table:
    """A column that holds one value throughout is a broadcast view, so unused columns cost no memory."""

    def __len__(self) -> int:
        taken = self.__dict__.get(_TAKEN)
        return len(taken[1] if taken else getattr(self, next(iter(self.__dataclass_fields__))))

    @classmethod
    def of(cls, length: int = 0, /, **given: Any) -> Self:
        """A table from arrays or single values; columns not given are blank."""
        columns = {}
        for column in fields(cls):
            values = given.pop(column.name, column.metadata["blank"])
            columns[column.name] = _column(values, column.metadata["dtype"], length)
        if given:
            raise TypeError(f"{cls.__name__} has no column {', '.join(given)}")
        return cls(**columns)

    @classmethod
    def from_rows(cls, rows: Sequence[Mapping[str, Any]], /, **constant: Any) -> Self:
        """A table from one mapping a row. A missing key or None is a blank."""
        blanks = {column.name: column.metadata["blank"] for column in fields(cls)}
        for name in set[str]().union(*rows):
            blank = constant.get(name, blanks[name])
            constant[name] = [blank if (value := row.get(name)) is None else value for row in rows]
        return cls.of(len(rows), **constant)

    @classmethod
    def concat(cls, tables: Iterable[Self]) -> Self:
        filled = [table for table in tables if len(table)]
        if len(filled) < 2:
            return filled[0] if filled else cls.of()
        columns = {}
        for column in fields(cls):
            parts = [getattr(table, column.name) for table in filled]
            constant = all(map(_is_constant, parts)) and len({repr(part[0]) for part in parts}) == 1
            columns[column.name] = parts[0][0] if constant else np.concatenate(parts)
        return cls.of(sum(map(len, filled)), **columns)

    def take(self, rows: Ints | Bools) -> Self:
        """The chosen rows. A column is copied only when it is first read: most callers want a few of forty."""
        index = np.flatnonzero(rows) if rows.dtype == np.bool_ else np.array(rows)
        if len(index) == len(self) and (rows.dtype == np.bool_ or np.array_equal(index, np.arange(len(index)))):
            return self
        whole, within = self.__dict__.get(_TAKEN, (self, None))
        taken = object.__new__(type(self))
        taken.__dict__[_TAKEN] = whole, index if within is None else within[index]
        return taken

    if not TYPE_CHECKING:  # or any misspelt column would pass the type check

        def __getattr__(self, name):
            if name not in self.__dataclass_fields__:
                raise AttributeError(f"{type(self).__name__!r} object has no attribute {name!r}")
            whole, index = self.__dict__[_TAKEN]
            values = getattr(whole, name)
            self.__dict__[name] = np.broadcast_to(values[:1], len(index)) if _is_constant(values) else values[index]
            return self.__dict__[name]

    def with_columns(self, **given: Any) -> Self:
        dtypes = {name: self.__dataclass_fields__[name].metadata["dtype"] for name in given}
        return replace(self, **{name: _column(given[name], dtypes[name], len(self)) for name in given})

    def with_values(self, rows: Ints | Bools, **given: Any) -> Self:
        """A copy with `given` written into the chosen rows."""
        columns = {name: np.array(getattr(self, name)) for name in given}
        for name, values in given.items():
            columns[name][rows] = values
        return self.with_columns(**columns)


def distinct(numbers: Ints) -> Ints:
    """In rising order. `np.unique` hashes, which is many times slower where most of them differ."""
    ordered = np.sort(numbers, axis=None)
    return ordered[np.append(True, ordered[1:] != ordered[:-1])] if len(ordered) else ordered


def group_numbers(*keys: NDArray[Any]) -> tuple[Ints, Ints]:
    """Number the distinct combinations of integer keys in order of appearance; also each group's first row."""
    combined = np.zeros(len(keys[0]), np.intp)
    first = combined
    for key in [key for key in keys if np.ptp(key.astype(np.intp) if len(key) else [0])] or keys[:1]:
        shifted = key.astype(np.intp) - key.min(initial=0)
        _, first, combined = np.unique(
            combined * (shifted.max(initial=0) + 1) + shifted, return_index=True, return_inverse=True
        )
    order = np.argsort(first)
    return np.argsort(order)[combined], first[order]


def number_texts(values: Iterable[str], numbers: dict[str, int] | None = None) -> Ints:
    """Number texts in order of appearance, extending `numbers` where it is given."""
    known = {} if numbers is None else numbers
    if isinstance(values, np.ndarray) and _is_constant(values):
        return np.full(len(values), known.setdefault(values[:1].tolist()[0], len(known)), np.intp)
    listed = values.tolist() if isinstance(values, np.ndarray) else list(values)
    for text in dict.fromkeys(listed):
        known.setdefault(text, len(known))
    return np.fromiter(map(known.__getitem__, listed), np.intp, len(listed))


def rows_by_group(group: Ints, count: int) -> list[Ints]:
    order = np.argsort(group, kind="stable")
    edges = np.searchsorted(group[order], np.arange(count + 1)).tolist()
    return [order[edges[k] : edges[k + 1]] for k in range(count)]


def group_mean(values: Floats, group: Ints, count: int) -> Floats:
    """Mean of each group, ignoring blanks; blank where a group has no value."""
    known = np.isfinite(values)
    members = np.bincount(group[known], minlength=count)
    totals = np.bincount(group[known], values[known], count)
    return np.where(members > 0, totals / np.maximum(members, 1), np.nan)


def group_range(values: Floats, group: Ints, count: int) -> Floats:
    high, low = np.full(count, np.nan), np.full(count, np.nan)
    np.fmax.at(high, group, values)
    np.fmin.at(low, group, values)
    spread: Floats = high - low
    return spread
