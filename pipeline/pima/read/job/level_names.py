"""Change points of different files are told apart, as each reader does within its own."""

from dataclasses import replace
from itertools import islice

from pima.model.field import FieldFile, Origin
from pima.model.findings import Finding
from pima.read.toolkit.levels.differences import with_levels_replaced
from pima.read.toolkit.levels.names import NAMING_CODES, name_points


def with_level_names(files: list[FieldFile], findings: list[Finding]) -> list[FieldFile]:
    """A listed point with a height is one mark whatever its name. A counter is not the total station's point."""
    if not (lines := [line for file in files for line in file.level_lines]):
        return files
    others = [with_levels_replaced(file, ()) if file.level_lines else file for file in files]
    marks = {
        name
        for file in others
        for name, origin, height in zip(file.points.name, file.points.origin, file.points.height, strict=True)
        if origin in (Origin.LIST, Origin.KEYED) and height == height
    }
    surveyed = {name for own in others for name in (*own.sightings.station, *own.sightings.target, *own.points.name)}
    # Whoever types a name, or opens or closes a line on it, means that point. A level only counts.
    meant = {sight.label for line in lines for sight in (line.start, line.end)}
    meant |= {own.sight.label for file in files if file.typed for line in file.level_lines for own in line.reduced()}
    named, told = name_points(lines, marks, surveyed - meant)
    findings[:] = [own for own in findings if own.code not in NAMING_CODES] + told
    remaining = iter(named)
    return [
        with_levels_replaced(
            replace(file, findings=tuple(own for own in file.findings if own.code not in NAMING_CODES)),
            list(islice(remaining, len(file.level_lines))),
        )
        if file.level_lines
        else file
        for file in files
    ]
