"""The computation file: one self-contained HTML page, and the same as an A4 PDF."""

import base64
import datetime
from functools import cached_property
from typing import BinaryIO

from jinja2 import ChoiceLoader, DictLoader, FileSystemLoader, StrictUndefined, TemplateError, TemplateSyntaxError
from jinja2.sandbox import SandboxedEnvironment

from pima.model.findings import listing, refusal
from pima.model.results import Result
from pima.output import pdf
from pima.output.layout import Sheet
from pima.output.plan_view import plan_view
from pima.output.sheets import front, opening
from pima.output.sheets.order import SHEETS
from pima.resources import resource
from pima.version import __version__


def pdf_obstacle() -> str:
    """Why no PDF can be made here; empty where one can."""
    return pdf.obstacle()


def _css_text(text: str) -> str:
    """For the inside of a quoted string in a stylesheet."""
    return "".join(c if c.isalnum() or c == " " else f"\\{ord(c):x} " for c in " ".join(text.split()))


def plan_svg(result: Result) -> str:
    """The working diagram on its own; empty where there is nothing to draw."""
    view = plan_view(result)
    environment = SandboxedEnvironment(
        loader=FileSystemLoader(resource("templates")), autoescape=True, trim_blocks=True
    )
    return environment.get_template("plan.svg").render(view=view) if view else ""


class Report:
    def __init__(self, result: Result) -> None:
        self._result = result
        self._environment = SandboxedEnvironment(
            loader=ChoiceLoader([DictLoader(result.job.templates), FileSystemLoader(resource("templates"))]),
            autoescape=True,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
        )
        self._environment.filters["css_text"] = _css_text

    @cached_property
    def _html(self) -> str:
        result, job = self._result, self._result.job
        image = (
            f"data:{job.letterhead[0]};base64,{base64.b64encode(job.letterhead[1]).decode()}" if job.letterhead else ""
        )
        sheets: list[Sheet] = [sheet for build in SHEETS if (sheet := build(result))]
        self._environment.globals |= {
            "title": result.job.title,
            "status": result.status.value,
            "unit": result.job.coordinate_unit,
            "program": f"Pima {__version__}",
            "today": f"{datetime.date.today():%d %B %Y}",
            "sheet_number": {sheet.name: number for number, sheet in enumerate(sheets, 1)},
            "surveyor": job.settings.surveyor,
            "letterhead_image": image,
        }
        values: dict[str, object] = {
            "cover": opening.verdict(result),
            "particulars": front.particulars(result),
            "sheets": sheets,
        }
        values["field_files"] = listing(file.name for file in job.files if len(file.sightings))
        try:
            return self._environment.get_template("report.html").render(values)
        except (TemplateError, RecursionError, TypeError) as fault:
            if not job.templates:
                raise
            place = f"templates/{fault.name}:{fault.lineno}" if isinstance(fault, TemplateSyntaxError) else "templates"
            remedy = "Correct the firm's template, or take it out of the templates folder."
            raise refusal("bad-template", f"A template cannot be used ({fault}).", place, remedy) from None

    def write_html(self, file: BinaryIO) -> None:
        file.write(self._html.encode(errors="replace"))

    def as_pdf(self) -> bytes:
        """Raises NoPdf where this computer cannot print it."""
        if obstacle := pdf_obstacle():
            raise pdf.NoPdf(obstacle)
        return pdf.print_pdf(self._html)
