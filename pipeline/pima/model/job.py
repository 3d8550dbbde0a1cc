"""A job as read: its settings and the contents of all its files, in one set of tables."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from pima.model.corrections import Correction
from pima.model.field import Covariances, FieldFile, GridPairs, Outline, Points, Sightings
from pima.model.findings import Finding
from pima.model.gnss import Geoid
from pima.model.grid import Grid
from pima.model.observations import Family
from pima.model.scheme import Design, Theoretical
from pima.model.settings import Instrument, Settings
from pima.model.table import Ints
from pima.model.units import METRE, LengthUnit


@dataclass(frozen=True)
class StatedLine:
    """A line as the job file gives it."""

    station: str
    target: str
    bearing: float | None
    length: float = 0.0
    plan: str = ""


@dataclass(frozen=True, eq=False)
class Job:
    title: str
    settings: Settings
    sightings: Sightings
    points: Points
    instruments: tuple[tuple[str, Instrument], ...]  # by name, with the precisions in force
    instrument_of: Ints  # for each sighting
    covariances: Covariances = field(default_factory=Covariances.of)
    files: tuple[FieldFile, ...] = ()
    parcels: tuple[Outline, ...] = ()
    design: Design = field(default_factory=Design)
    theoreticals: tuple[Theoretical, ...] = ()  # listed, drawn and constructed, once the design is laid out
    pairs: GridPairs = field(default_factory=GridPairs.of)
    fixed_bearings: tuple[StatedLine, ...] = ()
    plan_joins: tuple[StatedLine, ...] = ()
    templates: Mapping[str, str] = field(default_factory=dict)  # a firm's own, by name
    letterhead: tuple[str, bytes] | None = None  # its picture's media type, and the picture
    borrowed: tuple[str, ...] = ()  # control taken from the office's list for no better reason than its name
    estimated: Mapping[Family, float] = field(default_factory=dict)  # what assumed variances are multiplied by
    grid: Grid | None = None
    geoid: Geoid | None = None
    coordinate_unit: LengthUnit = METRE
    corrections: tuple[Correction, ...] = ()
    booked: tuple[FieldFile, ...] = ()  # the files before any staff reading or level's name was corrected
    job_file: str = "job.toml"  # as messages cite it
    findings: tuple[Finding, ...] = ()

    @property
    def decimals(self) -> int:
        """Of the tabulated coordinates. Plans carry two, and their bearings, lengths and areas come from those."""
        return self.settings.report.decimals or (2 if self.settings.parcel or self.design else 3)

    def file_named(self, name: str) -> FieldFile | None:
        """The file behind a row's `file`, which for a workbook may end in [sheet]."""
        return next((file for file in self.files if name == file.name or name.startswith(f"{file.name}[")), None)

    def is_typed(self, name: str) -> bool:
        file = self.file_named(name)
        return file is not None and file.typed

    def length_unit_of(self, name: str) -> LengthUnit:
        file = self.file_named(name)
        return file.length_unit if file else METRE
