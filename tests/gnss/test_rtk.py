"""RTK jobs against constructed truth."""

import runpy
import struct

import numpy as np
import pytest

import pima
import verdict_sweep
from cases import CASES, assert_case
from rover import CRS, GEOID, NEW, OLD, PARCEL, Rover, level
from support import FIXTURES, codes, compute_texts, edited, finding, fixture_texts, places, results_json, worst_miss
from synthetic import as_csv

EVERY = [*OLD, *NEW]


def unchecked(result):
    return set(result.coordinates.name[result.new_points & ~result.checked_points])


def heights(result):
    return dict(zip(result.coordinates.name, result.coordinates.height, strict=True))


def mended(files, advice):
    return compute_texts(files | {"job.toml": f"{files['job.toml']}\n{advice.job_lines}\n"})


def refused(files):
    with pytest.raises(pima.Refusal) as caught:
        compute_texts(files)
    return caught.value.findings[0]


@pytest.mark.parametrize(
    "folder", [*sorted(CASES.glob("gnss/rtk-*")), CASES / "gnss/starnet-gnss-vectors"], ids=lambda path: path.name
)
def test_case(folder):
    assert_case(folder)


@pytest.mark.parametrize("fit", ["similarity", "shift-and-swing"])
def test_faultless_positions_give_the_truth(fit):
    rover = Rover(noise=0, D=60 + 60j).twice().visit("D")
    result = compute_texts(rover.files(f'[gnss]\nfit = "{fit}"'))
    assert worst_miss(result, rover.truth) < 0.0005
    assert heights(result)["D"] == pytest.approx(level(rover.truth["D"]), abs=0.001)
    assert (result.verdict.plan, result.verdict.heights, unchecked(result)) == ("passed", "passed", {"D"})


def test_a_plane_may_be_turned_any_way_from_north():
    rover = Rover(noise=0).twice()
    files = rover.files() | {"job.toml": PARCEL}
    rover.truth = {name: 5000 + (z - rover.truth["B1"]) * np.exp(2.1j) for name, z in rover.truth.items()}
    result = compute_texts(files | {"control.csv": rover.control(heights=False)})
    assert result.status == "passed" and worst_miss(result, rover.truth) < 0.002


def test_a_lone_position_has_the_precision_that_it_would_have_in_the_network():
    lone = Rover(noise=0, D=900 + 700j).twice().visit("D")
    twin = Rover(noise=0, D=900 + 700j).twice().visit("D D", minutes=1)
    a, b = (compute_texts(own.files('[adjustment]\nprecision = "a-priori"')) for own in (lone, twin))
    assert (a.coordinates.role[-1], b.coordinates.role[-1]) == ("side-shot", "adjusted")
    assert a.coordinates.major[-1] == pytest.approx(b.coordinates.major[-1], rel=1e-4)
    assert a.coordinates.sd_height[-1] == pytest.approx(b.coordinates.sd_height[-1], rel=1e-4)
    assert "D" in finding(a, "outside-fit").message


@pytest.mark.parametrize(
    ("minutes", "job", "is_checked"), [(2, "", False), (12, "", True), (12, "[gnss]\nrevisit_minutes = 30", False)]
)
def test_only_a_later_visit_checks(minutes, job, is_checked):
    rover = Rover().visit([*OLD, "B1", "B2", "B3"] * 2).visit("B4 B4", minutes)
    assert unchecked(compute_texts(rover.files(job))) == (set() if is_checked else {"B4"})


def test_a_second_export_of_the_same_visits_checks_nothing_and_a_second_day_does():
    files = Rover().visit(EVERY).files()
    copy = files["rover.csv"].replace("2.134", "2.135")
    assert unchecked(compute_texts(files | {"copy.csv": copy})) == set(NEW)
    again = Rover(1).visit(EVERY).files()["rover.csv"].replace("03-09", "03-10")
    assert compute_texts(files | {"day2.csv": again}).status == "passed"


@pytest.mark.parametrize("old", [["RD1"], ["RD1", "RD3"]])
def test_two_old_beacons_do_not_check_the_fit(old):
    files = Rover().visit([*old, *NEW, *NEW]).files(old=old)
    result = compute_texts(files)
    assert result.status == "unchecked" and unchecked(result) == set(NEW)
    assert mended(files, finding(result, "datum-unchecked")).verdict.plan == "passed"


def test_a_repeat_under_a_new_number_is_matched():
    files = Rover().visit([*OLD, "B1", "B2", "B3"] * 2).visit("B4").visit("B4", 20, name="101").files()
    advice = finding(compute_texts(files), "same-place")
    assert '"101" = "B4"' in advice.job_lines and mended(files, advice).status == "passed"


def test_a_wrong_fix_is_named_and_can_be_left_out():
    rover = Rover().twice().visit("B2", 20, out=0.3 + 0.2j)
    result = compute_texts(rover.files())
    (suspect,) = result.suspects
    assert (result.status, suspect.source) == ("failed", "rover.csv:20")
    assert suspect.estimated_error == pytest.approx(0.36, abs=0.03)
    after = mended(rover.files(), suspect)
    assert after.status == "passed" and worst_miss(after, rover.truth) < 0.025


def test_of_two_visits_that_differ_neither_is_preferred():
    result = compute_texts(Rover().visit(EVERY).visit([*OLD, "B1", "B2", "B3"]).visit("B4", out=0.4j).files())
    assert result.status == "failed" and {own.source for own in result.suspects} == {"rover.csv:10", "rover.csv:19"}


def test_a_float_solution_alone_gives_an_unchecked_point():
    rover = Rover().visit([*OLD, "B1", "B2", "B3"] * 2).visit("B4 B4", 20, **{"Solution status": "FLOAT"})
    result = compute_texts(rover.files())
    assert unchecked(result) == {"B4"} and "B4 (float)" in finding(result, "not-fixed").message


def test_a_base_that_moved_between_days_is_named_and_can_be_fitted():
    rover = Rover().visit(EVERY).visit("RD1", 24 * 60, out=0.8 - 0.5j).visit(["RD3", *NEW], out=0.8 - 0.5j)
    result = compute_texts(rover.files())
    assert (result.status, result.suspects[0].kind, result.suspects[0].source) == ("failed", "base", "rover.csv:11")
    after = mended(rover.files(), result.suspects[0])
    assert after.status == "passed" and worst_miss(after, rover.truth) < 0.025


def test_a_day_that_is_tied_to_nothing_is_unchecked():
    rover = Rover().visit([*OLD, "B1", "B2"] * 2).visit("B3", 24 * 60, out=1).visit("B4 B3 B4", 20, out=1)
    result = compute_texts(rover.files())
    assert unchecked(result) == {"B3", "B4"} and "base" in finding(result, "points-unchecked").message


def test_an_antenna_height_that_nothing_shares_leaves_heights_unchecked():
    rover = Rover().visit([*OLD, "B1", "B2", "B3"] * 2).visit("B4 B4", 20, up=0.3, **{"Antenna height": 1.834})
    result = compute_texts(rover.files())
    assert (result.verdict.plan, result.verdict.heights) == ("passed", "unchecked")
    assert "antenna height" in finding(result, "points-unchecked").message


def test_a_missing_antenna_height_can_be_supplied():
    rover = Rover(noise=0, D=50j).twice().visit("D", up=2.0, **{"Antenna height": ""})
    result = compute_texts(rover.files())
    advice = finding(result, "antenna-height-missing")
    assert advice.source == "rover.csv:20" and np.isnan(heights(result)["D"])
    assert heights(mended(rover.files(), advice))["D"] == pytest.approx(level(rover.truth["D"]), abs=0.001)


@pytest.mark.parametrize("count", [1, -1])
def test_a_latitude_in_the_wrong_hemisphere_is_refused(count):
    files = Rover().twice().files()
    fault = refused(files | {"rover.csv": files["rover.csv"].replace(",-1.", ",1.", count)})
    assert (fault.code, fault.source) == ("wrong-hemisphere", "rover.csv:2")


def test_the_wrong_zone_is_not_taken_up_by_the_fit():
    assert refused(edited(Rover().twice().files(), "job.toml", "37s", "36s")).code == "outside-crs"


def test_feet_for_metres_is_not_taken_up_by_the_fit():
    files = Rover().twice().files(heights=False) | {"job.toml": f'{PARCEL}[units]\ncoordinates = "foot"'}
    result = compute_texts(files)
    assert result.status == "failed" and "rtk-scale" in codes(result)


def test_heights_say_what_they_are_above():
    rover = Rover(noise=0).twice()
    result = compute_texts(rover.files(heights=False))
    assert "NOT sea level" in finding(result, "ellipsoidal-heights").message
    assert heights(result)["B1"] == pytest.approx(level(rover.truth["B1"]) + GEOID, abs=0.001)
    grid = struct.pack(">4d2i", -2, 36, 1, 1, 2, 2) + struct.pack(">4f", *[GEOID] * 4)
    result = compute_texts(rover.files('[gnss]\ngeoid = "flat.gtx"', heights=False) | {"flat.gtx": grid})
    assert heights(result)["B1"] == pytest.approx(level(rover.truth["B1"]), abs=0.001)
    assert "ellipsoidal-heights" not in codes(result)
    assert refused(rover.files('[gnss]\ngeoid = "flat.gtx"') | {"flat.gtx": b"none"}).code == "bad-geoid"
    assert refused(rover.files('[gnss]\ngeoid = "flat.gtx"')).code == "no-such-file"


def test_a_file_may_be_on_another_grid():
    from pyproj import Transformer

    rover, utm = Rover(noise=0).twice(), Transformer.from_crs(4326, 32737, always_xy=True)
    rows = [
        {"Point": row["Name"], "E": east, "N": north, "Status": "Fixed", "HRMS": 0.01, "Time": row["Averaging start"]}
        for row in rover.rows
        for east, north in [utm.transform(float(row["Longitude"]), float(row["Latitude"]))]
    ]
    files = rover.files('[files."rover.csv"]\ncrs = "EPSG:32737"') | {"rover.csv": as_csv(rows, 4)}
    result = compute_texts(files)
    assert worst_miss(result, rover.truth) < 0.001 and abs(result.frame_fits[0].terms[0]) < 10
    alone = compute_texts({"rover.csv": files["rover.csv"], "job.toml": CRS})
    assert places(alone)["B1"] == pytest.approx(complex(rows[5]["N"], rows[5]["E"]), abs=1e-4)
    assert alone.status == "unchecked" and "controller's own" in finding(alone, "rtk-not-fitted").message


def test_rtk_a_traverse_and_tapes_come_within_their_ellipses():
    inside = []
    for seed in range(4):
        site = verdict_sweep.build("rtk with a traverse and tapes", seed)
        result = compute_texts(site.files(stated=True))
        assert result.verdict.plan == "passed" and len(result.traverses) == 1
        points = result.coordinates.take(result.new_points)
        misses = (points.places - [site.places[name] for name in points.name]) * np.exp(-1j * points.bearing)
        sizes = np.hypot(misses.real / points.major, misses.imag / points.minor)
        inside += (sizes < result.statistics[0].ellipse_multiplier).tolist()
    assert np.mean(inside) > 0.88


@pytest.mark.parametrize("shape", ["rtk from two bases", "rtk with a traverse and tapes", "rtk on three beacons"])
def test_the_archive_reads_back(shape, tmp_path):
    result = compute_texts(verdict_sweep.build(shape, 3).files())
    pima.write(result, tmp_path, formats="landxml,html,gama")
    new = {name: places(result)[name] for name in result.coordinates.name[result.new_points]}
    for name in ("adjusted.xml", "network.gkf"):
        back = compute_texts({name: (tmp_path / name).read_bytes()})
        assert worst_miss(back, new) < (1e-5 if name == "adjusted.xml" else 1e-3)
    back = compute_texts({"adjusted.xml": (tmp_path / "adjusted.xml").read_bytes()})
    assert (back.verdict, unchecked(back)) == (result.verdict, unchecked(result))
    assert heights(back) == pytest.approx(heights(result), abs=1e-5)


def test_the_example_passes_with_no_warning(tmp_path):
    maker, files = runpy.run_path(FIXTURES / "make_rtk_subdivision.py"), fixture_texts("rtk-subdivision")
    assert maker["files"]().items() <= files.items()
    result = compute_texts(files)
    assert (result.verdict.plan, result.verdict.heights) == ("passed", "passed")
    assert {own.severity for own in result.findings} == {"note"}
    # Five old beacons, less the four terms in plan and the three in height.
    assert [own.constraints for own in result.control_tests] == [6, 2]
    assert worst_miss(result, maker["rover"]().truth) < 0.03
    assert results_json(result, tmp_path)["rtk_fits"][0]["method"] == "similarity"


def test_two_wrong_fixes_and_a_disturbed_beacon_are_each_named():
    rover = Rover(2).twice().visit("B1", 20, out=0.5j).visit("B3", out=-0.3 + 0.3j)
    rover.truth["RD4"] += 0.4
    found = {(own.kind, own.station) for own in compute_texts(rover.files()).suspects}
    assert found == {("rtk_position", "B1"), ("rtk_position", "B3"), ("control", "RD4")}


@pytest.mark.parametrize(("tapes", "is_checked"), [(["B2"], False), (["B1", "B3"], True)])
def test_one_tape_does_not_check_a_visit_and_two_do(tapes, is_checked):
    rover = Rover().visit([*OLD, "B1", "B2", "B3"] * 2).visit("B4")
    book = [{"station": "B4", "target": to, "distance": abs(NEW[to] - NEW["B4"]) / 1.00015} for to in tapes]
    result = compute_texts(rover.files() | {"tapes.csv": as_csv(book)})
    assert unchecked(result) == (set() if is_checked else {"B4"})


def test_one_known_point_may_be_tied_by_total_station_alone():
    site = verdict_sweep.Site(1).place(True, A=0j).place(G=10 + 30j, H=40 - 10j, D=120 + 220j)
    files = site.visit("G H D G H D").occupy("G", "A H").files()
    moved = site.places["A"] + 50_000
    result = compute_texts(files | {"control.csv": f"name,north,east\nA,{moved.real},{moved.imag}\n"})
    assert worst_miss(result, {name: z + 50_000 for name, z in site.places.items()}) < 0.04
    assert result.status == "unchecked" and "orientation-assumed" not in codes(result)


@pytest.mark.parametrize("out", [0.4, 2.0])
def test_two_visits_that_disagree_are_not_blamed_on_the_control(out):
    first, *others = NEW
    result = compute_texts(Rover().visit(EVERY).visit([first], out=out).visit(others).files())
    assert result.control_tests[0].constraints == 2 * len(OLD) - 4
    assert "agree among themselves" not in finding(result, "variance-too-large").message
