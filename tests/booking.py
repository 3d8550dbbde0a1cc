"""One constructed survey, booked in every layout with a seeded choice of headings, signs, units, titles and formats."""

import cmath
import csv
import io
import math
import random
import re
from dataclasses import dataclass
from itertools import pairwise

import openpyxl
from openpyxl.styles import Font

import pima
from support import compute_texts

FOOT = 0.3048


@dataclass(frozen=True)
class Angle:
    degrees: float
    after: str = ""
    signed: bool = False


@dataclass(frozen=True)
class Length:
    metres: float


@dataclass(frozen=True)
class Shown:
    """A number that a workbook shows through a format, and a CSV file as text."""

    number: float
    code: str
    text: str


class Struck(list):
    """A cancelled row."""


class Survey:
    """A loop from and to its first station, or a link between two pairs of known points, and a side shot."""

    def __init__(self, draw, loop):
        self.draw, self.loop, self.clockwise = draw, loop, draw.random() < 0.5
        count = draw.randint(5, 7)
        naming = draw.choice(["ABCDEFG".__getitem__, "K{}".format, "TP-{}".format, lambda k: str(101 + k)])
        self.names = [naming(k) for k in range(count)]
        centre = draw.choice([5000 + 3000j, -142_500 - 18_300j, 9_857_400 + 254_300j, -42_500 + 18_300j])
        step, start = math.tau / (count if loop else 2 * count) * (1 if self.clockwise else -1), draw.uniform(0, 6)
        spokes = (
            cmath.rect(draw.uniform(140, 200), start + step * (k + draw.uniform(-0.15, 0.15))) for k in range(count)
        )
        rounded = (complex(round(spoke.real, 3), round(spoke.imag, 3)) + centre for spoke in spokes)
        self.places = dict(zip(self.names, rounded, strict=True))
        self.known = self.names[:2] if loop else self.names[:2] + self.names[-2:]
        route = self.names[-1:] + self.names + self.names[:1] if loop else self.names
        self.corners = list(zip(route, route[1:], route[2:], strict=False))
        self.legs = list(pairwise(route[1:] if loop else route[1:-1]))

    def bearing(self, start, end):
        return math.degrees(cmath.phase(self.places[end] - self.places[start])) % 360

    def length(self, start, end):
        return Length(abs(self.places[end] - self.places[start])) if (start, end) in self.legs else ""

    def angle(self, back, at, ahead):
        return (self.bearing(at, ahead) - self.bearing(at, back)) % 360

    def rays(self, spread=180):
        """Each setup's back and fore rays, on a circle with a zero of its own."""
        for back, at, ahead in self.corners:
            zero = self.draw.uniform(-spread, spread)
            yield at, [(to, self.bearing(at, to) + zero, self.length(at, to)) for to in (back, ahead)]


def plain(survey, pick):
    rows = [[at, to, Angle(reading), length] for at, rays in survey.rays() for to, reading, length in rays]
    wrong = Struck([*rows[2][:2], Angle(rows[2][2].degrees + 7), Length(33)])
    return [pick("Station|At"), pick("Target|To"), pick("Direction|Hz"), "Distance"], [*rows[:2], wrong, *rows[2:]]


def _faces(pick):
    return pick("FL,FR|Face Left,Face Right|CL,CR|Face I,Face II|Hz FL,Hz FR|HCR (F.L.),HCR (F.R.)").split(",")


def faces(survey, pick):
    turn, rows = pick("180|180|0"), []
    for at, rays in survey.rays():
        for k, (to, reading, length) in enumerate(rays):
            left, right = Angle(reading + 0.001), Angle(reading + int(turn) - 0.001)
            rows.append([at * (k == 0), to, left, right, Angle(reading), length])
    return ["Inst. Stn", "Stn Sighted", *_faces(pick), pick("Mean|Mean direction"), "Horiz. Dist"], rows


def station_headings(survey, pick):
    label, rows = pick("@ {}|At {}|AT {}|Station: {}|Inst. at {}|@{}|{}|At {}, HI = 1.5"), []
    for at, rays in survey.rays():
        rows += [[label.format(at)], *([to, Angle(own), Angle(own + 180), length] for to, own, length in rays), []]
    return [pick("Station|Target|Point"), *_faces(pick), "Dist"], rows


def sight_columns(survey, pick):
    rows = []
    for at, ((back, first, _), (ahead, second, length)) in survey.rays():
        rows += [[at, back, Angle(first), "", "", ""], ["", ahead, "", "", Angle(second), length]]
    return [
        "Station",
        "Target",
        *pick("BS,IS,FS|B.S.,I.S.,F.S.|Backsight,Intermediate,Foresight").split(","),
        "HD",
    ], rows


def both_sights_on_a_row(survey, pick):
    rows = [[at, back[0], Angle(back[1]), fore[0], Angle(fore[1]), fore[2]] for at, (back, fore) in survey.rays()]
    return ["Station", "BS", pick("BS reading|BS Hz"), "FS", pick("FS reading|FS Hz"), "Distance"], rows


def _turned(survey, pick, kind):
    """A heading, and the cell for each corner."""
    if kind == "deflection":
        signed = pick("yes|no") == "yes"
        turns = [survey.angle(*corner) - 180 for corner in survey.corners]
        cells = [Angle(turn, signed=True) if signed else Angle(abs(turn), " L" if turn < 0 else " R") for turn in turns]
        return pick("Deflection|Deflection angle"), cells
    mirrored = {"interior": survey.clockwise, "exterior": not survey.clockwise, "anticlockwise": True}.get(kind)
    angles = [survey.angle(*corner) for corner in survey.corners]
    return f"{kind.title()} angle", [Angle(360 - angle if mirrored else angle) for angle in angles]


def station_rows(survey, pick, kind="included"):
    heading, cells = _turned(survey, pick, kind)
    where, rows = pick("between|leaving|reaching"), [] if survey.loop else [[survey.names[0]]]
    for (back, at, ahead), cell in zip(survey.corners, cells, strict=True):
        beside = {"leaving": survey.length(at, ahead), "reaching": survey.length(back, at)}.get(where, "")
        rows += [[at, cell, beside], *[["", "", survey.length(at, ahead)]] * (where == "between")]
    if not survey.loop:
        rows.append([survey.names[-1]])
    elif where == "reaching":
        rows.append([rows[0][0], "", rows[0].pop()])
    elif pick("yes|no") == "yes":
        rows.append(rows[0][:1])
    total = sum(survey.length(*leg).metres for leg in survey.legs)
    return ["Station", heading, pick("Distance|Length")], [*rows, [pick("Total|Sum|Σ"), "", Length(total)]]


def named_angles(survey, pick, kind):
    heading, cells = _turned(survey, pick, kind)
    rows = [[*corner, cell, survey.length(*corner[1:])] for corner, cell in zip(survey.corners, cells, strict=True)]
    return ["BS", "Station", "FS", heading, "Distance"], rows


def line_column(survey, pick):
    joint = pick("-|–| - | to |→" + "|" * survey.names[0].isalpha())
    rows = [[joint.join(leg), Angle(survey.bearing(*leg)), survey.length(*leg)] for leg in survey.legs]
    return [pick("Line|Leg|Side|Course"), pick("W.C.B.|Bearing|Azimuth"), "Length"], rows


def fore_and_back(survey, pick):
    attracted, rows = {survey.legs[-1][0]: float(pick("0|0|2.5")) * survey.loop}, []
    for leg in survey.legs:
        bearings = [Angle(survey.bearing(at, to) + attracted.get(at, 0)) for at, to in (leg, leg[::-1])]
        rows.append([" to ".join(leg), *bearings, survey.length(*leg)])
    headings = pick("Fore bearing,Back bearing|FB,BB|F.B.,B.B.|Forward azimuth,Back azimuth").split(",")
    return ["Line", *headings, "Distance"], rows


def bearing_sheet(survey, pick):
    rows = []
    for at, rays in survey.rays(spread=0.02):
        rows += [[f"At {at}"], *([to, Angle(reading), length] for to, reading, length in rays)]
    return ["Station", pick("Observed bearing|Bearing"), "Distance"], rows


def other_language(survey, pick):
    return list(FOREIGN)[:4], plain(survey, pick)[1]


FOREIGN = {"Standpunkt": "station", "Zielpunkt": "target", "Richtung": "direction", "Strecke": "distance"}
LAYOUTS = {
    **{own.__name__: own for own in (plain, faces, station_headings, sight_columns, both_sights_on_a_row)},
    **{own.__name__: own for own in (station_rows, line_column, fore_and_back, bearing_sheet, other_language)},
    **{
        f"{own.__name__}_{kind}": lambda survey, pick, own=own, kind=kind: own(survey, pick, kind)
        for own in (station_rows, named_angles)
        for kind in ("interior", "exterior", "deflection", "anticlockwise")
    },
}


def _parts(angle):
    """Sign, degrees, minutes and seconds."""
    degrees = angle.degrees if angle.signed else angle.degrees % 360
    whole, tenths = divmod(round(abs(degrees) * 36_000), 600)
    return "-" if degrees < 0 else "+" * angle.signed, whole // 60, whole % 60, tenths / 10


def _angle_cells(angle, form):
    sign, degrees, minutes, seconds = _parts(angle)
    written = f"{sign}{degrees}°{minutes:02}'{seconds:04.1f}\"{angle.after}"
    if form == "columns":
        return [f"{sign}{degrees}" if sign else degrees, minutes, seconds] + [angle.after.strip()] * bool(angle.after)
    if form == "format" and not angle.after and not angle.signed:
        return [Shown(degrees * 10_000 + minutes * 100 + seconds, '0"°"00"\'"00.0\\"', written)]
    if form == "packed":
        return [f"{sign}{degrees}.{minutes:02}{round(seconds * 10):03}{angle.after}"]
    return [
        written
        if form in ("marks", "format")
        else f"{sign}{degrees}{form}{minutes:02}{form}{seconds:04.1f}{angle.after}"
    ]


def _length_cell(metres, form):
    value = round(metres / (FOOT if form.startswith("ft") else 1), 4)
    unit, _, where = form.partition(" ")
    return Shown(value, f'0.00" {unit}"', f"{value} {unit}") if where == "shown" else value


def book_page(survey, layout, pick):
    headings, rows = LAYOUTS[layout](survey, pick)
    angles, lengths = pick(" |-|marks|columns|format|packed"), pick("m|m heading|m shown|ft heading|ft shown|ft row")
    angles = "marks" if angles == "columns" and layout == "other_language" else angles
    lengths = "m" if lengths == "ft row" and layout == "other_language" else lengths
    typed = [[] for _ in rows]
    top, below = [], []
    for column, heading in enumerate(headings):
        cells = [row[column] if column < len(row) else "" for row in rows]
        drawn = [
            _angle_cells(cell, angles) if isinstance(cell, Angle)
            else [_length_cell(cell.metres, lengths) if isinstance(cell, Length) else cell]
            for cell in cells
        ]  # fmt: skip
        width, is_length = max(map(len, drawn)), any(isinstance(cell, Length) for cell in cells)
        top += [heading + f" ({lengths.split()[0]})" * (is_length and "heading" in lengths)] + [""] * (width - 1)
        below += ["°", "'", '"', ""][:width] if width > 1 else ["(ft)" * (is_length and lengths == "ft row")]
        for row, own in zip(typed, drawn, strict=True):
            row += own + [""] * (width - len(own))
    body = [type(row)(own) for row, own in zip(rows, typed, strict=True)]
    titles = [["TRAVERSE FIELD BOOK"], ["Observer: J. Mwangi", "", "Date: 12/03/2024"], []][: int(pick("0|1|3"))]
    return [*titles, top, *[below] * any(below), *body]


def control_page(survey, pick):
    places = {name: survey.places[name] for name in survey.known}
    way, first = pick("plain|sign column|unit row|heading|constant|letters|format"), next(iter(places.values()))
    axes = [[round(own, 3) for own in (place.real, place.imag)] for place in places.values()]
    signs = ["-" if own < 0 else "+" for own in (first.real, first.imag)]
    rows, top = [], [["Station", "Northing", "Easting"]]
    if way == "constant":
        constants = [math.trunc(own / 1000) * 1000 - math.copysign(1000, own) for own in (first.real, first.imag)]
        if all(abs(own) > 3000 for own in constants):
            top.append(["Constant", *constants])
            axes = [[round(own - less, 3) for own, less in zip(pair, constants, strict=True)] for pair in axes]
    top = {
        "sign column": [["Station", pick("+/-|±|Sign|"), "Northing", pick("+/-|±|"), "Easting"]],
        "unit row": [*top, ["", *(pick("{}|({})|({} m)").format(sign) for sign in signs)]],
        "heading": [["Station", f"Northing ({signs[0]})", f"Easting {signs[1]}"]],
    }.get(way, top)
    for name, pair in zip(places, axes, strict=True):
        cells = []
        for value, sign, letters in zip(pair, signs, ("NS", "EW"), strict=True):
            cells += {
                "sign column": [sign, abs(value)],
                "unit row": [abs(value)],
                "heading": [abs(value)],
                "letters": [f"{abs(value)}m{letters[value < 0]}"],
                "format": [Shown(abs(value), f'"{sign}"0.00', f"{sign}{abs(value)}")],
            }.get(way, [value])
        rows.append([name, *cells])
    return top + rows


def as_csv(page, delimiter=","):
    text, width = io.StringIO(), max(map(len, page))
    remarked = any(isinstance(row, Struck) for row in page)
    for row in page:
        cells = [cell.text if isinstance(cell, Shown) else cell for cell in row] + [""] * (width - len(row))
        csv.writer(text, delimiter=delimiter).writerow(cells + ["cancelled" * isinstance(row, Struck)] * remarked)
    return text.getvalue()


def as_workbook(**pages):
    workbook, saved = openpyxl.Workbook(), io.BytesIO()
    workbook.remove(workbook.active)
    for name, page in pages.items():
        sheet = workbook.create_sheet(name)
        for line, row in enumerate(page, 1):
            for column, value in enumerate(row, 1):
                cell = sheet.cell(line, column, None if value == "" else getattr(value, "number", value))
                if isinstance(value, Shown):
                    cell.number_format = value.code
                if isinstance(row, Struck):
                    cell.font = Font(strike=True)
    workbook.save(saved)
    return saved.getvalue()


def booked(layout, seed):
    """The survey, and its two pages."""
    draw = random.Random(f"{layout} {seed}")
    survey = Survey(draw, loop="terior" in layout or draw.random() < 0.5)

    def pick(choices):
        return draw.choice(choices.split("|"))

    return survey, {"Book": book_page(survey, layout, pick), "Control": control_page(survey, pick)}


def computed_with_answers(survey, files):
    """Compute, and answer what is asked as the booker would, from the lines that Pima offers."""
    answers = {}
    for _ in range(4):
        try:
            return compute_texts(files | {"job.toml": "\n".join(answers.values())})
        except pima.Refusal as refused:
            asked = [own.job_lines for own in refused.findings if own.job_lines and own.job_lines not in answers]
            asked = [lines for lines in asked if re.search(r"angle =|loop =|Standpunkt", lines)]
            if not asked:
                raise
        for lines in asked:
            answer = lines if survey.clockwise else lines.replace('"clockwise"', '"anticlockwise"')
            answers[lines] = re.sub(
                r'"(\w+)(.*)" = ""', lambda key: f'{key[0][:-2]}"{FOREIGN.get(key[1], "ignore")}"', answer
            )
    raise AssertionError("The questions do not end.")
