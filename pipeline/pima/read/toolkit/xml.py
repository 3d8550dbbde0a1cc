"""Safe XML parsing, shared by the XML formats."""

import re

from lxml import etree

from pima.model.findings import refusal
from pima.read.toolkit.source import Source

Element = etree._Element

_PROLOG = re.compile(r"<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^\[>]*(?:\[.*?\])?\s*>", re.DOTALL)
_FIRST_TAG = re.compile(r"\s*<(?:[\w.-]+:)?([\w.-]+)")
_DECLARATION = re.compile(r"<\?xml\s[^>]*?\?>")
_DECLARED_ENCODING = re.compile(r"""encoding\s*=\s*["']([\w.:-]+)""")
MAX_DEPTH = 256  # libxml2's own limit; survey files nest about ten deep
_LINE_LIMIT = 65_535
_PADDING = "\x1a\x00 \t\r\n"  # what instruments leave after the closing tag


def root_name(source: Source) -> str:
    """The local name of the root element; empty where the file is not XML."""
    if not source.head.lstrip().startswith("<"):
        return ""
    match = _FIRST_TAG.match(_PROLOG.sub("", source.head[:16_384]))
    return match[1] if match else ""


def parse(source: Source) -> Element:
    """The root element, parsed without entities, DTDs or the network."""
    text = text_of(source)
    if (position := text.find("<!ENTITY")) >= 0:
        place = f"{source.name}:{text.count(chr(10), 0, position) + 1}"
        remedy = "Export the file again without a DOCTYPE."
        raise refusal("bad-xml", "The XML declares entities, which Pima does not expand.", place, remedy)
    parser = etree.XMLParser(
        resolve_entities=False, no_network=True, load_dtd=False, remove_comments=True, remove_pis=True
    )
    try:
        return etree.fromstring(_DECLARATION.sub("", text, 1).encode(), parser)
    except etree.XMLSyntaxError as fault:
        _refuse_second_document(source, text)
        line = fault.lineno or 1
        if "depth" in fault.msg.lower():
            message = f"The XML is nested more than {MAX_DEPTH} elements deep, which is over the limit."
            remedy = "No survey file is so deep. Export it again."
            raise refusal("too-large", message, f"{source.name}:{line}", remedy) from None
        cut = not re.search(rf"</(?:[\w.-]+:)?{re.escape(root_name(source))}\s*>", text[-4096:])
        code, words = ("cut-short", "The file is cut short") if cut else ("bad-xml", "The XML is damaged")
        place = f"{source.name}:{line}"
        raise refusal(code, f"{words} ({fault.msg}).", place, "Export or copy the file again.") from None


def _refuse_second_document(source: Source, text: str) -> None:
    root = rf"(?:[\w.-]+:)?{re.escape(root_name(source))}"
    if match := re.search(rf"</{root}\s*>[\s\x1a]*(?=<\?xml|<{root}[\s>])", text):
        place = f"{source.name}:{text.count(chr(10), 0, match.end()) + 1}"
        message = "A second XML document begins here, as when an export is added to an existing file."
        raise refusal("bad-xml", message, place, "Split the file in two at this line, or export to a new file.")


def local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def line_of(element: Element) -> int:
    """The line of the element's start tag.

    libxml2 has 16 bits for an element's line. Beyond that it answers with the line on which the next run of text
    ends, so the line breaks in that text are taken off again. Where no text is within reach, as in <a><b/></a>,
    the line is lost.
    """
    if (line := element.sourceline or 0) < _LINE_LIMIT:
        return line
    while not (text := element.text or (None if len(element) else element.tail)):
        following = element[0] if len(element) else element.getnext()
        if following is None:
            return line
        element = following
    return (element.sourceline or line) - text.count("\n")


def text_of(source: Source) -> str:
    """Editors re-save XML without changing its declaration, so that is trusted only to name a code page."""
    declared = _DECLARED_ENCODING.search(source.head[:200])
    if source.encoding == "cp1252" and declared and not declared[1].lower().startswith("utf"):
        try:
            return source.data.decode(declared[1]).rstrip(_PADDING)
        except (LookupError, UnicodeError):
            pass
    return source.text.rstrip(_PADDING)
