"""Ground observations to the grid: sea level, line scale factor and t−T."""

from dataclasses import replace

import numpy as np

from pima.model.angles import wrap
from pima.model.correction_notes import correction_notes
from pima.model.findings import Finding, length_words, listing, note, refusal, warning
from pima.model.grid import MEAN_RADIUS, Grid
from pima.model.job import Job
from pima.model.observations import LENGTHS, SPATIAL_KINDS, Kind, Marks, Observations, Survey
from pima.model.switches import switches_of
from pima.model.table import Floats, Places
from pima.reduce.slopes import with_levelled_slopes
from pima.reduce.weights import weigh

# A zone is commonly used a little past its edge, and across the equator with negative northings.
_DEGREES_BEYOND_AREA = 1.5
_DEGREES_ACROSS_EQUATOR = 6.0
# A height wrong by this changes every length by 8 ppm.
_HEIGHT_TOLERANCE = 50.0


def sea_level_factor(height: Floats, radius: Floats | float) -> Floats:
    """Ratio of a length on the ellipsoid to the same length measured at `height`."""
    return radius / (radius + height)


def to_grid(job: Job, survey: Survey, places: Places, heights: Floats) -> tuple[Survey, list[Finding]]:
    """Reduce and weigh the observations. `heights` are blank where no true height is known."""
    observations = survey.observations
    switches = switches_of(observations.sighting, job.sightings, job.settings)
    start, end = places[observations.station], places[observations.target]
    due = ~observations.on_grid & np.isfinite(start + end)
    lengths = due & observations.of_kind(*LENGTHS, Kind.ZENITH)
    scale, radius = np.ones(len(observations)), np.full(len(observations), MEAN_RADIUS)
    arc_to_chord, back_arc_to_chord = np.zeros(len(observations)), np.zeros(len(observations))
    if job.grid:
        rays = due & observations.of_kind(Kind.DIRECTION, Kind.ANGLE)
        lines = lengths | rays
        factors = job.grid.line_factors(start[lines], end[lines])
        scale[lines], radius[lines], arc_to_chord[lines] = factors.scale, factors.radius, factors.arc_to_chord
        angles = rays & (observations.backsight >= 0) & np.isfinite(places[observations.backsight])
        back = job.grid.line_factors(start[angles], places[observations.backsight[angles]])
        back_arc_to_chord[angles] = back.arc_to_chord
        # A blunder can throw a provisional point off the projection; the blunder search deals with that.
        lost = ~np.isfinite(scale + radius + arc_to_chord + back_arc_to_chord)
        scale[lost], radius[lost], back_arc_to_chord[lost], arc_to_chord[lost | ~rays] = 1, MEAN_RADIUS, 0, 0
    scale = np.where(np.isnan(switches.scale_factor), scale, switches.scale_factor)

    height, findings = _line_heights(job, observations, heights, bool((lengths & switches.to_sea_level).any()))
    sea_level = sea_level_factor(np.where(switches.to_sea_level, height, 0), radius)
    ground = observations.measured + observations.prism + observations.atmosphere + observations.taping
    ground = ground + observations.slope + observations.offset
    distances = lengths & observations.of_kind(Kind.DISTANCE)
    to_sea_level = np.where(distances, ground * (sea_level - 1), 0)
    to_scale = np.where(distances, ground * sea_level * (scale - 1), 0)
    value = ground + to_sea_level + to_scale + arc_to_chord - back_arc_to_chord
    observations = observations.with_columns(
        sea_level=to_sea_level,
        scale=to_scale,
        bending=np.where(observations.of_kind(Kind.ZENITH), switches.bending, 0),
        arc_to_chord=arc_to_chord,
        back_arc_to_chord=back_arc_to_chord,
        grid_factor=np.where(lengths & observations.of_kind(*SPATIAL_KINDS), sea_level * scale, 1),
        value=np.where(observations.of_kind(Kind.DIRECTION, Kind.ANGLE), wrap(value), value),
    )
    # Again, now that each zenith angle has its own file's refraction.
    observations = with_levelled_slopes(weigh(job, observations, places))
    return replace(survey, observations=observations), findings + correction_notes(job.sightings, job.settings)


def _line_heights(job: Job, observations: Observations, heights: Floats, needed: bool) -> tuple[Floats, list[Finding]]:
    """The ellipsoidal height at which each line was measured."""
    reductions = job.settings.reductions
    known = heights[np.isfinite(heights)]
    flat = np.zeros(len(observations))
    if not needed:
        return flat, []
    lines = "[reductions]\nmean_height = 1700  # metres above sea level"
    if reductions.mean_height is not None:
        findings = []
        if len(known) and abs(float(np.median(known)) - reductions.mean_height) > _HEIGHT_TOLERANCE:
            message = (
                f"Distances are reduced to sea level from a mean height of {length_words(reductions.mean_height, 0)}, "
                f"but the points lie at about {length_words(np.median(known), 0)}."
            )
            findings.append(warning("height-differs", message, job.job_file, "Remove mean_height to use theirs."))
        return flat + reductions.mean_height + reductions.geoid_height, findings
    if not len(known):
        message = (
            "No height is known, so distances are NOT reduced to sea level. At Nairobi's height that "
            "leaves every length "
            "267 ppm too long (1 in 3,700)."
        )
        remedy = "Give a control point a height, or state the mean height:"
        return flat, [warning("no-height", message, job.job_file, remedy, lines)]
    ends = np.column_stack([heights[observations.station], heights[observations.target]])
    ends = np.where(np.isnan(ends), ends[:, ::-1], ends)
    above_marks = np.nan_to_num(observations.instrument_height + observations.target_height) / 2
    height = ends.mean(axis=1) + above_marks
    findings = []
    if (np.isnan(height) & observations.of_kind(*LENGTHS)).any():
        message = (
            "Lines with no height at either end are reduced to sea level from the mean, "
            f"{length_words(known.mean(), 0)}."
        )
        findings.append(note("mean-height", message, job.job_file, "To use another, state it:", lines))
    return np.nan_to_num(height, nan=float(known.mean())) + reductions.geoid_height, findings


def refuse_outside_grid(grid: Grid, marks: Marks) -> None:
    """Control far outside the projection's area means a wrong CRS, unit or axis order."""
    rows = np.flatnonzero(marks.known_in_plan)
    places = marks.given[rows, 0] + 1j * marks.given[rows, 1]
    outside = ~inside_grid(grid, places)
    would_fit_swapped = inside_grid(grid, 1j * places[outside].conj()).all() if outside.any() else False
    # One point of several with its axes swapped is left to the blunder search, which can prove it.
    if not outside.any() or (would_fit_swapped and 2 * outside.sum() < len(outside)):
        return
    names = listing(marks.names[row] for row in rows[outside])
    area = f" ({grid.crs.area_of_use.name.split('.')[0][:80]})" if grid.crs.area_of_use else ""
    remedy = "Check the crs in job.toml, and the unit of the coordinates."
    if would_fit_swapped:
        remedy = f"With northing and easting swapped it would fit. {remedy}"
    message = f"The control ({names}) lies outside {grid.name}{area}."
    raise refusal("outside-crs", message, marks.sources[rows[outside][0]], remedy)


def inside_grid(grid: Grid, places: Places) -> np.ndarray:
    longitude, latitude = grid.geographic(places)
    inside = np.isfinite(longitude + latitude)
    if grid.area is None:
        return np.asarray(inside & (np.abs(places.imag - grid.false_easting) < 3e6) & (np.abs(places.real) < 1.1e7))
    longitude += np.degrees(getattr(grid.crs.prime_meridian, "longitude", 0) * _meridian_unit(grid))
    west, south, east, north = grid.area
    south -= _DEGREES_ACROSS_EQUATOR if south == 0 else _DEGREES_BEYOND_AREA
    north += _DEGREES_ACROSS_EQUATOR if north == 0 else _DEGREES_BEYOND_AREA
    width = (east - west) % 360 or 360
    # EPSG clips a zone to the countries that use it, so the zone's own width is allowed as well.
    margin = max(_DEGREES_BEYOND_AREA, 7 - width) if "UTM" in grid.name else _DEGREES_BEYOND_AREA
    along = (np.where(inside, longitude, 0) - west + margin) % 360 <= width + 2 * margin
    return np.asarray(inside & along & (latitude >= south) & (latitude <= north))


def _meridian_unit(grid: Grid) -> float:
    return float(getattr(grid.crs.prime_meridian, "unit_conversion_factor", 0))
