import numpy as np
import pytest

from pima.model.field import Origin
from pima.model.findings import Refusal
from support import FIXTURES, codes, compute_texts, read_text, worst_miss

SAMPLE = (FIXTURES / "formats/leica.idx").read_text(encoding="utf-8")
TRUTH = {"B1": 1000 + 2080j, "W1": 970 + 1970j}


def test_the_sample_computes_to_its_constructed_points():
    result = compute_texts({"a.idx": SAMPLE})
    heights = dict(zip(result.coordinates.name, result.coordinates.height, strict=True))
    assert worst_miss(result, TRUTH) < 1e-4
    assert (heights["B1"], heights["W1"]) == pytest.approx((1650.2, 1651.5), abs=1e-3)


def test_rows_take_their_codes_corrections_and_own_answers_from_the_other_tables():
    file = read_text(SAMPLE)
    rows = file.sightings
    assert list(rows.code) == ["", "IPC, new", "IPC, new", "WALL"] and list(rows.reflectorless) == [0, 0, 0, 1]
    assert np.isnan(rows.slope_distance[0]) and (rows.own_east[1], rows.ppm_applied[1]) == (2080, 58)
    assert set(file.points.name[file.points.origin == Origin.KEYED]) == {"K1", "K2"} and not file.unused


def test_tabs_alone_may_separate_the_values():
    tabbed = SAMPLE.replace("\t,\t", "\t").replace(",\t", "\t").replace(", , , ,", "\t\t\t\t")
    assert worst_miss(compute_texts({"a.idx": tabbed}), TRUTH) < 1e-4


def test_the_headers_units_are_followed_or_asked_for():
    assert read_text(SAMPLE.replace("DMS", "GRADS")).sightings.direction[1] == pytest.approx(0.45 * np.pi)
    assert "setting-needed" in codes(read_text(SAMPLE.replace("METRE", "VARA")))


def test_a_recalled_station_is_not_held():
    again = '\t\t7,\t"B1",\t2080.000,\t1000.000,\t1650.200,\t"",\t02-03-2026/09:00:00.0,\tFIX;\n\t\tANNOTATIONS('
    points = read_text(SAMPLE.replace("\t\tANNOTATIONS(", again)).points
    assert Origin.KEYED not in points.origin[points.name == "B1"]


def test_a_row_that_lost_a_value_is_refused_and_a_lost_ending_is_told():
    with pytest.raises(Refusal, match=r"line 45.*IDEX"):
        read_text(SAMPLE.replace("90.000000,\t90.000000,", "90.000000,"))
    assert "cut-short" in codes(read_text(SAMPLE.partition("\tEND SLOPE")[0]))
