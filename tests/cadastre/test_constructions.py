"""Theoreticals that the job file constructs."""

import cmath
import csv
import math
import random

import pytest
import shapely

import pima
from drawings import SITE, Drawing, beacons, complaints, control, row, scheme_files
from pima.output.report import Report
from support import ROOT, compute_texts, put, results_json, shared

SQUARE = {"A": 0j, "B": 100 + 0j, "C": 100 + 200j, "D": 200j}
FARM = '[[parcel]]\nname = "Farm"\nbeacons = ["A", "B", "C", "D"]\n'


def table(kind, /, **keys):
    def written(value):
        if isinstance(value, dict):
            return f"{{ {', '.join(f'{key} = {written(own)}' for key, own in value.items())} }}"
        return str(value).lower() if isinstance(value, bool) else repr(value)

    return f"[[{kind}]]\n" + "".join(f"{key} = {written(value)}\n" for key, value in keys.items())


def construct(*tables, old=SQUARE, site=SITE, unit="metre"):
    job = f'[units]\ncoordinates = "{unit}"\nangle = "degree"\n' + "".join(tables)
    result = compute_texts({"job.toml": job, "control.csv": control(old, site)})
    assert all(proof.agrees for own in result.cadastre.derivations for proof in own.proofs)
    assert not complaints(result)
    return result


def exact(result, site=SITE):
    return {name: place - site for name, place in zip(result.coordinates.name, result.coordinates.places, strict=True)}


def shapes(result):
    """Each parcel as Shapely has it, on the unrounded coordinates."""
    places = exact(result)
    return {
        own.name: shapely.Polygon([(places[side.start_name].real, places[side.start_name].imag) for side in own.sides])
        for own in result.cadastre.parcels
    }


def test_the_four_acre_cut_off(tmp_path):
    with shared("data/subdivision/four_acres.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    published = {own["name"]: complex(float(own["north"]), float(own["east"])) for own in rows}
    result = construct(
        table("on_line", name="AB3", start="RD21", towards="RDa1", distance=102.20),
        table("on_line", name="AB4", start="AB3", towards="RDa1", distance=80.49),
        table("truncation", corner="AB4", size=6),
        table(
            "cut_off",
            name="Portion",
            area_acres=4,
            keeps=["AB3", "AB4"],
            sides=["174 04 11"] * 2,
            bearing="84 04 11",
            beacons=["AB1", "AB2"],
        ),
        old={own["name"]: published[own["name"]] for own in rows if own["status"] == "old"},
        site=0,
    )
    found = exact(result, 0)
    assert max(abs(found[name] - place) for name, place in published.items()) < 0.01
    assert results_json(result, tmp_path)["parcels"][0]["hectares"] == 1.619
    assert "1.619 ha" in Report(result)._html


@pytest.mark.parametrize(("unit", "metres"), [("metre", 1), ("foot", 0.3048)])
def test_single_beacons_by_hand(unit, metres):
    """Listed out of order: each waits for what it needs."""
    result = construct(
        table("polar", name="P2", start="P1", square_to=["A", "B"], distance=30),
        table("on_line", name="P1", start="A", towards="B", distance=40),
        table("on_line", name="Back", start="A", towards="B", distance=-5, placed=False),
        table("polar", name="P3", start="Back", bearing="225 00 00", distance=math.sqrt(200)),
        table("intersection", name="X", first=["A", "C"], second=["B", "D"]),
        table(
            "intersection",
            name="W",
            first={"start": "A", "towards": "B", "right": 6},
            second={"start": "D", "bearing": 270},
        ),
        table("offset", names=["O1", "O2"], line=["B", "C"], left=9),
        table("road_secant", name="S1", bend=["A", "B", "C"], side="left", width=12),
        table("road_secant", name="S2", bend=["A", "B", "C"], side="right", width=12, width_after=9),
        site=0,
        unit=unit,
    )
    wanted = {"P1": 40, "P2": 40 + 30j, "P3": -15 - 10j, "X": 50 + 100j, "W": 6j, "O1": 109, "O2": 109 + 200j}
    wanted |= {"S1": 112 - 12j, "S2": 91 + 12j}
    assert {own.name: own.place / metres for own in result.cadastre.theoreticals} == pytest.approx(wanted)
    assert result.status == "unchecked"


@pytest.mark.parametrize("seed", range(10))
def test_a_secant_is_where_the_offset_sides_meet(seed):
    rng = random.Random(seed)
    turn, side, widths = (
        rng.uniform(0.1, 2.6) * rng.choice((1, -1)),
        rng.choice(("left", "right")),
        rng.choices((6, 9, 12), k=2),
    )
    way = cmath.rect(500, rng.uniform(0, 7))
    old = {"A": -way, "B": 0j, "C": way * cmath.rect(1, turn)}
    found = exact(
        construct(
            table("road_secant", name="S", bend=list(old), side=side, width=widths[0], width_after=widths[1]), old=old
        )
    )
    for ends, width in zip(("AB", "BC"), widths, strict=True):
        a, b = (found[name] for name in ends)
        line = shapely.LineString([(z.real, z.imag) for z in (2 * a - b, 2 * b - a)])
        # Shapely's axes are ours changed over, so its left is our right.
        edge = line.offset_curve(width if side == "right" else -width)
        assert edge.distance(shapely.Point(found["S"].real, found["S"].imag)) < 1e-6


def random_farm(rng):
    """Convex, and listed either way round."""
    count = rng.randint(4, 8)
    angles = [(k + rng.uniform(-0.3, 0.3)) * math.tau / count for k in range(count)][:: rng.choice((1, -1))]
    old = {f"M{k}": complex(150 * math.cos(angle), 220 * math.sin(angle)) for k, angle in enumerate(angles)}
    return old, table("parcel", name="Farm", beacons=list(old))


@pytest.mark.parametrize("seed", range(12))
def test_cut_offs_against_shapely(seed):
    """A line is drawn at random. Its area and its bearing, or a point on it, must give that line back."""
    rng = random.Random(seed)
    old, farm = random_farm(rng)
    land = shapely.Polygon([(round(z.real, 4), round(z.imag, 4)) for z in old.values()])
    middle, way = complex(rng.uniform(-30, 30), rng.uniform(-30, 30)), cmath.rect(1000, rng.uniform(0, 7))
    half = [middle - way, middle + way, middle + way + 1j * way, middle - way + 1j * way]
    portion = land & shapely.Polygon([(z.real, z.imag) for z in half])
    ends = [complex(*own) for own in (land & shapely.LineString([(z.real, z.imag) for z in half[:2]])).coords]
    keeps = [name for name, z in old.items() if ((z - middle) / way).imag > 0]
    how = [{"bearing": math.degrees(cmath.phase(way)) % 360}, {"through": "H"}, {"through": "H"}][seed % 3]
    size = {"area_ha": portion.area / 1e4} if seed % 2 else {"area_acres": portion.area / 4046.8564224}
    cut = table("cut_off", name="Part", parent="Farm", keeps=keeps, **how, **size)
    result = construct(farm, cut, old=old | {"H": ends[0] if seed % 3 == 1 else middle})
    parts = shapes(result)
    assert parts["Part"].area == pytest.approx(portion.area, abs=0.002)
    assert (parts["Part"] | parts["Remainder of Farm"]).symmetric_difference(land).area < 0.05
    if seed % 3 < 2:
        assert parts["Part"].symmetric_difference(portion).area < 0.05


def test_a_cut_off_from_a_concave_parcel_takes_one_arm():
    old = dict(zip("ABCDEFGH", [0j, 100, 100 + 30j, 20 + 30j, 20 + 70j, 100 + 70j, 100 + 100j, 100j], strict=True))
    cut = table(
        "cut_off", name="Arm", parent="U", keeps=["F", "G"], area_ha=0.15, parallel_to=["F", "G"], beacons=["P", "Q"]
    )
    assert beacons(construct(table("parcel", name="U", beacons=list(old)), cut, old=old)) == {
        "P": 50 + 100j,
        "Q": 50 + 70j,
    }


def test_a_cut_off_may_end_at_a_corner_or_on_an_arc_and_be_cut_again():
    half = table("cut_off", name="Half", parent="Farm", keeps=["B"], area_ha=1, through="A")
    again = table("cut_off", name="Tip", parent="Remainder of Farm", keeps=["A"], area_ha=0.25, square_to=["A", "D"])
    assert set(beacons(construct(again, FARM, half)).values()) == {100j, 50 + 100j}
    bowed = FARM + 'arcs = [{ start = "B", end = "C", radius = 260, turn = "clockwise" }]\n'
    whole = 20_000 + 260**2 * math.asin(100 / 260) - 100 * 240
    cut = table("cut_off", name="West", parent="Farm", keeps=["A", "B"], area_ha=whole / 2e4, bearing=0)
    assert set(beacons(construct(bowed, cut)).values()) == {100j, 120 + 100j}


@pytest.mark.parametrize("seed", range(6))
def test_equal_plots_against_shapely(seed):
    rng = random.Random(seed)
    shape = {
        "A": 0j,
        "B": rng.uniform(25, 40) + rng.uniform(-3, 3) * 1j,
        "K": 45 + 70j,
        "C": rng.uniform(25, 40) + 151j,
        "D": 150j,
    }
    old = {name: place * cmath.rect(1, seed) for name, place in shape.items()}
    count, frontage = rng.randint(2, 9), ["A", "D"][:: (-1) ** seed]
    result = construct(
        table("parcel", name="Block", beacons=list(old)),
        table("equal_plots", parent="Block", frontage=frontage, count=count),
        table("truncation", corner="A", size=3),
        old=old,
    )
    parts = shapes(result)
    plots = [parts[f"Block/{k + 1}"] for k in range(count)]
    assert [own.area for own in plots] == pytest.approx(
        [(parts["Block"].area - parts["Truncation A"].area) / count] * count, abs=0.005
    )
    assert shapely.union_all([*plots, parts["Truncation A"]]).symmetric_difference(parts["Block"]).area < 0.001
    assert plots[0].distance(shapely.Point(old[frontage[0]].real, old[frontage[0]].imag)) < 3


def test_plots_of_one_frontage_leave_the_remainder_to_the_last_and_share_their_back_beacons():
    old = SQUARE | {"E": 140 + 0j, "F": 140 + 200j}
    result = construct(
        FARM,
        table("parcel", name="Back", beacons=["B", "E", "F", "C"]),
        table("equal_plots", parent="Farm", frontage=["A", "D"], width=60, names=["1", "2", "3"], prefix="a"),
        table("equal_plots", parent="Back", frontage=["E", "F"], count=5, equal="frontage", prefix="b"),
        old=old,
    )
    assert [round(shapes(result)[name].area) for name in ("1", "2", "3", "Back/5")] == [6000, 6000, 8000, 1600]
    places = list(beacons(result).values())
    assert (len(places), places.count(100 + 120j)) == (11, 1)


def test_numbered_beacons_keep_their_names_when_a_construction_is_added(tmp_path):
    head, halves = (
        f'[units]\ncoordinates = "metre"\n{FARM}',
        table("equal_plots", parent="Farm", frontage=["A", "D"], count=2),
    )
    pima.write(
        pima.compute(put(tmp_path, {"job.toml": head + halves, "control.csv": control(SQUARE)})),
        tmp_path / "pima-output",
        formats="json",
    )
    put(tmp_path, {"job.toml": head + halves.replace("2", "4")})
    found = beacons(pima.compute(tmp_path))
    assert (found["B1"], found["B2"], len(found)) == (100j, 100 + 100j, 6)


def test_plots_on_a_curved_frontage_are_radial():
    old = {"A": 50 + 0j, "B": 80 + 0j, "C": 80j, "D": 50j}
    arcs = '{ start = "B", end = "C", radius = 80, turn = "clockwise" }'
    arcs += ', { start = "A", end = "D", radius = 50, turn = "clockwise" }'
    result = construct(
        f"{FARM}arcs = [{arcs}]\n", table("equal_plots", parent="Farm", frontage=["A", "D"], count=3), old=old
    )
    wanted = [cmath.rect(radius, math.radians(degrees)) for radius in (50, 80) for degrees in (30, 60)]
    assert list(beacons(result).values()) == pytest.approx(wanted, abs=0.001)


@pytest.mark.parametrize("road", [["A", "D", "F", "E"], ["E", "F", "D", "A"], ["B", "A", "D", "F", "G", "H"]])
def test_a_truncated_corner_goes_to_the_road(road):
    old = SQUARE | {"E": -9 + 0j, "F": -9 + 200j, "G": -9 - 9j, "H": 100 - 9j}
    result = construct(
        FARM, table("parcel", name="Lane", kind="road", beacons=road), table("truncation", corner="A", size=6), old=old
    )
    before, parts = shapely.Polygon([(old[name].real, old[name].imag) for name in road]), shapes(result)
    assert (parts["Farm"].area, parts["Lane"].area) == pytest.approx((20_000 - 18, before.area + 18))
    assert beacons(result) == {"Aa": 6j, "Ab": 6}


def test_constructions_work_on_the_plots_of_a_drawing():
    lines = table("equal_plots", parent="Plot 3", frontage=["B5", "B6"], count=2) + table(
        "truncation", corners=["B1", "B6"], size=3
    )
    result = compute_texts(scheme_files(Drawing().plots(*row()), lines))
    found = {own.name: round(own.unrounded_area, 2) for own in result.cadastre.parcels}
    assert found == {
        "Plot 1": 595.5,
        "Plot 2": 600,
        "Plot 3": 600,
        "Plot 3/1": 297.75,
        "Plot 3/2": 297.75,
        "Truncation B6": 4.5,
    }


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (table("on_line", name="P", start="A", towards="Z", distance=5), '"Z", which is not listed'),
        (table("on_line", name="P", start="A", towards="A", distance=5), "in one place"),
        (table("on_line", name="B", start="A", towards="C", distance=5), "a point of that name already"),
        (table("polar", name="P", start="P", bearing=0, distance=5), "cannot be made before it"),
        (table("polar", name="P", start="A", distance=5), "give one of bearing"),
        (table("polar", name="P", start="A", bearing="10 70 00", distance=5), "70 minutes"),
        (table("intersection", name="P", first=["A", "B"], second=["D", "C"]), "parallel"),
        (table("intersection", name="P", first=["A"], second=["D", "C"]), "two names"),
        (
            table("intersection", name="P", first={"start": "A", "toward": "B"}, second=["D", "C"]),
            'Did you mean "towards"',
        ),
        (table("truncation", corner="A", size=150), "A–B is only 100.0 m long"),
        (table("cut_off", name="P", parent="Farm", keeps=["A"], area_ha=3, bearing=0), "no line in that direction"),
        (table("cut_off", name="P", parent="Farm", keeps=["B"], area_ha=1.5, bearing=120), "more than one line"),
        (table("cut_off", name="P", parent="Farn", keeps=["A"], area_ha=1, bearing=0), 'Did you mean "Farm"'),
        (table("cut_off", name="P", keeps=["A", "B"], sides=[45, 135], area_ha=1, bearing=0), "no line"),
        (table("cut_off", name="P", keeps=["A"], sides=[45, 45], area_ha=1, through="C"), "enclose no land"),
        (table("equal_plots", parent="Farm", frontage=["A", "D"], width=150), "holds 1 plot"),
        (table("equal_plots", parent="Farm", frontage=["A", "D"], count=9, bearing=60), "cannot give each"),
    ],
)
def test_what_cannot_be_constructed_is_refused_at_its_line(lines, words):
    with pytest.raises(pima.Refusal) as caught:
        construct(FARM, lines)
    assert words in str(caught.value)
    assert int(caught.value.findings[0].source.removeprefix("job.toml:")) >= 7


def test_the_examples_in_the_docs_construct():
    example = (ROOT / "docs/scheme.md").read_text(encoding="utf-8").split("```toml")[2].partition("```")[0]
    result = construct(example, old={f"M{k}": place for k, place in enumerate(SQUARE.values(), 1)})
    assert [shapes(result)[f"Block/{k}"].area for k in range(1, 5)] == pytest.approx([4046.8564224 / 2] * 4)
    # The block was cut off net of the truncation, so the corner is the farm's and not the block's.
    assert shapes(result)["Block"].area == pytest.approx(2 * 4046.8564224)
    assert {own.name: own.parent for own in result.cadastre.parcels}["Truncation M1"] == "Farm"


def test_a_wrong_construction_fails_the_checking_sheet(monkeypatch):
    monkeypatch.setattr("pima.cadastre.curves.meeting", lambda *lines: SITE + 50.01 + 100j)
    job = '[units]\ncoordinates = "metre"\n' + table("intersection", name="X", first=["A", "C"], second=["B", "D"])
    assert compute_texts({"job.toml": job, "control.csv": control(SQUARE)}).status == "failed"
