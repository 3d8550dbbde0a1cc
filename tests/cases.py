"""Small jobs with known answers, in fixtures/cases. Each folder's expected.json says what is allowed."""

import json
import math
import tempfile
from dataclasses import asdict
from pathlib import Path

import pima
from support import FIXTURES, compute_texts, results_json

CASES = FIXTURES / "cases"


def case_files(folder):
    return {path.name: path.read_bytes() for path in sorted(folder.iterdir()) if path.name != "expected.json"}


def assert_case(folder):
    wanted = json.loads((folder / "expected.json").read_text(encoding="utf-8"))
    try:
        result = compute_texts(case_files(folder))
    except pima.Refusal as refused:
        assert 2 in wanted["exit"], str(refused)
        _assert_mentions(wanted, refused.findings)
        return
    assert (3 if result.status == "failed" else 0) in wanted["exit"], [str(own) for own in result.findings[:3]]
    _assert_mentions(wanted, result.findings)
    assert wanted.get("without_finding") not in [own.code for own in result.findings]
    with tempfile.TemporaryDirectory() as out:
        results = results_json(result, Path(out))
    assert results["status"] in wanted.get("status", [results["status"]])
    for part, status in wanted.get("verdict", {}).items():
        assert results["verdict"][part] == status
    points = {point["name"]: point for point in results["points"]}
    for name, values in wanted.get("points", {}).items():
        for axis, value in zip(("north", "east", "height"), values, strict=False):
            found = points[name][axis]
            assert value is None or abs((math.inf if found is None else found) - value) <= wanted["tolerance"], name


def _assert_mentions(wanted, findings):
    told = (f"{own} " + " ".join(str(text) for key, text in asdict(own).items() if key != "code") for own in findings)
    said = " ".join(" ".join(told).lower().split())
    for words in wanted.get("mentions", []):
        assert words.lower() in said
