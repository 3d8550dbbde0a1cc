"""The circuits that levelled height differences make, among themselves and between bench marks."""

import heapq
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import count

_DATUM = ""  # every bench mark is tied to it, so a run between two of them is a circuit like any loop


@dataclass(frozen=True, eq=False)
class Step:
    start: str
    end: str
    rise: float
    length: float = 0.0
    is_measured: bool = True
    line: int = 0  # counted from 1; 0 for a bench mark's tie to the datum
    source: str = ""


@dataclass(frozen=True)
class Circuit:
    start: str
    end: str
    misclosure: float
    steps: tuple[Step, ...]  # the one that closes it is last


class Circuits:
    """Each step that reaches a point a second time closes the shortest circuit that it can."""

    def __init__(self, bench_marks: Mapping[str, float]) -> None:
        self._ways: dict[str, list[tuple[str, float, Step]]] = {}
        for name, height in bench_marks.items():
            self.add(Step(_DATUM, name, height))

    def add(self, step: Step) -> None:
        self._ways.setdefault(step.start, []).append((step.end, step.rise, step))
        self._ways.setdefault(step.end, []).append((step.start, -step.rise, step))

    def closed_by(self, step: Step) -> Circuit | None:
        if step.start == step.end:
            return Circuit(step.start, step.end, step.rise, (step,))
        if step.start not in self._ways or step.end not in self._ways:
            return None
        came: dict[str, tuple[str, float, Step]] = {}
        order = count()
        waiting = [(0.0, next(order), step.end, (step.start, step.rise, step))]
        while waiting and step.start not in came:
            length, _, point, way = heapq.heappop(waiting)
            if point not in came:
                came[point] = way
                for other, rise, own in self._ways[point]:
                    heapq.heappush(waiting, (length + own.length, next(order), other, (point, rise, own)))
        if step.start not in came:
            return None
        ways = [came[step.start]]
        while ways[-1][2] is not step:
            ways.append(came[ways[-1][0]])
        ways = [*reversed(ways[:-1]), ways[-1]]
        # Going round, the circuit drops to the datum at the mark that it closes on, and rises to the one it opens on.
        marks = [own.end for _, _, own in ways if not own.line]
        end, start = marks or (step.end, step.end)
        return Circuit(start, end, sum(rise for _, rise, _ in ways), tuple(own for _, _, own in ways if own.line))
