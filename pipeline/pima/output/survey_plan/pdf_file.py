"""survey-plan.pdf, written directly, so that its scale is exact and it needs neither Pango nor a browser."""

import io
from itertools import groupby

import pydyf

from pima.output.drawing.lettering import one_line
from pima.output.pdf.typeface import PdfFont, typeface
from pima.output.survey_plan.model import DASHES, GRID, VERDICT, Circle, Item, Layer, Line, Plan
from pima.version import __version__

_POINTS = 72 / 25.4
_HANDLE = 0.5523  # of the Bézier curve nearest to a quarter circle


def plan_pdf(plan: Plan) -> bytes:
    pdf, font = pydyf.PDF(), PdfFont(typeface())
    contents = []
    for sheet in plan.sheets:
        items = [*(item for view in sheet.views for item in view.items()), *sheet.items]
        # The warning and the grid lie beneath everything, and a beacon's circle hides the lines that meet in it.
        items.sort(key=lambda own: (own.layer != VERDICT, own.layer != GRID, isinstance(own, Circle), own.layer.name))
        steps = [f"{_POINTS:.8f} 0 0 {-_POINTS:.8f} 0 {plan.size.imag * _POINTS:.4f} cm 1 J 1 j"]
        for layer, own in groupby(items, lambda item: item.layer):
            steps += [_pen(layer), *(_drawn(item, font) for item in own)]
        contents.append(pydyf.Stream(["\n".join(steps)], compress=True))
    resources = pydyf.Dictionary({"Font": pydyf.Dictionary({"F": font.embed(pdf)})})
    paper = pydyf.Array([0, 0, plan.size.real * _POINTS, plan.size.imag * _POINTS])
    for stream in contents:
        pdf.add_object(stream)
        page = {"Type": "/Page", "Parent": pdf.pages.reference, "MediaBox": paper, "Contents": stream.reference}
        pdf.add_page(pydyf.Dictionary(page | {"Resources": resources}))
    title = f"Survey plan: {one_line(plan.title)}".encode("utf-16-be", "replace").hex()
    pdf.info.update(Title=f"<feff{title}>", Producer=pydyf.String(f"Pima {__version__}"))
    # Asks the viewer not to shrink it to the printer's margins.
    pdf.catalog["ViewerPreferences"] = pydyf.Dictionary({"PrintScaling": "/None"})
    file = io.BytesIO()
    pdf.write(file)
    return file.getvalue()


def _xy(at: complex) -> str:
    return f"{at.real:.3f} {at.imag:.3f}"


def _pen(layer: Layer) -> str:
    ink, dashes = " ".join(map(str, layer.ink.value)), " ".join(map(str, DASHES)) * layer.broken
    return f"{ink} RG {ink} rg {layer.weight} w [{dashes}] 0 d"


def _drawn(item: Item, font: PdfFont) -> str:
    if isinstance(item, Line):
        first, *rest = item.path.tolist()
        return f"{_xy(first)} m {' '.join(f'{_xy(at)} l' for at in rest)} S"
    if isinstance(item, Circle):
        quarters = (
            [way * item.radius * own for own in (1 + _HANDLE * 1j, _HANDLE + 1j, 1j)] for way in (1, 1j, -1, -1j)
        )
        curves = " ".join(f"{' '.join(_xy(item.centre + own) for own in quarter)} c" for quarter in quarters)
        return f"q 1 g {_xy(item.centre + item.radius)} m {curves} b Q"
    x, y = item.along.real, item.along.imag
    return (
        f"BT /F {item.size:.3f} Tf {x:.5f} {y:.5f} {y:.5f} {-x:.5f} {_xy(item.start)} Tm {font.encode(item.text)} Tj ET"
    )
