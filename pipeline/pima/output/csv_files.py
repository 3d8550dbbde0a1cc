"""coordinates.csv, and for a large job the tables that the report leaves out."""

import re
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from pima.model.angles import DEGREE
from pima.model.observations import AXES
from pima.model.results import Result
from pima.output.headline import check_marks, height_marks
from pima.output.records import Columns, determined, line_columns, observation_columns
from pima.output.text_rows import Cells, as_numbers, chunks, converted, join_rows

# A spreadsheet would run a cell that starts like this as a formula.
_FORMULA = re.compile(r"[=+\-@\t\r](?!\d+$)")
_NEEDS_QUOTES = re.compile(r'[,"\r\n]')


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
    # Excel reads UTF-8 only after a byte-order mark, which other programs mind: so it is written only when needed.
    plain = all("".join(filter(None, columns[name].tolist())).isascii() for name in users_text)
    file.write(f"{','.join(columns)}\r\n".encode("utf-8" if plain else "utf-8-sig"))
    for rows in chunks(len(next(iter(columns.values())))):
        parts = [part for name, values in columns.items() for part in (",", _cells(values[rows], name in users_text))]
        file.write(join_rows([*parts[1:], "\r\n"], rows.stop - rows.start).encode())


def _cells(values: NDArray[Any], is_users: bool) -> Cells:
    if values.dtype.kind in "fi":
        return as_numbers(values.round(9))
    if is_users:
        return converted(values, lambda text: _quoted(as_text(text or "")))
    return converted(values, str)


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell
