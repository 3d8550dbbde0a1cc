"""The survey plan, laid out like Form No. 3: one drawing, written as survey-plan.pdf and survey-plan.dxf."""

from collections.abc import Callable, Iterator
from typing import BinaryIO

from pima.model.findings import Finding, listing, note, warning
from pima.model.results import Result
from pima.output.drawing.lettering import one_line
from pima.output.pdf.typeface import typeface
from pima.output.survey_plan.form import TEMPLATE, BadForm, Form
from pima.output.survey_plan.model import Plan, Text
from pima.output.survey_plan.sheets import draw_plan
from pima.resources import resource

PDF_NAME, DXF_NAME = "survey-plan.pdf", "survey-plan.dxf"
_MOST_SIDES = 20_000  # some 4,000 plots, which take about a minute


def survey_plan_writers(
    result: Result, findings: list[Finding]
) -> Iterator[tuple[str, Callable[[Result, BinaryIO], object]]]:
    """Never refuses: where a file cannot be made, a finding says why."""
    if (plan := survey_plan(result, findings)) is None:
        return
    from pima.output.survey_plan.dxf_file import plan_dxf

    try:
        from pima.output.survey_plan.pdf_file import plan_pdf
    except ImportError as lack:
        message = f"The survey plan was written only as a DXF: its PDF needs {lack.name}, which is not installed."
        findings.append(warning("no-plan-pdf", message, "", f"Install Pima again, or plot {DXF_NAME}."))
    else:
        findings += _missing_letters(plan)
        yield PDF_NAME, lambda _, file: file.write(plan_pdf(plan))
    yield DXF_NAME, lambda _, file: file.write(plan_dxf(plan, result.job.coordinate_unit))


def survey_plan(result: Result, findings: list[Finding]) -> Plan | None:
    sides = sum(len(parcel.sides) for parcel in result.cadastre.parcels)
    if not sides:
        message = "No survey plan was drawn, since the job has no parcel with a boundary."
        example = '[[parcel]]\nname = "Plot A"\nbeacons = ["A1", "A2", "A3", "A4"]'
        findings.append(note("no-survey-plan", message, "", "List each parcel's beacons in job.toml:", example))
        return None
    if sides > _MOST_SIDES:
        message = f"No survey plan was drawn: the parcels have {sides:,} sides, and a plan holds {_MOST_SIDES:,}."
        findings.append(warning("no-survey-plan", message, "", "Divide the scheme into blocks, with a job for each."))
        return None
    if (source := result.job.templates.get(TEMPLATE)) is not None:
        try:
            return _on_form(result, source, findings)
        except BadForm as fault:
            message = f"The survey plan is on Pima's own form, since the firm's cannot be used: {str(fault)[:200]}."
            place = f"templates/{TEMPLATE}{f':{fault.line}' * bool(fault.line)}"
            findings.append(warning("bad-plan-form", message, place, "Correct it, or take it out of the folder."))
    return _on_form(result, (resource("templates") / TEMPLATE).read_text(encoding="utf-8"), findings)


def _on_form(result: Result, source: str, findings: list[Finding]) -> Plan | None:
    settings = result.job.settings
    values = {
        "title": one_line(result.job.title),
        "status": result.status.value,
        "certificate": "\n".join(map(one_line, settings.survey_plan.certificate.splitlines())).strip(),
        "surveyor": {key: one_line(value) for key, value in settings.surveyor},
        "survey": {key: one_line(value) for key, value in settings.survey},
    }
    form, own = Form(source, values), list[Finding]()
    plan = draw_plan(result, form, own)
    if ignored := sorted(form.blank.ignored):
        message = f"The survey plan leaves out what its form has as {listing(f'<{tag}>' for tag in ignored)}."
        own.append(warning("bad-plan-form", message, f"templates/{TEMPLATE}", "Draw it with lines, shapes and text."))
    findings += own
    return plan


def _missing_letters(plan: Plan) -> list[Finding]:
    items = (item for part in (*plan.sheets, *plan.figures) for item in part.items)  # type: ignore[attr-defined]
    letters = {letter for item in items if isinstance(item, Text) for letter in item.text}
    lacking = sorted(letter for letter in letters if not typeface().has(letter))
    message = f"The survey plan's PDF has a question mark for {listing(lacking)}, which its font lacks."
    return [warning("plan-letters", message, "", f"Plot {DXF_NAME}, which keeps every letter.")] * bool(lacking)
