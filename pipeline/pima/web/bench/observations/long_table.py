"""A long table, sorted and sifted here, of which the page fetches only the rows in view."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pima.model.table import Bools, Floats, Ints, Texts, number_texts
from pima.output.sheets.coordinates import natural_order

_MOST_ROWS = 300  # in one answer: more than any screen shows
_SAMPLED = 50  # rows that are formatted to find a column's width
_WIDEST = 44  # characters; longer text is cut short, and shown whole for the chosen row


@dataclass(frozen=True, eq=False)
class Column:
    key: str
    title: str
    values: NDArray[Any]  # what it sorts by: numbers, or words
    cell: Callable[[int], str]
    unit: str = ""

    @property
    def is_figure(self) -> bool:
        return self.values.dtype != np.object_

    @property
    def is_empty(self) -> bool:
        return not (np.isfinite(self.values).any() if self.is_figure else self.values.any())

    @cached_property
    def distinct(self) -> tuple[list[str], Ints]:
        numbers: dict[str, int] = {}
        codes = number_texts(self.values, numbers)
        return list(numbers), codes

    @cached_property
    def ranks(self) -> Floats:
        """Blank where the cell is."""
        if self.is_figure:
            return self.values.astype(float)
        words, codes = self.distinct
        order = sorted(range(len(words)), key=lambda k: natural_order(words[k]))
        return np.where(self.values == "", np.nan, np.argsort(order)[codes])

    @cached_property
    def width(self) -> int:
        if not len(self.values):
            return 0
        if not self.is_figure:
            return min(max(map(len, self.distinct[0])), _WIDEST)
        filled = np.flatnonzero(np.isfinite(self.values))
        rows = [*filled[:: len(filled) // _SAMPLED + 1], np.nanargmin(self.values), np.nanargmax(self.values)]
        return min(max(len(self.cell(int(row))) for row in rows), _WIDEST)


def words_column(key: str, title: str, values: Texts | Sequence[str]) -> Column:
    texts = np.asarray(values, object)
    return Column(key, title, texts, lambda row: str(texts[row]))


def figure_column(
    key: str, title: str, values: Floats, written: Callable[[float], str], unit: str = "", *, by_size: bool = False
) -> Column:
    def cell(row: int) -> str:
        return written(float(values[row])) if np.isfinite(values[row]) else ""

    return Column(key, title, np.abs(values) if by_size else values, cell, unit)


def status_column(states: Mapping[str, Bools], count: int) -> Column:
    """Each row's states in words. It sorts by the order in which they are given."""
    names = list(states)
    code = np.zeros(count, np.intp)
    for bit, rows in enumerate(states.values()):
        code |= rows.astype(np.intp) << bit
    codes, which = np.unique(code, return_inverse=True)
    words = [", ".join(name for bit, name in enumerate(names) if own >> bit & 1) for own in codes.tolist()]
    column = words_column("status", "Status", np.array(words, object)[which])
    vars(column)["ranks"] = np.where(code > 0, code & -code, np.nan)
    return column


@dataclass(frozen=True)
class View:
    sort: str = ""
    descending: bool = False
    only: str = ""
    search: str = ""


@dataclass(eq=False)
class Listing:
    """A row goes by its number here, whatever its position in a view."""

    count: int
    columns: list[Column]
    filters: Mapping[str, Bools]
    about: Callable[[int], dict[str, Any]]  # what choosing the row chooses, and the marks on its cells
    matching: Callable[[Mapping[str, Any]], Bools]  # the rows that a choice made elsewhere means
    note: str = ""
    _latest: tuple[View, Ints] | None = field(default=None, init=False)

    def __post_init__(self) -> None:
        self.columns = [own for own in self.columns if own.key == "status" or not own.is_empty]

    def rows_in(self, view: View) -> Ints:
        if (latest := self._latest) and latest[0] == view:
            return latest[1]
        kept = np.array(self.filters.get(view.only, np.ones(self.count, bool)))
        for word in view.search.casefold().split()[:8]:
            kept &= self._mentioning(word)
        rows = np.flatnonzero(kept)
        if column := next((own for own in self.columns if own.key == view.sort), None):
            rows = rows[np.argsort(column.ranks[rows] * (-1 if view.descending else 1), kind="stable")]
        self._latest = view, rows
        return rows

    def _mentioning(self, word: str) -> Bools:
        found = np.zeros(self.count, bool)
        for words, codes in (own.distinct for own in self.columns if not own.is_figure):
            found |= np.array([word in own.casefold() for own in words], bool)[codes]
        return found

    def page(self, view: View, first: int, count: int) -> dict[str, Any]:
        rows = self.rows_in(view)
        count = min(max(count, 0), _MOST_ROWS)
        first = max(min(first, len(rows) - count), 0)
        return {
            "columns": [
                {"key": own.key, "title": own.title, "unit": own.unit, "figure": own.is_figure, "width": own.width}
                for own in self.columns
            ],
            "filters": [[name, total] for name, own in self.filters.items() if (total := int(own.sum()))],
            "total": self.count,
            "shown": len(rows),
            "first": first,
            "rows": [
                {"id": row, "cells": [own.cell(row) for own in self.columns]} | self.about(row)
                for row in rows[first : first + count].tolist()
            ],
            "note": self.note,
        }

    def locate(self, view: View, choice: Mapping[str, Any]) -> dict[str, int | None]:
        """The first row that the choice means, and its position: none if the view hides them all."""
        meant = np.arange(self.count) == choice["id"] if isinstance(choice.get("id"), int) else self.matching(choice)
        rows = self.rows_in(view)
        if len(positions := np.flatnonzero(meant[rows])):
            return {"id": int(rows[positions[0]]), "position": int(positions[0])}
        return {"id": int(np.argmax(meant)) if meant.any() else None, "position": None}


def names_in(choice: Mapping[str, Any], key: str) -> list[str]:
    names = choice.get(key)
    return [own for own in names if isinstance(own, str)] if isinstance(names, list) else []


def among(column: Texts, names: Sequence[str]) -> Bools:
    wanted = set(names)
    return np.fromiter(map(wanted.__contains__, column.tolist()), bool, len(column))
