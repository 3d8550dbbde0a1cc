"""How each field file is to be read."""

from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from pima.model.settings.corrections import DistanceCorrections
from pima.model.settings.values import LengthUnitName, Section, Text, Word, angle_unit_name
from pima.model.units import AngleUnit, LengthUnit, find_angle_unit, find_length_unit


class Units(Section):
    """Units of the files that do not state their own."""

    distance: LengthUnitName | None = None
    coordinates: LengthUnitName | None = None
    angle: Annotated[str, AfterValidator(angle_unit_name)] | None = None
    x_axis: Annotated[Literal["north", "east"] | None, Word] = None
    cassini: LengthUnitName | None = None
    coordinate_order: Annotated[Literal["north-east", "east-north"] | None, Word] = None
    vertical_angle: Annotated[Literal["zenith", "elevation"] | None, Word] = None

    @property
    def distance_unit(self) -> LengthUnit | None:
        return find_length_unit(self.distance or "")

    @property
    def coordinate_unit(self) -> LengthUnit | None:
        return find_length_unit(self.coordinates or "")

    @property
    def angle_unit(self) -> AngleUnit | None:
        return find_angle_unit(self.angle or "")


class FileSettings(DistanceCorrections, Units):
    """What holds for one file only."""

    ignore: bool = False
    instrument: Text | None = None
    crs: Text | None = None  # the grid of a receiver's northings and eastings
    # A plain table holds RTK positions; or an RW5 file's vectors are adjusted in place of its positions.
    gnss: Annotated[Literal["positions", "vectors"] | None, Word] = None
    # A typed table's headings, or "column 3", each with a heading that Pima knows.
    columns: dict[str, Text] = Field(default_factory=dict)
    # Which way a loop was run, for interior, exterior and unsigned deflection angles.
    loop: Annotated[Literal["clockwise", "anticlockwise"] | None, Word] = None


def names_file(key: str, name: str) -> bool:
    """Whether `key` in a job file means the file `name`; Windows users mind neither case nor slashes."""
    key, name = key.replace("\\", "/").casefold(), name.casefold()
    return key in (name, name.rpartition("/")[2], name.rpartition("[")[0])
