"""Changes made on the page reach the right job, and lose nothing."""

import io
import socket
import threading
from urllib.parse import urlsplit

import pytest

import pima
import quick_work
from office.test_office import MANUAL, state, wait_for, zipped
from pima.office import inbox
from pima.office.layout import Office
from pima.office.watcher import Options, Watcher
from pima.web.form import control_file
from pima.web.server import serving
from support import codes, edited, put
from web.test_web import Visitor, ask, compute_waiting


@pytest.fixture
def office(tmp_path):
    return Office.create(tmp_path)


def listed(office, identity):
    """The job has a page, without the cost of computing it."""
    put(office.reports / "plot", {"status.json": f'{{"job": "plot", "dropped": "{identity}", "state": "refused"}}'})
    visitor = Visitor(office)
    visitor.post("/job/plot/edit")
    return visitor


def files_of(office, identity):
    return inbox.contents(inbox.find_dropped(office.inbox, identity))


def as_uploads(files):
    return [(io.BytesIO(data), name) for name, data in files.items()]


def test_changes_to_a_zipped_job_reach_it_and_no_other(office):
    put(office.inbox, {"plot.zip": zipped(MANUAL), "plot.csv": MANUAL["fieldbook.csv"], "plot.toml": "# another's"})
    other = files_of(office, "files/plot")
    listed(office, "zip/plot").compute(title="Mended", control=MANUAL["control.csv"].replace("26594.36", "26594.37"))
    files = files_of(office, "zip/plot")
    assert (sorted(files), b"Mended" in files["job.toml"], b"26594.37" in files["control.csv"]) == (
        sorted(MANUAL),
        1,
        1,
    )
    assert (files_of(office, "files/plot"), len(list(inbox.scan(office.inbox)))) == (other, 2)


def test_a_loose_jobs_own_control_list_is_the_one_edited(office):
    stem = "A long name " * 6 + "end"
    put(office.inbox, {f"{stem}.csv": MANUAL["fieldbook.csv"]})
    listed(office, f"files/{stem}").compute(control=MANUAL["control.csv"])
    (office.inbox / f"{stem}.control.csv").rename(office.inbox / f"{stem}_control.csv")
    assert "DONGA" in listed(office, f"files/{stem}").page.forms[1].fields["control"]


def test_a_form_left_open_does_not_undo_a_later_change(office):
    job = put(office.inbox / "plot", MANUAL)
    visitor = listed(office, "folder/plot")
    put(job, {"job.toml": MANUAL["job.toml"] + "# from Notepad\n"})
    assert "has been changed since" in visitor.compute(title="Mine").text
    assert "from Notepad" in (job / "job.toml").read_text(encoding="utf-8")


def test_a_form_with_no_answers_changes_no_file(office):
    put(office.inbox / "plot", {name: text.replace("\n", "\r\n") for name, text in MANUAL.items()})
    before = files_of(office, "folder/plot")
    assert listed(office, "folder/plot").compute().status_code == 200
    assert files_of(office, "folder/plot") == before


def test_a_line_of_an_older_file_is_not_excluded_from_a_newer(office):
    job = put(office.inbox / "plot", MANUAL)
    compute_waiting(office)
    put(job, edited(MANUAL, "fieldbook.csv", "1573.15", "1573.16"))
    response = Visitor(office).post("/job/plot/source?at=fieldbook.csv:6&revision=1", reason="Misread")
    assert "has changed since revision 1" in response.text
    assert "exclude" not in (job / "job.toml").read_text(encoding="utf-8")


def test_no_upload_silently_takes_anothers_place(office):
    visitor = Visitor(office)
    zips = {"day1.zip": zipped({"job.gsi": "1"}), "day2.zip": zipped({"JOB.GSI": "2"})}
    assert "Two of these files" in visitor.post("/new", files=as_uploads(zips)).text
    visitor.post("/example")
    response = visitor.post(visitor.path, action="add", files=as_uploads({"CONTROL.CSV": b"name,north,east\nA,1,2"}))
    assert "takes the place of the earlier control.csv" in response.text


def test_a_job_with_no_field_file_is_told_so_beside_its_files(office):
    visitor = Visitor(office)
    visitor.upload({"notes.txt": "nothing"})
    visitor.compute()
    assert "no observations" in visitor.problem_at("files")


@pytest.mark.parametrize(
    ("pasted", "written"),
    [
        ("A 10 20", "name,north,east\nA,10,20\n"),
        ("# From the datum plan\nname,north,east\nTR 1,10,20", "# From the datum plan\nname,north,east\nTR 1,10,20\n"),
        ("name,north,east\nA,1,2\nB, old\t3\t4", 'name,north,east\nA,1,2\n"B, old",3,4\n'),
    ],
)
def test_pasting_control_spoils_no_row(pasted, written):
    assert control_file(pasted).decode() == written


def test_the_page_takes_over_from_a_watcher_and_frees_its_port_at_the_end(office):
    other, threads = Watcher(office), set(threading.enumerate())
    other.claim()
    with serving(office, 0, Options(settle=0.1, poll=0.1, workers=1, work=quick_work.without_pdf)) as address:
        port = urlsplit(address).port
        assert ask(port, "/")[0] == 200
        other.stopping.set()
        other.run()
        put(office.inbox / "plot", MANUAL)
        wait_for(lambda: state(office, "plot") == "passed")
    socket.create_server(("127.0.0.1", port)).close()
    wait_for(lambda: set(threading.enumerate()) <= threads)


def test_an_exclusion_made_on_the_page_lapses_when_the_line_is_measured_again(office):
    job = put(office.inbox / "plot", MANUAL)
    compute_waiting(office)
    Visitor(office).post("/job/plot/source?at=fieldbook.csv:8&revision=1", reason="Misread")
    assert "lapsed" not in codes(pima.compute(job))
    (job / "fieldbook.csv").write_text(MANUAL["fieldbook.csv"].replace("1573.15", "1573.16"), encoding="utf-8")
    assert "lapsed" in codes(pima.compute(job))
