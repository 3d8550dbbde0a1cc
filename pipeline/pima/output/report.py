"""The computation file: one self-contained HTML page, and the same as an A4 PDF."""

import base64
import re
from functools import cached_property
from typing import BinaryIO

from jinja2 import FileSystemLoader
from jinja2.sandbox import SandboxedEnvironment

from pima.model.findings import listing
from pima.model.results import Result
from pima.output import pdf
from pima.output.layout import Sheet
from pima.output.plan_view import plan_view
from pima.output.sheets import front, opening
from pima.output.sheets.order import SHEETS
from pima.output.templating import render
from pima.resources import resource

_HEADING_OR_TABLE = re.compile(r'<h([23])[^>]*>(.*?)</h\1>|data-of=""', re.DOTALL)
_NOT_THE_NAME = re.compile(r"<span.*?</span>|<[^>]*>|\"")
_LONGEST_NAME = 100  # letters, on one line of the margin


def pdf_obstacle() -> str:
    """Why no PDF can be made here; empty where one can."""
    return pdf.obstacle()


def plan_svg(result: Result) -> str:
    """The working diagram on its own; empty where there is nothing to draw."""
    view = plan_view(result)
    environment = SandboxedEnvironment(
        loader=FileSystemLoader(resource("templates")), autoescape=True, trim_blocks=True
    )
    return environment.get_template("plan.svg").render(view=view) if view else ""


def _with_tables_named(html: str) -> str:
    """A table that may break across pages takes the name of the headings above it, for its later pages to repeat."""
    headings: list[str] = []

    def named(found: re.Match[str]) -> str:
        if found[1]:
            headings[int(found[1]) - 2 :] = [_NOT_THE_NAME.sub("", found[2]).strip()]
            return found[0]
        name = re.sub(r"&\w*#?\w*$", "", ". ".join(headings)[:_LONGEST_NAME])
        return f'data-of="{name}"'

    return _HEADING_OR_TABLE.sub(named, html)


class Report:
    def __init__(self, result: Result) -> None:
        self._result = result

    @cached_property
    def _html(self) -> str:
        result, job = self._result, self._result.job
        image = (
            f"data:{job.letterhead[0]};base64,{base64.b64encode(job.letterhead[1]).decode()}" if job.letterhead else ""
        )
        sheets: list[Sheet] = [sheet for build in SHEETS if (sheet := build(result))]
        values = {
            "sheet_number": {sheet.name: number for number, sheet in enumerate(sheets, 1)},
            "letterhead_image": image,
            "cover": opening.cover(result),
            "particulars": front.particulars(result),
            "sheets": sheets,
            "field_files": listing(file.name for file in job.files if len(file.sightings)),
        }
        return _with_tables_named(render(result, "report.html", values))

    def write_html(self, file: BinaryIO) -> None:
        file.write(self._html.encode(errors="replace"))

    def as_pdf(self) -> bytes:
        """Raises NoPdf where this computer cannot print it."""
        if obstacle := pdf_obstacle():
            raise pdf.NoPdf(obstacle)
        return pdf.print_pdf(self._html)
