"""One pass over the XML. No tree is built, and lines are counted exactly however long the file is."""

import re
from collections.abc import Callable
from xml.parsers import expat

from pima.model.findings import refusal
from pima.read.formats.gama.covariance import read_band
from pima.read.formats.gama.frame import Attributes, Frame
from pima.read.formats.gama.observations import ELEMENTS, VECTOR_ATTRIBUTES, Observations
from pima.read.formats.gama.points import POINT_ATTRIBUTES, Marks
from pima.read.toolkit import xml
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue, number

_DECLARATION = re.compile(r"<\?xml\s[^>]*\?>")
_CLUSTERS = ("obs", "height-differences", "vectors", "coordinates")
_CLUSTER_ATTRIBUTES = frozenset({"from", "from_dh", "orientation", "extern"})


class Document:
    def __init__(self, reading: Reading) -> None:
        self._reading = reading
        self.marks = Marks(reading)
        self.observations = Observations(reading, self.marks)
        self.description = ""
        self.unit_sd = 10.0  # sigma-apr, which is also the precision in mm of a kilometre of levelling
        self.a_priori = False
        self._parser = expat.ParserCreate()
        self._cluster = ""
        self._coordinate_scales: list[float] = []
        self._matrix: tuple[int, Attributes] = (0, {})
        self._text: list[str] = []
        self._openers: dict[str, Callable[[Attributes], object]] = {
            "gama-local": lambda _: None,
            "gama-xml": lambda _: None,
            "network": self._network,
            "description": self._collect_text,
            "parameters": self._parameters,
            "points-observations": self.observations.set_defaults,
            "point": self._point,
            "vec": self._vector,
            "cov-mat": self._open_matrix,
        }
        self._closers: dict[str, Callable[[], None]] = {
            "description": self._close_description,
            "cov-mat": self._close_matrix,
            **dict.fromkeys(_CLUSTERS, self._close_cluster),
        }

    def read(self) -> None:
        source, parser = self._reading.source, self._parser
        parser.buffer_text = True
        parser.StartElementHandler, parser.EndElementHandler = self._open, self._close
        parser.EntityDeclHandler = _refuse_entities
        try:
            parser.Parse(_DECLARATION.sub(lambda found: "\n" * found[0].count("\n"), xml.text_of(source), 1), True)
        except expat.ExpatError as fault:
            xml.parse(source)  # refuses, in the words that every XML format uses
            message = f"The XML is damaged ({expat.ErrorString(fault.code)})."
            raise refusal("bad-xml", message, f"{source.name}:{fault.lineno}", "Export the file again.") from None

    def _open(self, tag: str, attributes: Attributes) -> None:
        self._reading.line = self._parser.CurrentLineNumber
        if element := ELEMENTS.get(tag):
            if not self._cluster or self._cluster == "coordinates":
                raise BadValue(f"<{tag}> must stand inside <{'height-differences' if tag == 'dh' else 'obs'}>.")
            if not element.attributes.issuperset(attributes):
                _check_attributes(tag, attributes, element.attributes)
            self.observations.add(element, attributes)
        elif tag in _CLUSTERS:
            self._open_cluster(tag, attributes)
        elif opener := self._openers.get(tag):
            opener(attributes)
        elif ":" in tag:
            self._open(tag.rpartition(":")[2], attributes)
        else:
            self._reading.unused(f"<{tag[:40]}> elements")
            if attributes:
                self._reading.warn("unknown-record", f"<{tag[:40]}> is not an element of gama-local, and is not used.")

    def _close(self, tag: str) -> None:
        if tag in self._closers:
            self._closers[tag]()
        elif ":" in tag:
            self._close(tag.rpartition(":")[2])

    def _network(self, attributes: Attributes) -> None:
        if self.marks.names:
            raise BadValue("The file holds a second <network>; each needs a file of its own.")
        _check_attributes("network", attributes, frozenset({"axes-xy", "angles", "epoch"}))
        self.observations.frame = Frame.of(attributes)
        if (axes := attributes.get("axes-xy", "ne").strip().lower()) not in ("ne", "en"):
            message = f'The file\'s axes are "{axes}". Coordinates are turned to north and east, so signs change.'
            self._reading.note("axes-turned", message)

    def _parameters(self, attributes: Attributes) -> None:
        if "sigma-apr" in attributes:
            self.unit_sd = number(attributes["sigma-apr"])
            if self.unit_sd <= 0:
                raise BadValue("sigma-apr must be greater than 0.")
        if chosen := attributes.get("sigma-act", "").strip().lower():
            if chosen not in ("apriori", "aposteriori"):
                raise BadValue(f'sigma-act is "{chosen[:20]}", but must be apriori or aposteriori.')
            self.a_priori = chosen == "apriori"

    def _point(self, attributes: Attributes) -> None:
        _check_attributes("point", attributes, POINT_ATTRIBUTES)
        self._coordinate_scales += self.marks.add(attributes, self.observations.frame, self._cluster == "coordinates")

    def _vector(self, attributes: Attributes) -> None:
        if self._cluster != "vectors":
            raise BadValue("<vec> must stand inside <vectors>.")
        _check_attributes("vec", attributes, VECTOR_ATTRIBUTES)
        self.observations.add_vector(attributes)

    def _open_cluster(self, tag: str, attributes: Attributes) -> None:
        if self._cluster:
            raise BadValue(f"<{tag}> cannot stand inside <{self._cluster}>.")
        _check_attributes(tag, attributes, _CLUSTER_ATTRIBUTES)
        self._cluster = tag
        self.observations.open_cluster(attributes)

    def _close_cluster(self) -> None:
        if self._coordinate_scales:
            raise BadValue("Observed <coordinates> need a <cov-mat> after them.")
        self._cluster = ""

    def _collect_text(self, _: Attributes) -> None:
        self._text = []
        self._parser.CharacterDataHandler = self._text.append

    def _collected_text(self) -> str:
        self._parser.CharacterDataHandler = None
        return "".join(self._text)

    def _close_description(self) -> None:
        self.description += self._collected_text() + "\n"

    def _open_matrix(self, attributes: Attributes) -> None:
        if not self._cluster:
            raise BadValue("<cov-mat> must stand inside the cluster that it belongs to.")
        self._matrix = (self._reading.line, attributes)
        self._collect_text(attributes)

    def _close_matrix(self) -> None:
        self._reading.line, attributes = self._matrix
        if self._cluster == "coordinates":
            self.marks.weigh_latest(read_band(attributes, self._collected_text(), self._coordinate_scales))
            self._coordinate_scales = []
        else:
            scales = self.observations.cluster_scales()
            self.observations.weigh_cluster(read_band(attributes, self._collected_text(), scales))


def _check_attributes(tag: str, attributes: Attributes, known: frozenset[str]) -> None:
    """A misspelt attribute would otherwise leave a default in force, unseen."""
    for name in attributes:
        if name not in known and ":" not in name and name != "xmlns":
            raise BadValue(f'<{tag}> has no attribute "{name[:40]}". It may have {", ".join(sorted(known))}.')


def _refuse_entities(*_: object) -> None:
    raise BadValue("The XML declares entities, which Pima does not expand.")
