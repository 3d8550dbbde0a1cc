"""Names used again, jobs renamed, and reports deleted, in a running office."""

import shutil

import pytest

from office.test_office import K8, MANUAL, numbers, once, state, wait_for, watching
from pima.office import archive, inbox, pairing
from pima.office.index import open_index
from pima.office.layout import Office, read_json
from pima.web.delivery import current_files, deliver
from support import FIXTURES, edited, fixture_texts, put
from web.test_web import Visitor

GNSS = fixture_texts("gnss-network")


@pytest.fixture
def office(tmp_path):
    return Office.create(tmp_path / "office")


@pytest.fixture
def old_office(tmp_path):
    return Office.create(shutil.copytree(FIXTURES / "office-format-1", tmp_path / "old"))


def archived(office):
    return {job: numbers(office, job) for job in archive.job_names(office)}


def listed(office):
    return sorted(path.parent.name for path in office.reports.glob("*/status.json"))


def finding_codes(office, job):
    return {own["code"] for own in read_json(archive.find_revision(office, job).folder / "summary.json")["findings"]}


def gnss_sources(office):
    return archive.find_revision(office, "gnss").sources()


def test_a_different_survey_under_an_old_name_is_a_new_job(old_office):
    office, first = old_office, gnss_sources(old_office)
    put(office.inbox / "gnss", MANUAL)
    once(office)
    assert archived(office) == {"gnss": [1, 2], "gnss (2)": [1]}
    assert "new-job" in finding_codes(office, "gnss (2)")
    with open_index(office) as index:
        assert [row["job"] for name in ("A", "K8") for row in index.named(name)] == ["gnss", "gnss (2)"]
    assert "GNSS bases" in (office.reports / "gnss/report.html").read_text(encoding="utf-8")
    assert "GNSS bases" in Visitor(office).client.get("/job/gnss").text

    # The first is edited from its own files, and leaves the second's alone.
    place = read_json(office.reports / "gnss/status.json")["dropped"]
    assert current_files(office, "gnss", place)[1] == first
    deliver(office, place, {}, first | {"job.toml": first["job.toml"] + b"\n# checked\n"})
    put(office.inbox / "gnss", edited(MANUAL, "fieldbook.csv", "1573.15", "1573.16"))
    once(office)
    assert archived(office) == {"gnss": [1, 2, 3], "gnss (2)": [1, 2]}
    assert archive.verify(office) == (5, [])


def test_loose_files_are_one_job_and_each_survey_returns_to_its_own(office):
    settings = {"job.toml": 'title = "Plot"'}
    with watching(office, poll=0.1):
        put(office.inbox, {"control.csv": MANUAL["control.csv"]})
        wait_for(lambda: state(office, "control") == "refused")
        put(office.inbox, MANUAL)
        wait_for(lambda: numbers(office, "fieldbook"))
        put(office.inbox, settings)
        wait_for(lambda: numbers(office, "fieldbook") == [1, 2])
        put(office.inbox, GNSS | settings)
        wait_for(lambda: numbers(office, "fieldbook (2)"))
        put(office.inbox, edited(MANUAL, "fieldbook.csv", "1573.15", "1573.16"))
        wait_for(lambda: numbers(office, "fieldbook") == [1, 2, 3])
        (office.inbox / "fieldbook.csv").unlink()
        wait_for(lambda: state(office, "control") == "refused")
    assert archived(office) == {"fieldbook": [1, 2, 3], "fieldbook (2)": [1]}
    assert archive.find_revision(office, "fieldbook", 1).points()["K8"]["north"] == pytest.approx(K8[0], abs=2e-4)
    assert "job-file-inherited" in finding_codes(office, "fieldbook (2)")


def test_the_next_surveys_control_does_not_reach_the_last(office, monkeypatch):
    monkeypatch.setattr(pairing, "TOGETHER_SECONDS", 0.5)
    with watching(office, poll=0.1):
        put(office.inbox, MANUAL)
        wait_for(lambda: numbers(office, "fieldbook"))
        put(office.inbox, {name.replace("fieldbook", "next"): text for name, text in GNSS.items()})
        wait_for(lambda: numbers(office, "next"))
    assert archived(office) == {"fieldbook": [1], "next": [1]}
    kept = inbox.contents(inbox.find_dropped(office.inbox, "files/fieldbook"))
    assert kept == {name: text.encode() for name, text in MANUAL.items()}
    deliver(office, "files/fieldbook", {"job.toml": b"# from the page"}, {})
    assert ((office.inbox / "fieldbook.toml").read_bytes(), archive.verify(office)) == (b"# from the page", (2, []))


def test_a_renamed_folder_is_the_same_job(old_office):
    office, files = old_office, gnss_sources(old_office)
    put(office.inbox / "Plot 12", files)
    once(office)
    assert (archived(office), listed(office)) == ({"gnss": [1, 2]}, ["gnss"])
    assert archive.find_revision(office, "plot 12").job == "gnss"
    assert "/job/gnss" in Visitor(office).client.get("/search?q=Plot 12").text

    # Renamed and corrected while Pima is off, with another survey under the name that it had.
    put((office.inbox / "Plot 12").rename(office.inbox / "A plot"), {"control.csv": files["control.csv"] + b"Z,1,2\n"})
    put(office.inbox / "Plot 12", MANUAL)
    once(office)
    assert archived(office) == {"gnss": [1, 2, 3], "Plot 12": [1]}
    assert read_json(office.reports / "gnss/status.json")["dropped"] == "folder/A plot"


def test_an_old_book_used_again_under_another_name_is_a_new_job(old_office):
    put(old_office.inbox / "subdivision", gnss_sources(old_office) | {"job.toml": 'title = "Subdivision"'})
    once(old_office)
    assert archived(old_office) == {"gnss": [1, 2], "subdivision": [1]}


@pytest.mark.parametrize("is_in_inbox", [True, False])
def test_whatever_is_deleted_from_the_reports_comes_back(old_office, is_in_inbox):
    office, report = old_office, old_office.reports / "gnss/report.pdf"
    # Unchanged, it costs no computing.
    put(office.inbox / "gnss", gnss_sources(office) if is_in_inbox else {})
    wanted = [report, report.with_name("status.json"), office.reports / "index.html"]
    with watching(office):
        for path in wanted:
            wait_for(lambda: state(office, "gnss") == "passed" and all(own.is_file() for own in wanted))
            path.unlink()
        wait_for(wanted[-1].is_file)
        office.reports.rename(office.root / "bin")
        wait_for(lambda: state(office, "gnss") == "passed" and all(own.is_file() for own in wanted))
    assert report.read_bytes() == (office.archive / "gnss/0002/report.pdf").read_bytes()
    assert archived(office) == {"gnss": [1, 2]}
