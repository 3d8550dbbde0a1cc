"""The plan put together: each sheet's form, tables and land."""

import numpy as np

from pima.model.findings import Finding, counted, listing, note, warning
from pima.model.results import Result
from pima.model.verdict import Status
from pima.output.drawing.paper import Box
from pima.output.survey_plan import furniture
from pima.output.survey_plan.abuttals import surroundings_of
from pima.output.survey_plan.content import Content, content_of
from pima.output.survey_plan.form import Form
from pima.output.survey_plan.layout import CAPTION, GUTTER, MOST_SHEETS, Drawn, Layout, Leaf
from pima.output.survey_plan.model import HEADING, KEY, Item, Plan, Sheet, Text, View
from pima.output.survey_plan.scales import SCALES, scale_words

_EDGE = 20.0  # millimetres: control nearer than this to the edge of a sheet has no room for its name
_WARNINGS = {Status.FAILED: "FAILED: NOT TO BE SIGNED", Status.UNCHECKED: "UNCHECKED: NOT TO BE SIGNED"}


def draw_plan(result: Result, form: Form, findings: list[Finding]) -> Plan | None:
    content, unit = content_of(result), result.job.coordinate_unit
    layout = Layout(result, content, surroundings_of(result, findings), form.blank.rooms["drawing"])
    leaves = _lay_out(result, layout, findings)
    if leaves is None:
        return None
    placed = [_place(result, leaf, form.blank.rooms["drawing"]) for leaf in leaves]
    for drawn in layout.drawn:
        windows = [view.window for views, _ in placed for view in views if view.figure is drawn.figure]
        _add_control(drawn, content, windows)
        drawn.figure.add(furniture.grid(drawn.figure, Box.around(np.array([own.corners for own in windows])), unit))
        findings += _omissions(drawn)

    mains = {number: views[0] for number, (views, _) in enumerate(placed, 1) if views}
    room, key = form.blank.rooms.get("key"), None
    if room and len(mains) > 1:
        key = furniture.Key(room, list(result.cadastre.parcels), mains)
    sheets, words = [], _WARNINGS.get(result.status, "")
    for number, (views, items) in enumerate(placed, 1):
        page = form.page(number, len(placed), scale_words(views[0].figure.scale) if views else "")
        items += page.items + (key.on(number) if key else [])
        if views:
            caption = leaves[number - 1].caption
            items += furniture.scale_and_north(form.blank.rooms["scale"], views[0].figure.scale, unit, caption)
        items += furniture.warning_across(form.blank.rooms["drawing"], words) if words else []
        sheets.append(Sheet(views, items))
    return Plan(result.job.title, form.blank.size, sheets, [own.figure for own in layout.drawn], words)


def _lay_out(result: Result, layout: Layout, findings: list[Finding]) -> list[Leaf] | None:
    stated, source = result.job.settings.survey_plan.scale, result.job.job_file
    if stated and (leaves := layout.at_scale(stated)):
        message = f"The survey plan is at {scale_words(stated)}, which is not one of regulation 89's scales."
        findings += [note("plan-scale", message, source)] * (stated not in SCALES)
        return leaves
    if stated:
        message = (
            f"At {scale_words(stated)} the survey plan would take over {MOST_SHEETS} sheets, so it is drawn smaller."
        )
        findings.append(warning("plan-scale", message, source, "State a smaller scale under [survey_plan], or none."))
    if leaves := layout.chosen():
        return leaves
    message = f"No survey plan was drawn: at every scale it would take over {MOST_SHEETS} sheets."
    findings.append(warning("no-survey-plan", message, source, "Check that all the parcels are on one grid."))
    return None


def _place(result: Result, leaf: Leaf, room: Box) -> tuple[list[View], list[Item]]:
    """Coordinates from the left; the other tables and then the insets from the right; the land between them."""
    views, items = list[View](), list[Item]()
    left, top, right, _ = room.bounds
    for column in leaf.left:
        items += column.draw(complex(left, top))
        left += column.width + GUTTER
    for column in reversed(leaf.right):
        items += column.draw(complex(right - column.width, top))
        right -= column.width + GUTTER
    down = top
    for caption, figure, window in leaf.insets:
        corner = complex(right - window.size.real, down + CAPTION)
        views.append(View(figure, window, corner - window.low))
        items.append(Text(KEY, f"{caption}, {scale_words(figure.scale)}", corner - 2j, HEADING))
        down += window.size.imag + CAPTION + GUTTER
    right -= max((window.size.real + 2 * GUTTER for _, _, window in leaf.insets), default=0)
    if leaf.main:
        figure, window = leaf.main
        centre = complex((left + GUTTER + right) / 2, top + window.size.imag / 2)
        views.insert(0, View(figure, window, centre - window.centre))
    return views, items + [item for view in views for item in furniture.border(view, result.job.coordinate_unit)]


def _add_control(drawn: Drawn, content: Content, windows: list[Box]) -> None:
    """Control is plotted where it falls on a sheet. It is never a reason for a smaller scale."""
    marks = [own for own in content.beacons if not own.on_boundary]
    at = drawn.figure.projection(np.array([own.place for own in marks], complex))
    shown = np.any([window.grown(-_EDGE).holds(at) for window in windows], axis=0)
    drawn.figure.add(drawn.draughtsman.add_marks([marks[n] for n in np.flatnonzero(shown)]))


def _omissions(drawn: Drawn) -> list[Finding]:
    omitted, remedy = (
        drawn.draughtsman.omitted,
        "State a larger scale under [survey_plan], or add it in survey-plan.dxf.",
    )
    names = f"the {'name' if len(omitted.names) == 1 else 'names'} of {listing(own.name for own in omitted.names)}"
    abuttals = f"{counted(len(omitted.neighbours), 'abuttal')}: {listing(own.text for own in omitted.neighbours)}"
    return [
        warning("plan-crowded", f"The survey plan has no room for {words}.", "", remedy)
        for words, lacking in ((names, omitted.names), (abuttals, omitted.neighbours))
        if lacking
    ]
