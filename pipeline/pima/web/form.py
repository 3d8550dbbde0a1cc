"""The questions about a job: what to ask, how the answers become job.toml, and where each error belongs."""

import csv
import io
import json
import math
import re
import tomllib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from werkzeug.datastructures import MultiDict

from pima.model.crs import KENYAN_GRIDS
from pima.model.findings import Finding, Refusal, Severity
from pima.model.settings import Settings
from pima.model.standards import STANDARDS
from pima.model.units import LENGTH_UNITS
from pima.office.index import open_index
from pima.office.layout import Office
from pima.office.work import office_defaults, read_in_office
from pima.read.formats import read_source
from pima.read.job.amendments import unnamed_setups
from pima.read.job.folder import from_contents
from pima.read.job.job_file import laid_over, parse_job_file
from pima.read.toolkit.source import Source
from pima.reduce.exclusions import exclusion_reasons
from pima.web.job_text import JobText

_LENGTHS = {unit.name: unit.title for unit in LENGTH_UNITS}
_MOST_NAMES = 300


@dataclass(frozen=True)
class Question:
    path: str  # in job.toml
    label: str
    choices: Mapping[str, str] = field(default_factory=dict)
    hint: str = ""


GENERAL = (
    Question("title", "Title", hint="As it should stand on the cover."),
    Question("crs", "Grid", {"local": "Local origin (no projection)"} | {k: own[0] for k, own in KENYAN_GRIDS.items()}),
    Question(
        "reductions.mean_height",
        "Mean height above sea level, metres",
        hint="Needed on a grid, unless a control point has a height.",
    ),
    Question("standard", "Standard", {key: f"{own.title}, 1 in {own.ratio:,.0f}" for key, own in STANDARDS.items()}),
)
# Asked only where a file does not say.
UNITS = (
    Question("units.distance", "Unit of the distances", _LENGTHS),
    Question("units.coordinates", "Unit of the control coordinates", _LENGTHS),
    Question("units.cassini", "Unit of the Cassini coordinates", _LENGTHS),
    Question(
        "units.angle",
        "An angle written 237.0106 is",
        {"dms": "237° 01′ 06″", "degree": "decimal degrees", "gon": "gon"},
    ),
    Question(
        "units.vertical_angle",
        "Vertical angles are measured from",
        {"zenith": "the zenith", "elevation": "the horizon"},
    ),
    Question("units.x_axis", "X is the", {"east": "easting", "north": "northing"}),
    Question(
        "units.coordinate_order",
        "Coordinates are listed",
        {"north-east": "northing first", "east-north": "easting first"},
    ),
)


@dataclass
class Contents:
    """What was read from a draft's files."""

    files: list[dict[str, Any]] = field(default_factory=list)
    unit_keys: set[str] = field(default_factory=set)
    unnamed: list[dict[str, Any]] = field(default_factory=list)  # setups that need a station's name
    names: dict[str, None] = field(default_factory=dict)  # of the points sighted
    defaults: dict[str, Any] = field(default_factory=dict)


def _suggested(finding: Finding) -> dict[str, Any]:
    try:
        return tomllib.loads(finding.job_lines)
    except tomllib.TOMLDecodeError:
        return {}


def stated_settings(office: Office, files: Mapping[str, bytes]) -> Settings:
    """Those of a job that may not be readable. If they are at fault themselves, the defaults."""
    try:
        own = parse_job_file(from_contents("", files).job_file or Source("", b""))
        return Settings.model_validate(laid_over(parse_job_file(office_defaults(office)), own))
    except (Refusal, ValueError):
        return Settings()


def look_into(office: Office, files: Mapping[str, bytes]) -> Contents:
    found, folder, settings = Contents(), from_contents("", files), stated_settings(office, files)
    with suppress(Refusal):
        found.defaults = parse_job_file(office_defaults(office))
    for source in folder.sources:
        entry: dict[str, Any] = {"name": source.name, "format": "Not a field file, so not used", "findings": []}
        found.files.append(entry)
        try:
            file = read_source(source, settings.for_file(source.name))
        except Refusal as refused:
            entry |= {"format": "Cannot be read", "findings": refused.findings}
            continue
        if file is None:
            continue
        own = file.sightings
        entry |= {"format": file.format, "setups": file.setups, "sightings": int((~own.implied).sum())}
        entry["points"] = len(set(file.points.name)) + len(file.pairs)
        found.names |= dict.fromkeys([*own.station[:5000], *own.target[:5000]])
        for finding in file.findings:
            suggested = _suggested(finding)
            keys = {
                key for table in (suggested.get("units", {}), *suggested.get("files", {}).values()) for key in table
            }
            asked = keys & {question.path.removeprefix("units.") for question in UNITS}
            found.unit_keys |= asked
            entry["findings"] += [finding] * (not asked and finding.severity is not Severity.NOTE)
        named = {(entry.file, entry.line) for entry in settings.setup if entry.station}
        setups = (_suggested(finding)["setup"][0] for finding in unnamed_setups(own))
        found.unnamed += [setup for setup in setups if (setup["file"], setup["line"]) not in named]
    found.files += [{"name": own.source, "format": own.message, "findings": []} for own in folder.findings]
    return found


def archived_choices(office: Office, names: Mapping[str, None]) -> list[dict[str, Any]]:
    """Points of archived jobs that passed, with the name of a point that this job sights."""
    with open_index(office) as index:
        rows = [
            row
            for name in list(names)[:_MOST_NAMES]
            if name and "*" not in name
            for row in index.named(name)[:5]
            if row["name"] == name
        ]
    usable = [
        row for row in rows if row["status"] == "passed" and row["north"] is not None and row["role"] != "assumed"
    ]
    return [row | {"value": json.dumps([row["job"], row["revision"], row["name"]])} for row in usable[:_MOST_NAMES]]


def answered(
    office: Office, form: MultiDict[str, str], stored: bytes, files: Mapping[str, bytes]
) -> tuple[bytes, dict[str, str]]:
    """The new job file, and errors by field. A field counts only where it was changed, so edits to the text hold."""
    text = form.get("job_text", Source("", stored).text).replace("\r\n", "\n")
    job = JobText(text.encode())
    errors: dict[str, str] = {}
    for question in (*GENERAL, *UNITS):
        answer = form.get(question.path, "").strip()
        if question.path in form and answer != form.get(f"was.{question.path}", ""):
            value: Any = answer or None
            if answer and question.path.endswith("height"):
                value = _number(answer)
                errors |= {question.path: f'"{answer}" is not a height. Write it like 1700.'} if value is None else {}
            job.set(question.path, value)
    for key, station in form.items():
        if key.startswith("station.") and station.strip():
            _, line, file = key.split(".", 2)
            job.add("setup", {"file": file, "line": int(line), "station": station.strip()})
    picked: dict[tuple[str, int], list[str]] = {}
    for archived_job, revision, name in map(json.loads, form.getlist("archived")):
        picked.setdefault((archived_job, revision), []).append(name)
    for (archived_job, revision), points in picked.items():
        job.add("archived_control", {"job": archived_job, "revision": revision, "points": points})
    job.record_added(files, parse_job_file(office_defaults(office)))
    # Other line ends, or another encoding, are no reason for a new revision.
    return stored if job.as_bytes().decode() == Source("", stored).text else job.as_bytes(), errors


def _number(text: str) -> float | None:
    try:
        value = float(text.replace(" ", "").removesuffix("m"))
    except ValueError:
        return None
    return None if not math.isfinite(value) else int(value) if value.is_integer() else value


def control_file(pasted: str) -> bytes:
    """Rows pasted from a spreadsheet. Without a heading they are name, north, east and height, as the label says."""
    lines = pasted.replace("\r\n", "\n").strip("\n").split("\n")
    # The box may hold the job's own list, with a title or comments above its rows.
    rows = [number for number, line in enumerate(lines) if line.strip() and not line.startswith("#")]
    marked = (own for number in rows for own in "\t;," if lines[number].count(own) >= 2)
    separator = next(marked, "")
    for number in rows:
        if not separator:
            lines[number] = ",".join(lines[number].split())
        elif separator != "\t" and lines[number].count("\t") >= 2:
            # Pasted beneath a list that has commas.
            row = io.StringIO()
            csv.writer(row, delimiter=separator, lineterminator="").writerow(lines[number].split("\t"))
            lines[number] = row.getvalue()
    separator = separator or ","
    cells = lines[rows[0]].split(separator) if rows else []
    if len(cells) >= 3 and all(re.fullmatch(r"[\s\d.,+−-]+", cell) for cell in cells[1:3]):
        width = max(lines[number].count(separator) + 1 for number in rows)
        lines.insert(rows[0], separator.join(["name", "north", "east", "height", "description"][:width]))
    return "".join(f"{line}\n" for line in lines).encode()


def refusals(office: Office, name: str, files: Mapping[str, bytes]) -> tuple[Finding, ...]:
    """What reading alone shows to be wrong. The computing is left to the watcher."""
    try:
        exclusion_reasons(read_in_office(office, name, files)[0])
    except Refusal as refused:
        return tuple(finding for finding in refused.findings if finding.severity is Severity.ERROR)
    return ()


def field_of(finding: Finding, control_name: str, file_names: list[str]) -> str:
    """The field or file that an error belongs beside."""
    suggested = _suggested(finding)
    if finding.code == "setting-needed":
        if setups := suggested.get("setup"):
            return f"station.{setups[0]['line']}.{setups[0]['file']}"
        keys = [key for table in (suggested.get("units", {}), *suggested.get("files", {}).values()) for key in table]
        if paths := [own.path for own in UNITS if own.path.removeprefix("units.") in keys]:
            return paths[0]
    if finding.code == "no-observations":
        return "files"
    if finding.code in ("unknown-crs", "outside-crs"):
        return "crs"
    if finding.code in ("too-little-control", "archived-control", "office-unit-needed") or finding.source.startswith(
        control_name
    ):
        return "control"
    if paths := [
        own.path for own in (*GENERAL, *UNITS) if finding.message.startswith((f"{own.path} ", f"{own.path}:"))
    ]:
        return paths[0]
    return next((f"file.{name}" for name in file_names if finding.source.startswith(name)), "job_text")
