"""pima archive: looking things up in an office's archive, and proving that it is intact."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any

import typer

from pima.commands.options import FAILED, AsJson, Formats, OfficeFolder
from pima.commands.terminal import say, say_json, say_table
from pima.model.findings import counted, refusal
from pima.office import archive
from pima.office.index import MOST_FOUND, open_index
from pima.office.layout import Office, read_json, reading_in
from pima.output.formats import choose_formats

app = typer.Typer(
    no_args_is_help=True, rich_markup_mode=None, help="Search, compare, verify and recompute archived jobs."
)

JobName = Annotated[str, typer.Argument(metavar="JOB")]
Number = Annotated[int | None, typer.Argument(metavar="[REVISION]", help="By default, the latest.")]
# A result is reproduced when every coordinate comes back to within this.
_REPRODUCED = 0.0001


@contextmanager
def _opened(folder: Path) -> Iterator[Office]:
    with reading_in(folder):
        yield Office.existing(folder)


def _readable(office: Office, job: str, number: int | None) -> archive.Revision:
    """One that may not be read would otherwise seem to be empty."""
    found = archive.find_revision(office, job, number)
    with suppress(FileNotFoundError):  # pima archive verify reports that
        (found.folder / archive.MANIFEST).read_bytes()
    return found


def _show(rows: list[dict[str, Any]], as_json: bool, otherwise: str, decimals: int = 3) -> None:
    if as_json:
        say_json(rows)
    elif rows:
        cells = [[f"{v:.{decimals}f}" if isinstance(v, float) else v for v in row.values()] for row in rows]
        say_table([key.capitalize() for key in rows[0]], cells)
    else:
        say(otherwise)


@app.command("list")
def list_jobs(folder: OfficeFolder, as_json: AsJson = False) -> None:
    """Every job, with its latest revision."""
    with _opened(folder) as office, open_index(office) as index:
        _show(index.jobs(), as_json, "The archive is empty.")


@app.command()
def show(folder: OfficeFolder, job: JobName, revision: Number = None, as_json: AsJson = False) -> None:
    """One revision: its verdict, its sources, and the job's other revisions."""
    with _opened(folder) as office:
        found = _readable(office, job, revision)
    if as_json:
        return say_json(found.manifest)
    manifest, summary = found.manifest, read_json(found.folder / "summary.json")
    say(f"{found.label}: {manifest.get('title')}")
    say(f"{str(manifest.get('status')).upper()}. {summary.get('words', '')}")
    for name, value in [
        *summary.get("figures", []),
        ("Sources", ", ".join(manifest.get("sources", ()))),
        ("Folder", found.folder),
    ]:
        say(f"  {name}: {value}")
    rows = [
        [own.number, *map(own.manifest.get, ("created", "status", "program"))]
        for own in archive.revisions(office, found.job)
    ]
    return say_table(["Revision", "Archived", "Status", "Program"], rows)


@app.command()
def find(
    folder: OfficeFolder,
    name: Annotated[str | None, typer.Argument(help="A point's name; * stands for any characters.")] = None,
    near: Annotated[
        tuple[float, float] | None, typer.Option(metavar="NORTH EAST", help="A position, in metres.")
    ] = None,
    radius: Annotated[float, typer.Option(min=0, help="How far from it to look, in metres.")] = 50.0,
    all_revisions: Annotated[bool, typer.Option("--all", help="Search earlier revisions too.")] = False,
    as_json: AsJson = False,
) -> None:
    """Find a beacon by name, or near a position. Coordinates are in metres."""
    if (name is None) == (near is None):
        raise refusal("what-to-find", "Say what to find.", "", "Give a name, or --near NORTH EAST.")
    with _opened(folder) as office, open_index(office) as index:
        rows = index.near(*near, radius, all_revisions) if near else index.named(name or "", all_revisions)
    _show(rows, as_json, "No archived point matches.")
    if len(rows) == MOST_FOUND:
        say(f"Only the first {MOST_FOUND} are shown.", trouble=True)


@app.command()
def diff(
    folder: OfficeFolder,
    job: JobName,
    before: Annotated[int | None, typer.Argument(help="By default, the one before AFTER.")] = None,
    after: Annotated[int | None, typer.Argument(help="By default, the latest.")] = None,
    as_json: AsJson = False,
) -> None:
    """How the points moved between two revisions, in metres."""
    with _opened(folder) as office:
        later = _readable(office, job, after)
        earlier = _readable(office, job, before or max(later.number - 1, 1))
    if not as_json:
        ends = (f"revision {own.number} ({own.manifest.get('status')})" for own in (earlier, later))
        say(f"{job}: from {' to '.join(ends)}")
    _show(archive.movements(earlier, later), as_json, "No point moved.", 4)


@app.command()
def verify(folder: OfficeFolder, job: Annotated[str | None, typer.Argument(help="By default, all.")] = None) -> None:
    """Check every file against its SHA-256 sum. Exits 3 if any is altered, missing or added."""
    with _opened(folder) as office:
        count, faults = archive.verify(office, job)
    for fault in faults:
        say(fault)
    say(f"{counted(count, 'revision')} checked: {counted(len(faults), 'fault') if faults else 'all intact'}.")
    raise typer.Exit(FAILED if faults else 0)


@app.command()
def recompute(
    folder: OfficeFolder,
    job: JobName,
    revision: Number = None,
    out: Annotated[Path | None, typer.Option(help="Also write the new files here.")] = None,
    formats: Formats = None,
) -> None:
    """Compute a revision again from its own files. Exits 3 if the result is not the archived one."""
    from pima.office import work
    from pima.output.files import write_files

    with _opened(folder) as office:
        found = _readable(office, job, revision)
    if out and out.resolve().is_relative_to(office.archive):
        raise refusal("cannot-write", "Nothing may be written into the archive.", str(out), "Choose another folder.")
    result, archived = work.recompute(found), found.points()
    points = result.coordinates
    now = {
        name: row
        for row, name in enumerate(points.name)
        if math.isfinite(points.north[row]) or math.isfinite(points.height[row])
    }
    gaps = [
        abs(getattr(points, axis)[now[name]] - point[axis]) if name in now else math.inf
        for name, point in archived.items()
        for axis in ("north", "east", "height")
        if point[axis] is not None
    ]
    worst = max((math.inf if math.isnan(gap) else gap for gap in gaps), default=0.0)
    same = worst <= _REPRODUCED and result.status == found.manifest["status"] and len(now) == len(archived)
    verdict = "reproduced" if same else "NOT reproduced"
    say(f"{found.label} is {verdict}: the largest difference is {worst * 1000:.2f} mm.")
    say(f"  Then: {found.manifest['status']}, {counted(len(archived), 'point')}, by {found.manifest['program']}.")
    say(f"  Now: {result.status}, {counted(len(now), 'point')}.")
    if out:
        write_files(result, out, choose_formats(formats))
    raise typer.Exit(0 if same else FAILED)
