"""Names reused, stations moved, closing shots renamed, and what the job file can do about them."""

import cmath
import math

import pytest

import synthetic
from support import codes, compute_texts, finding, places, with_job_lines, worst_miss

SPOTS = {
    "A": 0j,
    "B": 300 + 0j,
    "C": 200 + 250j,
    "moved": 0.3 + 0.4j,
    "P": 80 + 60j,
    "Q": -40 + 120j,
    "far": 250 + 140j,
}


def book(*rows):
    """Each row is (station as booked, its true spot, target as booked, its true spot)."""
    lines = ["station,target,direction,distance"]
    for station, at, target, to in rows:
        length, bearing = cmath.polar(SPOTS[to] - SPOTS[at])
        lines.append(f"{station},{target},{math.degrees(bearing) % 360:.7f},{length:.5f}")
    control = "name,north,east\nA,0,0\nB,300,0\nC,200,250\n"
    return {"book.csv": "\n".join(lines), "control.csv": control, "job.toml": '[units]\nangle = "degree"'}


def true(station, target):
    return (station, station, target, target)


@pytest.mark.parametrize(
    "rows",
    [
        [true("A", "B"), true("A", "P"), true("A", "Q"), ("A", "A", "P", "far")],
        [true("A", "B"), true("A", "P"), true("A", "Q"), true("B", "A"), ("B", "B", "P", "far")],
    ],
    ids=["at one setup", "from two setups"],
)
def test_one_name_for_two_places_is_never_meaned(rows):
    files = book(*rows)
    result = compute_texts(files)
    assert worst_miss(result, {"P": SPOTS["P"], "P~2": SPOTS["far"], "Q": SPOTS["Q"]}) < 1e-4
    assert finding(result, "name-reused").source == f"book.csv:{len(rows) + 1}"
    mended = compute_texts(with_job_lines(files, finding(result, "name-reused").job_lines))
    assert (mended.status, places(mended)["P~2"]) == ("unchecked", pytest.approx(SPOTS["far"], abs=1e-4))


@pytest.mark.parametrize("between", [[], [true("B", "A"), true("B", "C")]], ids=["within a setup", "on coming back"])
def test_a_station_that_moved_with_no_record(between):
    later = [("A", "moved", target, target) for target in ("B", "C", "Q")]
    files = book(true("A", "B"), true("A", "C"), true("A", "P"), *between, *later)
    result = compute_texts(files)
    assert worst_miss(result, {"P": SPOTS["P"], "Q": SPOTS["Q"], "A~2": SPOTS["moved"]}) < 1e-4
    assert result.status == "failed"
    assert compute_texts(with_job_lines(files, finding(result, "station-moved").job_lines)).status != "failed"


def test_a_closing_shot_under_a_new_name_becomes_a_check_by_its_alias():
    survey = synthetic.traverse()
    survey.rows = [
        row | {"target": "CHK"} if row["target"] == "B" else row for row in survey.rows if row["station"] != "B"
    ]
    result = compute_texts(survey.files())
    assert finding(result, "same-place").job_lines == '[aliases]\n"CHK" = "B"'
    closed = compute_texts(with_job_lines(survey.files(), finding(result, "same-place").job_lines))
    assert (result.traverses[0].traverse.shape, closed.traverses[0].traverse.shape) == ("open", "link")


def test_the_job_file_corrects_a_setups_heights():
    rows = "A,B,0 0 0,,,1.5,\nA,P,90 0 0,90 0 0,10,1.5,1.3\nA,Q,80 0 0,90 0 0,10,1.5,1.3\n"
    files = {
        "book.csv": f"station,target,direction,zenith,slope_distance,instrument_height,target_height\n{rows}",
        "control.csv": "name,north,east,height\nA,0,0,100\nB,300,0,\n",
        "job.toml": "[[setup]]\nline = 4\ntarget_height = 2.0",
    }
    points = compute_texts(files).coordinates
    heights = dict(zip(points.name, points.height, strict=True))
    assert (heights["P"], heights["Q"]) == pytest.approx((100.2, 99.5), abs=1e-4)


def test_a_reference_object_with_a_known_bearing_orients_the_work():
    files = {"book.csv": "station,target,direction,distance\nA,RO,10 0 0,\nA,P,100 0 0,50\n"}
    files["control.csv"] = "name,north,east\nA,0,0\n"
    result = compute_texts(
        with_job_lines(files, '[[fixed_bearing]]\nstation = "A"\ntarget = "RO"\nbearing = "90 00 00"')
    )
    assert places(result)["P"] == pytest.approx(-50, abs=1e-5)
    assert cmath.isnan(places(result)["RO"])
    assert "undetermined" not in codes(result)


def test_stale_station_coordinates_are_reported_and_not_used():
    text = "MO,AD0,UN1,SF1.0,EC1,EO0.0,AU0\nOC,OPA,N 7.000,E 9.000,EL0.000\nLS,HI1.5,HR1.5\nBK,OPA,BPB,BS,BC0.0000\n"
    files = {"job.rw5": f"{text}SS,OPA,FPP,AR90.0000,ZE90.0000,SD50.000\n", "control.csv": book()["control.csv"]}
    result = compute_texts(files)
    assert places(result)["P"] == pytest.approx(50j, abs=1e-4)
    assert "A (11.40 m)" in finding(result, "stale-station").message
