import re
import tomllib
import typing

import pytest
from hypothesis import given
from hypothesis import settings as trying
from hypothesis import strategies as st
from pydantic import BaseModel

from forms import Forms
from pima.model.settings import Settings
from pima.office.layout import Office
from pima.web.bench.settings.edits import Edit, edited, write
from pima.web.bench.settings.shapes import Kind, label_of, shape_at
from pima.web.bench.settings.typed import value_of
from pima.web.bench.settings.words import named
from pima.web.job_text import JobText
from support import compute_texts, fixture_texts


@pytest.fixture
def office(tmp_path):
    return Office.create(tmp_path)


def paths_in(annotation, path=()):
    """From the classes' own annotations, where the page goes by their schema."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for key, field in annotation.model_fields.items():
            yield (*path, key)
            yield from paths_in(field.annotation, (*path, key))
    else:
        step = {tuple: (0,), dict: ("a name",)}.get(origin, ())
        for own in arguments:
            yield from paths_in(own, (*path, *step))


def test_every_setting_has_a_field_with_a_label_of_its_own():
    paths = set(paths_in(Settings))
    assert {("files", "a name", "angle"), ("parcel", 0, "arcs", 0, "radius"), ("standard", "ratio")} < paths
    for path in paths:
        shape = shape_at(path)
        assert shape is not None, path
        assert shape.label and "_" not in shape.label, path
        assert shape.choices or shape.kind is not Kind.CHOICE


def test_every_section_is_listed_under_a_topic():
    assert [own.key for own in shape_at([]).fields if own.topic == "Others"] == ["title", "crs", "standard"]


def test_a_named_instruments_particulars_do_not_disturb_its_precisions():
    files = fixture_texts()
    files["job.toml"] += (
        '[instruments.T2]\nserial = "1234"\ndirection_sd_arcsec = 2\n[files."fieldbook.csv"]\ninstrument = "T2"\n'
    )
    assert dict(compute_texts(files).job.instruments)["T2"].direction_sd_arcsec == 2


def test_every_fixture_job_could_have_been_typed_in_the_fields():
    def as_typed(value):
        if isinstance(value, dict):
            return {key: as_typed(own) for key, own in value.items()}
        if isinstance(value, list):
            return list(map(as_typed, value))
        return value if isinstance(value, bool) else str(value)

    for name in ("manual-traverse", "nairobi-subdivision", "rtk-subdivision"):
        stated = tomllib.loads(fixture_texts(name)["job.toml"])
        job = JobText(b"")
        for key, value in stated.items():
            write(job, [key], value_of(shape_at([key]), as_typed(value)))
        typed = tomllib.loads(job.as_bytes().decode())
        assert Settings(**typed).model_dump(exclude={"report"}) == Settings(**stated).model_dump(exclude={"report"})


def test_a_new_setting_is_named_from_its_key():
    assert named(["tape", "end_mark_mm"]) == ("End mark", "mm", "")
    assert label_of(["units", "distance"]) == "Units: Unit of distances"
    assert label_of(["units", "nonsense"]) == ""


def test_a_field_changes_its_own_line_and_no_other(office):
    job = Forms(office, fixture_texts())
    before = job.text()
    assert job.set("reductions.mean_height", " 1,700 ", was=0).json["faults"] == []
    assert job.text() == before.replace("mean_height = 0 ", "mean_height = 1700 ")
    job.set("instrument.distance_sd_ppm", "", was=50)
    assert job.text() == before.replace("mean_height = 0 ", "mean_height = 1700 ").replace("distance_sd_ppm = 50\n", "")


@pytest.mark.parametrize(
    ("path", "typed", "at", "words"),
    [
        ("reductions.mean_height", "17000", None, "It must be 9,000 or less."),
        ("reductions.mean_height", "1,102", None, "is not a number"),
        ("reductions.mean_height", "nan", None, "is not a number"),
        ("report.decimals", "2.5", None, "whole number"),
        ("crs", "EPSG:1", None, "not a known coordinate system"),
        ("crs", "4326", None, "not a map projection"),
        ("standard", {"name": "Ours", "ratio": ""}, ["standard", "ratio"], "This is needed."),
        (["files", "a.csv"], {"temperature": "20"}, None, "both “True temperature” and “True pressure”"),
        (["accept", -1], {"reason": "Hedge"}, ["accept", 0], "with “Points” or “Accept the datum”."),
        (["traverse", "routes", -1], ["A"], ["traverse", "routes", 0], "at least 2"),
        (["aliases", "CHK"], [1], None, None),
        (
            ["fixed_bearing", -1],
            {"station": "A", "target": "B", "bearing": "10 61 00"},
            ["fixed_bearing", 0, "bearing"],
            "61 minutes",
        ),
    ],
)
def test_a_wrong_value_is_told_beside_its_field_and_is_not_stored(office, path, typed, at, words):
    job = Forms(office, {})
    response = job.set(path, typed)
    assert job.text() == ""
    if words is None:
        assert response.status_code == 400
        return
    (fault,) = response.json["faults"]
    assert fault["path"] == (at or (path.split(".") if isinstance(path, str) else path))
    assert words in fault["words"]
    assert not re.search(r"[_=\[]", fault["words"])


def test_one_wrong_field_does_not_hold_up_the_others(office):
    job = Forms(office, {})
    typed = {"true_length": "50.01", "nominal_length": "50", "sd_mm": "x"}
    edits = [{"path": ["tape", key], "typed": own} for key, own in typed.items()]
    assert job.post("settings", edits=edits[:1], partly=True).json["faults"][0]["path"] == ["tape"]
    assert [own["path"] for own in job.post("settings", edits=edits, partly=True).json["faults"]] == [["tape", "sd_mm"]]
    assert job.stated() == {"tape": {"true_length": 50.01, "nominal_length": 50}}


def test_entries_are_added_changed_and_removed_and_the_rest_keep_their_comments(office):
    first, second = ({"name": name, "beacons": ["A", "B", "C"]} for name in "12")
    text = "".join(f'[[parcel]]\nname = "{n}"  # note {n}\nbeacons = ["A", "B", "C"]\n' for n in "12")
    job = Forms(office, {"job.toml": text})
    arc = {"start": "A", "end": "B", "radius": "80", "turn": "clockwise"}
    job.set(["parcel", -1], {"name": "3", "beacons": ["A", "B"], "arcs": [arc], "parent": ""})
    job.set(["parcel", 0], None, was=first)
    third = {
        "name": "3",
        "beacons": ["A", "B"],
        "arcs": [{"start": "A", "end": "B", "radius": 80, "turn": "clockwise"}],
    }
    assert job.stated() == {"parcel": [second, third]}
    assert "# note 2" in job.text()
    assert job.set(["parcel", 0], None, was=first).status_code == 400, "the first is now another parcel"
    job.set(["files", "day.1.gsi"], {"angle": "gon", "columns": {"Hz.": "direction"}})
    assert job.stated()["files"] == {"day.1.gsi": {"angle": "gon", "columns": {"Hz.": "direction"}}}


def test_a_setting_that_is_not_known_is_shown_and_can_be_taken_out(office):
    job = Forms(office, {"job.toml": "[units]\ndistnce = 'foot'\n"})
    assert job.get("settings")["faults"][0]["path"] == ["units", "distnce"]
    job.set("units.angle", "gon")
    job.set("units.distnce", None, was="foot")
    assert job.stated() == {"units": {"angle": "gon"}}


@pytest.mark.parametrize(
    "edits",
    [None, [], [1], [{"path": "title"}], [{"path": [{}]}], [{"path": ["no"], "typed": 1}], [{"path": ["parcel", 7]}]],
)
def test_a_senseless_request_changes_nothing(office, edits):
    job = Forms(office, {})
    assert job.post("settings", edits=edits).status_code == 400
    assert job.text() == ""


CHANGES = [
    (("title",), "T"),
    (("standard",), "zambia-a"),
    (("standard",), {"ratio": 5000}),
    (("units", "angle"), "gon"),
    (("aliases", "a.b"), "c"),
    (("instruments", "TS"), {}),
    (("instruments", "TS"), {"distance_sd_mm": 2}),
    (("traverse", "routes", 0), ["A", "B"]),
    (("survey_plan", "abuttal", 0), {"beacons": ["A", "B"], "text": "Road"}),
    (("survey_plan", "scale"), 500),
    (("parcel", 0), {"name": "1", "arcs": [{"start": "A"}]}),
    (("parcel", 0), {"name": "2"}),
    (("intersection", 0), {"name": "X", "first": {"start": "A"}}),
]


@trying(max_examples=40)
@given(st.lists(st.tuples(st.sampled_from(CHANGES), st.booleans()), max_size=12))
def test_the_text_always_says_what_was_set(steps):
    text, expected = b"# ours\n", {}
    for (path, value), is_set in steps:
        job, section = JobText(text), path[0]
        expected = edited(expected, [Edit(path, value if is_set else None, None)])
        write(job, [section], expected.get(section))
        text = job.as_bytes()
        assert tomllib.loads(text.decode()) == expected
    assert b"# ours" in text
