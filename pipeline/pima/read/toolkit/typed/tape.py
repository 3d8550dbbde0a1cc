"""The rows of a field book that were taped, and how the tape was held."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pima.model.table import Bools, Floats, Texts
from pima.read.toolkit.typed.corrections import celsius
from pima.read.toolkit.typed.headings import letters_of
from pima.read.toolkit.typed.numbers import Numbers
from pima.read.toolkit.typed.setups import Setups
from pima.read.toolkit.typed.table import DASHES, TypedTable
from pima.read.toolkit.typed.vocabulary import FORCE_UNITS, TAPED_LENGTHS

_YES = frozenset({"yes", "y", "true", "1", "tape", "taped", "✓", "✔"})
_NO = frozenset({"no", "n", "false", "0", "edm"})
# Newtons. No tape is read under a lighter pull, but 5 kg and 20 lb are ordinary ones.
_LIGHTEST_PULL = 25.0
_HEAVIEST_PULL = 1000.0


@dataclass(frozen=True)
class Taping:
    """One entry a row of the table."""

    taped: Bools
    details: dict[str, Floats]  # the book's tape_temperature, tension and spans columns, in °C and newtons


def read_taping(numbers: Numbers) -> Taping:
    table = numbers.table
    readers = {"tape_temperature": _tape_celsius, "tension": _newtons, "spans": _spans}
    details = {quantity: read(numbers) for quantity, read in readers.items() if quantity in table}
    yes, no = _answers(table)
    taped = yes | _names_tape(table)
    if "distance" in table and table.columns["distance"].word in TAPED_LENGTHS:
        taped |= ~no & np.array([any(map(str.isdigit, cell)) for cell in table.cells("distance")], bool)
    for quantity, values in details.items():
        # Beside "no", 0 spans only fills the cell.
        taped |= ~np.isnan(values) & ~(no & (values == 0) & (quantity == "spans"))
    if (taped & no).any():
        message = (
            f"A row has no under {table.title('tape')}, but its other cells describe a tape. It was taken as taped."
        )
        table.cite(taped & no).warn("tape-assumed", message, "If it was not taped, empty those cells.")
    return Taping(taped, details)


def tape_columns(numbers: Numbers, taping: Taping, setups: Setups, measured: Bools) -> dict[str, Any]:
    """Columns of Sightings. `measured` marks the rows that have a distance."""
    table, taped = numbers.table, taping.taped
    if not taped.any():
        return {}
    if (taped & ~measured).any():
        message = "A row is marked as taped but has no distance. The mark does not hold for the rows below it."
        table.cite(taped & ~measured).warn("tape-no-distance", message, "Mark each row that has a taped length.")
    typed = celsius(numbers, "temperature")
    if (own := taping.details.get("tape_temperature")) is not None:
        typed = np.where(np.isnan(own), typed, own)
    temperature = setups.carried_from(typed, ~np.isnan(typed), taped | ~measured)
    if (carried := taped & np.isnan(typed) & ~np.isnan(temperature)).any():
        table.cite(carried).note("tape-temperature-carried", "A blank tape temperature repeats the one above it.")
    details = taping.details | {"tape_temperature": temperature}
    return {"taped": taped} | {column: np.where(taped, values, np.nan) for column, values in details.items()}


def instruments(table: TypedTable, setups: Setups, taped: Bools, measured: Bools) -> Texts:
    """Each row's instrument. A blank repeats the one above, but never "tape", nor a taped row's for an EDM distance."""
    names, is_tape = table.texts("instrument"), _names_tape(table)
    given = names != ""
    edm = measured & ~taped
    if (doubtful := edm & ~given & setups.carried(is_tape, given) & ~_answers(table)[1]).any():
        message = 'A distance with no instrument stands below "tape", and was taken as not taped.'
        table.cite(doubtful).warn("tape-assumed", message, "Name the instrument on that row.")
    for_edm, for_others = (setups.carried_from(names, given, ~barred, "") for barred in (taped, is_tape))
    return np.where(edm, for_edm, for_others)


def _answers(table: TypedTable) -> tuple[Bools, Bools]:
    """The rows that say yes in the tape column, and those that say no."""
    if "tape" not in table:
        return np.zeros(len(table), bool), np.zeros(len(table), bool)
    cells = [cell.lower().removesuffix(".0") for cell in table.cells("tape", repeats=True)]
    yes, no, blank = (np.array([cell in words for cell in cells], bool) for words in (_YES, _NO, DASHES | {""}))
    remedy = 'Type yes or no. Taped lengths belong under "distance" or "slope_distance".'
    table.refuse(~(yes | no | blank), "The value {} is not known.", remedy, "tape")
    return yes, no


def _names_tape(table: TypedTable) -> Bools:
    if "instrument" not in table:
        return np.zeros(len(table), bool)
    cells = table.cells("instrument", repeats=True)
    tapes = {cell for cell in set(cells) if letters_of(cell) in ("tape", "taped", "steeltape")}
    return np.array([cell in tapes for cell in cells], bool)


def _tape_celsius(numbers: Numbers) -> Floats:
    return celsius(numbers, "tape_temperature")


def _newtons(numbers: Numbers) -> Floats:
    table = numbers.table
    unit = table.columns["tension"].unit
    factor = FORCE_UNITS.get(unit, 1.0)
    spellings = "|".join(name for name, newtons in FORCE_UNITS.items() if newtons == factor)
    tension = numbers.plain("tension", table.cells("tension", repeats=True), spellings) * factor
    remedy = "Check it and its unit. Leave it blank for the tape's standard tension."
    table.refuse((tension <= 0) | (tension > _HEAVIEST_PULL), "The tension {} is not possible.", remedy, "tension")
    if not unit and not np.isnan(tension).all():
        remedy = 'If that is wrong, head it "tension_kg" or "tension_lb".'
        table.cite().note(
            "unit-assumed", f"No unit is stated for {table.title('tension')}, so newtons were taken.", remedy
        )
        if (light := tension < _LIGHTEST_PULL).any():
            table.cite(light).warn("light-tension", f"A tension under {_LIGHTEST_PULL:g} newtons is unlikely.", remedy)
    return tension


def _spans(numbers: Numbers) -> Floats:
    return numbers.whole("spans", numbers.table.cells("spans", repeats=True))
