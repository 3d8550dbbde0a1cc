"""The standard deviations and covariances that a field book states."""

import numpy as np

from pima.model.field import HELD, MEASURED
from pima.model.table import Bools, Floats
from pima.read.toolkit.typed.numbers import Numbers
from pima.read.toolkit.typed.vocabulary import ANGLE_SD_UNITS, AREA_UNITS, COVARIANCE_PAIRS, Measure

_AXES = {"n": "delta_north", "e": "delta_east", "h": "delta_height"}


def stated_precisions(numbers: Numbers, values: dict[str, Floats]) -> dict[str, Floats]:
    """The *_sd columns of Sightings, blank wherever the value itself is."""
    stated = {quantity: _stated(numbers, quantity) for quantity in MEASURED if f"{quantity}_sd" in numbers.table}
    for quantity in ("slope_distance", "distance"):
        # One distance_sd column serves both kinds of distance.
        own = quantity if {f"{quantity}_sd", f"{quantity}_ppm"} & numbers.table.columns.keys() else "distance"
        if quantity in values and own in stated:
            stated[quantity] = stated[own]
        if quantity in values and f"{own}_ppm" in numbers.table:
            ppm = numbers.precisions(f"{own}_ppm", "", 1e-6) * values[quantity]
            constant = stated.get(quantity, ppm * np.nan)
            stated[quantity] = np.where(np.isnan(constant), ppm, constant + np.nan_to_num(ppm))
    for axis, quantity in _AXES.items():
        if (variance := f"cov_{axis * 2}") in numbers.table:
            _refuse_both(numbers, f"{quantity}_sd", variance)
            squared = _covariance(numbers, variance)
            numbers.table.refuse(squared < 0, "The variance {} is negative.", quantity=variance)
            stated[quantity] = np.sqrt(squared)
    precisions = {f"{q}_sd": np.where(np.isnan(values[q]), np.nan, sd) for q, sd in stated.items() if q in values}
    for column, sd in precisions.items():
        if column != "bearing_sd":
            message = f"The {column.removesuffix('_sd').replace('_', ' ')} has a standard deviation of 0."
            numbers.table.refuse(sd == HELD, message, "Only a bearing can be fixed. Type its precision, or nothing.")
    return precisions


def add_covariances(numbers: Numbers, precisions: dict[str, Floats], kept: Bools, first_row: int) -> None:
    """Record the covariances within each GNSS vector. The `kept` rows become sightings, from `first_row` on."""
    table = numbers.table
    blank = np.full(len(table), np.nan)
    correlations = dict.fromkeys(COVARIANCE_PAIRS, np.zeros(len(table)))
    for pair in COVARIANCE_PAIRS:
        _refuse_both(numbers, f"cov_{pair}", f"corr_{pair}")
        first, second = (_AXES[axis] for axis in pair)
        scale = precisions.get(f"{first}_sd", blank) * precisions.get(f"{second}_sd", blank)
        if (column := f"cov_{pair}") in table:
            given = np.nan_to_num(_covariance(numbers, column))
            correlation = given / scale
        elif (column := f"corr_{pair}") in table:
            given = correlation = np.nan_to_num(numbers.plain(column))
        else:
            continue
        given = kept & (given != 0)
        remedy = f"Give {first} and {second}, each with its standard deviation or variance."
        table.refuse(given & np.isnan(scale), "The value {} has no precisions to go with.", remedy, column)
        too_large = given & (np.abs(correlation) >= 1)
        table.refuse(too_large, "The value {} makes a correlation of 1 or more.", "Check it and its unit.", column)
        correlations[pair] = np.where(given, correlation, 0.0)
        for row, value in enumerate(np.where(given, correlation * scale, 0.0)[kept].tolist(), first_row):
            table.reading.covariance((row, first), (row, second), value)
    ne, nh, eh = correlations.values()
    impossible = 1 + 2 * ne * nh * eh - ne**2 - nh**2 - eh**2 <= 0
    table.refuse(impossible, "The three covariances of the vector contradict each other.", "Check their signs.")


def _stated(numbers: Numbers, quantity: str) -> Floats:
    column = f"{quantity}_sd"
    heading = numbers.table.columns[column]
    if heading.measure is Measure.LENGTH:
        return numbers.precisions(column, f"{column}_mm")
    values = numbers.precisions(column, "", ANGLE_SD_UNITS.get(heading.unit, 1.0))
    if not heading.unit:
        numbers.need_unit(column, values > 0, f"{column}_arcsec")
    return values


def _covariance(numbers: Numbers, column: str) -> Floats:
    values, unit = numbers.plain(column), numbers.table.columns[column].unit
    if not unit:
        numbers.need_unit(column, ~np.isnan(values), f"{column}_mm2")
    return values * AREA_UNITS.get(unit, 1.0)


def _refuse_both(numbers: Numbers, first: str, second: str) -> None:
    columns = numbers.table.columns
    if first in columns and second in columns:
        raise numbers.table.same_meaning(columns[first], columns[second])
