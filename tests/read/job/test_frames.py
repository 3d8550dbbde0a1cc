"""A job given as data frames, and its settings as a mapping."""

import tomllib

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pima
from support import FIXTURES, places, worst_miss

MANUAL = FIXTURES / "manual-traverse"
SETTINGS = tomllib.loads((MANUAL / "job.toml").read_text(encoding="utf-8"))
DEGREES = {"units": {"angle": "degree"}}


def manual():
    return {name: pd.read_csv(MANUAL / f"{name}.csv") for name in ("fieldbook", "control")}


def radiation(names=("A", "B", "C"), bearing=90.0, distance=400.0):
    station, backsight, target = names
    book = {"station": [station, None], "target": [backsight, target], "direction": [0.0, bearing]}
    control = {"name": [station, backsight], "north": [9_850_000.125, 9_850_300.125], "east": [250_000.5, 250_000.5]}
    return {"fieldbook": pd.DataFrame(book | {"distance": [None, distance]}), "control": pd.DataFrame(control)}


@pytest.mark.parametrize(
    "reshape",
    [
        lambda frames: frames,
        lambda frames: {name: frame.convert_dtypes() for name, frame in frames.items()},
        lambda frames: {name: frame.astype(object) for name, frame in frames.items()},
        lambda frames: frames | {"control": frames["control"].set_index("name")},
        lambda frames: frames | {"control": frames["control"].set_index("name").rename_axis(None)},
        lambda frames: frames | {"control": frames["control"].set_index("name", drop=False).iloc[::-1]},
        lambda frames: frames | {"fieldbook": frames["fieldbook"].set_index(["station", "target"])},
        lambda frames: frames | {"fieldbook": frames["fieldbook"].astype({"station": "category"})},
        lambda frames: frames | {"fieldbook": MANUAL / "fieldbook.csv"},
    ],
)
def test_frames_give_what_their_files_give(reshape):
    assert worst_miss(pima.compute(reshape(manual()), job=SETTINGS), places(pima.compute(MANUAL))) < 1e-7


@settings(max_examples=15)
@given(st.floats(1e-7, 359.9), st.floats(0.5, 2000))
def test_no_figure_is_lost_and_numbers_serve_as_names(bearing, distance):
    result = pima.compute(radiation((101, 102, 103), bearing, distance), job=DEGREES)
    truth = 9_850_000.125 + 250_000.5j + distance * np.exp(1j * np.radians(bearing))
    assert worst_miss(result, {"103": truth}) < 1e-6


def test_names_stay_as_they_are():
    names = ("007", 'Ngũgĩ, "old"', "=A1")
    assert set(places(pima.compute(radiation(names), job=DEGREES))) == set(names)


def test_the_points_of_one_result_are_control_for_another():
    points = pima.tables(pima.compute(radiation(), job=DEGREES))["points"]
    frames = radiation(("C", "A", "D"), 90.0, 50.0) | {"control": points[["north", "east"]]}
    assert worst_miss(pima.compute(frames, job=DEGREES), {"D": 9_850_050.125 + 250_400.5j}) < 1e-6


def test_a_mapping_takes_the_place_of_the_job_file_and_a_job_file_serves_frames():
    more = {"title": "Other", "standard": None, "reductions": {"mean_height": np.int64(0)}}
    more["exclude"] = ({"source": "fieldbook.csv:4", "reason": "Haze"},)
    for job in (MANUAL, [MANUAL / "fieldbook.csv", MANUAL / "control.csv"], manual()):
        frames = pima.tables(pima.compute(job, job=SETTINGS | more))
        assert frames["summary"].loc[0, "title"] == "Other"
        assert frames["observations"].query("excluded")[["station", "target"]].to_numpy().tolist() == [
            ["DONGA", "TWIGA"]
        ]
        assert "job.toml" not in frames["findings"].query("code == 'not-used'")["source"].tolist()
    assert pima.compute(manual(), job=MANUAL / "job.toml").job.title == SETTINGS["title"]


@pytest.mark.parametrize(
    ("frames", "job", "words"),
    [
        (radiation(distance="far"), DEGREES, "fieldbook.csv line 3"),
        (radiation(distance=np.inf), DEGREES, "fieldbook.csv line 3"),
        (radiation(), {}, "could be packed DDD.MMSS"),
        (radiation(), {"titel": "A"}, 'Did you mean "title"'),
        (radiation(), {"title": object()}, "title cannot be"),
        (radiation() | {"control": radiation()["control"].astype({"north": "float32"})}, DEGREES, "float64"),
        (radiation() | {"control": [1, 2]}, DEGREES, "a data frame or a path"),
        (radiation() | {"control": pd.DataFrame({"a": ["b"]})}, DEGREES, "control.csv"),
        (radiation()["fieldbook"], DEGREES, "needs a name"),
        (list(radiation().values()), DEGREES, "needs a name"),
        ([], None, "No file"),
        ({}, None, "no observations"),
    ],
)
def test_bad_frames_and_settings_are_refused(frames, job, words):
    with pytest.raises(pima.Refusal, match=words):
        pima.compute(frames, job=job)
