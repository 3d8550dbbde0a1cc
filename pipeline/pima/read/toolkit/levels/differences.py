"""Lines of levels as ordinary height differences, each from its setup's backsight."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from pima.model.field import FREE, FieldFile, Origin, Points, Sightings
from pima.model.levelling import LevelLine
from pima.read.toolkit.levels.names import name_points


def with_levels(file: FieldFile, lines: Sequence[LevelLine]) -> FieldFile:
    if not lines:
        return file
    named, findings = name_points(lines)
    setups = file.setups + sum(len(line.setups) for line in lines)
    return _added(replace(file, setups=setups, findings=(*file.findings, *findings)), named)


def with_levels_replaced(file: FieldFile, lines: Sequence[LevelLine]) -> FieldFile:
    """The same lines under other names. Their rows are the last of each table."""
    sightings = file.sightings.take(np.arange(len(file.sightings) - len(_differences(file.level_lines, 0))))
    points = file.points.take(np.arange(len(file.points) - len(_openings(file.level_lines))))
    return _added(replace(file, sightings=sightings, points=points), lines)


def _added(file: FieldFile, lines: Sequence[LevelLine]) -> FieldFile:
    differences = _differences(lines, int(file.sightings.setup.max(initial=0)) + 1)
    return replace(
        file,
        sightings=Sightings.concat([file.sightings, differences]),
        points=Points.concat([file.points, _openings(lines)]),
        level_lines=tuple(lines),
    )


def _differences(lines: Sequence[LevelLine], first_setup: int) -> Sightings:
    setups = ((line.file, setup) for line in lines for setup in line.setups)
    rows = [
        {
            "file": file,
            "line": sight.line,
            "setup": number,
            "station": setup.back.name,
            "target": sight.name,
            "code": sight.remark,
            "height_difference": setup.back.reading - sight.reading,
            "level_length": setup.length_to(sight),
        }
        for number, (file, setup) in enumerate(setups, first_setup)
        for sight in setup.sights
        if sight.name != setup.back.name  # reading the backsight again checks the setup, but fixes nothing
    ]
    return Sightings.from_rows(rows)


def _openings(lines: Sequence[LevelLine]) -> Points:
    """The level that a line opens with may be worked from another line, so it is a start and never control."""
    rows, reached = [], set[str]()
    for line in lines:
        start = line.start
        if start.name not in reached and abs(start.own_level) > 0:
            rows.append({"file": line.file, "line": start.line, "name": start.name, "height": start.own_level})
        reached |= {start.name, *(sight.name for setup in line.setups for sight in setup.sights)}
    return Points.from_rows(rows, origin=Origin.COMPUTED, north_sd=FREE, east_sd=FREE, height_sd=FREE)
