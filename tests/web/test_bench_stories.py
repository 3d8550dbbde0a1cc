"""Jobs done on the workbench with no job-file syntax, and work that outlives a reload and a restart."""

import math
import re

import pytest
from pyproj import CRS, Geod, Proj

import quick_work
from bench import answer, browsing, expect, expect_status, look, needs_chromium, open_bench
from office.test_office import wait_for
from pima.office.layout import Office
from pima.office.watcher import Options
from pima.web.drafts import Draft
from support import edited, fixture_texts, put, shared

pytestmark = needs_chromium
QUICK = Options(workers=1, work=quick_work.without_pdf)
CLARKE_FOOT, HEIGHT = 0.3047972654, 1650.0
# Northing and easting in feet, on the Cassini grid of 37° E.
TRUTH = {
    "RO1": (-461_900.0, -66_700.0),
    "A": (-464_210.35, -65_480.12),
    "T1": (-464_655.80, -64_870.44),
    "T2": (-464_402.17, -64_105.91),
    "T3": (-464_980.63, -63_512.28),
    "B": (-464_731.09, -62_790.57),
    "RO2": (-467_300.0, -61_450.0),
}


@pytest.fixture
def office(tmp_path):
    return Office.create(tmp_path / "office")


def cassini_files():
    """What an instrument would read on the ground, from geodesics. No file says what its unit is."""
    grid = CRS("+proj=cass +lat_0=0 +lon_0=37 +a=6378293.645 +rf=294.26 +type=crs")
    geod, to_grid = Geod(a=6378293.645, rf=294.26), Proj(grid)
    places = {name: to_grid(e * CLARKE_FOOT, n * CLARKE_FOOT, inverse=True) for name, (n, e) in TRUTH.items()}
    names, rows = list(TRUTH), ["station,target,direction,distance"]
    for back, station, forward in zip(names, names[1:], names[2:], strict=False):
        for target in (back, forward):
            azimuth, _, length = geod.inv(*places[station], *places[target])
            seconds = round((azimuth + 40) % 360 * 3600)
            feet = "" if target.startswith("RO") else f"{length * (1 + HEIGHT / 6_360_000) / CLARKE_FOOT:.3f}"
            rows.append(f"{station},{target},{seconds // 3600}.{seconds // 60 % 60:02}{seconds % 60:02},{feet}")
    control = ["name,X,Y", *(f"{name},{n},{e}" for name, (n, e) in TRUTH.items() if not name.startswith("T"))]
    return {"book.csv": "\n".join(rows), "control.csv": "\n".join(control)}


def choose_setting(page, label, value):
    page.get_by_role("tab", name="Settings").click()
    with page.expect_response("**/state?*"):
        page.locator("#tab-settings").get_by_label(label, exact=True).first.select_option(label=value)


def test_a_cassini_job_in_feet_from_bare_files(office, tmp_path):
    with browsing(office, options=QUICK) as page:
        page.locator("#files").set_input_files(sorted(put(tmp_path / "job", cassini_files()).iterdir()))
        expect(page.locator("#verdict h2")).to_have_text("Needs an answer")
        look(page, "questions")
        answer(page, "An angle written", "dms")
        answer(page, "A column headed X", "north")
        page.locator("#verdict summary", has_text="Notes").click()
        for label in ("Unit of distances", "Unit of coordinates"):
            page.locator("#verdict").get_by_role("button", name=f"Set “{label}”").first.click()
            answer(page, label, "clarke-foot")
        choose_setting(page, "Grid", "Cassini-Soldner, Clarke 1858, origin 37° E")
        page.locator("#verdict").get_by_role("button", name="Set “Mean height").click()
        expect(page.get_by_role("dialog").get_by_label("Mean height")).to_have_value("")
        answer(page, "Mean height", f"{HEIGHT:g}")
        expect_status(page, "passed")
        page.get_by_role("tab", name="Points").click()
        expect(page.locator("#tab-points")).to_contain_text(re.compile(r"464\s402\.1[67]"))
        look(page, "cassini")

        page.get_by_role("button", name="Save", exact=True).click()
        page.get_by_role("link", name="revision 1").click()
        expect(page.get_by_role("heading", name="Coordinates, in feet")).to_be_visible()
        look(page, "cassini-job")
        for name in ("T1", "T2", "T3"):
            cells = page.locator("#coordinates tr", has_text=name).locator(".figure").all_inner_texts()[:2]
            shown = [float(re.sub(r"\s", "", cell).replace("−", "-")) for cell in cells]
            assert math.dist(shown, TRUTH[name]) < 0.01


def test_the_nineteen_leg_traverse_is_closed_in_under_ten_actions(office):
    path, actions = shared("field-files/rw5/tops_trav_19leg.rw5"), []

    def do(action, *arguments):
        actions.append(action)
        action(*arguments)

    with browsing(office, options=QUICK) as page:
        verdict = page.locator("#verdict")
        do(page.locator("#files").set_input_files, path)
        do(verdict.get_by_label("Unit of distances").select_option, "us-survey-foot")
        do(verdict.get_by_role("button", name="Apply").click)
        expect_status(page, "unchecked")
        look(page, "rw5-open")
        do(verdict.get_by_role("button", name="See the pairs of names").first.click)
        do(page.get_by_role("button", name=re.compile(r"Join the \d+ ticked")).click)
        expect_status(page, "passed")
        expect(verdict.locator("dd", has_text=re.compile(r"ft, 1 in \d")).first).to_be_visible()
        look(page, "rw5-closed")
        do(page.get_by_role("button", name="Save", exact=True).click)
        expect(page.locator("#saved")).to_contain_text("Saved as revision 1 (passed)")
    assert len(actions) < 10


def test_changes_and_typing_survive_a_reload_and_a_restart(office):
    files = edited(fixture_texts(), "fieldbook.csv", "1573.15", "1753.15") | {"notes.txt": "Rain at noon"}
    with browsing(office, options=QUICK) as page:
        draft = open_bench(page, office, files)
        page.get_by_role("tab", name="Files").click()
        page.get_by_role("button", name="Remove notes.txt").click()
        expect(page.locator("#undo")).to_have_text("Undo: Remove notes.txt")
        page.locator("#verdict .suspect").get_by_role("button", name="Exclude").click()
        page.get_by_role("dialog").get_by_label("Reason").fill("Half a rea")
        page.reload()
        expect(page.get_by_role("tab", name="Files")).to_have_attribute("aria-selected", "true")
        page.locator("#verdict .suspect").get_by_role("button", name="Exclude").click()
        expect(page.get_by_role("dialog").get_by_label("Reason")).to_have_value("Half a rea")
        page.get_by_role("dialog").get_by_label("Reason").fill("Half a reason")
        wait_for(lambda: "Half a reason" in str(draft.kept()))

    with browsing(office, options=QUICK) as page:  # another port and another browser, so only the office remembers
        look(page, "unsaved-work")
        page.get_by_role("link", name="Resume Job").click()
        page.locator("#verdict .suspect").get_by_role("button", name="Exclude").click()
        expect(page.get_by_role("dialog").get_by_label("Reason")).to_have_value("Half a reason")
        page.keyboard.press("Escape")
        page.get_by_role("button", name="Undo: Remove notes.txt").click()
        expect(page.locator("#tab-files")).to_contain_text("notes.txt")

        page.get_by_role("link", name="Pima").click()
        page.on("dialog", lambda dialog: dialog.accept())
        page.get_by_role("button", name="Discard Job").click()
        expect(page.locator("#drafts")).to_have_count(0)
        assert Draft.all_in(office) == []
        page.get_by_role("button", name="Type a field book").click()
        expect(page.locator("#verdict h2")).to_have_text("Nothing yet")
        look(page, "empty")
