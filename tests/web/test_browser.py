"""Whole jobs through the page, in the system's Chromium. Set PIMA_SCREENSHOTS to a folder to keep each screen."""

import io
import os
import shutil
import zipfile
from pathlib import Path

import pytest
from pypdf import PdfReader

import synthetic
from pima.office.layout import Office
from pima.office.watcher import Options
from pima.output.report import pdf_obstacle
from pima.web.server import serving
from support import FIXTURES, edited, fixture_texts, put

playwright = pytest.importorskip("playwright.sync_api")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
pytestmark = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH")
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
DROP = """([name, text]) => {
    const dataTransfer = new DataTransfer();
    dataTransfer.items.add(new File([text], name));
    const drop = new DragEvent("drop", {dataTransfer, bubbles: true, cancelable: true});
    document.querySelector("main").dispatchEvent(drop);
}"""
expect = playwright.expect
expect.set_options(timeout=90_000)


@pytest.fixture
def page(tmp_path):
    """At tablet width."""
    with (
        serving(Office.create(tmp_path / "office"), 0, Options(workers=2)) as address,
        playwright.sync_playwright() as driver,
    ):
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        page = browser.new_context(viewport={"width": 768, "height": 1024}, base_url=address).new_page()
        faults = []
        page.on("pageerror", faults.append)
        page.on("request", lambda request: request.url.startswith(address) or faults.append(request.url))
        page.goto("/")
        yield page
        browser.close()
        assert faults == []


def look(page, name):
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), f"{name} is wider than a tablet"
    assert page.evaluate(
        "[...document.querySelectorAll('input:not([type=hidden]), select, textarea')].every(e => e.labels.length)"
    )
    if folder := os.environ.get("PIMA_SCREENSHOTS"):
        page.screenshot(path=Path(folder) / f"{name}.png", full_page=True)


def verdict(page):
    return page.locator(".verdict h2")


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
def test_from_a_dropped_instrument_file_to_a_downloaded_pdf(page):
    example = FIXTURES / "nairobi-subdivision"
    look(page, "home")
    page.evaluate(DROP, ["day1.gsi", (example / "day1.gsi").read_text()])
    expect(page.locator(".files")).to_contain_text("Leica GSI: 8 setups, 116 sightings")
    page.get_by_label("Title").fill("Plot 12")
    page.get_by_label("Grid").select_option(label="Arc 1960 / UTM zone 37N")
    rows = [line.split(",")[:4] for line in (example / "control.csv").read_text().splitlines()[1:]]
    page.get_by_label("Paste from a spreadsheet").fill("\n".join(map("\t".join, rows)))
    page.get_by_label("Mean height").fill("high")
    page.get_by_role("button", name="Compute").click()
    expect(page.get_by_label("Mean height")).to_be_focused()
    look(page, "questions")
    page.get_by_label("Mean height").fill("")
    page.get_by_role("button", name="Compute").click()
    expect(verdict(page)).to_have_text("Refused")
    look(page, "refused")

    page.get_by_role("button", name="Change the settings").click()
    expect(page.locator("#crs-problem")).to_contain_text("lies outside")
    page.get_by_label("Grid").select_option(label="Arc 1960 / UTM zone 37S")
    page.get_by_role("button", name="Compute").click()
    expect(verdict(page)).to_have_text("Passed")
    look(page, "passed")
    assert "Plot 12" in PdfReader(download(page, "Report (PDF)")).pages[0].extract_text()
    names = zipfile.ZipFile(download(page, "submission zip")).namelist()
    assert {"report.pdf", "adjusted.xml", "plan.dxf", "coordinates.csv", "sources/day1.gsi"} <= set(names)

    page.get_by_label("Find a job or beacon").fill("t*")
    page.keyboard.press("Enter")
    expect(page.locator("table")).to_contain_text("9846305.000")
    look(page, "search")


def test_finding_excluding_and_recomputing_a_blunder_by_keyboard(page, tmp_path):
    folder = put(tmp_path / "job", edited(fixture_texts(), "fieldbook.csv", "1573.15", "1753.15"))
    tab_to(page, page.locator("#files"))
    page.locator("#files").set_input_files(sorted(folder.iterdir()))
    expect(page.locator(".files")).to_contain_text("18 sightings")
    tab_to(page, page.get_by_label("Title"))
    page.keyboard.press("Enter")
    expect(verdict(page)).to_have_text("Failed")
    expect(page.locator(".suspect")).to_contain_text("1573.15 would fit, so two digits may be swapped")
    look(page, "failed")

    svg = page.locator(".plan svg")
    tab_to(page, page.locator(".plan"))
    page.keyboard.press("+")
    before = svg.evaluate("svg => svg.viewBox.baseVal.x")
    page.keyboard.press("ArrowRight")
    assert svg.evaluate("svg => svg.viewBox.baseVal.x") > before
    assert svg.evaluate("svg => svg.viewBox.baseVal.width") < 600
    assert svg.locator("ellipse").count() == 6

    page.get_by_role("link", name="fieldbook.csv line 8").first.press("Enter")
    expect(page.locator("#here")).to_contain_text("1753.15")
    look(page, "source")
    page.go_back()
    tab_to(page, page.get_by_label("Reason for leaving it out"))
    page.keyboard.type("Digits swapped in the book")
    page.keyboard.press("Enter")
    expect(page.get_by_role("status")).to_be_visible()
    expect(page.locator("#moved")).to_contain_text("K8")
    expect(page.locator("main")).to_contain_text("revision 2")
    assert page.locator(".suspect").count() == 0
    look(page, "recomputed")
    text = (tmp_path / "office/inbox/fieldbook/job.toml").read_text(encoding="utf-8")
    assert text.startswith(fixture_texts()["job.toml"]) and "Digits swapped in the book" in text


def test_the_page_answers_while_a_large_job_computes(page, tmp_path):
    folder = put(tmp_path / "large", synthetic.grid(100).files())
    page.locator("#files").set_input_files(sorted(folder.iterdir()))
    page.get_by_role("button", name="Compute").click()
    expect(page.get_by_role("status")).to_contain_text("Writing")
    look(page, "progress")
    page.goto("/job/none")
    expect(page.locator("main")).to_contain_text("no such page or job")
    look(page, "not-found")
    page.goto("/")
    expect(page.locator(".state")).to_have_text("computing")
    look(page, "busy")
    page.get_by_role("button", name="Try the example").click()
    expect(page.locator(".files")).to_contain_text("fieldbook.csv")
