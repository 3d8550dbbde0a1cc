"""What every reader fills in as it walks through a file."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from pima.model.field import Covariances, FieldFile, Origin, Outline, Points, Sightings
from pima.model.findings import Finding, Refusal, Severity, counted, error, listing, note, refusal, toml_text, warning
from pima.model.settings import FileSettings
from pima.model.units import FOOT, METRE, AngleUnit, LengthUnit
from pima.read.toolkit.remarks import code_may_amend, quoted, recorded_may_amend, worth_a_look
from pima.read.toolkit.source import Source
from pima.read.toolkit.values import BadValue

_Record = TypeVar("_Record")
_QUOTED = 60  # the fewest characters of a remark that any message gives


class Reading:
    """Collects rows and findings. `line` is the line in hand: whatever is added or refused cites it."""

    def __init__(self, source: Source, job: FileSettings) -> None:
        self.source = source
        self.job = job
        self.line = 0
        self.station = ""
        self.setups = 0
        # Sightings columns that hold until the reader changes them, such as target_height.
        self.in_force: dict[str, Any] = {}
        self.sightings: list[dict[str, Any]] = []
        self.points: list[dict[str, Any]] = []
        self.covariances: list[dict[str, Any]] = []
        self.parcels: list[Outline] = []
        self.settings: dict[str, Any] = {}
        self.precisions: dict[str, float] = {}
        self.typed = False
        self.is_plan = False
        self._setup = 0
        self._length_unit = METRE
        self._unused: dict[str, list[int]] = {}
        self._remarks: dict[str, int] = {}
        self._findings: dict[tuple[str, str], Finding] = {}

    @property
    def place(self) -> str:
        return f"{self.source.name}:{self.line}" if self.line else self.source.name

    def each(self, records: Iterable[tuple[int, _Record]], read_record: Callable[[_Record], object]) -> None:
        """Read numbered records in turn, refusing the file at the first bad value."""
        try:
            for self.line, record in records:
                read_record(record)
        except BadValue as fault:
            raise self.damaged(str(fault)) from None

    def each_line(self, read_line: Callable[[str], object]) -> None:
        self.each(((n, line) for n, line in enumerate(self.source.lines, 1) if line.strip()), read_line)

    def occupy(self, station: str) -> None:
        """A station record: the sightings that follow belong to a new setup."""
        self.station = station
        self.setups += 1
        self.new_circle()

    def new_circle(self) -> None:
        """The circle was set afresh, so later directions do not share a zero with earlier ones."""
        self._setup += 1

    def sight(self, target: str, **values: Any) -> dict[str, Any]:
        """Add a sighting from the current station. The row is returned, for records that complete it later."""
        row = {
            "line": self.line,
            "setup": self._setup,
            "station": self.station,
            "target": target,
            **self.in_force,
            **values,
        }
        self.sightings.append(row)
        return row

    def point(self, name: str, origin: Origin, **values: Any) -> None:
        self.points.append({"line": self.line, "name": name, "origin": origin, **values})

    def covariance(self, first: tuple[int, str], second: tuple[int, str], value: float) -> None:
        """Each side is (index in `sightings` or `points`, column). Give a pair once."""
        keys = ("first_row", "first_quantity", "second_row", "second_quantity", "value")
        if value:
            self.covariances.append(dict(zip(keys, (*first, *second, value), strict=True)))

    def set_reduction(self, key: str, value: Any) -> None:
        """A key of [reductions] that holds for the whole file. One that can change goes on the sightings."""
        self.settings.setdefault("reductions", {})[key] = value

    def unused(self, what: str) -> None:
        """Count this line under `what`, a plural such as 'deleted records'."""
        self._unused.setdefault(what, []).append(self.line)

    def quote(self, remark: str) -> None:
        """Words on this line that might change a value. One warning quotes all those of the file."""
        if (text := " ".join(remark.split())) and not text.startswith("#"):
            self._remarks[text] = min(self.line, self._remarks.get(text, self.line))

    def note(self, code: str, message: str, remedy: str = "", job_lines: str = "") -> None:
        self._tell(note(code, message, self.place, remedy, job_lines))

    def warn(self, code: str, message: str, remedy: str = "", job_lines: str = "") -> None:
        self._tell(warning(code, message, self.place, remedy, job_lines))

    def ask(self, message: str, job_lines: str, remedy: str = "State it in job.toml, for example:") -> None:
        """Something only the job file can tell. Reading goes on, so that `inspect` works, but no job will run."""
        if not any(asked.job_lines == job_lines for asked in self._findings.values()):
            self._tell(error("setting-needed", message, self.place, remedy, job_lines))

    def file_lines(self, setting: str) -> str:
        """Job-file lines that apply `setting` to this file alone."""
        return f"[files.{toml_text(self.source.name)}]\n{setting}"

    def length_unit(self, stated: LengthUnit | None) -> LengthUnit:
        """The unit the file states, else the job's. Where the file says only 'feet', the job may say which."""
        chosen = self.job.distance_unit
        if stated is None and chosen is None:
            self.ask("The file does not state its unit of length.", '[units]\ndistance = "metre"  # or "foot"')
        elif stated is FOOT and chosen and chosen.is_foot:
            stated = chosen
        elif stated and chosen and stated != chosen:
            self.note("own-unit", f"The file states its unit ({stated.title}), so the job's is not used for it.")
        self._length_unit = stated or chosen or METRE
        return self._length_unit

    def angle_unit(self, stated: AngleUnit | None) -> AngleUnit:
        unit = stated or self.job.angle_unit
        if unit is None:
            self.ask(
                "The file does not state its unit of angle.",
                '[units]\nangle = "dms"  # packed DDD.MMSS; or "degree", "gon"',
            )
        return unit or AngleUnit.DEGREE

    def damaged(self, message: str) -> Refusal:
        """The refusal for a bad record, which on an unfinished last line means that the file was cut short."""
        text = self.source.text
        if not self.typed and self.line == text.count("\n") + 1 and self.line > 1:
            remedy = "Copy it from the instrument again, or delete its last line in a copy."
            return refusal("cut-short", f"The file is cut short. {message}", self.place, remedy)
        remedy = "Correct it from the field notes, or export the file again."
        return refusal("bad-record", message, self.place, remedy)

    def finish(self, format_name: str, sightings: Sightings | None = None) -> FieldFile:
        """The finished file. A reader that builds its columns directly passes them as `sightings`."""
        name = self.source.name
        sightings = Sightings.from_rows(self.sightings, file=name) if sightings is None else sightings
        findings = [*self._findings.values(), *self._quoted_remarks(sightings)]
        for what, lines in self._unused.items():
            where = f"line{'s' * (len(set(lines)) > 1)} {listing(dict.fromkeys(lines), 6)}"
            message = f"Not used: {what} ({counted(len(lines), 'record')}; {where})."
            findings.append(note("not-used", message, f"{name}:{lines[0]}"))
        return FieldFile(
            name=name,
            format=format_name,
            sightings=sightings,
            points=Points.from_rows(self.points, file=name),
            setups=self.setups,
            covariances=Covariances.from_rows(self.covariances),
            parcels=tuple(self.parcels),
            length_unit=self._length_unit,
            is_plan=self.is_plan,
            typed=self.typed,
            settings=self.settings,
            precisions=self.precisions,
            unused={what: tuple(lines) for what, lines in self._unused.items()},
            findings=tuple(findings),
        )

    def _quoted_remarks(self, sightings: Sightings) -> list[Finding]:
        """With the codes that may amend a value, and less whatever a warning of its own has quoted."""
        codes = worth_a_look(() if self.typed else sightings.code)
        amending = {code for code in codes if recorded_may_amend(code, code_may_amend)}
        rows = zip(sightings.code[::-1], sightings.line[::-1].tolist(), strict=True) if amending else ()
        remarks = {code: line for code, line in rows if code in amending} | self._remarks
        told = " ".join(own.message for own in self._findings.values() if own.severity is not Severity.NOTE)
        untold = {text: line for text, line in remarks.items() if f'"{text}"'[:_QUOTED] not in told}
        return [quoted(untold, self.source.name, self.typed)] if untold else []

    def _tell(self, finding: Finding) -> None:
        # A message met again further down the file is told once, at its first line.
        self._findings.setdefault((finding.code, finding.message), finding)


@dataclass(frozen=True)
class Format:
    """A reader, as `read.formats` lists it. `recognises` must be quick and must never raise."""

    name: str
    recognises: Callable[[Source], bool] = field(repr=False)
    read: Callable[[Reading], FieldFile] = field(repr=False)
