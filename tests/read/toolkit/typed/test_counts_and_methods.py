"""Counts beside a value, remarks on how it was measured, and headings that must not be taken for others."""

import math

import pytest

from pima.model.findings import Refusal
from support import codes, compute_texts, finding, places, read_text

CONTROL = "name,north,east\nA,1000,2000\nB,1100,2000\n"
ANGLES = "At,From,To,{},{},Distance\nA,B,P,{},{},50\nA,B,Q,180 00 00,{},20\n"
RAYS = "Station,Target,Hz,Distance,{}\nA,B,0 00 00,,\n,P,90 00 00,{},{}\n"


def place_of_p(book, job=""):
    return places(compute_texts({"book.csv": book, "control.csv": CONTROL, "job.toml": job}))["P"]


def refused(book):
    with pytest.raises(Refusal) as caught:
        read_text(book, "book.csv")
    return caught.value.findings[0]


@pytest.mark.parametrize("heading", ["Reps", "No. of repetitions", "n", "Times turned"])
def test_repetitions_are_asked_about_and_the_remedy_works(heading):
    asked = refused(ANGLES.format("Angle", heading, "270 00 00", 3, 1))
    assert heading in asked.message and "divided by the count" in asked.remedy
    mended = ANGLES.format("Angle", heading, "90 00 00", 3, 1)
    assert place_of_p(mended, asked.job_lines) == pytest.approx(1000 + 2050j)


@pytest.mark.parametrize("heading", ["Whole tapes", "No. of tapes", "Full tape lengths"])
def test_whole_tapes_are_asked_about_and_the_remedy_works(heading):
    asked = refused(RAYS.format(heading, 20, 1))
    assert heading in asked.message
    assert place_of_p(RAYS.format(heading, 50, 1), asked.job_lines) == pytest.approx(1000 + 2050j)


@pytest.mark.parametrize(("angle", "count"), [("Angle", 1), ("Mean angle", 6)])
def test_a_count_that_changes_nothing_is_not_asked_about(angle, count):
    assert place_of_p(ANGLES.format(angle, "Reps", "90 00 00", count, count)) == pytest.approx(1000 + 2050j)


@pytest.mark.parametrize(
    "remark", ["held at 1m mark", "+1 tape", "2 full tapes", "burnt a metre", "cut 0.1", "mini prism", "paced"]
)
def test_a_remark_on_how_a_length_was_taken_is_quoted(remark):
    assert remark in finding(read_text(RAYS.format("Remarks", 50, remark), "book.csv"), "not-understood").message


@pytest.mark.parametrize("remark", ["tape", "30 m tape", "cut mark", "burnt stump", "mark 2"])
def test_a_remark_that_describes_is_not(remark):
    assert "not-understood" not in codes(read_text(RAYS.format("Remarks", 50, remark), "book.csv"))


def test_dotted_initials_of_a_circle_are_no_face():
    book = "Station,Target,H.C.R FL,H.C.R FR,V.C.R FL,V.C.R FR,SD\nA,B,0 00 00,180 00 00,,,\n"
    book += ",P,90 00 00,270 00 00,60 00 00,300 00 00,10\n"
    assert place_of_p(book) == pytest.approx(complex(1000, 2000 + 10 * math.sin(math.radians(60))), abs=1e-3)


def test_an_unknown_angle_is_named_and_not_the_from_column():
    book = ANGLES.format("Single angle", "Remarks", "90 00 00", "", "")
    assert any("Single angle" in own.message for own in read_text(book, "book.csv").findings)
    assert place_of_p(book, '[files."book.csv".columns]\n"Single angle" = "angle"') == pytest.approx(1000 + 2050j)


def test_an_extension_is_not_offered_as_a_tension():
    assert "tension" not in finding(read_text(RAYS.format("Extension", 50, 0.5), "book.csv"), "unknown-column").remedy


SLOPES = "Station,Target,HI,HT,Hz,VA,{},Remarks\nA,B,1.5,1.5,0 00 00,90 00 00,100,\n,P,,1.5,90 00 00,60 00 00,10,{}\n"


@pytest.mark.parametrize(("heading", "remark"), [("SD", "HD"), ("SD", "horiz."), ("HD", "S.D."), ("SD", "ext. pole")])
def test_a_remark_that_its_columns_contradict_is_quoted(heading, remark):
    found = finding(read_text(SLOPES.format(heading, remark), "book.csv"), "not-understood")
    assert remark in found.message and found.source == "book.csv:3"


@pytest.mark.parametrize(("heading", "remark"), [("SD", "SD"), ("HD", "HD"), ("SD", "ext. wall")])
def test_one_that_agrees_or_describes_is_not(heading, remark):
    assert "not-understood" not in codes(read_text(SLOPES.format(heading, remark), "book.csv"))


def test_short_headings_of_a_compass_book():
    file = read_text("Stn,Obj,Mag. bearing,Distance\nA,P,90 00 00,50\n", "book.csv")
    assert list(file.sightings.target) == ["P"] and file.sightings.bearing[0] == pytest.approx(math.pi / 2)
    assert "magnetic-bearings" in codes(file)


@pytest.mark.parametrize(
    "remark", ["dist +0.2", "HD -1", "length 50.2", "radius 0.2", "hidden pt taped 0.2 on line", "0.3 to centre"]
)
def test_a_rough_amount_among_the_remarks_is_quoted(remark):
    assert remark in finding(read_text(RAYS.format("Remarks", 50, remark), "book.csv"), "not-understood").message


@pytest.mark.parametrize("remark", ["taped", "centre line", "road centre 6 m wide", "leg 2-3"])
def test_a_figure_that_describes_is_not(remark):
    assert "not-understood" not in codes(read_text(RAYS.format("Remarks", 50, remark), "book.csv"))


HEIGHTS = "Station,Target,HI,HT,Hz,VA,SD\nA,P,{},{},90 00 00,90 00 00,10\n"


@pytest.mark.parametrize(
    ("heights", "named", "value"),
    [((1.5, 215), "target height at P", "215.000 m"), ((101.52, 1.5), "instrument height at A", "101.520 m")],
)
def test_a_height_beyond_any_pole_gets_a_warning(heights, named, value):
    message = finding(read_text(HEIGHTS.format(*heights), "book.csv"), "height-unlikely").message
    assert named in message and value in message


def test_a_long_pole_does_not():
    assert "height-unlikely" not in codes(read_text(HEIGHTS.format(1.5, 7.6), "book.csv"))


def test_a_data_collectors_angle_right_is_an_angle():
    assert place_of_p("BS,Occ,FS,AR,HD\nB,A,P,90 00 00,50\n") == pytest.approx(1000 + 2050j)
