"""A record's values, each of which is a child element. An empty element is a null."""

from functools import cached_property

from pima.model.angles import DEGREE
from pima.read.toolkit import xml
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue, number


class Record:
    """Names are matched in any case and namespace. With no element, it stands for a record that is not there."""

    def __init__(self, reading: Reading, element: xml.Element | None = None) -> None:
        self._reading = reading
        self._element = element
        self.kind = "" if element is None else xml.local_name(element).lower()
        self.id = "" if element is None else element.get("ID", "").strip().lower()
        self.stamp = "" if element is None else element.get("TimeStamp", "")

    def __bool__(self) -> bool:
        return self._element is not None

    @property
    def line(self) -> int:
        return 0 if self._element is None else xml.line_of(self._element)

    @property
    def own_text(self) -> str:
        return "" if self._element is None else self._element.text or ""

    def cite(self) -> None:
        """Make this the record in hand, which findings and rows then cite."""
        self._reading.line = self.line

    def unused(self, what: str) -> None:
        self.cite()
        self._reading.unused(what)

    def children(self) -> list["Record"]:
        return [] if self._element is None else [Record(self._reading, child) for child in self._element]

    def child(self, name: str) -> "Record":
        return Record(self._reading, self._values.get(name.lower()))

    def has(self, *names: str) -> bool:
        return any(name.lower() in self._values for name in names)

    def holds(self, *names: str) -> bool:
        """As `has`, but at any depth."""
        return self.has(*names) or any(child.holds(*names) for child in self.children())

    def text(self, name: str) -> str:
        element = self._values.get(name.lower())
        return "" if element is None else (element.text or "").strip()

    def word(self, name: str) -> str:
        return self.text(name).lower()

    def flag(self, name: str) -> bool | None:
        word = self.word(name)
        if word not in ("", "true", "1", "false", "0"):
            raise self.fault(name, f'{name} must be "true" or "false", not "{word[:40]}".')
        return word in ("true", "1") if word else None

    def figure(self, name: str) -> float | None:
        if not (text := self.text(name)):
            return None
        try:
            return number(text)
        except BadValue as fault:
            raise self.fault(name, f"{name}: {fault}") from None

    def angle(self, name: str) -> float | None:
        degrees = self.figure(name)
        return None if degrees is None else degrees * DEGREE

    def fault(self, name: str, message: str) -> BadValue:
        """The error for a bad value, cited at that value's own line."""
        (self.child(name) or self).cite()
        return BadValue(message)

    @cached_property
    def _values(self) -> dict[str, xml.Element]:
        children = () if self._element is None else self._element
        return {xml.local_name(child).lower(): child for child in children}
