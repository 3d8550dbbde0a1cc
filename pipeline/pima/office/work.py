"""What a worker does with one job: compute it, and stage a revision for the watcher to commit."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from pathlib import Path
from typing import Any

from pima.model.field import Origin
from pima.model.findings import Finding, Refusal, Severity, error, refusal
from pima.model.job import Job
from pima.model.results import Result
from pima.office.archive import Revision, sum_files
from pima.office.belonging import Candidate, namesake_findings, other_job
from pima.office.borrowing import Borrowed, borrow
from pima.office.columns import recall, with_columns
from pima.office.conditions import Conditions, is_settled
from pima.office.inbox import Dropped, content_hash, contents, is_only_common
from pima.office.layout import Office, as_json, read_json, safe_name, short_hash
from pima.read.job.assemble import read_job
from pima.read.job.folder import TEMPLATES_FOLDER, from_contents, load, load_templates
from pima.read.job.job_file import parse_job_file, validate
from pima.read.toolkit.source import Source

Progress = Callable[[str], object]


@dataclass(frozen=True)
class Task:
    office: Office
    dropped: Dropped
    staging: Path
    latest: Revision | None
    conditions: Conditions  # as they were when the work began
    candidates: tuple[Candidate, ...] = ()


@dataclass(frozen=True)
class Done:
    """One of: staged (`facts`), refused (`findings`), to be tried again (`obstacle`), another job's (`belongs_to`).

    With none of them, the job is unchanged.
    """

    facts: dict[str, Any] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    obstacle: str = ""
    belongs_to: str | None = None


def warm_up() -> None:
    """Load the slow libraries while there is nothing to do."""
    from pima.output.report import pdf_obstacle

    for module in ("pima.stages", "pima.output.dxf"):
        import_module(module)
    pdf_obstacle()


def work(task: Task, progress: Progress) -> Done:
    try:
        files = contents(task.dropped)
        if (job := other_job(files, task.latest, task.candidates)) is not None:
            return Done(belongs_to=job)
        progress("Reading")
        if task.latest and _still_stands(task, task.latest, files):
            return Done()
        return Done(facts=_stage(task, files, progress))
    except Refusal as refused:
        passing = [own for own in refused.findings if own.code in ("cannot-write", "unreadable")]
        return Done(obstacle=passing[0].message) if passing else Done(findings=refused.findings)
    except OSError as fault:
        return Done(obstacle=f"{Path(fault.filename or 'A file').name} cannot be read or written ({fault.strerror}).")
    except Exception as fault:
        message = f"Pima met a fault that it did not expect ({type(fault).__name__}: {fault})."
        return Done(findings=(error("internal", message, "", "Please report it with the job's files."),))


def _still_stands(task: Task, latest: Revision, files: Mapping[str, bytes]) -> bool:
    if content_hash(files) != latest.manifest.get("content_sha256"):
        return False
    if is_settled(latest):
        return True
    try:
        _, defaults, borrowed = read_in_office(task.office, task.dropped.name, files)
        same_defaults = parse_job_file(defaults) == parse_job_file(load(latest.folder / "effective/office.toml"))
    except Refusal as refused:
        if refused.findings[0].code == "unreadable":
            raise
        # A slip in the office's files must not take away a report that was made before it.
        return True
    records = (borrowed.as_record(), read_json(latest.folder / "effective/borrowed-control.json"))
    now, then = ([row | {"line": 0} for row in record.get("points", [])] for record in records)
    return same_defaults and now == then and borrowed.columns == records[1].get("columns", {})


def office_defaults(office: Office) -> Source:
    return load(office.defaults) if office.defaults.is_file() else Source(office.defaults.name, b"")


def read_in_office(office: Office, name: str, files: Mapping[str, bytes]) -> tuple[Job, Source, Borrowed]:
    """The job with the office's defaults, templates, remembered columns and control beneath its own."""
    source = office_defaults(office)
    defaults = parse_job_file(source)
    settings = validate(defaults, source)
    folder = from_contents(name, files, load_templates(office.root / TEMPLATES_FOLDER))
    columns, recalled = recall(office, folder, defaults)
    try:
        job = read_job(folder, with_columns(defaults, columns))
    except Refusal as refused:  # perhaps because the remembered columns do not fit
        raise Refusal(*refused.findings, *(replace(own, severity=Severity.WARNING) for own in recalled)) from None
    borrowed = borrow(office, job, settings)
    borrowed = replace(borrowed, columns=columns, findings=(*recalled, *borrowed.findings))
    return borrowed.lend_to(job), source, borrowed


def _stage(task: Task, files: dict[str, bytes], progress: Progress) -> dict[str, Any]:
    from pima.output.csv_files import write_control
    from pima.output.files import write_files
    from pima.stages import compute_job

    job, defaults, borrowed = read_in_office(task.office, task.dropped.name, files)
    if is_only_common(task.dropped):
        _refuse_if_only_control(job, task.dropped)
    if task.latest is None:
        job = replace(job, findings=(*namesake_findings(files, task.candidates), *job.findings))
    result = compute_job(job, progress)
    written = write_files(result, task.staging, None, progress)
    stored = _stored_names(files)
    extras = {stored[name]: data for name, data in files.items()} | _page_files(result, written.findings)
    extras["effective/settings.json"] = as_json(job.settings.model_dump(mode="json"))
    extras["effective/office.toml"] = defaults.data
    extras["effective/borrowed-control.json"] = as_json(borrowed.as_record())
    for name, data in extras.items():
        (task.staging / name).parent.mkdir(parents=True, exist_ok=True)
        (task.staging / name).write_bytes(data)
    with (task.staging / "effective/control.csv").open("wb") as file:
        write_control(result, file)
    return {
        "title": job.title,
        "status": result.status.value,
        "crs": job.settings.crs if job.grid else None,
        "grid": job.grid.name if job.grid else None,
        "dropped": task.dropped.identity,
        "name": task.dropped.name,
        "content_sha256": content_hash(files),
        "sources": stored,
        "files": sum_files(task.staging),
    }


def _refuse_if_only_control(job: Job, dropped: Dropped) -> None:
    """It is waiting for its field file, and must not go into the archive as a job of its own."""
    is_designed = job.design or Origin.THEORETICAL in job.points.origin
    if not (len(job.sightings) or len(job.pairs) or job.parcels or is_designed):
        message = "No loose field file that came with this control list sights any of its points."
        remedy = (
            "Drop the field file, or put the two in one folder. Control for every job goes beside the inbox, not in it."
        )
        raise refusal("no-field-file", message, dropped.files[0][0], remedy)


def _stored_names(files: Mapping[str, bytes]) -> dict[str, str]:
    """Where each source is kept. Names that some system would reject, or take for another, are changed."""
    stored: dict[str, str] = {}
    taken: set[str] = set()
    for name in sorted(files, key=lambda name: -name.count("/")):
        parts = [safe_name(part) for part in name.split("/")]
        if "/".join(parts).casefold() in taken:
            parts[-1] = f"{short_hash(name)} {parts[-1]}"
        taken |= {"/".join(parts[: k + 1]).casefold() for k in range(len(parts))}
        stored[name] = "/".join(["sources", *parts])
    return stored


def _page_files(result: Result, written: tuple[Finding, ...]) -> dict[str, bytes]:
    """What the office's pages show, so that they never need to open a large results.json."""
    import orjson

    from pima.output.headline import verdict_words
    from pima.output.json_file import summary
    from pima.output.report import plan_svg
    from pima.output.sheets.opening import key_figures

    digest = {
        key: value for key, value in summary(result).items() if key in ("title", "status", "findings", "suspects")
    }
    digest["findings"] += map(vars, written)
    digest |= {"words": verdict_words(result), "figures": key_figures(result), "unit": result.job.coordinate_unit.name}
    drawing = plan_svg(result)
    files = {"summary.json": orjson.dumps(digest, option=orjson.OPT_INDENT_2 | orjson.OPT_SERIALIZE_NUMPY)}
    return files | ({"plan.svg": drawing.encode(errors="replace")} if drawing else {})


def recompute(revision: Revision) -> Result:
    """From the revision's own files alone, whatever has changed in the office since."""
    from pima.stages import compute_job

    revision.refuse_if_altered()
    defaults = parse_job_file(load(revision.folder / "effective/office.toml"))
    borrowed = Borrowed.from_record(read_json(revision.folder / "effective/borrowed-control.json"))
    folder = from_contents(revision.manifest["name"], revision.sources())
    return compute_job(borrowed.lend_to(read_job(folder, with_columns(defaults, borrowed.columns))))
