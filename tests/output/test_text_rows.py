import csv
import json
import math

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import pima
import synthetic
from pima.output import text_rows
from pima.output.text_rows import as_json, as_numbers, join_rows, to_figures
from support import compute_texts, results_json


def cells(column, count):
    return [column] * count if isinstance(column, str) else column


@given(st.lists(st.floats(), min_size=1, max_size=6))
def test_numbers_read_back_exactly(values):
    wanted = [value if math.isfinite(value) else None for value in values]
    assert [json.loads(cell) for cell in cells(as_json(np.array(values)), len(values))] == wanted
    assert [float(cell) if cell else None for cell in cells(as_numbers(np.array(values)), len(values))] == wanted


@given(st.lists(st.none() | st.text(',\n "\\]aũ'), min_size=1, max_size=6))
def test_texts_stay_apart_whatever_they_hold(texts):
    assert [json.loads(cell) for cell in as_json(np.array(texts, object))] == texts


def test_significant_figures():
    values = np.array([0.1 + 0.2, 9_857_400.123456789, -1.23456789012345678e-7, 0.0, 1e-300])
    assert to_figures(values, 10).tolist() == [0.3, 9_857_400.123, -1.23456789e-7, 0.0, 1e-300]


def test_rows_are_joined_in_order():
    assert join_rows(["<", "(", ["a", "b"], ["1", "2"], ")"], 2) == "<(a1)<(b2)"


def test_files_are_the_same_in_small_chunks(tmp_path, monkeypatch):
    result = compute_texts({n: text.replace("P5,", '"P,""5",') for n, text in synthetic.grid(3).files().items()})
    whole = results_json(result, tmp_path)
    monkeypatch.setattr(text_rows, "_CHUNK", 2)
    assert results_json(result, tmp_path) == whole
    pima.write(result, tmp_path, formats="csv")
    with (tmp_path / "coordinates.csv").open(newline="", encoding="utf-8") as file:
        assert {row["name"] for row in csv.DictReader(file)} == {'P,"5', *(f"P{k}" for k in (1, 2, 3, 4, 6, 7, 8, 9))}
