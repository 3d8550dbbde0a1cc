"""Placing data, the upload files, and the same job once the field files have come."""

import cmath
import math
import re
import runpy
import subprocess
import sys
import tomllib

import jsonschema
import numpy as np
import orjson
import pytest

import pima
from drawings import SITE, Drawing, beacons, complaints, control, row, scheme_files
from geodesy import Earth
from pima.model.angles import ARCSEC, signed
from pima.model.units import find_length_unit
from support import (
    FIXTURES,
    ROOT,
    codes,
    compute_texts,
    finding,
    fixture_texts,
    places,
    put,
    read_path,
    results_json,
    run_pima,
)
from writers import gsi

MAKER = runpy.run_path(str(FIXTURES / "make_forty_plots.py"))


@pytest.fixture(scope="module")
def forty():
    return pima.compute(FIXTURES / "forty-plots")


def test_forty_plots_pass_with_no_warning(forty):
    made, truth = MAKER["files"]()
    assert made["fieldbook.csv"] == fixture_texts("forty-plots")["fieldbook.csv"]
    assert (forty.status, {own.severity for own in forty.findings}) == ("passed", {"note"})
    assert max(abs(places(forty)[name] - place) for name, place in truth.items()) < 0.008
    parent, *parcels = forty.cadastre.parcels
    assert [own.name for own in parcels[:40]] == [f"Plot {number}" for number in range(1, 41)]
    assert sorted(own.width for own in parcels if own.kind == "road") == [9, 9, 12]
    assert [own.area for own in parcels[10:40]] == pytest.approx(([450 - 4.5**2 / 2] + [450] * 9) * 3, abs=0.6)
    assert parent.area == pytest.approx(
        138 * 162 + 600**2 * math.asin(81 / 600) - 81 * math.sqrt(600**2 - 81**2), abs=2
    )
    assert ([own.size for own in forty.cadastre.truncations], len(forty.cadastre.placings)) == ([4.5] * 4, 83)
    drawn = [MAKER["on_site"](end) for line in MAKER["lines"]() for end in line]
    assert max(min(abs(own.place - end) for own in forty.cadastre.theoreticals) for end in drawn) < 0.001


def test_its_results_fit_the_schema_and_its_archive_keeps_the_plots(forty, tmp_path):
    jsonschema.validate(
        results_json(forty, tmp_path), orjson.loads((ROOT / "schemas/results.schema.json").read_bytes())
    )
    pima.write(forty, tmp_path, formats="landxml,upload")
    again = pima.compute(tmp_path)
    assert again.status == "passed"
    assert [(own.name, own.kind, round(own.area)) for own in again.cadastre.parcels] == [
        (own.name, own.kind, round(own.area)) for own in forty.cadastre.parcels
    ]


def test_before_the_fieldwork_the_job_is_unchecked_and_gives_every_file(tmp_path):
    files = {name: text for name, text in fixture_texts("forty-plots").items() if name != "fieldbook.csv"}
    done = run_pima("run", put(tmp_path, files), "--formats", "html,json,csv,landxml,dxf,xlsx,upload")
    assert (done.returncode, done.stdout.split(":")[0]) == (0, "UNCHECKED")
    stored = orjson.loads((tmp_path / "pima-output/results.json").read_bytes())
    assert sum(own["role"] == "theoretical" and own["checked"] is False for own in stored["points"]) == 79
    assert {own["target"] for own in stored["placing_data"] if not own["reference"]} == {
        own["name"] for own in stored["theoreticals"]
    }
    assert "Ground distance" in (tmp_path / "pima-output/report.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("crs", "definition", "site", "unit"),
    [
        ("arc1960-utm-37s", "EPSG:21037", 9_850_000 + 170_000j, "metre"),
        ("arc1960-utm-36n", "EPSG:21096", 300_000 + 500_100j, "metre"),
        ("cassini-37", "+proj=cass +lat_0=0 +lon_0=37 +a=6378350.8704 +rf=294.26", -140_000 - 105_000j, "foot"),
    ],
)
def test_placing_data_against_geodesics(crs, definition, site, unit):
    earth, metres, height = Earth(definition), find_length_unit(unit).metres, 1900.0
    known = {"T": site, "RO": site - 3000 + 2000j}
    listed = "".join(f"{name},{z.real / metres},{z.imag / metres},{height / metres}\n" for name, z in known.items())
    polars = "".join(
        f'[[polar]]\nname = "P{k}"\nstart = "T"\nbearing = "{45 * k} 00 00"\ndistance = 800\n' for k in range(8)
    )
    job = f'crs = "{crs}"\n[units]\ncoordinates = "{unit}"\n[placing]\nstations = ["T"]\n{polars}'
    result = compute_texts({"job.toml": job, "control.csv": f"name,north,east,height\n{listed}"})
    reference, *rays = result.cadastre.placing_data
    assert (reference.target, len(rays), complaints(result)) == ("RO", 8, [])
    for k, ray in enumerate(rays):
        beacon = site + cmath.rect(800 * metres, k * math.pi / 4)
        chord = np.linalg.norm(earth.in_space(beacon, height)[0] - earth.in_space(site, height)[0])
        angle = math.radians(earth.line(site, beacon)["azi1"] - earth.line(site, known["RO"])["azi1"])
        assert ray.distance == pytest.approx(chord, abs=0.0001)
        assert abs(signed(ray.bearing - reference.bearing - angle)) < 0.02 * ARCSEC


def test_placing_on_a_grid_with_no_height_says_so():
    files = scheme_files(Drawing().plots(*row()))
    assert "placing-no-height" in codes(compute_texts(files | {"job.toml": f'crs = "EPSG:21037"\n{files["job.toml"]}'}))


KNOWN = {"M1": 0j, "M2": 30 + 60j, "T1": -20 + 25j, "T2": 55 + 33j, "T3": 12 - 30j}
BEACONS = {"B1": 30 + 0j, "B2": 30 + 20j, "B3": 30 + 40j, "B4": 20j, "B5": 40j, "B6": 60j}


def surveyed(truth=BEACONS, lines="", stations=("T1", "T2", "T3")):
    everything = KNOWN | truth
    rays = [(a, b, everything[b] - everything[a]) for a in stations for b in everything if a != b]
    book = "".join(f"{a},{b},{math.degrees(cmath.phase(ray)) % 360:.5f}°,{abs(ray):.3f}\n" for a, b, ray in rays)
    files = scheme_files(Drawing().plots(*row()), lines, KNOWN)
    files["job.toml"] = files["job.toml"].replace("[scheme]", 'distance = "metre"\n[scheme]')
    return files | {"book.csv": f"station,target,direction,distance\n{book}"}


def test_found_is_compared_with_theoretical_and_the_parcels_stand_on_what_was_found():
    result = compute_texts(surveyed(BEACONS | {"B2": 30 + 20.02j}))
    assert (result.status, round(result.cadastre.parcels[0].area, 1)) == ("passed", 600.3)
    result = compute_texts(surveyed(BEACONS | {"B2": 30 + 20.05j}))
    assert (result.status, finding(result, "placing").message[:14]) == ("failed", "B2 stands 0.05")
    result = compute_texts(surveyed(BEACONS | {"B2": BEACONS["B3"], "B3": BEACONS["B2"]}))
    assert "It stands where B3 should" in finding(result, "placing").message


def test_a_beacon_that_was_never_surveyed_does_not_pass(tmp_path):
    files = surveyed({name: place for name, place in BEACONS.items() if name != "B3"})
    result = compute_texts(files)
    assert (result.status, result.coordinates.role[result.coordinates.name == "B3"].tolist()) == (
        "unchecked",
        ["theoretical"],
    )
    pima.write(result, tmp_path, formats="landxml")
    assert pima.compute(tmp_path).status == "unchecked"
    accepted = compute_texts(files | {"job.toml": files["job.toml"] + finding(result, "placing-unchecked").job_lines})
    assert (accepted.status, "B3" in finding(accepted, "accepted").message) == ("passed", True)


def test_a_theoretical_does_not_check_a_single_shot():
    assert compute_texts(surveyed(stations=("T1",))).status == "unchecked"


def test_levels_alone_do_not_pass_a_scheme():
    files = surveyed() | {"control.csv": control(KNOWN).replace("east", "east,height").replace("0000\n", "0000,100\n")}
    files["book.csv"] = "station,target,height_difference\nT1,B1,1.0\nB1,T2,-1.0\nT3,B1,1.0\n"
    result = compute_texts(files)
    assert (result.status, places(result)["B1"]) == ("unchecked", SITE + 30)


def test_a_survey_that_reaches_no_control_is_not_held_on_the_theoreticals():
    files = surveyed(stations=("B1", "B6", "B3"))
    files["book.csv"] = "".join(line for line in files["book.csv"].splitlines(True) if line.split(",")[1] not in KNOWN)
    try:
        result = compute_texts(files)
    except pima.Refusal as refused:
        assert refused.findings[0].code == "too-little-control"
    else:
        assert result.status != "passed" and not abs(places(result)["B1"] - SITE) < 1000


NAMES = ("1", "a12", "LR209/1234-B17.a", "North-east corner of the farm", "007", "=1+1", "Ñ1", "Ñ2", "A 1")


@pytest.mark.parametrize("unit", ["metre", "foot", "us-survey-foot", "clarke-foot"])
@pytest.mark.parametrize("site", [9_999_000 + 833_000j, -512_345.678 - 98_765.432j, 0j])
def test_upload_files_read_back_to_the_millimetre(tmp_path, unit, site):
    metres = find_length_unit(unit).metres
    polars = "".join(
        f'[[polar]]\nname = "{name}"\nstart = "T1"\nbearing = "{40 * k} 00 00"\ndistance = 77.7777\n'
        for k, name in enumerate(NAMES)
    )
    listed = f"name,north,east,height\nT1,{site.real},{site.imag},-12.345\nT2,{site.real + 9},{site.imag},\n"
    result = compute_texts({"job.toml": f'[units]\ncoordinates = "{unit}"\n{polars}', "control.csv": listed})
    written = pima.write(result, tmp_path, formats="upload")
    aliases = tomllib.loads(finding(written, "upload-names").job_lines)["aliases"]
    assert sorted(aliases.values()) == sorted(NAMES[3:])
    wanted = {"T1": site, "T2": site + 9} | {
        name: site + cmath.rect(77.7777, math.radians(40 * k)) for k, name in enumerate(NAMES)
    }
    for path in written.files:
        points = read_path(path, **({"distance": unit, "coordinates": unit} if "-" in unit else {})).points
        found = {
            aliases.get(name, name): complex(n, e)
            for name, n, e in zip(points.name, points.north, points.east, strict=True)
        }
        assert found.keys() == wanted.keys()
        assert max(abs(found[name] - place * metres) for name, place in wanted.items()) < 0.00071
        assert points.height[0] == pytest.approx(-12.345 * metres, abs=0.0005) and np.isnan(points.height[1:]).all()


def test_upload_records_have_the_published_columns(tmp_path):
    files = scheme_files(
        Drawing().plots(*row()), '[placing]\ncolumns = ["name", "code", "east", "north"]\nheadings = false'
    )
    pima.write(compute_texts(files), tmp_path, formats="upload")
    lines = {own: (tmp_path / f"upload.{own}").read_bytes().decode().split("\r\n") for own in ("gsi", "sdr", "csv")}
    assert lines["gsi"][0].startswith("*110001+00000000000000M1 81..10+0000000250000000 82..10+0000009850000000 ")
    header, point = lines["sdr"][:2]
    assert (header[:9], len(header), header[41], header[44]) == ("00NMSDR33", 46, "1", "1")
    assert (point[:4], point[4:20].strip(), float(point[20:36]), float(point[36:52])) == (
        "08KI",
        "M1",
        9_850_000,
        250_000,
    )
    assert lines["csv"][0] == "M1,PIMA-OLD,250000.000,9850000.000"


@pytest.mark.parametrize("name", ["upload.gsi", "upload.sdr", "upload.csv", "for the leica.gsi", "control (2).csv"])
def test_an_upload_file_in_the_folder_is_neither_control_nor_observation(tmp_path, name):
    files = surveyed({name: place for name, place in BEACONS.items() if name != "B3"})
    pima.write(compute_texts(files), tmp_path, formats="upload")
    result = compute_texts(files | {name: (tmp_path / f"upload.{name[-3:]}").read_bytes()})
    assert (result.status, beacons(result)) == ("unchecked", BEACONS)
    assert (name in [own.name for own in result.job.files], finding(result, "not-used").source) == (False, name)


@pytest.mark.parametrize("with_codes", [True, False])
def test_uploaded_points_that_come_back_in_a_download_are_not_held(tmp_path, with_codes):
    """With no control list, a field file's keyed-in points are the control."""
    files, everything = surveyed(), KNOWN | BEACONS | {"B2": 30 + 20.2j}
    pima.write(compute_texts(files), tmp_path, formats="upload")
    uploaded = (tmp_path / "upload.gsi").read_text(encoding="ascii")
    uploaded = uploaded if with_codes else re.sub(r"71\S+ ", "", uploaded)
    setups = [
        {"station": a, "instrument_height": 1.5}
        | {
            "sightings": [
                {
                    "target": b,
                    "direction": cmath.phase(ray) % math.tau,
                    "zenith": math.pi / 2,
                    "slope_distance": abs(ray),
                    "target_height": 1.5,
                }
                for b in everything
                if (ray := everything[b] - everything[a])
            ]
        }
        for a in ("T1", "T2")
    ]
    theoretical = control(BEACONS)
    job = {"job.toml": '[units]\ncoordinates = "metre"', "theoretical.csv": theoretical}
    result = compute_texts(job | {"upload.gsi": uploaded + gsi.write(setups, {})})
    assert finding(result, "placing").message.startswith("B2 stands 0.200 m")
    assert set(result.coordinates.name[result.coordinates.role == "control"]) == set(KNOWN)


def test_a_job_with_no_scheme_loads_neither_shapely_nor_ezdxf():
    job = str(FIXTURES / "nairobi-subdivision")
    code = f"import sys, pima; pima.compute({job!r}); print({{'shapely', 'ezdxf'}} & set(sys.modules))"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout == "set()\n"
