"""A foresight that a digital level read twice."""

import pytest

from pima import tables
from support import compute_texts, finding, read_text

BACK, FORE = 331, 332


def line(*readings):
    rows = [
        f"110002+{name:0>8} 32...8+02000000 {word}.28+{round(staff * 1e5):08d} \n" for name, word, staff in readings
    ]
    return "410001+?......1 \n" + "".join(rows)


def test_the_later_reading_stands_and_the_line_goes_on():
    text = line(
        ("BM1", BACK, 1.5),
        ("CP", FORE, 0.92),
        ("CP", FORE, 0.9),
        ("CP", BACK, 2.0),
        ("TBM2", FORE, 1.42),
        ("TBM2", FORE, 1.4),
    )
    points = tables(compute_texts({"line.gsi": text, "control.csv": "name,height\nBM1,100\n"}))["points"]
    assert points.height["TBM2"] == pytest.approx(101.2)


def test_a_last_foresight_with_no_backsight_is_not_lost_in_silence():
    file = read_text(line(("BM1", BACK, 1.5), ("CP", FORE, 0.9), ("TBM2", FORE, 1.4)))
    assert "TBM2" in finding(file, "lone-staff-reading").message
