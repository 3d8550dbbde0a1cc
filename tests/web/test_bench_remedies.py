"""Suggested job-file lines as fields, and findings in the page's words."""

import ast
import re
import tomllib

import pytest

import pima
from pima.web.bench.verdict.remedies import Remedy, apply
from pima.web.bench.verdict.wording import worded
from pima.web.job_text import JobText
from support import ROOT

REASON = 'reason = "Accepted as it stands"  # put your own reason here'
SETUP = '[[setup]]\nfile = "a#1.gsi"\nline = 7\n'


def stored(lines, *typed, **more):
    """The job file, once those answers are typed into the fields in turn."""
    remedy, job = Remedy.of(lines, **more), JobText(b"")
    names = [own["name"] for own in remedy.form()["fields"]]
    apply(remedy.answered(dict(zip(names, typed, strict=True))), job)
    return tomllib.loads(job.as_bytes().decode())


@pytest.mark.parametrize(
    ("lines", "typed", "expected"),
    [
        ('[units]\ndistance = "metre"  # or "foot"', ["foot"], {"units": {"distance": "foot"}}),
        ('crs = "EPSG:..."  # the code of that grid', ["cassini-37"], {"crs": "cassini-37"}),
        ("[adjustment]\nheights = false", [], {"adjustment": {"heights": False}}),
        (f"[[accept]]\ndatum = true\n{REASON}", ["One mark"], {"accept": [{"datum": True, "reason": "One mark"}]}),
        (f'[[accept]]\npoints = ["B,4"]\n{REASON}', ["Wall"], {"accept": [{"points": ["B,4"], "reason": "Wall"}]}),
        ('[aliases]\n"T.1" = "T1"\n"9" = "2"', [True, False], {"aliases": {"T.1": "T1"}}),
        (f'{SETUP}station = "STN7"', ["8", "K1", ""], {"setup": [{"file": "a#1.gsi", "line": 8, "station": "K1"}]}),
        (
            '[files."a.csv".columns]\n"file" = ""\n"B" = ""',
            ["target", ""],
            {"files": {"a.csv": {"columns": {"file": "target"}}}},
        ),
        ("[instrument]\ndistance_sd_mm = 3", ["2.5"], {"instrument": {"distance_sd_mm": 2.5}}),
        ('[files."a.sdr"]\nprism_constant_mm = -30', ["−34.4"], {"files": {"a.sdr": {"prism_constant_mm": -34.4}}}),
        (
            '[traverse]\nroutes = [["A", "T1", "T2", "B"]]',
            ["P, Q; R, S"],
            {"traverse": {"routes": [["P", "Q"], ["R", "S"]]}},
        ),
        (
            '[[fixed_bearing]]\nstation = "1"\ntarget = "2"\nbearing = "0 00 00"',
            ["1", "3", "45 30 00"],
            {"fixed_bearing": [{"station": "1", "target": "3", "bearing": "45 30 00"}]},
        ),
    ],
)
def test_answers_become_settings(lines, typed, expected):
    assert stored(lines, *typed) == expected


def test_each_of_several_entries_gets_the_reason():
    entries = stored(f"{SETUP}target_height = 1.6  # metres\n" * 2, "7", "1.6", "9", "1.7", "Booked")["setup"]
    assert [(own["line"], own["target_height"], own["reason"]) for own in entries] == [
        (7, 1.6, "Booked"),
        (9, 1.7, "Booked"),
    ]


@pytest.mark.parametrize(
    ("lines", "offered"),
    [
        ("[reductions]\nmean_height = 1700  # metres above sea level", [""]),
        ('[files."a"]\ntemperature = 25  # °C\npressure_hpa = 840', ["", ""]),
        (f"{SETUP}instrument_height = 1.500\ntarget_height = 1.500", ["7", "", "", None]),
        (f"{SETUP}target_height = 1.62  # metres", ["7", "1.62", None]),
        (f'{SETUP}station = "STN7"', ["7", "", None]),
        (f'[[exclude]]\ncontrol = "A"\n{REASON}', [None]),
        ("[reductions]\nscale_factor = 0.9996", ["0.9996"]),
    ],
)
def test_a_mere_example_is_never_filled_in(lines, offered):
    assert [own.get("value") for own in Remedy.of(lines).form()["fields"]] == offered


def test_a_question_has_no_answer_chosen_and_the_likely_ones_first():
    [field] = Remedy.of('[units]\ndistance = "foot"  # or "sears-foot"', is_question=True).form()["fields"]
    assert (field["value"], [own for own, _ in field["choices"][:4]]) == ("", ["", "foot", "sears-foot", "metre"])


@pytest.mark.parametrize("typed", ["", "high", "nan", "1,700", None, 5])
def test_a_number_must_be_one(typed):
    with pytest.raises(pima.Refusal, match="Mean height"):
        stored("[reductions]\nmean_height = 0", typed)


@pytest.mark.parametrize(
    ("text", "words", "paths"),
    [
        ("Check the crs in job.toml.", "Check the grid in the settings.", [("crs",)]),
        ("Remove mean_height to use theirs.", "Remove mean height to use theirs.", [("reductions", "mean_height")]),
        ("A [[setup]] in job.toml corrects it.", "A setup correction corrects it.", [("setup",)]),
        ('Head it "target_height" in mean_height.csv[tape].', 'Head it "target_height" in mean_height.csv[tape].', []),
    ],
)
def test_a_remedy_is_put_in_the_pages_words(text, words, paths):
    assert (worded(text).text, list(worded(text).paths)) == (words, paths)


def test_no_sentence_of_any_stage_keeps_its_job_file_syntax():
    left = []
    for stage in ("read", "reduce", "traverse", "adjust", "check", "cadastre", "model"):
        for path in (ROOT / "pipeline/pima" / stage).rglob("*.py"):
            nodes = list(ast.walk(ast.parse(path.read_text(encoding="utf-8"))))
            docstrings = {own.value for own in nodes if isinstance(own, ast.Expr)}
            texts = (own.value for own in nodes if isinstance(own, ast.Constant) and own not in docstrings)
            sentences = [own for own in texts if isinstance(own, str) and re.fullmatch(r"[A-Z][a-z]* .*[.:]", own)]
            if path.name != "job_file.py":  # its messages are for someone who has mistyped the file itself
                left += [own for own in sentences if re.search(r'\[\[|\.toml| = ["\[]', worded(own).text)]
    assert left == []
