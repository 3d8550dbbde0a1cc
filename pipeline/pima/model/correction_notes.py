"""What became of each file's own corrections, told from the values that are in force."""

from collections.abc import Iterator

import numpy as np

from pima.model.crs import is_plane
from pima.model.field import LEICA_ZERO, Sightings
from pima.model.findings import Finding, counted, length_words, listing, note, warning
from pima.model.settings import Reductions, Settings
from pima.model.switches import Switches, switches_in_force
from pima.model.table import Bools, Floats, Ints, number_texts, rows_by_group

_SAME_SCALE = 5e-6  # factors closer than this differ by less than an EDM can measure


def correction_notes(sightings: Sightings, settings: Settings) -> list[Finding]:
    used = switches_in_force(sightings, settings)
    lengths = sightings.has_length & ~sightings.on_grid
    return [
        *_scales(sightings, used, lengths, settings),
        *_unlike_scales(sightings, used, lengths),
        *_sea_level(sightings, lengths, settings),
        *_curvature(sightings, used),
        *_prisms(sightings, lengths),
    ]


def _by_file(sightings: Sightings, chosen: Bools) -> list[Ints]:
    rows = np.flatnonzero(chosen)
    files: dict[str, int] = {}
    return [rows[own] for own in rows_by_group(number_texts(sightings.file[rows], files), len(files))]


def _figures(values: Floats, form: str) -> str:
    return listing((format(value, form) for value in np.unique(values)), 4)


def _scales(sightings: Sightings, used: Switches, lengths: Bools, settings: Settings) -> Iterator[Finding]:
    for rows in _by_file(sightings, lengths & (np.abs(sightings.scale_factor - 1) > 0)):
        own, source = sightings.scale_factor[rows], sightings.source(rows[0])
        stated = f"The file's scale factor ({_figures(own, '.8f')})"
        if (used.scale_factor[rows] == own).all():
            remedy = "A scale_factor under [reductions] in job.toml replaces it; 1 leaves it out."
            yield note("file-scale", f"{stated} is applied to {counted(len(rows), 'distance')} in it.", source, remedy)
        elif factor := settings.reductions.scale_factor:
            yield note("file-scale", f"{stated} is not applied: the job's, {factor:.8f}, replaces it.", source)
        else:
            yield note("file-scale", f"{stated} is not applied: each line has its own, from the projection.", source)


def _unlike_scales(sightings: Sightings, used: Switches, lengths: Bools) -> Iterator[Finding]:
    factors = np.nan_to_num(used.scale_factor, nan=1.0)
    if not lengths.any() or (spread := np.ptp(factors[lengths])) < _SAME_SCALE:
        return
    files = _by_file(sightings, lengths)
    each = listing(f"{sightings.file[rows[0]]} ({_figures(factors[rows], '.8f')})" for rows in files)
    first = np.flatnonzero(lengths & (factors != 1))[0]
    yield warning(
        "scales-differ",
        f"The distances are on scales that differ by {spread * 1e6:,.0f} ppm, each as its file has it: {each}.",
        sightings.source(first),
        "If all the work is on one grid, state its crs, or one factor for every line:",
        f"[reductions]\nscale_factor = {factors[first]:.8f}",
    )


def _sea_level(sightings: Sightings, lengths: Bools, settings: Settings) -> Iterator[Finding]:
    height = settings.reductions.mean_height
    for rows in _by_file(sightings, lengths & sightings.to_sea_level):
        message, source = "The instrument was set to reduce distances to sea level.", sightings.source(rows[0])
        if height is not None:
            yield note(
                "file-sea-level",
                f"{message} The stated mean height, {length_words(height, 0)}, is used for that.",
                source,
            )
        elif is_plane(settings.crs):
            message += " The file's distances are reduced likewise, as far as the points' heights are known."
            yield note("file-sea-level", message, source, "To leave that out, add:", "[reductions]\nmean_height = 0")


def _curvature(sightings: Sightings, used: Switches) -> Iterator[Finding]:
    zeniths = np.isfinite(sightings.zenith) & ~sightings.on_grid
    for rows in _by_file(sightings, zeniths & sightings.flat_earth):
        message, source = "The file was computed without curvature and refraction", sightings.source(rows[0])
        if used.curvature[rows[0]]:
            yield note("file-curvature", f"{message}, but they are applied here.", source)
        else:
            message += ", and its sightings are reduced likewise."
            yield note("file-curvature", message, source, "To allow for them, add:", "[reductions]\ncurvature = true")
    unusual = np.abs(sightings.refraction - Reductions().refraction) > 0
    for rows in _by_file(sightings, zeniths & unusual & used.curvature):
        own = sightings.refraction[rows]
        fate = "is used for it" if (used.refraction[rows] == own).all() else "is not used: the job's replaces it"
        message = f"The file's coefficient of refraction ({_figures(own, 'g')}) {fate}."
        yield note("file-refraction", message, sightings.source(rows[0]))


def _prisms(sightings: Sightings, lengths: Bools) -> Iterator[Finding]:
    stated = lengths & (sightings.prism_key != "")
    for rows in _by_file(sightings, stated & sightings.reflectorless):
        message = f"The job's prism constant is not applied to {counted(len(rows), 'reflectorless shot')}."
        remedy = "If any was to a prism, give just those lines their constant in a [[setup]]."
        yield note("reflectorless", message, sightings.source(rows[0]), remedy)
    on_leica = stated & ~sightings.reflectorless & (sightings.prism_zero == LEICA_ZERO)
    for rows in _by_file(sightings, on_leica & (sightings.prism_key == "prism_constant_mm")):
        yield warning(
            "leica-prism",
            "The stated prism constant is taken on the instrument's own scale, and changes the distances by "
            f"{_figures(sightings.prism_due[rows] * 1000, '+.1f')} mm. Leica's scale differs from the absolute one by "
            "34.4 mm: its 0 is an absolute −34.4 mm.",
            sightings.source(rows[0]),
            "If the figure is the absolute one that other makes mark on a prism, such as −30, name the key "
            "absolute_prism_constant_mm.",
        )
    absolute = on_leica & (sightings.prism_key == "absolute_prism_constant_mm")
    for rows in _by_file(sightings, absolute):
        message = (
            "The instrument is taken to count prism constants as Leica does, with 0 for an absolute −34.4 mm. The "
            f"job's absolute constant changes the distances by {_figures(sightings.prism_due[rows] * 1000, '+.1f')} mm."
        )
        if np.isnan(sightings.prism_applied[rows]).any():
            message += " The file does not give the instrument's setting, which is taken as 0."
            yield warning("leica-prism", message, sightings.source(rows[0]), "Check that setting.")
        else:
            yield note("leica-prism", message, sightings.source(rows[0]))
