"""plan.dxf, as ezdxf reads it."""

import math
import runpy

import ezdxf
import pytest
from lxml import etree

import pima
import synthetic
from pima.output.dxf.entities import HIDDEN_LAYERS, LAYERS
from pima.resources import resource
from support import FIXTURES, ROOT, compute_texts

BOOK = "station,target,direction,distance,height_difference\nA,B,0,,\nA,P,90,100,{}\nA,Q,180,50,\n"
CONTROL = "name,north,east,height\nA,{0},{1},1700\nB,{2},{1},\n"
DEGREES = '[units]\nangle = "degree"\n'


def drawing(result, folder):
    pima.write(result, folder, formats="dxf")
    document = ezdxf.readfile(folder / "plan.dxf")
    audit = document.audit()
    assert (audit.errors, audit.fixes) == ([], [])
    lines = (folder / "plan.dxf").read_text(encoding="utf-8").split("\n")
    pairs = list(zip(lines[::2], lines[1::2], strict=False))
    seed, *handles = (int(value, 16) for code, value in pairs if code.strip() in ("5", "105"))
    assert len(set(handles)) == len(handles)
    assert max(handles) < seed
    assert all(math.isfinite(float(value)) for code, value in pairs if 10 <= int(code) <= 59)
    assert {own.dxf.layer for own in document.modelspace()} <= {layer.dxf.name for layer in document.layers}
    return document


def job(rise, north=1000, east=2000, lines=""):
    files = {"book.csv": BOOK.format(rise), "control.csv": CONTROL.format(north, east, north + 200)}
    return compute_texts(files | {"job.toml": lines or DEGREES})


def spots(entities, attribute="location"):
    return sorted(tuple(round(value, 1) for value in own.dxf.get(attribute)) for own in entities)


def texts(space, layer):
    return [own.dxf.text for own in space.query(f'TEXT[layer=="{layer}"]')]


def test_a_point_with_no_height_is_no_point_among_real_heights(tmp_path):
    space = drawing(job(2.5), tmp_path).modelspace()
    assert spots(space.query("POINT")) == [(2000, 1000, 1700), (2100, 1000, 1702.5)]
    assert spots(space.query('INSERT[layer=="CONTROL-NO-HEIGHT"]'), "insert") == [(2000, 1200, 0)]
    assert spots(space.query('INSERT[layer=="SIDE-SHOTS-NO-HEIGHT"]'), "insert") == [(2000, 950, 0)]
    assert sorted(texts(space, "NAMES")) == list("ABPQ")


def test_a_survey_with_no_heights_of_its_own_is_flat(tmp_path):
    space = drawing(job(""), tmp_path).modelspace()
    assert spots(space.query("POINT")) == [(2000, 950, 0), (2000, 1000, 0), (2000, 1200, 0), (2100, 1000, 0)]
    assert texts(space, "HEIGHTS") == ["1700.000"]


def test_a_south_orientated_grid_is_drawn_north_up(tmp_path):
    lines = f'crs = "EPSG:2053"\n{DEGREES}[[parcel]]\nname = "1"\nbeacons = ["A", "B", "P"]'
    space = drawing(job("", 2_900_000, 10_000, lines), tmp_path).modelspace()
    a, b = (next(own.dxf.insert for own in space.query("TEXT") if own.dxf.text == name) for name in "AB")
    # B has the greater southing, and P the greater westing.
    assert (b - a).isclose((0, -200))
    corners = [(round(x), round(y)) for x, y in space.query("LWPOLYLINE")[0].vertices()]
    assert corners == [(-10_000, -2_900_000), (-10_000, -2_900_200), (-10_100, -2_900_000)]
    assert any("X = -westing" in text for text in texts(space, "NOTES"))


def test_ellipses_lie_along_their_bearings_in_the_jobs_unit(tmp_path):
    book = "station,target,bearing,distance,bearing_sd_arcsec,distance_sd_mm\n"
    book += "A,P,30,100,1,50\n" * 2 + "P,Q,0,9,1,1"
    toml = f'{DEGREES}distance = "foot"\ncoordinates = "foot"\n[adjustment]\nprecision = "a-priori"'
    document = drawing(
        compute_texts({"b.csv": book, "control.csv": "name,north,east\nA,0,0", "job.toml": toml}), tmp_path
    )
    (ellipse,) = document.modelspace().query("ELLIPSE")
    assert ellipse.dxf.center.isclose((50, 100 * math.cos(math.pi / 6)), abs_tol=1e-6)
    assert ellipse.dxf.major_axis.angle_deg == pytest.approx(60)
    assert ellipse.dxf.major_axis.magnitude == pytest.approx(1000 * 2.4477 * 0.05 / math.sqrt(2) / 0.3048, rel=1e-4)
    assert document.units == ezdxf.units.FT


def test_every_observed_line_is_drawn(tmp_path):
    survey = synthetic.grid(4)
    space = drawing(compute_texts(survey.files()), tmp_path).modelspace()
    assert len(space.query("LINE")) == len({frozenset((row["station"], row["target"])) for row in survey.rows})


@pytest.mark.parametrize("name", ["nairobi-subdivision", "formats/two-grids.csv"])
def test_the_examples_pass_the_audit(name, tmp_path):
    assert len(drawing(pima.compute(FIXTURES / name), tmp_path).modelspace().query("POINT INSERT")) >= 4


def test_the_blank_drawing_is_current(tmp_path):
    document = drawing(job(""), tmp_path)
    layers = {name: document.layers.get(name) for name in LAYERS}
    assert {name: layer.color for name, layer in layers.items()} == LAYERS
    assert {name for name, layer in layers.items() if layer.is_off()} == set(HIDDEN_LAYERS)
    fresh = runpy.run_path(ROOT / "schemas/make_dxf_blank.py")["blank_drawing"]()
    assert (
        fresh.split("@")[1::2][:11] == resource("templates/blank.dxf").read_text(encoding="utf-8").split("@")[1::2][:11]
    )


def test_a_beacon_that_is_only_designed_is_marked_so_in_both_files(tmp_path):
    folder = FIXTURES / "forty-plots"
    result = compute_texts({name: (folder / name).read_bytes() for name in ("control.csv", "layout.dxf", "job.toml")})
    designed = set(result.coordinates.name[result.coordinates.role == "theoretical"])
    assert len(designed) > 40
    assert len(drawing(result, tmp_path).modelspace().query('POINT[layer=="THEORETICAL"]')) == len(designed)
    pima.write(result, tmp_path, formats="landxml")
    proposed = etree.parse(tmp_path / "adjusted.xml").iterfind(".//{*}CgPoint[@state='proposed']")
    assert {point.get("name") for point in proposed} == designed
