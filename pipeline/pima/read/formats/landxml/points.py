"""Coordinates: the `CgPoint` lists, and every other element that holds a position or refers to one."""

import re

from pima.model.field import Origin
from pima.read.formats.landxml.document import Document, text, word
from pima.read.toolkit.position import Position
from pima.read.toolkit.values import BadValue, number
from pima.read.toolkit.xml import Element

_OTHER_POINTS = ("InstrumentPoint", "BacksightPoint", "TargetPoint", "Start", "End", "Center")
_CONTROL_ROLES = ("controlpoint", "control", "userenteredpoint")
_NULL = re.compile(r"[+-]?(nan|inf)|-9{4,}(\.(9*|0*))|-9{4,}|[+-]?\d(\.\d*)?e\+?0?([2-9]\d|\d{3})", re.IGNORECASE)
_LEICA_REPEAT = re.compile(r"(?<=.)@\d+$")
_SAME_PLACE = 0.002


class PointList:
    """Reads the `CgPoint`s on creation. Positions stay in the order written; only `place` minds `east_first`."""

    def __init__(self, document: Document) -> None:
        self.east_first = False
        self.control: set[str] = set()
        self._document = document
        self._reading = document.reading
        self._listed: set[str] = set()
        self._leica = document.made_by("leica", "hexagon") or document.root.find("{*}HexagonLandXML") is not None
        # A cadastral plan's points fit its ground distances, so they differ from the published control.
        self._reading.is_plan = document.has("RedHorizontalPosition") or (
            any(text(header, "jurisdiction") for header in document.every("SurveyHeader"))
            and document.has("ReducedObservation", "ReducedArcObservation")
            and not document.has("RawObservation")
        )
        cg_points = list(document.every("CgPoint"))
        self._has_heights = not self._heights_are_filler(cg_points)
        self._named: dict[str, Element] = {}
        for point in [*cg_points, *document.every(*_OTHER_POINTS)]:
            name = text(point, "name")
            if name and ((point.text or "").strip() or text(point, "pntRef") not in ("", name)):
                self._named.setdefault(name, point)
        for point in cg_points:
            self._read_cg_point(document.at(point))

    def plain(self, name: str) -> str:
        """The name without the @n that Leica adds to each repeated measurement of a point."""
        if not (self._leica and _LEICA_REPEAT.search(name)):
            return name
        self._reading.note("repeat-names", "Names such as P1@2 are taken as repeated measurements of point P1.")
        return _LEICA_REPEAT.sub("", name)

    def written(self, point: Element | None) -> Position | None:
        """The coordinates in the element's own text."""
        if point is None or not (parts := (point.text or "").split()):
            return None
        if len(parts) not in (2, 3):
            raise BadValue(f'"{" ".join(parts)[:60]}" is not a northing and an easting, with or without a height.')
        metres = self._document.units(point).coordinate_metres
        north, east, *rest = (None if _NULL.fullmatch(part) else number(part) * metres for part in parts)
        if north is None or east is None:
            return None
        return Position(north, east, rest[0] if rest and self._has_heights else None)

    def position(self, point: Element | None, name: str = "") -> Position | None:
        """The element's own coordinates, else those of the point it refers to, else those listed under `name`."""
        followed = set()
        while (position := self.written(point)) is None:
            name = text(point, "pntRef") or name
            if name in followed or name not in self._named:
                return None
            followed.add(name)
            point = self._named[name]
        return position

    def place(self, written: complex) -> complex:
        return complex(written.imag, written.real) if self.east_first else written

    def add_written(self, point: Element | None, name: str, origin: Origin) -> None:
        """List a station or target whose coordinates stand only in its own record."""
        if name and name not in self._listed and (position := self.written(point)):
            self._add(point, name, position, origin)

    def add_bench_mark(self, record: Element, name: str) -> None:
        """A `RedVerticalObservation`, which is the only way to list a point that has no plan position."""
        height = self._document.length(record, "height")
        if self._reading.is_plan or not name or name in self._listed or height is None:
            self._reading.unused("published control heights")
        else:
            self._listed.add(name)
            is_control = word(record, "verticalFix") in _CONTROL_ROLES
            self._reading.point(name, Origin.KEYED if is_control else Origin.COMPUTED, height=height)

    def _read_cg_point(self, point: Element) -> None:
        name = text(point, "name")
        if not (point.text or "").strip() and text(point, "pntRef") and name in ("", text(point, "pntRef")):
            self._reading.unused("entries in point groups")
        elif (position := self.position(point)) is None:
            self._reading.unused("points with no grid coordinates")
        elif not name:
            self._reading.unused("points with no name")
        else:
            self._compare_with_first(name, position)
            self._add(point, self.plain(name), position, Origin.COMPUTED)

    def _add(self, point: Element | None, name: str, position: Position, origin: Origin) -> None:
        if self._is_control(point):
            origin = Origin.KEYED
            self.control.add(name)
        self._listed.add(name)
        self._reading.point(name, origin, **position.columns(), description=text(point, "desc", "code"))

    def _is_control(self, point: Element | None) -> bool:
        if word(point, "pntSurv") != "control" and word(point, "role") not in _CONTROL_ROLES:
            return False
        if self._reading.is_plan:
            message = "The file is a cadastral plan, so the coordinates of its control marks are not held fixed."
            self._reading.note("plan-control", message, "To hold any of them, list them in control.csv.")
        elif text(point, "northingStdError", "eastingStdError"):
            remedy = "To weight them instead, list them in control.csv with their standard deviations."
            self._reading.note("control-held", "The control points' standard errors are not used.", remedy)
        return not self._reading.is_plan

    def _compare_with_first(self, name: str, position: Position) -> None:
        first = self.position(None, name) if name in self._listed else None
        if first and abs((first.place or 0) - (position.place or 0)) > _SAME_PLACE:
            message = f"Point {name} is listed again with other coordinates; references to it take the first."
            self._reading.warn("point-repeated", message, "If they are two points, rename one and export again.")

    def _heights_are_filler(self, cg_points: list[Element]) -> bool:
        heights = [parts[2] for point in cg_points if len(parts := (point.text or "").split()) == 3]
        if len(heights) < 2 or any(height.strip("+-0.") for height in heights):
            return False
        self._document.at(cg_points[0])
        self._reading.note("no-heights", "Every point has the height 0, which is taken to mean that it has none.")
        return True
