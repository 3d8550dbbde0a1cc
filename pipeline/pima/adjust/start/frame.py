"""A rigid set of placed points that grows outwards through the observations."""

from collections import deque
from collections.abc import Container, Mapping

from pima.adjust.start.constructions import Evidence
from pima.adjust.start.sights import Sights

# Two fixes agree within this many metres plus this share of the sight: scale and t−T are not applied yet.
_AGREE_METRES = 0.05
_AGREE_SHARE = 0.004


def consensus(values: list[complex], tolerance: float) -> complex:
    """The mean of the largest group of values that agree; of equal groups, the earliest."""
    best: list[complex] = []
    for centre in values[:8]:
        group = [value for value in values if abs(value - centre) <= tolerance]
        if len(group) > len(best):
            best = group
        if 2 * len(best) > len(values):
            break
    return sum(best) / len(best)


class Frame:
    """Points that two fixes confirm are placed first, so that one blunder does not carry into the rest."""

    def __init__(
        self,
        sights: Sights,
        *,
        oriented: bool = False,
        scaled: bool = True,
        hints: Mapping[int, complex] | None = None,
        closed_bundles: Container[int] = (),
    ) -> None:
        self.sights = sights
        self.oriented = oriented  # its north is grid north
        self.scaled = scaled  # its lengths are metres
        self.handed = oriented  # it cannot be its own mirror image
        self.place: dict[int, complex] = {}
        self.orientation: dict[int, complex] = {}
        self.two_way: set[int] = set()  # points left with two possible places
        self._hints = hints or {}
        self._closed = closed_bundles
        self._fixes: dict[int, list[complex]] = {}
        self._tolerance: dict[int, float] = {}
        self._confirmed: deque[int] = deque()
        self._single: deque[int] = deque()
        self._fresh: list[int] = []
        self._to_construct: dict[int, None] = {}

    def add(self, places: Mapping[int, complex], *, spread: bool = True) -> None:
        new = [point for point in places if point not in self.place]
        self.place.update({point: places[point] for point in new})
        for point in new if spread else ():
            self._spread_from(point)

    def orient(self, bundle: int, orientation: complex) -> None:
        """Turn a bundle at a placed station, and radiate along its measured rays."""
        self.orientation[bundle] = orientation
        self.handed = True
        station = self.sights.station[bundle]
        origin, place, all_fixes = self.place[station], self.place, self._fixes
        self._fresh.append(station)
        lengths = self.sights.lengths[station] if self.scaled else {}
        for target, ray in self.sights.rays[bundle].items():
            if target in place or (length := lengths.get(target)) is None:
                continue
            fix, tolerance = origin + length * ray * orientation, _AGREE_METRES + _AGREE_SHARE * length
            if fixes := all_fixes.get(target):
                if abs(fix - fixes[-1]) < tolerance or abs(fix - fixes[0]) < tolerance:
                    self._confirmed.append(target)
                fixes.append(fix)
            else:
                all_fixes[target], self._tolerance[target] = [fix], tolerance
                self._single.append(target)

    def grow(self) -> None:
        while True:
            if self._confirmed or self._single:
                point = self._confirmed.popleft() if self._confirmed else self._single.popleft()
                if point not in self.place:
                    self.place[point] = self._radiated(point)
                    self._spread_from(point)
            elif not self._construct_one():
                return

    def reconsider(self, points: list[int]) -> None:
        self._to_construct.update(dict.fromkeys(points))

    def _radiated(self, point: int) -> complex:
        fixes, tolerance = self._fixes.pop(point), self._tolerance.pop(point)
        if len(fixes) > 1 and any(abs(fixes[-1] - fix) < tolerance for fix in fixes[:-1]):
            return consensus(fixes, tolerance)
        if not self.sights.bundles_at[point] and len(fixes) == 1:
            return fixes[0]
        # Unconfirmed: the point's own sightings may outvote the one fix.
        evidence = self._evidence(point)
        if not evidence.views and len(fixes) == 1:
            return fixes[0]
        best = min(fixes, key=evidence.misfit)
        if evidence.misfit(best) < 0.5:
            return best
        return min([best, *evidence.places()], key=lambda place: evidence.misfit(place) + 0.5 * (place != best))

    def _spread_from(self, point: int) -> None:
        sights, place = self.sights, self.place
        self._fresh.append(point)
        for bundle in (*sights.bundles_at[point], *sights.seen_from[point]):
            if bundle not in self.orientation and sights.station[bundle] in place and bundle not in self._closed:
                if bundle in sights.absolute:
                    if self.oriented:
                        self.orient(bundle, 1 + 0j)
                elif (orientation := self._find_orientation(bundle)) is not None:
                    self.orient(bundle, orientation)
                    # Its rays may orient the bundles that look back along them.
                    self._orient_neighbours(bundle)

    def _orient_neighbours(self, bundle: int) -> None:
        sights = self.sights
        for other in sights.bundles_at[sights.station[bundle]]:
            pending = other not in self.orientation and other not in sights.absolute and other not in self._closed
            if pending and (orientation := self._find_orientation(other)) is not None:
                self.orient(other, orientation)

    def _find_orientation(self, bundle: int) -> complex | None:
        """Back bearings are preferred to joins: they do not inherit the errors of the coordinates."""
        sights, place, orientation = self.sights, self.place, self.orientation
        station = sights.station[bundle]
        origin = place.get(station)
        back: list[complex] = []
        joined: list[tuple[float, complex]] = []
        for target, ray in sights.rays[bundle].items():
            for other in sights.bundles_at[target]:
                turn = 1 + 0j if self.oriented and other in sights.absolute else orientation.get(other)
                if turn is not None and (reverse := sights.rays[other].get(station)) is not None:
                    back.append(-turn * reverse / ray)
            if origin is not None and (there := place.get(target)) is not None and (length := abs(there - origin)):
                joined.append((length, (there - origin) / length / ray))
        if len(back) > 1 and abs(back[0] - back[-1]) < _AGREE_SHARE:
            turn = consensus(back, _AGREE_SHARE)
        elif back or joined:
            joins = [turn for _, turn in sorted(joined, key=lambda join: -join[0])]
            turn = consensus(back + joins, 2 * _AGREE_SHARE)
            turn = next((own for own in back if abs(own - turn) < 2 * _AGREE_SHARE), turn)
        else:
            return None
        return turn / abs(turn)

    def _evidence(self, point: int) -> Evidence:
        sights, place = self.sights, self.place
        lengths = sights.lengths[point] if self.scaled else {}
        evidence = Evidence(circles=[(place[other], length) for other, length in lengths.items() if other in place])
        for bundle in sights.seen_from[point]:
            if (turn := self.orientation.get(bundle)) is not None:
                evidence.lines.append((place[sights.station[bundle]], turn * sights.rays[bundle][point]))
        for bundle in sights.bundles_at[point]:
            view = [(place[t], ray, lengths.get(t)) for t, ray in sights.rays[bundle].items() if t in place]
            if bundle in sights.absolute or not view:
                continue
            if len(view) > 1:
                evidence.views.append(view)
            if (turn := self._find_orientation(bundle)) is not None:
                evidence.lines += [(there, -turn * ray) for there, ray, _ in view]
        return evidence

    def _construct_one(self) -> bool:
        """Place one point that radiation cannot reach, the best-tied first."""
        for point in dict.fromkeys(self._fresh) if len(self.place) < len(self.sights.lengths) else ():
            self._to_construct.update(dict.fromkeys(n for n in self.sights.neighbours(point) if n not in self.place))
        self._fresh.clear()
        while self._to_construct:
            waiting = [point for point, _ in zip(self._to_construct, range(12), strict=False)]
            point = max(waiting, key=lambda p: sum(n in self.place for n in self.sights.neighbours(p)))
            del self._to_construct[point]
            if point in self.place:
                continue
            evidence = self._evidence(point)
            places = evidence.places()
            if len(places) == 2:
                if (hint := self._hints.get(point)) is not None:
                    places = [min(places, key=lambda place: abs(place - hint))]
                elif not self.handed and len(self.place) == 2 and not evidence.views:
                    places = places[:1]
                else:
                    self.two_way.add(point)
            if len(places) == 1:
                self.handed |= bool(evidence.views or evidence.lines)
                self.add({point: places[0]})
                return True
        return False
