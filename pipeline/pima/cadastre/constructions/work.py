"""Every construction, each as soon as the points that it needs are there."""

import difflib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from types import UnionType

from pima.cadastre.constructions import points
from pima.cadastre.constructions.truncation import truncate
from pima.cadastre.worksheet import Impossible, NotYet, Worksheet
from pima.model.findings import Refusal, refusal
from pima.model.scheme import Derivation, Step
from pima.model.settings import scheme as entries


def one_by_one(steps: Sequence[Step]) -> list[Step]:
    """A truncation of several corners is one of each."""
    return [
        own
        for step in steps
        for own in (
            [
                replace(step, entry=step.entry.model_copy(update={"corner": name, "corners": ()}))
                for name in step.entry.corners
            ]
            if isinstance(step.entry, entries.Truncate) and step.entry.corners
            else [step]
        )
    ]


def names_given(steps: Sequence[Step]) -> Iterator[str]:
    for own in (step.entry for step in one_by_one(steps)):
        if isinstance(own, entries.NewBeacon):
            yield own.name
        elif isinstance(own, entries.Truncate):
            yield from own.names or (f"{own.corner}a", f"{own.corner}b")
        elif isinstance(own, entries.Offset | entries.CutOff):
            yield from own.names if isinstance(own, entries.Offset) else own.beacons


def construct_points(sheet: Worksheet, steps: Sequence[Step]) -> list[Step]:
    """Those that need nothing of a drawing, so that its corners can take their names. Gives the steps left."""
    waiting = sorted(one_by_one(steps), key=_line)
    while _make_those_ready(sheet, waiting, entries.NewBeacon | entries.Offset, {}):
        pass
    return waiting


def construct(sheet: Worksheet, waiting: list[Step]) -> None:
    """Corners are truncated last, unless something waits on a splay: the plots must be there to be cut."""
    others = entries.NewBeacon | entries.Offset | entries.CutOff | entries.EqualPlots
    while waiting:
        lacking: dict[int, NotYet] = {}
        if not any(_make_those_ready(sheet, waiting, kinds, lacking) for kinds in (others, entries.Truncate)):
            raise _unknown(sheet, [(step, lacking[id(step)]) for step in waiting])


def _make_those_ready(
    sheet: Worksheet, waiting: list[Step], kinds: type | UnionType, lacking: dict[int, NotYet]
) -> bool:
    """They leave `waiting`, and `lacking` is told what the others need. False where none was ready."""
    before = len(waiting)
    for step in [own for own in waiting if isinstance(own.entry, kinds)]:
        try:
            sheet.derivations.append(_make(sheet, step, waiting))
        except NotYet as lack:
            lacking[id(step)] = lack
            continue
        except Impossible as why:
            message = f"This cannot be constructed: {why.fault}."
            raise refusal("bad-construction", message, step.source, why.remedy) from None
        waiting.remove(step)
        if kinds is entries.Truncate and not all(isinstance(own.entry, kinds) for own in waiting):
            break
    return len(waiting) < before


def _line(step: Step) -> int:
    line = step.source.rpartition(":")[2]
    return int(line) if line.isdigit() else 0


def _make(sheet: Worksheet, step: Step, waiting: Sequence[Step]) -> Derivation:
    match own := step.entry:
        case entries.OnLine():
            return points.on_line(sheet, step, own)
        case entries.Polar():
            return points.polar(sheet, step, own)
        case entries.Intersection():
            return points.intersection(sheet, step, own)
        case entries.Offset():
            return points.offset(sheet, step, own)
        case entries.RoadSecant():
            return points.road_secant(sheet, step, own)
        case entries.Truncate():
            return truncate(sheet, step, own)
        case entries.CutOff():
            from pima.cadastre.constructions.cut_off import cut_off

            return cut_off(sheet, step, own, waiting)
        case entries.EqualPlots():
            from pima.cadastre.constructions.equal_plots import equal_plots

            return equal_plots(sheet, step, own, waiting)


def _unknown(sheet: Worksheet, stuck: list[tuple[Step, NotYet]]) -> Refusal:
    """A name that nothing gives is the cause. With none, the constructions wait on each other."""
    promised = set(names_given([step for step, _ in stuck]))
    step, lack = min(stuck, key=lambda own: own[1].name in promised)
    if lack.name in promised:
        message = f"This construction needs {lack.name}, whose own construction cannot be made before it."
        return refusal("bad-construction", message, step.source, "Construct one of them from other points.")
    close = difflib.get_close_matches(lack.name, list(sheet.plots if lack.is_parcel else sheet.places)[:5000], 1)
    if lack.is_parcel:
        message, remedy = f'There is no parcel "{lack.name}".', "Add it as a [[parcel]], with its beacons."
    else:
        message = f'This construction needs "{lack.name}", which is not listed, drawn or constructed.'
        remedy = "List it in control.csv. A design rests on listed values, and not on what this survey finds."
    return refusal("unknown-point", message, step.source, f'Did you mean "{close[0]}"? {remedy}' if close else remedy)
