"""An office over time: files that arrive late, change, or are taken away."""

import errno
import shutil
from pathlib import Path

import pytest

import pima
import quick_work
from office.test_office import K8, MANUAL, SPUR, numbers, once, options, state, wait_for, watching, zipped
from pima.office import archive, inbox
from pima.office.layout import Office, read_json, write_whole
from pima.office.reports import Reports
from pima.office.watcher import Watcher
from pima.office.work import read_in_office
from support import FIXTURES, edited, put


@pytest.fixture
def office(tmp_path):
    return Office.create(tmp_path / "office")


@pytest.mark.parametrize(
    ("names", "jobs"),
    [
        (["PLOT12.GSI", "plot12.toml", "Plot12 control.csv"], {"files/PLOT12": 3}),
        (["plot12.gsi", "plot12.toml.txt"], {"files/plot12": 2}),
        (["Ngong.gsi", "Ngong control.gsi", "Ngong control.toml"], {"files/Ngong": 1, "files/Ngong control": 2}),
        (["Ngong.zip", "Ngong control.zip"], {"zip/Ngong": 1, "zip/Ngong control": 1}),
        (["a.zip", "a.zip.job.toml", "a.csv", "a.toml"], {"zip/a": 2, "files/a": 2}),
    ],
)
def test_which_loose_files_are_one_job(office, names, jobs):
    put(office.inbox, dict.fromkeys(names, ""))
    assert {own.identity: len(own.files) for own in inbox.scan(office.inbox)} == jobs


def test_the_offices_control_arriving_late_mends_only_the_jobs_that_lacked_it(office):
    put(office.inbox, {"raw.csv": MANUAL["fieldbook.csv"], "other.csv": "station,target,bearing,distance\nA,P,0 0 0,5"})
    put(office.inbox / "own", MANUAL)
    with watching(office):
        wait_for(lambda: state(office, "own") == "passed" and numbers(office, "raw") and numbers(office, "other"))
        put(office.root, {"control.csv": MANUAL["control.csv"]})
        wait_for(lambda: numbers(office, "raw") == [1, 2])
    put(office.root, {"office.toml": "nonsense = 1"})
    once(office)
    assert (numbers(office, "other"), state(office, "other")) == ([1], "unchecked")
    put(office.root, {"office.toml": MANUAL["job.toml"]})
    once(office)
    assert archive.find_revision(office, "raw").points()["K8"]["north"] == pytest.approx(K8[0], abs=2e-4)
    assert numbers(office, "own") == [1]


def test_a_job_waits_for_the_one_whose_control_it_cites(office):
    put(office.inbox / "a spur", edited(SPUR, "job.toml", '"manual"', '"Manual"'))
    put(office.inbox / "manual", MANUAL)
    once(office)
    assert archive.find_revision(office, "a spur").points()["K8"]["north"] == pytest.approx(K8[0], abs=2e-4)


def test_a_job_that_was_stopped_gets_another_chance(office):
    put(office.inbox / "die", MANUAL)
    once(office, work=quick_work.troublesome)
    put(office.inbox / "hang", MANUAL)
    once(office, work=quick_work.troublesome, time_limit=0.1)
    assert [state(office, job) for job in ("die", "hang")] == ["refused"] * 2
    once(office)
    assert [state(office, job) for job in ("die", "hang")] == ["passed"] * 2


def test_a_job_taken_out_of_the_inbox_is_not_left_computing_or_refused(office):
    put(office.inbox / "New folder", {"job.toml": ""})
    put(office.inbox, {"done.zip": zipped(MANUAL)})
    once(office)
    Reports(office).set_status("done", inbox.find_dropped(office.inbox, "zip/done"), "computing", words="Reading")
    shutil.rmtree(office.inbox)
    once(Office.create(office.root))
    assert sorted(path.name for path in office.reports.iterdir()) == ["done", "index.html"]
    assert (state(office, "done"), read_json(office.reports / "done/status.json")["dropped"]) == ("passed", "zip/done")
    assert "New folder" not in (office.reports / "index.html").read_text(encoding="utf-8")


def test_an_archive_out_of_reach_holds_the_job_up(office, monkeypatch):
    def unreachable(*_):
        raise OSError(errno.EIO, "The share is gone")

    put(office.inbox / "manual", MANUAL)
    monkeypatch.setattr(archive, "revisions", unreachable)
    watcher = Watcher(office, options())
    watcher.run(once=True)
    assert (list(watcher.held_up), state(office, "manual")) == (["manual"], "held up")


def test_the_offices_control_is_not_taken_as_metres_on_a_cassini_grid(office):
    put(office.root, {"office.toml": 'crs = "cassini-37"', "control.csv": MANUAL["control.csv"]})
    files = {"book.csv": MANUAL["fieldbook.csv"].encode()}
    with pytest.raises(pima.Refusal, match="feet or in metres"):
        read_in_office(office, "job", files)
    put(office.root, {"office.toml": 'crs = "cassini-37"\n[units]\ncoordinates = "foot"'})
    assert read_in_office(office, "job", files)[2].points.north[0] == pytest.approx(26594.36 * 0.3048, abs=0.1)


def test_verify_allows_for_browsing_and_misses_no_lost_job(tmp_path):
    office = Office.existing(shutil.copytree(FIXTURES / "office-format-1", tmp_path / "old"))
    put(office.archive / "gnss/0001", {".DS_Store": "", "Thumbs.db": ""})
    assert archive.verify(office, "GNSS") == (2, [])
    put(office.reports / "gnss", {"status.json": '{"revision": 2}'})
    shutil.rmtree(office.archive / "gnss")
    assert archive.verify(office)[1] == [f"gnss, revision {number}: it is missing" for number in (1, 2)]


def test_a_file_that_is_being_read_is_replaced_a_moment_later(tmp_path, monkeypatch):
    faults, replace = [PermissionError(errno.EACCES, "in use")], Path.replace

    def replace_at_second_try(source, target):
        if faults:
            raise faults.pop()
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", replace_at_second_try)
    write_whole(tmp_path / "status.json", b"new")
    assert (tmp_path / "status.json").read_bytes() == b"new"
