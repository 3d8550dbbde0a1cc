"""Signs, packed degrees and units that an RTK table states outside its cells, or not at all."""

import io
import tomllib

import openpyxl
import pytest

from support import codes, compute_texts, finding, read_text

# 1° 16′ 58″ S, 36° 48′ 30″ E, and 10″ (307 m) south of it.
PACKED = "Name,Latitude,Longitude,Solution\nA,-1.165800,36.483000,Fixed\nB,-1.170800,36.483000,Fixed\n"


def test_degrees_that_could_be_packed_get_a_question_whose_answer_works():
    lines = finding(compute_texts({"rover.csv": PACKED, "job.toml": 'crs = "EPSG:32737"'}), "degrees-assumed").job_lines
    columns = tomllib.loads(lines)["files"]["rover.csv"]["columns"]
    file = read_text(PACKED, "rover.csv", columns=columns)
    assert file.sightings.wgs_latitude[0] == pytest.approx(-(1 + 16 / 60 + 58 / 3600), abs=1e-9)
    assert "degrees-assumed" not in codes(file)
    decimal = {key: meaning.replace("dd.mmss", "decimal") for key, meaning in columns.items()}
    file = read_text(PACKED, "rover.csv", columns=decimal)
    assert file.sightings.wgs_latitude[0] == -1.1658 and "degrees-assumed" not in codes(file)


@pytest.mark.parametrize(("length", "doubted"), [(307.1, True), (552.9, False)])
def test_grid_values_tell_decimal_degrees_from_packed(length, doubted):
    text = f"Name,Lat,Lon,N,E,Solution\nA,-1.1658,36.4830,{1000 + length},500,Fixed\nB,-1.1708,36.4830,1000,500,Fixed\n"
    assert ("degrees-assumed" in codes(read_text(text, "rover.csv"))) == doubted


def test_two_old_beacons_end_the_doubt():
    files = {"rover.csv": PACKED + "C,-1.1680,36.4831,Fixed\n", "control.csv": "name,N,E\nA,1552.87,500\nB,1000,500\n"}
    assert "degrees-assumed" not in codes(compute_texts(files))


@pytest.mark.parametrize(
    ("headings", "cells", "longitude"),
    [
        ("Latitude (S),Longitude (E)", "1.2878,36.79", 36.79),
        ("Latitude (°S),Longitude (°W)", "-1.2878,36.79", -36.79),
        ("Latitude,Longitude", "0117.268S,03647.400E", 36.79),
        ("Latitude,N/S,Longitude,E/W", "1.2878,S,36.79,E", 36.79),
        (",Latitude,,Longitude", "South,1.2878,West,36.79", -36.79),
    ],
)
def test_a_hemisphere_outside_the_cell(headings, cells, longitude):
    own = read_text(f"Name,{headings},Solution\nA,{cells},Fixed\n", "rover.csv").sightings
    assert (own.wgs_latitude[0], own.wgs_longitude[0]) == pytest.approx((-1.2878, longitude), abs=1e-10)


@pytest.mark.parametrize("heading", ["Code", "Remarks"])
def test_a_code_is_no_hemisphere(heading):
    own = read_text(f"Name,{heading},Lon,Lat,Solution\nA,W,36.79,-1.2878,Fixed\n", "rover.csv").sightings
    assert own.wgs_longitude[0] == 36.79


def test_a_minus_in_the_heading_of_a_northing():
    own = read_text("Name,Northing (-m),Easting (m),Solution\nA,1000.5,2000.5,Fixed\n", "rover.csv").sightings
    assert (own.rtk_north[0], own.rtk_east[0]) == (-1000.5, 2000.5)


def test_a_title_in_feet():
    text = "Units: International feet\nName,Northing,Easting,Solution\nA,1000.0,2000.0,Fixed\n"
    lines = finding(read_text(text, "rover.csv"), "feet-mentioned").job_lines
    file = read_text(text, "rover.csv", **tomllib.loads(lines)["files"]["rover.csv"])
    assert file.sightings.rtk_north[0] == pytest.approx(304.8) and "feet-mentioned" not in codes(file)


@pytest.mark.parametrize("headings", ["From To ΔX ΔY ΔZ", "From To ∆X ∆Y ∆Z", "Base Rover dX dY dZ"])
def test_baselines_in_a_workbook(headings):
    book, data = openpyxl.Workbook(), io.BytesIO()
    book.active.append(headings.split())
    book.active.append(["A", "B", 10.5, 20.5, -30.5])
    book.save(data)
    own = read_text(data.getvalue(), "baselines.xlsx").sightings
    assert (own.station[0], own.target[0], own.delta_x[0], own.delta_z[0]) == ("A", "B", 10.5, -30.5)
