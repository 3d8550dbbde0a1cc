import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pima.model.field import Points
from pima.model.table import distinct, number_texts


def points(count):
    return Points.of(count, name=[f"P{k}" for k in range(count)], north=np.arange(count) * 2.0, east=7.0)


@given(st.lists(st.integers(-9, 9), min_size=1, max_size=12), st.data())
def test_rows_taken_twice_over_are_those_that_indexing_gives(first, data):
    second = np.array(data.draw(st.lists(st.booleans(), min_size=len(first), max_size=len(first))))
    taken = pickle.loads(pickle.dumps(points(10).take(np.array(first)).take(second)))
    wanted = np.arange(10)[first][second]
    assert len(taken) == len(wanted)
    assert list(taken.name) == [f"P{k}" for k in wanted]
    assert list(taken.with_columns(height=1.0).north) == list(wanted * 2.0)
    assert list(taken.east) == [7.0] * len(wanted)


def test_a_taken_table_does_not_follow_its_index():
    rows = np.array([3, 1])
    taken = points(5).take(rows)
    rows[:] = 0
    assert list(taken.north) == [6.0, 2.0]
    with pytest.raises(AttributeError, match="nort"):
        _ = taken.nort


def test_a_long_column_is_stored_once_only_where_all_its_values_agree():
    blank, nearly = np.full(20_000, np.nan), np.zeros(20_000)
    nearly[777] = -0.0
    table = Points.of(20_000, north=blank, east=nearly)
    assert table.north.strides == (0,)
    assert np.isnan(table.north).all()
    assert np.flatnonzero(np.signbit(table.east)).tolist() == [777]


@given(st.lists(st.integers(-5, 5)))
def test_distinct_numbers_come_in_order(numbers):
    assert distinct(np.array(numbers, np.intp)).tolist() == sorted(set(numbers))


def test_a_column_of_one_text_extends_the_numbers_given():
    numbers = {"a": 0}
    assert number_texts(Points.of(3, name="b").name, numbers).tolist() == [1, 1, 1]
    assert numbers == {"a": 0, "b": 1}
