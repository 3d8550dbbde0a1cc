import json
import re
import subprocess
import sys

import pytest

import pima
from drawings import Drawing, box
from pima.resources import resource
from support import FIXTURES, compute_texts, edited, fixture_texts, put, run_pima


def test_the_public_surface():
    assert pima.__all__ == ["compute", "tables", "write"]
    assert callable(pima.compute) and callable(pima.write)


def test_demo_from_anywhere(tmp_path):
    done = run_pima("demo", "--formats", "json", cwd=tmp_path)
    assert (done.returncode, done.stdout.split(":")[0]) == (0, "PASSED")
    assert json.loads((tmp_path / "pima-demo/results.json").read_bytes())["status"] == "passed"


def test_a_failed_check_exits_3_and_a_refusal_2_leaving_the_output(tmp_path):
    put(tmp_path, edited(fixture_texts(), "fieldbook.csv", "1573.15", "1575.15"))
    assert run_pima("run", tmp_path, "--formats", "html").returncode == 3
    report = (tmp_path / "pima-output/report.html").read_bytes()
    put(tmp_path, edited(fixture_texts(), "fieldbook.csv", "354 02 54", "354 61 54"))
    done = run_pima("run", tmp_path, "--formats", "html")
    assert done.returncode == 2
    assert "fieldbook.csv line 6" in done.stderr and "Traceback" not in done.stderr
    assert (tmp_path / "pima-output/report.html").read_bytes() == report


@pytest.mark.parametrize("arguments", [["run", "nowhere"], ["demo", "--formats", "docx"], ["inspect", "nothing"]])
def test_mistaken_arguments_are_refused(arguments, tmp_path):
    done = run_pima(*arguments, cwd=tmp_path)
    assert (done.returncode, done.stderr.splitlines()[0]) == (2, "REFUSED")


def test_inspect():
    held = json.loads(run_pima("inspect", FIXTURES / "manual-traverse/fieldbook.csv", "--json").stdout)
    assert (held["setups"], held["sightings"], held["length_unit"]) == (8, 18, "foot")


def test_init_keeps_what_is_there(tmp_path):
    put(tmp_path, {"control.csv": "mine"})
    assert run_pima("init", tmp_path).returncode == 0
    assert {path.name for path in tmp_path.iterdir()} == {"control.csv", "fieldbook.csv", "fieldbook.xlsx", "job.toml"}
    assert (tmp_path / "control.csv").read_text() == "mine"


def test_every_commented_line_of_a_new_job_file_is_valid():
    text = resource("templates/new-job/job.toml").read_text(encoding="utf-8")
    text = re.sub(r'^# (?=[\w"]+ = |\[)', "", text, flags=re.MULTILINE).replace("21037", "21096")
    text = text.replace('distance = "metre"', 'distance = "foot"').replace("1700", "0")
    drawing = Drawing(xy=lambda place: (686_200 + place.imag, 26_400 + place.real)).plots(
        box(0j, 30, 20), layer="PLOTS"
    )
    result = compute_texts(fixture_texts() | {"job.toml": text, "layout.dxf": drawing.saved()})
    assert result.job.settings.standard == "kenya-fourth-order"
    assert [round(parcel.area) for parcel in result.cadastre.parcels] == [600]


def test_inspect_counts_rtk_positions_apart_from_sightings(tmp_path):
    rows = "".join(f"P{n},{9850000 + n}.123,250000.456,Fixed,0.012\n" for n in range(3))
    (tmp_path / "rover.csv").write_text(f"Name,Northing (m),Easting (m),Solution,HRMS\n{rows}")
    held = json.loads(run_pima("inspect", tmp_path / "rover.csv", "--json").stdout)
    assert (held["rtk_positions"], held["sightings"]) == (3, 0)


def test_the_files_are_written_when_nobody_reads_the_verdict(tmp_path):
    command = [sys.executable, "-m", "pima", "demo", "--formats", "json", "--out", tmp_path]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        process.stdout.close()
    assert process.returncode == 0
    assert json.loads((tmp_path / "results.json").read_bytes())["status"] == "passed"
