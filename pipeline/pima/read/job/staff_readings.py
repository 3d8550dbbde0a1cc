"""Corrections to a line of levels. They are made to its readings, so that all that is worked from those follows."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from pima.model.field import FieldFile
from pima.model.levelling import LevelLine, LevelSetup, StaffSight
from pima.model.settings import Correct, names_file

# What each key of a correction changes: whether in a backsight, and which field.
STAFF_KEYS = {
    "backsight_reading": (True, "reading"),
    "staff_reading": (False, "reading"),
    "station": (True, "label"),
    "target": (False, "label"),
}


def cited_sights(file: FieldFile, entry: Correct) -> Iterator[tuple[LevelLine, StaffSight, bool]]:
    """The readings on the entry's lines, each with whether it is a backsight."""
    name, first, last = entry.lines
    for line in (own for own in file.level_lines if names_file(name, own.file)):
        for setup in line.setups:
            for sight in (setup.back, *setup.sights):
                if first <= sight.line <= (last or first):
                    yield line, sight, sight is setup.back


def cited_staff(file: FieldFile, entry: Correct) -> list[StaffSight]:
    return [sight for _, sight, _ in cited_sights(file, entry)]


def with_sights_changed(line: LevelLine, changes: Mapping[int, Mapping[str, Any]]) -> LevelLine:
    """`changes` go by each sight's id. A change point keeps one label for its foresight and the backsight after it."""

    def changed(sight: StaffSight) -> StaffSight:
        return replace(sight, **changes.get(id(sight), {}))

    setups: list[LevelSetup] = []
    for setup in line.setups:
        back = changed(setup.back)
        if setups and (before := setups[-1].fore):
            if "label" in changes.get(id(setup.back), {}):
                setups[-1] = replace(setups[-1], fore=replace(before, label=back.label))
            else:
                back = replace(back, label=before.label)
        setups.append(LevelSetup(back, tuple(map(changed, setup.intermediates)), setup.fore and changed(setup.fore)))
    return replace(line, setups=tuple(setups))
