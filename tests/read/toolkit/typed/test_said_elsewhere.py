"""A value whose meaning hangs on its form, or on words that stand apart from it."""

import io
import zipfile

import openpyxl
import pytest

from pima.model.findings import Refusal
from support import codes, compute_texts, finding, read_text

CONTROL = "name,north,east\nA,1000,2000\nB,1100,2000\n"
BOOK = "Station,Target,Hz,HD\nA,B,0 00 00,100.000\nA,P,{},{}\n"


@pytest.mark.parametrize("angle", ["275 28.58", "275-28.58", "275°28.58″"])
def test_decimal_minutes_that_could_be_seconds_get_a_warning(angle):
    told = finding(read_text(BOOK.format(angle, 50.0), "book.csv"), "maybe-packed")
    assert angle in told.message and told.source == "book.csv:3"


@pytest.mark.parametrize("angle", ["275°28.58′", "275 28.75", "275 28 58.5"])
def test_plain_ones_do_not(angle):
    assert "maybe-packed" not in codes(read_text(BOOK.format(angle, 50.0), "book.csv"))


def test_a_space_may_be_a_decimal_point_unless_the_table_shows_thousands():
    with pytest.raises(Refusal, match=r"52\.241 or 52241"):
        read_text(BOOK.format("90 00 00", "52 241"), "book.csv")
    file = read_text(BOOK.format("90 00 00", "2 241") + "A,Q,95 00 00,1 102.79\n", "book.csv")
    assert list(file.sightings.distance) == [100, 2241, 1102.79]


def test_a_length_that_lost_its_point_gets_a_warning():
    assert finding(read_text(BOOK.format("90 00 00", 52241), "book.csv"), "length-unlikely").source == "book.csv:3"
    assert "length-unlikely" not in codes(read_text(BOOK.format("90 00 00", 522), "book.csv"))


def workbook(change):
    book = openpyxl.Workbook()
    for row in BOOK.format("90 00 00", 50.0).splitlines():
        book.active.append(row.split(","))
    change(book)
    book.save(data := io.BytesIO())
    return data.getvalue()


def cover(*cells):
    return lambda book: book.create_sheet("Cover").append(cells)


def footer(text):
    return lambda book: setattr(book.active.oddFooter.center, "text", text)


@pytest.mark.parametrize("change", [cover("Units", "Feet"), cover("All distances are in feet"), footer("&BIn feet &P")])
def test_a_unit_on_a_cover_sheet_or_in_a_margin_is_quoted(change):
    assert "feet" in finding(read_text(workbook(change), "book.xlsx"), "not-understood").message.lower()
    assert "not-understood" not in codes(read_text(workbook(change), "book.xlsx", distance="foot"))


@pytest.mark.parametrize("change", [cover("Client", "J. Kamau"), cover("Units", "Metres"), footer("Page &P of &N")])
def test_other_words_there_are_not(change):
    assert "not-understood" not in codes(read_text(workbook(change), "book.xlsx"))


def test_so_is_a_text_box():
    with zipfile.ZipFile(data := io.BytesIO(workbook(lambda book: None)), "a") as archive:
        link = '<Relationship Id="a" Type="x/drawing" Target="../drawings/drawing1.xml"/>'
        archive.writestr("xl/worksheets/_rels/sheet1.xml.rels", f"<Relationships>{link}</Relationships>")
        archive.writestr("xl/drawings/drawing1.xml", "<d><p><r><t>Bearings are </t></r><r><t>magnetic</t></r></p></d>")
    assert "Bearings are magnetic" in finding(read_text(data.getvalue(), "book.xlsx"), "not-understood").message


def test_and_a_file_of_notes():
    files = {"book.csv": BOOK.format("90 00 00", 50.0), "control.csv": CONTROL}
    told = finding(compute_texts(files | {"README.txt": "Karen job.\nDistances are in feet.\n"}), "not-understood")
    assert "in feet" in told.message and "Karen" not in told.message and told.source == "README.txt"
    assert "not-understood" not in codes(compute_texts(files | {"README.txt": "Karen job. Ring the client.\n"}))


DESCRIBED = "Station,Target,Hz,HD,Description\nA,B,0 00 00,100,\n,P,90 00 00,50,{}\n"


@pytest.mark.parametrize(
    "words", ["IPC shot from B", "from stn B", "observed at B", "1m S of corner", "IPC +0.5", "prism hung from eave"]
)
def test_a_description_that_moves_the_point_is_quoted(words):
    assert words in finding(read_text(DESCRIBED.format(words), "book.csv"), "not-understood").message


@pytest.mark.parametrize("words", ["IPC from A", "at gate", "staff quarters corner", '5/8" pin'])
def test_one_that_does_not_is_not(words):
    assert "not-understood" not in codes(read_text(DESCRIBED.format(words), "book.csv"))


@pytest.mark.parametrize(("heading", "is_doubted"), [("Height difference", True), ("height_difference", False)])
def test_only_the_manuals_own_heading_settles_that_a_rise_is_mark_to_mark(heading, is_doubted):
    book = f"Station,Target,HI,HT,Hz,HD,{heading}\nA,P,1.523,2.150,90 00 00,50,-1.761\n"
    assert ("height-difference-assumed" in codes(read_text(book, "book.csv"))) == is_doubted


def test_heights_do_not_take_kilometres_from_the_plan():
    points = read_text("Pt,N (km),E (km),H\nA,5.0,3.0,1650\n", "control.csv").points
    assert (points.north[0], points.east[0], points.height[0]) == (5000, 3000, 1650)


@pytest.mark.parametrize(("remark", "rise"), [("staff held upside down", 2.7), ("inverted siphon inlet", 0.3)])
def test_an_inversion_is_not_both_applied_and_quoted(remark, rise):
    book = f"Point,BS,IS,FS,Remarks\nBM1,1.5,,,\nP,,1.2,,{remark}\nBM2,,,1.4,\n"
    file = read_text(book, "levels.csv")
    assert file.sightings.height_difference[list(file.sightings.target).index("P")] == pytest.approx(rise)
    assert not {"not-understood", "inverted-staff"} <= set(codes(file))


def test_a_hidden_row_is_read_with_a_warning():
    file = read_text(workbook(lambda book: setattr(book.active.row_dimensions[3], "hidden", True)), "book.xlsx")
    assert list(file.sightings.target) == ["B", "P"] and finding(file, "hidden-rows").source == "book.xlsx:3"


@pytest.mark.parametrize(
    ("title", "is_quoted"),
    [("Distances to wall face", True), ("Angles turned widdershins", True), ("Angles and distances, Karen", False)],
)
def test_a_title_needs_no_verb_to_speak_of_the_values(title, is_quoted):
    file = read_text(f'"{title}"\n{BOOK.format("90 00 00", 50.0)}', "book.csv")
    assert ("not-understood" in codes(file)) == is_quoted
