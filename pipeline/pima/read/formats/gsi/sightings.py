"""What the lines of a GSI file measure, before they are given to their stations."""

import numpy as np

from pima.model.angles import wrap
from pima.model.field import Sightings
from pima.model.table import Bools, Floats, Ints, Texts
from pima.read.formats.gsi.setups import horizontal_distances
from pima.read.formats.gsi.units import Values
from pima.read.formats.gsi.words import REMARKS, Word, Words
from pima.read.toolkit.reading import Reading

# Weather accounts for no more than this, from a cold coast to the top of Mount Kenya.
_WEATHER_PPM = (-50, 150)
_TALLEST_POLE = 100.0
_HEIGHT_SLACK = 0.01


def latest_rows(given: Bools, rows: Ints) -> Ints:
    """For each of `rows`, the last marked row at or before it; -1 where there is none."""
    latest: Ints = np.maximum.accumulate(np.where(given, np.arange(len(given)), -1))[rows]
    return latest


def _carried(column: Floats, given: Bools, rows: Ints) -> Floats:
    return np.append(column, np.nan)[latest_rows(given, rows)]


def _carried_texts(column: Texts, given: Bools, rows: Ints) -> Texts:
    latest = latest_rows(given, rows)
    return np.where(latest >= 0, column[latest], "")


def measurements(values: Values, rows: Ints, reading: Reading) -> Sightings:
    words = values.words
    slope, level = (values[index][rows] for index in (Word.SLOPE_DISTANCE, Word.DISTANCE))
    slope[slope == 0] = level[level == 0] = np.nan
    has_distance = np.isfinite(slope) | np.isfinite(level)
    zenith = _zenith_angles(values[Word.ZENITH][rows], has_distance, rows, reading)
    # Word 32 is worked from words 31 and 22, so only one of the two distances is an observation.
    slope[np.isnan(zenith) & np.isfinite(level)] = np.nan
    level[np.isfinite(slope)] = np.nan
    # With no distance, the coordinate words hold zeros or the point before.
    own = [np.where(has_distance, values[index][rows], np.nan) for index in (Word.NORTH, Word.EAST, Word.HEIGHT)]
    is_null = (own[0] == 0) & (own[1] == 0) & ~(np.abs(own[2]) > 0)
    ppm, prism = (_carried(column, np.isfinite(column), rows) for column in values.corrections())
    _warn_of_scaled_distances(np.where(has_distance, ppm, 0), rows, reading)
    return Sightings.of(
        len(rows),
        file=reading.source.name,
        line=rows + 1,
        target=words[Word.POINT].texts[rows],
        instrument=_carried_texts(words[Word.INSTRUMENT].texts, words[Word.INSTRUMENT].present, rows),
        direction=wrap(values[Word.CIRCLE][rows]),
        zenith=zenith,
        slope_distance=slope,
        distance=level,
        target_height=_carried(values[Word.TARGET_HEIGHT], words[Word.TARGET_HEIGHT].present, rows),
        instrument_height=values[Word.INSTRUMENT_HEIGHT][rows],
        ppm_applied=ppm,
        prism_applied=prism,
        own_north=np.where(is_null, np.nan, own[0]),
        own_east=np.where(is_null, np.nan, own[1]),
        own_height=np.where(is_null, np.nan, own[2]),
    )


def _zenith_angles(angles: Floats, has_distance: Bools, rows: Ints, reading: Reading) -> Floats:
    angles[(angles == 0) & ~has_distance] = np.nan
    steep = np.abs(np.cos(angles)) > np.sqrt(0.5)
    if 2 * steep.sum() <= np.isfinite(angles).sum() or reading.job.vertical_angle == "zenith":
        return angles
    if reading.job.vertical_angle is None:
        reading.line = int(rows[steep.argmax()]) + 1
        message = "As zenith angles, most vertical angles point steeply up or down. They may be from the horizon."
        reading.ask(message, reading.file_lines('vertical_angle = "elevation"  # or "zenith"'))
    return wrap(np.pi / 2 - angles)


def _warn_of_scaled_distances(ppm: Floats, rows: Ints, reading: Reading) -> None:
    beyond = np.flatnonzero((ppm < _WEATHER_PPM[0]) | (ppm > _WEATHER_PPM[1]))
    if len(beyond):
        reading.line = int(rows[beyond[0]]) + 1
        reading.warn(
            "large-ppm",
            f"The instrument applied {ppm[beyond[0]]:+g} ppm to the distances, which is more than weather explains.",
            "If that includes the scale factor or the sea-level correction, the job must not apply them again.",
        )


def codes(words: Words, rows: Ints, is_feature_code: Bools, is_station: Bools) -> Texts:
    """A sighting's own code and remarks, else the code block before it at the same station."""
    found = _carried_texts(np.where(is_feature_code, words[Word.CODE].texts, ""), is_feature_code | is_station, rows)
    own = remarks(words, rows)
    return np.where(own != "", own, found)


def remarks(words: Words, rows: Ints) -> Texts:
    joined = np.full(len(rows), "", object)
    for index in sorted(words.columns.keys() & {Word.CODE, *REMARKS}):
        texts = words[index].texts[rows]
        given = (texts != "") & (texts != "0")
        joined[given & (joined != "")] += " "
        joined[given] += texts[given]
    return joined


def without_marker_heights(sightings: Sightings, reading: Reading) -> Sightings:
    """Surveyors key in an impossible height, such as 2000 m, to mark points whose level is not wanted."""
    for column, words in (("target_height", "A target height"), ("instrument_height", "An instrument height")):
        heights = getattr(sightings, column)
        marked = np.abs(heights) > _TALLEST_POLE
        if marked.any():
            reading.line = int(sightings.line[marked.argmax()])
            message = f"{words} of {heights[marked][0]:,.3f} m cannot be real, and is read as not recorded"
            remedy = "Do not rely on the heights of these points."
            reading.warn("height-not-real", f"{message} ({marked.sum():,} in all).", remedy)
            sightings = sightings.with_values(marked, **{column: np.nan, "own_height": np.nan})
    return sightings


def with_height_differences(sightings: Sightings, differences: Floats, reading: Reading) -> Sightings:
    """Word 33, where no zenith angle gives the same thing. Instruments differ on whether it includes the heights."""
    has_distance = np.isfinite(sightings.slope_distance) | np.isfinite(sightings.distance)
    needed = np.isfinite(differences) & np.where(has_distance, np.isnan(sightings.zenith), differences != 0)
    if not needed.any():
        return sightings
    heights = np.nan_to_num(sightings.instrument_height) - np.nan_to_num(sightings.target_height)
    between_marks = _includes_heights(sightings, differences, heights)
    if between_marks is None and heights[needed].any():
        reading.line = int(sightings.line[needed.argmax()])
        reading.warn(
            "height-difference-assumed",
            "Height differences (word 33) are taken as from mark to mark, with the instrument and target heights "
            "already in them. Nothing in the file confirms this.",
            "Check one against the field notes, or export the file with zenith angles and slope distances.",
        )
    # Where the two heights cancel, either reading is right, and a rise also reduces a slope distance.
    is_rise = (heights == 0) if between_marks is None else np.full(len(heights), not between_marks)
    return sightings.with_columns(
        rise=np.where(needed & is_rise, differences, np.nan),
        height_difference=np.where(needed & ~is_rise, differences, np.nan),
    )


def _includes_heights(sightings: Sightings, differences: Floats, heights: Floats) -> bool | None:
    """What the lines that give the height in a second way show; None where there are none."""
    with np.errstate(divide="ignore", invalid="ignore"):
        rises = horizontal_distances(sightings) * np.cos(sightings.zenith) / np.abs(np.sin(sightings.zenith))
    between_marks = np.where(np.isnan(rises), sightings.own_height - sightings.station_height, rises + heights)
    telling = np.abs(heights) > 3 * _HEIGHT_SLACK
    included = np.count_nonzero(telling & (np.abs(differences - between_marks) < _HEIGHT_SLACK))
    left_out = np.count_nonzero(telling & (np.abs(differences + heights - between_marks) < _HEIGHT_SLACK))
    return None if included == left_out else bool(included > left_out)
