"""Printing with the installed Edge or Chrome.

A browser cannot say on which page a link's target falls. So the report is printed, the pages are read from that PDF's
named destinations and written into the links, and it is printed again, until the pages cited are the pages printed.
"""

import base64
import io
import os
import re
import shutil
import string
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator, Mapping
from contextlib import suppress
from html import unescape
from pathlib import Path
from urllib.parse import unquote

from pima.output.pdf.fonts import static_faces
from pima.output.pdf.no_pdf import NoPdf

_COMMANDS = ("msedge", "microsoft-edge", "google-chrome", "chrome", "chromium", "chromium-browser")
_ON_WINDOWS = ("Microsoft/Edge/Application/msedge.exe", "Google/Chrome/Application/chrome.exe")
_ON_MACOS = ("Google Chrome", "Microsoft Edge", "Chromium")
_OPTIONS = (
    "--headless",
    "--no-pdf-header-footer",
    "--disable-pdf-tagging",  # which would more than double the size
    "--no-first-run",
    "--disable-gpu",
    "--disable-extensions",
    "--use-mock-keychain",  # or macOS asks for a password
    # It makes no connection, whether for itself or for a firm's template.
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND",
)
# As with WeasyPrint, a firm's template runs no script, and shows no file from this computer.
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; font-src data:"
_RULES = """
html { text-rendering: geometricPrecision; }
html.paged a.cp::after { content: "Cp. " attr(data-page); }
html.paged a.page::after { content: attr(data-page); }
/* A browser cannot say in the margin what a page continues, so a table that may break repeats its name. */
thead[data-of]::before { content: attr(data-of); display: table-row; white-space: nowrap; font-style: italic; }
"""
_LINK = re.compile(r'<a [^<>]*?href="#([^"]*)"')
_NAMED_HEAD = re.compile(r"<thead data-of=.*?</thead>", re.DOTALL)
_WIDTH = re.compile(r'style="width: [\d.]+%"')
_DOCTYPE = re.compile(r"\A\s*<!DOCTYPE[^>]*>", re.IGNORECASE)
_MOST_PASSES = 5  # two are usual: a third is needed only where a wider number moves a line
_LONGEST_PRINT = 300.0  # seconds
_LONGEST_EXIT = 5.0


def find() -> Path | None:
    return next((path for path in _usual_places() if path.is_file()), None)


def _usual_places() -> Iterator[Path]:
    for root in filter(None, map(os.environ.get, ("ProgramFiles(x86)", "ProgramFiles", "LocalAppData"))):
        yield from (Path(root, program) for program in _ON_WINDOWS)
    if sys.platform == "darwin":
        for folder in (Path("/Applications"), Path.home() / "Applications"):
            yield from (folder / f"{name}.app/Contents/MacOS/{name}" for name in _ON_MACOS)
    yield from map(Path, filter(None, map(shutil.which, _COMMANDS)))


def print_pdf(html: str) -> bytes:
    if not (program := find()):
        raise NoPdf("neither Edge nor Chrome was found.")
    with tempfile.TemporaryDirectory(prefix="pima-", ignore_cleanup_errors=True) as name:
        html, fonts = _NAMED_HEAD.sub(_with_columns, html), _font_rules(html)
        cited: tuple[dict[str, int], int] = ({}, 0)
        for _ in range(_MOST_PASSES):
            pdf = _print(program, _citing(html, fonts, *cited), Path(name))
            if (printed := _pages_of(pdf)) == cited:
                return pdf
            cited = printed
    raise NoPdf(f"the pages did not settle in {program.stem}, so their references would be wrong.")


def _with_columns(head: re.Match[str]) -> str:
    """The columns take their widths from the first row, and here that is the table's name."""
    return "".join(f"<col {width}>" for width in _WIDTH.findall(head[0])) + head[0]


def _font_rules(html: str) -> str:
    letters = "".join({*unescape(html), *string.printable})
    return "".join(
        face.rule(f"data:font/ttf;base64,{base64.b64encode(data).decode()}")
        for face, data in static_faces(letters + letters.upper())
    )


def _citing(html: str, fonts: str, pages: Mapping[str, int], count: int) -> str:
    html = _LINK.sub(lambda link: f'{link[0]} data-page="{pages.get(unescape(link[1]), "?")}"', html)
    # The policy must come before anything that it governs. The browser adds these to the page's own head.
    head = (
        f'<!DOCTYPE html><meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f'<style>{fonts}{_RULES}html.paged .page-count::before {{ content: "{count} pages: "; }}</style>'
    )
    return head + _DOCTYPE.sub("", html)


def _pages_of(pdf: bytes) -> tuple[dict[str, int], int]:
    """The page of each link's target, and how many pages there are."""
    from pypdf import PdfReader
    from pypdf.errors import PyPdfError

    try:
        reader = PdfReader(io.BytesIO(pdf))
        indices = {name: reader.get_destination_page_number(own) for name, own in reader.named_destinations.items()}
        pages = {unquote(name.removeprefix("/")): index + 1 for name, index in indices.items() if index is not None}
        return pages, len(reader.pages)
    except PyPdfError:
        raise NoPdf("the browser printed a damaged file.") from None


def _print(program: Path, html: str, folder: Path) -> bytes:
    page, pdf = folder / "report.html", folder / "report.pdf"
    page.write_bytes(html.encode(errors="replace"))
    pdf.unlink(missing_ok=True)
    # A profile of its own, or the work is handed to the browser that the user has open.
    command = [str(program), *_OPTIONS, f"--user-data-dir={tempfile.mkdtemp(dir=folder)}", f"--print-to-pdf={pdf}"]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        command.append("--no-sandbox")  # it will not start as root otherwise
    quiet = subprocess.DEVNULL
    try:
        process = subprocess.Popen([*command, page.as_uri()], stdin=quiet, stdout=quiet, stderr=quiet)
    except OSError as fault:
        raise NoPdf(f"{program.stem} cannot be started ({fault.strerror}).") from None
    try:
        if not (printed := _wait_for(pdf, process)):
            raise NoPdf(f"{program.stem} did not print it.")
        with suppress(subprocess.TimeoutExpired):
            process.wait(_LONGEST_EXIT)
        return printed
    finally:
        process.kill()
        process.wait()


def _wait_for(pdf: Path, process: subprocess.Popen[bytes]) -> bytes:
    """The file is watched as well as the process, which may linger, or hand the work on and leave early."""
    deadline = time.monotonic() + _LONGEST_PRINT
    while time.monotonic() < deadline:
        status = process.poll()
        with suppress(OSError):
            if (data := pdf.read_bytes()).rstrip().endswith(b"%%EOF"):
                return data
        if status:
            break
        if status is not None:
            deadline = min(deadline, time.monotonic() + _LONGEST_PRINT / 10)
        time.sleep(0.1)
    return b""
