"""Level books for the tests, and the heights that they were made from."""

import pytest

from support import compute_texts

CONTROL = "name,height\nBM1,100.000\nBM2,101.200\n"
BOOK = """Point,BS,IS,FS
BM1,1.500,,
P1,,1.200,
CP1,2.000,,0.900
P2,,2.350,
BM2,,,1.400
"""
TRUTH = {"BM1": 100.0, "P1": 100.3, "CP1": 100.6, "P2": 100.25, "BM2": 101.2}


def level(book, control=CONTROL, job="", **more):
    files = {"levels.csv": book, "control.csv": control, "job.toml": job}
    return compute_texts({name: text for name, text in files.items() if text} | more)


def heights(result):
    return dict(zip(result.coordinates.name, result.coordinates.height.tolist(), strict=True))


def assert_heights(result, truth=TRUTH, tolerance=1e-6):
    found = heights(result)
    assert {name: found[name] for name in truth} == pytest.approx(truth, abs=tolerance)


def warnings(result):
    return [own.code for own in result.findings if own.severity != "note"]


def closures(result):
    return [own for line in result.level_lines for own in line.closures]
