"""The watched folder, the archive and batches."""

import errno
import io
import json
import random
import shutil
import signal
import subprocess
import sys
import threading
import time
import zipfile
from contextlib import contextmanager
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import pima
import quick_work
from pima.office import archive, inbox, work
from pima.office.batch import open_executor, plan_batch, run_batch, run_item
from pima.office.index import open_index
from pima.office.layout import Office, read_json, safe_name
from pima.office.watcher import Options, Watcher
from support import FIXTURES, edited, fixture_texts, put, run_pima, with_job_lines

MANUAL = fixture_texts()
K8 = (27109.82342, 686412.00536)
SPUR = {
    "book.csv": "station,target,direction,distance\nK8,K7,0 0 0,\nK8,PEG,90 0 0,20\n",
    "job.toml": 'crs = "arc1960-utm-36n"\n[[archived_control]]\njob = "manual"',
}


@pytest.fixture
def office(tmp_path):
    return Office.create(tmp_path / "office")


def options(**changes):
    return Options(**{"settle": 0.2, "workers": 1, "retry": 0.3, "work": quick_work.without_pdf} | changes)


def once(office, **changes):
    Watcher(office, options(**changes)).run(once=True)


@contextmanager
def watching(office, **changes):
    watcher = Watcher(office, options(**changes))
    thread = threading.Thread(target=watcher.run)
    thread.start()
    try:
        yield watcher
    finally:
        watcher.stopping.set()
        thread.join()


def state(office, job):
    return read_json(office.reports / job / "status.json").get("state")


def wait_for(condition):
    deadline = time.monotonic() + 90
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)


def numbers(office, job):
    return [revision.number for revision in archive.revisions(office, job)]


def snapshot(folder):
    return {path: (path.read_bytes(), path.stat().st_mtime_ns) for path in folder.rglob("*") if path.is_file()}


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as bundle:
        for name, text in files.items():
            bundle.writestr(name, text)
    return packed.getvalue()


def test_folders_zips_and_loose_files_are_jobs_that_never_collide(office):
    put(office.inbox / "plot", MANUAL | {"~$fieldbook.xlsx": "lock", "copy.tmp": "half"})
    put(office.inbox, {"plot.zip": zipped({f"inner/{name}": text for name, text in MANUAL.items()})})
    put(
        office.inbox,
        {
            "Plot.csv": MANUAL["fieldbook.csv"],
            "Plot.toml": MANUAL["job.toml"],
            "Plot.control.csv": MANUAL["control.csv"],
        },
    )
    put(
        office.inbox / "Kwa Mũthoni é", edited(MANUAL, "job.toml", "Donga to Twiga control traverse", "LR 209/1234 <b>")
    )
    put(office.inbox / "index.html", MANUAL)
    before = snapshot(office.inbox)
    once(office, workers=2)
    jobs = archive.job_names(office)
    assert len({job.casefold() for job in jobs}) == 5
    assert [state(office, job) for job in jobs] == ["passed"] * 5
    assert "LR 209/1234 &lt;b&gt;" in (office.reports / "index.html").read_text(encoding="utf-8")
    assert (office.reports / "Kwa Mũthoni é/report.html").is_file()
    assert snapshot(office.inbox) == before

    shutil.rmtree(office.reports)
    once(Office.create(office.root))
    assert archive.job_names(office) == jobs
    assert [(state(office, job), numbers(office, job)) for job in jobs] == [("passed", [1])] * 5


@given(st.text() | st.sampled_from(["CON", "nul.txt", "a:b", "..", "x" * 300, "COM1 .gsi", "end. "]))
def test_any_name_becomes_one_that_windows_takes(name):
    from pathlib import PureWindowsPath

    safe = safe_name(name)
    assert 0 < len(safe.encode()) < 255 and safe == safe.strip(" .")
    assert not set(safe) & set('<>:"/\\|?*') and safe.split(".")[0].strip().upper() not in ("CON", "NUL", "COM1")
    assert PureWindowsPath(safe).name == safe


def test_revisions_follow_the_content_and_a_refusal_leaves_no_stale_report(office):
    job = put(office.inbox / "manual", MANUAL)
    with watching(office, poll=0.1):
        wait_for(lambda: state(office, "manual") == "passed")
        first, signature = (
            snapshot(office.archive / "manual"),
            read_json(office.reports / "manual/status.json")["signature"],
        )
        put(job, MANUAL)
        wait_for(lambda: read_json(office.reports / "manual/status.json").get("signature") not in (signature, None))
        assert numbers(office, "manual") == [1]
        put(job, edited(MANUAL, "fieldbook.csv", "354 02 54", "354 61 54"))
        wait_for(lambda: state(office, "manual") == "refused")
        assert sorted(path.name for path in (office.reports / "manual").iterdir()) == ["refused.html", "status.json"]
        assert "fieldbook.csv line 6" in (office.reports / "manual/refused.html").read_text(encoding="utf-8")
        put(job, edited(MANUAL, "fieldbook.csv", "1573.15", "1573.25"))
        wait_for(lambda: state(office, "manual") == "passed")
    assert numbers(office, "manual") == [1, 2]
    assert not (office.reports / "manual/refused.html").exists()
    assert first.items() <= snapshot(office.archive / "manual").items()
    moved = json.loads(run_pima("archive", "diff", office.root, "manual", "--json").stdout)
    assert {row["name"] for row in moved} == {f"K{n}" for n in range(6, 12)}
    assert 0.002 < moved[0]["shift"] < 0.0305


def test_a_slow_copy_is_computed_once_and_late_control_gives_the_right_report(office):
    job = put(office.inbox / "slow", {"job.toml": MANUAL["job.toml"], "control.csv": MANUAL["control.csv"]})
    put(office.inbox / "late", {name: text for name, text in MANUAL.items() if name != "control.csv"})
    with watching(office, settle=2.5), (job / "fieldbook.csv").open("w", buffering=1) as book:
        for line in MANUAL["fieldbook.csv"].splitlines():
            book.write(f"{line}\n")
            time.sleep(0.2)
        wait_for(lambda: state(office, "late") == "refused")
        put(office.inbox / "late", {"control.csv": MANUAL["control.csv"]})
        wait_for(lambda: state(office, "late") == state(office, "slow") == "passed")
    for name in ("slow", "late"):
        (revision,) = archive.revisions(office, name)
        assert revision.points()["K8"]["north"] == pytest.approx(K8[0], abs=2e-4)
    assert "slow: REFUSED" not in office.log.read_text(encoding="utf-8")


def test_office_defaults_and_control_make_one_raw_file_enough(office):
    put(office.root, {"office.toml": MANUAL["job.toml"], "control.csv": MANUAL["control.csv"] + "FAR,30000,690000\n"})
    put(office.inbox, {"raw.csv": MANUAL["fieldbook.csv"]})
    put(office.inbox / "elsewhere", {"book.csv": MANUAL["fieldbook.csv"], "job.toml": 'crs = "arc1960-utm-37n"'})
    once(office)
    revision = archive.find_revision(office, "raw")
    assert revision.points()["K8"]["east"] == pytest.approx(K8[1], abs=2e-4)
    assert "FAR" not in revision.points()
    assert "not on this job&#39;s grid" in (office.reports / "elsewhere/refused.html").read_text(encoding="utf-8")
    put(office.root, {"office.toml": "", "control.csv": "name,north,east\nDONGA,0,0\n"})
    assert run_pima("archive", "recompute", office.root, "raw").stdout.startswith("raw, revision 1 is reproduced")


def test_control_comes_from_the_archive_only_when_asked_and_never_across_grids(office):
    put(office.inbox / "manual", MANUAL)
    put(office.inbox / "bad", edited(MANUAL, "fieldbook.csv", "1573.15", "1583.15"))
    once(office)
    put(office.inbox / "asked", SPUR)
    put(office.inbox / "unasked", SPUR | {"job.toml": 'crs = "arc1960-utm-36n"'})
    put(office.inbox / "across", edited(SPUR, "job.toml", "36n", "37n"))
    put(office.inbox / "from failed", edited(SPUR, "job.toml", '"manual"', '"bad"'))
    once(office)
    assert archive.find_revision(office, "asked").points()["K8"]["north"] == pytest.approx(K8[0], abs=2e-4)
    assert "archive: manual, revision 1" in (office.reports / "asked/report.html").read_text(encoding="utf-8")
    for job, words in (("unasked", "too little control"), ("across", "zone 36N"), ("from failed", "status is failed")):
        assert words in read_json(office.reports / job / "status.json")["words"]
    with pytest.raises(pima.Refusal, match="needs an office"):
        pima.compute(office.inbox / "asked")


def test_a_dying_job_does_not_stop_the_others(office):
    for name in ("a die", "b fine"):
        put(office.inbox / name, MANUAL)
    once(office, work=quick_work.troublesome, workers=1)
    assert [state(office, name) for name in ("a die", "b fine")] == ["refused", "passed"]


def test_a_hanging_job_is_stopped_and_the_next_has_its_turn(office):
    """Both hang, since on a busy computer a sound job might not beat the limit."""
    for name in ("a hang", "b hang"):
        put(office.inbox / name, MANUAL)
    once(office, work=quick_work.troublesome, time_limit=1, workers=1)
    for name in ("a hang", "b hang"):
        assert state(office, name) == "refused"
        assert "longer than the limit" in read_json(office.reports / name / "status.json")["words"]


@pytest.mark.parametrize(
    ("data", "words"),
    [
        (zipped({"../out.csv": "x"}), "outside its own folder"),
        (zipped({"/abs.csv": "x"}), "outside its own folder"),
        (zipped({"C:\\x.csv": "x"}), "outside its own folder"),
        (zipped({f"{n}.csv": "" for n in range(2001)}), "over the limit"),
        (zipped({"big.csv": "0" * 2000}), "over the limit"),
        (zipped(MANUAL)[:200], "cannot be read"),
    ],
    ids=range(6),
)
def test_a_bad_zip_is_refused(data, words, monkeypatch):
    monkeypatch.setattr(inbox, "MAX_JOB_BYTES", 1500)
    with pytest.raises(pima.Refusal, match=words):
        inbox.unzip(io.BytesIO(data), "job.zip")


@pytest.mark.parametrize(
    "fault", [PermissionError(errno.EACCES, "in use"), OSError(errno.ENOSPC, "No space left")], ids=str
)
def test_a_report_that_cannot_be_written_is_tried_again(office, monkeypatch, fault):
    put(office.inbox / "manual", MANUAL)
    blocked, replace = threading.Event(), Path.replace
    blocked.set()

    def replace_unless_blocked(source, target):
        if blocked.is_set() and Path(target).name == "report.html":
            raise fault
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", replace_unless_blocked)
    with watching(office):
        wait_for(lambda: state(office, "manual") == "held up")
        blocked.clear()
        wait_for(lambda: state(office, "manual") == "passed")
    assert numbers(office, "manual") == [1]
    assert fault.strerror in office.log.read_text(encoding="utf-8")


def start_watcher(office, *more):
    command = [sys.executable, "-m", "pima", "watch", office.root, "--settle", "0.1", *more]
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True)


@pytest.mark.skipif(sys.platform == "win32", reason="Ctrl-C cannot be sent to one process on Windows")
def test_a_second_watcher_is_refused_and_ctrl_c_stops_cleanly(office):
    with start_watcher(office) as first:
        try:
            assert first.stdout.readline().startswith("Watching")
            second = run_pima("watch", office.root, "--once")
        finally:
            first.send_signal(signal.SIGINT)
        assert (second.returncode, "Another watcher" in second.stderr) == (2, True)
        assert (first.wait(), first.stdout.read().strip()) == (0, "Stopped")


def test_being_killed_loses_and_repeats_nothing(office):
    """benchmarks/office_endurance.py does this at full size."""
    for name in "abc":
        put(office.inbox / name, fixture_texts("gnss-network"))
    before, rng = snapshot(office.inbox), random.Random(1)
    for _ in range(3):
        with start_watcher(office) as watcher:
            time.sleep(rng.uniform(1.5, 6))
            watcher.kill()
    assert run_pima("watch", office.root, "--once").returncode == 0
    assert [(state(office, name), numbers(office, name)) for name in "abc"] == [("passed", [1])] * 3
    assert archive.verify(office) == (3, [])
    assert snapshot(office.inbox) == before


@pytest.fixture
def old_office(tmp_path):
    return Office.existing(shutil.copytree(FIXTURES / "office-format-1", tmp_path / "old"))


def test_an_archive_of_format_1_opens_verifies_and_recomputes(old_office):
    assert archive.verify(old_office) == (2, [])
    assert run_pima("archive", "recompute", old_office.root, "gnss", 1).returncode == 0
    revision = archive.find_revision(old_office, "gnss", 1)
    for result in (work.recompute(revision), pima.compute(revision.folder / "adjusted.xml")):
        assert result.coordinates.north[list(result.coordinates.name).index("A")] == pytest.approx(
            250852.94588, abs=2e-4
        )
    assert "revision 2" in run_pima("archive", "show", old_office.root, "gnss").stdout


@pytest.mark.parametrize(
    ("harm", "words"),
    [
        (lambda folder: put(folder, {"results.json": "{}"}), "results.json was altered"),
        (lambda folder: (folder / "sources/control.csv").unlink(), "sources/control.csv is missing"),
        (lambda folder: put(folder, {"extra.txt": ""}), "extra.txt was added"),
        (
            lambda folder: put(
                folder, {"manifest.json": (folder / "manifest.json").read_bytes().replace(b"passed", b"failed")}
            ),
            "altered",
        ),
        (lambda folder: put(folder, {"manifest.json": "{"}), "damaged"),
        (shutil.rmtree, "revision 1: it is missing"),
    ],
)
def test_verify_finds_any_change(old_office, harm, words):
    harm(old_office.archive / "gnss/0001")
    done = run_pima("archive", "verify", old_office.root)
    assert (done.returncode, words in done.stdout) == (3, True)


@pytest.mark.parametrize("index_file", [None, b"not a database" * 100])
def test_the_index_is_rebuilt_from_the_files(old_office, index_file):
    put(old_office.archive, {"index.sqlite": index_file} if index_file else {})
    with open_index(old_office) as index:
        assert [(row["name"], row["revision"]) for row in index.named("a")] == [("A", 2)]
        assert len(index.named("A", all_revisions=True)) == 2
        assert [row["name"] for row in index.near(252_120, 352_570, 20)] == ["B"]
        assert index.named("' or 1=1 --") == index.named("[A-Z]*") == []
    shutil.rmtree(old_office.archive / "gnss")
    assert run_pima("archive", "list", old_office.root).stdout == "The archive is empty.\n"


def mixed_jobs(folder):
    put(folder / "good", MANUAL)
    put(folder / "failing", edited(MANUAL, "fieldbook.csv", "1573.15", "1575.15"))
    put(folder / "=refused", with_job_lines(MANUAL, "nonsense = 1"))
    return folder


def test_a_batch_lists_every_verdict(tmp_path):
    done = run_pima("batch", mixed_jobs(tmp_path / "jobs"), "--out", tmp_path / "out", "--formats", "json")
    assert (done.returncode, done.stdout.splitlines()[-1]) == (2, "3 jobs: 1 failed, 1 passed and 1 refused.")
    assert "'=refused,refused" in (tmp_path / "out/summary.csv").read_text(encoding="utf-8-sig")
    assert read_json(tmp_path / "out/good/results.json")["status"] == "passed"


def test_a_batch_takes_zips_and_loose_field_files_beside_job_folders(tmp_path):
    shutil.make_archive(tmp_path / "packed", "zip", put(tmp_path / "folder", MANUAL))
    loose = {"loose.csv": "fieldbook.csv", "loose.toml": "job.toml", "loose.control.csv": "control.csv"}
    put(tmp_path, {name: MANUAL[own] for name, own in loose.items()} | {"README.md": "Jobs to check"})
    summaries = map(run_item, plan_batch([tmp_path], tmp_path / "out", ("json",)))
    assert {own.job: own.status for own in summaries} == dict.fromkeys(["folder", "loose", "packed"], "passed")


def test_a_batch_runs_on_a_local_dask_cluster(tmp_path):
    distributed = pytest.importorskip("distributed")
    items = plan_batch([mixed_jobs(tmp_path)], None, ("json",))
    cluster = distributed.LocalCluster(n_workers=1, threads_per_worker=1, host="127.0.0.1", dashboard_address=None)
    with cluster, open_executor(scheduler=cluster.scheduler_address) as executor:
        statuses = {own.job: own.status for own in run_batch(items, executor)}
    assert statuses == {"good": "passed", "failing": "failed", "=refused": "refused"}
    assert (tmp_path / "good/pima-output/results.json").is_file()
