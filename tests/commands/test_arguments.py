"""The Windows command line. The last two tests use the real one, where there is one."""

import os
import subprocess
import sys

import pytest

from pima.commands.arguments import expanded, unswallowed
from support import edited, fixture_texts, put, run_pima

on_windows = pytest.mark.skipif(sys.platform != "win32", reason="other systems' shells do this")


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Plot [1]", ["Plot [1]"]),
        ("Plot [2]", ["Plot [2]"]),  # to be refused as missing, though Plot 2 is there
        ("Plot*", ["Plot 1", "Plot 2", "Plot [1]"]),
        ("Plot ?", ["Plot 1", "Plot 2"]),
        ("Plot [1]/*.gsi", ["Plot [1]/day.gsi"]),
        ("*.none", ["*.none"]),
        ("$PLOT", ["$PLOT"]),
        ("${PLOT}", ["Plot 2"]),
        ("--out", ["--out"]),
    ],
)
def test_a_path_that_exists_is_itself_and_stars_expand(typed, meant, tmp_path, monkeypatch):
    for name in ("Plot 1", "Plot 2", "Plot [1]", "$PLOT"):
        put(tmp_path / name, {"day.gsi": ""})
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PLOT", "Plot 2")
    assert [path.replace(os.sep, "/") for path in expanded([typed])] == meant


@pytest.mark.parametrize(
    ("line", "as_windows_splits_it", "meant"),
    [
        (r'run "D:\Plot 1\" --out x', ["run", r'D:\Plot 1" --out x'], ["run", "D:\\Plot 1\\", "--out", "x"]),
        (
            r'run ".\Plot 1\" --out "D:\My out\"',
            ["run", r'.\Plot 1" --out D:\My', 'out"'],
            ["run", ".\\Plot 1\\", "--out", "D:\\My out\\"],
        ),
        (r'archive find "the \"old\" one"', ["archive", "find", 'the "old" one'], ["archive", "find", 'the "old" one']),
    ],
)
def test_a_quoted_folder_may_end_in_a_backslash(line, as_windows_splits_it, meant):
    assert unswallowed(as_windows_splits_it, rf'"C:\My Python\python.exe" -m pima {line}', 3) == meant


def test_redirected_output_keeps_its_letters(tmp_path):
    put(tmp_path, {"Ngũgĩ.csv": fixture_texts()["control.csv"]})
    old_code_page = "import sys; sys.stdout.reconfigure(encoding='cp1252'); import pima.cli; pima.cli.main()"
    done = subprocess.run([sys.executable, "-c", old_code_page, "inspect", tmp_path / "Ngũgĩ.csv"], capture_output=True)
    assert done.stdout.decode().startswith("Ngũgĩ.csv")


@on_windows
def test_the_job_that_is_named_is_the_job_computed(tmp_path):
    for name in ("Plot 1", "Plot [1]"):
        put(tmp_path / name, edited(fixture_texts(), "job.toml", "Donga to Twiga", name))
    assert "Plot [1] control" in run_pima("run", "Plot [1]", "--formats", "csv", cwd=tmp_path).stdout


@on_windows
def test_options_after_a_final_backslash_are_obeyed(tmp_path):
    put(tmp_path / "Plot 1", fixture_texts())
    subprocess.run(rf'"{sys.executable}" -m pima run ".\Plot 1\" --formats csv --out "My out\"', cwd=tmp_path)
    assert [path.name for path in (tmp_path / "My out").iterdir()] == ["coordinates.csv"]
