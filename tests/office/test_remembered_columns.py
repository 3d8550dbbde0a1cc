import io

import openpyxl
import pytest

from forms import Forms
from office.test_office import K8, MANUAL, once, state
from pima.model.findings import Refusal
from pima.office import archive
from pima.office.columns import layout_of, layouts
from pima.office.layout import Office
from pima.office.work import read_in_office, recompute
from pima.read.toolkit.source import Source
from support import codes, places, put

ROWS = MANUAL["fieldbook.csv"].partition("\n")[2]
STRANGE = "Kituo,Lengo,Usomaji,Umbali,Ukurasa\n" + ROWS
MEANINGS = ["station", "target", "direction", "distance", "ignore"]
REST = {name: MANUAL[name] for name in ("control.csv", "job.toml")}


@pytest.fixture
def office(tmp_path):
    return Office.create(tmp_path / "office")


def described(office, text=STRANGE, meanings=MEANINGS, remember=True):
    job = Forms(office, REST | {"kitabu.csv": text})
    return job, job.post("columns", file="kitabu.csv", meanings=meanings, remember=remember).json


def read(office, files):
    return read_in_office(office, "job", {name: text.encode() for name, text in (REST | files).items()})[0]


def test_a_sheet_is_described_once_and_the_next_is_read_at_once_and_for_ever(office):
    shown = Forms(office, REST | {"kitabu.csv": STRANGE}).get("columns")
    assert (shown["file"], shown["unread"]) == ("kitabu.csv", ["kitabu.csv"])
    assert shown["rows"][1] == ["DONGA", "K6", "251 43 54", "1102.79", "1"]
    job, told = described(office)
    assert told == {"words": "kitabu.csv is read: 18 sightings."}
    assert job.stated()["files"]["kitabu.csv"]["columns"]["Umbali"] == "distance"

    put(office.inbox / "next", REST | {"day 2.csv": "Siku ya pili\n" + STRANGE.upper().replace(",", ";")})
    once(office)
    assert state(office, "next") == "passed"
    Forms(office).post("forget", headings=STRANGE.partition("\n")[0].split(","))
    assert len(read(office, {"day 2.csv": STRANGE}).sightings) == 0
    again = recompute(archive.find_revision(office, "next"))
    assert places(again)["K8"] == pytest.approx(complex(*K8), abs=2e-4)
    assert "columns-remembered" in codes(again)


def test_only_the_same_headings_are_recalled_and_the_job_has_the_last_word(office):
    described(office)
    for headings in ("Lengo,Kituo,Usomaji,Umbali,Ukurasa", "Kituo,Lengo,Usomaji,Umbali (ft),Ukurasa"):
        assert "columns-remembered" not in codes(read(office, {"b.csv": f"{headings}\n{ROWS}"}))
    own = '[files."B.CSV"]\nangle = "dms"\n'
    assert len(read(office, {"b.csv": STRANGE, "job.toml": own}).sightings) == 18
    own += 'columns = { Kituo = "target", Lengo = "station", Usomaji = "direction" }\n'
    assert read(office, {"b.csv": STRANGE, "job.toml": own}).sightings.station[0] == "NYOKA"


@pytest.mark.parametrize(
    ("text", "meanings", "remember"),
    [
        (STRANGE, MEANINGS, False),
        (ROWS, MEANINGS, True),
        ("Alama,X,Y\nA,1000.00,2000.00\nB,1100.00,2100.00\n", ["name", "north", "east"], True),
        ("A,B,C,D,E\n" + ROWS, MEANINGS, True),
        ("Field1,Field2,Field3,Field4,Field5\n" + ROWS, MEANINGS, True),
        ("Kituo,Lengo,Usomaji,,Ukurasa\n" + ROWS, MEANINGS, True),
        (MANUAL["fieldbook.csv"], ["", "", "", "distance (ft)", ""], True),
        ("station,target,direction,distance,Karani\n" + ROWS, ["", "", "", "distance (ft)", "ignore"], True),
    ],
)
def test_what_could_mislead_another_job_is_not_remembered(office, text, meanings, remember):
    assert "is read" in described(office, text, meanings, remember)[1]["words"]
    assert not (office.root / "columns.json").exists()


@pytest.mark.parametrize("meanings", [["station", "ignore", "ignore", "ignore", "ignore"], ["nonsense"] * 5, [1], None])
def test_meanings_that_make_no_table_are_turned_down(office, meanings):
    job, told = described(office, meanings=meanings)
    assert "problem" in told
    assert job.text() == MANUAL["job.toml"]


def test_a_remembered_unit_is_warned_of_and_a_sheet_that_does_not_fit_says_how_it_was_read(office):
    described(office, meanings=[*MEANINGS[:3], "distance (ft)", "ignore"])
    (told,) = (own for own in read(office, {"b.csv": STRANGE}).findings if own.code == "columns-remembered")
    assert told.severity == "warning" and '"Umbali" as distance (ft)' in told.message
    with pytest.raises(Refusal) as refused:
        read(office, {"b.csv": STRANGE.replace("1102.79", "251 43 54")})
    assert [own.code for own in refused.value.findings] == ["bad-record", "columns-remembered"]


@pytest.mark.parametrize(("other", "is_recalled"), [("Alama,Kaskazini,Mashariki", True), ("Alama,Umbali,Kimo", False)])
def test_a_workbook_is_left_alone_if_another_of_its_sheets_would_be_touched(office, other, is_recalled):
    described(office)
    book, stored = openpyxl.Workbook(), io.BytesIO()
    for sheet, text in (
        (book.active, STRANGE),
        (book.create_sheet(), f"{other}\nA,1000.00,2000.00\nB,1100.00,2100.00"),
    ):
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(stored)
    assert bool(layout_of(layouts(office), Source("b.xlsx", stored.getvalue()))) == is_recalled


def test_a_spoilt_record_is_passed_over(office):
    put(office.root, {"columns.json": '{"layouts": [1, {"headings": [2], "columns": {}, "first_seen": ""}, {}]}'})
    assert len(read(office, {"b.csv": MANUAL["fieldbook.csv"]}).sightings) == 18
