"""Whether two sets of files are one survey, corrected or extended, or two. File names and titles are no evidence."""

from collections.abc import Iterable, Mapping, Set
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from pima.model.field import MEASURED, FieldFile, Origin, Sightings
from pima.model.findings import Refusal
from pima.model.settings import Settings
from pima.read.formats import read_source
from pima.read.job.folder import from_contents
from pima.read.job.job_file import parse_job_file, validate
from pima.read.toolkit.source import Source

# Of the smaller survey. Two surveys share next to nothing, and a book with a whole column put right keeps a third.
SHARE_IN_COMMON = 0.3
# A line that is observed again keeps its length to within this part of it, whatever the prism constant.
SAME_LENGTH = 0.005
# Of the smaller survey's lines. It is high because the plots of a scheme have sides of the same lengths.
SHARE_OBSERVED_AGAIN = 0.75
# A book with this few values has too few to outvote a correction, so the names of its points decide.
TOO_FEW_VALUES = 2
# Of a metre or a radian: finer than any reading, and coarser than the arithmetic that converts one.
_DECIMALS = 7


@dataclass(frozen=True)
class Evidence:
    """What a job's files hold, before the job file amends it."""

    files: tuple[FieldFile, ...]
    is_whole: bool  # no file was too damaged to read

    @classmethod
    def read(cls, contents: Mapping[str, bytes]) -> "Evidence":
        folder, files, is_whole = from_contents("", contents), [], True
        for source in folder.sources:
            try:
                files.append(_read(source, folder.job_file))
            except Exception:  # computing the job reports it
                is_whole = False
        return cls(tuple(file for file in files if file), is_whole)

    @property
    def sightings(self) -> Sightings:
        every = Sightings.concat(file.sightings for file in self.files)
        return every.take(~every.implied)

    @property
    def names(self) -> set[str]:
        columns = ((f.sightings.station, f.sightings.target, f.sightings.backsight, f.points.name) for f in self.files)
        return {name for own in columns for column in own for name in column} - {""}

    @property
    def control(self) -> set[str]:
        tables = (file.points for file in self.files)
        return {name for own in tables for name in own.name[np.isin(own.origin, (Origin.LIST, Origin.KEYED))]}


def _read(source: Source, job_file: Source | None) -> FieldFile | None:
    """Without the job's settings where it can be, so that a change of unit changes no value."""
    with suppress(Refusal):
        if file := read_source(source):
            return file
    settings = validate(parse_job_file(job_file), job_file) if job_file else Settings()
    return read_source(source, settings.for_file(source.name))


def is_same_survey(first: Evidence, second: Evidence) -> bool | None:
    """None where the files cannot tell."""
    is_same = _same_observations(first, second)
    if is_same is None:
        is_same = _same_coordinates(first, second)
    return is_same if is_same or (first.is_whole and second.is_whole) else None


def is_surely_same(first: Evidence, second: Evidence) -> bool:
    """For files under different names, where a control list alone must not be taken for a survey that used it."""
    return bool(len(first.sightings)) == bool(len(second.sightings)) and is_same_survey(first, second) is True


def _same_observations(first: Evidence, second: Evidence) -> bool | None:
    books = [first.sightings, second.sightings]
    if not all(map(len, books)):
        return None
    # Every survey in a neighbourhood may sight from one control point to the next.
    control = first.control | second.control
    new_work = [
        book.take(np.array([not {*ends} <= control for ends in zip(book.station, book.target, strict=True)]))
        for book in books
    ]
    one, other = new_work if all(map(len, new_work)) else books
    values = _values(one), _values(other)
    if min(map(len, values)) <= TOO_FEW_VALUES:
        return _overlap(*({*zip(book.station, book.target, strict=True)} for book in (one, other)))
    points_renamed = bool(first.names & second.names) and _overlap(_rows(one), _rows(other))
    return _overlap(*values) or points_renamed or _observed_again(one, other)


def _same_coordinates(first: Evidence, second: Evidence) -> bool | None:
    """For jobs with no observations, such as an RTK list. Control counts only where a job has nothing else."""
    lists = [[file for file in own.files if "control" not in file.name.lower()] for own in (first, second)]
    one, other = map(_coordinates, lists)
    if not (one and other):
        one, other = _coordinates(first.files), _coordinates(second.files)
    if one and other:
        return _overlap(one, other)
    # Bare observations and a bare list have only names to share, and every instrument counts from 1.
    return False if (one and len(second.sightings)) or (other and len(first.sightings)) else None


def _overlap(one: Set[object], other: Set[object]) -> bool:
    return len(one & other) >= max(SHARE_IN_COMMON * min(len(one), len(other)), 1)


def _readings(book: Sightings) -> list[list[float]]:
    """A row to a sighting. Blanks are zero, which is also what a circle is set to, and says as little."""
    table = np.column_stack([getattr(book, kind) for kind in MEASURED])
    readings: list[list[float]] = np.nan_to_num(table).round(_DECIMALS).tolist()
    return readings


def _values(book: Sightings) -> set[tuple[str, float]]:
    return {(target, value) for target, row in zip(book.target, _readings(book), strict=True) for value in row if value}


def _rows(book: Sightings) -> set[tuple[float, ...]]:
    return {tuple(row) for row in _readings(book) if any(row)}


def _observed_again(one: Sightings, other: Sightings) -> bool:
    before, after = _lengths(one), _lengths(other)
    common = sum(abs(before[line] - after[line]) <= SAME_LENGTH * before[line] for line in before.keys() & after.keys())
    return common >= max(SHARE_OBSERVED_AGAIN * min(len(before), len(after)), 1)


def _lengths(book: Sightings) -> dict[frozenset[str], float]:
    level = book.slope_distance * np.abs(np.sin(np.nan_to_num(book.zenith, nan=np.pi / 2)))
    lengths = np.fmax(np.fmax(book.distance, level), np.hypot(book.delta_north, book.delta_east))
    rows = zip(book.station, book.target, lengths.tolist(), strict=True)
    return {frozenset((station, target)): length for station, target, length in rows if length > 0}


def _coordinates(files: Iterable[FieldFile]) -> set[tuple[str, float]]:
    """Whatever their axis, so that a list whose columns were exchanged is still the same list."""
    found: set[tuple[str, float]] = set()
    for file in files:
        points, pairs = file.points, file.pairs
        for column in (points.north, points.east):
            found |= {*zip(points.name, column.tolist(), strict=True)}
        for column in (pairs.cassini_north, pairs.cassini_east, pairs.utm_north, pairs.utm_east):
            found |= {*zip(pairs.name, column.tolist(), strict=True)}
        corners = (corner for parcel in file.parcels for corner in parcel.corners)
        found |= {(own.name, value) for own in corners if own.place for value in (own.place.real, own.place.imag)}
    return {(name, round(value, _DECIMALS)) for name, value in found if abs(value) > 0}
