"""coordinates.csv, and for a large job the tables that the report leaves out."""

import csv
import io
import re
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from pima.model.angles import DEGREE
from pima.model.observations import AXES
from pima.model.results import Result
from pima.output.headline import check_marks, height_marks
from pima.output.records import Columns, determined, line_columns, observation_columns, rows_of

# A spreadsheet would run a cell that starts like this as a formula.
_FORMULA = re.compile(r"[=+\-@\t\r](?!\d+$)")


def write_coordinates(result: Result, file: BinaryIO) -> None:
    points, unit = result.coordinates.take(determined(result)), result.job.coordinate_unit
    lengths = {name: getattr(points, name) for name in ("north", "east", "height", "sd_north", "sd_east", "sd_height")}
    lengths |= {"ellipse_major": points.major, "ellipse_minor": points.minor}
    columns = {"name": points.name} | {name: _fixed(values / unit.metres, 4) for name, values in lengths.items()}
    columns["ellipse_bearing"] = _fixed(points.bearing / DEGREE, 1)
    columns |= {"role": points.role, "description": points.description, "unit": np.full(len(points), unit.name)}
    marks = {"checked": check_marks(result, "yes", "no", ""), "height_checked": height_marks(result, "yes", "no", "")}
    columns |= {"status": np.full(len(points), result.status.value)}
    _write(columns | {key: values[determined(result)] for key, values in marks.items()}, file, ("name", "description"))


def write_control(result: Result, file: BinaryIO) -> None:
    """What the job was held to, wherever that came from."""
    marks = result.survey.marks
    rows = np.flatnonzero(marks.known.any(axis=1) & result.survey.observations.points_used(len(marks.names)))
    given = np.where(marks.known, marks.given, np.nan)[rows]
    columns = {"name": np.array(marks.names, object)[rows]} | {axis: given[:, k] for k, axis in enumerate(AXES)}
    columns["held"] = np.where(
        marks.assumed[rows, 0], "assumed", np.where(marks.weighted[rows, 0], "weighted", "fixed")
    )
    _write(columns | {"source": np.array(marks.sources, object)[rows]}, file, ("name", "source"))


def as_text(cell: str) -> str:
    return f"'{cell}" if _FORMULA.match(cell) else cell


def write_observations(result: Result, file: BinaryIO) -> None:
    _write(observation_columns(result), file, ("station", "backsight", "target", "source", "exclusion_reason"))


def write_lines(result: Result, file: BinaryIO) -> None:
    _write(line_columns(result), file, ("station", "target"))


def _fixed(values: NDArray[Any], decimals: int) -> NDArray[Any]:
    return np.array([f"{value:z.{decimals}f}" if value == value else "" for value in values.tolist()], object)


def _write(columns: Columns, file: BinaryIO, users_text: tuple[str, ...]) -> None:
    for name, values in columns.items():
        if name in users_text:
            columns[name] = np.array([text and as_text(text) for text in values.tolist()], object)
        elif values.dtype == np.float64:
            columns[name] = np.where(np.isfinite(values), values.round(9), np.array(None))
    # Excel reads UTF-8 only after a byte-order mark, which other programs mind: so it is written only when needed.
    plain = all(text is None or text.isascii() for name in users_text for text in set(columns[name]))
    text = io.TextIOWrapper(file, encoding="utf-8" if plain else "utf-8-sig", newline="")
    writer = csv.writer(text)
    writer.writerow(columns)
    for rows in rows_of(columns):
        writer.writerows(rows)
    text.detach()
