"""What the tables show of a trial: its job, or as much as can be read of one that is refused."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cached_property
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
from pydantic import BaseModel

from pima.model.field import FieldFile, Points, Sightings
from pima.model.findings import Refusal, refusal
from pima.model.job import Job
from pima.model.settings import Settings
from pima.model.units import METRE
from pima.office.work import office_defaults
from pima.read.formats import read_source
from pima.read.job.folder import from_contents
from pima.read.job.job_file import laid_over, parse_job_file, validate
from pima.read.job.level_names import with_level_names
from pima.read.toolkit.source import Source
from pima.web.bench.exchange import bench_at
from pima.web.bench.work import Trial
from pima.web.drafts import Draft, job_file_name

_Made = TypeVar("_Made")


class Shown:
    """Made once for each trial."""

    def __init__(self, trial: Trial, draft: Draft) -> None:
        self.stamp, self.result, self.is_read = trial.stamp, trial.result, trial.job is not None
        self.written: dict[str, Any] = {}  # the job file, as it stands
        files = draft.files()
        job_file = Source(name := job_file_name(files), files.get(name, b""))
        with suppress(Refusal):
            self.written = parse_job_file(job_file)
        self.job = trial.job or _as_read(files, self.written, office_defaults(draft.office))
        self.findings = trial.result.findings if trial.result else (*trial.refusal, *self.job.findings)
        self._made: dict[object, Any] = {}

    def once(self, make: Callable[["Shown"], _Made]) -> _Made:
        if make not in self._made:
            self._made[make] = make(self)
        made: _Made = self._made[make]
        return made

    def entries(self, section: str) -> list[Any]:
        entries = self.written.get(section)
        return entries if isinstance(entries, list) else []

    def number_of(self, section: str, entry: BaseModel) -> int | None:
        """Its place in the job's own file; none if it is the office's."""
        for number, values in enumerate(self.entries(section)):
            with suppress(ValueError, TypeError):
                if type(entry)(**values) == entry:
                    return number
        return None

    @cached_property
    def refused_note(self) -> str:
        if self.result or not self.job.files:
            return ""
        if self.is_read:
            return "The job is refused, so this is what was read, and nothing is computed."
        return "The job is refused. This is what could be read, before any correction. Units may be in question."


def _as_read(files: Mapping[str, bytes], written: Mapping[str, Any], defaults: Source) -> Job:
    settings, read = Settings(), list[FieldFile]()
    with suppress(Refusal):
        settings = validate(laid_over(parse_job_file(defaults), written), defaults)
    with suppress(Refusal):
        for source in from_contents("", files).sources:
            own = settings.for_file(source.name)
            with suppress(Exception):  # the verdict says what is wrong with it
                read += filter(None, [None if own.ignore else read_source(source, own)])
    read = with_level_names(read, [])
    sightings, points = Sightings.concat(own.sightings for own in read), Points.concat(own.points for own in read)
    unit = settings.units.coordinate_unit or next((own.length_unit for own in read if len(own.points)), METRE)
    findings = tuple(finding for own in read for finding in own.findings)
    nothing = np.zeros(len(sightings), np.intp)
    return Job("", settings, sightings, points, (), nothing, files=tuple(read), coordinate_unit=unit, findings=findings)


_SHOWN: WeakKeyDictionary[Trial, Shown] = WeakKeyDictionary()


def shown_at(key: str) -> Shown:
    bench = bench_at(key)
    with bench.lock:
        if (trial := bench.trial()) not in _SHOWN:
            _SHOWN[trial] = Shown(trial, bench.draft)
        return _SHOWN[trial]


def still_shown(key: str, values: Mapping[str, Any]) -> Shown:
    """Rows and entries go by their numbers, which hold only for the trial that they were shown from."""
    shown = shown_at(key)
    if values.get("stamp") != shown.stamp:
        raise refusal("changed-meanwhile", "The job has changed since this was shown.", "", "Reload the page.")
    return shown


def number_in(values: Mapping[str, Any], name: str, count: int) -> int:
    number = values.get(name)
    if isinstance(number, bool) or not isinstance(number, int) or not 0 <= number < count:
        raise refusal("changed-meanwhile", "That row is no longer there.", "", "Reload the page.")
    return number


def words_in(values: Mapping[str, Any], name: str) -> str:
    words = values.get(name)
    return " ".join(words.split()) if isinstance(words, str) else ""


def reason_in(values: Mapping[str, Any]) -> str:
    if not (reason := words_in(values, "reason")):
        raise refusal("no-reason", "Give a reason. The computation file prints it.")
    return reason
