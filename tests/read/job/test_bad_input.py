"""Each fault is refused with its place and a remedy."""

import pytest

import pima
from damage import check_survives_damage
from pima.read.job import folder
from support import codes, compute_texts, edited, fixture_texts, places, put, with_job_lines

BOOK, CONTROL, JOB = "fieldbook.csv", "control.csv", "job.toml"
FAULTS = [
    (JOB, '"foot"', '"furlong"', ["job.toml line 6", "furlong", "metre"]),
    (JOB, "mean_height", "mean_hieght", ["job.toml line 10", '"mean_height"']),
    (JOB, "centring_sd_mm = 0", 'standard = "zambia-a"', ["line 16", "top of the file"]),
    (JOB, "kenya-fourth-order", "kenya-fifth", ["line 3", "kenya-fourth-order"]),
    (JOB, "direction_sd_arcsec = 5", "direction_sd_arcsec = -5", ["line 13", "greater than 0"]),
    (JOB, "mean_height = 0", "mean_height = 1,5", ["line 10", "decimals use a point"]),
    (JOB, "EPSG:21096", "EPSG:999999", ["line 2", "not a known coordinate system"]),
    (JOB, "EPSG:21096", "EPSG:4326", ["not a map projection"]),
    (JOB, "EPSG:21096", "EPSG:21037", ["control.csv line 2", "outside", "DONGA"]),
    (BOOK, "354 02 54", "354 61 54", ["fieldbook.csv line 6", "61"]),
    (BOOK, "354 02 54", "354.0254", ["fieldbook.csv line 6", "angle ="]),
    (BOOK, "K6,K7,", "K6,K77,", ["line 6", '"K77"', '"K7"']),
    (BOOK, "K6,K7,", "K6,X9,", ["line 6", '"X9"', '"K7"']),
    (BOOK, "K7,K6,", "K7,K66,", ["line 7", '"K66"']),
    (BOOK, "K7,K6,", "K7,Q,", ["line 7", '"Q"']),
    (BOOK, "K7,K8,", "k7,K8,", ['"k7"', '"K7"']),
    (BOOK, "K9,K10,", "K9,K1O,", ["line 12", '"K1O"']),
    (BOOK, "TWIGA,NYOKA", "TWIGA,NYOKKA", ["line 19", '"NYOKKA"']),
    (BOOK, "K11,TWIGA", "K11,TWGA", ["line 16", '"TWGA"']),
    (CONTROL, "TWIGA", "TWIGGA", ["TWIGA", "TWIGGA"]),
    (CONTROL, "NYOKA", "DONGA,26594.63,686431.52\nNYOKA", ["control.csv line 3", "control.csv line 2", "twice"]),
    (CONTROL, "NYOKA,23857.59,682214.04\nTWIGA,28162.86,685828.56\n", "", ["too little control", "fixed_bearing"]),
    (CONTROL, "north,east", "east,north", ["outside", "swapped"]),
    (JOB, "[units]", '[[exclude]]\nstation = "K99"\nreason = "x"\n[units]', ["K99", "matches no observation"]),
    (JOB, "[units]", '[[exclude]]\nstation = "K6"\n[units]', ["reason"]),
    (JOB, "[units]", '[traverse]\nroutes = [["DONGA", "K7"]]\n[units]', ["no distance joins DONGA and K7"]),
]


@pytest.mark.parametrize(("name", "old", "new", "words"), FAULTS)
def test_fault_is_refused(name, old, new, words):
    with pytest.raises(pima.Refusal) as refused:
        compute_texts(edited(fixture_texts(), name, old, new))
    assert [word for word in words if word not in str(refused.value)] == []


def test_work_that_nothing_connects_is_named():
    result = compute_texts(edited(fixture_texts(), BOOK, "K11,K10,", "X1,X2,10 00 00,50,4\nK11,K10,"))
    assert any("line 15: X1 and X2" in str(own) and "connects" in own.message for own in result.findings)
    assert result.status != "passed"


def test_a_grid_needs_control():
    files = fixture_texts()
    del files[CONTROL]
    with pytest.raises(pima.Refusal, match="too little control"):
        compute_texts(files)


def test_a_control_point_listed_twice_alike_is_fine():
    assert (
        compute_texts(edited(fixture_texts(), CONTROL, "NYOKA", "DONGA,26594.36,686431.52\nNYOKA")).status == "passed"
    )


def test_the_suggested_alias_mends_a_misspelling():
    files = edited(fixture_texts(), BOOK, "K6,K7,", "K6,K77,")
    with pytest.raises(pima.Refusal) as refused:
        compute_texts(files)
    mended = compute_texts(with_job_lines(files, refused.value.findings[0].job_lines))
    assert places(mended) == places(compute_texts(fixture_texts()))


def test_a_job_file_from_a_word_processor_is_read():
    files = fixture_texts()
    files[JOB] = files[JOB].replace('"foot"', "“foot”").replace("\n", "\r\n").encode("utf-16")
    assert compute_texts(files).status == "passed"


def test_entities_are_not_expanded(tmp_path):
    (tmp_path / "private.txt").write_text("private")
    declaration = f'<!DOCTYPE LandXML [<!ENTITY e SYSTEM "{(tmp_path / "private.txt").as_uri()}">]>'
    with pytest.raises(pima.Refusal, match="entities"):
        compute_texts({"a.xml": f"{declaration}<LandXML><Project>&e;</Project></LandXML>"})


def test_other_files_are_listed_as_not_used(tmp_path):
    result = pima.compute(
        put(tmp_path, fixture_texts() | {"beacon.jpg": b"\xff\xd8", "notes.txt": "Rain.", "~$book.xlsx": ""})
    )
    assert {own.source for own in result.findings if own.code == "not-used"} == {"beacon.jpg", "notes.txt"}


def test_a_file_over_the_limit_is_refused_unread(tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "MAX_FILE_BYTES", 100)
    with pytest.raises(pima.Refusal, match="over the limit"):
        pima.compute(put(tmp_path, fixture_texts()))


@pytest.mark.parametrize("files", [{}, {CONTROL: "name,north,east\nA,1,2\n"}, {BOOK: "station,target,distance\n"}])
def test_a_job_with_nothing_to_compute_says_so(files):
    with pytest.raises(pima.Refusal) as refused:
        compute_texts(files)
    assert "no-observations" in codes(refused.value)


@pytest.mark.parametrize("name", [BOOK, CONTROL, JOB])
def test_damage_gives_a_result_or_a_refusal(name, tmp_path):
    files = fixture_texts()

    def compute_and_write(text):
        pima.write(compute_texts(files | {name: text}), tmp_path, formats="json,landxml,csv")

    check_survives_damage(files[name], compute_and_write)
