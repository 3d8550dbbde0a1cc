"""`InstrumentSetup` records, and finding the one that an observation belongs to."""

from dataclasses import dataclass, field

from pima.model.field import Origin
from pima.read.formats.landxml.document import Document, text, word
from pima.read.formats.landxml.points import PointList
from pima.read.toolkit.position import Position
from pima.read.toolkit.values import BadValue
from pima.read.toolkit.xml import Element, local_name


@dataclass(eq=False)
class Setup:
    element: Element | None = None  # None where the file has no station record
    station: str = ""
    position: Position | None = None
    height: float | None = None
    records: list[Element] = field(default_factory=list)  # its backsights and observations, in the file's order

    @property
    def deleted(self) -> bool:
        return word(self.element, "status") == "deleted"


class Setups:
    def __init__(self, document: Document, points: PointList) -> None:
        self._document = document
        self._unstated = Setup()
        self._group_backsight: dict[Element | None, str] = {}
        self._latest = self._unstated
        self._by_element = {each: _read_setup(document, points, each) for each in document.every("InstrumentSetup")}
        self._by_id: dict[str, list[Element]] = {}
        for element in document.every("InstrumentSetup", "TargetSetup", "GPSSetup"):
            self._by_id.setdefault(text(element, "id"), []).append(element)
        document.reading.setups = sum(not setup.deleted for setup in self._by_element.values())

    def gather(self, *kinds: str) -> list[Setup]:
        """The setups that have records of these kinds, in the order in which they were first observed from."""
        observed: dict[Setup, None] = {}
        for record in self._document.every("InstrumentSetup", *kinds):
            if record in self._by_element:
                self._latest = self._by_element[record]
            elif self._document.enclosing(record, "LaserSetup") is None:
                setup = self._owner(self._document.at(record))
                setup.records.append(record)
                observed[setup] = None
        return list(observed)

    def at_target(self, record: Element) -> Element | None:
        """The `InstrumentSetup` or `TargetSetup` that stands at the far end of an observation."""
        wanted = text(record, "targetSetupID") or text(record.getparent(), "targetSetupID")
        return self._find(wanted, record) if wanted else None

    def station_name(self, element: Element | None) -> str:
        return self._by_element[element].station if element in self._by_element else text(element, "stationName")

    def _owner(self, record: Element) -> Setup:
        enclosing = self._document.enclosing(record, "InstrumentSetup")
        group = self._document.enclosing(record, "ObservationGroup")
        wanted = text(record, "setupID") or text(group, "setupID")
        if enclosing is not None and wanted in ("", text(enclosing, "id")):
            return self._by_element[enclosing]
        if wanted and local_name(record) == "Backsight":
            self._group_backsight[group] = wanted
        elif not wanted and group is not None:
            if group not in self._group_backsight:
                self._group_backsight[group] = text(self._document.child(group, "Backsight"), "setupID")
            wanted = self._group_backsight[group]
        if not wanted:
            return self._assumed_owner()
        element = self._find(wanted, record)
        if element is None or element not in self._by_element:
            raise BadValue(f'The observation belongs to the setup "{wanted[:40]}", which is not in the file.')
        return self._by_element[element]

    def _assumed_owner(self) -> Setup:
        if len(self._by_element) == 1:
            return next(iter(self._by_element.values()))
        if self._latest is not self._unstated:
            message = f"Observations that name no setup are taken as made from {self._latest.station}, the last above."
            self._document.reading.warn("setup-assumed", message, "Check this against the field notes.")
        return self._latest

    def _find(self, wanted: str, record: Element) -> Element | None:
        """Surveys pasted into one file repeat each other's ids, so the record's own survey comes first."""
        found = self._by_id.get(wanted, [])
        if len(found) > 1:
            survey = self._document.enclosing(record, "Survey")
            found = [each for each in found if self._document.enclosing(each, "Survey") is survey] or found
        if any(each.attrib != found[0].attrib for each in found[1:]):
            raise BadValue(f'The observation refers to the setup "{wanted[:40]}", but several setups have that id.')
        return found[0] if found else None


def _read_setup(document: Document, points: PointList, element: Element) -> Setup:
    setup = Setup(document.at(element))
    point = document.child(element, "InstrumentPoint")
    name = text(point, "pntRef") or text(element, "stationName") or text(point, "name")
    setup.station = points.plain(name)
    if setup.deleted:
        document.unused(element, "deleted records")
        return setup
    setup.position = points.position(point, name)
    setup.height = document.length(element, "instrumentHeight")
    points.add_written(point, setup.station, Origin.STATION)
    return setup
