"""Writing a result's files, all of them or none."""

import hashlib
import shutil
import uuid
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from pima.model.findings import Finding, listing, note, refusal, warning
from pima.model.results import Result, Role
from pima.output.formats import DEFAULT_FORMATS, FILE_NAMES, REVIEW, WHEN_WANTED, files_of
from pima.output.swap import FileInUse, swap_in

Writer = Callable[[Result, BinaryIO], object]
Progress = Callable[[str], object]


@dataclass(frozen=True)
class Written:
    files: tuple[Path, ...]
    findings: tuple[Finding, ...] = ()


def write_files(
    result: Result, folder: Path, formats: tuple[str, ...] | None, progress: Progress = lambda stage: None
) -> Written:
    findings: list[Finding] = []
    # A plan or an upload file from before the job changed must not be left to look current.
    replaced = files_of(formats or (*DEFAULT_FORMATS, *WHEN_WANTED))
    formats = formats or _usual_formats(result)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        # Not mkdtemp: on Windows its files keep their owner-only access when they are moved out.
        staging = folder / f".pima-{uuid.uuid4().hex[:12]}"
        staging.mkdir()
        try:
            names = []
            for name, writer in _writers(result, formats, findings, progress):
                progress(f"Writing {name}")
                _refuse_overwriting_input(result, folder / name)
                with (staging / name).open("wb") as file:
                    writer(result, file)
                names.append(name)
            # A PDF that was asked for and could not be made must not leave an old one beside the new results.
            swap_in(staging, folder, names, replaced)
        finally:
            shutil.rmtree(staging, ignore_errors=True)
    except FileInUse as fault:
        message = f"The earlier output cannot be replaced: {fault.strerror}."
        remedy = "Close the program that has it open, or choose another folder with --out."
        raise refusal("cannot-write", message, fault.filename, remedy) from None
    except OSError as fault:
        remedy = "Close any program that has its files open, free some space, or choose another folder with --out."
        raise refusal(
            "cannot-write", f"The output cannot be written ({fault.strerror}).", str(folder), remedy
        ) from None
    if older := [name for name in files_of(FILE_NAMES) if name not in names and (folder / name).exists()]:
        findings.append(note("older-output", f"Left from an earlier run: {listing(older)}.", str(folder)))
    return Written(tuple(folder / name for name in names), tuple(findings))


def _usual_formats(result: Result) -> tuple[str, ...]:
    beacons = {side.start_name for parcel in result.cadastre.parcels for side in parcel.sides}
    to_place = set(result.coordinates.name[result.coordinates.role == Role.THEORETICAL])
    return (*DEFAULT_FORMATS, *["survey-plan"] * bool(beacons), *["upload"] * bool(to_place & (beacons or to_place)))


def _writers(
    result: Result, formats: tuple[str, ...], findings: list[Finding], progress: Progress
) -> Iterator[tuple[str, Writer]]:
    """Each writer is imported only when it is wanted: some take longer to load than a small job takes to compute."""
    reported = "html" in formats or "pdf" in formats
    if reported:
        yield from _report_writers(result, formats, findings, progress)
    if "landxml" in formats:
        from pima.output.landxml import write_landxml

        yield FILE_NAMES["landxml"], write_landxml
    if "json" in formats:
        from pima.output.json_file import write_json

        yield FILE_NAMES["json"], write_json
    if "xlsx" in formats:
        from pima.output.workbook import write_workbook

        yield FILE_NAMES["xlsx"], write_workbook
    if "dxf" in formats:
        from pima.output.dxf import write_dxf

        yield FILE_NAMES["dxf"], write_dxf
    if "geojson" in formats or "kml" in formats:
        yield from _imagery_writers(result, formats, findings)
    if "gama" in formats:
        from pima.output.gama import write_gama

        yield FILE_NAMES["gama"], write_gama
    if "upload" in formats:
        from pima.output.upload import upload_writers

        yield from upload_writers(result, findings)
    if "survey-plan" in formats:
        from pima.output.survey_plan import survey_plan_writers

        yield from survey_plan_writers(result, findings)
    if "csv" in formats or (reported and result.is_large):
        from pima.output import csv_files

        yield FILE_NAMES["csv"], csv_files.write_coordinates
        if result.is_large:
            yield "observations.csv", csv_files.write_observations
            yield "lines.csv", csv_files.write_lines


def _report_writers(
    result: Result, formats: tuple[str, ...], findings: list[Finding], progress: Progress
) -> Iterator[tuple[str, Writer]]:
    from pima.output import pdf
    from pima.output.report import Report
    from pima.output.review import write_review

    report, printed = Report(result), b""
    if "pdf" in formats:
        progress(f"Writing {FILE_NAMES['pdf']}")
        try:
            printed = report.as_pdf()
        except pdf.NoPdf as reason:
            findings.append(warning("no-pdf", f"The PDF was not written: {reason}", "", pdf.REMEDY))
    copies: dict[str, Writer] = {}
    if "html" in formats or not printed:
        copies[FILE_NAMES["html"]] = lambda _, file: report.write_html(file)
    if printed:
        copies[FILE_NAMES["pdf"]] = lambda _, file: file.write(printed)
    yield from copies.items()
    yield REVIEW, lambda _, file: write_review(result, file, list(copies), findings)


def _imagery_writers(result: Result, formats: tuple[str, ...], findings: list[Finding]) -> Iterator[tuple[str, Writer]]:
    from pima.output.imagery import Globe, NoDatumShift

    try:
        globe = Globe(result)
    except NoDatumShift as reason:
        findings.append(warning("no-imagery", "Nothing was written for viewing on imagery.", "", str(reason)))
        return
    findings.append(note("datum-shift", globe.caution))
    if "geojson" in formats:
        yield FILE_NAMES["geojson"], lambda _, file: globe.write_geojson(file)
    if "kml" in formats:
        yield FILE_NAMES["kml"], lambda _, file: globe.write_kml(file)


def _refuse_overwriting_input(result: Result, path: Path) -> None:
    inputs = {file.sha256 for file in result.job.files if file.name.casefold().endswith(path.name)}
    if inputs and path.is_file() and hashlib.sha256(path.read_bytes()).hexdigest() in inputs:
        message = "The output would replace this file, which the job was computed from."
        raise refusal("cannot-write", message, str(path), "Choose another folder with --out.")
