"""What the plan is sent, and the changes made on it. Expected figures are constructed, or worked with PROJ."""

import io
import json
import math
import tomllib
from itertools import pairwise

import ezdxf
import pyproj
import pytest

from pima.office.layout import Office
from pima.web.drafts import Draft
from pima.web.server import create_app
from rover import ORIGIN, Rover
from support import edited, fixture_texts

SQUARE = "name,north,east\nA,1000,2000\nB,1300,2000\nC,1300,2400\nD,1000,2400\n"
WHOLE = '[[parcel]]\nname = "Whole"\nbeacons = ["A", "B", "C", "D"]\n'


class Desk:
    def __init__(self, office, files):
        self.draft = Draft.create(office, "Job", {name: own.encode() for name, own in files.items()})
        app = create_app(office)
        self._client, self._token = app.test_client(), app.jinja_env.globals["token"]

    def get(self, path, **query):
        return self._client.get(f"/bench/{self.draft.key}/plan/{path}", query_string=query).json

    def post(self, path, **data):
        """The problem, if there is one."""
        form = {"token": self._token, "data": json.dumps(data)}
        response = self._client.post(f"/bench/{self.draft.key}/plan/{path}", data=form)
        assert response.status_code == (400 if "problem" in response.json else 200)
        return response.json.get("problem") or response.json.get("words")

    def read(self, start, end=None):
        figures = self.get("reading", start=start, end=end)["figures"]
        return {title: words.replace("\xa0", " ") for title, words in figures}

    @property
    def kinds(self):
        scene = self.get("scene")
        return {name: scene["pointKinds"][kind] for name, kind in zip(scene["names"], scene["kinds"], strict=True)}

    @property
    def stated(self):
        return tomllib.loads(self.draft.files()["job.toml"].decode())


@pytest.fixture
def desk(tmp_path):
    return lambda files: Desk(Office.create(tmp_path / "office"), files)


def test_far_marks_are_drawn_but_do_not_set_the_view(desk):
    files = fixture_texts("nairobi-subdivision")
    for job in (files["job.toml"], 'crs = "no such grid"', "not a job file at all ="):
        scene = desk(files | {"job.toml": job}).get("scene")
        far = {name for name, on_site in zip(scene["names"], scene["onSite"], strict=True) if not on_site}
        assert {"HX1", "HX2"} <= far and (job != files["job.toml"] or len(far) == 2)
        assert scene["places"][scene["names"].index("TR1")] == [9846305, 243370]


def test_points_and_lines_are_told_apart(desk):
    files = edited(fixture_texts(), "fieldbook.csv", "1573.15", "1753.15")
    own = desk(files)
    scene = own.get("scene")
    suspects = [{scene["names"][a], scene["names"][b]} for a, b, kind in scene["lines"] if kind == 0]
    assert scene["lineKinds"][0] == "suspect" and {"K7", "K8"} in suspects
    line = next(k for k, text in enumerate(files["fieldbook.csv"].splitlines(), 1) if "1753.15" in text)
    assert set(own.get("sighted", source=f"fieldbook.csv:{line}")["names"]) == {"K7", "K8"}

    files = Rover(Tree=50 + 50j).visit("RD1 RD2 RD3 RD4 RD5 B1 B2 B3 " * 2 + "B4 Tree").files()
    kinds = desk(files).kinds
    assert [kinds[name] for name in ("RD1", "B1", "B4", "Tree")] == ["control", "checked", "unchecked", "detail"]


def test_a_join_and_a_plot_are_in_the_unit_of_the_job(desk):
    own = desk({"control.csv": SQUARE, "job.toml": f'[units]\ncoordinates = "foot"\n{WHOLE}'})
    assert own.read("A", "C") == {"Bearing": "53° 07′ 48″", "Grid": "500.00 ft", "Ground": "500.00 ft"}
    assert own.read("C") == {"N": "+1 300.00", "E": "+2 400.00"}
    scene = own.get("scene")
    (parcel,) = scene["parcels"]
    assert (scene["unit"], parcel["area"]) == ("ft", f"{300 * 400 / 43_560:.2f} acres")
    assert parcel["areas"].startswith(f"{300 * 400 * 0.3048**2 / 1e4:.3f} ha")
    assert [side["length"] for side in parcel["sides"]] == ["300.00", "400.00"] * 2
    assert "no position" in own.get("reading", start="A", end="Z")["problem"]
    mixed = desk({"control.csv": SQUARE, "job.toml": f'[units]\ncoordinates = "metre"\ndistance = "foot"\n{WHOLE}'})
    assert mixed.read("A", "B")["Ground"] == f"300.00 m = {300 / 0.3048:.2f} ft"


def test_a_join_s_ground_length_is_the_geodesic_raised_to_the_site(desk):
    files = fixture_texts("nairobi-subdivision")
    grid = pyproj.CRS("EPSG:21037")
    ends = [pyproj.Proj(grid)(*place, inverse=True) for place in ((243370, 9846305), (243850, 9846795))]
    ground = grid.get_geod().inv(*ends[0], *ends[1])[2] * (1 + 1798 / 6_356_000)
    join = desk(files).read("TR1", "TR2")
    assert join["Grid"] == f"{math.hypot(490, 480):.2f} m"
    assert float(join["Ground"].split()[0]) == pytest.approx(ground, abs=0.006)


def test_a_south_orientated_grid_is_turned(desk):
    control = "name,north,east\nA,2900000,50000\nB,2900300,50000\nC,2900300,50400\nD,2900000,50400\n"
    own = desk({"control.csv": control, "job.toml": f'crs = "EPSG:2053"\n{WHOLE}'})
    assert own.get("scene")["facing"] == -1
    assert own.read("C") == {"S": "+2 900 300.00", "W": "+50 400.00"}
    assert own.read("A", "B")["Bearing"] == "0° 00′ 00″"  # such grids reckon from south


def test_parcels_are_made_renamed_and_deleted(desk):
    own = desk({"control.csv": SQUARE, "job.toml": f"# mine\n{WHOLE}"})
    half = {"name": "Half", "beacons": ["A", "B", "C"], "parent": "Whole", "kind": "road", "width": "9"}
    assert own.post("area", entry=half).startswith("6.000 ha")
    assert own.post("parcel", was=None, entry=half) is None
    assert own.post("parcel", was="Whole", entry={"name": "Land", "beacons": list("ABCD")}) is None
    assert own.stated["parcel"][1] == half | {"parent": "Land", "width": 9}
    assert own.get("parcels")["parcels"][0]["sum"] == "Sum of 1 part: 6.000 ha is left over, OUT"
    assert own.post("parcel/delete", name="Land") is None
    assert own.stated["parcel"] == [{"name": "Half", "beacons": ["A", "B", "C"], "kind": "road", "width": 9}]
    arc = {"start": "C", "end": "A", "radius": "250", "turn": "clockwise"}
    assert own.post("parcel", was="Half", entry={"name": "Half", "beacons": list("ABC"), "arcs": [arc]}) is None
    assert own.get("parcels")["parcels"][0]["hectares"] == f"{6 + math.pi * 250**2 / 2e4:.2f}"


@pytest.mark.parametrize(
    ("path", "data", "words"),
    [
        ("parcel", {"entry": {"name": "P", "beacons": list("ACBD")}}, "crosses itself"),
        ("parcel", {"entry": {"name": "P", "beacons": list("ABZ")}}, "not in the job"),
        ("parcel", {"entry": {"name": "P", "beacons": list("AB")}}, "three beacons"),
        ("parcel", {"entry": {"name": "Whole", "beacons": list("ABC")}}, "already"),
        ("parcel", {"entry": {"name": " ", "beacons": list("ABC")}}, "a name"),
        ("parcel", {"entry": {"name": "P", "beacons": list("ABC"), "width": "wide"}}, "width"),
        ("parcel", {"entry": {"name": "P", "beacons": list("ABC")}, "was": "Gone"}, "no longer"),
        ("parcel", {"entry": []}, "did not understand"),
        ("parcel/delete", {"name": "Gone"}, "no longer"),
        ("route", {"names": ["A"]}, "two stations"),
        ("route", {"names": [1, 2]}, "did not understand"),
        ("route", {"number": 3}, "no longer"),
        ("rtk/leave-out", {"name": "Z", "reason": "moved"}, "not among"),
        ("rtk/put-back", {"name": "A"}, "does not leave"),
        ("scheme/drawing", {"file": "control.csv"}, "not among"),
        ("scheme/layer", {"layer": "0", "use": "roads"}, "no lines"),
    ],
)
def test_a_bad_change_is_turned_down_in_words(desk, path, data, words):
    own = desk({"control.csv": SQUARE, "job.toml": WHOLE})
    problem = own.post(path, **data)
    assert words in problem and "[" not in problem
    assert own.draft.files()["job.toml"] == WHOLE.encode()


def test_routes_are_named_and_deleted(desk):
    own = desk(fixture_texts("nairobi-subdivision"))
    problem = own.post("route", names=["TR1", "J1"])
    assert "no distance joins TR1 and J1" in problem and "[" not in problem
    names = ["TR1", "T1", "J1", "T3", "T4", "TR3"]
    assert own.post("route", names=names) is None
    (route,) = own.get("parcels")["routes"]
    places = [-95 - 330j, -20 - 170j, 38 + 22j, 22 + 128j, -100 + 275j, -190 + 420j]
    assert (route["names"], route["number"]) == (names, 0)
    assert float(route["length"]) == pytest.approx(sum(abs(b - a) for a, b in pairwise(places)), abs=0.1)
    assert own.post("route", number=0) is None
    assert all("number" not in route for route in own.get("parcels")["routes"])


def test_a_disturbed_beacon_shows_and_is_left_out(desk):
    rover = Rover().twice()
    files = rover.files()
    given = rover.truth["RD2"].real
    own = desk(edited(files, "control.csv", f"{given:.3f}", f"{given + 0.3:.3f}"))
    residuals = own.get("scene")["residuals"]
    name, (north, east) = max(
        zip(residuals["names"], residuals["vectors"], strict=True), key=lambda pair: math.hypot(*pair[1])
    )
    assert name == "RD2" and north < -3 * abs(east) and own.kinds["RD2"] == "suspect"
    assert "reason" in own.post("rtk/leave-out", name="RD2", reason=" ")
    assert own.post("rtk/leave-out", name="RD2", reason="Leaning") is None
    view = own.get("rtk")
    assert view["leftOut"] == [["RD2", "Leaning"]] and "RD2" not in [row[0] for row in view["fits"][0]["table"]["rows"]]
    assert float(own.read("RD2")["N"].replace(" ", "")) == pytest.approx(given, abs=0.03)
    assert own.post("rtk/put-back", name="RD2") is None and own.kinds["RD2"] == "suspect"


def test_a_drawing_is_chosen_with_its_layers_and_its_overlap_is_placed(desk):
    document, text = ezdxf.new(), io.StringIO()
    for layer, west, east in (("PLOTS", 0, 20), ("PLOTS", 20, 40), ("OLD", 39, 60)):
        corners = [(ORIGIN.imag + x, ORIGIN.real + y) for x, y in ((west, 0), (west, 30), (east, 30), (east, 0))]
        document.modelspace().add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})
    document.write(text)
    own = desk({"control.csv": Rover().control(), "layout.dxf": text.getvalue()})
    assert own.get("scene")["offers"] == {"rtk": False, "scheme": True}
    assert own.post("scheme/drawing", file="layout.dxf") is None
    (fault,) = own.get("scene")["faults"]
    assert "overlap" in fault["words"] and 0 < fault["spot"][0] - ORIGIN.real < 30
    assert fault["spot"][1] - ORIGIN.imag == pytest.approx(39.5, abs=0.5)
    assert own.post("scheme/layer", layer="OLD", use="none") is None
    view, scene = own.get("scheme"), own.get("scene")
    assert {layer["name"]: layer["use"] for layer in view["layers"]} == {"PLOTS": "boundaries", "OLD": "none"}
    assert not scene["faults"] and [parcel["area"] for parcel in scene["parcels"]] == ["0.0600 ha"] * 2
    assert len(view["unplaced"]) == list(own.kinds.values()).count("theoretical") == 6
    assert "One layer" in own.post("scheme/layer", layer="PLOTS", use="none")


def test_a_layer_that_is_hidden_or_named_like_a_grid_can_be_chosen(desk):
    document, text = ezdxf.new(), io.StringIO()
    document.layers.add("OLD").freeze()
    for layer, west in (("PLOTS", 0), ("GRID", 20), ("OLD", 40)):
        corners = [(ORIGIN.imag + west + x, ORIGIN.real + y) for x, y in ((0, 0), (0, 30), (20, 30), (20, 0))]
        document.modelspace().add_lwpolyline(corners, close=True, dxfattribs={"layer": layer})
    document.write(text)
    own = desk({"control.csv": Rover().control(), "layout.dxf": text.getvalue()})
    own.post("scheme/drawing", file="layout.dxf")
    uses = {layer["name"]: layer["use"] for layer in own.get("scheme")["layers"]}
    assert uses == {"PLOTS": "boundaries", "GRID": "none", "OLD": "none"}
    for layer in ("GRID", "OLD"):
        assert own.post("scheme/layer", layer=layer, use="boundaries") is None
    assert [parcel["area"] for parcel in own.get("scene")["parcels"]] == ["0.0600 ha"] * 3
