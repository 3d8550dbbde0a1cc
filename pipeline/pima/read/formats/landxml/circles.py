"""Sorting one setup's sightings by the zero of the circle that they were read on."""

from collections import Counter
from dataclasses import dataclass, field
from itertools import groupby

from pima.model.angles import ARCSEC, signed, wrap
from pima.read.formats.landxml.measurements import Row
from pima.read.toolkit.reading import Reading

_SAME_ORIENTATION = 30 * ARCSEC


@dataclass(frozen=True)
class Backsight:
    target: str
    circle: float | None
    azimuth: float | None
    line: int = field(compare=False)
    holder: object = field(compare=False)  # the element that it stands in
    in_group: bool = field(compare=False)


@dataclass(frozen=True)
class Pointing:
    row: Row
    on_circle: bool  # its azimuth, if it has one, is a reading of the circle and not a bearing
    holder: object
    set_id: str


@dataclass
class Circle:
    backsights: list[Backsight] = field(default_factory=list)
    pointings: list[Pointing] = field(default_factory=list)

    def is_reset_by(self, backsight: Backsight) -> bool:
        """A lone backsight written after the observations beside it still belongs to them."""
        if backsight in self.backsights:
            return False
        if not self.pointings:
            # Each group has a zero of its own, even where none of its observations is used.
            return backsight.in_group and any(
                own.in_group and own.holder is not backsight.holder for own in self.backsights
            )
        return bool(self.backsights) or backsight.holder is not self.pointings[-1].holder


def add_circle(reading: Reading, circle: Circle, orientation: float | None) -> None:
    """Add a circle's sightings. `orientation` is the setup's own, used where the circle gives none."""
    # A raw azimuth is the reading of an oriented circle, whose zero need not be that of the angles beside it.
    oriented, others = list[Pointing](), list[Pointing]()
    for pointing in circle.pointings:
        azimuth_only = pointing.on_circle and "bearing" in pointing.row and "direction" not in pointing.row
        (oriented if azimuth_only else others).append(pointing)
    for pointing in oriented:
        pointing.row["direction"] = pointing.row.pop("bearing")
        if pointing.row["face"] == 2:
            reading.line = pointing.row["line"]
            message = "A face-right pointing gives only an azimuth, which is taken as read, not yet turned by 180°."
            reading.warn("face-unclear", message, "Check it against a face-left pointing.")
    if others:
        stated = (_from_backsights(circle.backsights), _from_azimuths(others), orientation)
        settings = [(backsight, backsight.circle) for backsight in circle.backsights]
        _add(reading, others, settings, next((each for each in stated if each is not None), None))
    if oriented:
        _add(reading, oriented, [(backsight, backsight.azimuth) for backsight in circle.backsights], 0.0)
    if not any("direction" in pointing.row for pointing in circle.pointings):
        for backsight in circle.backsights:
            reading.line = backsight.line
            reading.unused("backsights with no angles after them")


def _add(
    reading: Reading,
    pointings: list[Pointing],
    settings: list[tuple[Backsight, float | None]],
    orientation: float | None,
) -> None:
    reading.new_circle()
    turned = [pointing for pointing in pointings if "direction" in pointing.row]
    _number_rounds(turned)
    for backsight, direction in settings if turned else ():
        reading.line = backsight.line
        if backsight.target and direction is not None:
            first_round = turned[0].row.get("round")
            reading.sight(
                backsight.target, direction=direction, orientation=orientation, round=first_round, implied=True
            )
        elif orientation is None:
            reading.unused("backsights with no point or no circle reading")
    for pointing in turned:
        pointing.row.pop("bearing", None)
        pointing.row["orientation"] = orientation
    for pointing in pointings:
        reading.sight(**pointing.row)


def _from_backsights(backsights: list[Backsight]) -> float | None:
    for backsight in backsights:
        if backsight.azimuth is not None and backsight.circle is not None:
            return wrap(backsight.azimuth - backsight.circle)
    return None


def _from_azimuths(pointings: list[Pointing]) -> float | None:
    """Azimuths written beside the angles give the orientation, unless they are filler."""
    rows = (pointing.row for pointing in pointings if pointing.row["face"] != 2)
    found: list[float] = [
        row["bearing"] - row["direction"] for row in rows if row.get("bearing") and "direction" in row
    ]
    agreed = found and all(abs(signed(each - found[0])) < _SAME_ORIENTATION for each in found)
    return wrap(found[0]) if agreed else None


def _number_rounds(pointings: list[Pointing]) -> None:
    """Sets or groups that each return to one reference object are rounds, and may each have their own zero."""
    sets = [list(members) for _, members in groupby(pointings, lambda each: each.set_id or each.holder)]
    targets = [dict.fromkeys(pointing.row["target"] for pointing in members) for members in sets]
    shared = Counter(target for names in targets if len(names) > 1 for target in names).most_common(1)
    if not shared or shared[0][1] < 2:
        return
    number = 0
    for members, names in zip(sets, targets, strict=True):
        face_left = any(pointing.row["face"] != 2 for pointing in members)
        number += shared[0][0] in names and len(names) > 1 and face_left
        for pointing in members:
            pointing.row["round"] = max(number, 1)
