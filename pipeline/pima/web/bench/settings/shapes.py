"""The settings model as fields to show. It is worked out from the model's schema, so that none can be missed."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cache
from typing import Any

from pima.model.settings import Settings
from pima.web.bench.settings import words

Path = Sequence[str | int]
Schema = dict[str, Any]

GRID_KEYS = ("crs", "utm")
_LONG_TEXTS = ("report", "certificate")
_EARLY = ("towards", "direction_sd_arcsec", "distance_sd_mm", "distance_sd_ppm")
# Where the model's order would part a field that starts with "Or" from its alternative.
_EARLY_IN = {
    "cut_off": ("parent", "area_ha", "area_acres", "bearing", "parallel_to", "square_to", "through"),
    "equal_plots": ("count", "width"),
}
_LATE = ("placed", "reason", "was")


class Kind(StrEnum):
    TEXT = "text"
    PROSE = "prose"
    NUMBER = "number"
    CHOICE = "choice"  # with `fields`, or a grid, the user may also give their own
    NAMES = "names"  # a list that fits in one field
    GROUP = "group"
    LIST = "list"
    TABLE = "table"  # entries by name


@dataclass(frozen=True)
class Shape:
    key: str
    kind: Kind
    label: str
    unit: str = ""  # of a list or table: what one entry is called
    help: str = ""
    required: bool = False
    default: Any = None
    choices: tuple[tuple[Any, str], ...] = ()
    is_grid: bool = False
    points: str = ""  # whether it takes one point's name, or many
    fields: "tuple[Shape, ...]" = field(default=(), repr=False)
    item: "Shape | None" = field(default=None, repr=False)
    name_label: str = ""  # of a table's names
    topic: str = ""  # of a section: the heading that it is listed under

    def part(self, key: str | int) -> "Shape | None":
        if self.item:
            return self.item if isinstance(key, int) == (self.kind is Kind.LIST) else None
        return next((own for own in self.fields if own.key == key), None)


@cache
def settings_shape() -> Shape:
    schema = Settings.model_json_schema()
    sections = (replace(own, topic=words.topic_of(own.key)) for own in _fields(schema, (), schema["$defs"]))
    return Shape("", Kind.GROUP, "Settings", fields=tuple(sections))


def shape_at(path: Path) -> Shape | None:
    shape: Shape | None = settings_shape()
    for key in path:
        shape = shape and shape.part(key)
    return shape


def label_of(path: Path) -> str:
    """With its section's, as in "Units: Unit of distances". Empty for no such setting."""
    shapes = [shape_at(path[:1]), shape_at(path)]
    return ": ".join(dict.fromkeys(own.label for own in shapes if own)) if all(shapes) else ""


def _fields(schema: Schema, keys: tuple[str, ...], models: Schema) -> tuple[Shape, ...]:
    shapes = [
        replace(_shape(own, (*keys, key), models), required=key in schema.get("required", ()))
        for key, own in schema["properties"].items()
    ]
    return tuple(sorted(shapes, key=lambda own: _rank(own, _EARLY_IN.get(".".join(keys), _EARLY))))


def _rank(shape: Shape, early: tuple[str, ...]) -> tuple[int, int]:
    """What must be given comes first, then what usually is, and the reason last."""
    if shape.key in _LATE:
        return 3, _LATE.index(shape.key)
    return (0, 0) if shape.required else (1, early.index(shape.key)) if shape.key in early else (2, 0)


def _ways(schema: Schema, models: Schema) -> list[Schema]:
    """Each form that a value may take, but for none at all."""
    if "$ref" in schema:
        return _ways(models[schema["$ref"].rpartition("/")[2]], models)
    if options := schema.get("anyOf") or schema.get("oneOf"):
        return [way for own in options for way in _ways(own, models)]
    return [] if schema.get("type") == "null" else [schema]


def _shape(schema: Schema, keys: tuple[str, ...], models: Schema) -> Shape:
    ways, key = _ways(schema, models), keys[-1]
    types = {way.get("type"): way for way in ways}
    shape = Shape(key, Kind.TEXT, *words.named(keys), default=schema.get("default"), points=words.points_taken(keys))
    model = next((way for way in ways if "properties" in way), None)
    fields = _fields(model, keys, models) if model else ()
    if listed := words.known_list(keys):
        return replace(shape, kind=Kind.CHOICE, choices=tuple(listed.items()), fields=fields, is_grid=key in GRID_KEYS)
    if model:
        return replace(shape, kind=Kind.GROUP, fields=fields, default=None)
    if "object" in types:
        name_label, label = words.table_words(key)
        item = replace(_entry(types["object"]["additionalProperties"], keys, models), label=label)
        return replace(shape, kind=Kind.TABLE, item=item, name_label=name_label, unit=shape.unit or "entry")
    if "array" in types:
        item = _entry(types["array"].get("items", {}), keys, models)
        if item.kind in (Kind.GROUP, Kind.NAMES):
            item = replace(item, label="Points, in order" if item.points else shape.label)
            return replace(shape, kind=Kind.LIST, item=item, unit=shape.unit or "entry", default=None)
        return replace(shape, kind=Kind.NAMES)
    if values := [value for way in ways for value in way.get("enum", [way["const"]] if "const" in way else [])]:
        return replace(shape, kind=Kind.CHOICE, choices=tuple((own, words.choice_words(key, own)) for own in values))
    if types.keys() == {"boolean"}:
        return replace(shape, kind=Kind.CHOICE, choices=((True, "Yes"), (False, "No")))
    if types.keys() <= {"number", "integer"}:
        return replace(shape, kind=Kind.NUMBER)
    return replace(shape, kind=Kind.PROSE) if set(keys) & set(_LONG_TEXTS) else shape


def _entry(schema: Schema, keys: tuple[str, ...], models: Schema) -> Shape:
    return replace(_shape(schema, keys, models), key="", unit="", help="", required=True)
