"""pima.tables and results.xlsx."""

import math
import re
import subprocess
import sys
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import pima
from pima.model.units import FOOT
from pima.output import tables, workbook
from pima.output.job_units import in_job_units
from support import FIXTURES, ROOT, compute_texts, edited, fixture_texts, put, results_json

# A rectangle of 300 by 400 feet, so that every figure is known.
IN_FEET = {
    "job.toml": '[units]\ndistance = "foot"\ncoordinates = "foot"\n'
    '[[parcel]]\nname = "1/2"\nbeacons = ["007", "3-4", "=A1", "_x0041_"]\n',
    "control.csv": "name,north,east\n007,1000,2000\n3-4,1300,2000\n",
    "fieldbook.csv": "station,target,direction,distance\n007,3-4,0 00 00,300\n007,_x0041_,90 00 00,400\n"
    "3-4,007,180 00 00,300\n3-4,=A1,90 00 00,400\n=A1,3-4,270 00 00,400\n=A1,_x0041_,180 00 00,300\n"
    "_x0041_,=A1,0 00 00,300\n_x0041_,007,270 00 00,400\n",
}


@pytest.fixture(scope="module")
def subdivision():
    return pima.compute(FIXTURES / "nairobi-subdivision")


def sheets_of(result, folder):
    """As another library than the writer's reads them."""
    pima.write(result, folder, formats="xlsx")
    with CalamineWorkbook.from_path(str(folder / "results.xlsx")) as book:
        grids = {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}
    return {name: [dict(zip(heads, row, strict=True)) for row in rows] for name, (heads, *rows) in grids.items()}


def test_every_list_of_results_json_is_a_table_with_the_same_keys_and_values(subdivision, tmp_path):
    frames, stored = pima.tables(subdivision), results_json(subdivision, tmp_path)
    compared = 0
    for name, records in stored.items():
        if isinstance(records, list):
            rows = frames[name].reset_index().to_dict("records")
            for row, record in zip(rows, records, strict=True):
                for key, value in (
                    pd.json_normalize(record, sep="_").iloc[0].items() if name != "observations" else record.items()
                ):
                    if isinstance(value, list) or (key == "ellipse" and value is None):
                        continue
                    assert pd.isna(row[key]) if value is None else row[key] == value, (name, key)
                    compared += 1
    assert compared > 2000
    assert frames["summary"].loc[0, "status"] == stored["status"]
    assert frames["statistics"].loc["statistics", "redundancy"] == stored["statistics"]["redundancy"]
    assert frames["placings"].loc[0, ["found_north", "found_east"]].tolist() == stored["placings"][0]["found"]
    assert len(frames["parcel_sides"]) == sum(len(parcel["sides"]) for parcel in stored["parcels"])


def test_the_manuals_traverse_as_frames():
    frames = pima.tables(compute_texts(fixture_texts()))
    assert frames["points"].loc["DONGA", ["north", "east"]].tolist() == [26594.36, 686431.52]
    assert frames["traverses"].loc[0, "route"] == ["DONGA", "K6", "K7", "K8", "K9", "K10", "K11", "TWIGA"]
    first_leg = frames["traverse_legs"].iloc[0]
    assert (first_leg["from"], first_leg["to"]) == ("DONGA", "K6")
    assert first_leg["length"] == pytest.approx(1102.79 * 0.3048, rel=1e-4)
    assert frames["traverse_points"].query("method == 'bowditch'")["name"].tolist() == [f"K{n}" for n in range(6, 12)]
    points = frames["points"]
    assert (len(points[points["checked"]]), len(points[points["height_checked"]])) == (6, 0)
    # A table with no rows still has its columns.
    assert (len(frames["parcels"]), frames["parcels"]["area"].sum()) == (0, 0)


def test_keys_that_results_json_gains_appear(subdivision, monkeypatch):
    summary, points = tables.summary, tables._point_columns
    more = {"outcome": {"plan": "passed", "heights": None}, "marks": [{"name": "A", "at": [1.0, 2.0]}], "notes": ["a"]}
    monkeypatch.setattr(tables, "summary", lambda result: summary(result) | more)
    monkeypatch.setattr(
        tables,
        "_point_columns",
        lambda result: points(result) | {"seen": np.resize([True, None], len(points(result)["name"]))},
    )
    frames = pima.tables(subdivision)
    assert frames["summary"].loc[0, "outcome_plan"] == "passed"
    assert frames["marks"].to_dict("records") == [{"name": "A", "at_north": 1.0, "at_east": 2.0}]
    assert frames["notes"]["value"].tolist() == ["a"]
    assert len(frames["points"][frames["points"]["seen"]]) == math.ceil(len(frames["points"]) / 2)


def test_the_workbook_is_in_the_jobs_units_and_keeps_names_as_text(tmp_path):
    result = compute_texts(IN_FEET)
    sheets = sheets_of(result, tmp_path)
    points = {row["name"]: (row["north"], row["east"]) for row in sheets["points"]}
    truth = {"007": (1000, 2000), "3-4": (1300, 2000), "=A1": (1300, 2400), "_x0041_": (1000, 2400)}
    assert points.keys() == truth.keys()
    assert all(points[name] == pytest.approx(place, abs=1e-6) for name, place in truth.items())
    [parcel] = sheets["parcels"]
    assert (parcel["name"], parcel["unit"]) == ("1/2", "foot")
    assert (parcel["area"], parcel["perimeter"], parcel["acres"]) == pytest.approx((120_000, 1400, 120_000 / 43_560))
    observed = {(row["unit"], round(row["value"], 6)) for row in sheets["observations"]}
    assert observed == {("foot", 300), ("foot", 400), *(("degree", angle) for angle in (0, 90, 180, 270))}
    assert pima.tables(result)["points"].loc["=A1", "east"] == pytest.approx(2400 * 0.3048)
    assert list(sheets) == [name for name, frame in pima.tables(result).items() if len(frame.columns)]
    names = [row[0] for row in openpyxl.load_workbook(tmp_path / "results.xlsx")["points"].iter_rows(min_row=2)]
    assert {(cell.data_type, cell.number_format) for cell in names} == {("s", "@")}
    with zipfile.ZipFile(tmp_path / "results.xlsx") as archive:
        assert not any(b"<f>" in archive.read(name) for name in archive.namelist())
    assert b">Pima</dc:creator>" in (tmp_path / "results.xlsx").read_bytes()[:4096]


def test_every_figure_is_either_converted_or_known_to_be_no_length(subdivision):
    """A new key that is a length belongs in job_units.py, and any other here."""
    no_length = "bearing|arcsec|ppm|ratio|factor|redundancy|^(swing|scale|tau|limit|hectares|acres|square_sum)$"
    no_length += "|standardised|multiplier|covariance_trace"
    for name, columns in tables.result_tables(subdivision).items():
        converted = in_job_units(name, columns, FOOT)
        if "unit" not in converted or set(converted["unit"]) != {"metre"}:
            kept = [key for key, own in columns.items() if own.dtype == float and converted[key] is own]
            changed = [key for key in columns if converted[key] is not columns[key] and key != "limit"]
            assert [key for key in kept if not re.search(no_length, key)] == [], name
            assert [key for key in changed if re.search(no_length, key)] == [], name


def test_the_workbook_says_first_that_a_job_failed_and_continues_a_long_table(tmp_path, monkeypatch):
    monkeypatch.setattr(workbook, "MOST_ROWS", 20)
    sheets = sheets_of(compute_texts(edited(fixture_texts(), "fieldbook.csv", "1573.15", "1753.15")), tmp_path)
    front = {row["key"]: row["value"] for row in next(iter(sheets.values()))[:3]}
    assert front["status"] == "failed" and "FAILED" in front["verdict"]
    assert (len(sheets["observations"]), len(sheets["observations 2"])) == (20, 5)


def test_pandas_is_imported_only_for_frames(tmp_path):
    program = "import pima, sys; pima.write(pima.compute(sys.argv[1]), sys.argv[2], formats='json,csv,xlsx,html')"
    command = [
        sys.executable,
        "-c",
        f"{program}; sys.exit('pandas' in sys.modules)",
        FIXTURES / "manual-traverse",
        tmp_path,
    ]
    assert subprocess.run(command, check=False).returncode == 0


def test_the_examples_in_the_manual_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    put(tmp_path / "my-job", fixture_texts())
    names = {}
    for example in re.findall(r"```python\n(.*?)```", (ROOT / "docs/python.md").read_text(encoding="utf-8"), re.DOTALL):
        exec(example.replace('"pdf", ', ""), names)
    # 3, 4, 5: B lies 300 m north of A, and C 400 m east of it.
    assert names["points"].loc["C", ["north", "east"]].tolist() == pytest.approx([1000, 2400], abs=1e-4)
    assert (tmp_path / "out/results.xlsx").is_file()


def test_the_workbook_is_not_read_back_as_field_work(tmp_path):
    job = put(tmp_path, fixture_texts())
    first = pima.compute(job)
    pima.write(first, job, formats="xlsx")
    again = pima.compute(job)
    assert again.coordinates.places.tolist() == first.coordinates.places.tolist()
    assert [own.source for own in again.findings if own.code == "not-used"] == ["results.xlsx"]
