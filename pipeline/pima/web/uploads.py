"""Files that the browser sent, or the example's, as a job's files."""

import io
from collections.abc import Mapping
from pathlib import PurePosixPath

from flask import request

from pima.model.findings import refusal
from pima.office.inbox import unzip
from pima.office.layout import safe_name
from pima.read.job.folder import JOB_FILE, is_job_file, is_litter
from pima.resources import resource


def uploads() -> dict[str, bytes]:
    files: dict[str, bytes] = {}
    for upload in request.files.getlist("files"):
        name = (upload.filename or "").replace("\\", "/").rpartition("/")[2]
        if name.lower().endswith(".zip"):
            found = unzip(io.BytesIO(upload.read()), name)
        elif name and not is_litter(name):
            found = {JOB_FILE if name.lower().endswith((".toml", ".toml.txt")) else safe_name(name): upload.read()}
        else:
            continue
        for own, data in found.items():
            if files.setdefault(spelt_as_in(files, own), data) != data:
                raise refusal("same-name", f"Two of these files would both be called {own}.", "", "Rename one.")
    return files


def spelt_as_in(files: Mapping[str, bytes], name: str) -> str:
    """On Windows CONTROL.CSV is control.csv, and a job has only one job file."""
    same = (own for own in files if own.casefold() == name.casefold() or (is_job_file(own) and is_job_file(name)))
    return next(same, name)


def name_for(files: Mapping[str, bytes]) -> str:
    """A new job is called after its largest field file."""
    largest = max(files, key=lambda name: (name != JOB_FILE and "control" not in name.lower(), len(files[name])))
    return PurePosixPath(largest).stem


def example_files() -> dict[str, bytes]:
    folder = resource("fixtures/manual-traverse")
    return {name: (folder / name).read_bytes() for name in ("fieldbook.csv", "control.csv", JOB_FILE)}
