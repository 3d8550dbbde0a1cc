"""Finding traverse routes: from a known point, through stations that carry a bearing on, to another."""

import heapq
from collections.abc import Container, Iterable, Iterator
from itertools import pairwise

from pima.model.findings import refusal
from pima.traverse.book import Book

Route = tuple[int, ...]

# More legs than this for each station make a braced network, which a traverse sheet does not describe.
_MOST_LEGS_A_STATION = 1.6
_FEW_STATIONS = 8


def carries_on(book: Book, back: int, station: int, forward: int) -> bool:
    return book.bearing(station, forward) is not None or book.fan(station, back, forward) is not None


def is_braced(legs: int, stations: int) -> bool:
    return stations > _FEW_STATIONS and legs > _MOST_LEGS_A_STATION * stations


class RouteFinder:
    """`known` may grow between calls: the stations of one traverse become the datum of the next."""

    def __init__(self, book: Book, known: Container[int], side_shots: Container[int]) -> None:
        self._book, self._known, self._side_shots = book, known, side_shots

    def closed_route(self, starts: Iterable[int]) -> Route | None:
        """The route with the fewest legs from the first start that has one; a link is preferred to a loop."""
        loop = None
        for start, first in self._first_legs(starts):
            if route := self._search(start, first):
                if route[-1] != start:
                    return self._as_walked(route)
                loop = loop or route
        return loop and self._as_walked(loop)

    def open_route(self, starts: Iterable[int]) -> Route | None:
        for start, first in self._first_legs(starts):
            route = [start, first]
            while onward := [p for p in self._onward(route[-2], route[-1]) if p not in route and p not in self._known]:
                stations = [point for point in onward if point not in self._side_shots]
                if not stations and len(onward) > 1:
                    break
                route.append((stations or onward)[0])
            if len(route) > 2 and self.is_oriented(start, first):
                return tuple(route)
        return None

    def is_oriented(self, station: int, forward: int) -> bool:
        book = self._book
        fan = book.fan(station, forward)
        rays = [target for target in fan.index if target != forward] if fan else []
        return book.bearing(station, forward) is not None or any(
            target in self._known or book.bearing(station, target) for target in rays
        )

    def _first_legs(self, starts: Iterable[int]) -> Iterator[tuple[int, int]]:
        neighbours = self._book.neighbours
        for start in sorted((point for point in starts if point in neighbours), key=self._book.order.__getitem__):
            yield from ((start, p) for p in neighbours[start] if p not in self._known and p not in self._side_shots)

    def _onward(self, back: int, station: int, passed_over: Container[int] = ()) -> list[int]:
        ahead = (point for point in self._book.neighbours[station] if point not in passed_over and point != back)
        return [point for point in ahead if carries_on(self._book, back, station, point)]

    def _search(self, start: int, first: int) -> Route | None:
        waiting: list[tuple[bool, int, int, Route]] = [(False, 1, 0, (start, first))]
        reached = {(start, first)}
        while waiting:
            _, legs, _, route = heapq.heappop(waiting)
            if route[-1] in self._known:
                return route
            for point in self._onward(route[-2], route[-1], self._side_shots):
                closes_loop = point == start and legs > 1
                if (route[-1], point) not in reached and (closes_loop or point not in route):
                    reached.add((route[-1], point))
                    heapq.heappush(waiting, (closes_loop, legs + 1, len(reached), (*route, point)))
        return None

    def _as_walked(self, route: Route) -> Route:
        """The way the legs were booked, unless only the other way can be oriented."""
        book, back = self._book, route[::-1]
        if not all(carries_on(book, *back[k : k + 3]) for k in range(len(back) - 2)):
            return route
        oriented = [self.is_oriented(*way[:2]) for way in (route, back)]
        if oriented[0] != oriented[1]:
            return route if oriented[0] else back
        booked = [book.length(a, b).rows[0] for a, b in pairwise(route)]
        forward = sum(later > earlier for earlier, later in pairwise(booked))
        return route if 2 * forward >= len(booked) - 1 else back


def refuse_broken_route(book: Book, route: Route, known: Container[int], names: tuple[str, ...], place: str) -> None:
    def broken(reason: str) -> Exception:
        message = f"The route {names[route[0]]} … {names[route[-1]]} under [traverse] cannot be computed: {reason}."
        return refusal("bad-route", message, place, "Correct the route, or remove it and Pima will find one.")

    if route[0] not in known:
        raise broken(f"{names[route[0]]} is neither control nor on an earlier route")
    for k, (a, b) in enumerate(pairwise(route)):
        if b not in book.neighbours.get(a, ()):
            raise broken(f"no distance joins {names[a]} and {names[b]}")
        if k and not carries_on(book, route[k - 1], a, b):
            raise broken(f"no angle at {names[a]} turns from {names[route[k - 1]]} to {names[b]}")
