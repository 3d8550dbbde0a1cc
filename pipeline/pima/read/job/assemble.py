"""A folder's files to one job."""

import tomllib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from pima.model.crs import find_grid
from pima.model.field import Covariances, FieldFile, GridPairs, Origin, Points, Sightings
from pima.model.findings import Finding, Refusal, Severity, listing, note, refusal
from pima.model.grid import Grid
from pima.model.job import Job
from pima.model.observations import AXES
from pima.model.settings import Settings
from pima.model.units import METRE, LengthUnit
from pima.read.job.amendments import amend, rename, unnamed_setups
from pima.read.job.corrections import Corrector
from pima.read.job.design import as_field_file, read_design, without_drawing
from pima.read.job.files import read_files
from pima.read.job.folder import JOB_FILE, Folder
from pima.read.job.geoid import without_geoid
from pima.read.job.job_file import laid_over, parse_job_file, place_of, validate
from pima.read.job.lapses import with_records, without_lapsed
from pima.read.job.layers import layered
from pima.read.job.level_names import with_level_names
from pima.read.job.outlines import stated_outlines
from pima.read.job.precisions import assign_instruments
from pima.read.job.stated_lines import fixed_bearings, plan_joins
from pima.read.job.uploads import without_uploaded_points, without_uploads
from pima.read.toolkit.receiver import MAYBE_PACKED
from pima.read.toolkit.source import Source

_LETTERHEADS = {"letterhead.png": "image/png", "letterhead.jpg": "image/jpeg", "letterhead.svg": "image/svg+xml"}


def read_job(folder: Folder, defaults: Mapping[str, Any] | None = None) -> Job:
    """`defaults` are settings that lie beneath both the job file's and those that the field files state."""
    job_file = folder.job_file or Source(JOB_FILE, b"")
    stated = parse_job_file(job_file)
    findings = list(folder.findings)
    settings = validate(laid_over(defaults or {}, stated), job_file)
    folder, geoid = without_geoid(folder, settings, job_file)
    folder, drawing = without_drawing(without_uploads(folder, settings, findings), settings, job_file)
    files = with_level_names(read_files(folder, settings, findings), findings)
    files = [_with_unplaced(without_uploaded_points(file)) for file in files]
    settings = validate(layered(defaults or {}, files, stated), job_file)
    settings = without_lapsed(settings, files, job_file, findings)
    booked, corrector = tuple(files), Corrector(settings, files, job_file, findings)
    try:
        files = corrector.levels()
        sightings, points, covariances = _merge(files)
        sightings = corrector.sightings(sightings, amend(sightings, settings, job_file))
        if unnamed := unnamed_setups(sightings):
            raise Refusal(*unnamed)
    except Refusal as refused:
        lapsed = (own for own in findings if own.code == "lapsed")
        raise Refusal(*(with_records(own, booked, settings.aliases) for own in refused.findings), *lapsed) from None
    sightings, points = rename(sightings, points, settings, findings, job_file)
    findings = [own for own in findings if own.code != MAYBE_PACKED or not _is_tied(own, sightings, points)]
    pairs = GridPairs.concat(file.pairs for file in files)
    pairs = pairs.with_columns(name=[settings.aliases.get(name, name) for name in pairs.name])
    if not len(sightings):
        # The job may be about to be refused as empty, and only warnings go with a refusal.
        findings = [
            replace(own, severity=Severity.WARNING) if own.job_lines.startswith("[scheme]") and not drawing else own
            for own in findings
        ]
    if not (len(sightings) or len(points) or len(pairs) or drawing or any(file.parcels for file in files)):
        raise _nothing_to_compute(folder, findings)
    instruments, instrument_of = assign_instruments(sightings, files, settings, findings)
    grid = find_grid(settings.crs, place_of(("crs",), job_file))
    coordinate_unit = _coordinate_unit(settings, files)
    if question := feet_or_metres(grid, settings, files):
        raise refusal("setting-needed", question[0], job_file.name, "State their unit:", question[1])
    if grid and "War System" in grid.name:
        message = "The figures that define this belt come from secondary accounts, and not from an official text."
        findings.append(note("grid-unverified", message, job_file.name, "Check them against your datum plan."))
    answers = stated | ({"crs": settings.crs} if settings.crs else {})
    outlines = [parcel for file in files for parcel in file.parcels]
    outlines += stated_outlines(settings, coordinate_unit.metres, job_file)
    design, design_findings = read_design(folder, drawing, settings, coordinate_unit, job_file)
    findings += design_findings
    files += [as_field_file(drawing, coordinate_unit)] if drawing else []
    return Job(
        title=settings.title or folder.name,
        settings=settings,
        sightings=sightings,
        points=points,
        instruments=instruments,
        instrument_of=instrument_of,
        covariances=covariances,
        files=tuple(files),
        parcels=tuple(outlines),
        design=design,
        pairs=pairs,
        fixed_bearings=fixed_bearings(settings, job_file),
        plan_joins=plan_joins(settings, coordinate_unit.metres, job_file),
        templates={name: Source(name, own).text for name, own in folder.templates.items() if name not in _LETTERHEADS},
        letterhead=next(
            ((kind, folder.templates[n]) for n, kind in _LETTERHEADS.items() if n in folder.templates), None
        ),
        grid=grid,
        geoid=geoid,
        coordinate_unit=coordinate_unit,
        corrections=corrector.made,
        booked=booked,
        job_file=job_file.name,
        findings=tuple(finding for finding in findings if not _is_answered(finding, answers)),
    )


def _is_tied(doubt: Finding, sightings: Sightings, points: Points) -> bool:
    """Its file visits two listed points, whose join shows up degrees that were misread."""
    visited = sightings.target[sightings.file == doubt.source.rpartition(":")[0]]
    return len(set(visited) & set(points.name[(points.origin == Origin.LIST) & np.isfinite(points.north)])) > 1


def _with_unplaced(file: FieldFile) -> FieldFile:
    """An archive's point that was unchecked, and that nothing sights, was only ever a theoretical."""
    own, points = file.sightings, file.points
    if not (unchecked := file.first_verdict.unchecked_positions):
        return file
    in_plan = own.take(np.isnan(own.height_difference))
    unplaced = unchecked - {*in_plan.station, *in_plan.target, *in_plan.backsight}
    rows = np.isin(points.name, list(unplaced)) & (points.origin == Origin.COMPUTED)
    return replace(file, points=points.with_values(rows, origin=Origin.THEORETICAL.value))


def _is_answered(finding: Finding, stated: Mapping[str, Any]) -> bool:
    """The job file already holds the settings that a reader's remark suggests."""

    def holds(have: Any, wanted: Any) -> bool:
        if isinstance(wanted, list) and isinstance(have, list):
            lines = [entry.get("line") for entry in have if isinstance(entry, dict)]
            return all(isinstance(entry, dict) and entry.get("line", -1) in lines for entry in wanted)
        if isinstance(wanted, dict):
            return isinstance(have, dict) and all(key in have and holds(have[key], wanted[key]) for key in wanted)
        return True

    try:
        return bool(wanted := tomllib.loads(finding.job_lines)) and holds(stated, wanted)
    except tomllib.TOMLDecodeError:
        return False


def _merge(files: list[FieldFile]) -> tuple[Sightings, Points, Covariances]:
    sightings, covariances = [], []
    setups = sighting_rows = point_rows = 0
    for file in files:
        sightings.append(file.sightings.with_columns(setup=file.sightings.setup + setups))
        own = file.covariances
        first, second = (
            np.where(np.isin(quantity, AXES), point_rows, sighting_rows)
            for quantity in (own.first_quantity, own.second_quantity)
        )
        covariances.append(replace(own, first_row=own.first_row + first, second_row=own.second_row + second))
        setups += int(file.sightings.setup.max(initial=0)) + 1
        sighting_rows += len(file.sightings)
        point_rows += len(file.points)
    return Sightings.concat(sightings), Points.concat(file.points for file in files), Covariances.concat(covariances)


def _coordinate_unit(settings: Settings, files: list[FieldFile]) -> LengthUnit:
    """The unit that coordinates are written in: the job's, else that of the control."""
    with_points = sorted((file for file in files if len(file.points)), key=lambda file: not file.typed)
    return settings.units.coordinate_unit or (with_points[0].length_unit if with_points else METRE)


def feet_or_metres(grid: Grid | None, settings: Settings, files: list[FieldFile]) -> tuple[str, str] | None:
    """On a grid that is used in feet, a control list that names no unit cannot be taken as metres.

    Gives the question, and the lines that answer it.
    """
    assumed = any(file.assumed_coordinate_unit for file in files)
    if not (grid and (grid.unit.is_foot or grid.is_cassini) and assumed and not settings.units.coordinates):
        return None
    message = f"Coordinates on {grid.name} may be in feet or in metres, and nothing says which these are."
    return message, f'[units]\ncoordinates = "{grid.unit.name if grid.unit.is_foot else "foot"}"  # or "metre"'


def _nothing_to_compute(folder: Folder, findings: list[Finding]) -> Refusal:
    skipped = listing(sorted({finding.source for finding in findings if finding.source}))
    message = "The job holds no observations or coordinates." + (f" Looked at: {skipped}." if skipped else "")
    remedy = "Add the instrument's file or a field book to the job."
    if folder.named_singly and not folder.sources:
        remedy = "Name the job's folder, and not its job file."
    warnings = (finding for finding in findings if finding.severity is Severity.WARNING)
    return Refusal(*refusal("no-observations", message, folder.name, remedy).findings, *warnings)
