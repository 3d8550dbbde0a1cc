"""Staff positions that share a name, on ground so flat that their levels do not tell them apart."""

import pytest

from levels import heights
from support import codes, compute_texts, finding


def levelled(heads, *rows):
    blanks = "," * (heads.count(",") - 3)
    book = "\n".join([heads, f"BM1,1.500,,{blanks}", *rows, f"BM1,,,1.500{blanks}"])
    return compute_texts({"levels.csv": book, "control.csv": "name,height\nBM1,100\n"})


@pytest.mark.parametrize(
    ("heads", "first", "second", "names"),
    [
        ("Point,BS,IS,FS", "MH1 inlet,,2.300,", "MH1 outlet,,2.320,", ("MH1 inlet", "MH1 outlet")),
        ("Point,BS,IS,FS,Chainage", "CL,,2.300,,0+000", "CL,,2.320,,0+020", ("CL 0+000", "CL 0+020")),
        ("Point,BS,IS,FS", "FFL,,2.300,", "FFL,,2.320,", ("FFL", "FFL~2")),
        ("Point,BS,IS,FS", "FFL,,2.300,\nCP,1.2,,1.0", "FFL,,2.520,\nCP,1.0,,1.2", ("FFL", "FFL~2")),
        ("Point,BS,IS,FS,Remarks", "P1,,2.300,,peg\nCP,1.2,,1.0", "P1,,2.520,,ground\nCP,1.0,,1.2", ("P1", "P1~2")),
    ],
)
def test_each_keeps_its_own_level(heads, first, second, names):
    found = heights(levelled(heads, first, second))
    assert [found[name] for name in names] == pytest.approx([99.2, 99.18])


def test_a_point_beside_a_bench_mark_is_not_the_bench_mark():
    assert heights(levelled("Point,BS,IS,FS", "BM1 ground,,1.520,"))["BM1 ground"] == pytest.approx(99.98)


def test_a_numbered_point_read_from_two_setups_is_still_one():
    found = heights(levelled("Point,BS,IS,FS", "P1,,2.300,", "CP,1.2,,1.0", "P1 check,,2.504,", "CP,1.0,,1.2"))
    assert [name for name in found if name.startswith("P1")] == ["P1"] and 99.196 < found["P1"] < 99.2


def test_a_backsight_that_reads_differently_the_second_time_gets_a_warning():
    assert "0.020 m" in finding(levelled("Point,BS,IS,FS", "BM1,,1.520,", "P,,1,"), "level-namesakes").message
    assert "level-namesakes" not in codes(levelled("Point,BS,IS,FS", "BM1,,1.501,", "P,,1,"))
