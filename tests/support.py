"""Helpers shared by the tests."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

import pima
from pima.model.settings import FileSettings
from pima.read.formats import read_source
from pima.read.job.assemble import read_job
from pima.read.job.folder import Folder
from pima.read.toolkit.source import Source
from pima.stages import compute_job

ROOT = Path(__file__).resolve().parent.parent
FIXTURES = ROOT / "fixtures"
SHARED = ROOT.parent / "shared"


def shared(relative):
    """A third-party file, read in place; the test is skipped where that folder is absent."""
    path = SHARED / relative
    if not path.exists():
        pytest.skip(f"../shared/{relative} is not here")
    return path


def read_text(text, name="sample", **job):
    """Read text or bytes as a field file, with `job` as its [units] or [files] settings."""
    data = text if isinstance(text, bytes) else text.encode()
    return read_source(Source(name, data), FileSettings(**job))


def read_path(path, **job):
    return read_text(path.read_bytes(), path.name, **job)


def codes(thing):
    return [finding.code for finding in thing.findings]


def compute_texts(files):
    """Compute a job given as {file name: text}, without touching the disk."""
    sources = {name: Source(name, text if isinstance(text, bytes) else text.encode()) for name, text in files.items()}
    job_file = sources.pop("job.toml", None)
    return compute_job(read_job(Folder("test", job_file, tuple(sources.values()))))


def fixture_texts(name="manual-traverse"):
    return {
        path.name: path.read_text(encoding="utf-8") for path in (FIXTURES / name).iterdir() if path.suffix != ".json"
    }


def edited(files, name, old, new):
    assert old in files[name]
    return files | {name: files[name].replace(old, new, 1)}


def with_job_lines(files, lines):
    return files | {"job.toml": f"{files.get('job.toml', '')}\n{lines}\n"}


def put(folder, files):
    folder.mkdir(parents=True, exist_ok=True)
    for name, text in files.items():
        (folder / name).write_bytes(text if isinstance(text, bytes) else text.encode())
    return folder


def places(result):
    """{name: north + i·east}"""
    return dict(zip(result.coordinates.name, result.coordinates.places.tolist(), strict=True))


def worst_miss(result, truth):
    found = places(result)
    misses = [abs(found[name] - place) for name, place in truth.items()]
    assert all(miss == miss for miss in misses), "a point is undetermined"
    return max(misses)


def finding(result, code):
    return next(own for own in result.findings if own.code == code)


def results_json(result, folder):
    pima.write(result, folder, formats="json")
    return json.loads((folder / "results.json").read_text(encoding="utf-8"))


def run_pima(*arguments, cwd=None):
    command = [sys.executable, "-X", "utf8", "-m", "pima", *map(str, arguments)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", cwd=cwd, check=False)
