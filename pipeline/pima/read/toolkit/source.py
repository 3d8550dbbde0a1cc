"""A file's bytes, and the one place where they become text."""

import codecs
import re
from dataclasses import dataclass
from functools import cached_property

_HEAD_BYTES = 65_536
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Serial captures repeat the CR before each LF; that is still one line end.
_LINE_END = re.compile(r"\r+\n|\r")
# Where downloads were joined, the Ctrl-Z that closed one stands before the first record of the next.
_INNER_END_MARK = re.compile(r"(?<=[\r\n])\x1a+")


@dataclass(frozen=True)
class Source:
    name: str  # as messages cite it: relative to the job folder
    data: bytes

    @cached_property
    def encoding(self) -> str:
        for mark, encoding in _MARKS:
            if self.data.startswith(mark):
                return encoding
        start = self.data[:200]
        for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
            if high_bytes.count(0) > 0.4 * len(start) and start.count(0) < 0.6 * len(start):
                return encoding
        try:
            self.data.decode()
        except UnicodeDecodeError:
            return "cp1252"
        return "utf-8"

    @cached_property
    def text(self) -> str:
        """The whole text with LF line ends, and without byte-order marks or Ctrl-Z end marks."""
        return self._decode(self.data)

    @cached_property
    def head(self) -> str:
        """The start of the text: enough to recognise a format."""
        return self._decode(self.data[:_HEAD_BYTES])

    @property
    def lines(self) -> list[str]:
        """Line n of the file is `lines[n - 1]`."""
        return self.text.split("\n")

    def _decode(self, data: bytes) -> str:
        text = data.decode(self.encoding, "replace").replace("\ufeff", "").rstrip("\x1a\x00")
        if "\x1a" in text:
            text = _INNER_END_MARK.sub("", text)
        if "\r\r" in text:
            return _LINE_END.sub("\n", text)
        return text.replace("\r\n", "\n").replace("\r", "\n")
