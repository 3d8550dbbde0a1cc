"""What WeasyPrint needs on Windows: Pango from GStreamer's wheel, and paths that Fontconfig can read."""

import os
import shutil
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib.util import find_spec
from pathlib import Path

from pima.output.pdf.no_pdf import NoPdf

_STALE_SECONDS = 3600  # longer than any report takes to print
_FONT_SETTINGS = (
    "<fontconfig><dir>WINDOWSFONTDIR</dir><dir>WINDOWSUSERFONTDIR</dir>"
    "<cachedir>LOCAL_APPDATA_FONTCONFIG_CACHE</cachedir></fontconfig>"
)


@contextmanager
def pango_from_the_wheel() -> Iterator[None]:
    """Sets the variables by which it is found, and puts them back afterwards. Elsewhere it does nothing."""
    wheel = find_spec("gstreamer_libs") if sys.platform == "win32" else None
    if not (wheel and wheel.origin):
        yield
        return
    libraries = str(Path(wheel.origin).with_name("bin"))
    # WeasyPrint finds a library by the first, and that library's own by the second.
    names = ("PATH", "WEASYPRINT_DLL_DIRECTORIES")
    values = {name: os.pathsep.join(filter(None, [libraries, os.environ.get(name)])) for name in names}
    scratch = None if libraries.isascii() else ascii_folder()
    if scratch:  # or Fontconfig misses the settings beside it, and prints errors
        (scratch / "fonts.conf").write_text(_FONT_SETTINGS)
        values["FONTCONFIG_FILE"] = str(scratch / "fonts.conf")
    before = {name: os.environ[name] for name in values if name in os.environ}
    os.environ.update(values)
    try:
        yield
    finally:
        for name in values:
            os.environ.pop(name, None)
        os.environ.update(before)
        if scratch:
            shutil.rmtree(scratch, ignore_errors=True)


def ascii_folder() -> Path:
    """A new temporary folder whose path is ASCII, which the usual one is not for a user named Ngũgĩ."""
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
