"""Datum joins (Survey Manual VI.7) and bearing sheets (VI.8)."""

from pima.model.angles import ARCSEC, dms_parts
from pima.model.findings import counted
from pima.model.results import Result
from pima.model.traverse import Join, Ray, StationBlock, TraverseVerdict
from pima.output.figures import SPACE, abbreviated, bearing, seconds
from pima.output.layout import Cell, Grid, Row, Sheet, field_note, lengths_of


def _anchor(a: int, b: int) -> str:
    return f"joins.{min(a, b)}-{max(a, b)}"


def all_joins(result: Result) -> dict[str, Join]:
    return {_anchor(join.start, join.end): join for verdict in result.traverses for join in verdict.traverse.joins}


def traverse_title(result: Result, number: int) -> str:
    traverse, names = result.traverses[number].traverse, result.survey.marks.names
    ends = f"{names[traverse.route[0]]} to {names[traverse.route[-1]]}"
    return f"Traverse {number + 1}: {ends} ({traverse.shape})"


def datum_joins(result: Result) -> Sheet | None:
    names, length, grid = result.survey.marks.names, lengths_of(result), result.job.grid
    rows = []
    for anchor, join in all_joins(result).items():
        mean_east = f"Em {length(join.mean_east, 0, sign=True)}" if grid else ""
        arc_to_chord = f"(t−T) {seconds(join.arc_to_chord)}" if grid else ""
        first = Cell(names[join.start], anchor=anchor)
        results: list[str | Cell] = [
            Cell(bearing(join.bearing, 1), "strong"),
            Cell(length(abs(join.line)), "strong"),
            arc_to_chord,
        ]
        rows += [
            Row([first, *length.pair(join.start_place), "", "", mean_east], "opens"),
            Row([names[join.end], *length.pair(join.end_place)], "within"),
            Row(["", *(Cell(text, "sum") for text in length.pair(join.line)), *results], "closes"),
        ]
    table = Grid(["<Station", "Northing", "Easting", "Bearing", "Length", ""], rows, style="blocks")
    return Sheet("joins", "Datum bearings", {"table": table}) if rows else None


def bearing_sheets(result: Result) -> Sheet | None:
    sheets = []
    for number, verdict in enumerate(result.traverses):
        sheet = verdict.traverse.sheet
        if any(ray.orientation is not None for block in sheet.blocks for ray in block.rays):
            sheets.append(
                {"title": traverse_title(result, number), "anchor": f"bearings.{number}"} | _sheet(result, verdict)
            )
    return Sheet("bearings", "Bearing sheet", {"sheets": sheets}) if sheets else None


def _sheet(result: Result, verdict: TraverseVerdict) -> dict[str, object]:
    sheet = verdict.traverse.sheet
    rows = [row for block in sheet.blocks for row in _block(result, block)]
    heads = ["<Station", "Observed", "t−T", "Plane", "Orient.", "Oriented", "Adj.", "Final", "<"]
    figures = []
    if sheet.angle_sum:
        observed, required = (_long_angle(total) for total in sheet.angle_sum)
        figures.append(("Sum of the angles", f"{observed}; the figure requires {required}"))
    if sheet.misclosure is not None:
        words = f"{seconds(sheet.misclosure)} (carried minus datum) in {counted(sheet.angles, 'angle')}"
        figures.append(("Misclosure", f"{words}; correction {seconds(-sheet.misclosure)}"))
        basis = "by the standard" if verdict.allowance_is_stated else "three standard deviations; no limit is stated"
        outcome = "within" if verdict.meets_angular else "EXCEEDED"
        figures.append(("Allowance", f"{seconds(verdict.allowance, sign=False)} ({basis}): {outcome}"))
    else:
        figures.append(("Misclosure", "none: the bearings close on no datum, so they are unchecked"))
    return {"table": Grid(heads, rows, style="blocks"), "figures": figures, "from_angles": sheet.from_angles}


def _long_angle(angle: float) -> str:
    """Beyond one turn."""
    turns, rest = divmod(round(angle / ARCSEC, 1), 1_296_000)
    degrees, minutes, second = dms_parts(rest * ARCSEC, 1)
    return f"{degrees + 360 * int(turns)}° {minutes:02d}′ {second:04.1f}″".replace(" ", SPACE)


def _block(result: Result, block: StationBlock) -> list[Row]:
    names, observations = result.survey.marks.names, result.survey.observations
    note = field_note(result, observations, block.row, observations.page[block.row])
    rows = [Row([Cell(f"At {names[block.station]}", "strong"), Cell(f"F.N. {note}", "aside", span=8)], "opens")]
    for ray in block.rays:
        anchor = _anchor(block.station, ray.target)
        cited = Cell(link=anchor) if ray.is_datum and anchor in all_joins(result) else ""
        final = Cell(bearing(ray.final, 1), "datum" if ray.is_datum else "strong")
        style = "closes" if ray is block.rays[-1] else "within"
        rows.append(Row([Cell(names[ray.target], "indent"), *_working(ray), final, cited], style))
    return rows


def _working(ray: Ray) -> list[str]:
    if ray.observed is None or ray.plane is None:
        return [""] * 6
    corrected = abs(ray.arc_to_chord) >= 0.05 * ARCSEC
    turn = ray.orientation
    return [
        bearing(ray.observed, 1),
        seconds(ray.arc_to_chord) if corrected else "",
        abbreviated(ray.plane, ray.observed, 1, minutes=False) if corrected else "",
        "" if turn is None else seconds(turn) if abs(turn) < 600 * ARCSEC else bearing(turn, 1),
        "" if ray.oriented is None else abbreviated(ray.oriented, ray.observed, 1, minutes=True),
        seconds(ray.adjustment),
    ]
