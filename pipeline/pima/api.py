"""The front door: the functions that `pima` offers."""

from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pima.cadastre.checking import with_checks
from pima.model.findings import refusal
from pima.model.results import Result
from pima.output.files import Written, write_files
from pima.output.formats import choose_formats
from pima.read.job.folder import gather
from pima.read.job.frames import from_frames, with_settings
from pima.stages import compute_folder

if TYPE_CHECKING:
    from pandas import DataFrame

PathName = str | PathLike[str]


def compute(
    path: "PathName | Iterable[PathName] | Mapping[str, DataFrame | PathName]",
    *,
    job: PathName | Mapping[str, Any] | None = None,
) -> Result:
    """Compute a job folder, field files, or data frames by name. Bad input raises pima.Refusal.

    `job` is a job file kept elsewhere, or its settings as a mapping.
    """
    job_file = Path(job) if job and not isinstance(job, Mapping) else None
    folder = from_frames(path, job_file) if isinstance(path, Mapping) else gather(_paths(path), job_file)
    return compute_folder(with_settings(folder, job) if isinstance(job, Mapping) else folder)


def _paths(given: PathName | Iterable[PathName]) -> list[Path]:
    # A frame is kept whole, or its headings would be taken for paths.
    paths: list[Any] = [given] if isinstance(given, str | PathLike) or hasattr(given, "columns") else list(given)
    if any(hasattr(each, "columns") for each in paths):
        raise refusal("bad-frame", "A data frame needs a name.", "", 'Give it as {"fieldbook": frame}.')
    if not paths:
        raise refusal("no-observations", "No file was given.", "", "Name a job's folder, or its field files.")
    return list(map(Path, paths))


def tables(result: Result) -> "dict[str, DataFrame]":
    """The result as data frames by name, with the keys and units of results.json."""
    from pima.output.frames import data_frames

    return data_frames(with_checks(result))


def write(result: Result, folder: PathName, *, formats: str | Iterable[str] | None = None) -> Written:
    """Write the result's files into `folder`. If any cannot be written, what was there before stays whole."""
    # The checking sheet is worked again, in case the result was changed after it was computed.
    return write_files(with_checks(result), Path(folder), choose_formats(formats))
