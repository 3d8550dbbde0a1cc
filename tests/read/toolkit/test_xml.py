import pytest

from pima.model.findings import Refusal
from pima.read.toolkit import xml
from pima.read.toolkit.source import Source


@pytest.mark.parametrize(
    "record",
    ['<a n="#"/>', '<a n="#">1 2</a>', '<a n="#">\n <a n="#"/>\n\n</a>\n', '<a n="#"><a n="#">1\n2</a></a>'],
)
def test_lines_are_right_on_both_sides_of_line_65535(record):
    lines = ("<r>" + "\n" * 65_520 + f"{record}\n" * 30 + "</r>").split("\n")
    text = "\r\n".join(line.replace("#", str(number)) for number, line in enumerate(lines, 1))
    elements = list(xml.parse(Source("long.xml", text.encode())).iter("a"))
    assert [xml.line_of(element) for element in elements] == [int(element.get("n")) for element in elements]


def test_the_stated_depth_is_the_limit():
    def nested(depth):
        return Source("deep.xml", b"<a>" * depth + b"</a>" * depth)

    assert len(list(xml.parse(nested(xml.MAX_DEPTH)).iter())) == xml.MAX_DEPTH
    with pytest.raises(Refusal, match="more than 256 elements deep"):
        xml.parse(nested(xml.MAX_DEPTH + 2))
