"""results.json as flat tables, with its keys and units. A key that it gains appears here by itself."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import orjson
from numpy.typing import NDArray

from pima.model.observations import AXES
from pima.model.results import Result
from pima.output.json_file import _point_columns, summary
from pima.output.records import Columns, line_columns, observation_columns
from pima.resources import resource

Record = dict[str, Any]

_ELLIPSE = ("major", "minor", "bearing")
_BLANKS = {"number": math.nan, "integer": 0, "boolean": False}


def result_tables(result: Result) -> dict[str, Columns]:
    """A table with no rows still has its columns, which come from a specimen of the file made from its schema."""
    schema = orjson.loads(resource("schemas/results.schema.json").read_bytes())
    specimens = _split(_specimen(schema, schema["$defs"]))
    rows = _split(orjson.loads(orjson.dumps(summary(result), option=orjson.OPT_SERIALIZE_NUMPY)))
    short = {name: _columns(own, specimens.get(name, [{}])[0]) for name, own in rows.items()}
    long = {
        "points": _long(_point_columns(result)),
        "observations": _long(observation_columns(result)),
        "lines": _long(line_columns(result)),
    }
    return {"summary": short.pop("summary"), **long, **short}


def _split(head: Record) -> dict[str, list[Record]]:
    """Each list is a table, and so is each list within its records."""
    statistics = [{"key": key, **own} for key in ("statistics", "height_statistics") if (own := head.pop(key))]
    lists = {key: head.pop(key) for key in list(head) if isinstance(head[key], list)}
    traverses = [{"traverse": number, **own} for number, own in enumerate(lists["traverses"], 1)]
    tables = {"summary": [head], **lists, "traverses": traverses, "statistics": statistics}
    tables |= {
        "undetermined": [{"name": name} for name in lists["undetermined"]],
        "variance_components": [
            {"key": own["key"], **part} for own in statistics for part in own.pop("variance_components")
        ],
        "traverse_legs": [
            {"traverse": own["traverse"], **dict(zip(("from", "to", "bearing", "length"), leg, strict=True))}
            for own in traverses
            for leg in zip(own["route"], own["route"][1:], own.pop("bearings"), own.pop("lengths"), strict=False)
        ],
        "traverse_points": [
            {"traverse": own["traverse"], "method": method, **point}
            for own in traverses
            for method, places in own.pop("methods").items()
            for point in _places(places)
        ],
        "parcel_sides": [{"parcel": own["name"], **side} for own in lists["parcels"] for side in own.pop("sides")],
        "transformation_residuals": [
            {"sheet": own["sheet"], **point}
            for own in lists["transformations"]
            for point in _places(own.pop("residuals"))
        ],
        "points_without_suspects": [
            {"title": own["title"], **point}
            for own in lists["without_suspects"]
            for point in _places(own.pop("points"))
        ],
    }
    return {name: [_flat(row) for row in rows] for name, rows in tables.items()}


def _places(places: dict[str, list[float]]) -> Iterator[Record]:
    for name, place in places.items():
        yield {"name": name, **dict(zip(AXES, np.array(place, float).tolist(), strict=False))}


def _flat(record: Any) -> Record:
    """An inner key is joined to the outer one, as in ellipse_major. A pair of numbers is north and east."""
    flat: Record = {}
    for key, value in record.items() if isinstance(record, dict) else [("value", record)]:
        is_place = isinstance(value, list) and len(value) == 2 and all(isinstance(own, float | None) for own in value)
        if is_place or isinstance(value, dict):
            inner = _flat(dict(zip(AXES, value, strict=False)) if is_place else value)
            flat |= {f"{key}_{name}": own for name, own in inner.items() if name}
        else:
            flat[key] = value
    return flat


def _specimen(schema: Record, definitions: Record) -> Any:
    if "$ref" in schema:
        return _specimen(definitions[schema["$ref"].rpartition("/")[2]], definitions)
    if "anyOf" in schema:
        return _specimen(schema["anyOf"][0], definitions)
    if "items" in schema:
        return [_specimen(schema["items"], definitions) for _ in range(2)]
    if parts := schema.get("properties"):
        return {key: _specimen(part, definitions) for key, part in parts.items()}
    if isinstance(part := schema.get("additionalProperties"), dict):
        return {"": _specimen(part, definitions)}
    kind = schema.get("type", "string")
    return _BLANKS.get(kind if isinstance(kind, str) else kind[0], "")


def _columns(rows: list[Record], specimen: Record) -> Columns:
    keys = dict.fromkeys(key for row in (*rows, specimen) for key in row)
    return {key: _column([row.get(key) for row in rows], specimen.get(key)) for key in keys}


def _column(values: list[Any], specimen: Any) -> NDArray[Any]:
    kinds = set(map(type, [*values, specimen] if specimen is not None else values))
    if kinds in ({int}, {bool}):
        return np.array(values, kinds.pop())
    if kinds & {int, float} and kinds <= {int, float, type(None)}:
        return np.array(values, float)
    return np.fromiter(values, object, len(values))


def _long(columns: Columns) -> Columns:
    """The lists that results.json streams. What it writes as null is NaN here."""
    return {
        f"ellipse_{key}" if key in _ELLIPSE else key: (
            np.where(np.isfinite(values), values, np.nan) if values.dtype.kind == "f" else values
        )
        for key, values in columns.items()
    }
