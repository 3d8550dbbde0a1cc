"""The one unbroken stream of a GTS-6 file, out of its serial frames, and cut into records."""

import re
from functools import reduce
from operator import xor

from pima.model.findings import refusal
from pima.read.toolkit.source import Source

_FRAME = re.compile(r"\x02([^\x02\x03]*)(\d)(\d{3})\x03", re.ASCII)
# Names may hold an underscore, so a field opens only where a known mark follows one.
_FIELD_START = re.compile(r"_(?=['()+*,]| ?[?<]| [^\s_]| ?[RUWxyz][+-]\d{8})")
RECORD_START = re.compile(r"_['+]")

Record = list[str]  # the fields of one station or one point, each with its mark first


def check_value(text: str) -> int:
    return reduce(xor, map(ord, text), 0)


def unframed(text: str) -> str:
    """Frames and line ends both fall inside numbers, so they are taken out before anything is read."""
    return re.sub(r"\d{4}\x03|[\x00-\x1f]", "", text.replace("\n", ""))


def records(source: Source) -> list[Record]:
    text = source.text.replace("\n", "")
    _check_frames(text, source)
    stream = unframed(_FRAME.sub(_Repeats(), text))
    start = RECORD_START.search(stream)
    found: list[Record] = []
    for field in _FIELD_START.split(stream[start.start() if start else 0 :].rstrip("_ "))[1:]:
        if field[:1] in "'+" or not found:
            found.append([])
        found[-1].append(field.strip())
    return found


class _Repeats:
    """Blanks a frame that the instrument sent twice because the first was not acknowledged."""

    def __init__(self) -> None:
        self._last = ""

    def __call__(self, frame: re.Match[str]) -> str:
        last, self._last = self._last, frame[0]
        return "" if frame[0] == last else frame[0]


def _check_frames(text: str, source: Source) -> None:
    """Each frame ends in a digit that counts the frames, and a check value."""
    frames = list(_FRAME.finditer(text))
    sound = [check_value(frame[1] + frame[2]) == int(frame[3]) or not frame[1].isascii() for frame in frames]
    # Where most fail, the file was not written by an instrument, and its check values prove nothing.
    if 2 * sum(sound) <= len(sound):
        return
    for number, (before, frame) in enumerate(zip([frames[0], *frames], frames, strict=False), 1):
        restarts = frame[2] == "0" and "\x04" in text[before.end() : frame.start()]
        follows = frame[0] == before[0] or int(frame[2]) == (int(before[2]) + 1) % 10 or restarts
        if not (follows and sound[number - 1]):
            fault = "is damaged" if follows else "does not follow from the one before, so data is missing"
            message = f"Block {number} of the transfer {fault}."
            raise refusal("bad-record", message, source.name, "Download the job from the instrument again.")
