"""The envelope: finding elements in the file's own namespace, and reading their attributes in its units."""

from collections.abc import Iterator

from pima.read.formats.landxml.units import Units, is_blank
from pima.read.toolkit import xml
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue, number
from pima.read.toolkit.xml import Element


def text(element: Element | None, *attributes: str) -> str:
    """The first of the attributes that is filled in, trimmed."""
    if element is not None:
        for attribute in attributes:
            if value := element.get(attribute, "").strip():
                return value
    return ""


def word(element: Element | None, attribute: str) -> str:
    """One of the schema's choices, which programs write in any case and with stray spaces."""
    return "".join(text(element, attribute).lower().split())


def flag(element: Element | None, attribute: str) -> bool | None:
    value = word(element, attribute)
    if value not in ("", "true", "1", "false", "0"):
        raise BadValue(f'{attribute} must be "true" or "false", not "{value[:40]}".')
    return value in ("true", "1") if value else None


def figure(element: Element | None, attribute: str) -> float | None:
    value = text(element, attribute)
    return None if is_blank(value) else number(value)


class Document:
    """Vendors' extensions reuse LandXML's element names, so only the root's namespace is searched."""

    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.root = xml.parse(reading.source)
        self._namespace = str(self.root.tag)[: str(self.root.tag).rfind("}") + 1]
        self._units: dict[Element | None, Units] = {}
        self._units_within: dict[Element | None, Units] = {}

    def every(self, *names: str, within: Element | None = None) -> Iterator[Element]:
        """Elements at any depth, in the order of the file."""
        return (self.root if within is None else within).iterdescendants(*self._tags(names))

    def first(self, *names: str) -> Element | None:
        return next(self.every(*names), None)

    def has(self, *names: str) -> bool:
        return self.first(*names) is not None

    def child(self, parent: Element | None, *names: str) -> Element | None:
        return None if parent is None else next(parent.iterchildren(*self._tags(names)), None)

    def children(self, parent: Element, *names: str) -> Iterator[Element]:
        return parent.iterchildren(*self._tags(names))

    def enclosing(self, element: Element, *names: str) -> Element | None:
        return next(element.iterancestors(*self._tags(names)), None)

    def made_by(self, *makers: str) -> bool:
        applications = self.children(self.root, "Application")
        names = " ".join(f"{text(each, 'name')} {text(each, 'manufacturer')}" for each in applications).lower()
        return any(maker in names for maker in makers)

    def at(self, element: Element) -> Element:
        """Make this the record in hand, which findings and rows then cite."""
        self.reading.line = xml.line_of(element)
        return element

    def unused(self, element: Element, what: str) -> None:
        self.at(element)
        self.reading.unused(what)

    def units(self, element: Element) -> Units:
        """The units in force at an element: a survey's header may state its own."""
        parent = element.getparent()
        if parent not in self._units_within:
            header = self.child(self.enclosing(element, "Survey"), "SurveyHeader")
            stated = (self.child(self.child(holder, "Units"), "Metric", "Imperial") for holder in (header, self.root))
            system = next((each for each in stated if each is not None), None)
            if system not in self._units:
                self._units[system] = Units(self.reading, system, self.root)
            self._units_within[parent] = self._units[system]
        return self._units_within[parent]

    def length(self, element: Element | None, attribute: str) -> float | None:
        value = figure(element, attribute)
        return None if element is None or value is None else value * self.units(element).metres

    def angle(self, element: Element, attribute: str) -> float | None:
        value = text(element, attribute)
        return None if is_blank(value) else self.units(element).radians(value, attribute)

    def _tags(self, names: tuple[str, ...]) -> list[str]:
        return [self._namespace + name for name in names]
