"""A cause that spoils many observations at once, in the surveyor's words."""

from dataclasses import replace

import numpy as np

from pima.check.blunders.mending import set_to
from pima.check.blunders.slips import FITS_SIGMAS
from pima.check.blunders.trials import Blame, Case, Cause, Trial, extra_parameters
from pima.check.blunders.whole_job import MOST_GRID_RATIO
from pima.check.sense import lacks_utm, utm_line
from pima.model.findings import length_words, toml_text
from pima.model.job import Job
from pima.model.observations import LENGTHS, Observations
from pima.model.results import Suspect
from pima.model.units import FOOT, METRE

# No prism's constant differs from another's by more than this.
_MOST_PRISM = 0.12
# The kinds of foot, and a grid's scale beside them, stay within this share of 0.3048.
_FOOT_SLACK = 0.002
# No projection in use and no height on land changes a length by more than this share.
_MOST_SCALE = 0.003


def explain_systematic(case: Case, trial: Trial, cause: Cause) -> Suspect:
    own = case.network.observations
    if cause.blame is Blame.AXES:
        text = "The observations fit the control only with its northing and easting swapped, for the whole list."
        return Suspect(
            "control_list", "", "", _control_file(case), 0.0, f"{text} Exchange the two columns.", slip="axes-swapped"
        )
    if cause.blame is Blame.INSTRUMENT_HEIGHT:
        return _instrument_height(case, own.take(case.at_setup(own, cause.setup)), trial.amounts[cause])
    lengths = own.take(own.of_kind(*LENGTHS))
    if cause.blame is Blame.CONSTANT:
        return _constant(case.job, lengths, trial.amounts[cause])
    normal = extra_parameters(trial.solution, case.systematic_columns(trial.solution, [cause]))[0]
    sd = float(max(normal[0, 0], 1e-30)) ** -0.5 * trial.roughness
    return _wrong_unit(case, lengths, trial.ratio) or _scale(case, lengths, trial.ratio, sd)


def _control_file(case: Case) -> str:
    source = case.plain.whole.marks.sources[case.control[0]] if case.control else ""
    return source.rpartition(":")[0] or source


def _instrument_height(case: Case, own: Observations, error: float) -> Suspect:
    sightings, station = case.job.sightings, case.plain.whole.marks.names[own.station[0]]
    rows = np.flatnonzero(sightings.setup == sightings.setup[own.sighting[0]])
    file, first, last = sightings.file[rows[0]], sightings.line[rows].min(), sightings.line[rows].max()
    height, unit = float(own.instrument_height[0]) - error, case.job.length_unit_of(file)
    sense = "large" if error > 0 else "small"
    text = f"Every height from {station} ({file} line {first}) is about {length_words(error)} too {sense}."
    if height < 0:
        return Suspect(
            "instrument_height", station, station, f"{file}:{first}", error, f"{text} Check the target heights."
        )
    text += f" {height / unit.metres:.2f} {unit.symbol} would fit, so the instrument height may be wrong."
    lines = f"[[setup]]\nfile = {toml_text(file)}\nline = {first}\nlast_line = {last}\n"
    lines += f"instrument_height = {height:.3f}  # metres; put the field book's value here"
    entry = set_to(case.job, own.sighting[:1], "instrument_height", round(height / unit.metres, 2) * unit.metres)
    found = Suspect("instrument_height", station, station, f"{file}:{first}", error, text, lines)
    return replace(found, slip="instrument-height", correction=entry)


def _constant(job: Job, lengths: Observations, error: float) -> Suspect:
    file = lengths.file[0]
    text = f"Every distance is about {length_words(error)} too {'long' if error > 0 else 'short'}."
    if abs(error) > _MOST_PRISM:
        return Suspect("all_distances", "", "", file, error, text)
    applied = float(np.nan_to_num(job.sightings.prism_applied[lengths.sighting[0]])) + lengths.prism[0]
    lines = f"[files.{toml_text(file)}]\nprism_constant_mm = {(applied - error) * 1000:.1f}"
    lines += "  # put the prism's true constant here"
    return Suspect(
        "all_distances", "", "", file, error, f"{text} The prism constant may be wrong.", lines, slip="prism"
    )


def _wrong_unit(case: Case, lengths: Observations, ratio: float) -> Suspect | None:
    """Either the distances or the control may be in the other unit. Offer the change that would change something."""
    job, file = case.job, lengths.file[0]
    for factor, truly, control_truly in ((1 / FOOT.metres, FOOT, METRE), (FOOT.metres, METRE, FOOT)):
        if abs((1 + ratio) / factor - 1) > _FOOT_SLACK:
            continue
        text = f"Every distance is {factor:.4f} times what the control needs, so"
        could_be_distances = job.length_unit_of(file).is_foot != truly.is_foot
        could_be_control = job.coordinate_unit.is_foot != control_truly.is_foot
        if could_be_distances and (job.is_typed(file) or not could_be_control):
            words = "feet may be taken for metres" if truly.is_foot else "metres may be taken for feet"
            return Suspect(
                "scale", "", "", file, ratio, f"{text} {words}.", f'[units]\ndistance = "{truly.name}"', slip="feet"
            )
        words = f"the control may be in {'feet' if control_truly.is_foot else 'metres'}"
        lines = f'[units]\ncoordinates = "{control_truly.name}"'
        return Suspect("scale", "", "", _control_file(case), ratio, f"{text} {words}.", lines, slip="feet")
    return None


def _scale(case: Case, lengths: Observations, ratio: float, sd: float) -> Suspect:
    file, marks = lengths.file[0], case.plain.whole.marks
    text = (
        f"Every distance is about {abs(ratio) * 1e6:,.0f} ppm too {'long' if ratio > 0 else 'short'} for the control."
    )
    if lacks_utm(case.job, marks) and abs(ratio) < MOST_GRID_RATIO:
        text += " The control looks like UTM, but no grid is stated, so no scale factor or sea-level reduction is made."
        return Suspect("scale", "", "", file, ratio, text, utm_line(marks), slip="scale")
    if abs(ratio) > _MOST_SCALE:
        return Suspect("scale", "", "", file, ratio, text)
    parts = {"the scale factor": lengths.scale.sum(), "the sea-level reduction": lengths.sea_level.sum()}
    parts["the scale factor and sea level"] = sum(parts.values())
    why = (
        "The scale factor or the sea-level reduction may be left out, or applied twice: the grid or the mean "
        "height may be wrong."
    )
    for name, total in reversed(parts.items()):
        if total and abs(total / lengths.value.sum() - ratio) < FITS_SIGMAS * sd:
            why = f"That is the size of {name}, which may be applied twice: the instrument may have applied it too."
    return Suspect("scale", "", "", file, ratio, f"{text} {why}", slip="scale")
