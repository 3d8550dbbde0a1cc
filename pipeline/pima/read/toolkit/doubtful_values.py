"""Values, in a file of any format, that can be read but may not mean what they were taken to."""

from collections.abc import Iterator

import numpy as np

from pima.model.field import FieldFile, Sightings
from pima.model.findings import Finding, listing, warning
from pima.model.table import group_numbers, number_texts

_TALLEST_POLE = 10.0  # metres: poles and staffs reach about 8, and 1.5 without its point is 15
_NO_TURN = 0.999  # the cosine of 2.5°


def doubtful_values(file: FieldFile) -> list[Finding]:
    if any(finding.code == "setting-needed" for finding in file.findings):
        return []
    return [
        *_tall_heights(file.sightings),
        *_angles_on_face_right(file.sightings),
        *_reduced_face_right(file.sightings),
    ]


def _tall_heights(sightings: Sightings) -> Iterator[Finding]:
    """Nothing else shows a lost decimal point in the height of a side shot's pole."""
    for column, points in (("instrument_height", sightings.station), ("target_height", sightings.target)):
        heights = getattr(sightings, column)
        if len(rows := np.flatnonzero(np.abs(heights) > _TALLEST_POLE)):
            names = listing(list(dict.fromkeys(points[rows]))[:3])
            message = (
                f"The {column.replace('_', ' ')} at {names} is beyond any tripod or pole: {heights[rows[0]]:.3f} m."
            )
            remedy = "Check its decimal point and its unit. It is measured from the mark, and is not a level."
            yield warning("height-unlikely", message, sightings.source(rows[0]), remedy)


def _angles_on_face_right(sightings: Sightings) -> Iterator[Finding]:
    """An angle or a bearing has no face. Booked on face right alone, it may be a reading that is still 180° out."""
    is_turned = np.isfinite(sightings.angle) | np.isfinite(sightings.bearing)
    if not (right := is_turned & sightings.face_right).any():
        return
    left = (is_turned | np.isfinite(sightings.direction)) & ~sightings.face_right
    paired = set(zip(sightings.station[left], sightings.target[left], strict=True))
    if rows := [row for row in np.flatnonzero(right) if (sightings.station[row], sightings.target[row]) not in paired]:
        names = listing(dict.fromkeys(sightings.target[rows]))
        message = (
            f"The angle or bearing to {names} is on face right only, and was taken as booked, with no 180° off it."
        )
        remedy = "If it is the circle's reading, take 180° off it, and give its zenith angle as on face left."
        yield warning("face-right-alone", message, sightings.source(rows[0]), remedy)


def _reduced_face_right(sightings: Sightings) -> Iterator[Finding]:
    """Where the pairs show that face right is booked less 180° already, a lone reading on it may be too."""
    read = np.isfinite(sightings.direction)
    if not (right := read & sightings.face_right).any():
        return
    rays = group_numbers(sightings.setup, sightings.round, number_texts(sightings.target))[0]
    on_left = np.full(rays.max() + 1, np.nan)
    on_left[rays[read & ~right]] = sightings.direction[read & ~right]
    lone, agreeing = right & np.isnan(on_left[rays]), right & (np.cos(sightings.direction - on_left[rays]) > _NO_TURN)
    if lone.any() and 2 * agreeing.sum() > (right & ~lone).sum():
        message = (
            f"The reading to {listing(dict.fromkeys(sightings.target[lone]))} is on face right only, and 180° was "
            "taken off it. In the pairs of faces, it is off already."
        )
        remedy = "If it is off here too, book the sighting as on face left."
        yield warning("face-right-alone", message, sightings.source(lone.argmax()), remedy)
