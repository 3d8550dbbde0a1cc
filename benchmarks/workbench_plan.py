"""The workbench's plan at 10,000 points, in Chromium with no graphics card: python benchmarks/workbench_plan.py

The first draw is from opening the page of a job that is already computed. A frame is the time from one picture to the
next while the plan is moved without a pause, so it is never under the screen's 17 ms.
"""

import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
from playwright.sync_api import sync_playwright

sys.path.append(str(Path(__file__).parents[1] / "tests"))

import survey_plan
import synthetic
from pima.office.layout import Office
from pima.web.drafts import Draft
from pima.web.server import serving
from rover import Rover

LIMIT = 50  # ms for the median frame: under 20 a second, a drag lags behind the hand
FIRST_DRAW = """const stamp = CanvasRenderingContext2D.prototype.drawImage;
CanvasRenderingContext2D.prototype.drawImage = function (...given) {
    if (this.canvas.role === "application") {
        CanvasRenderingContext2D.prototype.drawImage = stamp;
        setTimeout(() => window.firstDraw = performance.now());
    }
    stamp.apply(this, given);
};"""
# It zooms in thirtyfold and out again, and pans at each of four scales.
FRAMES = """async () => {
    const { pan, zoom } = await import("/static/bench/plan/view.js");
    const frames = { pan: [], zoom: [] };
    async function run(kind, count, step) {
        let last = await new Promise(requestAnimationFrame);
        for (let k = 0; k < count; k++) {
            step(k);
            const now = await new Promise(requestAnimationFrame);
            frames[kind].push(now - last);
            last = now;
        }
    }
    for (let level = 0; level < 4; level++) {
        await run("pan", 40, (k) => pan(k < 20 ? 8 : -8, k < 20 ? 3 : -3));
        if (level < 3) await run("zoom", 15, () => zoom(30 ** (1 / 45)));
    }
    await run("zoom", 45, () => zoom(30 ** (-1 / 45)));
    return frames;
}"""


def detail():
    points = {f"D{k}": complex(3 * (k // 100) - 100, 3 * (k % 100) - 100.5) for k in range(10_000)}
    return Rover(**points).twice().visit(points, minutes=0.1).files()


JOBS = {
    "RTK detail": detail,
    "Network": lambda: synthetic.grid(100).files(),
    "Estate of 1,000 plots": lambda: survey_plan.surveyed(survey_plan.layout(1000)),
}


def measure(browser, address, draft):
    page = browser.new_page(viewport={"width": 1366, "height": 768})
    page.set_default_timeout(600_000)
    bench = f"{address}bench/{draft.key}"
    page.request.get(f"{bench}/state", timeout=0)
    page.add_init_script(FIRST_DRAW)
    page.goto(bench)
    first = page.wait_for_function("() => window.firstDraw").json_value()
    page.get_by_role("button", name="Large plan").click()
    frames = page.evaluate(FRAMES)
    points = page.evaluate("async () => (await import('/static/bench/plan/scene.js')).scene.names.length")
    page.close()
    return points, first, frames


if __name__ == "__main__":
    slowest = 0
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as driver:
        office = Office.create(Path(folder))
        chromium = shutil.which("chromium") or shutil.which("chromium-browser")
        browser = driver.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
        with serving(office, 0) as address:
            for title, files in JOBS.items():
                draft = Draft.create(office, title, {name: text.encode() for name, text in files().items()})
                points, first, frames = measure(browser, address, draft)
                times = (
                    f"{kind} {np.median(own):.0f} ms ({np.percentile(own, 95):.0f})" for kind, own in frames.items()
                )
                print(f"{title}, {points:,} points: first draw {first / 1000:.1f} s; {', '.join(times)}", flush=True)
                slowest = max(slowest, *map(np.median, frames.values()))
        browser.close()
    print("Frames are the median, and in brackets the 95th percentile.")
    if slowest > LIMIT:
        raise SystemExit(f"That is over {LIMIT} ms.")
