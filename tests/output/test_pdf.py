import http.server
import re
import sys
import tempfile
import threading

import pytest
from pypdf import PdfReader

import pima
from pima.output.pdf import browser, pango
from support import codes, compute_texts, edited, fixture_texts, put

TITLE = 'Ngũgĩ\'s "plot" </style> \\ 12'
# A whole report takes seconds to print. A firm's own template of one page takes the same path.
ONE_PAGE = '<!DOCTYPE html><html lang="en"><style>{% include "report.css" %}</style>'


@pytest.fixture(params=["pango", "browser"])
def printer(request, monkeypatch):
    if not (pango.is_available() if request.param == "pango" else browser.find()):
        pytest.skip(f"no {request.param} is installed")
    monkeypatch.setattr(pango, "is_available", lambda: request.param == "pango")


def printed(result, folder):
    assert pima.write(result, folder, formats="pdf").findings == ()
    return PdfReader(folder / "report.pdf").pages


def one_page_job(folder, body):
    put(folder / "templates", {"report.html": ONE_PAGE + body})
    return pima.compute(put(folder, fixture_texts()))


def font_names(page):
    return {str(font.get_object()["/BaseFont"]).partition("+")[2] for font in page["/Resources"]["/Font"].values()}


def test_the_pdf_numbers_its_pages_and_cites_them_truly(printer, tmp_path):
    files = edited(fixture_texts(), "job.toml", '"Donga to Twiga control traverse"', f"'''{TITLE}'''")
    pages = printed(compute_texts(files), tmp_path)
    assert [round(float(side)) for side in pages[0].mediabox[2:]] == [595, 842]
    assert all(re.match("Pima-|Arimo|IBMPlexMono", name) for page in pages for name in font_names(page))
    # Without spaces, which a PDF does not hold as such.
    texts = ["".join(page.extract_text().split()) for page in pages]
    assert "PASSED" in texts[0] and f"{len(pages)}pages:" in texts[0]
    assert all(f"Page{number}of{len(pages)}" in text for number, text in enumerate(texts, 1))
    assert all(TITLE.replace(" ", "") in text and "PASSED" in text for text in texts[1:])
    whole = "".join(texts)
    joins = int(re.search(r"237°01′12.0″Cp.(\d)", whole)[1])
    assert "5027.628" in texts[joins - 1]
    adjusted = int(re.search(r"K6\+26489.006\+686112.327Cp.(\d+)K7", whole)[1])
    assert "+26489.0063" in texts[adjusted - 1]
    indexed = int(re.search(r"Workingdiagram(\d)", whole)[1])
    assert "Triangle:control" in texts[indexed - 1]
    assert "0.3048m" in whole and "Cp.?" not in whole


def test_a_table_that_may_break_keeps_its_columns_widths(printer, tmp_path):
    heads = '<th style="width: 10%">N</th><th class="words" style="width: 90%">Remark</th>'
    remark = " ".join(["beacon"] * 12)  # about three quarters of the page's width
    body = f'<table class="fitted"><thead data-of="Marks"><tr>{heads}</tr></thead>'
    body += f'<tbody><tr><td>1</td><td class="words">{remark}</td></tr></tbody></table>'
    (page,) = printed(one_page_job(tmp_path, body), tmp_path / "out")
    assert max(line.count("beacon") for line in page.extract_text().splitlines()) == 12


def test_a_template_reaches_neither_the_network_nor_a_file_and_runs_no_script(printer, tmp_path):
    asked = []

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    put(tmp_path, {"outside.css": 'p::after { content: "private" }'})
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        body = (
            f'<link rel="stylesheet" href="{(tmp_path / "outside.css").as_uri()}"><p>plain</p>'
            f'<img src="http://127.0.0.1:{server.server_port}/logo.png"><script>document.write("ran")</script>'
        )
        [page] = printed(one_page_job(tmp_path / "job", body), tmp_path)
        server.shutdown()
    assert (re.findall("plain|private|ran", page.extract_text()), asked) == (["plain"], [])


@pytest.mark.skipif(not pango.is_available(), reason="Pango is not installed")
@pytest.mark.parametrize("user", ["Ngũgĩ", "René"])
def test_the_fonts_load_for_a_user_with_accented_letters(user, tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(put(tmp_path / user, {})))
    [page] = printed(one_page_job(tmp_path / "job", "<p>Ngũgĩ 12° 30′ −5″</p><pre>K6</pre>"), tmp_path)
    assert font_names(page) == {"Pima-Sans", "Pima-Mono"}


@pytest.mark.parametrize("program", [None, sys.executable], ids=["no browser", "a browser that fails"])
def test_with_nothing_to_print_it_the_html_is_written_and_no_old_pdf_stays(program, tmp_path, monkeypatch):
    (tmp_path / "report.pdf").write_text("old")
    monkeypatch.setattr(pango, "is_available", lambda: False)
    monkeypatch.setattr(browser, "find", lambda: program and tmp_path / program)
    monkeypatch.setattr(browser, "static_faces", lambda letters: ())
    written = pima.write(compute_texts(fixture_texts()), tmp_path, formats="pdf")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["report.html", "review.html"]
    assert codes(written) == ["no-pdf"] and "Edge or Chrome" in written.findings[0].remedy


def test_edge_is_found_where_windows_keeps_it(tmp_path, monkeypatch):
    edge = put(tmp_path / "Microsoft/Edge/Application", {"msedge.exe": ""}) / "msedge.exe"
    monkeypatch.setenv("ProgramFiles(x86)", str(tmp_path))
    assert browser.find() == edge
