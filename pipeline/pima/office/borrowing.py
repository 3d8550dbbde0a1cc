"""What a job takes from outside: control from the office's list or from archived jobs, and remembered columns."""

from dataclasses import dataclass, field, fields, replace
from typing import Any

import numpy as np

from pima.model.crs import find_grid
from pima.model.field import Origin, Points
from pima.model.findings import Finding, Refusal, Severity, listing, note, refusal, warning
from pima.model.grid import Grid
from pima.model.job import Job
from pima.model.settings import ArchivedControl, Settings
from pima.office.archive import find_revision
from pima.office.columns import Columns
from pima.office.layout import Office
from pima.read.formats import read_source, unknown_format
from pima.read.job.assemble import feet_or_metres
from pima.read.job.folder import load

_OFFICE_LIST = "office control.csv"


@dataclass(frozen=True, eq=False)
class Borrowed:
    points: Points
    findings: tuple[Finding, ...]
    columns: Columns = field(default_factory=dict)  # of sheets that the office remembered

    def lend_to(self, job: Job) -> Job:
        settings = job.settings.model_copy(update={"archived_control": ()})
        points = Points.concat([job.points, self.points])
        by_name = tuple(dict.fromkeys(self.points.name[self.points.file == _OFFICE_LIST]))
        return replace(
            job, settings=settings, points=points, borrowed=by_name, findings=(*self.findings, *job.findings)
        )

    def as_record(self) -> dict[str, Any]:
        """For the archive, which must recompute the job after the office's list has changed."""
        columns = {column.name: getattr(self.points, column.name).tolist() for column in fields(Points)}
        rows = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
        for row in rows:
            row |= {key: None for key, value in row.items() if value != value}
            row |= {key: "free" for key, value in row.items() if value == np.inf}
        return {"points": rows, "findings": [vars(finding) for finding in self.findings], "columns": self.columns}

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> "Borrowed":
        rows = [
            row | {k: np.inf for k, v in row.items() if k.endswith("_sd") and v == "free"} for row in record["points"]
        ]
        findings = (Finding(**(own | {"severity": Severity(own["severity"])})) for own in record["findings"])
        return cls(Points.from_rows(rows), tuple(findings), record.get("columns", {}))


def borrow(office: Office, job: Job, defaults: Settings) -> Borrowed:
    """Only points that the job names, and that its own control list lacks."""
    sightings = job.sightings
    wanted = {*sightings.station, *sightings.target, *sightings.backsight}
    wanted |= {corner.name for outline in job.parcels for corner in outline.corners if corner.place is None}
    wanted -= set(job.points.name[job.points.origin == Origin.LIST])
    findings: list[Finding] = []
    tables = []
    for entry in job.settings.archived_control:
        tables.append(_from_archive(office, job, entry, wanted, findings))
        wanted -= set(tables[-1].name)
    if office.control.is_file():
        tables.append(_from_office_list(office, job, defaults, wanted, findings))
    return Borrowed(Points.concat(tables), tuple(findings))


def same_grid(first: Grid | None, second: Grid | None) -> bool:
    return first.crs.equals(second.crs, ignore_axis_order=True) if first and second else first is second


def _from_office_list(
    office: Office, job: Job, defaults: Settings, wanted: set[str], findings: list[Finding]
) -> Points:
    source = load(office.control, _OFFICE_LIST)
    file = read_source(source, defaults.for_file(office.control.name))
    if file is None:
        raise Refusal(unknown_format(source))
    if questions := [finding for finding in file.findings if finding.severity is Severity.ERROR]:
        raise Refusal(*(replace(own, remedy=own.remedy.replace("job.toml", "office.toml")) for own in questions))
    points = file.points.take(np.array([name in wanted for name in file.points.name], bool))
    if not len(points):
        return points
    names = listing(dict.fromkeys(points.name))
    if not same_grid(job.grid, find_grid(defaults.crs, office.defaults.name)):
        message = f"The office's control list has {names}, but it is not on this job's grid, so it is not used."
        findings.append(warning("office-control-other-grid", message, source.name, "State crs in office.toml."))
        return Points.of()
    if question := feet_or_metres(job.grid, defaults, [file]):
        raise refusal("office-unit-needed", question[0], source.name, "State their unit in office.toml:", question[1])
    findings.append(note("office-control", f"Taken from the office's control list: {names}.", source.name))
    findings += [finding for finding in file.findings if finding.severity is Severity.WARNING]
    return points


def _from_archive(
    office: Office, job: Job, entry: ArchivedControl, wanted: set[str], findings: list[Finding]
) -> Points:
    revision = find_revision(office, entry.job, entry.revision)
    revision.refuse_if_altered()

    def refuse(reason: str) -> Refusal:
        message = f"Control cannot be taken from {revision.label}: {reason}."
        return refusal("archived-control", message, job.job_file, "Correct or remove that [[archived_control]].")

    manifest, archived = revision.manifest, revision.points()
    if manifest["status"] != "passed":
        raise refuse(f"its status is {manifest['status']}, and only a job that passed can give control")
    if not same_grid(job.grid, find_grid(manifest["crs"], job.job_file)):
        raise refuse(
            f"it is on {manifest['grid'] or 'a plane'}, and this job on {job.grid.name if job.grid else 'a plane'}"
        )
    if missing := [name for name in entry.points if name not in archived]:
        raise refuse(f"it has no point {listing(missing)}")
    names = [name for name in entry.points or archived if name in wanted]
    if not names:
        raise refuse("this job sights none of those points, or lists them in its own control")
    citation = f"archive: {revision.label}"
    findings.append(
        note(
            "archived-control",
            f"Held as control from {revision.label} ({manifest['title']}): {listing(names)}.",
            job.job_file,
        )
    )
    # Revisions that record no checks still show their side shots.
    if shots := [n for n in names if archived[n].get("checked") is False or archived[n]["role"] == "side-shot"]:
        message = f"In {revision.label}, nothing checked {listing(shots)}."
        findings.append(warning("archived-side-shot", message, job.job_file, "Prefer checked points as control."))
    if job.grid is None:
        message = (
            f"Neither this job nor {revision.label} names a grid, so this job is put on that one's own coordinates."
        )
        findings.append(warning("archived-plane", message, job.job_file))
    rows = [{key: archived[name][key] for key in ("name", "north", "east", "height", "description")} for name in names]
    return Points.from_rows(rows, origin=Origin.LIST.value, file=citation, plan=citation)
