"""The front door: the functions that `pima` offers."""

from collections.abc import Iterable
from os import PathLike
from pathlib import Path

from pima.cadastre.checking import with_checks
from pima.model.results import Result
from pima.output.files import Written, write_files
from pima.output.formats import choose_formats
from pima.read.job.folder import gather
from pima.stages import compute_folder

PathName = str | PathLike[str]


def compute(path: PathName | Iterable[PathName], *, job: PathName | None = None) -> Result:
    """Compute a job folder, or field files. `job` names a job file kept elsewhere. Bad input raises pima.Refusal."""
    paths = [Path(path)] if isinstance(path, str | PathLike) else [Path(each) for each in path]
    return compute_folder(gather(paths, Path(job) if job else None))


def write(result: Result, folder: PathName, *, formats: str | Iterable[str] | None = None) -> Written:
    """Write the result's files into `folder`. If any cannot be written, what was there before stays whole."""
    # The checking sheet is worked again, in case the result was changed after it was computed.
    return write_files(with_checks(result), Path(folder), choose_formats(formats))
