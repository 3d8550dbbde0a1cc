"""The workbench's tables, and the changes made from their rows."""

import json

import pytest

import levels
import sites
from pima.office.layout import Office
from pima.web.drafts import Draft
from support import FIXTURES, edited, fixture_texts, shared, with_job_lines
from web.test_web import Visitor

BOOK = "fieldbook.csv"
SWAPPED = edited(fixture_texts(), BOOK, "1573.15", "1753.15")


class Tables:
    def __init__(self, folder, files):
        office = Office.create(folder)
        self._visitor = Visitor(office)
        self.draft = Draft.create(office, "Job", {k: v.encode() if isinstance(v, str) else v for k, v in files.items()})

    def get(self, path, **query):
        return self._visitor.client.get(f"/bench/{self.draft.key}/{path}", query_string=query).json

    def post(self, path, status=200, **values):
        data = {"token": self._visitor.token, "data": json.dumps(values)}
        response = self._visitor.client.post(f"/bench/{self.draft.key}/tables/{path}", data=data)
        assert response.status_code == status, response.text
        return response.json.get("problem")

    def rows(self, table="observations", **view):
        page = self.get(f"tables/{table}/rows", **{"count": 300} | view)
        keys = [own["key"] for own in page["columns"]]
        cells = ([own.replace("\xa0", " ") for own in row["cells"]] for row in page["rows"])
        return [dict(zip(keys, own, strict=True)) | row for own, row in zip(cells, page["rows"], strict=True)]

    def row(self, table="observations", **cells):
        row = next(own for own in self.rows(table) if cells.items() <= own.items())
        return row | self.get(f"tables/{table}/row", row=row["id"])

    def undo(self, row):
        self.post("remove", **row["cited"] | next(own["undo"] for own in row["notes"] if "undo" in own))

    @property
    def status(self):
        return self.get("state")["status"]


def test_sightings_are_shown_as_booked_sorted_and_sifted(tmp_path):
    tables = Tables(tmp_path, SWAPPED)
    row = tables.row(line="8")
    assert [row[key] for key in ("status", "direction", "distance")] == ["suspect", "43° 07′ 38″", "1 753.15"]
    assert row["marks"]["distance"] == "suspect" and "direction" not in row["marks"]
    assert [own["line"] for own in tables.rows(sort="distance", descending="true")[:3]] == ["8", "16", "10"]
    assert [own["target"] for own in tables.rows(sort="target", search="k9")] == ["K8", "K9", "K9", "K10"]
    assert [own["line"] for own in tables.rows(first=16, count=5)] == ["15", "16", "17", "18", "19"]
    hidden = tables.get("tables/observations/locate", choice='{"line": ["K9", "K10"]}', only="suspect")
    assert hidden == {"id": 10, "position": None}


def test_a_value_is_corrected_corrected_again_and_restored(tmp_path):
    tables = Tables(tmp_path, SWAPPED)
    for value, status in (("1735.15", "failed"), ("1573.15", "passed")):
        tables.post("correct", **tables.row(line="8")["cited"], distance=value, direction="43 07 38", reason="p. 2")
        assert tables.status == status
    assert [(own["what"], own["booked"]) for own in tables.rows("changes")] == [
        ("Distance K7–K8: 1573.15 ft", "1753.15 ft")
    ]
    assert tables.draft.files()[BOOK].decode() == SWAPPED[BOOK] and b"was = " in tables.draft.files()["job.toml"]
    tables.undo(tables.row(status="corrected"))
    assert (tables.status, tables.rows("changes")) == ("failed", [])


def test_a_slip_is_applied_only_once_it_is_confirmed(tmp_path):
    tables = Tables(tmp_path, SWAPPED)
    slip = tables.get("tables/slip", slip=0)
    values = slip["cited"] | {own["name"]: own["value"] for own in slip["fields"]} | {"reason": "Page 2"}
    assert "field book first" in tables.post("slip", 400, **values)
    tables.post("slip", **values, confirmed=True)
    assert (tables.status, tables.row(line="8")["distance"]) == ("passed", "1 573.15")


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"distance": "1573.15"}, "Nothing is changed"),
        ({"distance": ""}, "exclude it"),
        ({"distance": ["1"]}, "Give the true distance"),
        ({"distance": "nan"}, "not a length"),
        ({"direction": "43.0738"}, "Write it as"),
        ({"face": "up"}, "Give the true face"),
        ({"prism_constant_mm": "inf"}, "millimetres"),
        ({"target": "K7"}, "both its ends"),
        ({"distance": "5", "reason": " "}, "Give a reason"),
        ({"distance": "5", "row": 99}, "no longer there"),
        ({"distance": "5", "stamp": "old"}, "has changed"),
    ],
)
def test_a_bad_correction_is_turned_down_in_words(tmp_path, values, words):
    tables = Tables(tmp_path, fixture_texts())
    assert words in tables.post("correct", 400, **tables.row(line="8")["cited"] | {"reason": "Why"} | values)
    assert tables.rows("changes") == []


def test_one_value_is_excluded_and_brought_back(tmp_path):
    tables = Tables(tmp_path, SWAPPED)
    tables.post("exclude", **tables.row(line="8")["cited"], kind="distance", reason="<b>Tape</b> snagged")
    row = tables.row(line="8")
    assert row["marks"]["distance"] == "excluded" and "direction" not in row["marks"]
    assert row["notes"][0]["words"] == "The distance is excluded. <b>Tape</b> snagged"
    tables.undo(row)
    assert tables.row(line="8")["status"] == "suspect"


def test_every_pointing_shows_its_means_residual_and_a_name_is_corrected_in_all(tmp_path):
    site = sites.junction(sites.Site())
    wrong = site.rows[3]["target"]
    site.rows[3]["target"] = next(own for own in site.places if own not in (wrong, site.rows[3]["station"]))
    faces = (("L", 0), ("R", 180))
    site.rows = [
        row | {"face": f, "direction": (row["direction"] + turn) % 360} for row in site.rows for f, turn in faces
    ]
    tables = Tables(tmp_path, site.files())
    tables.post("correct", **tables.row(line="9")["cited"], target=wrong, scope="target", reason="Misnamed")
    rows = tables.rows()
    assert (tables.status, [own["line"] for own in rows if own["status"]]) == ("passed", ["8", "9"])
    assert all(left["v_angle"] == right["v_angle"] != "" for left, right in zip(rows[::2], rows[1::2], strict=True))


def test_a_backsight_on_the_staff_is_corrected_from_a_row_that_it_bears_on(tmp_path):
    tables = Tables(tmp_path, {"levels.csv": levels.BOOK.replace("2.000", "2.600"), "control.csv": levels.CONTROL})
    tables.post("correct", **tables.row(target="BM2")["cited"], backsight_reading="2.000", reason="Misread")
    assert [(own["target"], own["height_difference"]) for own in tables.rows(only="corrected")] == [
        ("P2", "−0.35"),
        ("BM2", "0.60"),
    ]
    assert tables.row("points", name="P2")["height"] == "100.250"


def test_an_rtk_position_shows_the_marks_height_and_its_antenna_is_corrected(tmp_path):
    site = sites.rtk_visited_twice(sites.Site(with_heights=True))
    tables = Tables(tmp_path, site.files())
    booked = site.rows[0]["rtk_height"]
    assert tables.rows()[0]["rtk_height"].replace(" ", "") == f"{booked:.3f}"
    tables.post("correct", **tables.row(line="2")["cited"], target_height="2.01", reason="Pole measured")
    tables.post("exclude", **tables.row(line="3")["cited"], kind="rtk_height", reason="Tilted")
    first, second = tables.rows()[:2]
    assert first["rtk_height"].replace(" ", "") == f"{booked - 0.01:.3f}" and "excluded" in second["status"]


@pytest.mark.parametrize("job", ["", "this is not a job file", "[[correct]]\nsource = 3", "exclude = 3\naliases = 4"])
def test_a_refused_job_shows_what_was_read(tmp_path, job):
    book = "station,target,bearing,distance\nA,P,90.3000,50\n"
    tables = Tables(tmp_path, {BOOK: book, "bad.csv": "station,target,angle\nA,B,1 61 0", "job.toml": job})
    assert (tables.status, tables.row(target="P")["distance"]) == ("refused", "50.00")
    assert len(tables.rows("changes")) == job.count("[[") and tables.get("tables/aliases")["joined"] == []


def test_nothing_is_corrected_while_its_unit_is_in_question(tmp_path):
    tables = Tables(tmp_path, {BOOK: "station,target,bearing,distance\nA,P,90.3000,50\n"})
    assert "Answer that first" in tables.post("correct", 400, **tables.row()["cited"], distance="5", reason="Why")


def test_an_empty_job_has_empty_tables(tmp_path):
    tables = Tables(tmp_path, {})
    assert [tables.rows(name) for name in ("observations", "points", "changes")] == [[], [], []]


@pytest.mark.parametrize("name", ["leica-gsi16.gsi", "carlson.rw5", "landxml.xml", "starnet.dat", "gama.gkf"])
def test_an_instruments_file_is_corrected_from_its_row(tmp_path, name):
    tables = Tables(tmp_path, {name: (FIXTURES / "formats" / name).read_bytes()})
    row = [own for own in tables.rows() if own.get("slope_distance") or own.get("distance")][-1]
    key = "slope_distance" if row.get("slope_distance") else "distance"
    tables.post("correct", **tables.row(id=row["id"])["cited"], **{key: "12.3"}, reason="Why")
    assert [(own["id"], float(own[key])) for own in tables.rows(only="corrected")] == [(row["id"], 12.3)]


def test_unchecked_points_are_accepted_and_control_is_released(tmp_path):
    site = sites.hanging(sites.Site())
    tables = Tables(tmp_path, site.files())
    assert "not a point that waits" in tables.post("accept", 400, **tables.row("points", name="A")["cited"], reason="?")
    tables.post("accept", **tables.row("points", name="T1")["cited"], others=True, reason="No way to close")
    assert tables.status == "passed"
    tables.undo(tables.row("points", name="T2"))
    assert (tables.status, tables.row("points", name="T1")["status"]) == ("unchecked", "unchecked, accepted")

    site = sites.junction(sites.Site())
    site.control[2]["north"] += 2
    tables = Tables(tmp_path / "other", site.files())
    tables.post("release", **tables.row("points", name=site.control[2]["name"])["cited"], reason="Disturbed")
    row = tables.row("points", name=site.control[2]["name"])
    assert float(row["north"].replace(" ", "")) == pytest.approx(site.control[2]["north"] - 2, abs=0.1)
    tables.undo(row)
    assert tables.status == "failed"


def test_a_lapsed_change_is_listed_and_can_be_removed(tmp_path):
    entry = '[[exclude]]\nsource = "fieldbook.csv:8"\nreason = "Old"\nwas = "K7–K8 something else"'
    tables = Tables(tmp_path, with_job_lines(fixture_texts(), entry))
    row = tables.row("changes", status="lapsed")
    tables.post("remove", **row["cited"] | row["remove"])
    assert tables.rows("changes") == []


def test_a_misspelt_name_that_refuses_the_job_is_joined_and_parted(tmp_path):
    tables = Tables(tmp_path, edited(fixture_texts(), BOOK, "K11,TWIGA", "K11,TWIGGA"))
    pairs = [[own["alias"], own["name"]] for own in tables.get("tables/aliases")["suggested"]]
    assert (tables.status, pairs) == ("refused", [["TWIGGA", "TWIGA"]])
    tables.post("aliases", pairs=pairs)
    assert (tables.status, tables.get("tables/aliases")["joined"]) == ("passed", pairs)
    assert "each be taken as the other" in tables.post("aliases", 400, pairs=[["TWIGA", "TWIGGA"]])
    assert "No point is called" in tables.post("aliases", 400, pairs=[["K99", "K9"]])
    tables.post("exclude", **tables.row(line="16")["cited"], kind="distance", reason="Made under the alias")
    tables.post("unalias", alias="TWIGGA")
    assert tables.status == "refused" and len(tables.get("tables/aliases")["suggested"]) == 1


def test_a_real_traverses_closing_shots_are_offered_with_their_distances(tmp_path):
    files = {"loop.rw5": shared("field-files/rw5/tops_trav_19leg.rw5").read_bytes()}
    tables = Tables(tmp_path, files | {"job.toml": '[units]\ndistance = "us-survey-foot"'})
    suggested = tables.get("tables/aliases")["suggested"]
    assert suggested and all(0 <= float(own["plan"]) < 1 for own in suggested)
    unchecked = len(tables.rows("points", only="unchecked"))
    tables.post("aliases", pairs=[[own["alias"], own["name"]] for own in suggested])
    assert len(tables.rows("points", only="checked")) >= 17 and len(tables.rows("points", only="unchecked")) < unchecked
