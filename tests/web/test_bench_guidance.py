"""The workbench leads from a verdict to the step that mends it, and does not turn that step down."""

import pytest

import sites
from office.test_office import once
from pima.office.layout import Office
from pima.web.bench.settings.shapes import shape_at
from support import edited, fixture_texts, put
from web.test_bench_tables import Tables
from web.test_plan_routes import SQUARE, Desk
from web.test_web import Visitor


def traverse(**kind):
    site = sites.Site(**kind).place(known=True, R=-300j, A=0, B=600, S=600 + 300j).place(T1=200 + 50j, T2=400 - 50j)
    return site.walk("A T1 T2 B", "R", "S", both_ways=True)


def row_of(site, station, target):
    return next(own for own in site.rows if (own["station"], own["target"]) == (station, target))


def test_a_true_correction_is_kept_though_it_uncovers_a_misnamed_shot(tmp_path):
    site = traverse()
    true = row_of(site, "T1", "T2")["distance"]
    row_of(site, "T1", "T2")["distance"] += 9
    row_of(site, "T2", "T1").pop("distance")
    row_of(site, "T2", "B")["target"] = "CHK"
    tables = Tables(tmp_path, site.files())
    assert tables.status == "failed"
    tables.post("correct", **tables.row(station="T1", target="T2")["cited"], distance=f"{true:.3f}", reason="Typed")
    assert '"CHK" appears to be a misspelling of "B"' in tables.get("state")["pressing"][0]["message"]
    tables.post("aliases", pairs=[["CHK", "B"]])
    assert tables.status == "passed"


def test_a_missing_mean_height_comes_before_the_suspects(tmp_path):
    files = edited(traverse(on_grid=True).files(stated=True), "job.toml", f"mean_height = {sites.SITE_HEIGHT}", "")
    state = Tables(tmp_path, files).get("state")
    assert state["next"].startswith("State the mean height")
    assert [own["form"]["opener"] for own in state["first"]] == ["Set “Mean height above sea level”"]
    assert "no-height" not in [own["code"] for own in state["warnings"]]


def test_a_wrong_mean_height_is_led_to_from_its_suspect(tmp_path):
    files = edited(traverse(on_grid=True).files(stated=True), "job.toml", str(sites.SITE_HEIGHT), "165")
    state = Tables(tmp_path, files).get("state")
    assert "the mean height" in state["next"]
    assert state["suspects"][0]["members"][0]["links"][0]["show"]["path"] == ["reductions", "mean_height"]


def test_control_of_no_unit_beside_a_book_in_feet_is_asked_about_first(tmp_path):
    state = Tables(tmp_path, traverse(units={"angle": "degree", "distance": "foot"}).files()).get("state")
    assert [own["form"]["opener"] for own in state["first"]] == ["Set “Unit of coordinates”"]


def test_the_next_step_of_a_job_with_no_control_is_to_enter_it(tmp_path):
    files = traverse().files()
    del files["control.csv"]
    assert Tables(tmp_path, files).get("state")["next"].startswith("Enter the control")


def test_the_next_step_of_a_design_is_to_place_it(tmp_path):
    files = traverse().files()
    files["job.toml"] += '[[on_line]]\nname = "N"\nstart = "A"\ntowards = "B"\ndistance = 20\n'
    assert "place the beacons" in Tables(tmp_path, files).get("state")["next"]


def test_archived_namesakes_of_a_job_with_no_grid_say_that_it_lacks_one(tmp_path):
    put(Office.create(tmp_path).inbox / "Donga", fixture_texts())
    once(Office.create(tmp_path))
    offers = Tables(tmp_path, {"book.csv": fixture_texts()["fieldbook.csv"]}).get("archived")["offers"]
    assert {own["remark"] for own in offers} == {"It is on Arc 1960 / UTM zone 36N, and this job has no grid"}


def test_a_south_orientated_grid_has_southings_and_westings(tmp_path):
    job = 'crs = "EPSG:2053"\n[reductions]\nmean_height = 0\n[[parcel]]\nname = "P"\nbeacons = ["A", "B", "C"]\n'
    files = {"job.toml": job, "c.csv": "name,north,east\nA,2900000,100\nB,2900050,100\nC,2900050,150\n"}
    tables = Tables(tmp_path, files)
    assert "Southing" in str(columns := tables.get("tables/points/rows")["columns"]) and "Northing" not in str(columns)
    put((office := Office.create(tmp_path)).inbox / "Lo", files)
    once(office)
    assert ">Westing<" in Visitor(office).client.get("/job/Lo").text


def test_a_first_parcels_area_is_foretold_from_coordinates_as_they_will_be_tabulated(tmp_path):
    control = SQUARE.replace("1300", "1300.004")
    book = "station,target,bearing,distance\nA,P,90 00 00,50\n"
    desk = Desk(Office.create(tmp_path), {"control.csv": control, "book.csv": book})
    assert "120\xa0000.00 m²" in desk.post("area", entry={"name": "", "beacons": list("ABCD")})


@pytest.mark.parametrize(
    ("section", "run"),
    [
        ("cut_off", "parent area_ha area_acres bearing parallel_to square_to through"),
        ("equal_plots", "count width bearing"),
    ],
)
def test_each_alternative_follows_the_field_that_it_stands_for(section, run):
    assert run in " ".join(own.key for own in shape_at([section, 0]).fields)
