"""The working diagram, read back from its SVG."""

import numpy as np
import pytest
import shapely

import pima
import synthetic
from drawn import overlapping, panels_of, struck
from pima.output.drawing.labels import Label, LabelPlacer
from pima.output.drawing.paper import Box
from pima.output.plan_view import plan_view
from pima.output.report import plan_svg
from support import FIXTURES, compute_texts, shared

HALF_A_PAGE = 120 / 176  # of the width


def diagram_of(result):
    """Its panels, each checked for labels that touch anything."""
    panels, (width, height) = panels_of(plan_svg(result))
    page = shapely.box(0, 0, width, height / len(panels))
    assert page.bounds[3] <= HALF_A_PAGE * width
    for panel in panels:
        assert overlapping(panel.texts) == []
        assert struck(panel.texts, panel.ink) == []
        assert [text for text, outline in panel.texts if not page.contains(outline)] == []
    return panels


def words(panels):
    return {text for panel in panels for text, _ in panel.texts}


def radial(points, job="", seed=0, shift=0):
    """Each of {name: place} shot from O, with a backsight on R."""
    truth = {"O": 1000 + 1000j, "R": 1400 + 1000j} | points
    truth = {name: place + shift for name, place in truth.items()}
    survey = synthetic.Survey(truth, ["O", "R"], np.random.default_rng(seed))
    survey.occupy("O", ["R", *points])
    return compute_texts(survey.files() | {"job.toml": job + synthetic.JOB})


@pytest.mark.parametrize(
    ("job", "insets"), [("nairobi-subdivision", 1), ("rtk-subdivision", 1), ("manual-traverse", 0)]
)
def test_every_point_of_the_examples_is_named_clear_of_lines_and_names(job, insets):
    result = pima.compute(FIXTURES / job)
    diagram = diagram_of(result)
    assert len(diagram) == 1 + insets
    assert set(result.coordinates.name) <= {text.removeprefix("to ") for text in words(diagram)}
    for side in (side for parcel in result.cadastre.parcels for side in parcel.sides):
        assert side.start_name in words(diagram[1:]) - words(diagram[:1])


def test_forty_plots_have_every_name():
    result = pima.compute(FIXTURES / "forty-plots")
    assert set(result.coordinates.name) <= words(diagram_of(result))


@pytest.mark.parametrize("name", ["starnet/traverse.dat", "sdr/taheoport_sokkia.sdr", "jobxml/trimble_s7.jxl"])
def test_real_jobs(name):
    path = shared(f"field-files/{name}")
    result = compute_texts({path.name: path.read_bytes(), "job.toml": '[units]\ndistance = "metre"'})
    named = words(diagram_of(result)) & set(result.coordinates.name)
    assert len(named) > 0.7 * np.isfinite(result.coordinates.north).sum()


@pytest.mark.parametrize("seed", range(6))
def test_knots_anywhere(seed):
    rng = np.random.default_rng(seed)
    centres = 1000 + 1000j + rng.uniform(-500, 500, (1 + seed % 3, 2)) @ [1, 1j]
    points = {f"K{k}/{n}": own + rng.uniform(-15, 15, 2) @ [1, 1j] for k, own in enumerate(centres) for n in range(12)}
    diagram = diagram_of(radial(points, seed=seed))
    assert len(diagram) > 1
    assert len(words(diagram) & set(points)) > 0.85 * len(points)


def test_an_inset_is_true_to_its_own_scale_bar():
    diagram = diagram_of(pima.compute(FIXTURES / "rtk-subdivision"))[1]
    bar = min(diagram.strokes("bar"), key=lambda own: own.bounds[0])
    caption = min(diagram.texts, key=lambda own: own[1].distance(bar))[0]
    per_metre = (bar.bounds[2] - bar.bounds[0]) / float(caption.split()[0])
    # The fixture's parent spans 110 m from west to east.
    left, _, right, _ = shapely.total_bounds(diagram.strokes("boundary"))
    assert (right - left) / per_metre == pytest.approx(110, abs=0.3)


@pytest.mark.parametrize(("crs", "letter", "up"), [("", "N", 1), ('crs = "EPSG:2048"\n', "S", -1)])
def test_north_is_up(crs, letter, up):
    (diagram,) = diagram_of(radial({"P": 1100 + 1300j}, f"{crs}[reductions]\nmean_height = 0\n", shift=3_700_000))
    assert up * (diagram.where("O").y - diagram.where("R").y) > 100
    assert up * (diagram.where("P").x - diagram.where("O").x) > 100
    assert any(text.startswith(f"{letter} +3\xa0701") for text, _ in diagram.texts)


def test_status_unchecked_points_and_feet():
    survey = synthetic.Survey({"O": 0j, "R": 400 + 0j, "P": 100 + 300j}, ["O", "R"], np.random.default_rng(0))
    survey.occupy("O", ["R", "P"])
    diagram = diagram_of(compute_texts(survey.files() | {"job.toml": synthetic.JOB.replace('"metre"', '"foot"')}))
    texts = words(diagram)
    assert {"UNCHECKED", "Square: unchecked point", "200 ft"} <= set(texts)
    assert len(diagram[0].strokes("unchecked")) == 1
    assert not [text for text in texts if text.endswith((" m", " mm"))]


def test_a_large_network_is_thinned_and_says_so():
    result = compute_texts(synthetic.grid(45).files())
    diagram = diagram_of(result)
    assert plan_view(result).thinned
    assert 500 < len(diagram[0].strokes()) < 1500


def test_a_name_is_never_nearer_another_mark_without_a_leader():
    marks = np.random.default_rng(1).uniform(20, 280, (90, 2)) @ [1, 1j]
    placer = LabelPlacer(Box(0j, 300 + 300j))
    placer.add_marks(marks, 3)
    labels = placer.names([(Label(f"B{n}", complex(at), 10), 3) for n, at in enumerate(marks)])
    points = shapely.points(marks.real, marks.imag)
    assert sum(label is not None for label in labels) > 70
    for n, label in enumerate(labels):
        if label and not label.leader:
            assert shapely.distance(label.boxes(np.array([label.centre]))[0], points).argmin() == n
        elif label:
            assert abs(label.leader[0] - marks[n]) == pytest.approx(3)
