import cmath
import json
import math
import re
import runpy
from dataclasses import replace

import ezdxf
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lxml import etree, html

import pima
import synthetic
from geodesy import geodesic_job
from pima.cadastre.checking import with_checks
from pima.model.cadastre import hectare_decimals
from support import (
    FIXTURES,
    codes,
    compute_texts,
    edited,
    finding,
    fixture_texts,
    places,
    put,
    results_json,
    shared,
    with_job_lines,
    worst_miss,
)

EXAMPLE = "nairobi-subdivision"
MAKER = runpy.run_path(FIXTURES / "make_nairobi_subdivision.py")
SQUARE = {"A": 0j, "B": 100 + 0j, "C": 100 + 100j, "D": 100j}
CASSINI_37 = "+proj=cass +lat_0=0 +lon_0=37 +a=6378350.8704 +rf=294.26"


@pytest.fixture(scope="module")
def example():
    return pima.compute(FIXTURES / EXAMPLE)


def parcel_job(spots, beacons, more=""):
    control = synthetic.as_csv([{"name": name, "north": z.real, "east": z.imag} for name, z in spots.items()])
    return {"control.csv": control, "job.toml": f'[[parcel]]\nname = "P"\nbeacons = {list(beacons)}\n{more}'}


def test_the_example_finds_its_constructed_truth(example):
    assert example.status == "passed"
    assert worst_miss(example, MAKER["truth"]()) < 0.008
    turn = 2 * math.asin(24 / 80)
    segment = 80**2 * (turn - math.sin(turn)) / 2
    areas = {parcel.name: parcel.area for parcel in example.cadastre.parcels}
    expected = {"L.R. 0000/1": 8640, "Plot A": 2160, "Plot B": 2160, "Plot C": 2160 + segment, "Plot D": 2160 - segment}
    assert areas == pytest.approx(expected, abs=1.5)
    assert example.cadastre.subdivisions[0].agrees
    assert max(abs(own.utm - MAKER["truth"]()[own.name]) for own in example.cadastre.converted) < 0.04


def test_areas_come_from_the_coordinates_as_tabulated():
    (parcel,) = compute_texts(parcel_job(SQUARE | {"B": 100.004 + 0j, "C": 100.004 + 100j}, "ABCDA")).cadastre.parcels
    assert (parcel.area, parcel.unrounded_area, parcel.perimeter) == pytest.approx((10_000, 10_000.4, 400))


@pytest.mark.parametrize("order", ["ABCD", "DCBA"])
@pytest.mark.parametrize(
    ("arc", "added"),
    [
        ('radius = 50, turn = "clockwise"', math.pi * 50**2 / 2),
        (f'radius = {50 * 2**0.5}, turn = "anticlockwise"', 2500 - math.pi * 5000 / 4),
        (f'radius = {50 * 2**0.5}, turn = "clockwise", major = true', 2500 + 3 * math.pi * 5000 / 4),
    ],
)
def test_arcs_add_or_take_their_segments(order, arc, added):
    result = compute_texts(parcel_job(SQUARE, order, f'arcs = [{{start = "B", end = "C", {arc}}}]'))
    assert result.cadastre.parcels[0].area == pytest.approx(10_000 + added, abs=1e-4)
    assert result.status != "failed"


@given(st.lists(st.floats(20, 500), min_size=3, max_size=20), st.floats(-1e6, 1e7))
def test_any_star_shaped_parcel_has_the_area_of_its_triangles(radii, offset):
    turn = math.tau / len(radii)
    spots = {f"B{k}": offset + cmath.rect(radius, k * turn) for k, radius in enumerate(radii)}
    (parcel,) = compute_texts(parcel_job(spots, spots)).cadastre.parcels
    expected = sum(a * b for a, b in zip(radii, radii[1:] + radii[:1], strict=True)) * math.sin(turn) / 2
    assert parcel.unrounded_area == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize(("hectares", "decimals"), [(0.05, 4), (1, 4), (1.01, 3), (10, 3), (999, 2), (1001, 1)])
def test_hectare_decimals(hectares, decimals):
    assert hectare_decimals(hectares * 10_000) == decimals


@pytest.mark.parametrize(
    ("beacons", "more", "words"),
    [
        ("ACBD", "", "line 1: The boundary of parcel P crosses itself: A–C meets B–D at N 50.00 m, E 50.00 m"),
        ("ABCX", "", 'names "X", which is not in the job'),
        ("AB", "", "fewer than three"),
        ("ABCBD", "", "crosses itself"),
        ("ABCD", 'arcs = [{start = "A", end = "B", radius = 10, turn = "clockwise"}]', "under half its chord"),
        (
            "ABCD",
            'arcs = [{start = "A", end = "B", radius = 60, turn = "anticlockwise", major = true}]',
            "crosses itself",
        ),
        ("ABCD", 'arcs = [{start = "A", end = "C", radius = 90, turn = "clockwise"}]', "no such side"),
        ("ABCD", 'parent = "Q"', 'parent "Q"'),
    ],
)
def test_a_bad_boundary_is_refused(beacons, more, words):
    with pytest.raises(pima.Refusal, match=re.escape(words)):
        compute_texts(parcel_job(SQUARE, beacons, more))


def test_parts_that_do_not_sum_to_their_parent_fail():
    result = compute_texts(edited(fixture_texts(EXAMPLE), "job.toml", '["M1", "A1", "A5", "A4"]', '["M1", "A1", "A5"]'))
    assert re.search(r"difference of -1,0[78]\d", finding(result, "subdivision-sum").message)
    assert result.status == "failed"


@pytest.mark.parametrize(
    ("name", "count", "share"), [("landdesktop_subdivision", 83, 1e-5), ("nsw_DP1178630", 4, 1e-3)]
)
def test_landxml_parcels_agree_with_their_stated_areas(name, count, share):
    result = pima.compute(shared(f"field-files/landxml/{name}.xml"))
    stated = [parcel for parcel in result.cadastre.parcels if parcel.stated_area]
    assert len(stated) == count
    assert max(abs(parcel.area / parcel.stated_area - 1) for parcel in stated) < share
    assert result.status != "failed"


def test_a_misplaced_beacon_fails_and_a_disturbed_old_one_is_warned_of():
    files = edited(fixture_texts(EXAMPLE), "theoretical.csv", "9846444.02", "9846444.07")
    north = re.search(r"M2,(-[\d.]+)", files["cassini.csv"])[1]
    result = compute_texts(edited(files, "cassini.csv", north, str(float(north) + 0.5)))
    assert finding(result, "placing").message.startswith("A1 stands 0.05")
    assert [own.message.split()[2] for own in result.findings if own.code == "datum-check"] == ["M1–M2", "M2–M3"]


def test_a_stated_plan_join_is_compared():
    lines = '[[plan_join]]\nstation = "M1"\ntarget = "M2"\nbearing = "12 00 00"\ndistance = 90.2'
    assert compute_texts(with_job_lines(fixture_texts(EXAMPLE), lines)).cadastre.datum_checks[-1].gap == pytest.approx(
        0.2, abs=0.01
    )


@pytest.mark.parametrize("rule", ["bowditch", "transit", "crandall"])
def test_every_output_follows_the_chosen_rule(rule, tmp_path):
    files = edited(fixture_texts(), "fieldbook.csv", "K8,K9", "K8,PEG,313 07 39,100,2\nK8,K9")
    result = compute_texts(with_job_lines(files, f'[adjustment]\nmethod = "{rule}"'))
    expected = json.loads((FIXTURES / "manual-traverse/expected.json").read_text())["traverses"][0]["methods"][rule]
    expected = {name: complex(*place) for name, place in expected.items()}
    expected["PEG"] = expected["K8"] + cmath.rect(30.481, math.radians(313.136))
    pima.write(result, tmp_path, formats="html,landxml,csv,dxf")
    assert worst_miss(result, expected) < 0.003
    assert worst_miss(pima.compute(tmp_path / "adjusted.xml"), places(result)) < 1e-5
    north = expected["K8"].real
    assert [p["north"] for p in results_json(result, tmp_path)["points"] if p["name"] == "K8"] == pytest.approx(
        [north], abs=2e-5
    )
    assert f"K8,{north:.3f}"[:-1] in (tmp_path / "coordinates.csv").read_text()
    assert min(abs(p.dxf.location.y - north) for p in ezdxf.readfile(tmp_path / "plan.dxf").query("POINT")) < 2e-5
    assert f"values from the {rule.title()} rule" in (tmp_path / "report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize("east", [100_000, -100_000])
def test_geodesic_observations_on_cassini_in_feet(east):
    files, truth, _ = geodesic_job(CASSINI_37, complex(-150_000, east), 1700, unit=0.3048)
    job = 'crs = "Cassini 37"\n[units]\nangle = "degree"\ndistance = "foot"\ncoordinates = "foot"'
    result = compute_texts(files | {"job.toml": job})
    assert worst_miss(result, truth) < 0.0002
    assert "checking-sheet" not in codes(result)
    with pytest.raises(pima.Refusal, match="feet or in metres"):
        compute_texts(files | {"job.toml": job.replace('coordinates = "foot"', "")})


@pytest.mark.parametrize(
    ("name", "definition", "origin"),
    [
        ("Arc 1960 / UTM zone 36S", "EPSG:21036", 9_900_000 + 750_000j),
        (
            "war-belt-h",
            "+proj=tmerc +lon_0=37.5 +k=0.9995 +x_0=400000 +y_0=4500000 +ellps=clrk80",
            4_360_000 + 250_000j,
        ),
        ("Belt J", "+proj=tmerc +lon_0=42.5 +k=0.9995 +x_0=400000 +y_0=4500000 +ellps=clrk80", 4_400_000 + 180_000j),
    ],
)
def test_kenyan_grids_by_name(name, definition, origin):
    files, truth, _ = geodesic_job(definition, origin, 1500)
    assert worst_miss(compute_texts(files | {"job.toml": f'crs = "{name}"\n[units]\nangle = "degree"'}), truth) < 0.001


def pairs_job(bad=0.0, method="similarity", old="OLD,1000,500,,"):
    corners = [0j, 5000 + 0j, 5000 + 5000j, 5000j, 2000 + 2600j]
    utm = [9_850_000 + 240_000j + z * cmath.rect(1.0004, 0.001) + bad * (k == 2) for k, z in enumerate(corners)]
    rows = [f"C{k},{z.real},{z.imag},{u.real},{u.imag}" for k, (z, u) in enumerate(zip(corners, utm, strict=True))]
    text = "\n".join(["name,cassini_north_m,cassini_east_m,utm_north,utm_east", *rows, old])
    return {"sheet.csv": text, "job.toml": f'[transformation]\nmethod = "{method}"'}


@pytest.mark.parametrize("method", ["similarity", "conformal"])
def test_cassini_to_utm_and_back(method):
    result = compute_texts(pairs_job(method=method))
    (fit,), (old,) = result.cadastre.fits, result.cadastre.converted
    assert old.utm == pytest.approx(9_850_000 + 240_000j + (1000 + 500j) * cmath.rect(1.0004, 0.001), abs=0.001)
    assert fit.to_cassini(fit.to_utm(np.array([123 + 4567j]))) == pytest.approx([123 + 4567j], abs=1e-6)
    assert "outside-fit" not in codes(result)


def test_a_bad_common_point_is_named_and_extrapolation_warned_of():
    assert "C2 is the bad point" in finding(compute_texts(pairs_job(bad=3)), "fit-residual").message
    assert "FAR" in finding(compute_texts(pairs_job(old="FAR,6000,500,,")), "outside-fit").message
    in_feet = with_job_lines(pairs_job(bad=3), '[units]\ncoordinates = "foot"')
    assert "1.64 ft is allowed" in finding(compute_texts(in_feet), "fit-residual").message  # half a metre


def test_cassini_is_never_converted_without_common_points():
    with pytest.raises(pima.Refusal, match="reprojection"):
        compute_texts({"old.csv": "name,cassini_north_ft,cassini_east_ft\nM1,-500000,-100000\n"})


@pytest.mark.parametrize(("method", "median"), [("similarity", 0.07), ("conformal", 0.02)])
def test_real_sheet_corners(method, median, tmp_path):
    files = {
        "corners.csv": shared("kenya/sheet_corners.csv").read_bytes(),
        "job.toml": f'[transformation]\nmethod = "{method}"',
    }
    result = compute_texts(files)
    assert len(result.cadastre.fits) == 72
    assert np.median([fit.worst for fit in result.cadastre.fits]) == pytest.approx(median, abs=0.005)
    flagged = [re.search(r"sheet (\S+)", own.message)[1] for own in result.findings if own.code == "fit-residual"]
    assert flagged == ["88_2/10", "88_2/15"]
    pima.write(result, tmp_path, formats="html,json")


def test_a_taped_line_is_corrected():
    book = "station,target,bearing,slope_distance,height_difference,tape_temperature,tension,spans\n"
    book += "A,P,0 0 0,60,3,30,100,2\n"
    tape = "[tape]\ntrue_length = 30.006\nstandard_temperature = 20\nstandard_tension_n = 50\nmass_kg_per_m = 0.02"
    files = {"book.csv": book, "control.csv": "name,north,east\nA,0,0\n", "job.toml": tape}
    with pytest.raises(pima.Refusal, match="section_mm2"):
        compute_texts(files)
    # Standardisation +12.0, temperature +6.9, tension +6.0 and sag −8.6 mm.
    expected = math.sqrt((60 + 0.0120 + 0.0069 + 0.0060 - 0.0086) ** 2 - 9)
    assert places(compute_texts(with_job_lines(files, "section_mm2 = 2.5")))["P"].real == pytest.approx(
        expected, abs=1e-4
    )


def nudged(table, column, row, amount):
    return table.with_values(np.array([row]), **{column: getattr(table, column)[row] + amount})


def spoilt_results(result):
    own, point = result.survey.observations, list(result.coordinates.name).index("T2")
    distance, direction = (int(np.flatnonzero(own.kind == kind)[4]) for kind in (4, 0))
    moved = nudged(result.coordinates, "east", point, 0.002)
    first, *parcels = result.cadastre.parcels
    return {
        "Final coordinates": replace(result, coordinates=moved),
        "Adjusted lengths and heights": replace(result, coordinates=moved, least_squares=moved),
        "The least-squares minimum": replace(result, residuals=nudged(result.residuals, "residual", distance, 0.002)),
        "Grid distances": replace(
            result, survey=replace(result.survey, observations=nudged(own, "value", distance, 0.005))
        ),
        "Slope reductions": replace(
            result,
            job=replace(
                result.job, sightings=nudged(result.job.sightings, "slope_distance", own.sighting[distance], 0.1)
            ),
        ),
        "Plane directions (t−T)": replace(
            result, survey=replace(result.survey, observations=nudged(own, "value", direction, 5e-6))
        ),
        "Areas": replace(
            result, cadastre=replace(result.cadastre, parcels=(replace(first, area=first.area + 0.1), *parcels))
        ),
    }


def test_the_checking_sheet_catches_a_spoilt_result(example, tmp_path):
    assert all(check.passes for check in example.checks)
    for title, spoilt in spoilt_results(example).items():
        checked = with_checks(spoilt)
        assert title in [check.title for check in checked.checks if not check.passes]
        assert checked.status == "failed"
    assert results_json(spoilt, tmp_path)["status"] == "failed"


def test_the_drawing_passes_its_audit_and_holds_the_parcels(example, tmp_path):
    pima.write(example, tmp_path, formats="dxf")
    drawing = ezdxf.readfile(tmp_path / "plan.dxf")
    audit = drawing.audit()
    assert (audit.errors, audit.fixes) == ([], [])
    assert 1 not in [abs(layer.color) for layer in drawing.layers]
    for outline, parcel in zip(drawing.query("LWPOLYLINE[layer=='BOUNDARIES']"), example.cadastre.parcels, strict=True):
        corners = [
            corner - next(iter(outline.vertices_in_wcs()))
            for corner in ezdxf.path.make_path(outline).flattening(0.0005)
        ]
        assert abs(ezdxf.math.area(corners)) == pytest.approx(parcel.area, abs=0.1)


def test_names_stay_text_in_the_drawing(tmp_path):
    spots = dict(zip(["50%%d", "a^J", "C", "D"], SQUARE.values(), strict=True))
    pima.write(compute_texts(parcel_job(spots, spots)), tmp_path, formats="dxf")
    assert {"50%%%%%%d", "a^ J"} <= {text.dxf.text for text in ezdxf.readfile(tmp_path / "plan.dxf").query("TEXT")}


def test_imagery_files_state_their_accuracy(example, tmp_path):
    import pyproj

    pima.write(example, tmp_path, formats="geojson,kml")
    plan = json.loads((tmp_path / "plan.geojson").read_bytes())
    # EPSG's published shift for Kenya, applied here by hand.
    by_hand = pyproj.Transformer.from_crs(
        "+proj=utm +zone=37 +south +ellps=clrk80 +towgs84=-157,-2,-299", 4326, always_xy=True
    )
    (found,) = [own["geometry"]["coordinates"] for own in plan["features"] if own["properties"]["name"] == "TR1"]
    assert found == pytest.approx(by_hand.transform(243_370, 9_846_305), abs=1e-6)
    assert plan["datum_shift_accuracy_m"] == 6
    assert "about 6 m" in etree.parse(tmp_path / "plan.kml").xpath("string(//*[local-name()='description'])")
    assert codes(pima.write(compute_texts(parcel_job(SQUARE, "ABCD")), tmp_path / "local", formats="kml")) == [
        "no-imagery"
    ]


def test_the_archive_holds_parcels_and_monuments(example, tmp_path):
    pima.write(example, tmp_path, formats="landxml")
    tree = etree.parse(tmp_path / "adjusted.xml")
    assert (len(tree.findall(".//{*}Parcel")), len(tree.findall(".//{*}Monument"))) == (5, 14)
    areas = [parcel.area for parcel in example.cadastre.parcels]
    assert [parcel.area for parcel in pima.compute(tmp_path).cadastre.parcels] == areas
    as_any_landxml = (tmp_path / "adjusted.xml").read_text(encoding="utf-8").replace('code="pima"', 'code="other"')
    drawn = re.sub("<Survey>.*</Survey>", "", as_any_landxml, flags=re.DOTALL)
    assert [parcel.area for parcel in compute_texts({"plan.xml": drawn}).cadastre.parcels] == pytest.approx(
        areas, abs=0.001
    )
    etree.XMLSchema(file=shared("formats/LandXML-1.2.xsd")).assertValid(tree)


def test_the_report_lists_old_marks_first(example, tmp_path):
    pima.write(example, tmp_path, formats="html")
    page = html.fromstring((tmp_path / "report.html").read_text(encoding="utf-8"))
    listed = [row[0].text for row in page.xpath("//section[@id='coordinates']//tbody/tr")]
    assert listed.index("HX1") < listed.index("TR1") < listed.index("M1") < listed.index("A1") < listed.index("T1")
    assert {link[1:] for link in page.xpath("//@href")} <= set(page.xpath("//@id"))


def test_a_firms_templates_go_over_ours(tmp_path):
    put(
        put(tmp_path, fixture_texts()) / "templates",
        {"letterhead.html": "<p>Our firm: {{ title }}</p>", "firm.css": "h1 { }"},
    )
    pima.write(pima.compute(tmp_path), tmp_path / "out", formats="html")
    assert "Our firm: Donga" in (tmp_path / "out/report.html").read_text(encoding="utf-8")
    put(tmp_path / "templates", {"letterhead.html": "\n{% if %}"})
    with pytest.raises(pima.Refusal, match=r"letterhead\.html line 2"):
        pima.write(pima.compute(tmp_path), tmp_path / "out", formats="html")
