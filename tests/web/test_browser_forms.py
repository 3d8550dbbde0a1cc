"""Typing a job, and the office's page, in a browser."""

import json
import tomllib

import pytest

from bench import TABLET, browsing, expect, expect_status, look, needs_chromium, open_bench
from office.test_offers import BOOK, DONGA, GRID
from office.test_office import once
from pima.office.layout import Office
from pima.web.drafts import UNNAMED, Draft
from support import FIXTURES, compute_texts, edited, fixture_texts, places, put

pytestmark = needs_chromium
MANUAL = fixture_texts()


@pytest.fixture
def office(tmp_path):
    return Office.create(tmp_path / "office")


def open_tab(page, title):
    page.get_by_role("tab", name=title, exact=True).click()
    return page.get_by_role("tabpanel", name=title, exact=True)


def type_rows(page, text):
    for line in text.splitlines()[1:]:
        for at, cell in enumerate(line.split(",")):
            if at:
                page.keyboard.press("Tab")
            page.keyboard.insert_text(cell)
        page.keyboard.press("Enter")


def paste(page, text):
    page.evaluate(
        """text => {
            const clipboardData = new DataTransfer();
            clipboardData.setData("text/plain", text);
            document.activeElement.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
        }""",
        text,
    )


def fill(place, label, text):
    field = place.get_by_label(label).first
    field.click()
    field.fill(text)
    field.press("Tab")
    return field


def settled(page):
    expect(page.locator("#bench")).not_to_have_attribute("aria-busy", "true")


def test_the_manuals_traverse_is_typed_into_an_empty_job_and_passes(office):
    with browsing(office) as page:
        page.get_by_role("button", name="Type a field book").press("Enter")
        book = page.get_by_role("tabpanel", name="Book", exact=True)
        expect(book.get_by_label("station, line 2")).to_be_focused()
        draft = Draft.open(office, page.url.rpartition("/")[2])
        type_rows(page, MANUAL["fieldbook.csv"].replace("354 02 54", "354 62 54"))
        slip = book.get_by_label("direction, line 6")
        expect(slip).to_have_attribute("aria-invalid", "true")
        expect(book.get_by_role("status")).to_contain_text("62 minutes")
        look(page, "book")
        for key in ["Control+ArrowUp", *["ArrowDown"] * 4, "ArrowRight", "ArrowRight"]:
            page.keyboard.press(key)
        page.keyboard.type("354 02 54")
        page.reload()  # with the cell not yet left
        expect(slip).to_have_value("354 02 54")

        open_tab(page, "Control").get_by_label("name, line 2").focus()
        type_rows(page, MANUAL["control.csv"])
        settings = open_tab(page, "Settings")
        fill(settings, "Title", "Donga to Twiga")
        settings.get_by_label("Grid", exact=True).select_option(label="Arc 1960 / UTM zone 36N")
        settings.get_by_label("Standard of accuracy").select_option(label="Kenya fourth order, 1 in 10,000")
        settings.get_by_label("Unit of distances").select_option(label="International foot")
        height = fill(settings, "Mean height", "sea")
        expect(height).to_have_attribute("aria-invalid", "true")
        look(page, "settings")
        fill(settings, "Mean height", "0")
        for label, text in (("of a distance", "10"), ("And of its length", "50"), ("of centring", "0")):
            fill(settings, label, text)
        expect(settings.get_by_text("(3 set)")).to_be_visible()
        expect_status(page, "passed")
        page.set_viewport_size(TABLET)
        settings.get_by_label("Find a setting").fill("licence")
        expect(settings.get_by_label("Licence number")).to_be_visible()
        expect(settings.get_by_label("Firm")).to_be_hidden()
        look(page, "settings-search-tablet")
        open_tab(page, "Book")
        look(page, "book-tablet")
    files = {name: data.decode() for name, data in draft.files().items()}
    assert files["fieldbook.csv"] == MANUAL["fieldbook.csv"]
    computed = places(compute_texts(files))
    for point in json.loads((FIXTURES / "manual-traverse/expected.json").read_text())["points"]:
        assert computed[point["name"]] == pytest.approx(complex(point["north"], point["east"]), abs=2e-4)


def test_the_office_is_set_up_once_and_a_strange_sheet_is_described(office):
    with browsing(office) as page:
        page.get_by_role("link", name="Office").click()
        fill(page, "Licensed surveyor", "A. Surveyor")
        page.get_by_role("button", name="Add an instrument").click()
        dialog = page.get_by_role("dialog")
        fill(dialog, "Name", "TS 06")
        expect(fill(dialog, "Precision of a direction", "0")).to_have_attribute("aria-invalid", "true")
        look(page, "office-instrument")
        fill(dialog, "Precision of a direction", "7")
        fill(dialog, "Serial number", "1234")
        dialog.get_by_role("button", name="Apply").click()
        expect(dialog).to_be_hidden()
        page.get_by_role("button", name="Add a tape").press("Enter")
        fill(dialog, "Name", "Steel")
        fill(dialog, "True length", "30.004").press("Enter")
        expect(dialog).to_be_hidden()
        page.get_by_label("Grid", exact=True).select_option(label="Another, by its EPSG code")
        fill(page, "Grid: EPSG code", "EPSG:21096")
        page.get_by_label("name, line 2").focus()
        paste(page, MANUAL["control.csv"].replace(",", "\t"))
        expect(page.get_by_label("east, line 4")).to_have_value("685828.56")
        settled(page)
        look(page, "office")

        sheet = "Kituo,Lengo,Usomaji,Umbali,Ukurasa\n" + MANUAL["fieldbook.csv"].partition("\n")[2]
        draft = open_bench(page, office, {"kitabu.csv": sheet})
        page.get_by_role("button", name="Say what each column is").first.press("Enter")
        columns = page.get_by_role("tabpanel", name="Columns")
        expect(columns.get_by_label("What column 1 is")).to_be_focused()
        for number, meaning in enumerate(("Station", "Target", "Circle reading", "Horizontal distance"), 1):
            columns.get_by_label(f"What column {number} is").select_option(label=meaning)
        columns.get_by_label("Unit of column 4").select_option(label="ft")
        look(page, "columns")
        columns.get_by_role("button", name="Read it so").click()
        expect_status(page, "passed")
        settings = open_tab(page, "Settings")
        expect(settings.get_by_label("Grid", exact=True)).to_contain_text("EPSG:21096 (the office's)")
        settings.get_by_label("One of the office's instruments").select_option("TS 06")
        expect(settings.get_by_label("Precision of a direction").first).to_have_value("7")
        settings.get_by_label("One of the office's tapes").select_option("Steel")
        expect(settings.locator("summary", has_text="Tape (1 set)")).to_be_visible()
    assert tomllib.loads(office.defaults.read_text()) == {
        "crs": "EPSG:21096",
        "surveyor": {"name": "A. Surveyor"},
        "instruments": {"TS 06": {"direction_sd_arcsec": 7, "serial": "1234"}},
        "tapes": {"Steel": {"true_length": 30.004}},
    }
    assert office.control.read_text() == MANUAL["control.csv"]
    stated = tomllib.loads(draft.files()["job.toml"].decode())
    assert stated["survey"] == {"instrument": "TS 06", "instrument_serial": "1234"}
    assert (stated["instrument"], stated["tape"]) == ({"direction_sd_arcsec": 7}, {"true_length": 30.004})


def test_typing_outlasts_a_lost_answer_and_a_restart_and_archived_control_is_held(office):
    def lose_the_answer(route):
        route.fetch()
        route.abort()

    put(office.inbox / "Donga", MANUAL)
    once(office)
    with browsing(office) as page:
        draft = open_bench(page, office, {"job.toml": GRID, "book.csv": BOOK, "control.csv": DONGA})
        open_tab(page, "Book").get_by_label("station, line 5").focus()
        page.route("**/sheet", lose_the_answer, times=1)
        type_rows(page, "\nK8,Q,95 00 00,11")
        expect(page.get_by_text("Pima is not running")).to_be_visible()
        with page.expect_response(lambda own: own.url.endswith("/keep") and "100 00 00" in own.request.post_data):
            for cell in ("K8", "R", "100 00 00"):
                page.keyboard.insert_text(cell)
                page.keyboard.press("Tab")
    with browsing(office) as page:
        page.goto(f"/bench/{draft.key}")
        expect(page.get_by_label("direction, line 6")).to_have_value("100 00 00")
        control = open_tab(page, "Control")
        expect(control.get_by_label("Hold K8 of Donga")).to_be_checked()
        control.get_by_role("button", name="Hold the ticked points").press("Enter")
        expect(control.get_by_text("Control here already")).to_have_count(3)
        look(page, "archived")
        open_tab(page, "Book").get_by_label("distance, line 6").focus()
        page.keyboard.insert_text("12")
        with page.expect_response("**/save"):
            page.keyboard.press("Control+s")  # with the cell not yet left
    assert next(office.inbox.glob("*/book.csv")).read_text() == BOOK + "K8,Q,95 00 00,11\nK8,R,100 00 00,12\n"


def test_suspects_lead_to_their_values_and_save_waits_for_a_wrong_field_and_a_name(office):
    with browsing(office) as page:
        open_bench(page, office, edited(MANUAL, "fieldbook.csv", "1573.15", "1610.77"))
        page.locator(".suspect").get_by_role("button", name="Correct…").first.click()
        expect(page.get_by_role("dialog").get_by_label("Distance (ft)")).to_be_focused()

        files = edited(MANUAL, "control.csv", "685828.56", "685882.56")
        draft = Draft.create(office, UNNAMED, {name: own.encode() for name, own in files.items()})
        page.goto(f"/bench/{draft.key}")
        page.locator(".suspect", has_text="685828.56 would fit").get_by_role("button", name="Go to it").click()
        expect(page.get_by_label("east, line 4")).to_be_focused()
        page.keyboard.insert_text("685828.56")
        page.reload()
        expect(page.get_by_label("east, line 4")).to_be_focused()
        expect_status(page, "passed")

        height = fill(open_tab(page, "Settings"), "Mean height", "1,7oo")
        open_tab(page, "Points")
        page.locator("#save").click()
        expect(page.locator("#notices")).to_contain_text("Not saved")
        expect(height).to_be_focused()
        look(page, "not-saved")
        assert not any(office.inbox.iterdir())
        height.fill("0")
        page.locator("#save").click()
        page.get_by_label("Name of the job").fill("Twiga")
        with page.expect_response("**/save"):
            page.keyboard.press("Enter")
    assert (office.inbox / "Twiga/control.csv").read_text() == MANUAL["control.csv"]


def test_the_offices_usual_instrument_serves_every_job(office):
    office.defaults.write_text('[instruments.TS06]\ndirection_sd_arcsec = 7\nserial = "1234"\n')
    with browsing(office) as page:
        page.get_by_role("link", name="Office").click()
        with page.expect_response(lambda own: own.request.method == "POST" and own.url.endswith("/settings")):
            page.get_by_label("The usual one").select_option("TS06")
        look(page, "office-usual")
        open_bench(page, office, MANUAL)
        settings = open_tab(page, "Settings")
        expect(settings.get_by_label("Precision of a direction").first).to_have_attribute(
            "placeholder", "7 (the office's)"
        )
        page.evaluate("import('/static/bench/store.js').then((own) => void own.busy(new Promise(() => {})))")
        badge = page.locator("#status").evaluate("own => getComputedStyle(own, '::after').content")
        assert badge == '"Computing…"'
    assert tomllib.loads(office.defaults.read_text())["survey"] == {"instrument": "TS06", "instrument_serial": "1234"}
