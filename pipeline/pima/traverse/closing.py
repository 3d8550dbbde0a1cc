"""Every traverse of a survey, closed by each rule. A later traverse rests on the earlier ones' stations."""

import cmath
from dataclasses import replace
from itertools import pairwise

import numpy as np

from pima.model.angles import ARCSEC, signed
from pima.model.findings import Finding, note
from pima.model.job import Job
from pima.model.observations import LENGTHS, Survey, plan_of
from pima.model.table import Places, distinct
from pima.model.traverse import BearingSheet, Join, Shape, Traverse
from pima.reduce.control import point_number
from pima.traverse import rules
from pima.traverse.bearings import bearing_sheet
from pima.traverse.book import Book
from pima.traverse.conditions import by_conditions
from pima.traverse.gnss import gnss_places
from pima.traverse.routes import Route, RouteFinder, is_braced, refuse_broken_route

MOST_STATIONS = 1500


def close_traverses(job: Job, survey: Survey) -> tuple[tuple[Traverse, ...], list[Finding]]:
    marks, observations = survey.marks, survey.observations
    stated = [tuple(point_number(n, job, marks, "[traverse]") for n in route) for route in job.settings.traverse.routes]
    legs = observations.take(observations.in_network & observations.of_kind(*LENGTHS))
    stations = int(legs.points_used(len(marks.names)).sum())
    lines = len(
        distinct(np.minimum(legs.station, legs.target) * len(marks.names) + np.maximum(legs.station, legs.target))
    )
    if not stated and (stations > MOST_STATIONS or is_braced(lines, stations)):
        message = "The observations form a network, so it is adjusted as one and no traverse sheets are drawn up."
        lines_to_add = '[traverse]\nroutes = [["A", "T1", "T2", "B"]]'
        return (), [note("no-traverse", message, "", "To have one, name its route:", lines_to_add)]

    book, given = Book(survey), plan_of(marks.given)
    known = {int(p): complex(given[p]) for p in np.flatnonzero(marks.known_in_plan)}
    control = list(known)
    side_shots = set(observations.target[observations.side_shot].tolist())
    finder = RouteFinder(book, known, side_shots)
    traverses = []

    def compute(route: Route) -> None:
        traverse = _close(job, book, route, known, finder.is_oriented(*route[:2]))
        places = traverse.methods.get(traverse.rule, _stations(traverse.start, traverse.partials))
        known.update({p: complex(place) for p, place in zip(route, places, strict=True) if p not in known})
        traverses.append(traverse)

    by_gnss = gnss_places(survey, known)
    for route in stated:
        known.update({end: by_gnss[end] for end in (route[0], route[-1]) if end in by_gnss and end not in known})
        refuse_broken_route(book, route, known, marks.names, job.job_file)
        joins_loop = route.index(route[-1]) if route[-1] in route[1:-1] else 0
        if joins_loop:
            compute(route[: joins_loop + 1])
        compute(route[joins_loop:])
    while not stated:
        if found := finder.closed_route(control) or finder.closed_route(known):
            compute(found)
        elif fresh := by_gnss.keys() - known.keys():
            known.update({point: by_gnss[point] for point in fresh})
        elif found := finder.open_route(known):
            compute(_tie_to_loop(book, found, known, side_shots) or found)
        else:
            break
    return tuple(traverses), []


def _tie_to_loop(book: Book, route: Route, known: dict[int, complex], side_shots: set[int]) -> Route | None:
    """The start of an open route, as far as the first station from which a loop can be closed."""
    for last in (k for k in range(1, len(route) - 1) if len(book.neighbours[route[k]]) > 2):
        if RouteFinder(book, {*known, *route[: last + 1]}, side_shots).closed_route([route[last]]):
            return route[: last + 1]
    return None


def _stations(start: complex, partials: Places) -> Places:
    return np.asarray(start + np.concatenate([[0], np.cumsum(partials)]))


def _close(job: Job, book: Book, route: Route, known: dict[int, complex], oriented: bool) -> Traverse:
    means = [book.length(a, b) for a, b in pairwise(route)]
    lengths = np.array([mean.value for mean in means])
    start, end = known[route[0]], known.get(route[-1])
    shape = Shape.OPEN if end is None else Shape.LOOP if route[0] == route[-1] else Shape.LINK
    sheet = bearing_sheet(book, route, known, None if oriented else 0.0)
    traverse = Traverse(route, shape, sheet, lengths, tuple(mean.rows for mean in means), start, end)
    if not oriented and end is not None and shape is Shape.LINK and (reached := complex(traverse.partials.sum())):
        turn = (end - start) / reached
        swung = bearing_sheet(book, route, known, cmath.phase(turn))
        traverse = replace(
            traverse, shape=Shape.RAY_TRACE, sheet=swung, swing=signed(cmath.phase(turn)), scale=abs(turn)
        )
    traverse = replace(traverse, joins=_joins(job, traverse.sheet, route, known))
    if (misclosure := traverse.misclosure) is None:
        return traverse

    partials, settings = traverse.partials, job.settings
    angle = (settings.traverse.smirnoff_arcsec or settings.instrument.direction_sd_arcsec) * ARCSEC
    smirnoff, exceeds = rules.smirnoff(partials, misclosure, angle)
    corrections = {
        "bowditch": rules.bowditch(partials, misclosure),
        "transit": rules.transit(partials, misclosure),
        "crandall": rules.crandall(partials, misclosure),
        "smirnoff": smirnoff,
        "conditions": by_conditions(book, route, known) - partials if oriented else None,
        "ray-trace": partials * (traverse.scale - 1) if traverse.scale else None,
    }
    # With a gross blunder the condition equations may not converge, and then do not close.
    closing = {rule: own for rule, own in corrections.items() if own is not None and abs(own.sum() + misclosure) < 1e-5}
    methods = {rule: _stations(start, partials + own) for rule, own in closing.items()}
    chosen = settings.adjustment.method
    rule = "ray-trace" if traverse.scale else chosen if chosen in methods else "bowditch"
    return replace(traverse, methods=methods, rule=rule, smirnoff_angle=angle, smirnoff_exceeds=exceeds)


def _joins(job: Job, sheet: BearingSheet, route: Route, known: dict[int, complex]) -> tuple[Join, ...]:
    pairs = [(b.station, ray.target) for b in sheet.blocks for ray in b.rays if ray.is_datum] + [(route[0], route[-1])]
    joins = {}
    for a, b in pairs:
        if a != b and a in known and b in known:
            ends = np.array([known[a]]), np.array([known[b]])
            arc_to_chord = float(job.grid.line_factors(*ends).arc_to_chord[0]) if job.grid else 0.0
            joins[frozenset((a, b))] = Join(a, b, known[a], known[b], arc_to_chord)
    return tuple(joins.values())
