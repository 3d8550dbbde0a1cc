"""The result's tables as plain columns, in the units of the JSON and CSV files."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from pima.model.angles import DEGREE
from pima.model.field import Sourced
from pima.model.observations import Kind
from pima.model.results import Result, Role
from pima.model.table import Bools, Texts

Columns = dict[str, NDArray[Any]]

_CHUNK = 5000


def name_column(result: Result) -> Texts:
    """Names by point number; -1 gives None."""
    return np.array([*result.survey.marks.names, None], object)


def determined(result: Result) -> Bools:
    return np.asarray(~np.isin(result.coordinates.role, (Role.UNDETERMINED, Role.REFERENCE)))


def sources_of(table: Sourced) -> Texts:
    places = zip(table.file.tolist(), table.line.tolist(), strict=True)
    return np.array([f"{file}:{line}" if line else file for file, line in places], object)


def observation_columns(result: Result) -> Columns:
    own, residuals, names = result.survey.observations, result.residuals, name_column(result)
    unit = np.where(own.kind <= Kind.ZENITH, DEGREE, 1.0)
    return {
        "kind": np.array([kind.key for kind in Kind], object)[own.kind],
        "station": names[own.station],
        "backsight": names[own.backsight],
        "target": names[own.target],
        "value": own.value / unit,
        "sd": np.where(np.isfinite(own.sd), own.sd / unit, np.nan),
        "residual": residuals.residual / unit,
        "redundancy": residuals.redundancy,
        "standardised_residual": residuals.standardised,
        "tau": residuals.tau,
        "detectable_error": residuals.detectable / unit,
        "detectable_effect": residuals.effect,
        "source": sources_of(own),
        "excluded": own.excluded != "",
        "exclusion_reason": np.where(own.excluded != "", own.excluded, np.array(None)),
        "in_adjustment": own.in_network,
        "measured": own.measured / unit,
        "pointings": own.pointings,
    }


def line_columns(result: Result) -> Columns:
    lines, names = result.lines, name_column(result)
    return {
        "station": names[lines.station],
        "target": names[lines.target],
        "length": lines.length,
        "sd_length": lines.sd_length,
        "ratio": lines.ratio,
        "major": lines.major,
        "minor": lines.minor,
        "bearing": lines.bearing / DEGREE,
    }


def rows_of(columns: Mapping[str, NDArray[Any]]) -> Iterator[Iterator[tuple[Any, ...]]]:
    """Rows of Python values, a chunk at a time so that a million of them never exist at once."""
    for start in range(0, len(next(iter(columns.values()))), _CHUNK):
        yield zip(*(column[start : start + _CHUNK].tolist() for column in columns.values()), strict=True)
