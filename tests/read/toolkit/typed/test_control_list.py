import math

import numpy as np
import pytest

from damage import check_survives_damage
from pima.model.field import FREE, HELD, Origin
from pima.model.findings import Refusal
from support import FIXTURES, codes, read_text

SAMPLE = (FIXTURES / "formats/control.csv").read_text()


def control(text, **job):
    return read_text(text, "control.csv", **job)


def place(file):
    return pytest.approx((file.points.north[0], file.points.east[0]), rel=1e-12)


def serious(file):
    return [finding.code for finding in file.findings if finding.severity != "note"]


def test_sample():
    file = control(SAMPLE)
    points = file.points
    assert (file.format, codes(file)) == ("Control list (CSV)", ["unit-assumed"])
    assert list(points.name) == ["KB1", "KB2", "BM7"] and set(points.origin) == {Origin.LIST}
    assert place(file) == (9857210.415, 251840.22)
    assert list(points.east_sd[:2]) == [HELD, 0.015]
    assert math.isnan(points.north[2]) and (points.height[2], points.height_sd[2]) == (1655.482, HELD)
    assert (points.description[1], points.mark_class[1], points.source(1)) == (
        "bolt, in rock",
        "third",
        "control.csv:3",
    )


@pytest.mark.parametrize(
    "text",
    [
        "Point,E,N\nA,686 431.52,−26 594.36",
        'No,Station,Northing (m),Easting (m)\n1,A,"-26,594.36","686,431.52"',
        "Beacon;Y (North);X (East)\nA;-26594,36;686.431,52",
        "Name,Coordinates,\n,N,E\nA,-26594.36,686431.52",
    ],
)
def test_ways_of_typing_a_point(text):
    file = read_text(text, "points.csv")
    assert list(file.points.name) == ["A"] and place(file) == (-26594.36, 686431.52) and not serious(file)


def test_x_and_y_are_never_guessed():
    text = "name,X,Y\nA,1,2"
    assert 'x_axis = "east"' in control(text).findings[0].job_lines and serious(control(text)) == ["setting-needed"]
    assert place(control(text, x_axis="east")) == (2, 1)
    negated = control("name,-X,Y\nA,1,2", x_axis="north")
    assert place(negated) == (-1, 2) and serious(negated) == ["negated"]


@pytest.mark.parametrize("text", ["A,1.5,2.5\n", "Job 7\nA,1.5,2.5,30,peg\n", "A;1,5;2,5;peg\n", "A\t1.5\t2.5\n"])
def test_list_with_no_header(text):
    assert "coordinate_order" in control(text).findings[0].job_lines
    assert place(control(text, coordinate_order="east-north")) == (2.5, 1.5)
    assert place(control(text, coordinate_order="north-east")) == (1.5, 2.5)


def test_units():
    text = "name,north,east\nA,1000,2000"
    assert serious(control(text, distance="foot")) == ["unit-assumed"]
    file = control(text, coordinates="foot", distance="metre")
    assert place(file) == (304.8, 609.6) and file.length_unit.name == "foot" and not file.findings
    file = control("name,north_ft,east_ft\nA,1000,2000", coordinates="clarke-foot")
    assert place(file) == (304.7972654, 609.5945308) and not file.findings


def test_own_output_is_a_control_list():
    file = read_text(
        "name,north,east,height,sd_north,sd_east,sd_height,ellipse_major,ellipse_minor,ellipse_bearing,role,"
        "description,unit\nA,1000,2000,,0.01,0.01,,0.01,0.01,45,new,,foot\nA,1,2,,,,,,,,new,,metre",
        "coordinates.csv",
    )
    assert list(file.points.north) == [304.8, 1] and list(file.points.north_sd) == [HELD, HELD]
    assert not serious(file) and "sd_north" in next(iter(file.unused))


def test_fix_column():
    fixes = ["NEH", "ne", "N", "H", "yes", "approximate", "datum"]
    points = control("name,north,east,height,fix\n" + "".join(f"P,1,2,3,{fix}\n" for fix in fixes)).points
    held = np.array([points.north_sd, points.east_sd, points.height_sd]).T == HELD
    assert held.tolist() == [[1, 1, 1], [1, 1, 0], [1, 0, 0], [0, 0, 1], [1, 1, 1], [0, 0, 0], [0, 0, 0]]
    assert list(points.plan_datum) == list(points.height_datum) == [False] * 6 + [True]


@pytest.mark.parametrize(
    ("first", "second", "expected"), [("Y", "N", [HELD, FREE]), ("yes", "", [HELD, FREE]), ("no", "", [FREE, HELD])]
)
def test_fix_as_yes_or_no(first, second, expected):
    file = control(f"name,north,east,fixed\nA,1,2,{first}\nB,3,4,{second}")
    assert list(file.points.north_sd) == expected and bool(serious(file)) == (not second)


def test_bench_marks_alone():
    assert list(read_text("BM,RL\nBM1,1650.25", "levels.csv").points.height) == [1650.25]


def test_a_list_may_follow_a_field_book():
    file = read_text("station,target,distance\nA,B,10\n\nname,north,east\nA,1,2")
    assert (file.format, len(file.sightings), len(file.points)) == ("Field book and control list (CSV)", 1, 1)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("name,north,east\nA,1,", "only one of"),
        ("name,north,east\n,1,2", "no name"),
        ("name,north\nA,1", "no east column"),
        ("name,nothing,eastng,height\nA,1,2,3", "means north"),
        ("north,east\n1,2", "no name column"),
        ("name,lat,long\nA,-1.2,36.8", "latitude"),
        ("name,north,east\nA,9.86E+06,2", "rounded"),
        ("name,north,east,fix\nA,1,2,maybe", "not known"),
        ("name,north,east,unit\nA,1,2,yard", "not known"),
        ("name,north,east,north_sd\nA,1,2,3", "north_sd_mm"),
        ("A,26594,36,686431,52", "decimal commas"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(Refusal, match=words):
        control(text)


def test_survives_damage():
    check_survives_damage(SAMPLE, control)


@pytest.mark.parametrize("heading", ["fix", "Class", "role"])
@pytest.mark.parametrize("word", ["theoretical", "Design"])
def test_theoretical_rows(heading, word):
    file = control(f"name,north_m,east_m,{heading}\nA,1,2,\nB,3,4,{word}")
    assert (list(file.points.origin), codes(file)) == ([Origin.LIST, Origin.THEORETICAL], [])
    assert list(file.points.north_sd) == list(file.points.east_sd) == [HELD, FREE]


def test_theoretical_rows_have_no_say_in_blank_fixes():
    file = control("name,north_m,east_m,fix,class,north_sd_mm\nA,1,2,,,\nB,3,4,yes,design,5")
    assert (list(file.points.north_sd), codes(file)) == ([HELD, FREE], [])


@pytest.mark.parametrize(
    ("name", "origin"), [("Theoretical.csv", Origin.THEORETICAL), ("theoretical/a.csv", Origin.LIST)]
)
def test_theoretical_by_file_name(name, origin):
    assert list(read_text("name,north,east\nA,1,2", name).points.origin) == [origin]


def test_protective_apostrophe_is_taken_off():
    file = control("name,north,east,description\n'=A1,1,2,'- old\n'-X,1,2,\n'+Y,1,2,\n'@Z,1,2,\n'A,1,2,\nB',1,2,")
    assert (list(file.points.name), file.points.description[0]) == (["=A1", "-X", "+Y", "@Z", "'A", "B'"], "- old")
