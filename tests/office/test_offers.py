"""Archived control by position. The archive holds the Manual's traverse, and copies of it moved elsewhere."""

import shutil
import sqlite3

import pytest

from forms import Forms
from office.test_office import K8, MANUAL, once
from pima.office.archive import revisions
from pima.office.index import open_index
from pima.office.layout import Office
from pima.web.drafts import Draft
from support import FIXTURES, edited, places, put

GRID = 'crs = "arc1960-utm-36n"\n[reductions]\nmean_height = 0\n'  # the Manual's, by another name
BOOK = "station,target,direction,distance\nK8,K9,0 00 00,\nK8,P,90 00 00,10\nK8,DONGA,172 29 00,\n"
DONGA = "name,north,east\nDONGA,26594.36,686431.52\n"


@pytest.fixture(scope="module")
def office(tmp_path_factory):
    office = Office.create(tmp_path_factory.mktemp("office"))
    moved = MANUAL["control.csv"].replace(",2", ",12")  # 100 km to the north
    put(office.inbox / "here", MANUAL)
    put(office.inbox / "far", MANUAL | {"control.csv": moved})
    put(office.inbox / "zone 37", edited(MANUAL, "job.toml", "21096", "21097"))
    put(office.inbox / "failed", edited(MANUAL, "fieldbook.csv", "1573.15", "1537.15"))
    once(office)
    return office


def offered(job, **query):
    return {(own["job"], own["name"]): own for own in job.get("archived", **query)["offers"]}


def ticked(offers):
    return {key for key, own in offers.items() if own["ticked"]}


def test_points_near_the_job_are_offered_and_namesakes_are_never_ticked(office):
    job = Forms(office, {"job.toml": GRID, "book.csv": BOOK, "control.csv": DONGA.replace("DONGA", "NEAR")})
    offers = offered(job)
    assert ticked(offers) == {("here", "K8"), ("here", "K9"), ("here", "DONGA")}
    # By the published coordinates, K8 is 515.46 m north of DONGA and 19.51 m west.
    assert [offers["here", "K8"][key] for key in ("distance", "checked")] == ["516 m", "Yes"]
    assert offers["here", "K7"]["may_take"] and offers["here", "K7"]["called"] == ""
    assert offers["far", "K8"]["remark"] == "Only a namesake: it is 100.5 km away"
    assert "zone 37N" in offers["zone 37", "K8"]["remark"]
    assert {key for key in offers if key[0] != "here"} == {
        (j, n) for j in ("far", "zone 37") for n in ("K8", "K9", "DONGA")
    }
    assert ("here", "K10") not in offered(job, radius=500)

    def pick(archived, name, called=None):
        return {"job": archived, "name": name, "called": name if called is None else called}

    for picks in ([pick("far", "K8")], [pick("here", "K7")], [pick("here", "K8")] * 2, [pick("here", "K8", "P")], []):
        assert job.post("archived", picks=picks).status_code == 400
    job.post("archived", picks=[pick("here", "K8"), pick("here", "K9")])
    assert job.stated()["archived_control"] == [{"job": "here", "revision": 1, "points": ["K8", "K9"]}]
    assert [offered(job)["here", "K8"][key] for key in ("may_take", "remark")] == [False, "Control here already"]


def test_control_that_was_typed_is_compared_with_the_archives(office):
    job = Forms(office, {"job.toml": GRID, "book.csv": BOOK, "control.csv": DONGA.replace("594.36", "594.63")})
    assert offered(job)["here", "DONGA"]["remark"] == "Control here already, but 0.270 m from this"


def test_a_job_with_no_control_is_placed_by_a_typed_position(office):
    job = Forms(office, {"job.toml": GRID, "book.csv": BOOK})
    assert ticked(offered(job)) == set()
    assert {own for own, _ in ticked(offered(job, north="127 000", east="686400"))} == {"far"}
    assert "not a number" in job.get("archived", north="x", east="1")["problem"]


def test_a_mark_is_known_by_where_it_was_surveyed_whatever_it_is_called(office):
    book = MANUAL["fieldbook.csv"].replace("K8", "CP").replace("K9", "K8")
    job = Forms(office, MANUAL | {"fieldbook.csv": book})
    offers = offered(job)
    assert not offers["here", "K8"]["may_take"] and "this job's is 366.6" in offers["here", "K8"]["remark"]

    job = Forms(office, MANUAL | {"fieldbook.csv": MANUAL["fieldbook.csv"].replace("K8", "CP")})
    offer = offered(job)["here", "K8"]
    assert (offer["called"], offer["ticked"]) == ("CP", False)
    job.post("archived", picks=[offer])
    points = job.client.application.extensions["benches"].find(job.draft.key).trial().result.coordinates
    at = list(points.name).index("K8")
    assert (points.role[at], points.north[at]) == ("control", pytest.approx(K8[0], abs=2e-4))


def test_a_job_is_not_offered_its_own_earlier_results(office):
    job = Forms(office, {})
    files = {name: text.encode() for name, text in MANUAL.items()}
    job.address = f"/bench/{Draft.create(office, 'here', files, 'folder/here', 'here').key}"
    assert {own for own, _ in offered(job)} == {"far", "zone 37"}


def test_an_archive_of_the_first_format_gives_control_and_is_left_whole(tmp_path):
    old = Office.create(shutil.copytree(FIXTURES / "office-format-1", tmp_path / "old"))
    book = "station,target,direction,distance\nA,B,0 00 00,\nA,P,90 00 00,10\n"
    job = Forms(old, {"book.csv": book})
    offers = offered(job, north="251000", east="352600")
    assert {key: (own["revision"], own["checked"]) for key, own in offers.items()} == {
        ("gnss", name): (2, "Not known" if name in "AB" else "Its control") for name in "ABST"
    }
    assert ticked(offers) == set()  # it is on a plane
    job.post("archived", picks=[offers["gnss", "A"], offers["gnss", "B"]], north="251000", east="352600")
    result = job.client.application.extensions["benches"].find(job.draft.key).trial().result
    assert places(result)["A"] == pytest.approx(250852.9459 + 352598.1835j, abs=1e-4)  # as its coordinates.csv has it
    assert Forms(old).get("state") == {"layouts": []}
    assert [own.refuse_if_altered() for own in revisions(old, "gnss")] == [None, None]


def test_the_index_of_an_earlier_release_is_built_again(office):
    (office.archive / "index.sqlite").unlink(missing_ok=True)
    connection = sqlite3.connect(office.archive / "index.sqlite")
    connection.executescript("create table jobs (job, stamp); create table points (job, name);")
    connection.close()
    with open_index(office) as index:
        assert sorted(index.grids()) == ["EPSG:21096", "EPSG:21097"]
    connection = sqlite3.connect(office.archive / "index.sqlite")
    assert connection.execute("select count(*) from jobs").fetchone() == (4,)
    connection.close()
