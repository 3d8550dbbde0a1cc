"""Slips put right on the workbench, in a browser."""

from bench import TABLET, browsing, expect, expect_status, look, needs_chromium, open_bench
from pima.office.layout import Office
from support import edited, fixture_texts

pytestmark = needs_chromium


def tab_to(page, wanted):
    for _ in range(80):
        if wanted.evaluate("element => element === document.activeElement"):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"Tab does not reach {wanted}")


def test_a_swapped_digit_is_corrected_and_undone_by_keyboard_alone(tmp_path):
    office = Office.create(tmp_path)
    files = edited(fixture_texts(), "fieldbook.csv", "1573.15", "1753.15")
    with browsing(office) as page:
        draft = open_bench(page, office, files)
        expect_status(page, "failed")
        table, keys = page.get_by_role("grid", name="observations"), page.keyboard
        chosen = table.locator("[aria-selected=true]")
        expect(table.locator("tr.suspect").first).to_be_attached()
        tab_to(page, table)
        for _ in range(7):
            keys.press("ArrowDown")
        expect(chosen).to_contain_text("753.15")
        expect(page.locator("#tab-observations .row-notes")).to_contain_text("1573.15 would fit")
        look(page, "observations-suspect")

        keys.press("Enter")
        expect(page.get_by_role("dialog")).to_be_visible()
        tab_to(page, page.get_by_label("Distance (ft)"))
        keys.type("1573.15")
        tab_to(page, page.get_by_role("dialog").get_by_label("Reason"))
        keys.type("Digits swapped in typing")
        look(page, "observations-correct")
        keys.press("Enter")
        expect_status(page, "passed")
        expect(chosen).to_contain_text("corrected")
        expect(chosen).to_contain_text("573.15")
        expect(table).to_be_focused()
        undo = page.get_by_role("button", name="Undo the correction of the distance")
        expect(undo).to_be_visible()
        look(page, "observations-corrected")
        assert draft.files()["fieldbook.csv"].decode() == files["fieldbook.csv"]

        tab_to(page, undo)
        keys.press("Enter")
        expect_status(page, "failed")
        expect(chosen).to_contain_text("753.15")
        expect(table).to_be_focused()

        page.set_viewport_size(TABLET)
        tab_to(page, page.get_by_role("button", name="Apply that"))
        keys.press("Enter")
        expect(page.get_by_label("Distance (ft)")).to_have_value("1573.15")
        keys.press("Tab")
        keys.press("Space")
        keys.press("Tab")
        keys.type("As on page 2")
        look(page, "observations-slip")
        keys.press("Enter")
        expect_status(page, "passed")
        page.get_by_role("tab", name="Changes").press("Enter")
        expect(page.get_by_role("grid", name="changes")).to_contain_text("As on page 2")
        look(page, "changes")


def test_a_long_table_holds_only_the_rows_in_view(tmp_path):
    office = Office.create(tmp_path)
    shots = "".join(f"A,<P{k}>,{k % 360} 00 00,{10 + k / 100:.2f}\n" for k in range(3000))
    with browsing(office) as page:
        open_bench(page, office, {"book.csv": f"station,target,direction,distance\n{shots}"})
        table = page.get_by_role("grid", name="observations")
        expect(table).to_contain_text("<P0>")
        table.press("End")
        expect(table.locator("[aria-selected=true]")).to_contain_text("<P2999>")
        expect(table.locator("[aria-selected=true]")).to_be_in_viewport()
        assert table.locator("tr").count() < 150
        page.get_by_role("tab", name="Points").click()
        expect(page.get_by_role("grid", name="points").locator("[aria-selected=true]")).to_contain_text("<P2999>")
        page.get_by_label("Find in points").fill("p123>")
        expect(page.locator("#tab-points .count")).to_have_text("1 found")
