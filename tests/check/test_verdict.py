"""What passes, what is unchecked and what fails, on jobs with constructed truth."""

import cmath
import csv
import json
import math

import ezdxf
import numpy as np
import pytest

import pima
import sites
import synthetic
import verdict_sweep
from sites import Precision, Site
from support import codes, compute_texts, finding, fixture_texts, places, results_json, with_job_lines, worst_miss


def checked(result):
    return set(result.coordinates.name[result.checked_points])


def unchecked(result):
    return set(result.coordinates.name[result.new_points & ~result.checked_points])


def row_of(site, station, target):
    return next(row for row in site.rows if (row["station"], row["target"]) == (station, target))


@pytest.mark.parametrize(
    ("shape", "status", "not_checked"),
    [
        (sites.link, "passed", ""),
        (sites.junction, "passed", ""),
        (sites.hanging, "unchecked", "T1 T2 T3"),
        (sites.link_with_a_spur, "unchecked", "S1 S2"),
        (sites.beacons_fixed_twice, "passed", ""),
        (sites.free_station, "passed", "D1 D2"),
        (sites.resection, "passed", ""),
        (sites.resection_near_the_danger_circle, "unchecked", "P"),
        (sites.intersections, "unchecked", "Q"),
        (sites.vectors_and_a_spur, "passed", "G3"),
        (sites.levels, "passed", "L3"),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
@pytest.mark.parametrize("on_grid", [False, True])
def test_the_shape_decides_which_points_are_checked(shape, status, not_checked, on_grid):
    result = compute_texts(shape(Site(on_grid=on_grid)).files())
    assert (result.status, unchecked(result)) == (status, set(not_checked.split()))


def test_a_beacon_is_signed_for_though_the_stations_are_checked():
    site = sites.beacons_partly_taped(Site())
    result = compute_texts(site.files())
    assert (result.status, "B4" in unchecked(result), checked(result) >= {"T1", "T2", "T3"}) == (
        "unchecked",
        True,
        True,
    )
    assert compute_texts(site.tape("B3 B4 B1 B3").tape("B2 B4").files()).status == "passed"


def test_repeats_of_one_ray_check_nothing():
    site = sites.link(Site()).place(B1=30 + 400j)
    site.beacons = ["B1", "T1", "T3"]
    site.occupy("T2", "B1", "T1").occupy("A", "", "RA T1").occupy("T2", "B1", "T3")
    assert unchecked(compute_texts(site.files())) == {"B1"}


def test_an_untested_datum_passes_on_a_plane_but_not_on_a_grid():
    plane, grid = (sites.loop(Site(on_grid=on_grid)).files() for on_grid in (False, True))
    assert compute_texts(plane).plan_evidence.loose_datum == ("position", "scale", "orientation")
    result = compute_texts(grid)
    assert (compute_texts(plane).status, result.status, checked(result)) == ("passed", "unchecked", set())
    accepted = compute_texts(with_job_lines(grid, '[[accept]]\ndatum = true\nreason = "Tied in last year"'))
    assert checked(accepted) == set()
    assert (accepted.status, "Tied in last year" in finding(accepted, "accepted").message) == ("passed", True)


def test_an_accepted_point_lets_the_job_pass_and_stays_unchecked(tmp_path):
    files = with_job_lines(
        sites.link_with_a_spur(Site()).files(), '[[accept]]\npoints = ["S1"]\nreason = "A peg <only>"'
    )
    result = compute_texts(files)
    assert (result.status, unchecked(result)) == ("passed", {"S1", "S2"})
    pima.write(result, tmp_path, formats="html,landxml")
    assert "A peg &lt;only&gt;" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert pima.compute(tmp_path / "adjusted.xml").status == "passed"
    with pytest.raises(pima.Refusal, match="S9"):
        compute_texts(files | {"job.toml": files["job.toml"].replace("S1", "S9")})


def test_plan_and_heights_are_judged_apart():
    site = sites.link(Site(with_heights=True, on_grid=True))
    row_of(site, "T1", "T2")["target_height"] = 0.8
    result = compute_texts(site.files())
    assert (result.status, result.verdict.plan, result.verdict.heights) == ("failed", "passed", "failed")
    flat = compute_texts(with_job_lines(site.files(), "[adjustment]\nheights = false\ndimensions = 3"))
    assert (flat.status, flat.verdict.heights, np.isnan(flat.coordinates.height).all()) == ("passed", None, True)
    # The heights still reduce the lengths to sea level, which is 0.2 m over this traverse.
    assert worst_miss(flat, site.places) < 0.02


@pytest.mark.parametrize("standard", ["standard =", "#"])
def test_the_manuals_traverse_passes_with_no_precisions_stated(standard):
    files = fixture_texts()
    stated = compute_texts(files)
    files["job.toml"] = files["job.toml"].partition("[instrument]")[0].replace("standard =", standard)
    result = compute_texts(files)
    assert (result.status, result.suspects) == ("passed", ())
    assert np.abs(result.coordinates.places - stated.coordinates.places).max() < stated.coordinates.major.max()
    restated = compute_texts(with_job_lines(files, finding(result, "precision-estimated").job_lines))
    assert (restated.status, "precision-estimated" in codes(restated)) == ("passed", False)


def test_precisions_are_estimated_for_each_family():
    survey = synthetic.grid(8)
    for row in survey.rows:
        row["distance"] += survey.rng.normal(0, 0.012)
    files = survey.files()
    result = compute_texts(files | {"job.toml": files["job.toml"].partition("[instrument]")[0]})
    own = result.survey.observations
    assert result.status == "passed"
    assert np.median(own.sd[own.kind == 4]) == pytest.approx(0.012, rel=0.15)
    assert np.median(own.sd[own.kind == 0]) < 6 * synthetic.ARCSEC


def test_a_misfit_far_beyond_stated_precisions_fails():
    site = sites.beacons_fixed_twice(Site(precision=Precision(4, 4, 4)))
    assert compute_texts(site.files()).status != "failed"
    assert compute_texts(with_job_lines(site.files(), Precision().stated())).status == "failed"


@pytest.mark.parametrize(("seconds", "status"), [(16, "passed"), (400, "failed")])
def test_a_blunder_fails_a_network_only_where_it_moves_a_point(seconds, status):
    survey = synthetic.grid(12)
    survey.rows[400]["direction"] += seconds / 3600
    result = compute_texts(survey.files())
    assert (result.status, result.suspects[0].source) == (status, "fieldbook.csv:402")


def test_a_misfit_that_may_be_a_blunder_leaves_its_points_unchecked():
    site = sites.link(Site(2, with_heights=True))
    site.control[1]["east"] += 0.3
    result = compute_texts(site.files())
    assert result.status != "passed"
    assert result.status == "failed" or "T1" in unchecked(result)


@pytest.mark.parametrize("dimensions", [2, 3])
def test_a_wrong_instrument_height_is_explained_and_its_remedy_mends_the_job(dimensions):
    site = sites.link(Site(with_heights=True))
    true = row_of(site, "T2", "T3")["instrument_height"]
    for row in site.rows:
        row |= {"instrument_height": true + 0.4} if row["station"] == "T2" and "zenith" in row else {}
    files = with_job_lines(site.files(stated=True), f"[adjustment]\ndimensions = {dimensions}")
    first = compute_texts(files).suspects[0]
    assert (first.slip, first.station, first.estimated_error) == (
        "instrument-height",
        "T2",
        pytest.approx(0.4, abs=0.03),
    )
    assert compute_texts(with_job_lines(files, first.job_lines)).status == "passed"


def test_a_far_backsight_is_named_and_must_be_tested():
    site = sites.loop(Site())
    site.control[0]["north"] += 49_000
    result = compute_texts(site.files())
    assert (result.status, result.findings[0].code) == ("unchecked", "far-backsight")


@pytest.mark.parametrize("stand_in", [0, -9999, 99999])
def test_a_placeholder_among_real_heights_is_not_held(stand_in):
    site = sites.link(Site(with_heights=True, on_grid=True))
    site.control[2]["height"] = stand_in
    result = compute_texts(site.files())
    assert (result.status, "placeholder-height" in codes(result)) == ("passed", True)
    assert dict(zip(result.coordinates.name, result.coordinates.height, strict=True))["B"] == pytest.approx(
        site.heights["B"], abs=0.03
    )


@pytest.mark.parametrize(
    ("change", "words"), [(lambda z: 1j * z.conjugate(), "swapped"), (lambda z: z / 0.3048, "feet")]
)
@pytest.mark.parametrize("shape", [sites.junction, sites.free_station])
def test_a_fault_of_the_whole_control_list_is_the_first_suspect(shape, change, words):
    site = shape(Site(4))
    del site.units["coordinates"]
    for row in site.control:
        place = change(complex(row["north"], row["east"]))
        row |= {"north": place.real, "east": place.imag}
    result = compute_texts(site.files())
    assert (result.status, result.suspects[0].source, words in result.suspects[0].explanation) == (
        "failed",
        "control.csv",
        True,
    )


def test_the_users_results_in_the_control_list_prove_nothing():
    site = sites.hanging(Site())
    row_of(site, "T1", "T2")["distance"] += 9
    row_of(site, "T2", "T1")["distance"] += 9
    worked = compute_texts(site.files()).coordinates
    site.control += [
        {"name": n, "north": z.real, "east": z.imag}
        for n, z in zip(worked.name, worked.places, strict=True)
        if n[0] == "T"
    ]
    result = compute_texts(site.files())
    assert (result.status, "own-results" in codes(result)) == ("unchecked", True)


def test_a_list_of_the_users_own_beacons_proves_nothing():
    site = sites.beacons_partly_taped(Site())
    site.rows = [row for row in site.rows if "direction" in row]
    row_of(site, "T2", "B3")["distance"] += 9
    worked = places(compute_texts(site.files()))
    rows = [{"name": name, "north": worked[name].real, "east": worked[name].imag} for name in site.beacons]
    result = compute_texts(site.files() | {"beacons.csv": synthetic.as_csv(rows, 3)})
    assert (result.status, finding(result, "own-results").source) == ("unchecked", "beacons.csv")


@pytest.mark.parametrize(("shape", "point"), [(sites.levels, "L3"), (sites.vectors_and_a_spur, "G3")])
def test_a_row_booked_twice_checks_nothing(shape, point):
    site = shape(Site())
    site.rows.append(site.rows[-1])
    assert unchecked(compute_texts(site.files())) == {point}


def test_the_one_distance_that_shows_a_wrong_unit_is_not_blamed_first():
    site = sites.loop(Site()).occupy("A", "R", "T1")
    del site.units["coordinates"]
    for row in site.control:
        row |= {axis: row[axis] / 0.3048 for axis in ("north", "east")}
    assert 'coordinates = "foot"' in compute_texts(site.files()).suspects[0].job_lines


def test_a_leg_that_is_wrong_both_ways_is_named():
    site = sites.hanging(Site()).occupy("T3", "B T2").occupy("B", "T3", "RB")
    for row in (row for row in site.rows if {row["station"], row["target"]} == {"T1", "T2"}):
        row["distance"] += 2000
    named = {(own.kind, own.station, own.target) for own in compute_texts(site.files()).suspects}
    assert ("distance", "T1", "T2") in named
    assert "control" not in {kind for kind, _, _ in named}


def test_a_beacon_that_is_undetermined_or_only_listed_is_named():
    site = sites.beacons_fixed_twice(Site()).place(True, OLD=100 + 460j).place(X1=500j, X2=560j)
    site.beacons[2:3] = ["OLD"]
    assert "OLD" in finding(compute_texts(site.files()), "beacon-adopted").message
    site.occupy("X1", "X2").beacons[2:3] = ["X2"]
    result = compute_texts(site.files())
    assert (result.status, result.cadastre.parcels, "B1" in checked(result)) == ("unchecked", (), True)


def test_a_worked_sheet_beside_the_field_book_is_only_compared():
    site = sites.hanging(Site())
    lines = {(a, b): site.places[b] - site.places[a] for a, b in (("A", "T1"), ("T1", "T2"), ("T2", "T3"))}
    rows = [
        {
            "from": a,
            "to": b,
            "bearing": math.degrees(cmath.phase(z)) % 360,
            "distance": abs(z),
            "dN": z.real,
            "dE": z.imag,
        }
        for (a, b), z in lines.items()
    ]
    rows[1]["bearing"] += 1
    result = compute_texts(site.files() | {"sheet.csv": synthetic.as_csv(rows)})
    assert (result.status, checked(result)) == ("unchecked", set())
    assert finding(result, "worked-differs").source == "sheet.csv:3"


def test_an_untied_setup_in_a_typed_book_does_not_stop_the_rest():
    site = sites.link(Site()).place(X1=500j, X2=560j).occupy("X1", "X2")
    result = compute_texts(site.files())
    assert (result.status, checked(result)) == ("unchecked", {"T1", "T2", "T3"})
    assert "X1 and X2" in finding(result, "undetermined").message


def test_every_misspelt_name_is_listed_in_one_run():
    site = sites.link(Site())
    row_of(site, "T1", "T2")["target"] = "t2"
    row_of(site, "B", "T3")["target"] = "T 3"
    row_of(site, "B", "RB")["target"] = "R.B"
    with pytest.raises(pima.Refusal) as refused:
        compute_texts(site.files())
    assert len(refused.value.findings) == 3
    assert compute_texts(with_job_lines(site.files(), refused.value.findings[-1].job_lines)).status == "passed"


def test_a_leading_zero_is_a_misspelling_even_on_the_only_tie():
    files = {name: text.replace("A,", "1,") for name, text in sites.loop(Site()).files().items()}
    files["control.csv"] = files["control.csv"].replace("\n1,", "\n01,")
    with pytest.raises(pima.Refusal) as refused:
        compute_texts(files)
    assert compute_texts(with_job_lines(files, refused.value.findings[0].job_lines)).status == "passed"


@pytest.mark.parametrize("seed", range(4))
def test_whatever_is_rigid_with_its_control_is_computed(seed):
    """No station sees three known points, and no two see the same one, so no construction starts."""
    site = Site(seed, Precision(0, 0, 0)).place(True, A=0j, B=300 + 250j, C=350 + 900j, D=-100 + 1300j, E=-700 + 500j)
    site.place(P=-200 + 200j, Q=-150 + 600j, R=-300 + 950j)
    site.occupy("P", "Q", "A B").occupy("Q", "R", "P C").occupy("R", "", "Q D E")
    assert worst_miss(compute_texts(site.files()), site.places) < 1e-3


def test_every_output_tells_the_status_and_the_unchecked_points(tmp_path):
    result = compute_texts(sites.link_with_a_spur(Site(on_grid=True)).files())
    pima.write(result, tmp_path, formats="html,landxml,csv,dxf,gama,geojson,kml")

    def text(name):
        return (tmp_path / name).read_text(encoding="utf-8")

    wanted = {"S1", "S2"}
    rows = list(csv.DictReader(text("coordinates.csv").splitlines()))
    assert ({row["status"] for row in rows}, {row["name"] for row in rows if row["checked"] == "no"}) == (
        {"unchecked"},
        wanted,
    )
    results = results_json(result, tmp_path)
    assert results["verdict"] == {"plan": "unchecked", "heights": None}
    assert {point["name"] for point in results["points"] if point["checked"] is False} == wanted
    features = [own["properties"] for own in json.loads(text("plan.geojson"))["features"]]
    assert {own["name"] for own in features if own["checked"] is False} == wanted
    drawing = ezdxf.readfile(tmp_path / "plan.dxf").modelspace()
    assert len(drawing.query('CIRCLE[layer=="UNCHECKED"]')) == text("plan.kml").count(">Unchecked<") == 2
    assert drawing.query('TEXT[layer=="VERDICT"]')[0].dxf.text.startswith("UNCHECKED")
    assert "Unchecked: S1 and S2" in text("network.gkf")
    assert "Square: unchecked point" in text("report.html")
    again = pima.compute(tmp_path / "adjusted.xml")
    assert (again.status, unchecked(again)) == ("unchecked", wanted)


@pytest.mark.parametrize("fault", ["placing", "rough", "far backsight", "feet"])
def test_an_archive_read_back_keeps_its_verdict(fault, tmp_path):
    site = sites.beacons_fixed_twice(Site(precision=Precision(4, 4, 4) if fault == "rough" else Precision()))
    files = site.files()
    if fault == "placing":
        place = site.places["B1"] + 0.2
        files["theoretical.csv"] = f"name,north,east\nB1,{place.real},{place.imag}\n"
    elif fault == "feet":
        files["job.toml"] = files["job.toml"].replace('coordinates = "metre"', 'coordinates = "foot"')
    elif fault == "far backsight":
        site = sites.loop(Site())
        site.control[0]["north"] += 49_000
        files = site.files()
    result = compute_texts(files)
    pima.write(result, tmp_path, formats="landxml")
    status = {"placing": "failed", "rough": "passed", "far backsight": "unchecked", "feet": "failed"}[fault]
    assert (result.status, pima.compute(tmp_path / "adjusted.xml").status) == (status, status)


def test_a_large_job_finds_its_unchecked_points_without_a_solve_for_each():
    survey = synthetic.grid(24)
    spurs = {f"S{k}": survey.truth[f"P{k}"] + 40 + 30j for k in range(30, 500)}
    survey.truth |= spurs
    for name in spurs:
        survey.occupy(f"P{name[1:]}", [f"P{int(name[1:]) + 1}", name])
        survey.occupy(name, [f"P{name[1:]}"])
    assert unchecked(compute_texts(survey.files())) == set(spurs)


@pytest.mark.parametrize("shape", verdict_sweep.SHAPES)
def test_no_checked_point_is_wrong_unless_the_job_fails(shape):
    rng = np.random.default_rng(list(verdict_sweep.SHAPES).index(shape))
    seed = int(rng.integers(4))
    count = len(list(verdict_sweep.spoilings(verdict_sweep.build(shape, seed))))
    for number in rng.choice(count, 3, replace=False):
        assert verdict_sweep.spoil(shape, seed, number)[2] < verdict_sweep.WRONG
    assert "failed" not in [verdict_sweep.sound(shape, seed, stated) for stated in (True, False)]


def test_a_remedy_prefers_a_station_to_the_nearer_end_of_a_tape():
    site = Site(beacons=["B1", "B2", "B3", "B4"]).place(True, 0, RA=-900 - 500j, A=0j, B=20 + 420j, RB=1100 + 1200j)
    site.place(scatter=0, T1=80 + 150j, T2=-20 + 170j, B1=20 + 190j, B2=60 + 190j, B3=60 + 230j, B4=20 + 230j)
    site.walk("A T1 T2 B", "RA", "RB", detail={"T2": "B1 B2 B3 B4"}).tape("B1 B2 B3")
    assert "B4 from T1" in finding(compute_texts(site.files()), "points-unchecked").remedy


def test_tapes_do_not_join_heights_into_one_run():
    site = sites.beacons_partly_taped(Site(with_heights=True))
    (told,) = (
        own for own in compute_texts(site.files()).findings if (own.code, own.part) == ("points-unchecked", "heights")
    )
    assert all(f"evel {name} from" in told.remedy for name in site.beacons)
