"""Cells and headings that leave something to be understood."""

import pytest

from pima.model.findings import Refusal
from support import codes, compute_texts, finding, read_text, worst_miss

CONTROL = "name,north,east\nK1,1000,2000\nK2,1100,2000\n"
TWO_FACES = (
    "Station,Target,Face,Reading,Dist\nK1,K2,L,0 00 00,\n,,R,180 00 00,\n,B1,L,89 59 50,50.000\n,,R,270 00 10,\n"
)


def test_a_target_named_once_holds_for_its_second_face():
    result = compute_texts({"book.csv": TWO_FACES, "control.csv": CONTROL})
    assert worst_miss(result, {"B1": 1000 + 2050j}) < 5e-4


def test_a_nameless_reading_that_is_not_the_other_face_is_still_refused():
    with pytest.raises(Refusal, match="no target"):
        read_text(TWO_FACES.replace("270 00 10", "275 00 10"), "book.csv")


@pytest.mark.parametrize(("cell", "is_doubted"), [("-", True), ("n/a", True), ("", False), ("do", False)])
def test_a_target_height_that_may_mean_no_pole_is_questioned(cell, is_doubted):
    rows = f"K1,K2,0 00 00,90 00 00,100,1.5,1.6\n,B1,90 00 00,90 00 00,50,,{cell}\n"
    file = read_text(f"Station,Target,Hz,Zenith,SD,HI,HT\n{rows}", "book.csv")
    assert file.sightings.target_height[1] == 1.6
    assert ("target-height-assumed" in codes(file)) == is_doubted


@pytest.mark.parametrize(
    ("heading", "words"),
    [("Length (links)", "convert the values"), ("Offset", "offset_along, offset_right, offset_up")],
)
def test_a_suggested_heading_neither_drops_a_unit_nor_picks_one_of_several(heading, words):
    file = read_text(f"Station,Target,Hz,{heading}\nK1,K2,0 00 00,12.5\n,B1,90 00 00,0.4\n", "book.csv")
    assert words in finding(file, "unknown-column").remedy


def test_a_new_instrument_height_with_no_backsight_is_named_as_the_cause():
    rows = "K1,K2,0 00 00,,1.5\n,T1,90 00 00,50,1.7\nT1,K1,0 00 00,50,1.5\n"
    result = compute_texts({"book.csv": f"Station,Target,Hz,HD,HI\n{rows}", "control.csv": CONTROL})
    asked = finding(result, "setup-unoriented")
    assert asked.source == "book.csv:3" and "instrument height" in asked.remedy
