"""The wrapping of an SDR transfer, and the signs that one did not arrive whole."""

import re

from pima.read.formats.sdr.records import Layout
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue

_START = re.compile(r"\x02|<STX>", re.IGNORECASE)
_END = re.compile(r"(?:\x03|<ETX>)(\d{0,5})", re.IGNORECASE | re.ASCII)
_WRAPPING = re.compile(rf"^\s*(?:{_START.pattern})?|{_END.pattern}\s*$", re.IGNORECASE | re.ASCII)


def unwrapped(line: str) -> str:
    return _WRAPPING.sub("", line)


def check_transfer(reading: Reading) -> None:
    """The five digits after ETX are the sum of the bytes before it; zero means that it was not taken."""
    source, remedy = reading.source, "Copy it from the instrument again."
    if not (start := _START.search(source.text, 0, 2000)):
        return
    end = _END.search(source.text, start.end())
    reading.line = source.text.count("\n", 0, end.start() if end else len(source.text.rstrip())) + 1
    if not end:
        reading.warn("cut-short", "The transfer has no closing mark (ETX), so the file may be cut short.", remedy)
    elif len(end[1]) == 5 and (stated := int(end[1])):
        body = source.text[start.end() : end.start()].replace("\n", "")
        if body.isascii() and sum(body.encode()) % 65536 != stated:
            message = "The file does not match its checksum: it was edited, or damaged in the transfer."
            reading.warn("checksum", message, remedy)


def check_last_record(reading: Reading, lines: list[str], layout: Layout) -> None:
    """A number cut short is still a number, so an unfinished last line is compared with the last of its kind."""
    line = lines[reading.line - 1]
    kind = line[:2]
    if reading.line < len(lines) or len(line) >= layout.end(kind) or _END.search(reading.source.text[-20:]):
        return
    earlier = next((other for other in reversed(lines[:-1]) if other.startswith(kind)), None)
    if earlier is None:
        message = "The last line has no line end, so the file may be cut short."
        reading.warn("cut-short", message, "Check its last value.")
        return
    last, usual = (layout.split(text).numbers[-1:] for text in (line, earlier))
    if last and not (last[0] and line.endswith(" ")) and _decimals(last[0]) < _decimals(usual[0]):
        raise BadValue("Its last record is incomplete.")


def _decimals(text: str) -> int:
    return len(text.partition(".")[2]) if text else -1
