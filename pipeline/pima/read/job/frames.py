"""A job given in Python: data frames for its typed tables, and a mapping for its job file.

Each is written out as the file that it stands for, so the same readers check it and the same settings apply.
"""

import csv
import io
from collections.abc import Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from pima.model.findings import refusal
from pima.read.job.folder import JOB_FILE, Folder, load
from pima.read.job.job_file import validate
from pima.read.toolkit.source import Source

if TYPE_CHECKING:
    from pandas import DataFrame

_UNTITLED = "Survey"
_COARSEST_STEP = 0.001  # between the values that a column's type can hold: a millimetre, if it holds metres


def from_frames(tables: Mapping[str, object], job_file: Path | None) -> Folder:
    """A value may also be the path of a field file, which keeps its own name."""
    sources = tuple(
        load(Path(table)) if isinstance(table, str | PathLike) else _as_csv(str(name), table)
        for name, table in tables.items()
    )
    names = [source.name for source in sources]
    if twice := next((name for name in names if names.count(name) > 1), None):
        raise refusal("bad-frame", "Two of the job's tables or files have this name.", twice, "Rename one.")
    return Folder(_UNTITLED, load(job_file) if job_file else None, sources, named_singly=bool(sources))


def with_settings(folder: Folder, settings: Mapping[str, Any]) -> Folder:
    """`settings` take the place of the folder's job file."""
    import tomlkit

    values = _plain(settings)
    validate(values, Source("job", b""))  # here, since the lines of a file that nobody sees would not help
    findings = tuple(own for own in folder.findings if own.source != JOB_FILE)
    return replace(folder, job_file=Source(JOB_FILE, tomlkit.dumps(values).encode(errors="replace")), findings=findings)


def _plain(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {str(key): _plain(own) for key, own in value.items() if own is not None}
    if hasattr(value, "tolist"):  # from NumPy or pandas
        value = value.tolist()
    return [_plain(own) for own in value] if isinstance(value, list | tuple) else value


def _as_csv(name: str, frame: object) -> Source:
    import pandas as pd

    name = name if name.lower().endswith(".csv") else f"{name}.csv"
    if not isinstance(frame, pd.DataFrame):
        message = f"This is a {type(frame).__name__}, where a data frame or a path is wanted."
        raise refusal("bad-frame", message, name, 'Give each table a name, as in {"fieldbook": frame}.')
    table = _with_index(frame)
    heads = [" ".join(map(str, head)) if isinstance(head, tuple) else str(head) for head in table.columns]
    columns = [_cells(table.iloc[:, number], head, name) for number, head in enumerate(heads)]
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([heads, *zip(*columns, strict=True)])
    return Source(name, text.getvalue().encode(errors="replace"))


def _with_index(frame: "DataFrame") -> "DataFrame":
    """The index counts where it has a name of its own, or holds the only text and so the points' names."""
    if levels := [name for name in frame.index.names if name is not None and name not in frame.columns]:
        return frame.reset_index(levels)
    only_numbers = len(frame.select_dtypes("number").columns) == len(frame.columns)
    return frame.rename_axis("name").reset_index() if only_numbers and frame.index.inferred_type == "string" else frame


def _cells(column: Any, head: str, name: str) -> list[str]:
    blank, kind = column.isna().tolist(), getattr(column.dtype, "numpy_dtype", column.dtype)
    values = column.tolist()
    if kind in (np.float16, np.float32):
        values = column.to_numpy(kind, na_value=np.nan)
        if (np.spacing(np.abs(values[np.isfinite(values)])) > _COARSEST_STEP).any():
            message = f'The column "{head}" is {np.dtype(kind).name}, which has lost the last figures of its values.'
            raise refusal("bad-frame", message, name, "Read it again from its source, as float64.")
    return ["" if is_blank else _text(value) for value, is_blank in zip(values, blank, strict=True)]


def _text(value: object) -> str:
    """Each row stays on one line. A blank turns a column of whole numbers into floats, and 101.0 is still point 101."""
    if isinstance(value, float | np.floating):
        return np.format_float_positional(value, trim="-")
    return " ".join(str(value).splitlines())
