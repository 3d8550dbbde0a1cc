"""Remarks, comments, names and signs that change what a value means, on pages where no closure would show it."""

import io

import openpyxl
import pytest
from openpyxl.comments import Comment

from pima.model.findings import Refusal
from pima.read.formats.workbook.number_formats import marks_of
from support import compute_texts, places, read_text

RAYS = "Station,Target,Hz,Distance,Remarks\nA,B,0 00 00,,\n,P,90 00 00,100,\n,Q,45 00 00,80,{}\n"
LEVELS = "Point,BS,IS,FS,Remarks\nBM1,1.500,,,\nP1,,1.200,,{}\nBM2,,,1.400,\n"


def warnings(text, name="page.csv"):
    return " ".join(own.message for own in read_text(text, name).findings if own.severity == "warning")


def workbook(title="Sheet", comment=None):
    book = openpyxl.Workbook()
    for line in RAYS.format("").splitlines():
        book.active.append(line.split(","))
    book.active.title, book.active["D4"].comment = title, comment
    book.save(data := io.BytesIO())
    return data.getvalue()


def rises(text):
    sightings = read_text(text, "levels.csv").sightings
    return dict(zip(sightings.target, sightings.height_difference, strict=True))


@pytest.mark.parametrize("remark", ["Imefutwa", "BATILI", "usitumie, kosa", "Imekataliwa"])
def test_a_row_cancelled_in_swahili_is_left_out(remark):
    assert list(read_text(RAYS.format(remark), "page.csv").sightings.target) == ["B", "P"]


@pytest.mark.parametrize(
    "remark",
    [
        *("add 0.15", "+0.15", "less 1.000", "0.5m short", "centre 0.15 beyond", "o/s 0.5 R", "PC=-30"),
        *("tape started at 1m", "plus one tape length", "zero at 0.1", "from P", "Kosa", "2 m beyond peg"),
    ],
)
def test_a_remark_that_changes_its_row_is_quoted(remark):
    assert remark in warnings(RAYS.format(remark))


@pytest.mark.parametrize(
    "remark",
    ["wall 12 m long", "from road", "12 mm pin"],
)
def test_a_remark_that_describes_is_left_in_peace(remark):
    assert warnings(RAYS.format(remark)) == ""


@pytest.mark.parametrize(
    "title", ["Umbali kwa futi", "Units: Imperial", "Compass traverse", "Dist x 100", "ppm 45", "Tape is 2 cm short"]
)
def test_a_title_that_bears_on_the_values_gets_a_warning(title):
    assert warnings(f"{title}\n{RAYS.format('')}")


def test_quadrants_among_the_remarks_get_a_warning():
    assert "quadrants" in warnings("From,To,Bearing,Distance,Remarks\nA,P,30 00 00,100,SW\n")


def test_a_backsight_bearing_is_to_the_backsight():
    book = "At,BS,BS bearing,FS,Angle,Distance\nA,RO,30 00 00,P,60 00 00,100\n"
    result = compute_texts({"book.csv": book, "control.csv": "name,north,east\nA,1000,1000\n"})
    assert places(result)["P"] == pytest.approx(1000 + 1100j, abs=1e-4)


def test_an_arrow_that_points_back_is_asked_about():
    with pytest.raises(Refusal, match="two ends"):
        read_text("Line,Bearing,Length\nA-P,90 00 00,100\nQ<-P,0 00 00,80\n", "page.csv")


def test_comments_and_names_of_a_workbook_are_heeded():
    assert warnings(workbook(), "foot bridge.xlsx") == ""
    assert '"Should be 89" on cell D4' in warnings(workbook(comment=Comment("Should be 89", "")), "page.xlsx")
    assert "Cancelled" in warnings(workbook("Cancelled"), "page.xlsx")
    assert "No unit" in warnings(workbook("Feet"), "page.xlsx")
    assert "No unit" in warnings(RAYS.format(""), "traverse_ft.csv")


@pytest.mark.parametrize("code", ['0"."000', "0\\.000", "0.000,", "#,##0.000,"])
def test_a_format_may_move_the_decimal_point(code):
    assert marks_of(code).show(80125) == "80.125"


def test_a_thousands_separator_moves_nothing():
    assert marks_of("#,##0.000") is None


@pytest.mark.parametrize(("remark", "rise"), [("staff upside down", 2.7), ("staff inv", 2.7), ("not inverted", 0.3)])
def test_a_remark_says_which_way_up_the_staff_was(remark, rise):
    assert rises(LEVELS.format(remark))["P1"] == pytest.approx(rise)


@pytest.mark.parametrize("remark", ["inv.", "staff reversed", "soffit", "u/s of beam", "staff on 0.5 m peg"])
def test_a_doubtful_staff_reading_is_quoted(remark):
    assert remark in warnings(LEVELS.format(remark))


def test_foresights_booked_with_a_minus_are_questioned():
    assert "Every foresight is negative" in warnings("Point,BS,FS\nBM1,+1.5,\nBM2,,-1.4\n")
    with pytest.raises(Refusal, match="opposite signs"):
        rises("Point,BS,FS\nBM1,+1.5,\nTP1,+2.0,-0.9\nBM2,,-1.4\n")


def test_zeros_that_fill_a_level_book_are_no_readings():
    found = rises("Point,BS,IS,FS\nBM1,1.5,0,0\nP1,0,1.2,0\nP2,2.0,0,0.9\nBM2,0,0,1.4\n")
    assert found == pytest.approx({"P1": 0.3, "P2": 0.6, "BM2": 0.6})


@pytest.mark.parametrize(("heading", "value"), [("Bearing", "30 00 00"), ("Distance", "200")])
def test_a_column_between_backsight_and_foresight_could_be_of_either(heading, value):
    book = f"At,BS,{{}}{heading},FS,Angle\nA,RO,{value},P,60 00 00\n"
    assert "beside the backsight" in warnings(book.format(""))
    for side, target in (("BS ", "RO"), ("FS ", "P")):
        assert warnings(book.format(side)) == ""
        sightings = read_text(book.format(side), "page.csv").sightings
        assert list(sightings.target[getattr(sightings, heading.lower()) > 0]) == [target]


@pytest.mark.parametrize(
    ("headings", "values", "is_told"),
    [
        ("Hz,Dist,Correction", "90 00 00,400.5,-0.5", True),
        ("Hz,Dist,Tape corr,Corrected dist", "90 00 00,400.5,-0.5,400.0", True),
        ("Hz,Dist,Correction", "90 00 00,400.5,0.000", False),
        ("Dist,Hz,Correction", "400.5,90 00 00,-5", False),
    ],
)
def test_a_correction_to_a_distance_is_not_passed_over(headings, values, is_told):
    assert ("not applied" in warnings(f"Stn,To,{headings}\nA,C,{values}\n")) == is_told


@pytest.mark.parametrize(
    ("remark", "is_told"),
    [("IPC disturbed", True), ("handheld GPS", True), ("found undisturbed", False), ("not disturbed", False)],
)
def test_control_that_is_remarked_as_doubtful(remark, is_told):
    assert (remark in warnings(f"Name,North,East,Remarks\nA,1000,2000,\nB,1300,2000,{remark}\n")) == is_told
