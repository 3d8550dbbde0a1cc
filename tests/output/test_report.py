"""The computation file is fit to lodge, and the review holds what it leaves out."""

import re
from itertools import pairwise

import pypdfium2
import pytest
from lxml import html

import pima
import synthetic
from pima.output.pdf import pango
from support import FIXTURES, codes, compute_texts, edited, fixture_texts, run_pima, with_job_lines

EXAMPLES = sorted(path.parent.name for path in FIXTURES.glob("*/job.toml"))
CASES = sorted(path.parent for path in FIXTURES.glob("cases/*/*/expected.json"))
MM = 72 / 25.4
LEFT, RIGHT, BOTTOM, TOP = 20 * MM, 196 * MM, 18 * MM, 278 * MM
JOB_FILE_SYNTAX = re.compile(
    r'\[\[?[a-z_.]+\]|\w = "|\b[a-z]+_[a-z_]+\b(?![\w-]*\.\w)|toml|job file|\bcrs\b|\.\w{3}:\d'
)
ADVICE = re.compile(r"before signing|invents|\b(Add|Look at|Exclude|Put|Check (the|it|that)) ")
SLIPS_OF_VOICE = re.compile(
    r"(?<![\d.,\xa0±])\b1 (setup|point|sighting|observation|leg|angle|warning)s|\de[+-]\d|\bnan\b"
)
BLUNDER = ("fieldbook.csv", "1573.15", "1753.15")
needs_pango = pytest.mark.skipif(not pango.is_available(), reason="Pango is not installed")


def documents(result, folder):
    pima.write(result, folder, formats="html")
    return [html.fromstring((folder / name).read_bytes()).body for name in ("report.html", "review.html")]


def words_of(element):
    return " ".join(" ".join(element.itertext()).replace("\xa0", "\0").split()).replace("\0", "\xa0")


class Page:
    def __init__(self, page):
        letters = page.get_textpage()
        self.text = " ".join(letters.get_text_range().split())
        self.boxes = [letters.get_rect(k) for k in range(letters.count_rects())]
        self.body = letters.get_text_bounded(0, BOTTOM, RIGHT + LEFT, TOP).splitlines()
        self.lowest = min(box[1] for box in self.boxes if box[1] > BOTTOM - 2)


def printed(result, folder):
    pima.write(result, folder, formats="html,pdf")
    with pypdfium2.PdfDocument((folder / "report.pdf").read_bytes()) as document:
        return [Page(page) for page in document]


def check_layout(pages, folder):
    report = html.fromstring((folder / "report.html").read_bytes())
    headings = {"".join(own.text_content().split()) for own in report.xpath("//h2 | //h3 | //thead")}
    for page in pages:
        assert all(left > LEFT - 1 and right < RIGHT + 1 for left, _, right, _ in page.boxes), page.text
        assert all(bottom > 5 * MM and top < 292 * MM for _, bottom, _, top in page.boxes)
        assert "".join(page.body[-1].split()) not in headings
    assert [page.text for page in pages[1:-1] if page.lowest > (BOTTOM + TOP) / 2 + 3 * MM] == []


@needs_pango
@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_prints_within_its_margins_with_no_word_of_the_job_file(name, tmp_path):
    pages = printed(pima.compute(FIXTURES / name), tmp_path)
    check_layout(pages, tmp_path)
    text = " ".join(page.text for page in pages)
    assert not (JOB_FILE_SYNTAX.search(text) or ADVICE.search(text))


@pytest.mark.parametrize("name", [name for name in EXAMPLES if name != "thesis-least-squares"])
def test_the_examples_pass_with_no_warning(name):
    """The thesis's weights are only relative, so its variance factor is rightly remarked on."""
    result = pima.compute(FIXTURES / name)
    assert (result.status, [own.code for own in result.findings if own.severity != "note"]) == ("passed", [])


@needs_pango
def test_a_failed_job_with_long_names_says_so_on_every_page_and_keeps_its_margins(tmp_path):
    files = edited(edited(fixture_texts(), *BLUNDER), "job.toml", "Donga to Twiga", "WWW Long title " * 20)
    files = {name: re.sub(r"\b(K\d+|DONGA)\b", r"SVG/05/2018/WEST/BLOCK/\1", text) for name, text in files.items()}
    pages = printed(compute_texts(files), tmp_path)
    check_layout(pages, tmp_path)
    assert "FAILED" in pages[0].text and all("FAILED: this job has not passed" in page.text for page in pages[1:])


@needs_pango
def test_a_gross_misfit_keeps_the_residuals_scale_in_figures_and_in_the_margin(tmp_path):
    pages = printed(pima.compute(FIXTURES / "cases/verdict/swapped-control-link"), tmp_path)
    check_layout(pages, tmp_path)
    assert not any(re.search(r"\de\d", page.text) for page in pages if "Standardised residuals" in page.text)


@needs_pango
def test_a_continued_table_says_what_it_continues_and_a_long_one_loses_no_line(tmp_path):
    result = compute_texts(synthetic.grid(16).files())
    pages = printed(result, tmp_path)
    check_layout(pages, tmp_path)
    for before, page in pairwise(pages[1:]):
        opens_with_residuals = page.body[0].split()[:2] == ["Line", "Kind"] or "direction" in page.body[0]
        if opens_with_residuals and "Detectable" in before.text:
            assert "Least-squares adjustment. Observations and residuals (continued)" in page.text
        if re.match(r"\d+ [A-Z]", page.body[0]):
            assert "(continued)" not in page.text
    text = "".join(page.text for page in pages).replace(" ", "")
    assert text.count("residuals(continued)") > 10
    points = result.coordinates
    assert all(f"{n}{y:+.3f}{x:+.3f}" in text for n, y, x in zip(points.name, points.north, points.east, strict=True))


@pytest.mark.parametrize("case", CASES, ids=lambda path: path.name)
def test_no_case_puts_settings_or_advice_before_the_director(case, tmp_path):
    try:
        result = pima.compute(case)
    except pima.Refusal as refused:
        assert not SLIPS_OF_VOICE.search(str(refused))
        return
    report, review = map(words_of, documents(result, tmp_path))
    report = re.sub(r"SHA-256 \w+", "", report).replace(result.job.title, "")
    assert [found[0] for own in (JOB_FILE_SYNTAX, ADVICE, SLIPS_OF_VOICE) if (found := own.search(report))] == []
    assert not SLIPS_OF_VOICE.search(review)
    assert ("has not passed" in report) == (result.status != "passed")


def test_the_review_has_the_suspect_the_remedy_and_what_is_missing(tmp_path):
    report, review = documents(compute_texts(edited(fixture_texts(), *BLUNDER)), tmp_path)
    assert review.xpath("//h2/@id")[:3] == ["next", "suspects", "missing"]
    assert all(words in words_of(review) for words in ("1573.15", "[[exclude]]", 'licence = ""'))
    assert "FAILS THE STANDARD" in words_of(report) and not JOB_FILE_SYNTAX.search(words_of(report))


def test_every_exclusion_correction_and_acceptance_is_printed_with_its_reason(tmp_path):
    lines = """
        [[exclude]]
        station = "K7"
        target = "K8"
        kind = "distance"
        reason = "Tape snagged"
        [[exclude]]
        control = "NYOKA"
        reason = "Pillar leaning"
        [[setup]]
        line = 2
        last_line = 4
        instrument_height = 1.52
        reason = "From the sketch"
        [[accept]]
        points = ["K8"]
        reason = "Only a station"
    """
    report, _ = documents(compute_texts(with_job_lines(fixture_texts(), lines)), tmp_path)
    assert [words_of(row) for row in report.xpath("//section[@id='record']//tbody/tr")] == [
        "The distance from K7 to K8 Tape snagged",
        "The given values of control point NYOKA Pillar leaning",
        "Instrument height 1.520 m lines 2–4 From the sketch",
        "K8 Only a station",
    ]
    assert "F(" in words_of(documents(compute_texts(fixture_texts()), tmp_path)[0].get_element_by_id("adjustment"))


@pytest.mark.parametrize("method", ["least-squares", "bowditch", "smirnoff"])
def test_the_annex_alone_speaks_of_smirnoff_unless_it_is_final(method, tmp_path):
    files = with_job_lines(fixture_texts(), f'[adjustment]\nmethod = "{method}"')
    result = compute_texts(files)
    report, review = documents(result, tmp_path)
    assert report.xpath("//section/@id")[-1] == "comparison"
    assert "angular parts exceed" in words_of(report.get_element_by_id("comparison"))
    assert ("smirnoff-exceeds" in codes(result)) == ("angular parts" in words_of(review)) == (method == "smirnoff")
    assert ("are not the final ones" in words_of(report)) == (method == "least-squares")
    without, _ = documents(compute_texts(with_job_lines(files, "[report]\ncomparison = false")), tmp_path)
    assert "comparison" not in without.xpath("//section/@id")


@pytest.mark.parametrize("slip", ["1573.15", "1753.15", "1573.95"])
def test_a_job_in_feet_is_told_in_feet(slip, tmp_path):
    files = edited(edited(fixture_texts(), "job.toml", '"metre"', '"foot"'), "fieldbook.csv", "1573.15", slip)
    files["control.csv"] = re.sub(r"\d+\.\d+", lambda own: f"{float(own[0]) / 0.3048:.3f}", files["control.csv"])
    result = compute_texts(files)
    report, review = documents(result, tmp_path)
    # An instrument's precisions are stated in millimetres, whatever the job's unit.
    report.get_element_by_id("files").drop_tree()
    assert re.findall(r".{20}(?:\d\s(?:m|mm|km|m²)\b|metre)", words_of(report) + words_of(review)) == []
    # The Manual's traverse misses by 0.147 m, or 0.48 ft.
    assert ("0.48" in words_of(report.find("header"))) == (slip == "1573.15")


def test_the_verdict_is_shown_before_any_file_is_written(tmp_path):
    (tmp_path / "taken").write_text("not a folder")
    run = run_pima("run", FIXTURES / "manual-traverse", "--out", tmp_path / "taken")
    assert run.returncode == 2 and run.stdout.startswith("PASSED") and "cannot be written" in run.stderr


def test_a_job_with_parcels_gets_its_plan_by_default_and_loses_it_with_them(tmp_path, monkeypatch):
    monkeypatch.setattr("pima.output.report.Report.as_pdf", lambda report: b"%PDF")
    files = fixture_texts()
    pima.write(compute_texts(with_job_lines(files, '[[parcel]]\nname = "A"\nbeacons = ["K6", "K7", "K8"]')), tmp_path)
    assert {path.name for path in tmp_path.glob("survey-plan.*")} == {"survey-plan.pdf", "survey-plan.dxf"}
    pima.write(compute_texts(files), tmp_path)
    assert not list(tmp_path.glob("survey-plan.*"))
