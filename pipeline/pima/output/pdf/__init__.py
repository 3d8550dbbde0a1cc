"""The report's HTML as an A4 PDF: by WeasyPrint where there is Pango, and otherwise by the installed browser."""

from pima.output.pdf import browser, pango
from pima.output.pdf.fonts import with_our_fonts
from pima.output.pdf.no_pdf import NoPdf as NoPdf

REMEDY = (
    "Open report.html in a browser and print it to PDF (it then cites sheets, not pages). For page references, "
    "install Edge or Chrome; or Pango, with `brew install pango` on macOS and "
    "`apt install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0` on Debian or Ubuntu."
)


def obstacle() -> str:
    """Why no PDF can be made here; empty where one can."""
    if pango.is_available() or browser.find():
        return ""
    return "it needs Edge, Chrome or the Pango library, and this computer has none of them."


def print_pdf(html: str) -> bytes:
    # The class turns references to sheets into page numbers.
    paged = with_our_fonts(html).replace('<html lang="en"', '<html class="paged" lang="en"', 1)
    return pango.print_pdf(paged) if pango.is_available() else browser.print_pdf(paged)
