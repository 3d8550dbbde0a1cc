import io
import json
import math
import tomllib
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from forms import Forms
from pima.office.layout import Office
from pima.read.toolkit.source import Source
from pima.read.toolkit.typed.header import Kind
from pima.read.toolkit.typed.headings import read_heading
from pima.read.toolkit.typed.vocabulary import BOOK_WORDS, CONTROL_WORDS, LEVEL_WORDS
from pima.web.bench.book.meanings import MEANINGS
from pima.web.bench.book.sheet import MOST_ROWS, Sheet, read_sheet
from support import fixture_texts, read_text

HEADINGS = ["station", "target", "direction", "distance"]
SAMPLES = Path(__file__).parents[2] / "fixtures" / "formats"


@pytest.fixture
def office(tmp_path):
    return Office.create(tmp_path)


def store(job, rows, lines=None, kind="book", sheet=None, **more):
    sheet = sheet or job.get("sheet", kind=kind)
    sent = {key: sheet[key] for key in ("name", "stamp", "headings")} | more
    return job.post("sheet", kind=kind, rows=rows, lines=lines or [None] * len(rows), **sent)


def test_every_column_on_offer_is_one_that_the_readers_know():
    words = {Kind.BOOK: BOOK_WORDS, Kind.CONTROL: CONTROL_WORDS, Kind.LEVELS: LEVEL_WORDS}
    for kind, meanings in MEANINGS.items():
        for meaning in (own for own in meanings if own.heading not in ("min", "sec", "remarks")):
            for unit, _ in meaning.units or [("", "")]:
                heading = read_heading(0, meaning.heading + f" ({unit})" * bool(unit), words[kind])
                assert heading.quantity and (heading.unit or not unit), (meaning, unit)


def test_a_typed_book_is_an_ordinary_csv_in_the_units_chosen(office):
    job = Forms(office, {})
    store(job, [["A", "=B", "100.5", "100"]], headings=["station", "target", "direction (gon)", "distance (ft)"])
    assert job.text("fieldbook.csv") == "station,target,direction (gon),distance (ft)\nA,'=B,100.5,100\n"
    read = read_text(job.text("fieldbook.csv")).sightings
    assert (read.target[0], read.direction[0], read.distance[0]) == ("=B", pytest.approx(math.pi * 0.5025), 30.48)
    assert job.get("sheet", kind="book")["rows"] == [["A", "=B", "100.5", "100"]]


def test_a_column_of_lengths_shows_the_unit_that_it_is_read_in(office):
    def first_unit(job, kind, heading):
        return next(own["units"][0][1] for own in job.get("sheet", kind=kind)["meanings"] if own["heading"] == heading)

    assert first_unit(Forms(office, {}), "book", "distance") == "unit not stated"
    job = Forms(office, fixture_texts())
    assert first_unit(job, "book", "distance") == "ft, as in Settings"
    assert first_unit(job, "control", "north") == "m, as in Settings"


def test_each_wrong_cell_is_named_in_the_readers_own_words(office):
    rows = [
        ["A", "B", "10 61 00", "12.x"],
        ["", "C", "20 00 00", "-5"],
        ["", "", "30 00 00", ""],
        ["", "A", "40 00 00", ""],
        ["", "D", "50 00 00", "20.5"],
        ["", "E", "237.0106", ""],
    ]
    sent = {"kind": "book", "name": "fieldbook.csv", "headings": HEADINGS, "rows": rows}
    faults = Forms(office, {}).post("sheet/check", **sent).json["faults"]
    found = {(own["row"], own["column"]): own["words"] for own in faults}
    expected = {(0, 2): "61 minutes", (0, 3): "not a number", (1, 3): "negative", (2, 1): "no target"}
    expected |= {(3, 1): "the station itself", (5, 2): "could be packed"}
    assert found.keys() == expected.keys()
    assert all(words in found[place] and "toml" not in found[place] for place, words in expected.items())
    faults = Forms(office, {"job.toml": "[units]\nangle = 'dms'"}).post("sheet/check", **sent).json["faults"]
    assert {(own["row"], own["column"]) for own in faults} == expected.keys() - {(5, 2)}


def test_no_instruments_file_or_workbook_is_ever_opened():
    samples = [path for path in SAMPLES.rglob("*.*") if path.suffix.lower() not in (".csv", ".md", ".toml")]
    assert len(samples) > 10
    assert [path.name for path in samples if read_sheet(Source("renamed.csv", path.read_bytes()))] == []
    rtk = b"Name,Easting,Northing,Elevation,Solution status,PDOP\nB1,250000.1,9850000.2,1700.0,FIX,1.2\n"
    assert read_sheet(Source("points.csv", rtk)) is None


@pytest.mark.parametrize("name", ["day.gsi", "rtk.csv", "../x.csv", "job.toml", "RTK.csv", 7])
def test_only_a_plain_sheet_can_be_written(office, name):
    files = {"day.gsi": "110001+00000001 21.104+00000000\n", "rtk.csv": "a,b\n1,2\n"}
    job = Forms(office, files)
    assert store(job, [["A", "B", "1 00 00", "", ""]], name=name).status_code == 400
    assert job.draft.files().keys() == files.keys() and job.text("rtk.csv") == files["rtk.csv"]


def test_an_edit_keeps_the_titles_comments_separators_and_line_ends(office):
    text = "Book 7\r\nAt;To;Hz;HD\r\nA;B;0 00 00;10,25\r\n# rain; stopped\r\n;C;90 00 00;20,5\r\n"
    job = Forms(office, {"book.csv": text})
    sheet = job.get("sheet", kind="book")
    assert sheet["first_line"] == 3
    sheet["rows"][2][3] = "20,6"
    store(job, sheet["rows"], [3, 4, 5])
    assert job.text("book.csv") == text.replace("20,5", "20,6")


CELLS = (
    st.text(st.sampled_from(list("A1 ,;\"'=+-@é.°")), max_size=6)
    .map(str.strip)
    .filter(lambda c: not c.startswith(("'", ",", ";")))
)


@given(st.lists(st.tuples(CELLS, CELLS, CELLS, CELLS), min_size=1, max_size=4), st.sampled_from(",;\t"))
def test_whatever_is_typed_comes_back_as_typed(rows, delimiter):
    sheet = Sheet(tuple(HEADINGS), (*rows, ("A", "B", "1", "2")), delimiter=delimiter)
    assert read_sheet(Source("book.csv", sheet.as_bytes())) == (sheet, Kind.BOOK)


def test_exclusions_follow_their_rows_and_go_with_them(office):
    files = fixture_texts()
    cited = "".join(f'[[exclude]]\nsource = "fieldbook.csv:{own}"\nreason = "x"\n' for own in ("2", "4", "6-8"))
    files["job.toml"] += cited + '[[setup]]\nline = 7\nstation = "K7"\n'
    job = Forms(office, files)
    rows = job.get("sheet", kind="book")["rows"]
    lines = [2, 3, None, None, *range(5, 20)]
    new = [rows[line - 2] if line else [""] * 5 for line in lines]
    assert store(job, new, lines).json["dropped"] == 1
    assert [own["source"] for own in job.stated()["exclude"]] == ["fieldbook.csv:2", "fieldbook.csv:7-9"]
    assert job.stated()["setup"] == [{"line": 8, "station": "K7"}]


def test_a_block_with_headings_goes_under_its_own_columns(office):
    def paste(text):
        return Forms(office, {}).post("sheet/pasted", kind="book", text=text, headings=HEADINGS)

    assert paste("A\tB\t237°01'06\"\r\n\tC\t1,5\r\n").json == {"rows": [["A", "B", "237°01'06\""], ["", "C", "1,5"]]}
    assert paste("1,102.79\n893.40\n").json == {"rows": [["1,102.79"], ["893.40"]]}
    block = paste("To\tAt\tHD\tHI\nB\tA\t5\t1.5").json
    assert (block["headings"], block["columns"]) == ([*HEADINGS, "HI"], [1, 0, 3, 4])
    assert f"{MOST_ROWS:,} rows" in paste("A\tB\n" * (MOST_ROWS + 1)).json["problem"]


def test_the_offices_files_keep_their_comments_and_what_was_changed_outside(office):
    office.defaults.write_text('# Ours\n[surveyor]\nname = "A"  # the partner\n')
    page = Forms(office)
    office.defaults.write_text(office.defaults.read_text() + 'firm = "Typed in Notepad"\n')
    page.set("surveyor.name", "B", was="A")
    assert office.defaults.read_text() == '# Ours\n[surveyor]\nname = "B"  # the partner\nfirm = "Typed in Notepad"\n'
    assert "changed elsewhere" in page.set("surveyor.firm", "Mine").json["problem"]
    page.set(["instruments", "TS 06"], {"direction_sd_arcsec": "2"})
    assert tomllib.loads(office.defaults.read_text())["instruments"] == {"TS 06": {"direction_sd_arcsec": 2}}
    job = Forms(office, {})
    job.set("surveyor.name", "C")
    shown = job.get("settings")
    assert (shown["own"], shown["office"]["surveyor"]["name"]) == ({"surveyor": {"name": "C"}}, "B")


def test_the_offices_control_is_never_left_faulty_or_overwritten(office):
    page, row = Forms(office), ["T1", "100.00", "200.00", "", ""]
    assert store(page, [["T1", "1OO", "200", "", ""]], kind="control").status_code == 400
    assert not office.control.exists()
    store(page, [row], kind="control")
    opened = page.get("sheet", kind="control")
    office.control.write_text(office.control.read_text() + "T2,1,2,,\n")
    assert store(page, [["T9", *row[1:]]], kind="control", sheet=opened).json["overtaken"]
    assert office.control.read_text() == "name,north,east,height,description\nT1,100.00,200.00,,\nT2,1,2,,\n"


def test_a_letterhead_is_known_by_its_content_and_a_job_may_have_its_own(office):
    page, job = Forms(office), Forms(office, {})
    assert page.post("letterhead", [(io.BytesIO(b"words"), "logo.png")]).status_code == 400
    page.post("letterhead", [(io.BytesIO(b"\x89PNG\r\n..."), "a.png")])
    page.post("letterhead", [(io.BytesIO(b"<svg/>"), "wrongly named.png")])
    assert [path.name for path in (office.root / "templates").iterdir()] == ["letterhead.svg"]
    assert job.get("letterhead")["whose"] == "office"
    assert "sandbox" in job.client.get(f"{job.address}/letterhead/picture").headers["Content-Security-Policy"]
    job.post("letterhead", [(io.BytesIO(b"\xff\xd8\xff..."), "b.jpg")])
    assert list(job.draft.files()) == ["templates/letterhead.jpg"]
    assert page.client.post("/office/letterhead", data={"data": json.dumps({})}).status_code == 403
