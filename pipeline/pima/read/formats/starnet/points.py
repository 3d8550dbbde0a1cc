"""C and E lines: coordinates that are fixed, weighted or only a start."""

import math

from pima.model.field import FREE, Origin
from pima.model.findings import counted
from pima.model.observations import AXES
from pima.read.formats.starnet.options import Options
from pima.read.formats.starnet.records import SYMBOLS, Record
from pima.read.formats.starnet.units import standard_error
from pima.read.toolkit.reading import Reading
from pima.read.toolkit.values import BadValue, number

POINT_CODES = ("C", "CH", "E", "EH")


def read_point(reading: Reading, options: Options, record: Record) -> None:
    name, values = options.name(record.names), record.values
    axes = ["height"] if record.code[0] == "E" else _axes(options, values)
    if record.heights or len(values) not in (len(axes), 2 * len(axes)):
        raise BadValue(
            f"Here {record.code} needs {', '.join(axes)}, then a standard error or symbol for each or for none; "
            f"it has {counted(len(values), 'value')}."
        )
    metres = options.units.metres(coordinate=True)
    columns = {f"{axis}_sd": FREE for axis in AXES}
    for axis, text, error in zip(axes, values, values[len(axes) :] or "*" * len(axes), strict=False):
        value, sd = number(text) * metres, standard_error(error, metres)
        if axis == "height" and record.code[1:] == "H":
            message = "Ellipsoidal heights (CH and EH lines) are not used."
            reading.warn("ellipsoidal-height", message, "Give heights above sea level, on C or E lines.")
        else:
            columns |= {axis: value, f"{axis}_sd": FREE if math.isnan(sd) else sd}
    is_control = any(columns[f"{axis}_sd"] != FREE for axis in AXES)
    if not columns.keys().isdisjoint(AXES):
        reading.point(name, Origin.KEYED if is_control else Origin.COMPUTED, description=record.description, **columns)


def drop_superseded_starts(reading: Reading) -> None:
    """A C line may hold the plan and an E line the height; the free part of one must not displace the other."""
    for axis in AXES:
        held = {point["name"] for point in reading.points if point[f"{axis}_sd"] != FREE}
        for point in reading.points:
            if point["name"] in held and point["origin"] is Origin.KEYED and point[f"{axis}_sd"] == FREE:
                point.pop(axis, None)


def _axes(options: Options, values: list[str]) -> list[str]:
    """A line laid out for the other number of dimensions is taken where it can be read in only one way."""
    plan = ["north", "east"] if options.north_first else ["east", "north"]
    if len(values) == 2 or (len(values) > 2 and values[2] in SYMBOLS):
        return plan
    return [*plan, "height"] if len(values) in (3, 6) or options.spatial else plan
