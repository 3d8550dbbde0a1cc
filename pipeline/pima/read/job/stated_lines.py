"""The job file's [[fixed_bearing]] and [[plan_join]] entries, in metres and radians."""

from pima.model.angles import wrap
from pima.model.findings import Refusal, refusal
from pima.model.job import StatedLine
from pima.model.settings import Settings
from pima.read.toolkit.source import Source
from pima.read.toolkit.values import BadValue, typed_angle


def fixed_bearings(settings: Settings, job_file: Source) -> tuple[StatedLine, ...]:
    lines = []
    for entry in settings.fixed_bearing:
        if len({settings.aliases.get(name, name) for name in (entry.station, entry.target)}) == 1:
            raise _bad_bearing("A bearing needs two different points.", job_file)
        lines.append(StatedLine(entry.station, entry.target, wrap(_bearing(entry.bearing, settings, job_file))))
    return tuple(lines)


def plan_joins(settings: Settings, metres: float, job_file: Source) -> tuple[StatedLine, ...]:
    """`metres` is the length of the unit that the distances are given in."""
    lines = []
    for entry in settings.plan_join:
        bearing = None if entry.bearing is None else _bearing(entry.bearing, settings, job_file)
        lines.append(StatedLine(entry.station, entry.target, bearing, entry.distance * metres, entry.plan))
    return tuple(lines)


def _bearing(written: str | float, settings: Settings, job_file: Source) -> float:
    try:
        return typed_angle(str(written), settings.units.angle_unit)
    except BadValue as fault:
        raise _bad_bearing(str(fault), job_file) from None


def _bad_bearing(fault: str, job_file: Source) -> Refusal:
    return refusal("bad-job-file", fault, job_file.name, 'Write it as bearing = "158 58 20".')
