"""Which coordinates were keyed in, for formats that record a point recalled from memory as if it were."""

from pima.model.field import Origin
from pima.model.findings import listing, toml_text
from pima.read.toolkit.position import Position
from pima.read.toolkit.reading import Reading

_SAME_METRES = 0.0015  # a recalled value is rounded to the millimetre
_CELL_METRES = 0.01


class PointMemory:
    """The instrument's point list, as it grows. Holding a computed point fixed would hide a traverse's misclosure."""

    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self.places: dict[str, complex] = {}
        self.keyed: set[str] = set()
        self.measured: set[str] = set()  # points that the instrument was able to compute
        self._cells: dict[tuple[int, int], list[tuple[str, complex]]] = {}

    def remember(self, name: str, position: Position) -> None:
        if (place := position.place) is not None:
            self.places[name] = place
            self._cells.setdefault(_cell(place), []).append((name, place))

    def add(self, name: str, origin: Origin, position: Position, description: str = "") -> None:
        if not name or position == Position():
            self._reading.unused("coordinate records with no name or no values")
            return
        self._reading.point(name, origin, description=description, **position.columns())
        self.remember(name, position)
        if origin is Origin.KEYED:
            self.keyed.add(name)

    def add_entered(self, name: str, position: Position, description: str = "") -> None:
        """Coordinates that the file calls keyed in: control, unless they repeat what the instrument computed."""
        twins = [] if name in self.keyed else self._names_at(position.place)
        if any(twin in self.measured or (twin != name and twin not in self.keyed) for twin in twins):
            message = "Keyed-in coordinates that only repeat a point already in the instrument are not held as control."
            self._reading.note("not-control", message, "List any that are control in control.csv.")
            self.add(name, Origin.COMPUTED, position, description)
        else:
            self.add(name, Origin.KEYED, position, description)

    def is_new(self, name: str, position: Position) -> bool:
        """Whether nothing so far accounts for these coordinates, so that they can only have been keyed in."""
        known = name in self.places or name in self.measured
        return position.place is not None and not known and not self._names_at(position.place)

    def hold_station(self, name: str, position: Position) -> None:
        """A station keyed in together with its backsight. Holding only the backsight would leave it adrift."""
        self.add(name, Origin.KEYED, position)
        message = f"Station {name} is taken as keyed in: it was oriented on a keyed-in point, and never computed."
        self._reading.note("station-keyed", message)

    def warn_of_other_name(self, name: str, position: Position) -> None:
        """A station or backsight entered under a new number is cut off from the sightings that fixed it."""
        twins = self._names_at(position.place)
        if name and twins and name not in self.places and name not in self.measured:
            self._reading.warn(
                "same-place",
                f"{name} was given the coordinates of {twins[0]}, but is computed as a different point.",
                "If they are one mark, say so in job.toml:",
                f"[aliases]\n{toml_text(name)} = {toml_text(twins[0])}",
            )

    def _names_at(self, place: complex | None) -> list[str]:
        if place is None:
            return []
        north, east = _cell(place)
        cells = (self._cells.get((north + up, east + across), ()) for up in (-1, 0, 1) for across in (-1, 0, 1))
        return [name for cell in cells for name, other in cell if abs(other - place) < _SAME_METRES]


def note_unsighted_points(reading: Reading) -> None:
    warn_of_unsighted_points(reading, {row[end] for row in reading.sightings for end in ("station", "target")})


def warn_of_unsighted_points(reading: Reading, observed: set[str], after: int = 0) -> None:
    """An instrument can be set to store a shot as coordinates alone, which leaves nothing to adjust."""
    computed = (point for point in reading.points if point["origin"] is Origin.COMPUTED and point["line"] > after)
    loose = [point for point in computed if point["name"] not in observed]
    if loose and observed:
        reading.line = loose[0]["line"]
        names = listing(dict.fromkeys(point["name"] for point in loose))
        message = f"Recorded only as coordinates, with no sighting, and not marked as keyed in: {names}."
        reading.warn("coordinates-only", message, "List any that are control in control.csv.")


def _cell(place: complex) -> tuple[int, int]:
    return round(place.real / _CELL_METRES), round(place.imag / _CELL_METRES)
