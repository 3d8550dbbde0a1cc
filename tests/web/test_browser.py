"""Whole jobs through the page, in the system's Chromium. Set PIMA_SCREENSHOTS to a folder to keep each screen."""

import io
import zipfile

import pytest
from pypdf import PdfReader

import quick_work
import synthetic
from bench import TABLET, browsing, expect, expect_status, look, needs_chromium
from pima.office.layout import Office
from pima.office.watcher import Options
from pima.output.report import pdf_obstacle
from support import FIXTURES, edited, fixture_texts, put

pytestmark = needs_chromium
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    const drop = new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true});
    document.querySelector("main").dispatchEvent(drop);
}"""


@pytest.fixture
def office(tmp_path):
    return Office.create(tmp_path / "office")


def tab_to(page, target):
    for _ in range(60):
        page.keyboard.press("Tab")
        if target.evaluate("element => element === document.activeElement"):
            return
    raise AssertionError("the keyboard cannot reach it")


def download(page, label):
    with page.expect_download() as pending:
        page.get_by_role("link", name=label).click()
    return io.BytesIO(pending.value.path().read_bytes())


@pytest.mark.skipif(bool(pdf_obstacle()), reason="Pango is not installed")
def test_from_a_dropped_instrument_file_to_a_downloaded_pdf(office):
    example = FIXTURES / "nairobi-subdivision"
    with browsing(office, TABLET) as page:
        look(page, "home")
        page.evaluate(DROP, ["day1.gsi", (example / "day1.gsi").read_text()])
        page.get_by_role("tab", name="Files").click()
        expect(page.locator("#tab-files")).to_contain_text("Leica GSI: 8 setups, 116 sightings")
        page.evaluate(DROP, ["control.csv", (example / "control.csv").read_text()])
        expect(page.locator("#tab-files")).to_contain_text("5 points")
        look(page, "tablet-files")
        page.locator("#verdict").get_by_role("button", name="Set “Grid”").first.click()
        page.get_by_role("dialog").get_by_label("Grid").select_option(label="Arc 1960 / UTM zone 37S")
        page.get_by_role("dialog").get_by_role("button", name="Apply").click()
        expect_status(page, "passed")
        page.get_by_role("tab", name="Files").click()
        page.get_by_role("button", name="Rename the job").click()
        page.get_by_label("Name of the job").fill("Plot 12")
        page.keyboard.press("Enter")
        expect(page.locator("#job-name")).to_have_text("Plot 12")
        assert not any(office.archive.iterdir())

        page.get_by_role("button", name="Save", exact=True).click()
        expect(page.locator("#saved")).to_contain_text("Saved as revision 1")
        look(page, "tablet-saved")
        assert "Plot 12" in PdfReader(download(page, "Report (PDF)")).pages[0].extract_text()
        names = zipfile.ZipFile(download(page, "submission zip")).namelist()
        assert {"report.pdf", "adjusted.xml", "plan.dxf", "coordinates.csv", "sources/day1.gsi"} <= set(names)

        page.get_by_role("link", name="Pima").click()
        page.get_by_label("Find a job or beacon").fill("t*")
        page.keyboard.press("Enter")
        expect(page.locator("table")).to_contain_text("9846305.000")
        look(page, "search")


def test_finding_excluding_and_saving_a_blunder_by_keyboard(office, tmp_path):
    folder = put(tmp_path / "job", edited(fixture_texts(), "fieldbook.csv", "1573.15", "1753.15"))
    with browsing(office, options=Options(workers=1, work=quick_work.without_pdf)) as page:
        tab_to(page, page.locator("#files"))
        page.locator("#files").set_input_files(sorted(folder.iterdir()))
        expect(page.locator("#verdict .suspect")).to_contain_text("1573.15 would fit, so two digits may be swapped")
        page.keyboard.press("Control+s")
        expect(page.locator("#saved")).to_contain_text("Saved as revision 1 (failed)")
        tab_to(page, page.get_by_role("link", name="revision 1"))
        page.keyboard.press("Enter")

        svg = page.locator(".plan svg")
        expect(svg.locator("ellipse")).to_have_count(6)
        look(page, "job-page")
        page.get_by_role("link", name="fieldbook.csv line 8").first.press("Enter")
        expect(page.locator("#here")).to_contain_text("1753.15")
        page.go_back()
        page.get_by_role("button", name="Open on the workbench").press("Enter")

        expect_status(page, "failed")
        tab_to(page, page.locator("#verdict .suspect .title"))
        page.keyboard.press("Enter")
        expect(page.locator("#verdict .suspect")).to_have_attribute("aria-current", "true")
        expect(page.locator("#tab-observations [aria-selected=true]").first).to_contain_text("753.15")
        look(page, "suspect")
        tab_to(page, page.locator("#verdict .suspect").get_by_role("button", name="Exclude"))
        page.keyboard.press("Enter")
        page.keyboard.type("Digits swapped in the book")
        look(page, "exclude")
        page.keyboard.press("Enter")
        expect(page.get_by_role("dialog")).to_have_count(0)
        expect(page.locator("#verdict .suspect")).to_have_count(0)
        expect(page.locator("#unsaved")).to_have_text("Unsaved changes")
        page.keyboard.press("Control+z")
        expect(page.locator("#verdict .suspect")).to_have_count(1)
        expect(page.locator("#unsaved")).to_have_text("All saved")
        page.keyboard.press("Control+y")
        expect(page.locator("#verdict .suspect")).to_have_count(0)
        page.keyboard.press("Control+s")
        page.get_by_role("link", name="revision 2").press("Enter")
        expect(page.locator("#moved")).to_contain_text("K8")
    text = (office.inbox / "fieldbook/job.toml").read_text(encoding="utf-8")
    assert text.startswith(fixture_texts()["job.toml"]) and "Digits swapped in the book" in text


def test_the_page_answers_while_a_large_job_computes(office):
    put(office.inbox / "large", synthetic.grid(100).files())
    with browsing(office, TABLET, Options(workers=1, settle=0.1)) as page:
        page.goto("/waiting?dropped=folder/large")
        expect(page.get_by_role("status")).to_contain_text("Writing")
        look(page, "progress")
        page.goto("/job/none")
        expect(page.locator("main")).to_contain_text("no such page or job")
        page.goto("/")
        expect(page.locator(".state")).to_have_text("computing")
        page.get_by_role("button", name="Try the example").click()
        expect(page.locator("#verdict .verdict")).to_contain_text("No check failed")
