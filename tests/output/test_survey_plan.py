"""The survey plan, read back from its PDF and its DXF."""

import io
import json
import shutil
import sys
from functools import cache, cached_property

import ezdxf
import numpy as np
import pytest
import shapely
from pypdf import PdfReader

import pima
from drawn import pages_of
from pima.output.json_file import write_json
from pima.output.survey_plan import survey_plan, survey_plan_writers
from plan_reader import AREA, BEARING, BLACK, PlanReader, is_grey, is_red, point
from support import FIXTURES, compute_texts, edited, fixture_texts, put, shared, with_job_lines
from survey_plan import layout, surveyed

SUBDIVISION = fixture_texts("nairobi-subdivision")


class Output:
    def __init__(self, result):
        self.result, self.findings, self.files = result, [], {}
        for name, write in survey_plan_writers(result, self.findings):
            self.files[name] = write
        self.warnings = {own.code: own for own in self.findings if own.severity == "warning"}

    def _bytes(self, write):
        write(self.result, file := io.BytesIO())
        return file.getvalue()

    @cached_property
    def pdf(self):
        return self._bytes(self.files["survey-plan.pdf"])

    @cached_property
    def dxf(self):
        document = ezdxf.read(io.StringIO(self._bytes(self.files["survey-plan.dxf"]).decode()))
        assert not document.audit().has_errors
        return document

    def read(self, **units):
        return PlanReader(self.pdf, json.loads(self._bytes(write_json)), **units)


def plan_of(files):
    return Output(compute_texts(files))


@cache
def subdivision():
    return plan_of(SUBDIVISION)


def box(north, east, depth, width):
    return [complex(north + a, east + b) for a, b in ((0, 0), (depth, 0), (depth, width), (0, width))]


def listed(points, parcels, job=""):
    """A job with no fieldwork."""
    rows = "".join(f'"{name}",{at.real:.3f},{at.imag:.3f}\n' for name, at in points.items())
    entries = "".join(f"[[parcel]]\nname = 'P{n}'\nbeacons = {json.dumps(own)}\n" for n, own in enumerate(parcels))
    return {"control.csv": f"name,north,east\n{rows}", "job.toml": f"{job}\n{entries}"}


def one_plot(corners, job=""):
    return listed(dict(zip("ABCD", corners, strict=True)), [list("ABCD")], job)


def texts(space, layer=None):
    return [own.dxf.text for own in space.query("TEXT") if layer in (None, own.dxf.layer)]


def test_the_subdivision():
    plan = subdivision().read().check_everything()
    ((page,), (window,)) = plan.pages, plan.windows
    assert page.size == pytest.approx(841 + 594j)
    assert window.scale == 500
    assert np.diff(sorted(window.eastings)).tolist() == [50] * 4
    inks = {
        name: ink
        for at, ink in window.circles
        for name, own in plan.places.items()
        if abs(window.on_paper(own) - at) < 0.1
    }
    assert {name for name, ink in inks.items() if is_red(ink)} == {"A1", "A2", "A3", "A4", "A5"}
    assert {name for name, ink in inks.items() if ink == BLACK} == {"M1", "M2", "M3", "M4"}
    assert (
        plan.text.index("F/R 000/1")
        < plan.text.index("TR1")
        < plan.text.index("F/R 000/2")
        < plan.text.index("New beacons")
    )
    assert "Plot A" not in plan.text
    assert not any(is_grey(word.ink) for word in page.words)
    assert "Form No. 3" in PdfReader(io.BytesIO(subdivision().pdf)).pages[0].extract_text()
    assert subdivision().warnings == {}


def test_forty_plots_with_roads_truncations_and_an_arc():
    output = Output(pima.compute(FIXTURES / "forty-plots"))
    plan = output.read().check_everything()
    assert (len(plan.pages), plan.windows[0].scale, output.warnings) == (1, 500, {})
    assert plan.text.count("Road 9.00 m wide") >= 2 and "Road 12.00 m wide" in plan.text
    assert "Truncation 4.50 m at" in plan.text and "Plot 1" not in plan.text
    assert "L.R. No. 0000/3" in plan.text and "Road 18.00 m wide" in plan.text
    classes = {row[0]: row[-1] for row in plan.rows}
    assert (classes["B1"], classes["M1"]) == ("IPC new", "AIC old")


def test_before_the_fieldwork_no_beacon_is_placed(tmp_path):
    shutil.copytree(FIXTURES / "forty-plots", tmp_path / "job", ignore=shutil.ignore_patterns("fieldbook.csv"))
    plan = Output(pima.compute(tmp_path / "job")).read()
    classes = {row[0]: row[-1] for row in plan.rows}
    assert (classes["B1"], classes["M1"]) == ("new, not placed", "AIC old")
    assert "UNCHECKED: NOT TO BE SIGNED" in plan.text


def test_the_command_writes_both_files(tmp_path):
    pima.write(subdivision().result, tmp_path, formats="survey-plan")
    assert {"survey-plan.pdf", "survey-plan.dxf"} <= {path.name for path in tmp_path.iterdir()}


def test_532_square_metres_are_not_half_a_hectare():
    plan = plan_of(one_plot(box(1000, 2000, 34.19, 15.56))).read().check_everything()
    assert [word.text for word in plan.windows[0].words if AREA.search(word.text)] == ["0.0532 ha (approx.)"]
    assert plan.windows[0].scale == 250


def test_the_dxf_is_in_ground_coordinates():
    output = subdivision()
    document, space = output.dxf, output.dxf.modelspace()
    areas = []
    for line in space.query('LWPOLYLINE[layer=="BOUNDARIES"]'):
        assert line.closed
        areas.append(shapely.Polygon([own.vec2 for own in ezdxf.path.make_path(line).flattening(0.0002)]).area)
    assert areas == pytest.approx([own.area for own in output.result.cadastre.parcels[1:]], abs=0.05)
    old = {tuple(own.dxf.center.vec2) for own in space.query('CIRCLE[layer=="BEACONS-OLD"]')}
    assert (243700.0, 9846400.0) in old
    assert [document.layers.get(name).color for name in ("BEACONS-OLD", "BEACONS-NEW", "GRID")] == [7, 1, 5]
    assert sorted(texts(space)) == sorted(word.text for word in pages_of(output.pdf)[0].words)
    assert {round(own.dxf.height, 2) for own in space.query('TEXT[layer=="BEARINGS"]')} == {1.0}  # 2 mm at 1:500
    viewport = document.layouts.get("Sheet 1").query("VIEWPORT")[-1]
    assert viewport.dxf.view_height / viewport.dxf.height == pytest.approx(0.5)


@pytest.mark.parametrize(("seed", "scale"), [(1, ""), (2, "scale = 1000"), (3, 'scale = "1:2,500"')])
def test_estates_at_any_bearing(seed, scale):
    bearing = np.random.default_rng(seed).uniform(0, 360)
    output = plan_of(surveyed(layout(24), f"[survey_plan]\n{scale}", bearing, seed))
    plan = output.read()
    if "plan-crowded" in output.warnings:
        assert "2,500" in scale
        plan.check_nothing_overlaps(), plan.check_coordinates(), plan.check_lines(), plan.check_areas()
    else:
        plan.check_everything()
    assert len(plan.pages) == 1
    assert plan.windows[0].scale == [500, 1000, 2500][seed - 1]
    # The truncations' splays are too short for their figures.
    assert sum(len(row) == 3 and bool(BEARING.fullmatch(row[1])) for row in plan.rows) >= 5


def test_several_sheets_have_a_key_and_lose_nothing():
    output = plan_of(surveyed(layout(30), "[survey_plan]\nscale = 250"))
    plan, document = output.read().check_everything(), output.dxf
    assert 2 < len(plan.pages) < 7
    for number, page in enumerate(plan.pages, 1):
        assert f"Sheet {number} of {len(plan.pages)}" in page.text and "Key to the sheets" in page.text
    for window in plan.windows:
        assert len(window.eastings) > 1 and len(window.northings) > 1  # a whole square
    assert len(document.layouts) == 1 + len(plan.pages)
    assert len(document.modelspace().query('LWPOLYLINE[layer=="BOUNDARIES"]')) == 30
    assert len(texts(document.modelspace(), "AREAS")) == 30
    viewport = document.layouts.get("Sheet 2").query("VIEWPORT")[-1]
    east, north = viewport.dxf.view_center_point.vec2
    centre = plan.windows[1].on_paper(complex(north, east))
    assert (centre.real, centre.imag) == pytest.approx(tuple(viewport.dxf.center.vec2), abs=0.01)


def test_small_plots_off_a_farm_are_enlarged():
    farm = [45j, 1500j, 900 + 1400j, 1000 + 0j, 30 + 0j, 30 + 15j, 30 + 30j, 30 + 45j]
    output = plan_of(surveyed([farm, *(box(0, 15 * n, 30, 15) for n in range(3))]))
    plan = output.read().check_everything()
    assert len(plan.pages) == 1
    assert sorted(window.scale for window in plan.windows) == [500, 5000]
    assert len(output.dxf.modelspace().query('LWPOLYLINE[layer=="BOUNDARIES"]')) == 4


def test_a_farms_truncated_corner_is_enlarged():
    output = plan_of(surveyed([[6j, 1500j, 900 + 1400j, 1000 + 0j, 6 + 0j]], bearing=0))
    plan = output.read().check_everything()
    whole, inset = sorted(plan.windows, key=lambda own: -own.scale)
    assert (whole.scale, inset.scale, len(plan.pages)) == (5000, 500, 1)
    assert {"a1", "a5"} <= {own.text for own in inset.words} - {own.text for own in whole.words}


def test_a_block_too_big_for_an_inset_has_a_sheet_of_its_own():
    plots = [box(30 * row, 15 * column, 30, 15) for row in range(2) for column in range(15)]
    output = plan_of(surveyed([box(-1100, -700, 1000, 1500), *plots], bearing=0))
    plan = output.read().check_everything()
    assert [own.scale for own in plan.windows] == [5000, 1000]
    assert "Enlargement A, SCALE 1:1 000" in plan.pages[1].text
    hidden = [output.dxf.layouts.get(f"Sheet {n}").query("VIEWPORT")[-1].frozen_layers for n in (1, 2)]
    assert ["ENLARGED-AREAS" in own for own in hidden] == [True, False]
    assert ["AREAS" in own for own in hidden] == [False, True]


def named(outlines):
    names = {}
    parcels = [[names.setdefault(at, f"B{len(names) + 1}") for at in outline] for outline in outlines]
    return listed({name: at for at, name in names.items()}, parcels)


def test_a_row_along_the_whole_front_of_a_farm_does_not_spread_the_farm_over_sheets():
    farm = [800 + 0j, 800 + 700j, *(30 + 20j * n for n in range(35, -1, -1))]
    plan = plan_of(named([farm, *(box(0, 20 * n, 30, 20) for n in range(35))])).read().check_everything()
    assert [own.scale for own in plan.windows] == [2500, 1000, 1000]


def test_long_tables_go_to_another_sheet_before_the_land_is_cut():
    plots = [box(15 * row, 6 * column, 15, 6) for row in range(5) for column in range(30)]
    plan = plan_of(named(plots)).read().check_everything()
    assert (len(plan.pages), [own.scale for own in plan.windows]) == (2, [500])
    assert "Unit: metre" in plan.pages[0].text


def test_staggered_plots_keep_their_figures_inside():
    plan = plan_of(surveyed([box(0, 0, 30, 40), box(30, 10, 30, 50)], bearing=0)).read().check_everything()
    (window,) = plan.windows
    shared_line = window.on_paper(plan.places["a2"]).imag
    beside = {
        own.text[:2]: own.centre.imag > shared_line for own in window.words if abs(own.centre.imag - shared_line) < 3
    }
    assert {round(float(text)): above for text, above in beside.items() if text in ("39", "40", "49", "50")} in [
        {south: False, north: True} for south in (39, 40) for north in (49, 50)
    ]


def test_on_thin_strips_each_length_stays_with_its_bearing():
    plan = plan_of(surveyed([box(0, 14 * n, 900, 14) for n in range(5)], bearing=50)).read().check_everything()
    words = plan.windows[0].words
    bearings = np.array([own.centre for own in words if BEARING.fullmatch(own.text)])
    lengths = [own for own in words if own.text[:3] in ("899", "900")]
    assert len(lengths) == len(bearings) == 6
    for length in lengths:
        apart = (bearings - length.centre) / length.along
        is_opposite = (np.abs(apart.real) < 0.1) & (np.abs(apart.imag) < 4)
        is_before = (np.abs(apart.imag) < 0.1) & (np.abs(apart.real) < 16)
        assert (is_opposite | is_before).any()


def test_a_long_road_has_its_width_on_every_sheet():
    points = dict(zip("ABCD", box(0, 0, 600, 9), strict=True))
    files = listed(points, [list("ABCD")], "[survey_plan]\nscale = 500")
    plan = plan_of(with_job_lines(files, 'kind = "road"\nwidth = 9')).read().check_everything()
    assert len(plan.pages) > 2 and all("Road 9.00 m wide" in page.text for page in plan.pages)


def test_feet_have_their_own_grid():
    files = one_plot(box(-400_000, 90_000, 900, 1200), '[units]\ncoordinates = "foot"')
    output = plan_of(files)
    plan = output.read(metres=0.3048).check_everything()
    assert (plan.windows[0].scale, set(np.diff(sorted(plan.windows[0].eastings)))) == (1000, {500})
    assert "1 200.00" in plan.text and "10.03 ha (approx.)" in plan.text  # 1,080,000 ft² of 0.09290304 m²
    assert (90_000, -400_000) in {tuple(own.dxf.center.vec2) for own in output.dxf.modelspace().query("CIRCLE")}


def test_a_south_orientated_grid_is_drawn_north_up():
    output = plan_of(one_plot(box(3_700_000, 20_000, 60, 80), 'crs = "EPSG:2048"'))
    words = {own.text: own.centre for own in output.read().check_everything().windows[0].words}
    assert words["A"].imag > words["B"].imag + 100 and words["A"].real > words["D"].real + 100
    assert (-20_000, -3_700_000) in {tuple(own.dxf.center.vec2) for own in output.dxf.modelspace().query("CIRCLE")}


@pytest.mark.parametrize(
    ("files", "word"),
    [
        (one_plot(box(0, 0, 30, 40)), "UNCHECKED"),
        (one_plot(box(0, 0, 300, 40), "[survey_plan]\nscale = 500"), "UNCHECKED"),
        (edited(SUBDIVISION, "control.csv", "9846795.000", "9846796.000"), "FAILED"),
    ],
    ids=["unchecked", "two sheets", "failed"],
)
def test_a_job_that_has_not_passed_says_so_across_its_face(files, word):
    output = plan_of(files)
    for page in pages_of(output.pdf):
        (warning,) = (own for own in page.words if is_grey(own.ink))
        assert warning.text.startswith(word) and warning.outline.bounds[2] - warning.outline.bounds[0] > 400
    assert any(text.startswith(f"{word}: NOT") for text in texts(output.dxf.modelspace()))


def test_abuttals_roads_and_old_beacons():
    lines = """
        [survey_plan]
        old_beacons = ["A1"]
        adjoining = [["M1", "T1"], ["M1", "nowhere"]]
        abuttal = [
            { beacons = ["M3", "A2", "M2"], road_width = 12, text = "Acacia Road" },
            { beacons = ["M3", "M4"], text = "L.R. No. 0000/7" },
        ]
    """
    output = plan_of(with_job_lines(SUBDIVISION, lines))
    plan = output.read().check_everything()
    (window,), at = plan.windows, {name: plan.windows[0].on_paper(own) for name, own in plan.places.items()}
    words = {own.text: own.centre for own in window.words}

    def beyond(place, start, end):
        """In metres, to the left of a line."""
        return ((place - at[start]) / (at[end] - at[start])).imag * abs(at[end] - at[start]) / 2

    assert beyond(words["Acacia Road 12.00 m wide"], "M2", "M3") == pytest.approx(6, abs=0.1)
    assert 2 < beyond(words["L.R. No. 0000/7"], "M3", "M4") < 12
    far_sides = [
        own
        for own, _ in plan.pages[0].lines
        if all(abs(beyond(complex(*xy), "M2", "M3") - 12) < 0.05 for xy in own.coords)
    ]
    assert [own.length / 2 for own in far_sides] == pytest.approx([96], abs=0.1)
    assert sum(ink == BLACK for _, ink in window.circles) == 5
    assert "nowhere" in output.warnings["plan-unknown-beacon"].message


def test_a_scale_outside_the_regulation_is_noted_and_an_absurd_one_replaced():
    output = plan_of(one_plot(box(0, 0, 600, 900), "[survey_plan]\nscale = 3000"))
    (window,) = output.read().check_everything().windows
    assert window.scale == 3000 and np.diff(sorted(window.eastings.values())).max() <= 200
    assert "plan-scale" in [own.code for own in output.findings] and not output.warnings
    output = plan_of(one_plot(box(0, 0, 600, 900), "[survey_plan]\nscale = 10"))
    assert "plan-scale" in output.warnings and output.read().windows[0].scale == 2500


def test_the_certificate_is_the_firms_if_it_has_one():
    assert "I certify that this survey is my own work" in subdivision().read().text
    words = "I, the undersigned, <say> & swear " + "this and that " * 60
    job = f'[surveyor]\nname = "A. Surveyor"\nlicence = 123\nfirm = "{"Long " * 30}"\n'
    job += f'[survey_plan]\ncertificate = "{words}"'
    plan = plan_of(one_plot(box(0, 0, 30, 40), job)).read().check_everything()
    assert words.strip() in plan.text and "my own work" not in plan.text
    assert "A. Surveyor, Licensed Surveyor, licence 123" in plan.text


A3 = """<svg xmlns="http://www.w3.org/2000/svg" width="42cm" height="297mm" viewBox="0 0 840 594">
<g transform="scale(2) translate(10, 10)" style="font-size:4px">
<rect id="drawing" x="0" y="0" width="400" height="230"/><rect id="scale" x="0" y="240" width="120" height="20"/>
<circle cx="380" cy="255" r="15"/><text transform="rotate(-90 200 270)">
<tspan x="200" y="270">{{ title }}</tspan></text>
</g></svg>"""


def on_form(form, folder):
    put(folder / "templates", {"survey-plan.svg": form})
    return pima.compute(put(folder, one_plot(box(0, 0, 60, 80), 'title = "R&D"')))


def test_a_firms_own_form(tmp_path):
    output = Output(on_form(A3, tmp_path))
    plan = output.read().check_everything()
    assert output.warnings == {} and "Form No. 3" not in plan.text
    assert plan.pages[0].size == pytest.approx(420 + 297j)
    (title,) = (own for own in plan.pages[0].words if own.text == "R&D")
    assert (title.start, title.along, title.size) == pytest.approx((210 + 17j, 1j, 4), abs=1e-3)
    assert any(own.is_closed and own.centroid.distance(point(390 + 32j)) < 0.01 for own, _ in plan.pages[0].lines)


@pytest.mark.parametrize(
    ("old", "new", "reason"),
    [
        ("{{ title }}", "{% if %}", "survey-plan.svg line 5"),
        ("{{ title }}", "{{ client }}", "client"),
        ("{{ title }}", "{{ title.__class__.__mro__ }}", "unsafe"),
        ("{{ title }}", "{{ 1 / (1 if not scale else 0) }}", "division"),
        ("</g>", "", "line 6"),
        ('id="drawing"', "", 'id="drawing"'),
        ('width="400"', 'width="40"', "at least 300 by 150"),
        ('width="42cm"', 'width="100%"', "size of the paper"),
        ("(10, 10)", "(1e99, 10)", "off the sheet"),
    ],
)
def test_a_bad_form_gives_way_to_ours(old, new, reason, tmp_path):
    findings = []
    plan = survey_plan(on_form(A3.replace(old, new), tmp_path), findings)
    assert [own.code for own in findings if reason in str(own)] == ["bad-plan-form"]
    assert plan.size == 841 + 594j


def test_names_stay_text():
    names = ["%%c(1)\\", "<b>&", "Mũrũ^J", "東"]
    output = plan_of(listed(dict(zip(names, box(0, 0, 30, 40), strict=True)), [names]))
    assert {*names[:3], "?"} <= {own.text for own in pages_of(output.pdf)[0].words}
    assert {"%%%%%%c(1)\\", "<b>&", "Mũrũ^ J", "東"} == set(texts(output.dxf.modelspace(), "BEACON-NAMES"))
    assert "東" in output.warnings["plan-letters"].message


def test_no_parcel_no_plan():
    output = Output(pima.compute(FIXTURES / "manual-traverse"))
    assert (output.files, [own.code for own in output.findings]) == ({}, ["no-survey-plan"])


def test_with_no_pdf_library_the_dxf_is_written(monkeypatch):
    monkeypatch.setitem(sys.modules, "pydyf", None)
    monkeypatch.delitem(sys.modules, "pima.output.survey_plan.pdf_file", raising=False)
    output = Output(subdivision().result)
    assert list(output.files) == ["survey-plan.dxf"] and "no-plan-pdf" in output.warnings


def test_the_lines_of_a_real_plan():
    """The first row of plots on a practitioner's Form No. 3, whose lengths are 14.43 and 32.00 m."""
    rows = [line.split(",") for line in shared("data/plans/form3_coordinates.csv").read_text().splitlines()[1:]]
    points = {name: complex(float(north), float(east)) for name, north, east, _ in rows}
    parcels = [[f"a{6 + n}", f"a{7 + n}", f"a{12 - n}", f"a{13 - n}"] for n in range(3)]
    plan = plan_of(listed(points, parcels, "[survey_plan]\nscale = 1000")).read().check_everything()
    lengths = sorted(float(own.text) for own in plan.windows[0].words if own.text.replace(".", "").isdigit())
    assert lengths == pytest.approx([14.43] * 6 + [32.00] * 4, abs=0.011)
