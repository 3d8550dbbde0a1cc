"""Each line of levels against the job's limit."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pima.adjust.outcome import Outcome
from pima.check.level_circuits import Circuit, Circuits, Step
from pima.check.level_working import compare_working
from pima.model.findings import (
    Finding,
    counted,
    error,
    far_words,
    fine_words,
    length_words,
    listing,
    note,
    toml_text,
    warning,
)
from pima.model.job import Job
from pima.model.levelling import USUAL_SETUP, ClosedLevelLine, LevelClosure, LevelLine
from pima.model.observations import HEIGHT, Kind
from pima.model.settings.levelling import Levelling
from pima.model.verdict import HEIGHTS

_LEAST_REDUNDANCY = 1e-6  # below this, it is only the rounding of the arithmetic


@dataclass(frozen=True, eq=False)
class _Run:
    """A line as steps between the job's points, less those that the job file excludes."""

    number: int
    line: LevelLine
    names: tuple[str, ...]
    setups: list[Step]
    intermediates: list[Step]


def close_level_lines(job: Job, outcome: Outcome) -> tuple[tuple[ClosedLevelLine, ...], list[Finding]]:
    lines = [line for file in job.files for line in file.level_lines]
    if not (lines and job.settings.adjustment.heights):
        return (), []
    marks, own, settings = outcome.survey.marks, outcome.survey.observations, job.settings.levelling
    known = np.flatnonzero(marks.known[:, HEIGHT] & ~marks.assumed[:, HEIGHT]).tolist()
    bench_marks = {marks.names[point]: float(marks.given[point, HEIGHT]) for point in known}
    rises = own.of_kind(Kind.HEIGHT_DIFFERENCE)
    excluded = set(map(own.source, np.flatnonzero(rises & (own.excluded != ""))))
    tested = set(map(own.source, np.flatnonzero(rises & (outcome.residuals.redundancy > _LEAST_REDUNDANCY))))
    runs = list(_runs(job, lines, excluded))
    circuits = _circuits(runs, bench_marks)
    closed_steps = {step for circuit in circuits for step in circuit.steps}
    closures = [_closure(circuit, settings) for circuit in circuits]
    closing_lines = [circuit.steps[-1].line for circuit in circuits]
    along: dict[int, list[tuple[int, LevelClosure]]] = {run.number: [] for run in runs}
    for closing, closure in zip(closing_lines, closures, strict=True):
        for number in closure.lines:
            along[number].append((closing, closure))

    closed, findings = [], []
    for run in runs:
        left_open = [step for step in run.setups if step not in closed_steps]
        completed = [closure for closing, closure in along[run.number] if closing == run.number]
        others = tuple(sorted({closing for closing, _ in along[run.number]} - {run.number}))
        keyed = _on_keyed_heights(run, settings) if left_open and not along[run.number] else []
        closed.append(ClosedLevelLine(run.line, run.names, (*completed, *keyed), others, len(left_open)))
        findings += [_beyond_limit(closure, settings) for closure in closed[-1].closures if not closure.is_met]
        findings += _never_closes(run, left_open, tested, bool(keyed))
        findings += _misspelt_marks(run, bench_marks)
        shared_out = sum(abs(closure.misclosure) for closure in (*keyed, *(own for _, own in along[run.number])))
        findings += compare_working(closed[-1], shared_out, bench_marks)
    findings += _assumptions([closure for line in closed for closure in line.closures], settings)
    return tuple(closed), [finding.about(HEIGHTS) for finding in findings]


def _runs(job: Job, lines: list[LevelLine], excluded: set[str]) -> Iterator[_Run]:
    sightings = job.sightings
    rows = np.flatnonzero(np.isfinite(sightings.level_length))
    ends: dict[str, list[tuple[str, str]]] = {}  # tables that stand side by side share their lines
    for row in rows:
        ends.setdefault(sightings.source(row), []).append((sightings.station[row], sightings.target[row]))
    for number, line in enumerate(lines, 1):
        names, setups, intermediates = list[str](), list[Step](), list[Step]()
        for own in line.reduced():
            setup, sight, source = own.setup, own.sight, line.source_of(own.sight)
            own_name = job.settings.aliases.get(sight.name, sight.name)
            has_row = ends.get(source) and sight.name != setup.back.name
            start, end = ends[source].pop(0) if has_row else (own_name, own_name)
            names += [end] if names else [start, end]
            rise = setup.back.reading - sight.reading
            step = Step(start, end, rise, setup.length_to(sight), setup.has_length(sight), number, source)
            if source not in excluded:
                (setups if own.is_fore else intermediates).append(step)
        yield _Run(number, line, tuple(names), setups, intermediates)


def _circuits(runs: list[_Run], bench_marks: dict[str, float]) -> list[Circuit]:
    """An intermediate sight is read less finely, so it closes a line only where no foresight does."""
    network, found = Circuits(bench_marks), list[Circuit]()
    for step in (step for run in runs for step in run.setups):
        found += filter(None, [network.closed_by(step)])
        network.add(step)
    left_open = {step for run in runs for step in run.setups} - {step for own in found for step in own.steps}
    for step in (step for run in runs for step in run.intermediates if left_open):
        circuit = network.closed_by(step)
        if circuit and not left_open.isdisjoint(circuit.steps):
            found.append(circuit)
            left_open -= set(circuit.steps)
        if not circuit:
            network.add(step)
    return found


def _closure(circuit: Circuit, settings: Levelling) -> LevelClosure:
    steps = circuit.steps
    length = sum(step.length for step in steps)
    return LevelClosure(
        start=circuit.start,
        end=circuit.end,
        misclosure=circuit.misclosure,
        length=length,
        setups=len(steps),
        is_measured=all(step.is_measured for step in steps),
        limit=settings.k / 1000 * math.sqrt(length / 1000),
        source=steps[-1].source,
        lines=tuple(sorted({step.line for step in steps})),
    )


def _on_keyed_heights(run: _Run, settings: Levelling) -> list[LevelClosure]:
    """The closure that the level itself showed, on heights that the job does not hold."""
    line = run.line
    misclosure = line.start.own_level + line.rise - line.closing_height
    if math.isnan(misclosure) or len(run.setups) < len(line.setups):
        return []
    return [_closure(Circuit(run.names[0], run.names[-1], misclosure, tuple(run.setups)), settings)]


def _beyond_limit(closure: LevelClosure, settings: Levelling) -> Finding:
    route = (
        f"loop on {closure.end}" if closure.start == closure.end else f"levelling from {closure.start} to {closure.end}"
    )
    length = far_words(closure.length, 3)
    length += f", taking {length_words(USUAL_SETUP, 0)} for a setup" * (not closure.is_measured)
    message = (
        f"The {route} miscloses by {'-' if closure.misclosure < 0 else '+'}{fine_words(closure.misclosure)}. "
        f"The {'limit' if settings.limit_mm else 'usual limit'} of {settings.k:g}√K allows "
        f"{fine_words(closure.limit)} over {length}."
    )
    remedy = "Check the readings and the bench marks' heights against their sources. If they are right, level it again."
    return (error if settings.limit_mm else warning)("level-misclosure", message, closure.source, remedy)


def _never_closes(run: _Run, left_open: list[Step], tested: set[str], is_keyed: bool) -> Iterator[Finding]:
    steps = left_open if run.setups else run.intermediates
    if not steps or (not run.setups and any(step.source in tested for step in steps)):
        return
    first, last = steps[0], steps[-1]
    subject = f"The line of levels from {first.start} to {last.end}"
    if all(step.source in tested for step in steps):
        message = f"{subject} closes only through other observations, so the limit of misclosure is not applied to it."
        yield note("level-line-open", message, last.source)
        return
    setups = counted(len(left_open) or 1, "setup")
    message = f"{subject} never closes, so a wrong reading in its {setups} would not show."
    remedy = (
        f"Level on to a bench mark, or back to {first.start}. If {last.end} is a bench mark, list the heights of "
        "both ends in control.csv, under the names that are booked."
    )
    if is_keyed:
        message = f"{subject} closes only on heights that were keyed into the level, which are not held as control."
        remedy = f"List the heights of {listing([first.start, last.end])} in control.csv."
    yield warning("level-line-open", message, last.source, remedy)


def _misspelt_marks(run: _Run, bench_marks: dict[str, float]) -> Iterator[Finding]:
    spellings = {_spelling(name): name for name in bench_marks}
    for name, sight in ((run.names[0], run.line.start), (run.names[-1], run.line.end)):
        if name not in bench_marks and (meant := spellings.get(_spelling(name))):
            message = f"{name} is not taken as the bench mark {meant}."
            lines = f"[aliases]\n{toml_text(name)} = {toml_text(meant)}"
            yield warning("level-mark-name", message, run.line.source_of(sight), "If it is that mark:", lines)


def _spelling(name: str) -> str:
    return re.sub(r"[ _]|(?<=\D)[.-]", "", name).casefold()


def _assumptions(closures: list[LevelClosure], settings: Levelling) -> Iterator[Finding]:
    if closures and not settings.limit_mm:
        message = f"The job sets no limit for levelling, so a misclosure beyond {settings.k:g}√K mm is only a warning."
        yield note(
            "level-limit", message, "", "To hold the lines to a limit:", f"[levelling]\nlimit_mm = {settings.k:g}"
        )
    if unmeasured := next((closure for closure in closures if not closure.is_measured), None):
        message = (
            f"A setup with no booked length is taken as {length_words(USUAL_SETUP, 0)}, for its weight and "
            "for the limit."
        )
        yield note("level-lengths", message, unmeasured.source, 'Add the columns "BS distance" and "FS distance".')
