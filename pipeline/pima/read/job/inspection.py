"""What one file holds, without computing it."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from pima.model.correction_notes import correction_notes
from pima.model.field import MEASURED
from pima.model.findings import Refusal
from pima.model.settings import Settings
from pima.model.table import group_numbers
from pima.read.formats import read_source, unknown_format
from pima.read.job.amendments import unnamed_setups
from pima.read.job.folder import JOB_FILE, load
from pima.read.job.job_file import parse_job_file, validate


def inspect_file(path: Path, job_file: Path | None = None) -> dict[str, Any]:
    """A job file beside it, or the one named, supplies the units that the file lacks."""
    source = load(path)
    beside = path.parent / JOB_FILE
    settings_source = load(job_file or beside) if job_file or beside.is_file() else None
    settings = validate(parse_job_file(settings_source), settings_source) if settings_source else Settings()
    file = read_source(source, settings.for_file(source.name))
    if file is None:
        raise Refusal(unknown_format(source))
    own = file.sightings.take(~file.sightings.implied & ~file.sightings.is_position)
    setup, first = group_numbers(own.setup)
    counts = np.bincount(setup, minlength=len(first)).tolist()
    findings = [*file.findings, *correction_notes(own, settings), *([] if settings.setup else unnamed_setups(own))]
    return {
        "file": file.name,
        "format": file.format,
        "length_unit": file.length_unit.name,
        "setups": file.setups,
        "sightings": len(own),
        "rtk_positions": int(file.sightings.is_position.sum()),
        "points": len(set(file.points.name)),
        "parcels": len(file.parcels),
        "values": {name: count for name in MEASURED if (count := int(np.isfinite(getattr(own, name)).sum()))},
        "stations": [
            {"station": own.station[row], "line": int(own.line[row]), "sightings": count}
            for row, count in zip(first, counts, strict=True)
        ],
        "not_used": [{"what": what, "records": len(lines), "lines": lines} for what, lines in file.unused.items()],
        "findings": [asdict(finding) for finding in findings],
    }
