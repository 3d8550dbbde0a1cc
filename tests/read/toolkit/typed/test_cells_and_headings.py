"""Two coordinates in a cell, signs that are not in front, and lengths named for how they were measured."""

import math

import pytest

from pima.model.findings import Refusal
from support import codes, finding, read_text


def point(heading, cell, name="control.csv", **job):
    points = read_text(f'Point,{heading},Height\nK1,"{cell}",10.5\n', name, **job).points
    return points.north[0], points.east[0], points.height[0]


@pytest.mark.parametrize("name", ["control.csv", "beacons.csv"])
@pytest.mark.parametrize(
    ("heading", "cell"),
    [
        ('"Coordinates (N, E)"', "5000.25, -3000.75"),
        ('"Northing, Easting (m)"', "5,000.250,-3,000.750"),
        ("E/N", "-3000.75/5000.25"),
        ("Coordinates", "3000.75mW 5000.25mN"),
        ("Co-ordinates", "N 5000.25; E -3000.75"),
    ],
)
def test_both_coordinates_in_one_cell(heading, cell, name):
    assert point(heading, cell, name) == (5000.25, -3000.75, 10.5)


def test_their_order_is_asked_where_nothing_gives_it():
    file = read_text('Point,Coordinates\nK1,"(3000.75, 5000.25)"\n', "control.csv")
    assert "coordinate_order" in finding(file, "setting-needed").job_lines
    assert point("Coordinates", "(3000.75, 5000.25)", coordinate_order="east-north") == (5000.25, 3000.75, 10.5)


def test_a_book_below_such_a_list_keeps_its_columns():
    file = read_text("Point,N/E\nA,10.5/20.5\n\nStation,Hz deg,Hz min,Target,HD\nA,90,30,B,12.5\n", "job.csv")
    assert file.points.east[0] == 20.5 and file.sightings.direction[0] == pytest.approx(math.radians(90.5))


@pytest.mark.parametrize(("cell", "warned"), [("(5,000.250)", True), ("5000.25-", False)])
def test_a_sign_that_is_not_in_front(cell, warned):
    file = read_text(f'Point,North,East,Height (m.a.s.l)\nK1,"{cell}",20.5,1650.5\n', "control.csv")
    assert (file.points.north[0], file.points.height[0]) == (-5000.25, 1650.5)
    assert ("negated" in codes(file)) == warned


def test_a_depression_in_brackets():
    file = read_text("Station,Target,Hz,Elevation angle,SD\nA,B,0 00 00,(1 30 00),50.5\n", "book.csv")
    assert file.sightings.zenith[0] == pytest.approx(math.radians(91.5))


def test_brackets_beside_minus_signs_are_refused():
    with pytest.raises(Refusal, match="brackets"):
        read_text("Point,North,East\nK1,-10.5,20.5\nK2,(30.5),40.5\n", "control.csv")


@pytest.mark.parametrize(("heading", "taped"), [("Taped length", True), ("EDM distance", False), ("Plan dist", False)])
def test_named_lengths(heading, taped):
    own = read_text(f"Station,Target,Hz,{heading}\nA,B,0 00 00,50.5\n", "book.csv").sightings
    assert (own.distance[0], own.taped[0]) == (50.5, taped)


@pytest.mark.parametrize(("heading", "warned"), [("EDM distance", True), ("Inclined distance", False)])
def test_slope_lengths(heading, warned):
    file = read_text(f"Station,Target,Hz,VA,{heading}\nA,B,0 00 00,80 00 00,50.5\n", "book.csv")
    assert file.sightings.slope_distance[0] == 50.5 and ("distance-sloping" in codes(file)) == warned


def test_names_under_observed_are_targets():
    own = read_text("Occupied,Observed,Hz,HD\nA,B,0 00 00,50.5\n,C,90 00 00,20.5\n", "book.csv").sightings
    assert list(own.target) == ["B", "C"]


def test_a_second_zero_is_named_with_a_remedy_that_works():
    book = "Station,Target,Hz,HD\nA,B,0 00 00,\n,C,90 00 00,\n{},C,0 00 00,\n,D,10 00 00,20.5\n"
    assert finding(read_text(book.format(""), "book.csv"), "new-zero").source == "book.csv:4"
    file = read_text(book.format("A"), "book.csv")
    assert list(file.sightings.setup) == [1, 1, 2, 2] and "new-zero" not in codes(file)
