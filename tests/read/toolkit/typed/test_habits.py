"""One radiation in the headings and habits of several kinds of book. Nothing checks it, so a misreading would stand."""

import io
import math

import openpyxl
import pytest

from pima import tables
from pima.model.findings import Refusal
from support import codes, compute_texts, finding, places, read_text

CONTROL = "name,north,east,height\nA,1000,2000,100\nB,1100,2000,\n"
# P is 40 m east of A and 9 m below it: the triangle is 9, 40, 41.
DOWN = "12 40 49.4"
EAST = complex(1000, 2040)


def computed(book, **files):
    return compute_texts({"book.csv": book, "control.csv": CONTROL, **files})


def radiation(headings, values):
    return f"Station,Target,Hz,{headings}\nA,B,0 00 00\nA,P,90 00 00,{values}\n"


def refusal_of(book, **files):
    with pytest.raises(Refusal) as refused:
        computed(book, **files)
    return refused.value.findings[0]


def warnings(book):
    return [own.code for own in read_text(book, "book.csv").findings if own.severity == "warning"]


def height_of(result):
    return tables(result)["points"].loc["P", "height"]


@pytest.mark.parametrize(
    ("headings", "values", "height"),
    [
        ("SD,Slope angle,HI,HT", f"41,-{DOWN},1.5,1.5", 91),
        ("SD,Slope (deg),HI,HT", "41,-12.68038,1.5,1.5", 91),
        ("SD,Depression,HI,HT", f"41,{DOWN},1.5,1.5", 91),
        ("SD,Elevation,Depression,HI,HT", f"41,,{DOWN},1.5,1.5", 91),
        ("SD,Elevation,Depression,HI,HT", f"41,{DOWN},,1.5,1.5", 109),
        ("SD,Elev D,Elev M,Elev S,HI,HT", "41,-12,40,49.4,1.5,1.5", 91),
        ("Slope length,Slope %,HI,HT", "41,-22.5,1.5,1.5", 91),
        ("HD,Slope,HI,HT", "40,+22.5%,1.5,1.5", 109),
        ("HD,Slope,HI,HT", f"40,-{DOWN},1.5,1.5", 91),
        ("HD,VD,HI,Rod", "40,-9,1.5,2.1", 90.4),
        ("SD,VD,Ht of inst,Ht of target", "41,-9,1.5,2.1", 90.4),
        ("HD,VD,Rise/Fall,HI,HT", "40,9,Fall,1.5,2.1", 90.4),
        ("H,V,HI,HT", "40,-9,1.5,2.1", 90.4),
        ("SD,ZA,VD,HI,HT", "41,102 40 49.4,9,1.5,2.1", 90.4),
        ("SD 1,SD 2,ZA,HI,HT", "41.002,40.998,102 40 49.4,1.5,2.1", 90.4),
        ("HD,height_difference,HI,HT", "40,-9,1.5,2.1", 91),
    ],
)
def test_each_way_of_booking_a_slope_gives_the_point_with_no_warning(headings, values, height):
    result = computed(radiation(headings, values))
    assert abs(places(result)["P"] - EAST) < 0.001
    assert height_of(result) == pytest.approx(height, abs=0.001)
    assert warnings(radiation(headings, values)) == []


@pytest.mark.parametrize(
    "book",
    [
        radiation("Dist 1,Dist 2", "40.002,39.998"),
        radiation("Dist1,Dist2,Mean distance", "40.002,39.998,40"),
        radiation("HD", '"131\' 2.8"""'),
        radiation("HD", "131 ft 2 13/16 in"),
        "Station,Target,Hz (anticlockwise),HD\nA,B,10 00 00\nA,P,280 00 00,40\n",
        "Station,Target,Azimuth (from south),HD\nA,P,270 00 00,40\n",
        "Station,Target,Azimuth (from north),HD\nA,P,90 00 00,40\n",
        "From,To,Bearing,Distance\nA,Q,Due North,30\nQ,R,due east,40\nR,P,South,30\n",
        "Station,RO,RO bearing,Target,Angle,HD\nA,X,30 00 00,P,60 00 00,40\n",
        "Station,Target,Hz,HD\nA,B (RO),0 00 00\nA,P,90 00 00,40\n",
        "Station,Target,Hz,HD\nA,B FL,0 00 00\nA,P FR,270 00 00,40\nA,P FL,90 00 00,40\n",
        "Station,Target,Hz,HD\nA,B,0 00 00\n(IPC),P,90 00 00,40\n",
        "Station,Target,Hz,HD,Remarks\nA,B,0 00 00,,F1\n,P,270 00 00,40,F2\n,P,90 00 00,40,F1\n",
        "Station,Target,Hz,HD,Remarks\nA,B,0 00 00\n,Q,10 00 00,5\n,P,270 00 00,40,face right\n",
        "Station,Target,Hz,HD,Remarks\nA,B,0 00 00\n,P,90 00 00,40,F2\n,Q,95 00 00,40,F3\n",
    ],
)
def test_each_habit_gives_the_point_with_no_warning(book):
    assert abs(places(computed(book))["P"] - EAST) < 0.001
    assert warnings(book) == []


@pytest.mark.parametrize(("first", "second"), [("A (1.50)", ""), ("A", "HI=1.50"), ("A", "1.50"), ("A HI 1.5 m", "")])
def test_a_height_in_the_station_column_is_the_instruments(first, second):
    book = f"Station,Target,Hz,HD,ZA,HT\n{first},B,0 00 00\n{second},P,90 00 00,40,90 00 00,2.1\n"
    assert height_of(computed(book)) == pytest.approx(99.4, abs=0.001)


def test_an_instrument_height_may_be_in_feet_and_inches():
    book = "Target,Hz,HD,ZA,HT\nAt A,HI = 5 ft 2 in\nB,0 00 00\nP,90 00 00,40,90 00 00,2\n"
    assert height_of(computed(book)) == pytest.approx(98 + 62 * 0.0254, abs=0.001)


@pytest.mark.parametrize("shown", ["0.0%", "0%", "0.00%"])  # the last two are built into the spreadsheet
def test_a_gradient_formatted_as_a_percentage_is_read_as_shown(shown):
    book = openpyxl.Workbook()
    book.active.append(["From", "To", "Bearing", "Slope length", "Slope %"])
    book.active.append(["A", "P", "90 00 00", 41, -0.225])
    book.active["E2"].number_format = shown
    book.save(data := io.BytesIO())
    assert math.tan(read_text(data.getvalue(), "book.xlsx").sightings.zenith[0]) == pytest.approx(-40 / 9)


def test_names_that_resemble_labels_are_kept():
    book = "Station,Target,Hz,HD\n1.01,RO 1,0 00 00,5\n1.02,BS OLD,0 00 00,5\n1.03,HOUSE FL,0 00 00,5\n"
    sightings = read_text(book, "book.csv").sightings
    assert [*sightings.station, *sightings.target] == ["1.01", "1.02", "1.03", "RO 1", "BS OLD", "HOUSE FL"]


def test_a_length_in_hundreds_is_read_with_a_warning():
    result = computed(radiation("HD", "4+00.00 m"))
    assert abs(places(result)["P"] - complex(1000, 2400)) < 0.001
    assert "400.00 m" in finding(result, "stationed-length").message


@pytest.mark.parametrize(
    ("book", "code"),
    [
        *((radiation("HD,Remarks", f"40,{word}"), "not-understood") for word in ("F2", "FR", "F.R.", "II", "transit")),
        (radiation("HD,Ht diff,HI,HT", "40,-9,1.5,2.1"), "height-difference-assumed"),
        (radiation("HD,VD,HI,HT", "40,9,1.5,1.5"), "slope-unsigned"),
        (radiation("Measured length,Difference in level", "41,-9"), "distance-horizontal"),
        (radiation("SD,Slope angle,HI,HT", f"41,{DOWN},1.5,1.5"), "slope-unsigned"),
        ("Station,Target,Hz,HD,HI\nA,B,0 00 00,,1.5\nA,P,90 00 00,40,0\n", "height-changed"),
        ("Target,Bearing,HD\nAt A RO B 0 00 00\nP,90 00 00,40\n", "not-understood"),
    ],
)
def test_what_could_be_meant_two_ways_gets_one_warning(book, code):
    assert warnings(book) == [code]


@pytest.mark.parametrize(
    ("book", "words"),
    [
        (radiation("Dist 1,Dist 2", "30,10"), "type their sum"),
        (radiation("HD", "30+10.00"), "Correct it"),
        (radiation("HD", "131 ft 14 in"), "Correct it"),
        (radiation("SD,Depression", f"41,-{DOWN}"), "elevation angle"),
        (radiation("HD,VD", "40,102.4049"), '"zenith"'),
        ("Station,RO bearing,Target,Hz,HD\nA,30 00 00,P,60 00 00,40\n", 'a column "RO"'),
        (radiation("Distance,Slope", "41,3.5"), "slope %"),
        ("Station,Target,HA (anticlockwise),HD\nA,B,10 00 00\nA,P,280 00 00,40\n", "direction (anticlockwise)"),
        ("Point,Sight,Reading\nA,BS,1.5\nP,IS,1.2\nQ,FS,0.9\n", '"BS", "IS" and "FS"'),
    ],
)
def test_what_cannot_be_settled_is_refused_with_the_way_to_type_it(book, words):
    assert words in refusal_of(book).remedy


@pytest.mark.parametrize(
    "block",
    [
        "\n{},Q,270 00 00,30\nP,A,0 00 00\n,R,90 00 00,10\n",
        "{},A,0 00 00\nP,Q,270 00 00,30\n",
        f"{{}},B,0 00 00\nP,Q,{270 - math.degrees(math.atan2(100, 40)):.6f}°,30\n",
    ],
)
def test_a_station_named_below_its_first_ray_is_asked_about(block):
    opening = "Station,Target,Hz,HD\nA,C,0 00 00\n,P,180 00 00,40\n"
    control = {"control.csv": CONTROL + "C,1000,1900,\n"}
    assert "or from P, named below it" in refusal_of(opening + block.format(""), **control).message
    assert abs(places(computed(opening + block.format("P"), **control))["Q"] - complex(970, 2040)) < 0.001


def test_blank_rows_between_rounds_do_not_move_a_station():
    one_round = ",B,0 00 00\n,P,90 00 00,40\n"
    book = f"Station,Target,Hz,HD\nA{one_round}\n{one_round}\nP,A,0 00 00\n,Q,270 00 00,30\n"
    assert abs(places(computed(book))["Q"] - complex(970, 2040)) < 0.001


def test_a_control_list_with_a_column_a_point_is_refused():
    files = {"control.csv": ",A,B\nN,1000,1100\nE,2000,2000\n"}
    assert "Give each point a row" in refusal_of(radiation("HD", "40"), **files).remedy


def test_the_job_file_can_name_the_columns_of_a_level_book():
    job = '[files."book.csv".columns]\nNyuma = "BS"\nKati = "IS"\nMbele = "FS"\n'
    result = computed("Point,Nyuma,Kati,Mbele\nA,1.5,,\nP,,1.2,\nQ,,,0.9\n", **{"job.toml": job})
    assert height_of(result) == pytest.approx(100.3)
    assert "unknown-column" not in codes(result)
