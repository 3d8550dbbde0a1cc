import io

import openpyxl
import pytest

import pima
from cases import CASES, assert_case
from levels import BOOK, CONTROL, TRUTH, assert_heights, closures, heights, level, warnings
from support import compute_texts, finding, fixture_texts, places, read_text

RISE_AND_FALL = """Levels for Mwangi Road,,,,,,
B.S.,I.S.,F.S.,Rise,Fall,R.L.,Remarks
1.500,,,,,100.000,BM1 (RL 100.000)
,1.200,,0.300,,100.300,P1
2.000,,0.900,0.300,,100.600,CP1 on rock
,2.350,,,0.350,100.250,P2
,,1.400,0.950,,101.200,BM2
3.500,,2.300,1.550,0.350,101.200,
2.300,,,0.350,,100.000,
1.200,,,1.200,,1.200,Check
"""
COLLIMATION = """Station,Backsight (m),Intermediate (m),Foresight (m),HI,Reduced level,Adjusted RL
BM1,1.5,,,101.5,100,100
P1,,1.2,,,100.3,100.3
CP1,2,,0.9,102.6,100.6,100.6
P2,,2.35,,,100.25,100.25
BM2,,,1.4,,101.2,101.2
Total,3.5,3.55,2.3,,,
ΣBS - ΣFS = 1.200,,,,,,
Booked by J. Otieno,,,,,,
"""
FORMS = {
    "plain": BOOK,
    "rise and fall": RISE_AND_FALL,
    "collimation": COLLIMATION,
    "decimal commas": BOOK.replace(",", ";").replace(".", ","),
    "tabs": BOOK.replace(",", "\t"),
    "dashes": BOOK.replace(",,\n", ",-,-\n").replace(",,", ",-,"),
    "millimetres": BOOK.replace("BS,IS,FS", "BS (mm),IS (mm),FS (mm)").replace("0.9", "9").replace(".", ""),
    "signed headings": BOOK.replace("BS,IS,FS", "BS (+),IS (-),FS (-)"),
    "units beneath": BOOK.replace("FS\n", "FS\n,m,m,m\n"),
    "stacked headings": BOOK.replace("Point,BS,IS,FS", "Point,Staff readings,,\n,BS,IS,FS"),
    "words split over two rows": BOOK.replace("Point,BS,IS,FS", "Point,Back,Inter,Fore\n,sight,sight,sight"),
    "change point on two rows": BOOK.replace("CP1,2.000,,0.900", "CP1,,,0.900\nCP1,2.000,,"),
    "two pages": BOOK.replace("CP1,2.000,,0.900", "CP1,,,0.900\n\nPoint,BS,IS,FS\nb/f,2.000,,"),
    "a setup to a row": "From,To,BS,IS,FS\nBM1,P1,1.5,1.2,\n,CP1,,,0.9\nCP1,P2,2.0,2.35,\n,BM2,,,1.4\n",
}


def refused(book):
    with pytest.raises(pima.Refusal) as caught:
        level(book)
    return caught.value.findings[0]


def test_the_case():
    assert_case(CASES / "gnss/level-book")


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_heights(form):
    result = level(FORMS[form])
    assert_heights(result)
    assert (result.status, warnings(result), len(result.level_lines)) == ("passed", [], 1)


def test_feet():
    result = level(BOOK.replace("BS,IS,FS", "BS (ft),IS (ft),FS (ft)"), CONTROL.replace("height", "height (ft)"))
    assert_heights(result, {name: feet * 0.3048 for name, feet in TRUTH.items()})
    assert refused(f"All readings in feet,,,\n{BOOK}").code == "setting-needed"


@pytest.mark.parametrize("row", ["Soffit,,-2.100,", "Soffit (inverted staff),,2.100,"])
def test_inverted_staff(row):
    assert_heights(level(BOOK.replace("P1,,1.200,", row)), {"Soffit": 103.6, "CP1": 100.6})


def test_the_invert_of_a_drain_is_no_inverted_staff():
    assert_heights(level(BOOK.replace("P1", "Invert")), {"Invert": 100.3})


@pytest.mark.parametrize(
    "book",
    [
        "Station,Target,BS,IS,FS,Distance\nA,B,0.0000,,,50\nA,C,,12.3015,,40\nA,D,,,145.2030,60\nD,A,210.1010,,,60\n",
        "Station,Target,BS,IS,FS,Distance\nA,B,0 00 00,,,50\nA,C,,12 30 15,,40\nA,D,,,20 20 30,60\n",
        "Station,BS,FS,Angle,Distance,HI\n1.1,1.0,1.2,90 00 00,50,1.5\n",
        "Station,BS,FS,Distance\n2,1,3,50\n",
    ],
)
def test_circle_readings_and_names_are_no_staff_readings(book):
    file = read_text(book, "book.csv", angle="dms")
    assert file.format.startswith("Field book") and not file.level_lines


@pytest.mark.parametrize(
    ("old", "new", "line", "words"),
    [
        ("BM1,1.500,,", "BM1,,,", 3, "no backsight"),
        ("CP1,2.000,,0.900", "CP1,,,0.900", 5, "line 4 ended its setup"),
        ("CP1,2.000,,0.900", "CP1,2.000,,", 4, "no foresight"),
        ("CP1,2.000,,0.900", "CP1,2.000,0.900,", 4, "row of its own"),
        ("1.500", "l.500", 2, "not a number"),
        ("2.350", "2350", 5, "longer than any staff"),
        ("2.350", "2.3S0", 5, "not a number"),
        ("BM1,1.500,,", "BM1,1.500,,1.100", 2, '"From" and "To"'),
    ],
)
def test_bad_rows_are_named(old, new, line, words):
    fault = refused(BOOK.replace(old, new))
    assert fault.source == f"levels.csv:{line}" and words in str(fault) and fault.remedy


@pytest.mark.parametrize(
    ("book", "old", "new", "line"),
    [
        (RISE_AND_FALL, ",0.350,100.250", ",0.530,100.250", 6),
        (RISE_AND_FALL, "100.250", "100.520", 6),
        (COLLIMATION, "102.6", "102.7", 4),
    ],
)
def test_own_working_is_compared_and_never_used(book, old, new, line):
    result = level(book.replace(old, new))
    assert_heights(result)
    told = finding(result, "level-working")
    assert told.source == f"levels.csv:{line}" and "more such" not in told.message


def test_the_opening_level_is_a_start_and_the_closing_one_no_evidence():
    result = level(RISE_AND_FALL, control="")
    assert_heights(result)
    assert result.status == "unchecked" and not closures(result)
    assert "level-opening" in warnings(level(RISE_AND_FALL, CONTROL.replace(",10", ",20")))


@pytest.mark.parametrize(
    ("heads", "cells", "length"),
    [
        ("Chainage", ["0+000", "0+020", "0+060", "0+080", "0+130"], 130),
        ("Distance", ["0", "20", "60", "80", "130"], 130),
        ("Distance (m)", ["", "20", "40", "20", "50"], 130),
        ("BS dist,FS dist", ["30,", ",", "35,30", ",", ",35"], 130),
    ],
)
def test_lengths(heads, cells, length):
    book = "".join(f"{row},{cell}\n" for row, cell in zip(BOOK.splitlines(), [heads, *cells], strict=True))
    (closure,) = closures(level(book))
    assert closure.is_measured and closure.length == pytest.approx(length)


def test_points_with_no_name_or_one_description_stay_apart():
    book = (
        "BS,IS,FS,Remarks\n1.5,,,BM1\n,1.2,,road edge\n,1.21,,road edge\n,1.0,,\n2.0,,0.9,CP\n1.1,,1.1,CP\n,,1.4,BM2\n"
    )
    result = level(book)
    truth = {"road edge": 100.3, "road edge~2": 100.29, "levels.csv~line5": 100.5, "CP": 100.6, "CP~2": 101.5}
    assert_heights(result, truth)
    assert (result.status, warnings(result)) == ("passed", [])


def test_a_chainage_names_a_point_that_is_only_described():
    book = "Chainage,BS,IS,FS,Remarks\n0,1.5,,,BM1\n0+020,,1.2,,CL\n0+040,,1.3,,P 7\n0+060,,,0.3,BM2\n"
    assert_heights(level(book), {"0+020": 100.3, "P 7": 100.2})


def test_bare_millimetres_and_columns_of_spaces_are_refused():
    assert "BS (mm)" in refused(BOOK.replace(".", "")).remedy
    assert "as CSV" in refused("Point  BS  IS  FS\nBM1  1.5\nA      1.0\nBM2        0.3\n").remedy


def test_one_name_at_two_levels_is_two_points():
    result = level(BOOK.replace("P2,", "P1,").replace("2.350", "2.000"))
    assert_heights(result, {"P1": 100.3, "P1~2": 100.6})
    assert warnings(result) == ["level-namesakes"]


def test_a_workbook_with_a_field_book_and_control():
    files = fixture_texts()
    alone = compute_texts(files)
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    sheets = {name.removesuffix(".csv"): files.pop(name) for name in list(files) if name.endswith(".csv")}
    for title, text in (sheets | {"Levels": RISE_AND_FALL.replace("B.S.", "B.S. (m)"), "Bench marks": CONTROL}).items():
        sheet = workbook.create_sheet(title)
        for row in text.splitlines():
            is_levels = title == "Levels"
            sheet.append([float(cell) if is_levels and cell[:1].isdigit() else cell or None for cell in row.split(",")])
    workbook.save(saved := io.BytesIO())
    result = compute_texts(files | {"job.xlsx": saved.getvalue()})
    assert_heights(result)
    assert result.status == alone.status and not any(code.startswith("level") for code in warnings(result))
    assert all(places(result)[name] == pytest.approx(place) for name, place in places(alone).items())
    assert result.level_lines[0].line.source == "job.xlsx[Levels]:3"


def test_control_above_the_book_in_one_file():
    assert heights(level(f"{CONTROL}\n{BOOK}", control="")) == pytest.approx(TRUTH)
