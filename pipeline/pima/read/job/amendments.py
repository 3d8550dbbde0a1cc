"""What the job file supplies or corrects in the field files: setups, names and distance corrections."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pima.model.field import Points, Sightings
from pima.model.findings import Finding, counted, error, listing, note, refusal, toml_text, warning
from pima.model.settings import Settings, Setup, names_file
from pima.model.settings.corrections import PrismConstant
from pima.model.table import Bools, Texts
from pima.read.job.job_file import place_of
from pima.read.toolkit.source import Source


def amend(sightings: Sightings, settings: Settings, job_file: Source) -> Sightings:
    for key, own in settings.files.items():
        rows = in_file(sightings, key) & ~sightings.taped
        sightings = _with_prism(sightings, rows, own)
        if own.temperature is not None and own.pressure_hpa is not None:
            taken_out = -np.nan_to_num(sightings.ppm_applied[rows])
            weather = {"temperature": own.temperature, "pressure": own.pressure_hpa}
            sightings = sightings.with_values(rows, ppm_due=taken_out, **weather)
    for number, setup in sorted(enumerate(settings.setup), key=lambda entry: entry[1].line):
        sightings = _amend_setup(sightings, setup, place_of(("setup", number), job_file))
    return sightings


def _with_prism(sightings: Sightings, rows: Bools, stated: PrismConstant) -> Sightings:
    """The job states the true constant, so whatever the instrument applied is taken out again."""
    if stated.prism_constant_mm is not None:
        key, constant = "prism_constant_mm", np.full(len(rows), stated.prism_constant_mm / 1000)
    elif stated.absolute_prism_constant_mm is not None:
        key, constant = "absolute_prism_constant_mm", stated.absolute_prism_constant_mm / 1000 - sightings.prism_zero
    else:
        return sightings
    rows = rows & ~sightings.taped
    to_prism = rows & ~sightings.reflectorless
    due = constant - np.nan_to_num(sightings.prism_applied)
    return sightings.with_values(rows, prism_key=key).with_values(to_prism, prism_due=due[to_prism])


def in_file(sightings: Sightings, key: str | None) -> Bools:
    names = [name for name in set(sightings.file) if key is None or names_file(key, name)]
    return np.isin(sightings.file, np.array(names, object))


def rename(
    sightings: Sightings, points: Points, settings: Settings, findings: list[Finding], job_file: Source
) -> tuple[Sightings, Points]:
    """Apply the aliases, and give a name of its own to a target that has none."""
    nameless = np.flatnonzero((sightings.target == "") | (sightings.target == sightings.station))
    if len(nameless):
        sightings = sightings.with_values(nameless, target=_stand_in_names(sightings, nameless.tolist()))
        message = (
            f"{counted(len(nameless), 'sighting')} had no target name, or the station's own. "
            f"They are called {listing(dict.fromkeys(sightings.target[nameless]), 4)}."
        )
        findings.append(note("target-named", message, sightings.source(nameless[0])))
    if not settings.aliases:
        return sightings, points
    present = {*sightings.station, *sightings.target, *sightings.backsight, *points.name}
    for alias, name in settings.aliases.items():
        place = place_of(("aliases", alias), job_file)
        if alias not in present:
            findings.append(warning("unused-alias", f'No point is called "{alias}".', place, "Check its spelling."))
        elif name != alias and settings.aliases.get(name, name) != name:
            raise refusal("bad-job-file", f'"{name}" is itself an alias.', place, "Point every alias at the true name.")
        else:
            findings.append(note("alias", f"{alias} is taken as {name}.", place))

    def aliased(names: Texts) -> list[str]:
        return [settings.aliases.get(name, name) for name in names]

    columns = {column: aliased(getattr(sightings, column)) for column in ("station", "target", "backsight")}
    sightings = sightings.with_columns(**columns)
    if len(own := np.flatnonzero(sightings.target == sightings.station)):
        message = f"With the aliases, {sightings.station[own[0]]} sights itself."
        raise refusal("bad-job-file", message, sightings.source(own[0]), "Check [aliases].")
    return sightings, points.with_columns(name=aliased(points.name))


def _stand_in_names(sightings: Sightings, rows: list[int]) -> list[str]:
    """Named after the line. Both faces of one pointing follow each other, and keep one name."""
    names: list[str] = []
    for before, row in zip([-2, *rows], rows, strict=False):
        other_face = before == row - 1 and (sightings.zenith[before] - np.pi) * (sightings.zenith[row] - np.pi) < 0
        same_setup = other_face and sightings.setup[before] == sightings.setup[row]
        names.append(names[-1] if same_setup else f"{sightings.station[row]}~line{sightings.line[row]}")
    return names


def _amend_setup(sightings: Sightings, setup: Setup, place: str) -> Sightings:
    rows = in_file(sightings, setup.file)
    if setup.file is None and len(set(sightings.file)) > 1:
        raise refusal("bad-job-file", "The job has several field files.", place, 'Add file = "…" to this [[setup]].')
    rows &= sightings.line >= setup.line
    if setup.last_line is not None:
        rows &= sightings.line <= setup.last_line
    if not rows.any():
        raise refusal("bad-job-file", "This [[setup]] matches no sighting.", place, "Check its file and line.")
    first = int(np.argmax(rows))
    if setup.last_line is None:
        # A named setup runs on over changes of circle. An unnamed one cannot be known to.
        column = sightings.station if sightings.station[first] else sightings.setup
        others = np.flatnonzero(column[first:] != column[first])
        rows[first + int(others[0]) if len(others) else len(rows) :] = False
    if setup.target is not None and setup.last_line is None:
        raise refusal("bad-job-file", "Renaming a target needs last_line too.", place, "Add that line.")
    changes = setup.model_dump(include={"station", "target", "instrument_height", "target_height"}, exclude_none=True)
    return amended(sightings, rows, changes, setup, singled_out=setup.last_line is not None)


def amended(
    sightings: Sightings, rows: Bools, changes: Mapping[str, Any], prism: PrismConstant, *, singled_out: bool
) -> Sightings:
    """`singled_out` rows were cited one by one, and not as a whole setup."""
    changes = dict(changes)
    if "station" in changes:
        changes["setup"] = sightings.setup[rows] + sightings.setup.max() + 1
        if sightings.station[np.argmax(rows)] not in ("", changes["station"]):
            changes |= dict.fromkeys(("station_north", "station_east", "station_height"), np.nan)
    if prism.states_prism and singled_out and sightings.reflectorless[rows & sightings.has_length].all():
        # Only reflectorless shots are named, so they were to a prism after all.
        changes["reflectorless"] = False
    return _with_prism(sightings.with_values(rows, **changes), rows, prism)


def unnamed_setups(sightings: Sightings) -> list[Finding]:
    unnamed = sightings.station == ""
    follows = np.concatenate([[False], unnamed[:-1] & (sightings.setup[1:] == sightings.setup[:-1])])
    return [
        error(
            "setting-needed",
            "The file does not name the station these sightings were taken from.",
            sightings.source(row),
            "Name it in job.toml:",
            f"[[setup]]\nfile = {toml_text(sightings.file[row])}\nline = {sightings.line[row]}\n"
            f'station = "STN{sightings.line[row]}"',
        )
        for row in np.flatnonzero(unnamed & ~follows[: len(unnamed)])[:200]
    ]
