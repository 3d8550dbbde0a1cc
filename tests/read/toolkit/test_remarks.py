"""Words beside the figures are quoted unless they are known to be harmless."""

import random
import string

import pytest

from support import codes, compute_texts, finding, places, read_text

BOOK = "Station,Target,Hz,Distance,{}\nA,DONGA,0 00 00,,\n,P,90 00 00,50,{}\n"
LEVELS = "BS,IS,FS,Remarks\n1.500,,,BM1 (RL 100.000)\n,1.200,,{}\n,,1.400,TBM 2\n"


def quoted(text, name="book.csv"):
    return " ".join(own.message for own in read_text(text, name).findings if own.code == "not-understood")


@pytest.mark.parametrize(
    "remark",
    [
        "on top of 0.5m post",
        "not on the peg",
        "hook end missing",
        "mkanda umekatika",
        "x2",
        "PC30",
        "at T2",
        "2 m behind gate",
        "0.5",
        "peg?",
        "new RO",
        "taped on slope",
        "peg 2 links",
        "3 R",
    ],
)
@pytest.mark.parametrize("book", [BOOK.format("Remarks", "{}"), LEVELS])
def test_a_remark_is_quoted_with_its_line(book, remark):
    told = finding(read_text(book.format(remark), "book.csv"), "not-understood")
    assert f'"{remark}"' in told.message and told.source == "book.csv:3"


def test_so_is_any_word_that_nobody_foresaw():
    draw = random.Random(13)
    for _ in range(30):
        word = "q" + "".join(draw.choices(string.ascii_lowercase, k=6))
        assert word in quoted(BOOK.format("Remarks", f"old peg {word}"))


@pytest.mark.parametrize(
    "remark",
    ["Old I.P.C.", "12 mm iron pin", "NE corner of plot 12", "R.O.", "DONGA", "K4", "top of kerb", "# spike sank"],
)
def test_one_that_only_says_what_the_point_is_is_not(remark):
    assert not quoted(BOOK.format("Remarks", remark))


@pytest.mark.parametrize("remark", ["CP1", "ch 0+020", "20m", "manhole cover", "inverted staff"])
def test_nor_is_a_level_books_usual_one(remark):
    assert not quoted(LEVELS.format(remark))


@pytest.mark.parametrize(
    ("words", "is_quoted"),
    [("Kamau's posho mill", False), ("IPC 2.15", True), ("0.4 m left", True), ("ext pole", True)],
)
def test_a_description_is_quoted_only_where_it_speaks_of_measuring(words, is_quoted):
    assert (words in quoted(BOOK.format("Description", words))) == is_quoted


def test_one_warning_holds_them_all_with_the_likeliest_first():
    rows = [f",P{n},90 00 00,50,by Kamau's gate {n}" for n in range(30)] + [",Q,90 00 00,50,0.5 m short"]
    file = read_text(BOOK.format("Remarks", "") + "\n".join(rows), "book.csv")
    told = finding(file, "not-understood")
    assert codes(file).count("not-understood") == 1 and told.source == "book.csv:34"
    assert '"0.5 m short" (line 34); "by' in told.message and "11 more" in told.message


def test_a_note_between_the_rows_is_quoted():
    assert "knocked" in quoted(BOOK.format("Remarks", "") + "Note: legs were knocked here\n,Q,10 00 00,20,\n")


FILES = {
    "day.rw5": "JB,NMA\nMO,AD0,UN1,SF1.0,EC0,EO0.0,AU0\nOC,OPA,N 0,E 0,EL0\nLS,HI1.5,HR1.5\nBK,OPA,BPB,BS0,BC0\n"
    "--{}\nSS,OPA,FPP,AR90,ZE90,SD50,--PEG\n",
    "day.fbk": 'UNITS METER DMS\nNEZ "A" 0 0 0\nSTN "A" 1.5\nBS "B" 0\nPRISM 1.5\nAD VA "P" 90 50 90 ! {}\n',
    "day.dat": ".UNITS METERS\nC A 0 0 ! !\nB A-P 90-00-00\nD A-P 50.0 # {}\n",
    "day.gt7": "GTS-700 v3.0\nUNITS M,D\nSTN A,1.5,\nNOTE {}\nSS P,1.5,PEG\nSD 90.0000,90.0000,50.000\n",
    "day.raw": "CO,Nikon RAW data format V2.00\nCO,Dist Units: Metres\nCO,Angle Units: DDDMMSS\n"
    "ST,A,,B,,1.5,0.0000,0.0000\nCO,{}\nSS,P,1.5,50.0,90.0000,90.0000,10:00:00,PEG\n",
}


@pytest.mark.parametrize("name", FILES)
def test_a_comment_in_an_instruments_file(name):
    for comment in ("prism ht was 2.15 for P", "HR: should be 2.15", "HT: 2.15 for last shot"):
        assert comment in quoted(FILES[name].format(comment), name)
    for comment in ("lunch at Kamau's", "Measured: HD50.001, Z-0.012"):
        assert not quoted(FILES[name].format(comment), name)


def test_so_is_a_code():
    assert "O/S 0.5 L" in quoted(FILES["day.rw5"].format("").replace("PEG", "O/S 0.5 L"), "day.rw5")


def test_a_prism_constant_skips_a_typed_row_that_is_remarked_reflectorless():
    files = {
        "book.csv": BOOK.format("Remarks", "wall reflectorless") + ",Q,180 00 00,50,peg\n",
        "control.csv": "name,north,east\nA,1000,2000\nDONGA,1100,2000\n",
        "job.toml": '[files."book.csv"]\nprism_constant_mm = -30',
    }
    result = compute_texts(files)
    assert [places(result)[name] for name in "PQ"] == pytest.approx([1000 + 2050j, 950.03 + 2000j], abs=1e-4)
    assert "not-understood" not in codes(result)


def test_a_jobxml_note_is_quoted_and_a_point_keyed_in_by_bearing_is_named():
    note = "<NoteRecord><Notes><Note>pole was 2.15 for S1</Note></Notes></NoteRecord>"
    keyed = "<PointRecord><Name>S1</Name><Polar><Azimuth>9</Azimuth></Polar></PointRecord>"
    known = "<PointRecord><Name>A</Name><Grid><North>1</North><East>2</East></Grid></PointRecord>"
    file = read_text(f"<JOBFile><FieldBook>{known}{note}{keyed}</FieldBook></JOBFile>", "day.jxl")
    assert "pole was 2.15" in finding(file, "not-understood").message and "S1" in finding(file, "keyed-polar").message


LANDXML = (
    '<LandXML><Units><Metric linearUnit="meter" angularUnit="decimal degrees" {}/></Units><Survey>'
    '<InstrumentSetup id="s" stationName="A" instrumentHeight="1.5"/>'
    '<RawObservation setupID="s" horizAngle="90" horizDistance="50">'
    '<TargetPoint name="P" desc="{}"/>{}</RawObservation>'
    "</Survey></LandXML>"
)


def test_words_and_units_that_a_landxml_file_states_and_pima_does_not_apply():
    constant = '<Feature><Property label="prismConstant" value="-0.03"/></Feature>'
    file = read_text(LANDXML.format('elevationUnit="feet"', "prism height was 2.15", constant), "day.xml")
    assert "was 2.15" in (told := finding(file, "not-understood").message) and "-0.03" in told
    assert "feet" in finding(file, "unit-doubtful").message
    plain = read_text(LANDXML.format('elevationUnit="meter"', "iron pin", ""), "day.xml")
    assert not {"not-understood", "unit-doubtful"} & set(codes(plain))


def test_a_scale_factor_that_runs_on_into_a_second_download_gets_a_warning():
    day = "JOB X\n" + FILES["day.fbk"].format("")
    assert "settings-carried" in codes(read_text(day.replace("NEZ", "SF 0.9996\nNEZ") + day, "day.fbk"))
    assert "settings-carried" not in codes(read_text(day + day, "day.fbk"))


@pytest.mark.parametrize("code", ["OFFSET0.5", "OFFSET 500", "FENCE OFFS500", "OFFSET", "HT2.15", "VOID"])
def test_a_code_keyed_with_no_spaces_or_as_an_order_is_quoted(code):
    assert code in quoted(FILES["day.rw5"].format("").replace("PEG", code), "day.rw5")


@pytest.mark.parametrize(("words", "is_doubted"), [("All lengths in feet", True), ("Foot bridge network", False)])
def test_feet_in_a_gama_description_get_a_warning(words, is_doubted):
    points = '<points-observations><point id="A" x="1" y="2" fix="xy"/></points-observations>'
    text = f"<gama-local><network><description>{words}</description>{points}</network></gama-local>"
    assert ("feet-mentioned" in codes(read_text(text, "net.gkf"))) == is_doubted
