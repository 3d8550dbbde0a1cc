"""The commands for one job: run, inspect, init and demo."""

import shutil
from pathlib import Path
from typing import Annotated

import typer

from pima.commands.options import FAILED, AsJson, Formats, JobFile
from pima.commands.terminal import progress, say, say_json, show_findings, show_result, show_written
from pima.model.findings import Finding, counted, listing, refusal
from pima.output.formats import choose_formats
from pima.read.job.folder import JOB_FILE, OUTPUT_FOLDER, gather
from pima.resources import resource

_WORKBOOK = "fieldbook.xlsx"


def run(
    paths: Annotated[list[Path], typer.Argument(metavar="PATH...", help="A job folder, or field files.")],
    out: Annotated[
        Path | None, typer.Option(help=f"Where to write. By default, {OUTPUT_FOLDER} beside the files.")
    ] = None,
    job: JobFile = None,
    formats: Formats = None,
) -> None:
    """Compute a job and write its report."""
    from pima.output.files import write_files
    from pima.read.job.assemble import read_job
    from pima.stages import compute_job

    chosen = choose_formats(formats)
    folder = out or (paths[0] if paths[0].is_dir() else paths[0].parent) / OUTPUT_FOLDER
    with progress() as stage:
        result = compute_job(read_job(gather(paths, job)), stage)
    show_result(result)
    with progress() as stage:
        written = write_files(result, folder, chosen, stage)
    show_written(written)
    raise typer.Exit(FAILED if result.status == "failed" else 0)


def inspect(file: Path, as_json: AsJson = False, job: JobFile = None) -> None:
    """Show what a file holds: its format, setups, sightings, points, and records not used."""
    from pima.read.job.inspection import inspect_file

    held = inspect_file(file, job)
    if as_json:
        return say_json(held)
    say(f"{held['file']}: {held['format']}, lengths in {held['length_unit']}")
    say("  " + ", ".join(counted(held[f"{noun}s"], noun) for noun in ("setup", "sighting", "point", "parcel")))
    if held["rtk_positions"]:
        say(f"  {counted(held['rtk_positions'], 'RTK position')}")
    if held["sightings"]:
        say(f"  Values: {', '.join(f'{name} {count:,}' for name, count in held['values'].items())}")
        say(f"  Stations: {listing(dict.fromkeys(own['station'] or '(unnamed)' for own in held['stations']), 30)}")
    return show_findings((Finding(**finding) for finding in held["findings"]), failure="Needed ")


def init(folder: Annotated[Path, typer.Argument(metavar="[DIR]")] = Path()) -> None:
    """Start a job: a commented job.toml, an empty field book and control list, and both as a workbook to print."""
    from pima.commands.blank_book import write_blank_book

    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in (JOB_FILE, "fieldbook.csv", "control.csv", _WORKBOOK):
            if (folder / name).exists():
                say(f"Kept {folder / name}, which was there already.")
                continue
            if name == _WORKBOOK:
                write_blank_book(folder / name)
            else:
                shutil.copyfile(resource(f"templates/new-job/{name}"), folder / name)
            say(f"Made {folder / name}")
    except OSError as fault:
        raise refusal("cannot-write", f"The job cannot be made ({fault.strerror}).", str(folder)) from None
    say(f'Fill in the workbook or the CSV files, or put instrument files beside them. Then: pima run "{folder}"')


def demo(
    out: Annotated[Path, typer.Option(help="Where to write.")] = Path("pima-demo"), formats: Formats = None
) -> None:
    """Compute the Survey Manual's traverse from Donga to Twiga."""
    example = resource("fixtures/manual-traverse")
    run([example / "fieldbook.csv", example / "control.csv"], out, example / JOB_FILE, formats)
