"""Printing with WeasyPrint, which needs the Pango library."""

import io
import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from pima.output.pdf.fonts import FACES
from pima.output.pdf.no_pdf import NoPdf

_FACES = {f"pima-font:{number}": face for number, face in enumerate(FACES)}
_STALE_SECONDS = 3600  # longer than any report takes to print


@cache
def is_available() -> bool:
    try:
        # WeasyPrint prints its own advice when Pango is missing; ours replaces it.
        with _pango_from_the_wheel(), redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            import weasyprint  # noqa: F401
    except (ImportError, OSError, AttributeError):  # the last is a Pango too old to have a function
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

    fetcher, fonts = Offline(allowed_protocols={"data"}), FontConfiguration()
    if sys.platform == "win32":
        fonts._folder = _folder_for_fonts()
    rules = "".join(face.rule(address) for address, face in _FACES.items())
    faces = CSS(string=rules, url_fetcher=fetcher, font_config=fonts)
    pdf: bytes = HTML(string=html, url_fetcher=fetcher).write_pdf(stylesheets=[faces], font_config=fonts)
    return pdf


def _folder_for_fonts() -> Path:
    """Where WeasyPrint copies the fonts. On Windows its own choice fails for a user named Ngũgĩ: it must be ASCII."""
    for root in (tempfile.gettempdir(), os.environ.get("PUBLIC"), os.environ.get("PROGRAMDATA")):
        if not (root and root.isascii()):
            continue
        # Windows cannot delete a font that is in use, so earlier reports leave theirs behind.
        for old in Path(root).glob("pima-fonts-*"):
            with suppress(OSError):
                if time.time() - old.stat().st_mtime > _STALE_SECONDS:
                    shutil.rmtree(old)
        with suppress(OSError):
            return Path(tempfile.mkdtemp(prefix="pima-fonts-", dir=root))
    raise NoPdf("there is no folder for its fonts. Set TEMP to one whose path has no accented letter.")


@contextmanager
def _pango_from_the_wheel() -> Iterator[None]:
    """WeasyPrint finds a library by PATH, and that library's own by its variable. Both are put back afterwards."""
    wheel = find_spec("gstreamer_libs") if sys.platform == "win32" else None
    folder = str(Path(wheel.origin).with_name("bin")) if wheel and wheel.origin else ""
    before = {name: os.environ.get(name) for name in ("PATH", "WEASYPRINT_DLL_DIRECTORIES") if folder}
    for name, value in before.items():
        os.environ[name] = os.pathsep.join(filter(None, [folder, value]))
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                del os.environ[name]
            else:
                os.environ[name] = value
