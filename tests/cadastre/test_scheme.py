"""Plots from drawings."""

import cmath
import itertools
import math
import random

import pytest
import shapely

import pima
from drawings import (
    OLD,
    SITE,
    Drawing,
    areas,
    beacons,
    box,
    complaints,
    control,
    lay_out,
    row,
    scheme_files,
    turned,
    xy,
)
from pima.read.toolkit.dxf import drawn_layers
from pima.read.toolkit.source import Source
from support import codes, compute_texts, finding, put

ROW = {"B1": 30 + 0j, "B2": 30 + 20j, "B3": 30 + 40j, "B4": 20j, "B5": 40j, "B6": 60j}
# On a chord of 20 with a bulge of 0.2: a sagitta of 2, a radius of 26, and this segment.
SEGMENT = 26**2 * math.asin(10 / 26) - 10 * 24


def refused(drawing, lines="", old=OLD):
    with pytest.raises(pima.Refusal) as caught:
        lay_out(drawing, lines, old)
    return caught.value.findings[0]


def loose_row():
    drawing = Drawing().polyline(box(0j, 30, 60))
    return drawing.line(20j, 30 + 20j).line(40j, 30 + 40j)


def untidy_row():
    """Overshoots, undershoots, doubled lines, and a side drawn in three pieces."""
    drawing = Drawing().line(-0.4j, 25j).line(25j, 33j).line(31j, 60.3j).line(30 - 0.1j, 30 + 60.2j)
    drawing.line(-0.2, 30.5).line(0.012 + 60j, 29.99 + 60j).line(0.015 + 20j, 29.988 + 20j)
    return drawing.line(-0.8 + 40j, 30.01 + 40j).line(30 + 40j, 40j).line(5 + 5j, 5 + 5j)


def in_blocks():
    drawing = Drawing(xy=lambda place: (place.imag, place.real))
    drawing.polyline(box(0j, 15, 10), space=drawing.document.blocks.new("PLOT"))
    pair = drawing.document.blocks.new("PAIR")
    pair.add_blockref("PLOT", (0, 0), dxfattribs={"xscale": 2, "yscale": 2}).grid((1, 2), (0, 20))
    drawing.space.add_blockref("PAIR", xy(0j))
    drawing.space.add_blockref("PLOT", xy(30 + 60j), dxfattribs={"xscale": 2, "yscale": 2, "rotation": 180})
    return drawing


def on_a_sheet():
    """A frame with its title block, a loose table, a north arrow, beacon symbols, a grid, and hidden layers."""
    drawing = Drawing().plots(*row(), box(-60 - 50j, 150, 200), box(-58 - 48j, 146, 196), box(-58 + 98j, 20, 50))
    drawing.text("SCALE 1:500", -48 + 120j, 2).plots(box(40 + 90j, 10, 30), box(50 + 90j, 10, 30))
    drawing.text("NORTHINGS", 55 + 105j).polyline([60 - 20j, 66 - 19j, 60 - 18j])
    drawing.document.layers.add("OLD").freeze()
    drawing.document.layers.add("DRAFT").off()
    drawing.line(10j, 30 + 10j, layer="OLD").line(15, 15 + 60j, layer="DRAFT").line(-50 + 50j, 80 + 50j, layer="GRID")
    drawing.document.blocks.new("PIN").add_lwpolyline([(-1, -1), (1, -1), (0, 1)], close=True)
    for place in ROW.values():
        drawing.space.add_blockref("PIN", xy(place))
        drawing.space.add_circle(xy(place), 0.5)
    drawing.document.paperspace().add_line(xy(30j), xy(30 + 30j))
    return drawing.text("20.00m", 1 + 10j).text("30", 15 + 1j).text("90°00'00\"", 29 + 10j).text("0.06 Ha", 13 + 10j)


@pytest.mark.parametrize(
    "drawn",
    [
        lambda: Drawing().plots(*row()),
        lambda: Drawing().plots(*row(), *(ring[::-1] for ring in row()), box(0j, 30, 60)),
        lambda: Drawing().plots(*([*ring, ring[0]] for ring in row()), close=False),
        lambda: Drawing("R12").plots(*row(), old_style=True),
        lambda: Drawing("R12").plots(*row(), old_style=True).saved(binary=True),
        lambda: Drawing("R2018").plots(*row()).saved(binary=True),
        lambda: Drawing().plots(*row()).saved().replace(b"\n", b"\r\n"),
        loose_row,
        untidy_row,
        in_blocks,
        on_a_sheet,
    ],
)
def test_one_row_however_it_is_drawn(drawn):
    result = lay_out(drawn())
    assert (beacons(result), areas(result), complaints(result)) == (ROW, [600] * 3, [])
    first = result.cadastre.parcels[0]
    assert (first.name, [side.start_name for side in first.sides]) == ("Plot 1", ["B1", "B2", "B4", "M1"])
    assert result.status == "unchecked"


@pytest.mark.parametrize("way", ["bulge", "old", "mirrored", "arc", "mirrored arc", "mirrored block"])
def test_an_arc_bulges_the_way_it_was_drawn(way):
    """The north side of a plot bows outward."""
    ring, beneath = box(0j, 30, 20), {"extrusion": (0, 0, -1)}
    drawing = Drawing(xy=(lambda place: (-xy(place)[0], xy(place)[1])) if way in ("mirrored",) else xy)
    half, (x, y) = math.degrees(math.asin(10 / 26)), xy(6 + 10j)
    if way.endswith("arc"):
        drawing.polyline([30 + 20j, 20j, 0j, 30 + 0j], close=False)
        centre, attributes = ((-x, y), beneath) if way == "mirrored arc" else ((x, y), {})
        drawing.space.add_arc(centre, 26, 90 - half, 90 + half, dxfattribs=attributes)
    elif way == "mirrored block":
        drawing.xy = lambda place: (place.imag, place.real)
        drawing.polyline(ring, {1: -0.2}, space=drawing.document.blocks.new("PLOT"))
        drawing.space.add_blockref("PLOT", xy(20j), dxfattribs={"xscale": -1})
    elif way == "mirrored":
        drawing.polyline(ring, {1: 0.2}, **beneath)
    else:
        drawing.polyline(ring, {1: -0.2}, old_style=way == "old")
    (parcel,) = lay_out(drawing).cadastre.parcels
    assert parcel.unrounded_area == pytest.approx(600 + SEGMENT, abs=0.001)
    assert [round(side.radius, 3) for side in parcel.sides if side.radius] == [26]


def test_a_half_circle_gets_a_beacon_at_its_middle_so_that_rounding_cannot_change_its_area():
    result = lay_out(Drawing().polyline(turned(box(0j, 30, 20), 33), {1: -1}))
    assert result.cadastre.parcels[0].area == pytest.approx(600 + 50 * math.pi, abs=0.3)
    assert len(result.cadastre.parcels[0].sides) == 5


@pytest.mark.parametrize("seed", range(8))
def test_random_schemes_against_shapely(seed):
    """Voronoi cells, drawn as polylines or as lines with small slips, in any order."""
    rng = random.Random(seed)
    sites = [(40 * i + rng.uniform(-12, 12), 40 * j + rng.uniform(-12, 12)) for i in range(4) for j in range(4)]
    land = shapely.box(-25, -25, 145, 145)
    cells = [cell & land for cell in shapely.voronoi_polygons(shapely.MultiPoint(sites), extend_to=land).geoms]
    rings = [[complex(*point) for point in cell.exterior.coords[:-1]] for cell in cells]
    results = []
    for loose in (False, True):
        drawing = Drawing()
        for ring in rng.sample(rings, len(rings)):
            ring = ring[:: rng.choice((1, -1))]
            for a, b in itertools.pairwise([*ring, ring[0]]) if loose else ():
                slip = (b - a) / abs(b - a)
                drawing.line(a + slip * rng.uniform(-0.005, 0.005), b + slip * rng.uniform(-0.005, 0.005))
            if not loose:
                drawing.polyline(ring)
        results.append(lay_out(drawing, old={"M1": -25 - 25j, "M2": 145 + 145j}))
        found = sorted(parcel.unrounded_area for parcel in results[-1].cadastre.parcels)
        assert found == pytest.approx(sorted(cell.area for cell in cells), abs=0.3 if loose else 1e-4)
    first, second = map(beacons, results)
    assert first.keys() == second.keys()
    assert max(abs(first[name] - second[name]) for name in first) < 0.01


def test_layers_choose_the_boundaries_and_the_roads():
    drawing = Drawing().plots(*row(), layer="Plots").polyline(box(-9 + 0j, 9, 60), layer="Reserve")
    drawing.line(15, 15 + 60j, layer="Notes")
    result = lay_out(drawing, 'layers = ["PLOTS"]\nroad_layers = ["reserve"]')
    assert [(own.kind, own.width) for own in result.cadastre.parcels] == [("plot", None)] * 3 + [("road", 9)]
    assert len(lay_out(drawing).cadastre.parcels) == 7
    assert refused(drawing, 'layers = ["plot"]').code == "no-such-layer"


def test_a_road_in_feet_keeps_its_round_width_though_its_corners_are_rounded():
    rings = [turned(ring, -33) for ring in (box(0j, 100, 300), box(100 + 0j, 30, 300))]
    plot, road = ([complex(round(at.real, 2), round(at.imag, 2)) for at in ring] for ring in rings)
    files = scheme_files(Drawing().polyline(plot).polyline(road, layer="Roads"), old={"M1": 0j})
    result = compute_texts(files | {"job.toml": files["job.toml"].replace("metre", "foot")})
    assert result.cadastre.parcels[1].width == pytest.approx(30 * 0.3048, abs=1e-9)


def test_rounding_along_a_road_of_many_frontages_does_not_fail_a_sound_scheme():
    plots = [turned(box(30.0 * k + 0j, 30, 12), 8) for k in range(40)]
    files = scheme_files(Drawing().plots(*plots, turned(box(12j, 1200, 6), 8)), old={"M1": 0j})
    result = compute_texts(files)
    assert (result.status, [own.code for own in complaints(result)]) == ("unchecked", ["inconsistent-plan"])
    finer = files["job.toml"] + finding(result, "inconsistent-plan").job_lines
    assert complaints(compute_texts(files | {"job.toml": finer})) == []


def test_a_traced_river_between_two_plots_is_pointed_out_once():
    river = [complex(30 + 2 * math.cos(east / 3), east) for east in range(21)]
    result = lay_out(Drawing().plots([0j, *river, 20j], [60 + 0j, *river, 60 + 20j]))
    ((code, message),) = ((own.code, own.message) for own in complaints(result))
    assert code == "scheme-traced-line" and "20 short lines" in message


def test_the_layers_are_counted_whether_shown_or_not():
    drawing = loose_row().line(0j, 9j, layer="OLD")
    drawing.document.layers.add("OLD").freeze()
    assert drawn_layers(Source("layout.dxf", drawing.saved())) == {"0": 6, "OLD": 1}


def test_a_drawing_that_the_job_file_does_not_name_is_pointed_out():
    with pytest.raises(pima.Refusal, match=r'file = "layout\.dxf"'):
        compute_texts(scheme_files(loose_row()) | {"job.toml": '[units]\ncoordinates = "metre"'})


def test_names_come_from_the_texts():
    drawing = loose_row().text("a1", 31.2 - 1j).text("17", 15 + 10j, 4).text("0.060 ha", 10 + 10j)
    drawing.space.add_mtext(
        r"{\fArial|b1;Plot 209/4}\P0.06 Ha", dxfattribs={"insert": xy(18 + 24j), "char_height": 1.5}
    )
    drawing.space.add_mtext("a2", dxfattribs={"insert": xy(29.5 + 20.5j), "char_height": 1})
    drawing.space.add_text("Né7", dxfattribs={"insert": xy(-2 + 40.5j), "height": 1})
    drawing.document.blocks.new("PIN").add_circle((0, 0), 0.4)
    drawing.space.add_blockref("PIN", xy(20j)).add_attrib("NAME", "B1", xy(0.6 + 20.6j), {"height": 1})
    result = lay_out(drawing.text("M1", -1 - 1j).text("I.P.C", -1.2 + 61j))
    assert beacons(result) == {"a1": 30, "a2": 30 + 20j, "B2": 30 + 40j, "B1": 20j, "Né7": 40j, "B3": 60j}
    assert [own.name for own in result.cadastre.parcels] == ["Plot 17", "Plot 209/4", "Plot 1"]
    assert not complaints(result)


def test_a_point_on_a_straight_line_is_a_beacon_only_where_it_is_named_or_marked():
    drawing = Drawing().polyline([0j, 10, 20, 30, 30 + 30j, 30 + 60j, 60j]).text("L1", 10 - 1.5j)
    drawing.space.add_point(xy(30 + 30j))
    assert set(beacons(lay_out(drawing)).values()) == {10, 30, 30 + 30j, 60j}


@pytest.mark.parametrize(
    ("drawn", "code", "words"),
    [
        (
            lambda: Drawing().plots(box(0j, 30, 20.3), box(20j, 30, 40)),
            "scheme-overlap",
            "9.0 m² at N 9,850,015.00 m, E 250,020.15",
        ),
        (lambda: Drawing().plots(*row(), box(25 + 10j, 30, 20)), "scheme-overlap", "N 9,850,027.50 m"),
        (lambda: Drawing().plots(box(0j, 30, 19.9), box(20j, 30, 40)), "scheme-gap", "N 9,850,015.00 m, E 250,019.95"),
        (
            lambda: Drawing().plots(box(0j, 30, 19.9), box(20j, 30, 40), box(0j, 30, 60)),
            "scheme-gap",
            " wide: 3.0 m²",
        ),
        (
            lambda: Drawing().plots(*row()[::2], box(0j, 30, 60)),
            "scheme-gap",
            "600.0 m² at N 9,850,015.00 m, E 250,030.00",
        ),
        (lambda: loose_row().line(20j, 30 + 20.3j), "scheme-sliver", "4.5 m² at N 9,850,020.00 m, E 250,020.10"),
        (lambda: loose_row().line(10j, 29.9 + 10j), "scheme-loose-end", "short of another at N 9,850,029.90"),
        (
            lambda: loose_row().line(10j, 22 + 10j),
            "scheme-loose-end",
            "22.0 m long ends within a plot at N 9,850,022.00",
        ),
        (lambda: Drawing().polyline(box(0j, 30.2, 60)), "scheme-near-old-beacon", "0.20 m from M2"),
        (lambda: loose_row().text("M2", 31 + 20j), "scheme-near-old-beacon", "labelled M2, but is 40.0 m"),
        (lambda: loose_row().text("a1", 31 + 20j).text("a1", 31 + 40j), "scheme-name-twice", '"a1"'),
        (lambda: loose_row().text("4", 15 + 10j).text("4", 15 + 30j), "scheme-name-twice", '"Plot 4"'),
        (lambda: loose_row().text("0.600Ha", 15 + 10j), "scheme-area-label", "drawn as 0.0600 ha"),
        (lambda: loose_row().polyline(box(10 + 5j, 8, 10)), "not-a-plot", "80.0 m² at N 9,850,014.00 m"),
        (lambda: loose_row().polyline(box(2000j, 30, 20)), "not-a-plot", "E 252,010.00"),
        (lambda: Drawing().plots(*row(), box(30 + 0j, 30, 20.08)), "scheme-corners-close", "80 mm apart"),
    ],
)
def test_faults_are_told_with_their_position(drawn, code, words):
    result = lay_out(drawn())
    assert words in finding(result, code).message
    assert result.status == ("failed" if code == "scheme-overlap" else "unchecked")


def test_a_spline_is_not_dropped_in_silence():
    drawing = loose_row()
    drawing.space.add_spline([xy(10j), xy(15 + 12j), xy(30 + 10j)])
    assert "1 spline" in finding(lay_out(drawing), "not-drawn-with-lines").message


def test_a_shifted_drawing_lies_outside_its_parent():
    old = {"M1": 0j, "M2": 30 + 0j, "M3": 30 + 60j, "M4": 60j}
    parent = 'parent = "Farm"\n[[parcel]]\nname = "Farm"\nbeacons = ["M1", "M2", "M3", "M4"]'
    assert not complaints(lay_out(Drawing().plots(*row()), parent, old))
    result = lay_out(Drawing().plots(*row(corner=2j)), parent, old)
    assert (result.status, "E 250,061.05" in finding(result, "scheme-outside").message) == ("failed", True)


@pytest.mark.parametrize("named", [True, False])
def test_abuttals_drawn_out_to_the_frame_are_not_plots(named):
    old = {"M1": 0j, "M2": 30 + 0j, "M3": 30 + 60j, "M4": 60j}
    drawing = loose_row().polyline(box(-40 - 50j, 120, 160)).line(-50j, 110j).line(-12 - 50j, -12 + 110j)
    drawing.line(30 + 25j, 80 + 25j).text("L.R. 12", 50 + 10j)
    result = lay_out(
        drawing, 'parent = "Farm"\n[[parcel]]\nname = "Farm"\nbeacons = ["M1", "M2", "M3", "M4"]' * named, old
    )
    assert (areas(result), len(beacons(result))) == ([600] * 3 + [1800] * named, 4)
    assert finding(result, "not-a-plot").severity == ("note" if named else "warning")


def test_a_corner_takes_the_name_of_a_constructed_beacon():
    result = lay_out(loose_row(), '[[polar]]\nname = "K"\nstart = "M1"\nbearing = "0 00 00"\ndistance = 30')
    assert (len(beacons(result)), beacons(result)["K"]) == (6, 30)


CASSINI = -150_000 - 33_000j


@pytest.mark.parametrize(
    ("site", "as_drawn", "unit", "axes"),
    [
        (SITE, lambda z: (z.imag * 1000, z.real * 1000), "millimetre", "east-north"),
        (SITE, lambda z: (z.imag / 0.3048, z.real / 0.3048), "foot", "east-north"),
        (SITE, lambda z: (z.real, z.imag), "metre", "north-east"),
        (CASSINI, lambda z: (-z.imag, -z.real), "metre", "west-south"),
        (CASSINI, lambda z: (-z.real / 0.3048, -z.imag / 0.3048), "foot", "south-west"),
        (1000 + 1200j, lambda z: (z.real, z.imag), "metre", "north-east"),
    ],
)
def test_a_wrong_unit_or_axes_is_refused_with_the_lines_that_mend_it(site, as_drawn, unit, axes):
    drawing = Drawing(xy=lambda place: as_drawn(site + place))
    is_mirrored = axes in ("north-east", "south-west")
    drawing.polyline(row()[0], {1: 0.2 if is_mirrored else -0.2}).plots(*row()[1:])
    files = scheme_files(drawing) | {"control.csv": control(site=site)}
    with pytest.raises(pima.Refusal) as caught:
        compute_texts(files)
    told = caught.value.findings[0]
    assert (told.code, told.job_lines) == ("drawing-misplaced", f'[scheme]\nunit = "{unit}"\naxes = "{axes}"')
    result = compute_texts(files | {"job.toml": files["job.toml"] + told.job_lines.removeprefix("[scheme]")})
    assert (beacons(result, site), areas(result)) == (ROW, [600, 600, round(600 + SEGMENT, 1)])


def test_a_drawing_on_a_local_origin_is_refused_with_its_shift():
    drawing = Drawing(xy=lambda place: (place.imag + 1000, place.real + 1000)).plots(*row())
    told = refused(drawing, old={"M1": 0j, "M2": 30 + 60j, "M3": 60j})
    assert "lies about N 1,015.00 m, E 1,030.00 m" in told.message
    assert "Moved by N 9,849,000.00 m, E 249,000.00 m" in told.message


def test_a_drawing_in_millimetres_is_known_without_old_beacons():
    drawing = Drawing(xy=lambda place: tuple(1000 * own for own in xy(place))).plots(*row())
    assert '"millimetre"' in refused(drawing, old={"T1": -200 + 25j, "T2": 300j}).job_lines


@pytest.mark.parametrize(
    "damage", [lambda d: d[: len(d) // 2], lambda d: b"", lambda d: b"AC1027\0\0", lambda d: b"a,b\n1,2\n"]
)
def test_what_is_no_drawing_is_refused(damage):
    told = refused(damage(loose_row().saved()))
    assert (told.code in ("bad-drawing", "no-plots"), told.source) == (True, "layout.dxf")


def test_damaged_drawings_never_crash():
    rng, lines = random.Random(1), Drawing("R12").plots(*row(), old_style=True).text("a1", 31).saved().split(b"\n")
    first, outcomes = lines.index(b"ENTITIES"), set()
    for _ in range(40):
        damaged = list(lines)
        damaged[rng.randrange(first, len(lines))] = rng.choice([b"", b"nan", b"1e300", b"-5", b"0", b"x", b"250010"])
        try:
            outcomes.add(lay_out(b"\n".join(damaged)).status)
        except pima.Refusal:
            outcomes.add("refused")
    assert {"refused", "unchecked"} <= outcomes and "passed" not in outcomes


def test_a_block_that_holds_itself_or_a_million_lines_is_stopped():
    drawing = loose_row()
    drawing.document.blocks.new("MANY").add_line((0, 0), (9, 9))
    drawing.space.add_blockref("MANY", (0, 0)).grid((1000, 1000), (10, 10))
    assert refused(drawing).code == "too-large"
    drawing = loose_row()
    drawing.document.blocks.new("SELF").add_blockref("SELF", (0, 0))
    drawing.space.add_blockref("SELF", (0, 0))
    assert areas(lay_out(drawing)) == [600] * 3


def test_a_ring_road_is_parted_so_that_the_parcels_fill_the_land():
    drawing = Drawing().plots(box(0j, 87, 78), *row(corner=9 + 9j), *row(corner=48 + 9j)).text("9m Road", 4.5 + 39j)
    result = lay_out(drawing)
    roads = [own for own in result.cadastre.parcels if own.kind == "road"]
    assert sum(own.unrounded_area for own in roads) == pytest.approx(87 * 78 - 6 * 600)
    assert ({own.width for own in roads}, len(result.cadastre.parcels) - len(roads), complaints(result)) == ({9}, 6, [])


@pytest.mark.parametrize("trimmed", [True, False])
def test_a_drawn_splay_is_a_truncation_and_names_its_ends(trimmed):
    drawing = Drawing().plots(*row()[1:])
    if trimmed:
        drawing.polyline([4.5, 30, 30 + 20j, 20j, 4.5j])
    else:
        drawing.polyline(row()[0]).line(4.5, 4.5j)
    result = lay_out(drawing)
    (own,) = result.cadastre.truncations
    assert (own.corner, own.size, own.ends) == ("M1", 4.5, ("M1a", "M1b"))
    assert (beacons(result)["M1a"], beacons(result)["M1b"], complaints(result)) == (4.5j, 4.5, [])
    assert [own.name for own in result.cadastre.parcels if own.kind == "road"] == ["Truncation M1"] * (not trimmed)


@pytest.mark.parametrize("degrees", [0, 17, 45, 90, 133])
def test_names_owe_nothing_to_order_or_rounding(degrees):
    rings = [turned(ring, degrees) for ring in (*row(4), *row(4, 30 + 0j))]
    found = []
    for seed, decimals in enumerate((9, 3, 4)):
        drawing = Drawing(xy=lambda place, decimals=decimals: tuple(round(own, decimals) for own in xy(place)))
        for ring in random.Random(seed).sample(rings, len(rings)):
            drawing.polyline((ring[seed:] + ring[:seed])[:: (-1) ** seed])
        result = lay_out(drawing, old={"M1": 0j})
        found.append(beacons(result) | {name: place - SITE for name, place in result.cadastre.drawn_plots.items()})
    assert all(cmath.isclose(own[name], found[0][name], abs_tol=0.002) for own in found for name in found[0])


@pytest.mark.parametrize("memory", ["results", "upload.csv", "upload.gsi", "upload.sdr"])
def test_names_outlast_a_change_of_the_drawing(tmp_path, memory):
    """A plot is added ahead of the rest, one side is moved, and the last plot goes."""
    job = put(tmp_path / "job", scheme_files(Drawing().plots(*row())))
    out = job / "pima-output" if memory == "results" else tmp_path / "out"
    pima.write(pima.compute(job), out, formats="json,upload")
    if memory != "results":
        (job / memory).write_bytes((out / memory).read_bytes())
    put(job, {"layout.dxf": Drawing().plots(box(30 + 0j, 30, 20.5), box(0j, 30, 20.5), box(20.5j, 30, 19.5)).saved()})
    result = pima.compute(job)
    kept = {"B1": 30, "B2": 30 + 20.5j, "B3": 30 + 40j, "B4": 20.5j, "B5": 40j}
    assert beacons(result) == kept | {"B7": 60, "B8": 60 + 20.5j}
    assert ("names-kept" if memory == "results" else "upload-stale") in codes(result)
    if memory == "results":
        assert [own.name for own in result.cadastre.parcels] == ["Plot 4", "Plot 1", "Plot 2"]
