"""Measuring and embedding our fonts."""

import io

import pydyf
import pytest
from pypdf import PdfReader

from pima.output.pdf.typeface import PdfFont, typeface, width_of


def test_widths_are_those_of_arial():
    # From Adobe's metrics for Helvetica, which Arial and Arimo share.
    assert width_of("K10", 10) == pytest.approx(6.67 + 2 * 5.56, abs=0.01)
    assert width_of("Kim", 10, bold=True) == pytest.approx(7.22 + 2.78 + 8.89, abs=0.01)


@pytest.mark.parametrize("style", [{}, {"bold": True}, {"mono": True}])
def test_embedded_text_reads_back(style):
    pdf, font = pydyf.PDF(), PdfFont(typeface(**style))
    stream = pydyf.Stream([f"BT /F 10 Tf 10 10 Td {font.encode('Mũrĩithi (12°) −3 北')} Tj ET"])
    pdf.add_object(stream)
    resources = pydyf.Dictionary({"Font": pydyf.Dictionary({"F": font.embed(pdf)})})
    page = {"Type": "/Page", "Parent": pdf.pages.reference, "MediaBox": pydyf.Array([0, 0, 200, 30])}
    pdf.add_page(pydyf.Dictionary(page | {"Contents": stream.reference, "Resources": resources}))
    pdf.write(file := io.BytesIO())
    assert PdfReader(file).pages[0].extract_text() == "Mũrĩithi (12°) −3 ?"
