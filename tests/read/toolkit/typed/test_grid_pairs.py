import csv
import math

import pytest

from damage import check_survives_damage
from pima.model.findings import Refusal
from support import FIXTURES, codes, read_path, read_text, shared

SAMPLE = (FIXTURES / "formats/two-grids.csv").read_text()
CLARKE = 0.3047972654


def points(text, **job):
    return read_text(text, "points.csv", **job)


def values(file, row=0):
    found = file.pairs
    columns = (found.cassini_north, found.cassini_east, found.utm_north, found.utm_east)
    return pytest.approx([column[row] for column in columns], rel=1e-12, nan_ok=True)


def test_sample():
    file = points(SAMPLE)
    assert (file.format, codes(file), len(file.points)) == ("Cassini and UTM points (CSV)", [], 0)
    assert values(file) == [-465210.4 * 0.3048, -60125.7 * 0.3048, 9858012.35, 258940.12]
    assert values(file, 3) == [math.nan, math.nan, 9857100.25, 260015.47]
    found = file.pairs
    assert (found.sheet[2], found.description[2], found.source(2)) == ("148/2", "iron pin", "points.csv:4")


def test_sheet_corners_read_whole():
    path = shared("kenya/sheet_corners.csv")
    file, rows = read_path(path), list(csv.DictReader(path.read_text().splitlines()))
    assert (len(file.pairs), len(set(file.pairs.name)), codes(file)) == (len(rows), len(rows), [])
    assert (file.pairs.name[5], file.pairs.sheet[0]) == ("75_3/2 corner 2", "75_3/1")
    for at, row in enumerate(rows):
        feet = [float(row[f"cassini_{axis}_ft"]) * 0.3048 for axis in "NE"]
        assert values(file, at) == [*feet, float(row["utm_N_m"]), float(row["utm_E_m"])]


@pytest.mark.parametrize(
    "header",
    [
        "CASSINI_N_FT,CASSINI_E_FT,UTM_N,UTM_E",
        "Northing Cassini (feet),Easting Cassini,N (UTM),E (UTM)",
        "N (ft) Cassini,E (ft) Cassini,UTM northing m,UTM easting m",
        "Cassini (ft),,UTM,\nN,E,N,E",
        "cassini_n,cassini_e,utm_n,utm_e\nft,ft,m,m",
        "cassini_y_ft,cassini_x_ft,utm_y,utm_x",
    ],
)
def test_headings(header):
    file = points(f"{header}\n−465 210.4,- 60 125.7,9 858 012.35,258940.12", x_axis="east")
    assert values(file) == [-465210.4 * 0.3048, -60125.7 * 0.3048, 9858012.35, 258940.12]
    assert (file.pairs.name[0], codes(file)) == ("corner 1", [])


@pytest.mark.parametrize(
    ("ending", "job", "metres"),
    [
        ("", "foot", 0.3048),
        ("", "metre", 1),
        ("_ft", "clarke-foot", CLARKE),
        ("_ft", "metre", 0.3048),
        ("_m", "foot", 1),
    ],
)
def test_cassini_unit(ending, job, metres):
    file = points(f"name,cassini_n{ending},cassini_e{ending}\nA,-1000,2000", cassini=job, coordinates="sears-foot")
    assert values(file) == [-1000 * metres, 2000 * metres, math.nan, math.nan]
    assert file.pairs.cassini_unit[0] == metres


@pytest.mark.parametrize(("header", "key"), [("cassini_n,cassini_e", "cassini ="), ("utm_x,utm_y", "x_axis =")])
def test_asks(header, key):
    file = points(f"name,{header}\nA,250000,260000", coordinates="foot", distance="foot")
    assert [key in own.job_lines for own in file.findings if own.code == "setting-needed"] == [True]


def test_utm_alone_is_control_only_where_the_list_says_so():
    text = "name,UTM North,UTM East\nA,9858012.35,258940.12\n" * 2
    assert (len(points(text).pairs), codes(points(text))) == (2, ["points-to-convert"])
    assert len(read_text(text, "control.csv").points) == 2
    assert len(points("name,utm_n,utm_e,fix\nA,9858012.35,258940.12,yes").points) == 1


def test_swapped_utm_is_warned_of():
    assert "not-utm" in codes(points("name,utm_e,utm_n\nA,9858012.35,258940.12"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (SAMPLE.replace("-55871.3", ""), "only one of its two Cassini"),
        (SAMPLE.replace("260015.47", ""), "only one of its two UTM"),
        (SAMPLE.replace("utm_east", "utm_est"), "no utm_east column"),
        (SAMPLE.replace("east_ft", "east_m"), "more than one unit"),
    ],
)
def test_refused(text, words):
    with pytest.raises(Refusal) as refused:
        points(text)
    assert words in refused.value.findings[0].message


def test_survives_damage():
    check_survives_damage(SAMPLE, points)
