"""Habits in typed books that could change a coordinate unseen. From A, B is due north."""

import io
import math

import openpyxl
import pytest

import pima
from support import codes, compute_texts, finding, places

CONTROL = "name,north,east,height\nA,1000,1000,100\nB,2000,1000,100\n"
START = "station,target,hz,hd\nA,B,0 00 00,\n"


def book(text, **more):
    return compute_texts({"control.csv": CONTROL, "book.csv": text} | {k.replace("_", "."): v for k, v in more.items()})


def test_a_station_whose_name_reads_like_a_note_is_still_a_station():
    result = book(f"{START},NB 1,90 00 00,100\nNB 1,,,\n,A,0 00 00,\n,Q,90 00 00,50\n")
    assert places(result)["Q"] == pytest.approx(1050 + 1100j)


@pytest.mark.parametrize("row", ["Set up at: P,,,", "Occupied: P,,,", "Station,P,,", "@P,,,", "At P (IPC),,,"])
def test_a_heading_starts_a_setup(row):
    result = book(f"{START},P,90 00 00,100\n{row}\n,A,0 00 00,\n,Q,90 00 00,50\n")
    assert places(result)["Q"] == pytest.approx(1050 + 1100j)


def test_rows_never_fall_to_the_station_before():
    with pytest.raises(pima.Refusal, match="line 4"):
        book(f"{START},P,90 00 00,100\n#P,A,0 00 10,\n,Q,90 00 00,50\n")


@pytest.mark.parametrize(
    ("values", "disagree"),
    [
        ("90 0 0,54.321,45.321,", True),
        (",54.321,45.321,", True),
        ("90 0 0,50,,3", True),
        ("80 0 0,50,49.24,8.68", False),
    ],
)
def test_a_value_given_twice_over_is_compared(values, disagree):
    result = book(f"station,target,hz,za,sd,hd,dh\nA,B,0 0 0,,,,\nA,P,90 0 0,{values}\n")
    assert ("values-disagree" in codes(result)) == disagree


def test_a_value_given_twice_over_is_compared_on_every_sheet_of_a_workbook():
    workbook, saved = openpyxl.Workbook(), io.BytesIO()
    for sheet, target, flat in ((workbook.active, "P", 54.321), (workbook.create_sheet("Day 2"), "Q", 45.321)):
        sheet.append(["station", "target", "hz", "za", "sd", "hd"])
        sheet.append(["A", "B", "0 0 0"])
        sheet.append(["A", target, "90 0 0", "90 0 0", 54.321, flat])
    workbook.save(saved)
    result = compute_texts({"control.csv": CONTROL, "book.xlsx": saved.getvalue()})
    assert finding(result, "values-disagree").source == "book.xlsx[Day 2]:3"


@pytest.mark.parametrize(("heading", "cell"), [("Hz (°)", "90.3015"), ("Hz", "90.3015°")])
def test_a_degree_sign_on_a_packed_angle_is_questioned(heading, cell):
    result = book(f"station,target,{heading},hd\nA,B,0,\nA,P,{cell},100\n", job_toml='[units]\nangle = "dms"')
    assert "maybe-packed" in codes(result)


def test_a_minus_on_the_minutes_makes_the_angle_negative():
    result = book("station,target,hz,elevation angle,min,sec,sd\nA,B,0 0 0,,,,\nA,P,90 0 0,0,-30,0,100\n")
    height = dict(zip(result.coordinates.name, result.coordinates.height, strict=True))["P"]
    assert height == pytest.approx(100 - 100 * math.sin(math.radians(0.5)), abs=0.001)


def test_a_thousands_comma_cannot_hide_in_the_last_column():
    with pytest.raises(pima.Refusal, match="split over two columns"):
        book("station,target,hz,hd,page\nA,B,0 00 00\nA,P,90 00 00,1,102.55\n")


@pytest.mark.parametrize(
    ("more", "code"),
    [
        ({"book_csv": "station,target,hz,hd,state\nA,B,0 0 0,,\nA,P,90 0 0,100,approx\n"}, "unknown-column"),
        (
            {"book_csv": f"Lengths in feet\n{START},P,90 0 0,9", "job_toml": 'units.distance = "metre"'},
            "feet-mentioned",
        ),
        ({"control_csv": f"{CONTROL}Theoretical,,,\nP,1000,1100,\n"}, "sub-heading"),
        ({"plot_toml": 'units.distance = "foot"'}, "not-used"),
    ],
)
def test_what_was_said_in_the_wrong_place_gets_a_warning(more, code):
    assert finding(book(f"{START},P,90 00 00,100\n", **more), code).severity == "warning"


@pytest.mark.parametrize("headings", ["Stn At,Stn To", "Inst Stn,Obs Stn", "Station Occupied,Station Sighted"])
def test_usual_headings_for_the_two_ends(headings):
    assert places(book(f"{headings},hz,hd\nA,B,0 0 0,\nA,P,90 0 0,100\n"))["P"] == pytest.approx(1000 + 1100j)


def test_rounds_to_a_single_station_may_be_on_any_zero():
    result = book("station,target,hz,hd\nP,A,10 0 0,100\nP,A,70 0 0,100\nA,B,0 0 0,\nA,P,90 0 0,100\n")
    assert result.status != "failed" and places(result)["P"] == pytest.approx(1000 + 1100j)
