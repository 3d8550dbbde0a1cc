"""From a button on the workbench to the new verdict on the screen, for the Nairobi subdivision, in Chromium."""

import shutil
import tempfile
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

from pima.office.layout import Office
from pima.web.drafts import Draft
from pima.web.server import serving

JOB = Path(__file__).resolve().parents[1] / "fixtures" / "nairobi-subdivision"
EDITS = 15
LIMIT = 1.0  # seconds
# Timed in the browser: from the click until the frame after the verdict pane is drawn again.
TIMED_CLICK = """button => new Promise(resolve => {
    const start = performance.now();
    new MutationObserver((_, watching) => {
        watching.disconnect();
        requestAnimationFrame(() => setTimeout(() => resolve((performance.now() - start) / 1000)));
    }).observe(document.querySelector("#verdict .verdict"), { childList: true });
    button.click();
})"""


def edit_times(office: Office) -> list[float]:
    """Each edit ignores the taped checks or uses them again, so the whole job is read and computed afresh."""
    draft = Draft.create(office, "Subdivision", {path.name: path.read_bytes() for path in JOB.iterdir()})
    with serving(office, 0) as address, sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=shutil.which("chromium") or shutil.which("chromium-browser"))
        page = browser.new_page(viewport={"width": 1366, "height": 768})
        page.goto(f"{address}bench/{draft.key}")
        page.locator("#verdict .verdict").wait_for()
        page.get_by_role("tab", name="Files").click()
        names = (f"{'Use' if number % 2 else 'Ignore'} taped-checks.csv" for number in range(EDITS))
        times = [page.locator("#tab-files").get_by_role("button", name=name).evaluate(TIMED_CLICK) for name in names]
        browser.close()
    return times


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        seconds = edit_times(Office.create(Path(folder)))
    print(f"edit to verdict, {EDITS} edits: median {median(seconds):.2f} s, slowest {max(seconds):.2f} s")
    if median(seconds) > LIMIT:
        raise SystemExit(f"That is over {LIMIT:g} s.")
