"""The workbench in the system's Chromium. Set PIMA_SCREENSHOTS to a folder to keep each screen."""

import os
import shutil
from contextlib import contextmanager
from pathlib import Path

import pytest

from pima.office.watcher import Options
from pima.web.drafts import Draft
from pima.web.server import serving

playwright = pytest.importorskip("playwright.sync_api")
CHROMIUM = shutil.which("chromium") or shutil.which("chromium-browser")
needs_chromium = pytest.mark.skipif(not CHROMIUM, reason="Chromium is not on PATH")
LAPTOP, TABLET = {"width": 1366, "height": 768}, {"width": 768, "height": 1024}
QUIET = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
expect = playwright.expect
expect.set_options(timeout=90_000)


@contextmanager
def browsing(office, viewport=LAPTOP, options=None):
    """A script's fault, or a request to any other address, fails the test."""
    with serving(office, 0, options or Options(workers=1)) as address, playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=CHROMIUM, args=QUIET)
        page = browser.new_context(viewport=viewport, base_url=address).new_page()
        faults = []
        page.on("pageerror", faults.append)
        page.on("request", lambda request: request.url.startswith(address) or faults.append(request.url))
        page.goto("/")
        yield page
        browser.close()
        assert faults == []


def draft_of(office, files):
    return Draft.create(
        office, "Job", {name: own.encode() if isinstance(own, str) else own for name, own in files.items()}
    )


def open_bench(page, office, files):
    draft = draft_of(office, files)
    page.goto(f"/bench/{draft.key}")
    expect(page.locator("#verdict h2").first).to_be_visible()
    return draft


def expect_status(page, status):
    expect(page.locator(f"#verdict .verdict.{status}")).to_be_visible()
    expect(page.locator(f"#status.{status}")).to_be_in_viewport()


def answer(page, label, value):
    """In the verdict pane, or in the dialog that is open."""
    form = page.locator("#verdict form, dialog form").filter(has=page.get_by_label(label))
    field = form.get_by_label(label)
    field.select_option(value) if field.evaluate("own => own.tagName") == "SELECT" else field.fill(value)
    form.get_by_role("button", name="Apply").click()
    expect(form).to_have_count(0)


def look(page, name):
    """Nothing is wider than the window, every field has a label, and no job-file syntax shows."""
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth"), f"{name} is too wide"
    assert page.evaluate(
        "[...document.querySelectorAll('input:not([type=hidden]), select, textarea')]"
        ".every(e => e.labels.length || e.ariaLabel)"
    )
    shown = page.inner_text("body")
    assert "[[" not in shown and ' = "' not in shown
    if folder := os.environ.get("PIMA_SCREENSHOTS"):
        page.screenshot(path=Path(folder, f"{name}.png"))
