"""The weather and the prism constant that a field book gives for its EDM distances."""

import numpy as np

from pima.model.table import Bools, Floats
from pima.read.toolkit.typed.numbers import Numbers
from pima.read.toolkit.typed.setups import Setups
from pima.read.toolkit.typed.table import TypedTable
from pima.read.toolkit.typed.vocabulary import FAHRENHEIT, PRESSURE_UNITS

_MOST_MERCURY = 775  # mm, at sea level. As hPa it is the pressure at 2,200 m
_CHECK_UNIT = "Check it and its unit (°C or hPa, unless the heading says otherwise)."


def corrections_due(numbers: Numbers, setups: Setups, taped: Bools, measured: Bools) -> dict[str, Floats]:
    """Columns of Sightings, blank except on the rows that have a distance and are not taped."""
    table = numbers.table
    if not table.columns.keys() & {"temperature", "pressure", "prism_constant"}:
        return {}
    pressure, prism = _hectopascals(numbers), _prism_constants(numbers)
    if (idle := taped & (~np.isnan(pressure) | (np.nan_to_num(prism) != 0))).any():
        table.cite(idle).note("not-used", "Not used: pressures and prism constants on taped rows.")
    weather = {"temperature": celsius(numbers, "temperature"), "pressure": pressure}
    due = {quantity: setups.carried_from(read, ~np.isnan(read), ~taped) for quantity, read in weather.items()}
    due = {column: np.where(measured & ~taped, read, np.nan) for column, read in (due | {"prism_due": prism}).items()}
    _report_weather(table, ~np.isnan(due["temperature"]), ~np.isnan(due["pressure"]))
    return due


def celsius(numbers: Numbers, quantity: str) -> Floats:
    table = numbers.table
    cells = table.cells(quantity, repeats=True)
    if quantity in table and table.columns[quantity].unit in FAHRENHEIT:
        read = (numbers.plain(quantity, cells, "°? ?F?") - 32) / 1.8
    else:
        read = numbers.plain(quantity, cells, "°? ?C?")
    table.refuse((read < -50) | (read > 70), "The temperature {} is not possible.", _CHECK_UNIT, quantity)
    return read


def _hectopascals(numbers: Numbers) -> Floats:
    table = numbers.table
    unit = table.columns["pressure"].unit if "pressure" in table else ""
    cells = table.cells("pressure", repeats=True)
    read = numbers.plain("pressure", cells, unit or "hPa|mb|mbar")
    read *= PRESSURE_UNITS.get(unit, 1.0)
    table.refuse((read < 400) | (read > 1100), "The pressure {} is not possible.", _CHECK_UNIT, "pressure")
    if not unit and (low := (read < _MOST_MERCURY) & np.array([own[-1:].isdigit() for own in cells], bool)).any():
        message = f"The pressures under {table.title('pressure')} were taken as hPa, but could be mm of mercury."
        table.cite(low).warn("unit-doubtful", message, 'End the heading with "(hPa)" or "(mmHg)".')
    return read


def _prism_constants(numbers: Numbers) -> Floats:
    table = numbers.table
    constant, bare = numbers.lengths("prism_constant", table.cells("prism_constant", repeats=True))
    numbers.need_unit("prism_constant", bare & (constant != 0), "prism_constant_mm")
    table.refuse(np.abs(constant) > 0.2, "The prism constant {} is over 200 mm.", quantity="prism_constant")
    return constant


def _report_weather(table: TypedTable, temperature: Bools, pressure: Bools) -> None:
    if (temperature & pressure).any():
        message = "The book gives temperature and pressure, so its distances were taken as not yet corrected for them."
        table.cite().note("atmosphere-due", message, "If the instrument applied the correction, delete those columns.")
    halves = (
        ("temperature", "pressure", temperature & ~pressure),
        ("pressure", "temperature", pressure & ~temperature),
    )
    for given, absent, rows in halves:
        if rows.any() and table.reading.job.pressure_hpa is None:
            message = f"A distance has a {given} but no {absent}, so no atmospheric correction can be computed."
            remedy = f'Add the {absent}. If the line was taped, type yes in a column headed "tape".'
            table.cite(rows).warn("atmosphere-incomplete", message, remedy)
