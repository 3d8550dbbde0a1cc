"""Jobs done on the plan, by mouse and by keyboard. Expected figures are those that the jobs were constructed from."""

import math
import re

import pypdf
import pytest

import quick_work
from bench import TABLET, answer, browsing, expect, expect_status, look, needs_chromium, open_bench
from pima.office.layout import Office
from pima.office.watcher import Options
from rover import NEW, OLD, Rover
from support import edited, fixture_texts, put

pytestmark = needs_chromium
QUICK = Options(workers=1, work=quick_work.without_pdf)
PIXELS_OF = """async (name) => {
    const { xOf, yOf } = await import("/static/bench/plan/view.js");
    const [place] = (await import("/static/bench/plan/scene.js")).placesOf([name]);
    return place ? [xOf(place), yOf(place)] : null;
}"""
# Each text of the next frame, with its font and the canvas's magnification.
LETTERED = """async () => {
    const context = document.querySelector(".plan-sheet canvas").getContext("2d"), texts = {};
    context.fillText = (text) => {
        const { a, b } = context.getTransform();
        texts[text] = `${context.font} ${Math.hypot(a, b).toFixed(3)}`;
    };
    const { view } = await import("/static/bench/plan/view.js");
    for (const _ of [0, 1]) {
        for (const text in texts) delete texts[text];
        view.changed();
        await new Promise(requestAnimationFrame);
    }
    delete context.fillText;
    view.changed();
    return texts;
}"""


@pytest.fixture
def office(tmp_path):
    return Office.create(tmp_path / "office")


def pixels_of(page, name):
    return complex(*page.evaluate(PIXELS_OF, name))


def click_at(page, at):
    page.get_by_role("application", name="Plan").click(position={"x": at.real, "y": at.imag})


def click(page, names):
    for name in names.split():
        click_at(page, pixels_of(page, name))


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def row_of(page, table, name):
    rows = page.get_by_role("table", name=table).get_by_role("row")
    return rows.filter(has=page.get_by_role("rowheader", name=name, exact=True))


def hectares_of(page, name):
    return float(row_of(page, "Parcels", name).get_by_role("cell").first.inner_text())


def begin_parcel(page, name, beacons):
    press(page, "Parcel")
    expect(page.get_by_role("form", name="New parcel")).to_be_visible()
    click(page, f"{beacons} {beacons.split()[0]}")
    expect(page.get_by_label("Parcel name")).to_be_focused()
    page.keyboard.insert_text(name)


def finish_parcel(page, name):
    with page.expect_response("**/plan/scene?*"):
        press(page, "Make the parcel")
    expect(row_of(page, "Parcels", name)).to_have_attribute("aria-current", "true")


def test_the_nairobi_subdivision_from_its_bare_files(office, tmp_path):
    files = {name: text for name, text in fixture_texts("nairobi-subdivision").items() if name != "job.toml"}
    with browsing(office, options=QUICK) as page:
        reading = page.get_by_label("What is chosen")
        page.locator("#files").set_input_files(sorted(put(tmp_path / "job", files).iterdir()))
        answer(page, "Standard temperature", "20")
        page.get_by_role("button", name="Set “Grid”").first.click()
        answer(page, "Grid", "arc1960-utm-37s")
        expect(page.locator("#plan-key")).to_contain_text("Checked (14)")

        begin_parcel(page, "Land", "M1 M2 M3 M4")
        expect(page.get_by_label("Area", exact=True)).to_contain_text("0.8640 ha")
        finish_parcel(page, "Land")

        # J1 is 14 m from A1, a few pixels at this scale: the first click only zooms in.
        press(page, "Join")
        apart = abs(pixels_of(page, "A1") - pixels_of(page, "J1"))
        click(page, "A1")
        expect(page.locator("#notices")).to_contain_text("Click again")
        assert abs(pixels_of(page, "A1") - pixels_of(page, "J1")) > 3 * apart
        press(page, "Plots")
        click(page, "M1 M3")
        expect(reading).to_contain_text("M1 → M3 Bearing")
        *dms, grid = map(float, re.findall(r"[\d.]+", reading.inner_text().partition("Bearing")[2])[:4])
        assert dms[0] + dms[1] / 60 + dms[2] / 3600 == pytest.approx(12 + math.degrees(math.atan2(96, 90)), abs=0.005)
        assert grid == pytest.approx(math.hypot(90, 96), abs=0.015)

        begin_parcel(page, "Plot A", "M1 A1 A5 A4")
        page.get_by_label("Part of").select_option("Land")
        finish_parcel(page, "Plot A")
        expect(row_of(page, "Parcels", "Land")).to_contain_text("0.6480 ha is left over")
        begin_parcel(page, "Plot B", "A1 M2 A2 A5")
        finish_parcel(page, "Plot B")
        begin_parcel(page, "Plot C", "A5 A2 M3 A3")
        page.get_by_label("Make a side an arc").select_option(label="A3–A5")
        page.get_by_label("Radius A3–A5").fill("80")
        look(page, "plan-parcel")
        finish_parcel(page, "Plot C")
        begin_parcel(page, "Plot D", "A4 A5 A3 M4")  # it takes the arc that it shares
        finish_parcel(page, "Plot D")

        expect_status(page, "passed")
        expect(row_of(page, "Parcels", "Land")).to_contain_text(re.compile("Sum of 4 parts.*agrees"))
        turn = 2 * math.asin(24 / 80)
        segment = 80**2 / 2 * (turn - math.sin(turn))
        for plot, more in {"A": 0, "B": 0, "C": segment, "D": -segment}.items():
            assert hectares_of(page, f"Plot {plot}") == pytest.approx((45 * 48 + more) / 1e4, abs=1e-4)
        look(page, "plan-subdivided")

        press(page, "Large plan")
        page.wait_for_function("() => document.querySelector('.plan-sheet canvas').height > 500")
        near = page.evaluate(LETTERED)
        look(page, "plan-large")
        press(page, "All")
        far = page.evaluate(LETTERED)
        assert {"Plot A", "0.2160 ha", "45.00", "A5"} <= near.keys() - far.keys() and "HX1" in far
        assert set(far.values()) <= set(near.values())


def test_an_rtk_job_from_scheme_to_survey_plan(office):
    # The land is a square of side √10 100 m. C1 and C2 halve it, and RD2 is listed 0.3 m from where it stands.
    rover = Rover(4, C1=60 + 25j, C2=50 + 125j).visit([*OLD, *NEW, "C1", "C2"] * 2)
    north = rover.truth["RD2"].real
    files = edited({"control.csv": rover.control([*OLD, *NEW])}, "control.csv", f"{north:.3f}", f"{north + 0.3:.3f}")
    with browsing(office, TABLET, QUICK) as page:
        open_bench(page, office, files)
        press(page, "Make a parcel from them")
        expect(page.locator(".plan-hint")).to_contain_text("Click each beacon")
        click(page, "B1 B2 B3 B4 B1")
        page.keyboard.insert_text("Land")
        finish_parcel(page, "Land")

        press(page, "Design new plots")
        press(page, "Equal plots")
        dialog = page.get_by_role("dialog")
        expect(dialog.get_by_label("Parent parcel")).to_have_value("Land")
        expect(dialog.get_by_label("Frontage", exact=True)).to_have_attribute(
            "placeholder", "Click on the plan, or type"
        )
        dialog.get_by_label("Frontage", exact=True).focus()
        click(page, "B1 B2")
        expect(dialog.get_by_label("Frontage", exact=True)).to_be_focused()
        dialog.get_by_label("Number of plots").fill("2")
        dialog.get_by_label("New names start with").fill("C")
        look(page, "plan-construction")
        dialog.get_by_role("button", name="Apply").click()
        expect(row_of(page, "Placing data", "C1")).to_contain_text(f"{math.hypot(50, 5):.3f}")
        expect_status(page, "unchecked")
        press(page, "Plots")
        look(page, "plan-scheme")

        page.get_by_role("tab", name="Settings").click()
        with page.expect_response("**/state?*"):
            page.locator("#tab-settings").get_by_label("Grid", exact=True).first.select_option(
                label="Arc 1960 / UTM zone 37S"
            )
        page.get_by_role("tab", name="Files").click()
        upload = {"name": "rover.csv", "mimeType": "text/csv", "buffer": rover.files()["rover.csv"].encode()}
        page.locator("#tab-files input[type=file]").set_input_files(upload)
        expect_status(page, "failed")
        page.get_by_role("tab", name="RTK").click()
        press(page, "Job")
        expect(row_of(page, "Old beacons", "RD2").first).to_be_visible()
        look(page, "plan-rtk-failed")
        press(page, "Leave out RD2")
        dialog.get_by_label("Reason").fill("The pin leans")
        page.keyboard.press("Enter")
        expect(row_of(page, "Left out", "RD2")).to_contain_text("The pin leans")
        expect_status(page, "passed")
        look(page, "plan-rtk")

        press(page, "Save")
        with page.expect_download() as download:
            page.get_by_role("link", name="Survey plan (PDF)").click()
        printed = " ".join(sheet.extract_text() for sheet in pypdf.PdfReader(download.value.path()).pages)
        assert all(words in printed for words in ("PASSED", "C1", "C2"))
        areas = [float(own) for own in re.findall(r"0\.5\d{3}\b", printed)]
        assert len(areas) >= 2 and areas == pytest.approx([10_100 / 2e4] * len(areas), abs=2e-4)


def test_the_panes_are_linked_and_the_plan_works_by_keyboard(office):
    with browsing(office, options=QUICK) as page:
        open_bench(page, office, edited(fixture_texts(), "fieldbook.csv", "1573.15", "1753.15"))
        reading, suspect = page.get_by_label("What is chosen"), page.locator("#verdict .suspect").first
        chosen_row = page.locator("#tab-observations tr[aria-selected=true]")
        expect(page.locator("#plan-key")).to_contain_text("Suspect line")
        click_at(page, (pixels_of(page, "K7") + pixels_of(page, "K8")) / 2)
        expect(suspect).to_have_attribute("aria-current", "true")
        expect(chosen_row).to_contain_text(re.compile(r"1\s753\.15"))
        page.locator("#tab-observations tr", has_text="893.40").click()
        expect(reading).to_contain_text("K6 → K7")
        suspect.get_by_role("button", name="Distance K7–K8").click()
        expect(reading).to_contain_text("K7 → K8")
        look(page, "plan-suspect")

        page.get_by_role("button", name="Route", exact=True).press("Enter")
        expect(page.get_by_role("form", name="New traverse route")).to_be_visible()
        page.keyboard.type("/donga\nk6\nk7\nk8\nk9\nk10\nk11\ntwiga\n")
        page.get_by_role("application", name="Plan").press("Escape")
        page.keyboard.press("Enter")
        expect(row_of(page, "Routes", "DONGA, K6, K7, K8, K9, K10, K11, TWIGA")).to_contain_text("Named")

        # On a south-orientated grid, B is south of A and D is west of it. North is still up.
        control = "name,north,east\nA,2900000,50000\nB,2900300,50000\nC,2900300,50400\nD,2900000,50400\n"
        open_bench(page, office, {"control.csv": control, "job.toml": 'crs = "EPSG:2053"'})
        expect(page.locator("#plan-key")).to_contain_text("Control (4)")
        page.get_by_role("button", name="Parcel", exact=True).press("Enter")
        expect(page.get_by_role("form", name="New parcel")).to_be_visible()
        for key in ("PageDown", "Shift+ArrowDown", "Shift+ArrowLeft", "Shift+ArrowUp"):
            page.keyboard.press(key)
            page.keyboard.press("Enter")
        page.keyboard.press("Escape")
        page.keyboard.type("Erf\n")
        expect(row_of(page, "Parcels", "Erf")).to_contain_text("A, B, C, D")
        assert hectares_of(page, "Erf") == 12
        page.get_by_role("checkbox", name="Names").press("Space")
        lettered = page.evaluate(LETTERED)
        assert "300.00" in lettered and "A" not in lettered
        look(page, "plan-south")

        # A strip is too narrow for level text, and X stands where the name of the rest would go.
        control = "name,north,east\nA,0,0\nB,300,0\nC,300,60\nD,0,60\nE,300,400\nF,0,400\nX,150,230\n"
        parcels = {"Strip": "ABCD", "Rest": "DCEF"}
        job = "".join(f'[[parcel]]\nname = "{name}"\nbeacons = {list(own)}\n' for name, own in parcels.items())
        open_bench(page, office, {"control.csv": control, "job.toml": job})
        press(page, "Plots")
        assert {"Strip", "1.800 ha", "Rest", "10.20 ha"} <= page.evaluate(LETTERED).keys()
