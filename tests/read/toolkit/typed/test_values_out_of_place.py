"""Values that stand somewhere other than in their own cell. Nothing checks these jobs, so a misreading would stand."""

import pytest

from pima import tables
from pima.model.findings import Refusal
from support import compute_texts, places, read_text

CONTROL = "name,north,east,height\nA,1000,2000,100\nB,1100,2000,\n"
P, Q = complex(1000, 2040), complex(970, 2000)  # 40 m east of A, and 30 m south
PLAIN = "Station,Target,Hz,Distance\nA,B,0 00 00,\n,P,90 00 00,40\n"


def computed(book, control=CONTROL):
    return compute_texts({"book.csv": book, "control.csv": control})


def heights(result):
    return tables(result)["points"]["height"]


def warnings(book):
    return [own.code for own in read_text(book, "book.csv").findings if own.severity == "warning"]


def refusal_of(book):
    with pytest.raises(Refusal) as refused:
        computed(book)
    return refused.value.findings[0]


def remarked(remark):
    return f"Station,Target,Hz,Distance,Remarks\nA,B,0 00 00,,\n,P,90 00 00,40,{remark}\n"


@pytest.mark.parametrize(
    "book",
    [
        PLAIN + "\nA,P,0 00 00,\n,Q,90 00 00,30\n",
        PLAIN + "\nA,Q,180 00 00,30\n",
        PLAIN + "A (cont'd),Q,180 00 00,30\n",
        "Station,Backsight,BS circle,Target,HA,Distance\nA,B,30 00 00,P,120 00 00,40\n,,,Q,210 00 00,30\n",
        "Station,Backsight,BS circle,Target,Angle,Distance\nA,B,30 00 00,P,90 00 00,40\n,B,,Q,180 00 00,30\n",
        "Station,Backsight,BS Azimuth,Target,HA,Distance\nA,B,0 00 00,P,90 00 00,40\n,B,,Q,180 00 00,30\n",
        "From,To,dN,,dE,\n,,+,-,+,-\nA,P,0,,40,\nP,Q,,30,,40\n",
        "Station,Target,Hz,Distance,\n,,,m,cm\nA,B,0 00 00,,\n,P,90 00 00,40,00\n,Q,180 00 00,29,99.99\n",
        "Station,Target,Hz,Distance,\n,,,ft,in\nA,B,0 00 00,,\n,P,90 00 00,131,2.8\n,Q,180 00 00,98,5.1\n",
        "Station,Target,Angles,,Distance,HI,HT\n,,Hor.,Vert.,Hor.,,\nA,B,0 00 00,,,1.5,1.5\n"
        ",P,90 00 00,90 00 00,40\n,Q,180 00 00,90 00 00,30\n",
        "From,To,Bearing,Distance,dN,dE\nA,P,90 00 00,40,0,40\nA,Q,180 00 00,30,-30,0\n",
    ],
)
def test_each_book_gives_both_points_with_no_warning(book):
    found = places(computed(book))
    assert abs(found["P"] - P) < 0.001
    assert abs(found["Q"] - Q) < 0.001
    assert warnings(book) == []


@pytest.mark.parametrize(
    "book",
    [
        "Station,Target,Hz,HD,Rise,Fall\nA,B,0 00 00\n,P,90 00 00,40,1.25,\n,Q,180 00 00,30,,2.5\n",
        "Station,Target,Hz,HD,Height difference,\n,,,,+,-\nA,B,0 00 00\n,P,90 00 00,40,1.25,\n,Q,180 00 00,30,,2.5\n",
        "From,To,Rise,Fall,Length (km)\nA,P,1.25,,0.4\nP,Q,,3.75,0.3\n",
        "Line,dH (mm),Distance (km)\nA-P,1250,0.4\nP-Q,-3750,0.3\n",
        "Station,Target,Hz,ZA,SD,HI,HT\nA,B,0 00 00,,,1.25,nil\n,Q,180 00 00,90 00 00,30,,3.75\n"
        ",P,90 00 00,90 00 00,40,,nil\n",
    ],
)
def test_each_book_gives_both_heights_with_no_warning(book):
    assert heights(computed(book))[["P", "Q"]].tolist() == pytest.approx([101.25, 97.5], abs=0.001)
    assert warnings(book) == []


@pytest.mark.parametrize(
    "remark", ["0.30 m behind", "prism in front of tree", "+1m ext", "inverted pole", "tape from 1m mark"]
)
def test_a_remark_that_moves_the_point_is_quoted(remark):
    assert warnings(remarked(remark)) == ["not-understood"]


@pytest.mark.parametrize("remark", ["electric pole"])
def test_a_remark_that_describes_the_point_is_not(remark):
    assert warnings(remarked(remark)) == []


@pytest.mark.parametrize(("height", "expected"), [("", ["target-height-assumed"]), ("0", [])])
def test_a_shot_with_no_prism_does_not_take_the_pole_height_in_silence(height, expected):
    book = "Station,Target,Hz,ZA,SD,HI,HT,Remarks\nA,B,0 00 00,90 00 00,100,1.5,1.3,\n"
    assert warnings(f"{book},P,90 00 00,90 00 00,40,,{height},reflectorless\n") == expected


@pytest.mark.parametrize(
    ("headings", "first", "second", "expected"),
    [
        ("Hz,Distance,Remarks", "90 00 00,40,", "180 00 00,,30.000m", ["lone-value"]),
        ("Hz,Distance,Remarks", "90 00 00,40,", "180 00 00,,10:30", []),
        ("Hz,Dist 1,Dist 2,Mean distance", "90 00 00,40,40,40", "180 00 00,,,30", ["lone-value"]),
        ("Hz,Dist 1,Dist 2,Mean distance", "90 00 00,40,40,40", "180 00 00,30,,30", []),
        ("FL,FR,Mean,Distance", "90 00 00,270 00 00,90 00 00,40", ",,180 00 00,30", ["lone-value"]),
        ("Hz,Distance,Reduced distance", "90 00 00,40.1,40", "180 00 00,30,30", ["correction-not-applied"]),
        ("Hz,Distance,Reduced distance", "90 00 00,400.0,399.76", "180 00 00,300.0,299.82", []),
    ],
)
def test_working_that_the_observations_do_not_give_again_is_told_of(headings, first, second, expected):
    assert warnings(f"Station,Target,{headings}\nA,P,{first}\n,Q,{second}\n") == expected


def test_a_decimal_comma_that_spills_into_the_codes_is_refused():
    book = "Station,Target,Hz,Distance,Code\nA,B,0 00 00,,\n,P,90 00 00,40.000,IPC\n,Q,180 00 00,29,999\n"
    assert "29.999" in refusal_of(book).remedy
    assert abs(places(computed(book.replace("29,999", "29.999")))["Q"] - Q) < 0.002
    assert abs(places(computed(book.replace("29,999", "30,999").replace("IPC", "101")))["Q"] - Q) < 0.001


def test_a_second_table_with_unknown_headings_has_a_remedy_that_works():
    book = "Station,Target,Hz\nA,B,0 00 00\n,P,90 00 00\n\nLine,{},Mean\nA-P,40.001,39.999,40\n"
    assert '"Dist 1" and "Dist 2"' in refusal_of(book.format("1st,2nd")).remedy
    assert abs(places(computed(book.format("Dist 1,Dist 2")))["P"] - P) < 0.001


def test_a_list_that_runs_on_beside_itself_is_told_to_move_beneath():
    book = "Station,Target,Hz,Distance,Target,Hz,Distance\nA,B,0 00 00,,Q,180 00 00,30\n,P,90 00 00,40,,,\n"
    assert "beneath the first" in refusal_of(book).remedy


def test_control_rows_filled_with_zeros_are_not_held():
    result = computed(PLAIN + ",Q,180 00 00,30\n", CONTROL + "P,0,0,0\nQ,0,0,0\n")
    assert abs(places(result)["P"] - P) < 0.001


def test_control_scaled_from_a_map_is_doubted():
    assert warnings("name,north,east,remarks\nA,1000,2000,scaled from map\n") == ["doubtful-row"]


HEADER = "Point,BS,IS,FS\n"
PAGE_1, PAGE_2 = HEADER + "BM1,1.512,,\nP1,,1.200,\nCP1,2.034,,0.912\n", "P2,,1.284,\nBM2,,,1.434\n"


@pytest.mark.parametrize(
    "book",
    [
        f"{PAGE_1}c/f,3.546,,0.912\n{HEADER}b/f,3.546,,0.912\n{PAGE_2}",
        f"{PAGE_1},3.546,,0.912\n\n{HEADER}{PAGE_2}",
        f"{PAGE_1}{HEADER}CP1,2.034,,0.912\n{PAGE_2}",
        f"{PAGE_1}b/f,2.034,,0.912\n{PAGE_2}",
        "Sta,BS,HI,FS,Elev\nBM1,,,,100\n,1.512,101.512,,\nCP1,,,0.912,100.6\n,2.034,102.634,,\nBM2,,,1.434,101.2\n",
        "Point,BS,IS,FS,Remarks\n1,1.512,,,BM1\n2,2.034,,0.912,CP\nBM2,,,1.434,\n",
    ],
)
def test_each_level_book_gives_the_height(book):
    assert heights(computed(book, "name,height\nBM1,100\n"))["BM2"] == pytest.approx(101.2, abs=1e-6)
    assert warnings(book) == []


def test_wrong_sums_carried_forward_are_not_a_change_point():
    assert "not the sums" in refusal_of(f"{PAGE_1}c/f,3.646,,0.912\n{PAGE_2}").message


def test_three_hairs_on_three_rows_are_told_to_keep_the_middle():
    assert "middle" in refusal_of("Point,BS,FS\nA,1.650,\n,1.500,\n,1.350,\nP,,1.000\n,,0.900\n,,0.800\n").remedy


@pytest.mark.parametrize("remark", ["underside of beam", "staff held up to the deck"])
def test_a_staff_that_may_hang_from_above_is_doubted(remark):
    assert warnings(f"Point,BS,IS,FS,Remarks\nBM1,1.5,,,\nS,,2.35,,{remark}\nBM2,,,1.4,\n") == ["inverted-staff"]
