"""Coordinates: those keyed in, and the controller's best position for each name."""

from pima.model.angles import dms, wrap
from pima.model.field import Origin
from pima.model.findings import listing
from pima.read.formats.jobxml.book import Book
from pima.read.formats.jobxml.record import Record
from pima.read.toolkit.position import Position

# The controller labels its own means and adjusted points as keyed in, too.
_COMPUTED_CLASSES = ("averaged", "adjusted", "construction", "mta", "check", "stakeout")


def position_in(grid: Record) -> Position | None:
    """A bench mark has a height only. Half a plan position is none."""
    north, east, height = map(grid.figure, ("North", "East", "Elevation"))
    if north is not None and east is not None:
        return Position(north, east, height)
    if north is not None or east is not None:
        raise grid.fault("North" if north is None else "East", "The point has only one of its two coordinates.")
    return None if height is None else Position(height=height)


def read_points(book: Book) -> dict[str, Position]:
    """Add the file's points, and return the position that the controller holds for each name."""
    points = _PointList(book)
    reduced = {point.word("ID"): point for point in book.reduced if point.text("ID")}
    for record in book.placed:
        points.add_record(record, reduced.get(record.id))
    for point in book.reduced:
        points.add_reduced(point)
    points.report()
    return points.places


def entered_names(book: Book) -> set[str]:
    """Points whose coordinates were typed, imported or sent by a base, whether or not they are held."""
    return {
        record.text("Name")
        for record in book.placed
        if record.word("SurveyMethod") in ("keyedin", "copied") and not record.has("Polar")
    }


class _PointList:
    def __init__(self, book: Book) -> None:
        self.places: dict[str, Position] = {}
        self._reading = book.reading
        self._stations = {setup.name for setup in book.setups.values()}
        shots = [shot.record for setup in book.observed for shots in setup.circles.values() for shot in shots]
        backsights = {backsight.text("BackSight") for setup in book.observed for backsight in setup.circles}
        staked = {shot.text("Name") for shot in (*shots, *book.gnss) if shot.word("Classification") == "stakeout"}
        self._staked = staked - self._stations - backsights
        self._recorded = {record.text("Name") for record in book.placed}
        self._listed: set[tuple[str, Position]] = set()
        self._copied: list[Record] = []
        self._designs: list[Record] = []

    def add_record(self, record: Record, reduced: Record | None) -> None:
        if record.word("Method") == "azimuthonly":
            self._note_azimuth(record)
            return
        # A point keyed in as latitude and longitude has its grid position elsewhere.
        grids = (record.child("Grid"), record.child("ComputedGrid"), (reduced or record).child("Grid"))
        self._add(record, next(filter(None, map(position_in, grids)), None), self._is_keyed(record))

    def add_reduced(self, point: Record) -> None:
        keyed = point.text("Name") not in self._recorded and self._is_keyed(point)
        self._add(point, position_in(point.child("Grid")), keyed)

    def report(self) -> None:
        if self._copied:
            message = f"Points copied from another job or file are taken as control: {self._names(self._copied)}."
            self._reading.note("copied-control", message, "To hold others instead, list those in control.csv.")
        if self._designs:
            message = f"Points staked out under their own names are computed, not held: {self._names(self._designs)}."
            self._reading.note("design-not-held", message, "To hold any of them, list the control in control.csv.")

    def _add(self, record: Record, position: Position | None, keyed: bool) -> None:
        name = record.text("Name")
        if position is None and name and record.has("Polar"):
            record.cite()
            message = f"{name} was keyed in by a bearing and a distance, and is not computed."
            self._reading.warn("keyed-polar", message, "If it is needed, type the two in a field book.")
        if position is None or not name:
            record.unused("points with no name or no grid coordinates")
            return
        self.places[name] = position
        if not keyed and (name, position) in self._listed:
            return
        self._listed.add((name, position))
        origin = Origin.KEYED if keyed else Origin.STATION if name in self._stations else Origin.COMPUTED
        record.cite()
        self._reading.point(name, origin, **position.columns(), description=record.text("Code"))

    def _is_keyed(self, record: Record) -> bool:
        classification, method = record.word("Classification"), record.word("Method")
        if classification == "control":
            return True
        copied = method == "copiedpoint" or record.word("SurveyMethod") == "copied"
        typed = record.word("SurveyMethod") == "keyedin" and method in ("coordinates", "")
        if not (copied or typed) or classification in _COMPUTED_CLASSES:
            return False
        if record.text("Name") in self._staked:
            self._designs.append(record)
            return False
        if copied:
            self._copied.append(record)
        return True

    def _note_azimuth(self, record: Record) -> None:
        if (azimuth := record.angle("Azimuth")) is None:
            record.unused("points with no name or no grid coordinates")
            return
        record.cite()
        line = f"{record.text('SourcePoint')}–{record.text('Name')}"
        message = f"The keyed-in bearing {line}, {dms(wrap(azimuth))}, orients the work only where no control does."
        self._reading.note("keyed-bearing", message, "To hold it in any case, add a [[fixed_bearing]].")

    @staticmethod
    def _names(records: list[Record]) -> str:
        records[0].cite()
        return listing(dict.fromkeys(record.text("Name") for record in records))
