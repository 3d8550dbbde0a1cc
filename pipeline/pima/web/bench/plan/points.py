"""The points that the plan can show, and what each is. A refused job still has those that its files list."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np

from pima.model.field import Origin, Points
from pima.model.findings import Refusal
from pima.model.observations import LENGTHS
from pima.model.results import SURVEYED, Coordinates, Result, Role
from pima.model.settings import Settings
from pima.model.table import Bools, Ints, Places
from pima.model.units import METRE, LengthUnit
from pima.read.job.files import read_files
from pima.read.job.folder import from_contents
from pima.read.job.job_file import parse_job_file, validate
from pima.web.bench.work import Bench, Trial

# The most important first: where the plan is crowded, these keep their symbols and names longest.
KINDS = ("suspect", "control", "unchecked", "checked", "theoretical", "listed", "detail")
SUSPECT, CONTROL, UNCHECKED, CHECKED, THEORETICAL, LISTED, DETAIL = range(len(KINDS))
# A known point this many times farther out than the middle one is a reference mark, and not part of the site.
_FAR = 4.0


@dataclass(frozen=True, eq=False)
class PlanPoints:
    table: Coordinates  # some have no place
    kinds: Ints  # into KINDS
    on_site: Bools  # what the first view must hold
    unit: LengthUnit

    @cached_property
    def rows(self) -> dict[str, int]:
        """Of those that have a place."""
        placed = np.flatnonzero(np.isfinite(self.table.places))
        return dict(zip(self.table.name[placed], placed.tolist(), strict=True))


_made: WeakKeyDictionary[Trial, PlanPoints] = WeakKeyDictionary()


def points_of(bench: Bench, trial: Trial) -> PlanPoints:
    if trial not in _made:
        if trial.result:
            _made[trial] = _computed(trial.result)
        elif trial.job:
            _made[trial] = _listed(trial.job.points, trial.job.coordinate_unit)
        else:
            _made[trial] = _listed(*_readable(bench.draft.files()))
    return _made[trial]


def _computed(result: Result) -> PlanPoints:
    table, own, evidence = result.coordinates, result.survey.observations, result.plan_evidence
    suspects = {suspect.station for suspect in result.suspects if suspect.target in ("", suspect.station)}
    suspects |= {placing.name for placing in result.cadastre.placings if round(placing.gap, 3) > placing.tolerance}
    beacons = {side.start_name for parcel in result.cadastre.parcels for side in parcel.sides}
    is_suspect, is_beacon = (np.array([name in names for name in table.name], bool) for names in (suspects, beacons))
    is_surveyed, is_control = np.isin(table.role, SURVEYED), np.isin(table.role, (Role.CONTROL, Role.ASSUMED))
    is_signed = evidence.signed if evidence else is_beacon
    tests = {
        SUSPECT: is_suspect,
        CONTROL: is_control,
        THEORETICAL: table.role == Role.THEORETICAL,
        LISTED: ~is_surveyed,
        CHECKED: result.checked_points,
        DETAIL: (table.role == Role.SIDE_SHOT) & ~is_signed,
    }
    kinds = np.select(list(tests.values()), list(tests), UNCHECKED)
    visited = own.take(own.of_kind(*LENGTHS) | own.is_position).points_used(len(table))
    visited[own.station[own.sighting >= 0]] = True
    worked = (visited | is_beacon | is_surveyed | tests[THEORETICAL]) & np.isfinite(table.places)
    return PlanPoints(table, kinds, worked if worked.sum() > 1 else _near(table.places), result.job.coordinate_unit)


def _listed(points: Points, unit: LengthUnit) -> PlanPoints:
    """Each name once, from its most trusted source."""
    points = points.take(np.isfinite(points.north + points.east))
    trust = {origin.value: rank for rank, origin in enumerate(Origin)}
    order = np.argsort([trust[origin] for origin in points.origin], kind="stable").tolist()
    points = points.take(np.array(sorted({points.name[row]: row for row in reversed(order)}.values()), np.intp))
    kinds = np.select(
        [points.origin == Origin.LIST, points.origin == Origin.THEORETICAL], [CONTROL, THEORETICAL], LISTED
    )
    columns = ("name", "north", "east", "height", "description", "mark_class", "plan")
    table = Coordinates.of(len(points), **{column: getattr(points, column) for column in columns})
    return PlanPoints(table, kinds, _near(table.places), unit)


def _readable(files: dict[str, bytes]) -> tuple[Points, LengthUnit]:
    """A question about one file need not hide the points of the others."""
    folder, settings = from_contents("", files), Settings()
    with suppress(Refusal):
        settings = validate(parse_job_file(folder.job_file), folder.job_file) if folder.job_file else settings
    read = []
    for source in folder.sources:
        with suppress(Refusal):
            read += [own for own in read_files(replace(folder, sources=(source,)), settings, []) if len(own.points)]
    read.sort(key=lambda file: not file.typed)
    unit = settings.units.coordinate_unit or (read[0].length_unit if read else METRE)
    return Points.concat(file.points for file in read), unit


def _near(places: Places) -> Bools:
    known = places[np.isfinite(places)]
    if len(known) < 3:
        return np.isfinite(places)
    out = np.abs(places - complex(np.median(known.real), np.median(known.imag)))
    return np.asarray(out <= (_FAR * np.nanmedian(out) or np.inf))
