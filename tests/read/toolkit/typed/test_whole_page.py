"""Whatever is on the page is used, or asked about."""

import io
import math
import re
import tracemalloc

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Font

from pima.commands.blank_book import write_blank_book
from pima.model.findings import Refusal
from pima.read.formats import delimited
from pima.read.toolkit.typed.headings import nearest_name, read_heading
from pima.read.toolkit.typed.vocabulary import BOOK_WORDS, CONTROL_WORDS
from support import codes, compute_texts, finding, places, read_text

RAYS = "station,target,hz,hd\nA,B,0 00 00,\nA,P,90 00 00,100\n"
CONTROL = "name,north,east\nA,1000,1000\nB,2000,1000\n"


def warnings(file):
    return " ".join(str(own) for own in file.findings if own.severity == "warning")


def saved(workbook):
    workbook.save(data := io.BytesIO())
    return data.getvalue()


def sheet_of(*rows):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    return workbook, workbook.active


@pytest.mark.parametrize(
    "text",
    [
        "Station,Northing,,Easting,\nA,-,142500,+,18300",
        "Station,N,±,E,±\nA,142500,-,18300,+",
        "Station,N,,E,\nA,142500,S,18300,E",
        "Station,N -,E +\nA,142500,18300",
        "Station,Northing (-ve),Easting (+ve)\nA,142500,18300",
        "Station,N,E\n,-m,m\nA,142500,18300",
        "Station,Coordinates,\n,N,E\nSign,-,+\nA,142500,18300",
        "Station,N,E\n-,m,m\nA,-142500,18300",
        "Station,Southing,Westing\nDatum constant,140000,\nA,2500,-18300",
        "Station,Northing （－）,Easting\nA,１４２５００,18300",
        "Station,N,E\n-,-,-\nA,-142500,18300",
        "Station,N,E\nA,142500 S,E 18300",
        "Station,N,E\nConstants,-140 000,+10 000\nA,-2500,8300",
        "Station,N,E\nA,-2500,18300\nConstant,-140000,",
        "Station,Coordinates (km),\n,N,E\nA,-142.5,18.3",
        "Point Name  Northing (m)  Easting (m)  RL  Description\nA                -142500        18300      iron pin",
        "Job 7\nPoint Easting Northing Code\nA 18300.0 -142500.0 iron pin",
    ],
)
def test_ways_of_giving_one_point(text):
    points = read_text(text, "points.txt").points
    assert (list(points.name), points.north[0], points.east[0]) == (["A"], -142500, 18300)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("Station,N (-),E\nA,-142500,18300", "so has its heading"),
        ("Station,±,N,±,E\nA,-,1,-,2\nB,,3,,4", "first row"),
        ("Station,N,±,E,±,H\nA,1,-,2,+,3", "before them or after"),
        ("Station,N,E\nA,5000mE,3000mN", "does not suit"),
        ("Station,N,E\nConstant,985,25\nA,7400,4300", "larger than its constant"),
        ("Station,N,E\nConstant,-140000,0\nA,2500,4300", "either way"),
        ("Add 9 850 000 to northings\nStation,N,E\nA,7400,4300", "constant"),
        ("All values are negative\nStation,N,E\nA,7400,4300", "sign"),
        ("Point North East\nA 1.5 2.5\nB 1 000.5 2.5", "4 values"),
        ("station,target,hz\nA,B,237:01:06\nA,C,01:06", "lost their degrees"),
        ("station,target,hd,remarks\nA,B,10,previous shot cancelled", "may or may not"),
    ],
)
def test_what_could_mean_two_things_is_asked(text, words):
    with pytest.raises(Refusal, match=words):
        read_text(text, "control.csv")


def test_a_point_named_total():
    assert list(read_text("name,N,E\nA,1,2\nTOTAL,12,21\nB,3,4", "a.csv").points.name) == ["A", "TOTAL", "B"]
    assert list(read_text("name,N,E\nA,1,2\nB,3,4\nTOTAL,4,6", "a.csv").points.name) == ["A", "B"]
    found = read_text(f"{RAYS},TOTAL,10 00 00,20\n,Total,,120", "a.csv").sightings
    assert list(found.target) == ["B", "P", "TOTAL"]


@pytest.mark.parametrize("remark", ["Cancelled", "wrong peg - VOID", "do not use", "shot rejected (see p. 4)"])
def test_a_cancelled_row_still_names_its_station(remark):
    file = read_text(f"station,target,hd,HI,remarks\nA,B,10,1.4,\nB,C,99,1.5,{remark}\n,C,20,,", "a.csv")
    found = file.sightings
    assert (list(found.station), list(found.distance), list(found.instrument_height)) == (
        ["A", "B"],
        [10, 20],
        [1.4, 1.5],
    )
    assert remark in warnings(file)


@pytest.mark.parametrize("remark", ["wrong peg?", "abandoned well"])
def test_a_doubtful_remark_is_quoted(remark):
    file = read_text(f"station,target,hd,remarks\nA,B,10,{remark}", "a.csv")
    assert len(file.sightings) == 1 and remark in warnings(file)


def test_values_struck_through():
    mended = CellRichText(TextBlock(InlineFont(strike=True), "39.8"), " 36.8")
    workbook, sheet = sheet_of(
        [], ["", "station", "target", "hz", "hd"], ["", "A", "B", "1 0 0", 9], ["", "A", "C", "2 0 0", mended]
    )
    sheet["E3"].font = Font(strike=True)
    file = read_text(saved(workbook), "a.xlsx")
    assert list(file.sightings.distance) == pytest.approx([math.nan, 36.8], nan_ok=True)
    assert 'line 3: "9" is struck' in warnings(file)


@pytest.mark.parametrize(
    ("value", "code", "degrees"),
    [
        (2370106, r"000\°00\'00\"", 237 + 66 / 3600),
        (106, "0-00-00", 66 / 3600),
        (237.0106, '0"°".00"′"00"″"', 237 + 66 / 3600),
        (237.7, '0.00"°"', 237.7),
        (100.5, '0.0000" g"', 90.45),
        ((237 + 66 / 3600) / 24, '[h]"°"mm"\'"ss\\"', 237 + 66 / 3600),
    ],
)
def test_a_format_that_shows_an_angle(value, code, degrees):
    workbook, sheet = sheet_of(["station", "target", "hz", "hd"], ["A", "B", value, 1234.5])
    sheet["C2"].number_format, sheet["D2"].number_format = code, '_-* #\\ ##0.00"\'"_-;[Red]-0.00'
    file = read_text(saved(workbook), "a.xlsx")
    assert (math.degrees(file.sightings.direction[0]), file.sightings.distance[0]) == pytest.approx((degrees, 376.2756))
    assert "setting-needed" not in codes(file)


@pytest.mark.parametrize(("unit", "degrees"), [("dms", 90.5), ("decimal", 90.3)])
def test_the_remedy_for_angles_that_look_packed(unit, degrees):
    assert "look packed" in warnings(read_text("at,to,Bearing (°)\nA,B,90.30", "a.csv"))
    file = read_text(f"at,to,Bearing ({unit})\nA,B,90.30°", "a.csv")
    assert math.degrees(file.sightings.bearing[0]) == pytest.approx(degrees) and not warnings(file)


@pytest.mark.parametrize("known", [BOOK_WORDS, CONTROL_WORDS])
def test_every_suggested_heading_is_known(known):
    for word in list(known)[::7]:
        if suggested := nearest_name(f"{word}x", known):
            assert read_heading(0, suggested, known).quantity, suggested


def test_a_heading_that_is_taken_is_not_suggested():
    assert "head it" not in warnings(read_text("station,target,distance,distanse\nA,B,1.5,2.5", "a.csv"))


@pytest.mark.parametrize(
    ("text", "meanings"),
    [
        ("Punkt;Rechts (km);Hoch (km)\nA;1;1\nB;1,0;2,0\n", ["name", "east", "north"]),
        ("点名,北,东\nA,1000.0,1000.0\nB,2000.0,1000.0\n", ["name", "north", "east"]),
        ("A,1000.0,1000.0,7\nB,2000.0,1000.0,8\n", ["name", "north", "east", "ignore"]),
    ],
)
def test_the_job_file_says_what_each_column_is(text, meanings):
    files = {"book.csv": RAYS, "known.csv": text}
    lines = finding(compute_texts(files), "no-table").job_lines
    with pytest.raises(Refusal, match="does not know"):
        compute_texts(files | {"job.toml": lines})
    answers = iter(meanings)
    answered = re.sub('""', lambda _: f'"{next(answers)}"', lines)
    assert places(compute_texts(files | {"job.toml": answered}))["P"] == pytest.approx(1000 + 1100j)


def test_a_column_that_the_file_lacks():
    assert "no-such-column" in codes(read_text(RAYS, "a.csv", columns={"Strecke": "distance"}))


@pytest.mark.parametrize("files", [{"day2.xyz": "P1 1000.25 2000.50\n"}, {"control.csv": f"C,1.5,2.5\n{CONTROL}"}])
def test_survey_data_is_never_passed_over_with_a_note(files):
    assert "survey data" in warnings(compute_texts({"book.csv": RAYS, "control.csv": CONTROL} | files))


def test_the_blank_workbook_filled_in(tmp_path):
    write_blank_book(tmp_path / "book.xlsx")
    assert not warnings(read_text((tmp_path / "book.xlsx").read_bytes(), "book.xlsx"))
    workbook = openpyxl.load_workbook(tmp_path / "book.xlsx")
    pages = {
        "Field book": [["A", "B", "L", 0, 0, 0], [None, "P", "L", 90, 0, 0, 90, 0, 0, 100, None, 1.5, 2, "peg", "wet"]],
        "Control": [["A", 1000, 1000, 50], ["B", 2000, 1000]],
    }
    for name, rows in pages.items():
        for line, row in enumerate(rows, 6):
            for column, value in enumerate(row, 1):
                workbook[name].cell(line, column, value)
    result = compute_texts({"book.xlsx": saved(workbook)})
    assert places(result)["P"] == pytest.approx(1000 + 1100j)
    assert dict(zip(result.coordinates.name, result.coordinates.height, strict=True))["P"] == pytest.approx(
        49.5, abs=0.002
    )


@pytest.mark.parametrize("text", [f"{RAYS}A,Q,1 00 00,5{',' * 16_384}\n", RAYS.replace("hd", "hd" + "," * 16_384)])
def test_one_long_row_does_not_widen_the_others(text):
    tracemalloc.start()
    file = read_text(text + "A,P,90 00 00,100.5\n" * 1000, "a.csv")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(file.sightings) > 1000 and peak < 20e6  # padded, the rows alone would take 131 MB


def test_a_cell_padded_with_thousands_of_spaces():
    assert list(read_text(f"name,N,E\n{' ' * 50_000}A,1,2", "a.csv").points.name) == ["A"]


@pytest.mark.parametrize("limit", ["MOST_BYTES", "MOST_LINES", "MOST_CELLS"])
def test_a_table_past_a_limit_is_refused(limit, monkeypatch):
    monkeypatch.setattr(delimited, limit, 2)
    with pytest.raises(Refusal, match="may have 2"):
        read_text(RAYS, "a.csv")
