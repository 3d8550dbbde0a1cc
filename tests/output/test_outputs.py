import csv
import json
import os
import re
import runpy
import tomllib
from pathlib import Path

import jsonschema
import numpy as np
import pytest
from lxml import etree, html

import pima
import synthetic
from geodesy import geodesic_job
from pima.resources import resource
from support import (
    FIXTURES,
    ROOT,
    compute_texts,
    edited,
    fixture_texts,
    places,
    put,
    results_json,
    shared,
    with_job_lines,
    worst_miss,
)

AWKWARD = '=1+<b a="x">&é\''


def awkward_job():
    quoted = '"' + AWKWARD.replace('"', '""') + '"'
    files = fixture_texts()
    files["fieldbook.csv"] = files["fieldbook.csv"].replace("K8", quoted)
    return edited(files, "job.toml", "Donga to Twiga", "</title><script>alert(1)</script>")


def trigonometric_job(more=""):
    files = geodesic_job("EPSG:21037", 9_650_000 + 210_000j, 2000)[0]
    files = edited(files, "control.csv", "B,9654200.0", "B,9654200.02")
    return files | {"job.toml": f'crs = "EPSG:21037"\n[units]\nangle = "degree"\n{more}'}


def weighted_job():
    control = "name,north,east,north_sd_mm,east_sd_mm\nDONGA,26594.36,686431.52,20,20\nNYOKA,23857.59,682214.04,,\n"
    return fixture_texts() | {"control.csv": control + "TWIGA,28162.86,685828.56,30,30\n"}


def without_control():
    survey = synthetic.grid(3)
    survey.control = []
    return survey.files()


JOBS = {
    path.parent.name: lambda path=path: fixture_texts(path.parent.name) for path in FIXTURES.glob("*/expected.json")
}
JOBS |= {
    "awkward": awkward_job,
    "trigonometric": trigonometric_job,
    "spatial": lambda: trigonometric_job("[adjustment]\ndimensions = 3"),
    "weighted": weighted_job,
    "no control": without_control,
    "free": lambda: with_job_lines(synthetic.grid(3).files(), '[adjustment]\ndatum = "free"'),
    "excluded": lambda: with_job_lines(fixture_texts(), '[[exclude]]\nsource = "fieldbook.csv:4"\nreason = "Haze"'),
}


def schema(name):
    return json.loads(resource(f"schemas/{name}").read_text(encoding="utf-8"))


@pytest.mark.parametrize("name", sorted(JOBS))
def test_the_archive_reads_back_to_the_same_result(name, tmp_path):
    first = compute_texts(JOBS[name]())
    pima.write(first, tmp_path, formats="html,json,landxml,csv")
    jsonschema.validate(json.loads((tmp_path / "results.json").read_bytes()), schema("results.schema.json"))
    etree.XMLSchema(file=resource("schemas/pima-landxml.xsd")).assertValid(etree.parse(tmp_path / "adjusted.xml"))
    again = pima.compute(tmp_path)
    rows = [list(again.coordinates.name).index(point) for point in first.coordinates.name]
    for column in ("north", "east", "height", "sd_north", "major"):
        own, theirs = getattr(again.coordinates, column)[rows], getattr(first.coordinates, column)
        np.testing.assert_allclose(own, theirs, atol=1e-5, rtol=0, err_msg=column)
    assert again.statistics[0].redundancy == first.statistics[0].redundancy
    assert list(again.survey.observations.excluded).count("Haze") == (name == "excluded")


@pytest.mark.parametrize("name", sorted(JOBS))
def test_the_gama_file_adjusts_to_the_same_result(name, tmp_path):
    first = compute_texts(JOBS[name]())
    pima.write(first, tmp_path, formats="gama")
    again = pima.compute(tmp_path / "network.gkf")
    assert worst_miss(again, places(first)) < 2e-5
    total = sum(own.square_sum for own in first.statistics)
    assert sum(own.square_sum for own in again.statistics) == pytest.approx(total, rel=1e-3)


def test_the_archive_passes_the_official_schema(tmp_path):
    official = etree.XMLSchema(file=shared("formats/LandXML-1.2.xsd"))
    for make in JOBS.values():
        pima.write(compute_texts(make()), tmp_path, formats="landxml")
        official.assertValid(etree.parse(tmp_path / "adjusted.xml"))


def test_the_archive_beside_its_own_job_file_is_not_reduced_twice(tmp_path):
    first = compute_texts(fixture_texts())
    pima.write(first, tmp_path, formats="landxml")
    again = pima.compute(tmp_path / "adjusted.xml", job=FIXTURES / "manual-traverse/job.toml")
    assert abs(again.coordinates.places - first.coordinates.places).max() < 1e-5


def test_the_job_schema_is_current_and_fits_the_examples():
    assert schema("job.schema.json") == runpy.run_path(ROOT / "schemas/make_job_schema.py")["job_schema"]()
    for path in FIXTURES.glob("*/job.toml"):
        jsonschema.validate(tomllib.loads(path.read_text(encoding="utf-8")), schema("job.schema.json"))


def test_users_text_stays_text(tmp_path):
    result = compute_texts(awkward_job())
    pima.write(result, tmp_path, formats="html,csv")
    page = html.parse(tmp_path / "report.html", html.HTMLParser(encoding="utf-8"))
    assert page.xpath("//script | //b[@a]") == []
    assert AWKWARD in [cell.text for cell in page.iter("td")]
    with (tmp_path / "coordinates.csv").open(encoding="utf-8-sig") as file:
        assert f"'{AWKWARD}" in [row["name"] for row in csv.DictReader(file)]
    assert AWKWARD in [point["name"] for point in results_json(result, tmp_path)["points"]]


def test_the_report_is_self_contained_and_has_no_colour(tmp_path):
    pima.write(compute_texts(trigonometric_job()), tmp_path, formats="html")
    text = (tmp_path / "report.html").read_text(encoding="utf-8")
    page = html.fromstring(text)
    assert {link[1:] for link in page.xpath("//@href | //@src")} <= set(page.xpath("//@id"))
    assert set(re.findall(r"""(?:[:\s]|=")#([0-9a-f]{3,6})\b""", text)) <= {"000", "fff", "777"}


def test_a_file_held_open_leaves_the_earlier_output_whole(tmp_path, monkeypatch):
    before = {"results.json": "old", "coordinates.csv": "old"}
    put(tmp_path, before)
    replace = Path.replace

    def refuse_the_open_file(source, target):
        if source == tmp_path / "coordinates.csv":
            raise PermissionError(13, "Permission denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refuse_the_open_file)
    with pytest.raises(pima.Refusal, match=r"coordinates\.csv is in use"):
        pima.write(compute_texts(fixture_texts()), tmp_path, formats="json,csv")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == before


def test_output_is_staged_with_the_access_that_its_folder_gives(tmp_path, monkeypatch):
    """On Windows, mode 0o700 makes a folder's files its owner's alone, even after they are moved out."""
    modes, mkdir = [], os.mkdir
    monkeypatch.setattr(os, "mkdir", lambda path, mode=0o777: (modes.append(mode), mkdir(path, mode))[1])
    pima.write(compute_texts(fixture_texts()), tmp_path / "out", formats="json")
    assert modes == [0o777, 0o777]


def test_output_in_the_job_folder_is_not_read_as_input(tmp_path):
    first = pima.compute(put(tmp_path, fixture_texts()))
    pima.write(first, tmp_path, formats="html,json,landxml,csv")
    assert [file.name for file in pima.compute(tmp_path).job.files] == ["control.csv", "fieldbook.csv"]


def test_an_input_file_is_never_overwritten(tmp_path):
    files = fixture_texts()
    files["coordinates.csv"] = files.pop("control.csv")
    with pytest.raises(pima.Refusal, match="would replace"):
        pima.write(pima.compute(put(tmp_path, files)), tmp_path, formats="csv")
    assert (tmp_path / "coordinates.csv").read_text() == files["coordinates.csv"]
