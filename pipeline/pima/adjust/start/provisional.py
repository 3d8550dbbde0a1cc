"""Provisional plan coordinates for every point that the observations determine."""

import cmath
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from pima.adjust.start.fitting import Similarity, fit, rubber_sheet
from pima.adjust.start.frame import Frame
from pima.adjust.start.rigid import place_rigid_parts
from pima.adjust.start.sights import Sights
from pima.model.observations import PLAN_KINDS, Kind, Marks, Observations, plan_of
from pima.model.table import Bools, Places
from pima.reduce.frames import carried_places, gradient_between

LOCAL_ORIGIN = 10_000 + 20_000j
# Over so many points a frame drifts by metres between its control points.
_LONG_FRAME = 2000


@dataclass(frozen=True)
class AssumedBearing:
    station: int
    target: int
    bearing: float
    from_file: bool  # the instrument's own orientation; otherwise the circle as read, or an arbitrary north


@dataclass(frozen=True, eq=False)
class Located:
    places: Places  # blank where a point is undetermined
    unproven: Bools  # taken from its starting value, so it may yet turn out undetermined
    two_way: frozenset[int] = frozenset()
    assumed_points: dict[int, bool] = field(default_factory=dict)  # True where the file gave the coordinates
    assumed_bearings: tuple[AssumedBearing, ...] = ()
    mirror_chosen: bool = False


def locate(marks: Marks, observations: Observations, *, floating: bool) -> Located:
    """With `floating`, what the control does not fix is laid on its starting values, for a free adjustment."""
    return _Locator(marks, observations.take(observations.of_kind(*PLAN_KINDS, Kind.SLOPE_DISTANCE)), floating).run()


class _Locator:
    """Grows outwards from the control; where that stalls, builds a local frame and fits it in."""

    def __init__(self, marks: Marks, observations: Observations, floating: bool) -> None:
        self._marks, self._observations, self._floating = marks, observations, floating
        count = len(marks.names)
        self._sights = Sights(observations, count)
        given = plan_of(marks.given)
        self._starts: dict[int, complex] = {n: z for n, z in enumerate(given.tolist()) if cmath.isfinite(z)}
        self._wanted: list[int] = np.flatnonzero(observations.points_used(count)).tolist()
        self._ground = Frame(self._sights, oriented=True, hints=self._starts)
        self._unplaced = set(self._wanted)
        self._frames: list[Frame] = []
        self._seeded: set[int] = set()
        self._result = Located(np.full(count, np.nan + 1j * np.nan), np.zeros(count, bool))
        self._bearings: list[AssumedBearing] = []

    def run(self) -> Located:
        ground = self._ground
        known = np.flatnonzero(self._marks.known_in_plan).tolist()
        ground.add({point: self._starts[point] for point in known})
        steps = (
            self._fit_positions,
            self._attach_frames,
            self._place_rigid_parts,
            self._place_positions,
            self._lay_on_starts,
            self._orient_hinged,
            self._anchor,
            self._take_starts,
        )
        while self._grow() and any(step() for step in steps):
            pass
        self._result.places[list(ground.place)] = list(ground.place.values())
        two_way = frozenset(ground.two_way - ground.place.keys())
        return replace(self._result, two_way=two_way, assumed_bearings=tuple(self._bearings))

    def _grow(self) -> bool:
        """Grow the ground; true while some point is still unplaced."""
        if not self._unplaced <= self._ground.place.keys():
            self._ground.grow()
        self._unplaced = {point for point in self._unplaced if point not in self._ground.place}
        return bool(self._unplaced)

    def _fit_positions(self, least: int = 2) -> bool:
        """RTK positions are carried onto the points placed so far, where `least` of those have one."""
        found = carried_places(self._observations, self._ground.place, least)
        if found:
            self._ground.add(found, spread=not self._unplaced <= found.keys())
        return bool(found)

    def _place_positions(self) -> bool:
        """Work that hangs on one known point takes its north from two RTK points, and then ties the rest to it."""
        if not self._observations.is_position.any():
            return False
        if self._fit_positions(least=1):
            return True
        received = carried_places(self._observations, {}, 0)
        for frame in self._open_frames():
            shared, points = self._shared(frame), [point for point in frame.place if point in received]
            if len(shared) == 1 and frame.scaled and frame.handed and len(points) > 1:
                turn = gradient_between(*(np.array([own[p] for p in points]) for own in (frame.place, received)))
                return self._carry(frame, shared, turn / abs(turn))
        return self._orient_hinged() or self._fit_positions(least=0)

    def _open_frames(self) -> Iterator[Frame]:
        """The local frames that still hold unplaced points, built as they are first needed."""
        ground = self._ground
        self._frames = [frame for frame in self._frames if not frame.place.keys() <= ground.place.keys()]
        yield from list(self._frames)
        for frame in self._seeds():
            frame.grow()
            self._seeded.update(frame.place)
            self._frames.append(frame)
            yield frame

    def _seeds(self) -> Iterator[Frame]:
        """A frame starts from one line: best a grid bearing with its length, else a ray, a length, or a bare ray."""
        sights, ground = self._sights, self._ground

        def is_new(a: int, b: int) -> bool:
            return any(point not in ground.place and point not in self._seeded for point in (a, b))

        def seed(a: int, b: int, line: complex, oriented: bool, scaled: bool) -> Frame:
            frame = Frame(sights, oriented=oriented, scaled=scaled, closed_bundles=ground.orientation)
            frame.add({a: 0j, b: line})
            return frame

        bundles = [bundle for bundle in range(len(sights.rays)) if bundle not in ground.orientation]
        bundles.sort(key=lambda bundle: bundle not in sights.absolute)
        for measured in (True, False):
            for bundle in bundles:
                a = sights.station[bundle]
                lengths = sights.lengths[a]
                rays = {b: ray for b, ray in sights.rays[bundle].items() if (b in lengths) == measured}
                # The longest line gives the best orientation, and one seen from both ends can grow furthest.
                for b in sorted(rays, key=lambda b: (not sights.bundles_at[b], -lengths.get(b, 0))):
                    if is_new(a, b) and bundle not in ground.orientation and (measured or sights.bundles_at[b]):
                        yield seed(a, b, rays[b] * lengths.get(b, 1000.0), bundle in sights.absolute, measured)
            for a in self._wanted if measured else ():
                for b, length in list(sights.lengths[a].items()):
                    if is_new(a, b) and sights.lengths[a].keys() & sights.lengths[b].keys():
                        yield seed(a, b, complex(length), False, True)

    def _shared(self, frame: Frame) -> dict[int, complex]:
        return {point: self._ground.place[point] for point in frame.place if point in self._ground.place}

    def _attach_frames(self) -> bool:
        attached = False
        for frame in self._open_frames():
            shared = self._shared(frame)
            if len(shared) < len(frame.place) and (self._carry(frame, shared) or self._swing(frame, shared)):
                attached = True
                if not self._grow():
                    break
        return attached

    def _place_rigid_parts(self) -> bool:
        if self._unplaced <= self._starts.keys():
            return False
        found = place_rigid_parts(self._ground, self._unplaced, self._frames)
        self._result.unproven[list(found)] = True
        self._ground.add(found)
        return bool(found)

    def _swing(self, frame: Frame, shared: dict[int, complex]) -> bool:
        """A frame hinged on one point keeps its lengths from it; with a ray from outside, those may fix it."""
        if len(shared) != 1 or not frame.scaled:
            return False
        (hinge,), ground, lengths = shared, self._ground, self._sights.lengths
        touched = [p for p in frame.place if p != hinge and hinge not in lengths[p]]
        touched = [p for p in touched if any(n != hinge and n in ground.place for n in self._sights.neighbours(p))]
        for point in touched:
            lengths[point][hinge] = abs(frame.place[point] - frame.place[hinge])
        before = len(ground.place)
        ground.reconsider(touched)
        ground.grow()
        return len(ground.place) > before

    def _north_of(self, frame: Frame) -> complex | None:
        """The turn from the frame to the grid, where a grid bearing lies within it."""
        if frame.oriented:
            return 1 + 0j
        for bundle in self._sights.absolute:
            a = self._sights.station[bundle]
            for b, ray in self._sights.rays[bundle].items() if a in frame.place else ():
                if line := frame.place.get(b, frame.place[a]) - frame.place[a]:
                    return ray * abs(line) / line
        return None

    def _carry(self, frame: Frame, onto: Mapping[int, complex], turn: complex | None = None) -> bool:
        """Place the frame's points by a fit on `onto`, if that fixes it."""
        if not onto:
            return False
        local, known = np.array([frame.place[point] for point in onto]), np.array(list(onto.values()))
        spread = min(np.abs(local - local[0]).max(), np.abs(known - known[0]).max()) > 1e-3
        if turn is None and (not spread or (frame.oriented and frame.scaled)):
            turn = self._north_of(frame) if frame.scaled and frame.handed else None
            if turn is None:
                return False
        carry, misfit = fit(local, known, scaled=frame.scaled, turn=turn)
        if not frame.handed and len(frame.place) > 2 and turn is None:
            mirrored, mirrored_misfit = fit(local.conj(), known, scaled=True)
            if abs(misfit - mirrored_misfit) < 0.5:
                self._ground.two_way.update(frame.place)
                return False
            carry = carry if misfit < mirrored_misfit else Similarity(mirrored.shift, mirrored.turn, True)
        carried = carry(np.array(list(frame.place.values())))
        if len(carried) > _LONG_FRAME and not self._floating:
            carried = rubber_sheet(carried, carry(local), known)
        places = dict(zip(frame.place, carried.tolist(), strict=True))
        self._ground.add(places, spread=not self._unplaced <= places.keys())
        return True

    def _lay_on_starts(self) -> bool:
        ground = self._ground
        for frame in sorted(self._open_frames(), key=lambda frame: -len(frame.place)) if self._floating else ():
            shared = self._shared(frame)
            is_first = not any(point not in shared and point in ground.place for point in self._wanted)
            onto = {point: self._starts[point] for point in frame.place if point in self._starts} | shared
            if not is_first:
                self._result.unproven[[point for point in frame.place if point not in shared]] = True
            if self._carry(frame, onto):
                return True
            if is_first and len(onto) < 2 and not any(p in self._starts for p in self._wanted if p not in onto):
                self._result = replace(self._result, mirror_chosen=not frame.handed)
                origin = onto or {next(iter(frame.place)): LOCAL_ORIGIN}
                return self._carry(frame, origin, self._north_of(frame) or 1 + 0j)
        return False

    def _own_bearing(self, frame: Frame, station: int) -> AssumedBearing | None:
        """The bearing to hold at a station: along its longest ray, as the instrument had it, or as the circle read."""
        own = self._observations
        rows = np.flatnonzero((own.station == station) & own.of_kind(Kind.DIRECTION, Kind.ANGLE, Kind.DISTANCE))
        lines = {
            row: abs(frame.place.get(own.target[row], frame.place[station]) - frame.place[station]) for row in rows
        }
        ranked = [
            (np.isfinite(own.orientation[row]), own.kind[row] == Kind.DIRECTION, not own.side_shot[row], length, row)
            for row, length in lines.items()
            if length
        ]
        if not ranked:
            return None
        from_file, is_direction, _, _, row = max(ranked)
        bearing = own.value[row] + np.nan_to_num(own.orientation[row]) if is_direction else 0.0
        return AssumedBearing(station, int(own.target[row]), float(bearing % (2 * np.pi)), bool(from_file))

    def _hold(self, frame: Frame, station: int, place: complex, assumed: AssumedBearing) -> bool:
        line = frame.place[assumed.target] - frame.place[assumed.station]
        self._bearings.append(assumed)
        self._result = replace(self._result, mirror_chosen=self._result.mirror_chosen or not frame.handed)
        return self._carry(frame, {station: place}, cmath.rect(abs(line), assumed.bearing) / line)

    def _stations(self, frame: Frame) -> list[int]:
        """In the order they were occupied."""
        stations = self._observations.station[~self._observations.is_position]
        return [station for station in dict.fromkeys(stations.tolist()) if station in frame.place]

    def _orient_hinged(self) -> bool:
        """A frame that hangs on one point takes the instrument's own orientation."""
        for frame in self._open_frames():
            shared = self._shared(frame)
            if len(shared) == 1 and frame.scaled:
                ((hinge, place),) = shared.items()
                for station in dict.fromkeys([hinge, *self._stations(frame)[:3]]):
                    assumed = self._own_bearing(frame, station)
                    as_read = not self._marks.listed and station in self._starts and frame.handed
                    if assumed and (assumed.from_file or as_read):
                        return self._hold(frame, hinge, place, assumed)
        return False

    def _anchor(self) -> bool:
        """With no control list, a frame tied to nothing stands on its first station's own coordinates."""
        ground = self._ground
        frames = [] if self._marks.listed else [f for f in self._open_frames() if not self._shared(f)]
        placed = np.array([ground.place[station] for station in self._stations(ground)])
        choices = [
            (frame, station, self._starts[station], True)
            for frame in frames
            if frame.scaled
            for station in self._stations(frame)
            # Coordinates that repeat those of another station were left over in the instrument.
            if station in self._starts and not (np.abs(placed - self._starts[station]) < 0.002).any()
        ][:1]
        if frames and not any(point in ground.place for point in self._wanted):
            largest = max(frames, key=lambda frame: (frame.scaled, len(frame.place)))
            choices += [(largest, station, LOCAL_ORIGIN, False) for station in self._stations(largest)]
        for frame, station, place, from_file in choices:
            north, assumed = self._north_of(frame), self._own_bearing(frame, station)
            if north is None and assumed is None:
                continue
            self._result.assumed_points[station] = from_file
            if north is None and assumed:
                return self._hold(frame, station, place, self._towards_start(assumed) if from_file else assumed)
            return self._carry(frame, {station: place}, north)
        return False

    def _towards_start(self, assumed: AssumedBearing) -> AssumedBearing:
        """Failing the instrument's orientation, the join to the coordinates it gave the target."""
        if assumed.from_file or not (
            join := self._starts.get(assumed.target, self._starts[assumed.station]) - self._starts[assumed.station]
        ):
            return assumed
        return replace(assumed, bearing=cmath.phase(join) % (2 * np.pi), from_file=True)

    def _take_starts(self) -> bool:
        ground = self._ground
        rest = [point for point in self._wanted if point not in ground.place and point in self._starts]
        self._result.unproven[[point for point in self._wanted if point not in ground.place]] = bool(rest)
        ground.add({point: self._starts[point] for point in rest})
        return bool(rest)
