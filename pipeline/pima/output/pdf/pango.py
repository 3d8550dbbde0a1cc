"""Printing with WeasyPrint, which needs the Pango library."""

import io
import shutil
import sys
import tempfile
import weakref
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path
from typing import Any

from pima.output.pdf.fonts import FACES
from pima.output.pdf.listings import Listings
from pima.output.pdf.no_pdf import NoPdf
from pima.output.pdf.plain_rows import with_plain_rows_joined
from pima.output.pdf.windows import ascii_folder, pango_from_the_wheel

_FACES = {f"pima-font:{number}": face for number, face in enumerate(FACES)}


@cache
def is_available() -> bool:
    try:
        # WeasyPrint prints its own advice when Pango is missing; ours replaces it.
        with pango_from_the_wheel(), redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            import weasyprint  # noqa: F401
    except (ImportError, OSError, NoPdf, AttributeError):  # the last is a Pango too old to have a function
        return False
    return True


def print_pdf(html: str) -> bytes:
    from weasyprint import CSS, HTML
    from weasyprint.text.fonts import FontConfiguration
    from weasyprint.urls import URLFetcher, URLFetcherResponse

    class Offline(URLFetcher):  # type: ignore[misc]
        def fetch(self, url: str, headers: Any = None) -> Any:
            face = _FACES.get(url)
            return URLFetcherResponse(url, face.read()) if face else super().fetch(url, headers)

    with pango_from_the_wheel():
        fetcher, fonts = Offline(allowed_protocols={"data"}), FontConfiguration()
    # Where it copies the fonts; it has no public way to be told. Left to itself, it may not delete them at exit.
    fonts._folder = ascii_folder() if sys.platform == "win32" else Path(tempfile.mkdtemp(prefix="pima-fonts-"))
    weakref.finalize(fonts, shutil.rmtree, fonts._folder, ignore_errors=True)
    rules = "".join(face.rule(address) for address, face in _FACES.items())
    faces = CSS(string=rules, url_fetcher=fetcher, font_config=fonts)
    listings = Listings(with_plain_rows_joined(html))
    page = HTML(string=listings.html, url_fetcher=fetcher)
    pdf: bytes = page.write_pdf(stylesheets=[faces], font_config=fonts, finisher=listings.fill)
    return pdf
