"""Point tables whose heights are the antenna's, or whose solutions are numbered."""

import pytest

from support import codes, finding, read_text

MARKS, POLES, GEOID = (50.0, 51.0, 53.0), (2.0, 2.5, 2.0), -16.0


def read(headings, cells):
    rows = [f"P{k},{1000 + 50 * k},2000,0.01,{cells(k, MARKS[k], POLES[k])}\n" for k in range(3)]
    return read_text(f"Point,Northing,Easting,HRMS,{headings}\n" + "".join(rows), "rover.csv")


def marks(file, column):
    return list(getattr(file.sightings, column) - file.sightings.target_height)


@pytest.mark.parametrize("heading", ["Height (APC)", "Elevation (phase centre)", "H (at antenna)"])
def test_a_heading_says_that_the_pole_is_still_on(heading):
    file = read(f"{heading},Antenna height", lambda k, mark, pole: f"{mark + pole},{pole}")
    assert marks(file, "rtk_height") == pytest.approx(MARKS)


def test_with_no_pole_to_take_off_there_is_a_warning():
    file = read("Height (APC)", lambda k, mark, pole: mark + pole)
    assert "Antenna height" in finding(file, "antenna-heights").remedy


@pytest.mark.parametrize(("on_elevation", "on_altitude"), [(0, 0), (0, 1), (1, 0)])
def test_the_column_that_steps_with_the_pole_is_the_antennas(on_elevation, on_altitude):
    file = read(
        "Elevation,Altitude,Antenna height",
        lambda k, mark, pole: f"{mark + on_elevation * pole},{mark + GEOID + on_altitude * pole},{pole}",
    )
    assert marks(file, "rtk_height") == pytest.approx(MARKS)
    assert marks(file, "ellipsoidal_height") == pytest.approx([mark + GEOID for mark in MARKS])
    assert ("antenna-heights" in codes(file)) == bool(on_elevation or on_altitude)


def test_numbered_solutions_are_asked_about_and_the_remedy_works():
    assert finding(read("Status", lambda k, *_: "454"[k]), "unknown-column").source == "rover.csv:3"
    assert list(read("Solution", lambda k, *_: "454"[k]).sightings.solution) == ["fixed", "float", "fixed"]
    assert "unknown-column" not in codes(read("Status,Z", lambda k, mark, pole: f"4,{mark}"))
