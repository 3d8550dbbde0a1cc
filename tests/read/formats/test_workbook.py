import datetime
import io
import math
import zipfile

import openpyxl
import pytest
import xlwt

from pima.model.findings import Refusal
from pima.read.formats.workbook import sheets
from support import codes, read_text

HEADER = ["station", "target", "direction", "distance"]
SECONDS = 237 * 3600 + 66.25
ANGLE = math.radians(SECONDS / 3600)


def xlsx(change=None, **named):
    workbook = openpyxl.Workbook()
    workbook.remove(workbook.active)
    for name, rows in named.items():
        sheet = workbook.create_sheet(name.replace("_", " "))
        for row in rows:
            sheet.append(row)
    if change:
        change(workbook)
    workbook.save(saved := io.BytesIO())
    return saved.getvalue()


def read(data, **job):
    return read_text(data, "book.xlsx", **job)


def test_numbers_as_names_and_packed_angles():
    file = read(xlsx(Book=[["Job 4"], [], HEADER, [1, 2.0, 89.08, 10.5], [None, 3, 237.2 - 232, 11]]), angle="dms")
    found = file.sightings
    assert (file.format, list(found.station), list(found.target)) == ("Field book (workbook)", ["1", "1"], ["2", "3"])
    assert found.direction == pytest.approx([math.radians(89 + 8 / 60), math.radians(5 + 20 / 60)], abs=1e-13)
    assert found.source(1) == "book.xlsx:5"


@pytest.mark.parametrize("shown", ["[h]:mm:ss", "h:mm:ss"])
@pytest.mark.parametrize("year", [1900, 1904])
def test_angles_that_became_times(shown, year):
    seconds = [SECONDS, 5 * 3600 + 1221, 24 * 3600, 0, 360 * 3600 - 1]

    def as_times(workbook):
        workbook.epoch = datetime.datetime(1904, 1, 1) if year == 1904 else workbook.epoch
        for cell in workbook["Book"]["C"][1:]:
            cell.number_format = shown

    found = read(xlsx(as_times, Book=[HEADER, *(["A", "B", s / 86400, 1] for s in seconds)])).sightings
    assert found.direction == pytest.approx([math.radians(s / 3600) for s in seconds], abs=1e-13)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (["A", "B", datetime.date(2030, 12, 5), 1], "into a date"),
        (["A", datetime.date(2024, 3, 1), "1 02 03", 1], "into a date"),
        (["A", "B", "1 02 03", "=3*4"], "has no result"),
        (["A", "B", "1 02 03", "#DIV/0!"], "has no result"),
        (["#REF!", "B", "1 02 03", 1], "no result"),
    ],
)
def test_cells_that_lost_their_value(row, words):
    with pytest.raises(Refusal, match=f"line 2: .*{words}"):
        read(xlsx(Book=[HEADER, row]))


def test_formula_with_a_result():
    saved = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(xlsx(Book=[HEADER, ["A", "B", None, 12]]))) as old,
        zipfile.ZipFile(saved, "w") as new,
    ):
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"<v>12</v>", b"<f>3*4</f><v>12</v>"))
    assert list(read(saved.getvalue()).sightings.distance) == [12]


def test_merged_cells_repeat_names_but_not_observations():
    def merge(workbook):
        for cells in ("A2:A3", "B2:B3", "D2:D3"):
            workbook["Book"].merge_cells(cells)

    found = read(xlsx(merge, Book=[HEADER, ["A", "B", "1 00 00", 10], [None, None, "181 00 00"]])).sightings
    assert (list(found.station), list(found.target)) == (["A", "A"], ["B", "B"]) and math.isnan(found.distance[1])


def test_several_sheets():
    day = [HEADER, ["A", "B", "1 00 00", 10]]
    data = xlsx(
        lambda workbook: setattr(workbook["Old"], "sheet_state", "hidden"),
        Day_1=day,
        Day_2=day,
        Old=day,
        Costs=[["fuel", 4000]],
        Control=[["name", "N", "E"], ["A", 1, 2]],
    )
    file = read(data, distance="metre", coordinates="metre")
    assert (file.name, file.format, file.setups) == ("book.xlsx", "Field book and control list (workbook)", 2)
    assert (file.sightings.source(1), file.points.source(0)) == ("book.xlsx[Day 2]:2", "book.xlsx[Control]:2")
    assert list(file.sightings.setup) == [1, 2] and codes(file) == ["not-used"] * 2


def test_unrelated_workbook_says_so():
    assert codes(read(xlsx(Costs=[["fuel", 4000]]))) == ["no-table"]


def test_xls():
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("Book")
    for column, (heading, value) in enumerate(zip(HEADER, [1, 2, SECONDS / 86400, 10.5], strict=True)):
        sheet.write(0, column, heading)
        sheet.write(1, column, value, xlwt.easyxf(num_format_str="[h]:mm:ss" if column == 2 else "General"))
    sheet.row(1).set_cell_error(5, "#REF!")
    workbook.save(saved := io.BytesIO())
    file = read_text(saved.getvalue(), "book")
    assert file.sightings.target[0] == "2" and file.sightings.direction[0] == pytest.approx(ANGLE, abs=1e-13)
    assert "formula-errors" in codes(file)


@pytest.mark.parametrize(("time", "seconds"), [("PT237H01M06.25S", SECONDS), ("PT05H20M21S", 5 * 3600 + 1221)])
def test_ods(time, seconds):
    def row(*cells):
        return f"<table:table-row>{''.join(cells)}</table:table-row>"

    def text(value):
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'

    angle = f'<table:table-cell office:value-type="time" office:time-value="{time}"/>'
    spaces = " ".join(f'xmlns:{s}="urn:oasis:names:tc:opendocument:xmlns:{s}:1.0"' for s in ("office", "table", "text"))
    table = f'<table:table table:name="Book">{row(*map(text, HEADER))}{row(text("A"), text("B"), angle)}</table:table>'
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        body = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
        archive.writestr("content.xml", f"<office:document-content {spaces}>{body}</office:document-content>")
    found = read_text(saved.getvalue(), "book.ods").sightings
    assert found.direction[0] == pytest.approx(math.radians(seconds / 3600), abs=1e-13)


def test_limits(monkeypatch):
    with pytest.raises(Refusal, match="stray cell"):
        read(xlsx(lambda workbook: workbook["Book"].cell(100_000, 200, "x"), Book=[HEADER]))
    monkeypatch.setattr(sheets, "MOST_BYTES", 1000)
    with pytest.raises(Refusal, match="unpacks"):
        read(xlsx(Book=[HEADER]))


def test_cut_short():
    data = xlsx(Book=[HEADER, ["A", "B", "1 00 00", 10]])
    for length in range(10, len(data) - 30, 499):
        with pytest.raises(Refusal, match="damaged"):
            read(data[:length])


def test_three_kinds_of_table():
    listed = [["name", "north", "east"], ["A", 1, 2]]
    pairs = [["sheet", "sub", "cassini_N_ft", "cassini_E_ft"], ["75_3", 1, -1000, 2000]]
    file = read(xlsx(Book=[HEADER, ["A", "B", 0, 5]], Control=listed, Theoretical=listed, Corners=pairs))
    assert file.format == "Field book, control list and Cassini and UTM points (workbook)"
    assert (list(file.points.origin), file.length_unit.name) == (["list", "theoretical"], "metre")
    assert (file.pairs.name[0], file.pairs.source(0)) == ("75_3/1 corner 1", "book.xlsx[Corners]:2")
    assert read(xlsx(Corners=pairs)).format == "Cassini and UTM points (workbook)"
    assert list(read(xlsx(Theoretical=listed, Notes=[["none"]])).points.origin) == ["theoretical"]
    assert set(read_text(xlsx(One=listed, Two=listed), "theoretical.xlsx").points.origin) == {"theoretical"}


_NUMBER = '<number:number number:decimal-places="3"/>'
_SECTIONS = (
    f'<number:number-style style:name="P">{_NUMBER}</number:number-style>'
    f'<number:number-style style:name="N"><number:text>-</number:text>{_NUMBER}'
    '<style:map style:condition="value()&gt;=0" style:apply-style-name="P"/></number:number-style>'
)
_PERCENT = f'<number:percentage-style style:name="N">{_NUMBER}<number:text>%</number:text></number:percentage-style>'
_BELOW = '<number:time-style style:name="N"><number:text>-</number:text><number:hours/></number:time-style>'


@pytest.mark.parametrize(
    ("formats", "heading", "cell", "elevation"),
    [
        (_SECTIONS, "Elevation angle (decimal)", 'office:value-type="float" office:value="1.5"', 1.5),
        (_PERCENT, "Slope %", 'office:value-type="percentage" office:value="1"', 45),
        (_BELOW, "Elevation angle", 'office:value-type="time" office:time-value="PT01H30M00S"', -1.5),
    ],
)
def test_ods_formats_as_libreoffice_stores_them(formats, heading, cell, elevation):
    def cells(*texts):
        return "".join(
            f'<table:table-cell office:value-type="string"><text:p>{t}</text:p></table:table-cell>' for t in texts
        )

    value = f'<table:table-cell table:style-name="c" {cell}><text:p/></table:table-cell>'
    rows = (cells("From", "To", "SD", heading), cells("A", "B", "10") + value)
    table = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
    names = ("office", "table", "text", "style", "number")
    spaces = " ".join(f'xmlns:{s}="urn:oasis:names:tc:opendocument:xmlns:{s}:1.0"' for s in names)
    with zipfile.ZipFile(saved := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f'<office:document-content {spaces}>{formats}<style:style style:name="c" style:data-style-name="N"/>'
            f'<office:body><office:spreadsheet><table:table table:name="Book">{table}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    assert math.degrees(read_text(saved.getvalue(), "book.ods").sightings.zenith[0]) == pytest.approx(90 - elevation)
