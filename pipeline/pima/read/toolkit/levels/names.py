"""Which staff positions are one point. Counters and descriptions recur, so a label alone does not say."""

import re
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from pathlib import PurePosixPath

from pima.model.findings import Finding, listing, note, toml_text, warning
from pima.model.levelling import LevelLine, LevelSetup, ReducedSight, StaffSight

_COUNTER = re.compile(r"(?:c\.? ?p|t\.? ?p|(?:change|turning) ?(?:point|pt))?[\d .+#-]*", re.IGNORECASE)
# Levels of one label that differ by more than this are of two places, not two readings of one.
_OTHER_PLACE = 0.05
# Where anything else hints at two places, they must agree as closely as two readings of one staff.
_SAME_READING = 0.003
NAMING_CODES = ("level-names", "level-namesakes")


def is_counter(label: str) -> bool:
    """Such as 7, 3.1, 0+020, CP or TP 2; or no label at all."""
    return bool(_COUNTER.fullmatch(label))


def name_points(
    lines: Sequence[LevelLine], marks: Collection[str] = (), taken: Collection[str] = ()
) -> tuple[tuple[LevelLine, ...], list[Finding]]:
    """`marks` are labels known to mean one point. `taken` are names that a counter must not be joined to."""
    lines = [_with_remarked_marks(line, marks) for line in lines]
    namer = _Namer(lines, marks, taken)
    named = tuple(map(namer.named, lines))
    return named, [*namer.findings(), *(told for line in named for told in _backsights_read_again(line))]


def _with_remarked_marks(line: LevelLine, marks: Collection[str]) -> LevelLine:
    """A book that numbers its staff positions says in the remarks which of them is a bench mark."""

    def marked(sight: StaffSight) -> StaffSight:
        mark = sight.remark.partition("(")[0].strip()
        is_meant = mark in marks and not is_counter(mark) and sight.label.isdigit() and sight.label not in marks
        return replace(sight, label=mark) if is_meant else sight

    setups = (
        LevelSetup(marked(own.back), tuple(map(marked, own.intermediates)), own.fore and marked(own.fore))
        for own in line.setups
    )
    return replace(line, setups=tuple(setups))


class _Namer:
    def __init__(self, lines: Sequence[LevelLine], marks: Collection[str], taken: Collection[str]) -> None:
        self._marks = set(marks)
        self._ends = {line.start.label for line in lines} | {s.label for own in lines if (s := own.setups[-1].fore)}
        self._namesakes = {
            label: source
            for line in lines
            for label, source in _at_two_levels(line).items()
            if label not in self._ends and label not in self._marks
        }
        self._uses = Counter(set(taken) - self._marks)
        self._latest: dict[str, str] = {}
        self._at_ends: dict[str, str] = {}
        self._renamed: dict[str, tuple[str, str]] = {}

    def named(self, line: LevelLine) -> LevelLine:
        """A line opens on a point that is known already, if any has that label. It closes only on another's end."""
        label = line.start.label
        name = self._at_ends[label] = self._latest.get(label) or self._name(line, line.start)
        setups = []
        for setup in line.setups:
            back = replace(setup.back, name=name)
            intermediates = tuple(replace(own, name=self._name(line, own)) for own in setup.intermediates)
            if (fore := setup.fore) and setup is line.setups[-1]:
                known = self._at_ends.get(fore.label) if _may_name_a_mark(fore.label) else None
                name = self._at_ends[fore.label] = known or self._name(line, fore)
                self._latest |= {fore.label: name} if fore.label else {}
            elif fore:
                name = self._name(line, fore)
            setups.append(LevelSetup(back, intermediates, fore and replace(fore, name=name)))
        return replace(line, setups=tuple(setups))

    def _name(self, line: LevelLine, sight: StaffSight) -> str:
        label = sight.label
        if not label:
            return f"{PurePosixPath(line.file).name}~line{sight.line}"
        if self._is_mark(label):
            return label
        self._uses[label] += 1
        name = self._latest[label] = label if self._uses[label] == 1 else f"{label}~{self._uses[label]}"
        if name != label:
            self._renamed[name] = label, line.source_of(sight)
        return name

    def _is_mark(self, label: str) -> bool:
        is_description = label != label.upper() and not re.search(r"\d", label) and label not in self._ends
        return label in self._marks or not (is_counter(label) or is_description or label in self._namesakes)

    def findings(self) -> list[Finding]:
        findings = []
        if doubted := [label for label in self._namesakes if re.search(r"\d", label) and not is_counter(label)]:
            message = (
                f"One line reads {listing(doubted)} at different levels, so each reading is taken as another point."
            )
            remedy = "If it is one point, a staff reading is wrong: check them against the field notes."
            findings.append(warning("level-namesakes", message, self._namesakes[doubted[0]], remedy))
        for name, (label, source) in list(self._renamed.items())[:1]:
            message = (
                "Counters and descriptions recur in levelling, so they do not join one staff position to another. "
                f"The later ones are called {listing(self._renamed, 5)}."
            )
            remedy = f"Where two are one mark, join them under [aliases], as in {toml_text(name)} = {toml_text(label)}."
            findings.append(note("level-names", message, source, remedy))
        return findings


def _may_name_a_mark(label: str) -> bool:
    """A bare "CP" names nothing."""
    return not is_counter(label) or bool(re.search(r"\d", label))


def _at_two_levels(line: LevelLine) -> dict[str, str]:
    """The labels that the line reads at different levels, and where it first does so."""
    firsts: dict[str, ReducedSight] = {}
    found: dict[str, str] = {}
    for own in line.reduced():
        first = firsts.setdefault(own.sight.label, own)
        if abs(first.level - own.level) > (_SAME_READING if _may_be_two_places(first, own) else _OTHER_PLACE):
            found.setdefault(own.sight.label, line.source_of(own.sight))
    return found


def _may_be_two_places(first: ReducedSight, later: ReducedSight) -> bool:
    """Along a flat road, every CL is near the level of the last."""
    remarks = {first.sight.remark, later.sight.remark} - {""}
    is_numbered = bool(re.search(r"\d", first.sight.label))
    return first.setup is later.setup or len(remarks) > 1 or not (is_numbered or (first.is_fore and later.is_fore))


def _backsights_read_again(line: LevelLine) -> Iterator[Finding]:
    for setup in line.setups:
        for own in setup.intermediates:
            if own.name == setup.back.name and (gap := abs(own.reading - setup.back.reading)) > _SAME_READING:
                message = f"{own.name} reads {gap:.3f} m differently from its own backsight. That reading is not used."
                remedy = "If it is another point, give it its own name. If not, the level moved or a reading is wrong."
                yield warning("level-namesakes", message, line.source_of(own), remedy)
