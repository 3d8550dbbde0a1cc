"""What is written beside the figures of an RTK point table."""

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


@pytest.mark.parametrize(("column", "words"), [("Code", "POLE 0.25"), ("Tilt", "Invalid"), ("Remarks", "by the gate")])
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
