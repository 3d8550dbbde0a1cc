"""What is written beside the figures of an RTK point table."""

import math

import pyproj
import pytest

from pima.model.findings import Refusal
from support import codes, compute_texts, finding, read_text

TABLE = (
    "Point,Northing,Easting,{},Solution,HRMS,{}\nA,1000.0,2000.0,50.0,Fixed,0.01,\nB,1100.0,2000.0,51.0,Fixed,0.01,{}\n"
)


def read(height="Elevation", column="Remarks", words=""):
    return read_text(TABLE.format(height, column, words), "rover.csv")


def test_a_cancelled_visit_is_left_out():
    file = read(words="cancelled")
    assert list(file.sightings.target) == ["A"] and finding(file, "cancelled").source == "rover.csv:3"


@pytest.mark.parametrize(("column", "words"), [("Remarks", "pole raised by 0.5"), ("Code", "offset 0.5 m north")])
def test_a_remark_that_amends_a_value_is_quoted(column, words):
    assert words in finding(read(column=column, words=words), "not-understood").message


@pytest.mark.parametrize(("column", "words"), [("Code", "TREE 0.25"), ("Tilt", "Invalid"), ("Remarks", "by the gate")])
def test_descriptions_and_the_receivers_own_words_change_nothing(column, words):
    file = read(column=column, words=words)
    assert list(file.sightings.target) == ["A", "B"] and not {"not-understood", "doubtful-row"} & set(codes(file))


def test_heights_under_an_unknown_heading_are_not_lost_in_silence():
    assert "Cote" in finding(read("Cote"), "unknown-column").message


def test_orthometric_heights_are_read():
    assert list(read("Ortho Height").sightings.rtk_height) == [50, 51]


def test_packed_latitudes_are_told_the_heading_that_reads_them():
    rows = "A,-1.1700,36.4900,Fixed\n"
    files = {"control.csv": "name,north,east\nA,9858000,257000\n", "job.toml": 'crs = "arc1960-utm-37s"'}
    with pytest.raises(Refusal, match=r"Lat \(dd.mmss\)"):
        compute_texts(files | {"rover.csv": f"Point,Lat,Lon,Solution\n{rows}"})
    file = read_text(f"Point,Lat (dd.mmss),Lon (dd.mmss),Solution\n{rows}", "rover.csv")
    assert file.sightings.wgs_latitude[0] == pytest.approx(-1 - 17 / 60)


def test_a_column_of_offsets_is_not_passed_over():
    assert finding(read(column="Offset N", words="1.0"), "unknown-column").source == "rover.csv:3"
    assert "unknown-column" not in codes(read(column="Offset N", words="0.000"))


@pytest.mark.parametrize("column", ["Add", "dH", "Spigot", "Base offset", "Haut. canne"])
def test_nor_is_any_other_that_no_receiver_is_known_to_write(column):
    told = finding(read(column=column, words="0.25"), "unknown-column")
    assert column in told.message and told.source == "rover.csv:3"
    files = {"rover.csv": TABLE.format("Elevation", column, "0.25"), "job.toml": told.job_lines}
    assert "unknown-column" not in codes(compute_texts(files))


@pytest.mark.parametrize("column", ["Satellites", "GDOP", "Correction age", "Base elevation", "Tilt angle"])
def test_a_receivers_own_figures_are(column):
    assert "unknown-column" not in codes(read(column=column, words="12.5"))


@pytest.mark.parametrize(("height", "is_quoted"), [("Elevation (top of pole)", True), ("Elevation (m amsl)", False)])
def test_what_a_heading_adds_is_quoted_unless_it_is_usual(height, is_quoted):
    assert ("not-understood" in codes(read(height))) == is_quoted


def test_a_remark_in_unknown_words_is_quoted():
    assert "spike sank" in finding(read(words="spike sank"), "not-understood").message


@pytest.mark.parametrize(("title", "is_quoted"), [("Elevations are to the antenna", True), ("Karen, plot 12", False)])
def test_a_title_that_speaks_of_the_values_is_quoted(title, is_quoted):
    file = read_text(f"{title}\n{TABLE.format('Elevation', 'Code', '')}", "rover.csv")
    assert ("not-understood" in codes(file)) == is_quoted


def test_a_row_of_units_under_the_headings_is_read():
    heads, rows = TABLE.format("Elevation", "Code", "").split("\n", 1)
    file = read_text(f"{heads}\n,(ft),(ft),(ft),,cm,\n{rows}", "rover.csv")
    assert (file.sightings.rtk_north[0], file.sightings.rtk_height[0]) == pytest.approx((304.8, 15.24))
    assert "not-understood" not in codes(file)


def test_a_point_whose_name_starts_with_a_hash_is_not_lost_in_silence():
    text = TABLE.format("Elevation", "Code", "").replace("\nB,", "\n#2,")
    assert finding(read_text(text, "rover.csv"), "comment-row").source == "rover.csv:3"


def test_a_base_that_moves_a_little_on_the_grid_gets_a_warning():
    table = "Name,N,E,Solution,Base N,Base E\nA,10,20,Fixed,100.0,200\nB,30,40,Fixed,{},200\n"
    assert "1.20 m" in finding(read_text(table.format(101.2), "rover.csv"), "base-moved").message
    assert "base-moved" not in codes(read_text(table.format(350.0), "rover.csv"))


@pytest.mark.parametrize("slip", [0, 1.1])
def test_grid_values_are_compared_with_the_latitudes_and_longitudes(slip):
    to_degrees = pyproj.Transformer.from_crs("EPSG:32737", "EPSG:4326")
    rows = ["Name,N,E,Lat,Lon,Solution"]
    for n, (north, east) in enumerate([(0, 0), (900, 50), (100, 800), (950, 870), (400, 500), (300, 100)]):
        latitude, longitude = to_degrees.transform(258000 + east, 9858000 + north)
        rows.append(f"P{n},{9858000 + north + slip * (n == 4)},{258000 + east},{latitude:.9f},{longitude:.9f},Fixed")
    told = [own.source for own in read_text("\n".join(rows), "rover.csv").findings if own.code == "grid-differs"]
    assert told == ["rover.csv:6"] * bool(slip)


@pytest.mark.parametrize(("first", "second"), [("RL", "Height"), ("h", "H")])
def test_of_two_columns_of_heights_the_one_that_is_not_used_is_named(first, second):
    assert {f'"{first}"', f'"{second}"'} <= set(
        finding(read(first, second, "2.0"), "unknown-column").message.replace(".", "").split()
    )


def test_a_height_of_nought_far_below_the_rest_is_none():
    file = read_text("Name,N,E,Z,Solution\nA,1,2,1650,Fixed\nB,3,4,0,Fixed\n", "rover.csv")
    assert finding(file, "zero-height").source == "rover.csv:3" and math.isnan(file.sightings.rtk_height[1])


@pytest.mark.parametrize("column", ["Height unit", "Units"])
def test_a_column_of_units_is_named_unless_it_says_metres(column):
    assert column in finding(read(column=column, words="ft"), "unknown-column").message
    assert "unknown-column" not in codes(read(column=column, words="m"))


def test_a_row_of_dashes_and_a_row_of_totals_change_nothing():
    heads, rows = TABLE.format("Elevation", "Code", "").split("\n", 1)
    file = read_text(f"{heads}\n-,-,-,-,-,-,-\n{rows}Total,2100.0,4000.0,101.0,,0.02,\n", "rover.csv")
    assert list(file.sightings.rtk_north) == [1000, 1100]
