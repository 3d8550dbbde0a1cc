"""The raw observations of adjusted.xml, such that a reader of plain LandXML reduces them as Pima did.

Whatever Pima left out is in a record of its own that is marked as unused. Lengths include their corrections, since
LandXML cannot say that one is still due.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from pima.model.angles import DEGREE, TURN, wrap
from pima.model.results import Result
from pima.model.table import Bools, Floats, Ints, Table, Texts, flags, floats, group_numbers, ints, texts
from pima.output.landxml.reductions import Reductions
from pima.output.landxml.setups import Groups, Setups
from pima.output.markup import element, elements, features, identifiers, only, text_of, where
from pima.output.records import sources_of
from pima.output.text_rows import Cells, chunks

_NO_HEIGHTS = "The instrument height or the target height was not recorded"
_RESTATED = "Restated as a horizontal and a vertical distance"
_NOT_REDUCED = "There is no zenith angle to reduce it"
_PRISM_NOTE = "The distances include this constant. Do not apply it again."
_AS_RECORDED = (
    *("page", "backsight", "code", "delta_north", "delta_east", "delta_height", "height_difference"),
    *("prism_due", "ppm_due", "scale_factor", "refraction"),
    *("wgs_latitude", "wgs_longitude", "ellipsoidal_height", "delta_x", "delta_y", "delta_z"),
)


@dataclass(frozen=True, eq=False)
class _Records(Table):
    """A sighting gives one record, or more where its values cannot share one."""

    sighting: Ints = ints()
    backsight: Ints = ints(-1)  # of an angle
    face_right: Bools = flags()
    turned: Floats = floats()
    azimuth: Floats = floats()
    zenith: Floats = floats()
    slope: Floats = floats()
    horizontal: Floats = floats()
    vertical: Floats = floats()
    target_height: Floats = floats()
    is_levelled: Bools = flags()
    modified: Bools = flags()
    unused: Texts = texts()  # why


_MEASURES = ("turned", "azimuth", "zenith", "slope", "horizontal", "vertical")


def as_recorded(result: Result, rows: Ints) -> list[Cells]:
    own = result.job.sightings.take(rows)
    # The length as read, where the element's own has been corrected.
    is_corrected = result.survey.settled.length[rows] != np.fmax(own.slope_distance, own.distance)
    lengths = {name: where(is_corrected, getattr(own, name)) for name in ("slope_distance", "distance")}
    others = {name: getattr(own, name) for name in _AS_RECORDED}
    return features("asRecorded", {"source": sources_of(own)} | others | lengths)


class RawObservations:
    def __init__(self, result: Result, setups: Setups, reductions: Reductions) -> None:
        self._result, self._setups, self._reductions = result, setups, reductions
        own = self._sightings = result.job.sightings
        self._settled = result.survey.settled
        # LandXML has no zero but the absolute one to count a constant from.
        stated = np.isfinite(own.prism_applied) | np.isfinite(own.prism_due)
        constants = np.nan_to_num(own.prism_applied) + np.nan_to_num(own.prism_due) + own.prism_zero
        to_prism = stated & own.has_length & ~own.reflectorless & ~own.taped
        self._prism = np.full(len(own), -1)
        self._constants, self._prism[to_prism] = np.unique(constants[to_prism].round(6), return_inverse=True)

    def markup(self) -> Iterator[str]:
        for number, constant in enumerate(self._constants.tolist()):
            note = element("FieldNote", _PRISM_NOTE)
            yield element("TargetSetup", note, id=f"t{number}", prismConstant=constant + 0.0) + "\n"
        records, settled = self._records(), self._settled
        rows = records.sighting
        zero = group_numbers(settled.round[rows], settled.station[rows], records.backsight)[0]
        readings = np.where(records.backsight >= 0, records.turned, settled.direction[rows])
        readings[np.isnan(records.turned) | (records.unused != "")] = np.nan
        is_set = self._sightings.implied[rows] & np.isfinite(readings) & (records.backsight < 0)
        ends = settled.station[rows], settled.target[rows], records.backsight
        backsights = self._setups.backsights(zero, ends, readings, is_set)

        setup = self._setups.of_sighting[rows]
        order = np.argsort(group_numbers(setup, zero)[0], kind="stable")
        # A circle's setting is no pointing, so the Backsight alone stands for it.
        order = order[~(is_set & (settled.target[rows] == backsights.point))[order]]
        groups = Groups(self._setups, "raw", [zero[order]], setup[order], backsights.take(order))
        for part in chunks(len(order)):
            yield groups.around(part, self._elements(records.take(order[part])))

    def _records(self) -> _Records:
        own, settled = self._sightings, self._settled
        has_direction = np.isfinite(settled.direction)
        is_turned = has_direction | np.isfinite(own.angle)
        is_levelled, level_height = np.isfinite(own.height_difference), np.append(self._setups.height, 0.0)
        backsight = np.where(has_direction, -1, settled.backsight)
        parts = [
            *self._pointings(has_direction, is_turned, backsight),
            self._table(
                backsight=settled.backsight, turned=where(has_direction, own.angle), unused=settled.angle_unused
            ),
            self._table(backsight=backsight, azimuth=where(is_turned, own.bearing), unused=settled.bearing_unused),
            # With the target as high as the instrument, this is the rise of the sight and that of the marks alike.
            self._table(
                backsight=backsight,
                vertical=own.height_difference,
                target_height=where(is_levelled, level_height[self._setups.of_sighting[:-1]]),
                is_levelled=True,
                unused=settled.level_unused,
            ),
        ]
        records = _Records.concat(parts)
        return records.take(np.argsort(records.sighting, kind="stable"))

    def _pointings(self, has_direction: Bools, is_turned: Bools, backsight: Ints) -> tuple[_Records, _Records]:
        """What was used of each, and what was not."""
        own, settled, ratio = self._sightings, self._settled, self._reductions.ratio
        # Only a direction is turned through 180° on face right, so the zenith angle beside any other is on face left.
        face_right = settled.face_right & (has_direction | ~(is_turned | np.isfinite(own.bearing)))
        zenith = np.minimum(own.zenith, TURN - own.zenith)
        values = {
            "turned": np.where(has_direction, own.direction, own.angle),
            "azimuth": where(~is_turned, own.bearing),
            "zenith": np.where(face_right, TURN - zenith, zenith),
            "slope": where(settled.from_slope, settled.length),
            "horizontal": where(~settled.from_slope, settled.length),
            "vertical": where(np.isnan(zenith), own.rise),
        }
        # An importer would take a missing height for zero, so it is given no zenith angle to work a height from.
        has_heights = np.isfinite(own.instrument_height + own.target_height)
        no_rise = _or(settled.zenith_unused, ~has_heights, _NO_HEIGHTS)
        is_restated = self._reductions.differs & np.isfinite(settled.horizontal)
        no_zenith = _or(no_rise, is_restated, _RESTATED)
        is_reduced = (np.isnan(zenith) | (no_zenith != "")) & np.isfinite(settled.horizontal)
        is_lost = np.isnan(settled.horizontal) & ~(has_heights & self._result.survey.spatial)
        reasons = {
            "turned": np.where(has_direction, settled.direction_unused, settled.angle_unused),
            "azimuth": settled.bearing_unused,
            "zenith": no_zenith,
            "slope": _or(_or(settled.length_unused, is_reduced, _RESTATED), is_lost, _NOT_REDUCED),
            "horizontal": settled.length_unused,
            "vertical": no_rise,
        }
        used = {name: where(reasons[name] == "", value) for name, value in values.items()}
        left = {name: where(reasons[name] != "", value) for name, value in values.items()}
        is_horizontal = (settled.length_unused == "") & (is_reduced | ~settled.from_slope)
        used["horizontal"] = where(is_horizontal, settled.horizontal * ratio)
        used["vertical"] = np.where(is_restated & (no_rise == "") & np.isfinite(zenith), settled.rise, used["vertical"])
        why = np.full(len(own), "", object)
        for name in reversed(_MEASURES):
            np.copyto(why, reasons[name], where=np.isfinite(left[name]) & ((why == "") | (reasons[name] != _RESTATED)))
        common = {"backsight": backsight, "face_right": face_right, "target_height": own.target_height}
        return self._table(**common, **used, modified=is_restated), self._table(**common, **left, unused=why)

    def _table(self, **columns: object) -> _Records:
        """Without the records that would hold nothing."""
        count = len(self._sightings)
        records = _Records.of(count, sighting=np.arange(count), **columns)
        return records.take(np.any([np.isfinite(getattr(records, name)) for name in _MEASURES], axis=0))

    def _elements(self, records: _Records) -> list[Cells]:
        rows, is_unused = records.sighting, records.unused != ""
        own = self._sightings.take(rows)
        has_length = np.isfinite(records.slope) | np.isfinite(records.horizontal)
        offsets = {"offsetInOut": own.offset_along, "offsetLeftRight": own.offset_right, "offsetUpDown": own.offset_up}
        has_offset = np.nan_to_num(list(offsets.values())).any(axis=0) & ~records.is_levelled
        return elements(
            "RawObservation",
            self._setups.reference("TargetPoint", self._settled.target[rows], code=where(own.code != "", own.code)),
            only(has_offset, elements("OffsetVals", **offsets)),
            only(is_unused, elements("FieldNote", text_of(records.unused))),
            as_recorded(self._result, rows),
            setupID=identifiers("s", self._setups.of_sighting[rows]),
            targetSetupID=identifiers("t", np.where(has_length, self._prism[rows], -1)),
            purpose=where(own.implied, "backsight"),
            horizAngle=wrap(records.turned) / DEGREE,
            azimuth=wrap(records.azimuth) / DEGREE,
            zenithAngle=records.zenith / DEGREE,
            slopeDistance=records.slope,
            horizDistance=records.horizontal,
            vertDistance=records.vertical,
            targetHeight=records.target_height,
            directFace=where(records.face_right, False),
            status=where(records.modified, "modified"),
            unused=where(is_unused, True),
        )


def _or(reasons: Texts, rows: Bools, reason: str) -> Texts:
    """That reason for those rows, unless they have one already."""
    return np.where(rows & (reasons == ""), np.array(reason, object), reasons)
