from levels import BOOK, CONTROL
from pima.read.job.level_names import with_level_names
from support import read_text


def routes(**texts):
    files = [read_text(text, f"{name}.csv") for name, text in texts.items()]
    named = with_level_names(files, [])
    assert [len(file.sightings) for file in named] == [len(file.sightings) for file in files]
    return [list(zip(file.sightings.station, file.sightings.target, strict=True)) for file in named]


def test_counters_are_not_joined_across_files():
    assert routes(a=BOOK, b="Point,BS,FS\nBM1,1.0,\nCP1,2.9,2.0\nBM2,,0.7\n")[1] == [("BM1", "CP1~2"), ("CP1~2", "BM2")]


def test_a_line_opens_on_the_change_point_that_another_file_left():
    assert routes(a=BOOK, b="Point,BS,FS\nCP1,1.0,\nBM2,,0.4\n")[1] == [("CP1", "BM2")]


def test_a_numbered_bench_mark_is_one_mark():
    book = "Point,BS,FS\nBM1,1.0,\n7,1.0,0.5\nBM2,,0.3\nBM2,0.3,\n7,0.5,1.0\nBM1,,1.0\n"
    assert routes(a=book)[0][2] == ("BM2", "7~2")
    assert routes(a=book, control=f"{CONTROL}7,100.5\n")[0][2] == ("BM2", "7")
