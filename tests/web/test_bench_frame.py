"""The workbench's own routes: undo, saving, the inbox changing meanwhile, files, and faults."""

import io
import json
import random
import tomllib

import pytest

from pima import stages
from pima.office import archive
from pima.office.layout import Office
from pima.web.drafts import Draft
from pima.web.server import create_app
from support import edited, fixture_texts, put
from web.test_web import compute_waiting, token_of

MANUAL = fixture_texts()
SWAPPED = edited(MANUAL, "fieldbook.csv", "1573.15", "1753.15")


@pytest.fixture
def office(tmp_path):
    return Office.create(tmp_path)


class AtBench:
    def __init__(self, office, files, identity=""):
        self.draft = Draft.create(office, "plot", {name: own.encode() for name, own in files.items()}, identity)
        self.client = create_app(office).test_client()
        self.token = token_of(self.client.get("/").text)

    def get(self, path):
        return self.client.get(f"/bench/{self.draft.key}/{path}").json

    def post(self, path, data=None, files=None, status=200):
        parts = [(io.BytesIO(text.encode()), name) for name, text in (files or {}).items()]
        values = {"token": self.token, "data": json.dumps(data or {}), "files": parts}
        response = self.client.post(f"/bench/{self.draft.key}/{path}", data=values)
        assert response.status_code == status, response.text
        return response.json

    def settings(self):
        return tomllib.loads(self.draft.files().get("job.toml", b"").decode())

    def exclude(self, reason="Swapped", status=200):
        form = self.get("state")["suspects"][0]["members"][0]["form"]
        return self.post("remedy", {"name": form["name"], "values": {"reason": reason}}, status=status)


def in_inbox(office, files=MANUAL):
    put(office.inbox / "plot", files)
    return AtBench(
        office, {path.name: path.read_bytes().decode() for path in office.inbox.glob("plot/*")}, "folder/plot"
    )


def inbox_text(office, name):
    return (office.inbox / "plot" / name).read_text(encoding="utf-8")


def test_a_suspect_is_excluded_only_with_the_surveyors_own_reason(office):
    bench = AtBench(office, SWAPPED)
    [suspect] = bench.get("state")["suspects"][0]["members"]
    assert suspect["choice"] == {"points": ["K7", "K8"], "line": ["K7", "K8"], "source": "fieldbook.csv:8"}
    assert "1573.15" in suspect["correction"]
    assert "reason" in bench.exclude(" ", 400)["problem"]
    assert bench.exclude()["label"] == "Exclude: distance K7–K8"
    [entry] = bench.settings()["exclude"]
    assert (entry["source"], entry["kind"], entry["reason"]) == ("fieldbook.csv:8", "distance", "Swapped")
    assert "1753.15" in entry["was"]
    stale = {"name": suspect["form"]["name"], "values": {"reason": "Again"}}
    assert "no longer applies" in bench.post("remedy", stale, status=400)["problem"]


@pytest.mark.parametrize("seed", range(3))
def test_undo_and_redo_retrace_any_changes(office, seed):
    chance, draft = random.Random(seed), Draft.create(office, "plot", {"a": b"0"})
    states, at = [draft.files()], 0
    for number in range(40):
        draft, way = Draft.open(office, draft.key), chance.choice(["undo", "redo", "", ""])
        if not way:
            name = chance.choice("abc")
            draft.put({name: None if name in states[at] and chance.random() < 0.3 else b"step %d" % number}, "Step")
            states, at = [*states[: at + 1], draft.files()], at + 1
        elif draft.next_step(way):
            draft.step(way)
            at += 1 if way == "redo" else -1
        assert (draft.files(), bool(draft.next_step("undo"))) == (states[at], at > 0)
        assert bool(draft.next_step("redo")) == (at < len(states) - 1)


def test_each_save_is_one_revision_and_trials_are_none(office):
    bench = AtBench(office, SWAPPED)
    bench.post("files/rename", {"name": "Plot: 12"})
    bench.exclude()
    assert (list(office.inbox.iterdir()), bench.get("saved")) == ([], {"stage": "none"})
    bench.post("save")
    assert (bench.get("saved")["stage"], bench.get("state")["draft"]["unsaved"]) == ("working", False)
    compute_waiting(office)
    bench.post("undo")
    assert bench.get("state")["draft"]["unsaved"] and "Unsaved work" in bench.client.get("/").text
    bench.post("save")
    assert bench.get("saved")["stage"] == "working"
    compute_waiting(office)
    saved = bench.get("saved")
    assert (saved["revision"], saved["status"], len(archive.revisions(office, "Plot_ 12"))) == (2, "failed", 2)
    assert all(bench.client.get(own["href"], buffered=True).status_code == 200 for own in saved["downloads"])

    def opened(**more):
        return bench.client.post("/job/Plot_ 12/edit", data={"token": bench.token} | more).location

    assert opened(bench="yes") == f"/bench/{bench.draft.key}" and opened().startswith("/draft/")


def test_a_change_in_the_inbox_is_taken_in_and_undo_does_not_lose_it(office):
    bench = in_inbox(office)
    bench.post("files/rename", {"name": "Mine"})
    put(office.inbox / "plot", {"fieldbook.csv": SWAPPED["fieldbook.csv"], "notes.txt": "Rain"})
    assert bench.get("state")["status"] == "failed"
    for way in ("undo", "save", "redo", "save"):
        bench.post(way)
        assert (inbox_text(office, "fieldbook.csv"), inbox_text(office, "notes.txt")) == (
            SWAPPED["fieldbook.csv"],
            "Rain",
        )
    assert "Mine" in inbox_text(office, "job.toml")


@pytest.mark.parametrize(("keep", "title"), [("mine", "Mine"), ("theirs", "Theirs")])
def test_a_file_changed_in_both_places_waits_for_a_choice(office, keep, title):
    bench = in_inbox(office)
    bench.post("files/rename", {"name": "Mine"})
    put(office.inbox / "plot", {"job.toml": 'title = "Theirs"'})
    assert "would be lost" in bench.post("save", status=400)["problem"]
    assert bench.get("state")["draft"]["clashes"] == ["The settings"]
    bench.post("clashes", {"keep": keep})
    bench.post("save")
    assert tomllib.loads(inbox_text(office, "job.toml"))["title"] == title
    assert [path.read_text() for path in office.root.glob("set aside/plot/*/job.toml")] == ['title = "Theirs"']


def test_only_what_the_workbench_put_in_the_inbox_can_be_removed(office):
    bench = in_inbox(office)
    assert "Ignore it" in bench.post("files/remove", {"name": "control.csv"}, status=400)["problem"]
    bench.post("files/add", files={"notes.txt": "Rain"})
    bench.post("save")
    assert inbox_text(office, "notes.txt") == "Rain"
    bench.post("undo")
    bench.post("save")
    assert sorted(path.name for path in office.inbox.glob("plot/*")) == sorted(MANUAL)


def test_no_file_is_put_beside_a_loose_job(office):
    put(office.inbox, {"plot.csv": MANUAL["fieldbook.csv"]})
    bench = AtBench(office, {"plot.csv": (office.inbox / "plot.csv").read_bytes().decode()}, "files/plot")
    assert "loose file" in bench.post("files/add", files={"day2.csv": "x"}, status=400)["problem"]


def test_a_file_is_ignored_and_used_again(office):
    bench = AtBench(office, MANUAL)
    bench.post("files/ignore", {"name": "fieldbook.csv", "ignore": True})
    assert bench.get("state")["status"] == "refused"
    assert [own["holds"] or own["format"] for own in bench.get("files")["files"]] == ["3 points", "Ignored"]
    bench.post("files/ignore", {"name": "fieldbook.csv", "ignore": False})
    assert bench.get("files")["files"][1]["holds"] == "8 setups, 18 sightings"


def test_the_text_editor_names_a_bad_line_and_loses_no_other_change(office):
    bench = AtBench(office, MANUAL)
    version = bench.get("files")["version"]
    assert "line 2" in bench.post("files/text", {"text": "\ntitel = 1", "version": version}, status=400)["problem"]
    bench.post("files/text", {"text": 'title = "One"', "version": version})
    bench.post("files/text", {"text": 'title = "Two"', "version": version}, status=400)
    assert bench.settings() == {"title": "One"}


def test_an_unexpected_fault_shows_as_words_and_can_be_undone(office, monkeypatch):
    compute = stages.compute_job
    monkeypatch.setattr(stages, "compute_job", lambda job: 1 / 0 if job.settings.exclude else compute(job))
    bench = AtBench(office, SWAPPED)
    bench.exclude()
    assert "did not expect (ZeroDivisionError" in bench.get("state")["pressing"][0]["message"]
    bench.post("undo")
    assert bench.get("state")["status"] == "failed"


@pytest.mark.parametrize("data", [{}, {"name": 1}, {"name": ["a"], "text": [], "values": 2}, {"name": "job.toml"}])
@pytest.mark.parametrize(
    "path", ["remedy", "undo", "redo", "save", "clashes", "files/add", "files/remove", "files/text"]
)
def test_bad_requests_get_words(office, path, data):
    assert AtBench(office, {}).post(path, data, status=400)["problem"]


def test_a_draft_of_the_last_release_opens(office):
    facts = {"name": "Old", "identity": "", "job": "", "sums": {}, "files": {"a.csv": "0123456789ab"}, "changed": []}
    put(office.workshop / "drafts" / ("a" * 32), {"draft.json": json.dumps(facts), "0123456789ab": "a,b"})
    draft = Draft.open(office, "a" * 32)
    draft.put({"b.csv": b"c"})
    assert draft.files() == {"a.csv": b"a,b", "b.csv": b"c"}
