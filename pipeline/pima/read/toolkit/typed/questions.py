"""Words on the page that plainly contradict how its columns would be read. Each gives the remedy to ask with."""

import re

from pima.model.units import METRE
from pima.read.toolkit.typed.headings import Heading
from pima.read.toolkit.typed.table import TypedTable
from pima.read.toolkit.typed.vocabulary import COORDINATES, length_unit_named
from pima.read.toolkit.typed.wording import ANGLE_UNIT_WORDS, UNITS, Wording

_SPANS = ("distance", "slope_distance", "delta_north", "delta_east")
_ANGLES = ("direction", "angle", "bearing", "zenith")
_ANGLE_UNITS = frozenset(UNITS[word] for word in ANGLE_UNIT_WORDS)
_LARGE = re.compile(r"\d[ ,]?\d{3}\b")
_CONSTANT = re.compile(r"const|add|subtract|deduct|less")
_NEGATIVE = frozenset({"negative", "minus", "ve", "south", "west"})
_TURNS = re.compile("deflection|anti|counter|ccw|interior|exterior|internal|external")


def length_columns(table: TypedTable, said: Wording) -> list[Heading]:
    """Those that the words are about; failing that, the ones that place the points."""
    about = {
        "height": ("height", "height_difference", "staff_back"),
        "rod": ("instrument_height", "target_height"),
    }
    named = [quantity for subject in said.subjects for quantity in about.get(subject, ())]
    if not said.subjects or said.subjects - about.keys():
        named += [*_SPANS, *sorted(COORDINATES)]
    found = [table.columns[quantity] for quantity in named if quantity in table]
    if found or said.subjects - {"any"}:
        return found
    return [table.columns[quantity] for quantity in about["height"] if quantity in table]


def other_units(table: TypedTable, said: Wording) -> set[str]:
    """The units named that the columns are not read in."""
    job = table.reading.job
    used = {_unit_of(table, heading) for heading in length_columns(table, said)}
    turned = {table.columns[q].angle_unit or job.angle_unit for q in _ANGLES if q in table}
    lengths = set(said.units - _ANGLE_UNITS - used) if used and "" not in used else set()
    return lengths | (set(said.units & _ANGLE_UNITS) - {str(unit) for unit in turned} if any(turned) else set())


def _unit_of(table: TypedTable, heading: Heading) -> str:
    """Empty where the cells state their own, or where the reader asks for it."""
    if heading.quantity.startswith("cassini") or all(not cell[-1].isdigit() for cell in table.filled(heading)[:50]):
        return ""
    job = table.reading.job
    stated = (length_unit_named(own.unit) for own in (heading, *table.find(*_SPANS, "north", "east")) if own.unit)
    unit = next(stated, None) or (job.coordinate_unit if "name" in table else job.distance_unit) or METRE
    unit_column = "unit" in table and any(table.cells("unit"))
    words = re.findall("[a-z]+", unit.name)
    return "" if unit_column else next((UNITS[word] for word in words if word in UNITS), unit.name)


def unsigned_axes(table: TypedTable, said: Wording) -> list[Heading]:
    """The coordinates that the words call negative, and that have no minus sign."""
    if said.qualifiers.isdisjoint(_NEGATIVE):
        return []
    words = set(re.findall("[a-z]+", said.text))
    letters = {"north": {"n", "south"}, "east": {"e", "west"}}
    named = [axis for axis, own in letters.items() if axis in said.subjects or own & words]
    axes = [h for q, h in table.columns.items() if q in COORDINATES and (not named or q.endswith(tuple(named)))]
    bare = [h for h in axes if not h.negated and not re.search("[-−–SW]", "".join(table.cells_at(h.column)))]
    return bare if named or len(bare) == len(axes) else []


def is_about_signs(said: Wording) -> bool:
    return bool(said.qualifiers) and said.qualifiers <= _NEGATIVE


def remedy_needed(table: TypedTable, said: Wording, qualifiers: set[str], is_title: bool) -> str:
    """How to say it so that Pima reads it; empty where no coordinate plainly hangs on it."""
    words, job = " ".join(qualifiers), table.reading.job
    if table.columns.keys() & COORDINATES:
        if _CONSTANT.search(words) and _LARGE.search(said.text):
            return 'Type the constant on a row named "Constant", under the headings of its coordinates'
        if "height" not in said.subjects and unsigned_axes(table, said):
            return 'Put the sign in the heading, as in "Northing (-)"'
    if len(said.units) == 1 and other_units(table, said) - _ANGLE_UNITS:
        settled = job.coordinate_unit if "name" in table else job.distance_unit
        settled_here = settled or any(heading.unit for heading in length_columns(table, said))
        if (said.is_bare or said.subjects) and not (is_title and (settled_here or "foot" in said.units)):
            return (
                'Give the unit in the heading, as in "Distance (ft)", or in each cell; convert chains, links and yards'
            )
    if re.search("slop|slant|inclined", words) and "length" in said.subjects and "distance" in table:
        reduced = re.search("reduc|correct|horizontal", f"{said.text} {table.columns['distance'].text.lower()}")
        return "" if reduced else 'Head the column "slope distance" or "horizontal distance"'
    if "bearing" in table and "bearing" in said.subjects and qualifiers & {"south", "back", "reverse", "reversed"}:
        return 'Head the column "back bearing" if each is 180° from the bearing of its line' if said.is_bare else ""
    if "angle" in table and _TURNS.search(words) and table.columns["angle"].word in ("angle", "angles", "ang"):
        sighted = "backsight" in table and table.columns["backsight"].column >= 0
        if not (sighted and re.search("terior|ternal", words)):
            return 'Head the column "deflection", "interior angle", "exterior angle", "angle left" or "angle right"'
    if "rod" in said.subjects and said.has_measurement and "zenith" in table and not said.is_strong:
        return "Type the height in an HI or HT column, on the first row that it holds for"
    return ""
