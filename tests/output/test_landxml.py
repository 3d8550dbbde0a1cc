"""adjusted.xml as a program that knows only LandXML takes it, against constructed truth and real files."""

import cmath
import math
import random

import numpy as np
import pyproj
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree

import pima
import plain_landxml
import synthetic
from geodesy import geodesic_job
from pima.output import text_rows
from pima.resources import resource
from rover import CRS, ORIGIN, to_geocentric
from support import FIXTURES, SHARED, codes, compute_texts, places, shared, with_job_lines, worst_miss
from synthetic import as_csv

RW5_CONTROL = "name,north,east,height\nA,1000,1000,1700\nB,1200,1000,\n"
PROFILE = etree.XMLSchema(file=resource("schemas/pima-landxml.xsd"))
DEGREES = '[units]\nangle = "degree"\ndistance = "metre"\n'
TRUTH = {"A": 1000 + 1000j, "B": 1300 + 1100j, "P": 1090 + 1210j, "Q": 880 + 1300j, "R": 960 + 870j}
HEIGHTS = {"A": 1700.0, "B": 1710.0, "P": 1688.0, "Q": 1731.0, "R": 1702.5}


@pytest.fixture(scope="module")
def official():
    path = SHARED / "formats/LandXML-1.2.xsd"
    return etree.XMLSchema(file=path) if path.exists() else PROFILE


@pytest.fixture(scope="module")
def export(tmp_path_factory, official):
    """A result's file with no Features: as a tree, and as Pima's general reader computes it."""

    def exported(result, computed=True):
        folder = tmp_path_factory.mktemp("landxml")
        pima.write(result, folder, formats="landxml")
        for schema in (PROFILE, official):
            schema.assertValid(etree.parse(folder / "adjusted.xml"))
        plain = plain_landxml.without_features(folder / "adjusted.xml")
        return etree.fromstring(plain), computed and compute_texts({"plain.xml": plain})

    return exported


def heights(result):
    return dict(zip(result.coordinates.name, result.coordinates.height.tolist(), strict=True))


def sight(station, target, zero=0.0, hi=1.55, ht=1.8, offset=0j, up=0.0, right=False):
    """To a prism from which `offset` (along + i·right) and `up` lead to the point, on a flat earth."""
    line = TRUTH[target] - TRUTH[station]
    level = math.sqrt(abs(line) ** 2 - offset.imag**2) - offset.real
    rise = HEIGHTS[target] - up + ht - HEIGHTS[station] - hi
    zenith = math.degrees(math.atan2(level, rise))
    row = {"station": station, "target": target, "instrument_height": hi, "target_height": ht}
    row["direction"] = (math.degrees(cmath.phase(line / (level + offset))) - zero + 180 * right) % 360
    row |= {"zenith": 360 - zenith if right else zenith, "slope_distance": math.hypot(level, rise)}
    return row | ({"offset_along": offset.real, "offset_right": offset.imag, "offset_up": up} if offset or up else {})


def rw5(scale, *shots):
    """Shots due east from A, with B to the north."""
    opening = f"MO,AD0,UN1,SF{scale},EC0,EO0.0,AU0\nOC,OPA,N 1000,E 1000,EL1700,--\nLS,HI1.5,HR1.5\n"
    lines = (f"SS,OPA,FP{name},AR90.0000,ZE90.0000,SD{length},--\n" for name, length in shots)
    return f"{opening}BK,OPA,BPB,BS0.0000,BC0.0000\n{''.join(lines)}"


def without(row, *keys):
    return {key: value for key, value in row.items() if key not in keys}


def job(rows, lines="", known="AB"):
    control = [{"name": n, "north": TRUTH[n].real, "east": TRUTH[n].imag, "height": HEIGHTS[n]} for n in known]
    toml = f"{DEGREES}[reductions]\ncurvature = false\n{lines}"
    return compute_texts({"book.csv": as_csv(rows), "control.csv": as_csv(control), "job.toml": toml})


def assert_truth(exported, names, with_heights=True):
    """Both by the importer that shares nothing with Pima, and by Pima's general reader."""
    root, result = exported
    for found_places, found_heights in (plain_landxml.carried(root), (places(result), heights(result))):
        for name in names:
            assert abs(found_places[name] - TRUTH[name]) < 1e-4, name
            if with_heights:
                assert found_heights[name] == pytest.approx(HEIGHTS[name], abs=1e-4), name
            else:
                assert math.isnan(found_heights.get(name, math.nan))


@settings(max_examples=5, derandomize=True, deadline=None)
@given(st.integers(0, 10**6))
def test_offsets_prisms_faces_and_zeros_give_the_truth(export, seed):
    draw, rows = random.Random(seed), []
    for station, targets in (("A", "BPR"), ("P", "AQ")):
        hi, offset = draw.uniform(1.3, 1.7), complex(draw.uniform(-2, 2), draw.uniform(-2, 2))
        for number in (1, 2):
            zero = draw.uniform(0, 360)
            for target in targets:
                shift = {"offset": offset, "up": -0.7} if target in "QR" else {}
                row = sight(station, target, zero, hi, draw.choice([0.1, 2.15]), **shift, right=draw.random() < 0.5)
                prism = draw.choice([0, -30, 17.5])
                row["slope_distance"] -= prism / 1000
                rows.append(row | {"round": number, "prism_constant_mm": prism})
    assert_truth(export(job(rows)), "PQR")


def test_a_prism_constant_is_stated_and_is_in_the_distance(export):
    true = sight("A", "P")
    short = true | {"slope_distance": true["slope_distance"] + 0.03, "prism_constant_mm": -30}
    root, _ = export(job([sight("A", "B"), short]))
    (record,) = root.findall(".//{*}RawObservation[@targetSetupID]")
    assert float(record.get("slopeDistance")) == pytest.approx(true["slope_distance"], abs=1e-6)
    assert root.find(f".//{{*}}TargetSetup[@id='{record.get('targetSetupID')}']").get("prismConstant") == "-0.03"


def test_an_excluded_value_is_unused_and_the_rest_of_its_sighting_stands(export):
    rows = [sight("A", "B"), sight("A", "P") | {"slope_distance": 300.0}, sight("A", "Q") | {"direction": 5.0}]
    rows += [sight("B", "A"), sight("B", "P"), sight("B", "Q")]
    lines = '[[exclude]]\nsource = "book.csv:3"\nreason = "Car <mirror>"\n'
    lines += '[[exclude]]\nsource = "book.csv:4"\nkind = "direction"\nreason = "Wrong pole"'
    root, result = exported = export(job(rows, lines))
    assert_truth(exported, "PQ")
    assert not result.suspects
    unused = root.findall(".//{*}RawObservation[@unused='true']")
    assert [own.findtext("{*}FieldNote") for own in unused] == ["Car <mirror>", "Wrong pole"]
    assert "slopeDistance" not in unused[1].attrib
    reduced = root.findall(".//{*}ReducedObservation")
    assert sum("horizAngle" in own.attrib for own in reduced) == 4
    assert sum("horizDistance" in own.attrib for own in reduced) == 5


def test_angles_are_turned_from_their_own_backsights(export):
    def angle(back, at, ahead):
        row = sight(at, ahead, right=ahead == "Q")
        turned = math.degrees(cmath.phase((TRUTH[ahead] - TRUTH[at]) / (TRUTH[back] - TRUTH[at])))
        return without(row, "direction") | {"backsight": back, "angle": turned % 360}

    assert_truth(export(job([angle(*"BAP"), angle(*"PAR"), angle(*"APQ")])), "PQR")


def test_bearings_stay_bearings(export):
    def leg(start, end):
        line = TRUTH[end] - TRUTH[start]
        return {
            "station": start,
            "target": end,
            "bearing": math.degrees(cmath.phase(line)) % 360,
            "distance": abs(line),
        }

    _, result = exported = export(job([leg(*"AQ"), leg(*"QP"), leg(*"PB")]))
    assert_truth(exported, "PQ", with_heights=False)
    assert result.statistics[0].redundancy == 2


def test_a_held_bearing_to_a_reference_object_orients_the_work(export):
    bearing = math.degrees(cmath.phase(TRUTH["B"] - TRUTH["A"]))
    rows = [without(sight("A", "B", 77), "zenith", "slope_distance"), sight("A", "P", 77)]
    result = job(rows, f'[[fixed_bearing]]\nstation = "A"\ntarget = "B"\nbearing = {bearing:.9f}', known="A")
    _, again = exported = export(result)
    assert_truth(exported, "P")
    assert "orientation-assumed" not in codes(again)


def test_a_levelled_line_keeps_its_rise_whatever_the_target_height(export):
    levelled = without(sight("A", "P"), "zenith") | {"height_difference": HEIGHTS["P"] - HEIGHTS["A"]}
    assert_truth(export(job([sight("A", "B"), levelled])), "P")


def test_levels_alone_give_their_heights(export):
    book = "station,target,height_difference\nBM1,X,1.25\nX,Y,0\nY,BM2,-0.75\n"
    root, result = export(compute_texts({"levels.csv": book, "control.csv": "name,height\nBM1,1650\nBM2,1650.5\n"}))
    for found in (plain_landxml.carried(root)[1], heights(result)):
        assert [found["X"], found["Y"]] == pytest.approx([1651.25, 1651.25], abs=1e-6)
    assert result.statistics[0].redundancy == 1


def test_a_missing_height_gives_no_height_rather_than_a_wrong_one(export):
    rows = [without(sight("A", target), "instrument_height") for target in "BP"]
    assert_truth(export(job(rows)), "P", with_heights=False)


def test_an_instrument_height_that_changes_opens_a_setup(export):
    shots = "SS,OPA,FPP,AR90.0000,ZE90.0000,SD100,--\nLS,HI1.2,HR1.5\nSS,OPA,FPQ,AR270.0000,ZE90.0000,SD50,--\n"
    root, result = export(compute_texts({"a.rw5": rw5(1) + shots, "control.csv": RW5_CONTROL}))
    for found_places, found_heights in (plain_landxml.carried(root), (places(result), heights(result))):
        assert [found_places[name] for name in "PQ"] == pytest.approx([1000 + 1100j, 1000 + 950j], abs=1e-5)
        assert [found_heights[name] for name in "PQ"] == pytest.approx([1700, 1699.7], abs=1e-3)


def test_one_name_for_two_places_is_two_points(export):
    result = job([sight("A", "B"), sight("A", "P"), sight("A", "Q") | {"target": "P"}])
    root, again = export(result)
    for found in (plain_landxml.carried(root)[0], places(again)):
        assert abs(found["P"] - TRUTH["P"]) + abs(found["P~2"] - TRUTH["Q"]) < 1e-4


def test_a_face_that_was_not_booked_is_stated(export):
    rows = [sight("A", target, right=right) for target, right in zip("BPPB", (0, 0, 1, 1), strict=True)]
    rows = [
        without(row, "zenith", "slope_distance") | {"distance": abs(TRUTH[row["target"]] - TRUTH["A"])} for row in rows
    ]
    root, _ = export(job(rows))
    assert max(plain_landxml.misses(root)[0]) < 1e-4


def test_files_with_different_scale_factors_share_one_header(export):
    files = {"a.rw5": rw5(0.9996, ("P", 400), ("Q", 300)), "b.rw5": rw5(1.0004, ("R", 200))}
    root, result = export(compute_texts(files | {"control.csv": RW5_CONTROL}))
    for found in (plain_landxml.carried(root)[0], places(result)):
        assert [found[name].imag - 1000 for name in "PQR"] == pytest.approx([399.84, 299.88, 200.08], abs=1e-5)


@pytest.mark.parametrize(
    ("crs", "stated", "origin", "unit"),
    [
        ("EPSG:21037", "arc1960-utm-37s", 9_650_000 + 210_000j, "metre"),
        ("EPSG:2277", "EPSG:2277", 3_070_000 + 950_000j, "us-survey-foot"),
        ("+proj=cass +lon_0=37 +a=6378350.8704 +rf=294.26", "cassini-37", -140_000 - 90_000j, "foot"),
    ],
)
def test_a_grid_is_described_in_metres_and_gives_the_truth(export, crs, stated, origin, unit):
    metres = {"metre": 1.0, "foot": 0.3048, "us-survey-foot": 1200 / 3937}[unit]
    files, truth, _ = geodesic_job(crs, origin, 2000, metres)
    toml = f'crs = "{stated}"\n[units]\nangle = "degree"\ndistance = "{unit}"\ncoordinates = "{unit}"'
    root, result = export(compute_texts(files | {"job.toml": toml}))
    assert worst_miss(result, truth) < 5e-4
    # With one factor for all lines. On Cassini, 90 km from the meridian, the scale is 100 ppm greater to the north.
    assert max(plain_landxml.misses(root)[0]) < (0.15 if unit == "foot" else 0.05)
    system = root.find("{*}CoordinateSystem")
    assert system.get("epsgCode") == ("21037" if unit == "metre" else None)
    assert not any(word in " ".join(system.values()).lower() for word in ("foot", "feet", "ftus", '"2277"'))
    place = truth["T2"].imag, truth["T2"].real
    wanted = pyproj.Proj(crs, preserve_units=False)(*place, inverse=True)
    assert pyproj.Proj(system.get("ogcWktCode"))(*place, inverse=True) == pytest.approx(wanted, abs=1e-10)


def test_a_mean_height_travels_as_the_sea_level_factor(export):
    book = "station,target,direction,distance\nA,B,0,\nA,P,90,1000\n"
    control = "name,north,east\nA,9860000,500000\nB,9861000,500000\n"
    toml = f'crs = "arc1960-utm-37s"\n{DEGREES}[reductions]\nmean_height = 1700'
    root, result = export(compute_texts({"book.csv": book, "control.csv": control, "job.toml": toml}))
    for found in (plain_landxml.carried(root)[0], places(result)):
        assert found["P"].imag - 500_000 == pytest.approx(1000 * 0.9996 * 6_378_249 / (6_378_249 + 1700), abs=5e-4)


def test_baselines_are_vectors_and_give_the_truth(export):
    truth = {"A": ORIGIN, "B": ORIGIN + 9000 + 2000j, "P": ORIGIN + 4000 + 5000j}
    vectors = {name: to_geocentric(truth["P"], 2100.0) - to_geocentric(truth[name], 1650.0) for name in "AB"}
    rows = [
        {"From": n, "To": "P", **dict(zip(("dX", "dY", "dZ"), v.tolist(), strict=True))} for n, v in vectors.items()
    ]
    control = [{"name": n, "north": truth[n].real, "east": truth[n].imag, "height": 1650.0} for n in "AB"]
    first = compute_texts({"vectors.csv": as_csv(rows), "control.csv": as_csv(control), "job.toml": CRS})
    root, result = export(first)
    # The truth was made with another datum shift than Pima's, which is worth a part in a million.
    assert worst_miss(result, truth) < 0.01
    assert heights(result)["P"] == pytest.approx(2100, abs=0.01)
    assert root.find(".//{*}RawObservation") is None
    names = {setup.get("id"): setup.get("stationName") for setup in root.iter("{*}GPSSetup")}
    written = {
        names[own.get("setupID_A")]: [float(own.get(f"d{k}")) for k in "XYZ"] for own in root.iter("{*}GPSVector")
    }
    np.testing.assert_allclose([written[name] for name in "AB"], list(vectors.values()), atol=1e-6)


def test_rtk_positions_are_no_total_stations_records(export):
    result = pima.compute(FIXTURES / "rtk-subdivision")
    root, _ = export(result, computed=False)
    assert root.find(".//{*}RawObservation") is root.find(".//{*}InstrumentSetup") is None
    fixes, listed = root.findall(".//{*}GPSPosition"), plain_landxml.listed(root)
    to_grid = pyproj.Transformer.from_crs("EPSG:4326", result.job.grid.crs, always_xy=True)
    assert fixes
    for fix in fixes:
        east, north = to_grid.transform(float(fix.get("wgsLongitude")), float(fix.get("wgsLatitude")))
        # The published shift to Arc 1960 is good to some metres.
        assert abs(complex(north, east) - listed[fix.find("{*}TargetPoint").get("name")][0]) < 15


@pytest.mark.parametrize(
    "name",
    [
        "gsi/geoeasy_network.gsi",
        "fbk/pynadjust_sample.fbk",
        "jobxml/webnet_260215_trimmed.jxl",
        "m5/osgeolab_sample.m5",
        "nikon/osgeolab_nikon.raw",
        "sdr/taheoport_sokkia.sdr",
    ],
)
def test_a_real_file_gives_the_same_places_without_the_features(export, name):
    path = shared(f"field-files/{name}")
    result = pima.compute(path)
    root, again = export(result)
    sighted = set(result.job.sightings.target)
    assert worst_miss(again, {n: z for n, z in places(result).items() if cmath.isfinite(z) and n in sighted}) < 5e-4
    # What is left is the residuals of the field work.
    assert max(plain_landxml.misses(root)[0]) < 0.04


def test_the_file_is_the_same_in_small_chunks(tmp_path, monkeypatch):
    result = compute_texts(synthetic.grid(3).files())
    texts = []
    for size in (4000, 3):
        monkeypatch.setattr(text_rows, "_CHUNK", size)
        pima.write(result, tmp_path, formats="landxml")
        texts.append((tmp_path / "adjusted.xml").read_text(encoding="utf-8").splitlines()[2:])
    assert texts[0] == texts[1]


def in_both_faces(seed, index_error):
    files, truth, _ = geodesic_job("EPSG:21037", 9_650_000 + 210_000j, 2000)
    head, *lines = files["fieldbook.csv"].splitlines()
    draw, rows = random.Random(seed), []
    for line in lines:
        left = {
            k: v if k in ("station", "target") else float(v)
            for k, v in zip(head.split(","), line.split(","), strict=True)
            if v
        }
        right = left | {"direction": (left["direction"] + 180) % 360}
        if "zenith" in left:
            left["zenith"], right["zenith"] = left["zenith"] + index_error, 360 - left["zenith"] + index_error
        rows += [left | {"face": "L"}, right | {"face": "R"}]
    for row in rows if seed else ():
        for key, sd in (("direction", 3 / 3600), ("zenith", 5 / 3600), ("slope_distance", 0.003)):
            row |= {key: row[key] + draw.gauss(0, sd)} if key in row else {}
    return files | {"fieldbook.csv": as_csv(rows), "job.toml": 'crs = "EPSG:21037"\n[units]\nangle = "degree"'}, truth


@pytest.mark.parametrize(("seed", "method"), [(0, "bowditch"), (1, "bowditch"), (2, "crandall")])
def test_a_spatial_job_under_a_classical_rule_reads_back(seed, method, tmp_path):
    files, truth = in_both_faces(seed, index_error=50 / 3600)
    first = compute_texts(with_job_lines(files, f'[adjustment]\ndimensions = 3\nmethod = "{method}"'))
    pima.write(first, tmp_path, formats="landxml")
    assert worst_miss(pima.compute(tmp_path / "adjusted.xml"), places(first)) < 1e-5
    # With no noise, the mean of the faces is free of the index error.
    assert seed or worst_miss(first, truth) < 5e-4


def test_setups_on_one_station_stay_apart_in_the_archive(tmp_path):
    path = shared("field-files/starnet/traverse.dat")
    first = compute_texts({path.name: path.read_bytes(), "job.toml": '[units]\ndistance = "metre"'})
    pima.write(first, tmp_path, formats="landxml")
    assert first.status == pima.compute(tmp_path / "adjusted.xml").status == "passed"


@pytest.mark.parametrize(
    "path", sorted((FIXTURES / "office-format-1").rglob("adjusted.xml")), ids=lambda p: p.parent.name
)
def test_a_file_of_the_first_release_fits_the_profile_and_gives_its_own_points(path):
    tree = etree.parse(path)
    PROFILE.assertValid(tree)
    stored = {name: place for name, (place, _) in plain_landxml.listed(tree.getroot()).items()}
    assert worst_miss(pima.compute(path), stored) < 1e-5
