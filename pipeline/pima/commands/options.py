"""Options and exit statuses that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from pima.output.formats import DEFAULT_FORMATS, FILE_NAMES

REFUSED, FAILED, INTERRUPTED = 2, 3, 130

Formats = Annotated[
    str | None,
    typer.Option(
        help=f"Any of {', '.join(FILE_NAMES)}, with commas between. By default the first {len(DEFAULT_FORMATS)}, with "
        "survey-plan for a job with parcels, and upload for one with beacons to place."
    ),
]
JobFile = Annotated[Path | None, typer.Option("--job", help="A job file kept somewhere else.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON.")]
OfficeFolder = Annotated[Path, typer.Argument(metavar="OFFICE", help="The office's folder.")]
