"""The scheme, the constructions and the placing data. Lengths are in the unit of the coordinates."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from pima.model.settings.values import NotNegative, Positive, Section, Text, Word

Name = Annotated[Text, Field(min_length=1)]
Names = tuple[Name, ...]
Two = Annotated[Names, Field(min_length=2, max_length=2)]
Hand = Annotated[Literal["left", "right"], Word]
_EastFirst = Literal["east-north", "west-south", "west-north", "east-south"]
Axes = Literal[_EastFirst, "north-east", "south-west", "north-west", "south-east"]
Column = Annotated[Literal["name", "north", "east", "height", "code"], Word]
MOST_EQUAL_PLOTS = 200


def _one_of(section: Section, *keys: str, or_none: bool = False) -> None:
    given = [key for key in keys if getattr(section, key) not in (None, ())]
    if len(given) > 1:
        raise ValueError(f"give {given[0]} or {given[1]}, and not both")
    if not given and not or_none:
        raise ValueError(f"give one of {', '.join(keys)}")


class Scheme(Section):
    """The plots as drawn."""

    file: Name | None = None
    layers: Names = ()
    road_layers: Names = ()
    unit: Annotated[Literal["metre", "centimetre", "millimetre", "foot", "inch"] | None, Word] = None
    # What the drawing's X and Y increase towards.
    axes: Annotated[Axes, Word] = "east-north"
    snap_m: Annotated[float, Field(ge=0.001, le=0.25)] = 0.02
    prefix: Text = "B"
    parent: Name | None = None


class Directed(Section):
    bearing: str | float | None = None
    parallel_to: Two | None = None
    square_to: Two | None = None  # a right angle clockwise from that line


_DIRECTIONS = ("bearing", "parallel_to", "square_to")


class Line(Directed):
    start: Name
    towards: Name | None = None
    left: Positive | None = None
    right: Positive | None = None

    @model_validator(mode="after")
    def _is_one_line(self) -> Self:
        _one_of(self, "towards", *_DIRECTIONS)
        _one_of(self, "left", "right", or_none=True)
        return self


def _as_line(value: Any) -> Any:
    if not isinstance(value, list | tuple):
        return value
    if len(value) != 2:
        raise ValueError('a line is two names, as ["A", "B"]')
    return {"start": value[0], "towards": value[1]}


class NewBeacon(Section):
    name: Name
    placed: bool = True  # false for a point that serves only to construct others


class OnLine(NewBeacon):
    start: Name
    towards: Name
    distance: Annotated[float, Field(ge=-1e6, le=1e6)]


class Polar(Directed, NewBeacon):
    start: Name
    distance: Positive

    @model_validator(mode="after")
    def _has_direction(self) -> Self:
        _one_of(self, *_DIRECTIONS)
        return self


class Intersection(NewBeacon):
    first: Annotated[Line, BeforeValidator(_as_line, json_schema_input_type=Line | Two)]
    second: Annotated[Line, BeforeValidator(_as_line, json_schema_input_type=Line | Two)]


class Offset(Section):
    """A line parallel to another, with its ends square off that one's."""

    names: Two
    line: Two
    left: Positive | None = None
    right: Positive | None = None
    placed: bool = True

    @model_validator(mode="after")
    def _has_side(self) -> Self:
        _one_of(self, "left", "right")
        return self


class RoadSecant(NewBeacon):
    bend: Annotated[Names, Field(min_length=3, max_length=3)]
    side: Hand
    width: Positive
    width_after: Positive | None = None


class Truncate(Section):
    corner: Name | None = None
    corners: Names = ()
    size: Positive
    parcel: Name | None = None
    between: Two | None = None
    names: Two | None = None

    @model_validator(mode="after")
    def _has_corner(self) -> Self:
        _one_of(self, "corner", "corners")
        for key in ("between", "names"):
            _one_of(self, "corners", key, or_none=True)
        _one_of(self, "parcel", "between", or_none=True)
        return self


class CutOff(Directed):
    name: Name
    keeps: Annotated[Names, Field(min_length=1)]
    beacons: Annotated[Names, Field(max_length=2)] = ()
    area_ha: Positive | None = None
    area_acres: Positive | None = None
    through: Name | None = None
    parent: Name | None = None
    remainder: Name | None = None
    sides: Annotated[tuple[str | float, ...], Field(min_length=2, max_length=2)] | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        _one_of(self, "area_ha", "area_acres")
        _one_of(self, *_DIRECTIONS, "through")
        _one_of(self, "parent", "sides")
        _one_of(self, "remainder", "sides", or_none=True)
        return self


class EqualPlots(Directed):
    parent: Name
    frontage: Two
    count: Annotated[int, Field(ge=2, le=MOST_EQUAL_PLOTS)] | None = None
    width: Positive | None = None  # along the frontage; the end plot takes the remainder
    equal: Annotated[Literal["area", "frontage"], Word] = "area"
    names: Names = ()
    prefix: Text | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        _one_of(self, "count", "width")
        _one_of(self, *_DIRECTIONS, or_none=True)
        return self


class PlacingSettings(Section):
    stations: Names = ()
    reach: NotNegative | None = None
    columns: tuple[Column, ...] = ("name", "north", "east", "height", "code")
    headings: bool = True

    @model_validator(mode="after")
    def _has_columns(self) -> Self:
        if len(set(self.columns)) < len(self.columns) or {"name", "north", "east", "code"} - set(self.columns):
            raise ValueError("columns must have name, north, east and code, each once")
        return self


Construction = OnLine | Polar | Intersection | Offset | RoadSecant | Truncate | CutOff | EqualPlots
CONSTRUCTIONS = ("on_line", "polar", "intersection", "offset", "road_secant", "cut_off", "equal_plots", "truncation")
