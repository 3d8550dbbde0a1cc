import math

import pytest

from damage import check_survives_damage
from pima.model.findings import Refusal
from support import FIXTURES, codes, read_text

NAN = math.nan
SAMPLE = (FIXTURES / "formats/taped-book.csv").read_text()


def book(text, **job):
    return read_text(text, "book.csv", **{"distance": "metre"} | job)


def same(found, expected):
    assert list(found) == pytest.approx(expected, nan_ok=True)


def test_sample():
    file = book(SAMPLE)
    found = file.sightings
    assert list(found.taped) == [False, True, False, True]
    same(found.tape_temperature, [NAN, 31.5, NAN, 28])
    same(found.tension, [NAN, 7 * 9.80665, NAN, NAN])
    same(found.spans, [NAN, 2, NAN, NAN])
    same(found.temperature, [24, NAN, 24, NAN])
    same(found.pressure, [835, NAN, 835, NAN])
    assert codes(file) == ["atmosphere-due"]


@pytest.mark.parametrize(
    ("heading", "cell", "column", "value"),
    [
        ("Tape", "Yes", "tension", NAN),
        ("instrument", "TAPE", "tension", NAN),
        ("Tape Temp (°F)", "86", "tape_temperature", 30),
        ("tension_kgf", "10", "tension", 98.0665),
        ("Tension (lb)", "10 lbs", "tension", 44.482216),
        ("tension_lbf", "10", "tension", 44.482216),
        ("Tension (N)", "50", "tension", 50),
        ("Bays", "3", "spans", 3),
        ("spans", "0", "spans", 0),
    ],
)
def test_each_way_to_mark_a_taped_row(heading, cell, column, value):
    file = book(f"station,target,distance,{heading}\nA,B,30,\nA,C,40,{cell}")
    assert (list(file.sightings.taped), codes(file)) == ([False, True], [])
    same(getattr(file.sightings, column), [NAN, value])


@pytest.mark.parametrize(("tension", "told"), [(70, ["unit-assumed"]), (7, ["unit-assumed", "light-tension"])])
def test_bare_tension_is_newtons(tension, told):
    file = book(f"station,target,distance,tension\nA,B,30,{tension}")
    assert (file.sightings.tension[0], codes(file)) == (tension, told)


def test_taped_row_takes_no_edm_correction():
    file = book(
        "station,target,distance,tape,temp,pressure,prism_constant_mm\nA,B,30,y,29,830,-30\nA,C,9,y,,,\nA,D,80,,,,"
    )
    found = file.sightings
    same(found.tape_temperature, [29, 29, NAN])
    same([*found.temperature, *found.pressure, *found.prism_due], [NAN] * 9)
    assert codes(file) == ["not-used", "tape-temperature-carried"]


def test_heights_and_instrument_pass_over_a_taped_row():
    file = book(
        "station,target,sd,zenith,hi,ht,instrument\nA,B,90,89 0 0,1.5,1.8,TS\n,C,30,88 0 0,0,0,tape\n,D,70,91 0 0,,,"
    )
    found = file.sightings
    assert (list(found.instrument), list(found.taped), file.setups) == (["TS", "tape", "TS"], [False, True, False], 1)
    same([*found.instrument_height, *found.target_height], [1.5, 0, 1.5, 1.8, 0, 1.8])
    assert "tape-assumed" in codes(file)


def test_slope_length_with_height_difference_is_mark_to_mark():
    found = book("station,target,sd,zenith,dh,hi,ht,tape\nA,B,90,89 0 0,,1.5,1.8,\n,C,30,,1.2,,,yes").sightings
    same([*found.instrument_height, *found.target_height], [1.5, 0, 1.8, 0])
    assert codes(book("station,target,slope_distance,dh,tape\nA,B,30,1.2,yes")) == []


@pytest.mark.parametrize(
    ("headings", "cells", "told"),
    [
        ("temperature", "24", ["atmosphere-incomplete"]),
        ("pressure", "830", ["atmosphere-incomplete"]),
        ("temperature,tape", "24,yes", []),
        ("tape,tension_n", "no,50", ["tape-assumed"]),
        ("tape,dh", "yes,1.2", ["distance-horizontal"]),
        ("Tape No", "1", ["unknown-column", "not-used"]),
    ],
)
def test_what_is_told(headings, cells, told):
    assert codes(book(f"station,target,distance,{headings}\nA,B,30,{cells}")) == told


@pytest.mark.parametrize(
    ("heading", "cell"),
    [("tape", "29.98"), ("spans", "1.5"), ("spans", "-1"), ("tension", "0"), ("tension", "7 kg"), ("tape_temp", "86")],
)
def test_refused(heading, cell):
    with pytest.raises(Refusal) as refused:
        book(f"station,target,distance,{heading}\nA,B,30,{cell}")
    assert refused.value.findings[0].source == "book.csv:2"


def test_survives_damage():
    check_survives_damage(SAMPLE, book)
