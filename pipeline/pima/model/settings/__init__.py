"""The job file, as validated values. `schemas/job.schema.json` is generated from these classes."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from pima.model.settings.corrections import Correct as Correct
from pima.model.settings.corrections import Setup as Setup
from pima.model.settings.corrections import cited_lines
from pima.model.settings.files import FileSettings as FileSettings
from pima.model.settings.files import Units as Units
from pima.model.settings.files import names_file as names_file
from pima.model.settings.gnss import Gnss
from pima.model.settings.levelling import Levelling
from pima.model.settings.scheme import (
    CutOff,
    EqualPlots,
    Intersection,
    Offset,
    OnLine,
    PlacingSettings,
    Polar,
    RoadSecant,
    Scheme,
    Truncate,
)
from pima.model.settings.survey_plan import SurveyPlan
from pima.model.settings.values import NotNegative, Positive, Section, Text, Word, as_word
from pima.model.standards import ORDINARY_RATIO, STANDARDS, Standard
from pima.model.units import LENGTH_UNITS as LENGTH_UNITS
from pima.model.units import AngleUnit as AngleUnit
from pima.model.units import LengthUnit as LengthUnit
from pima.model.units import find_angle_unit as find_angle_unit
from pima.model.units import find_length_unit as find_length_unit


class Reductions(Section):
    mean_height: Annotated[float, Field(ge=-2000, le=9000)] | None = None
    geoid_height: Annotated[float, Field(ge=-120, le=120)] = 0.0
    scale_factor: Annotated[float, Field(ge=0.99, le=1.01)] | None = None
    curvature: bool = True
    refraction: Annotated[float, Field(ge=-4, le=4)] = 0.13


class Instrument(Section):
    """Precisions of one round. The defaults describe an ordinary 5″ total station."""

    direction_sd_arcsec: Positive = 5.0
    angle_sd_arcsec: Positive | None = None
    bearing_sd_arcsec: Positive | None = None
    zenith_sd_arcsec: Positive | None = None
    distance_sd_mm: NotNegative = 3.0
    distance_sd_ppm: NotNegative = 2.0
    centring_sd_mm: NotNegative = 1.5
    target_centring_sd_mm: NotNegative | None = None
    height_sd_mm: NotNegative = 3.0
    levelling_sd_mm: Positive = 5.0
    gnss_sd_mm: Positive = 10.0
    gnss_sd_ppm: NotNegative = 1.0

    @model_validator(mode="after")
    def _distances_have_a_weight(self) -> Self:
        if not (self.distance_sd_mm or self.distance_sd_ppm or self.centring_sd_mm):
            raise ValueError("distance_sd_mm, distance_sd_ppm and centring_sd_mm cannot all be 0")
        return self


class NamedInstrument(Instrument):
    """The page copies these particulars to a job that chooses it."""

    serial: Text = ""
    calibration_date: Text = ""


class OwnStandard(Section):
    name: Text = "the job's own standard"
    ratio: Positive
    angular_arcsec: Positive | None = None


class Traverse(Section):
    routes: tuple[Annotated[tuple[Text, ...], Field(min_length=2)], ...] = ()
    smirnoff_arcsec: Positive | None = None
    angular_arcsec: Positive | None = None


class Adjustment(Section):
    dimensions: Literal[2, 3] | None = None
    datum: Annotated[Literal["control", "minimal", "free"], Word] = "control"
    datum_points: tuple[Text, ...] = ()
    precision: Annotated[Literal["a-posteriori", "a-priori"], Word] = "a-posteriori"
    scale_unknown: bool = False
    heights: bool = True
    method: Annotated[Literal["least-squares", "bowditch", "transit", "crandall", "smirnoff", "conditions"], Word] = (
        "least-squares"
    )


class FixedBearing(Section):
    station: Text
    target: Text
    bearing: str | float


class Exclude(Section):
    """Observations to leave out, chosen by any of source, station, target and kind; or a control point."""

    reason: Annotated[str, Field(pattern=r"\S")]
    source: Text | None = None
    station: Text | None = None
    target: Text | None = None
    kind: Text | None = None
    control: Text | None = None
    was: Text | None = None  # what it was made for; it lapses when that changes

    @property
    def lines(self) -> tuple[str, int, int]:
        """The file that `source` names, and its first and last line; 0 where it names none."""
        file, first, last = cited_lines(self.source or "")
        return file, first, first if last is None else last

    @model_validator(mode="after")
    def _chooses_something(self) -> Self:
        if not (self.source or self.station or self.target or self.control):
            raise ValueError("say what to leave out, with source, station, target or control")
        return self


class Accept(Section):
    """Unchecked points, or an unchecked datum, that the surveyor takes as they stand."""

    reason: Annotated[str, Field(pattern=r"\S")]
    points: tuple[Text, ...] = ()
    datum: bool = False

    @model_validator(mode="after")
    def _accepts_something(self) -> Self:
        if not (self.points or self.datum):
            raise ValueError('say what is accepted, with points = ["B4"] or datum = true')
        return self


class Surveyor(Section):
    name: Text = ""
    licence: Text = ""
    firm: Text = ""
    address: Text = ""
    assistant: Text = ""


class Particulars(Section):
    """What Form SR3 asks for."""

    type: Text = ""
    date: Text = ""
    locality: Text = ""
    parcel: Text = ""
    datum_plans: Text = ""
    instrument: Text = ""
    instrument_serial: Text = ""
    calibration_date: Text = ""
    field_notes: Text = ""
    plans: Text = ""
    approvals: Text = ""


class Report(Section):
    """The prose of the surveyor's report, by heading."""

    authority: str = ""
    approval: str = ""
    datum: str = ""
    method: str = ""
    old_beacons: str = ""
    re_establishment: str = ""
    placing: str = ""
    areas: str = ""
    remarks: str = ""
    decimals: Annotated[int, Field(ge=2, le=4)] | None = None
    comparison: bool = True  # the annex that compares the methods of adjusting a traverse


class Arc(Section):
    start: Text
    end: Text
    radius: Positive
    turn: Annotated[Literal["clockwise", "anticlockwise"], Word]
    major: bool = False


class ParcelEntry(Section):
    name: Text
    beacons: tuple[Text, ...] = ()
    arcs: tuple[Arc, ...] = ()
    parent: Text | None = None
    area_ha: Positive | None = None
    kind: Annotated[Literal["plot", "road"], Word] = "plot"
    width: Positive | None = None  # of a road


class PlanJoin(Section):
    station: Text
    target: Text
    distance: Positive
    bearing: str | float | None = None
    plan: Text = ""


class ArchivedControl(Section):
    """Control taken from a job in the office's archive: the points named, or else all that this job sights."""

    job: Text
    revision: Annotated[int, Field(ge=1)] | None = None
    points: tuple[Text, ...] = ()


class CadastreLimits(Section):
    placing_m: Positive = 0.03
    consistency_m: Positive = 0.03


class Transformation(Section):
    method: Annotated[Literal["similarity", "conformal"], Word] = "similarity"
    tolerance_m: Positive = 0.5
    hold: bool = False
    utm: Text | None = None


class Tape(Section):
    """As standardised on the flat. The two lengths may be in any one unit."""

    nominal_length: Positive = 30.0
    true_length: Positive | None = None
    standard_temperature: Annotated[float, Field(ge=-20, le=50)] | None = None
    standard_tension_n: Positive | None = None
    mass_kg_per_m: Positive | None = None
    section_mm2: Positive | None = None
    expansion_ppm: NotNegative = 11.5
    modulus_gpa: Positive = 200.0
    sd_mm: Positive = 5.0
    sd_ppm: NotNegative = 50.0

    @model_validator(mode="after")
    def _lengths_are_alike(self) -> Self:
        if self.true_length and abs(self.true_length / self.nominal_length - 1) > 0.005:
            raise ValueError("true_length must be within 0.5 % of nominal_length")
        return self


def _known_standard(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    if as_word(value) not in STANDARDS:
        raise ValueError(f'"{value}" is not a known standard. Use one of: {", ".join(STANDARDS)}')
    return as_word(value)


class Settings(Section):
    title: Text = ""
    crs: Text | None = None
    standard: Annotated[OwnStandard | str | None, BeforeValidator(_known_standard)] = None
    units: Units = Field(default_factory=Units)
    files: dict[str, FileSettings] = Field(default_factory=dict)
    aliases: dict[str, Text] = Field(default_factory=dict)
    setup: tuple[Setup, ...] = ()
    reductions: Reductions = Field(default_factory=Reductions)
    instrument: Instrument = Field(default_factory=Instrument)
    instruments: dict[str, NamedInstrument] = Field(default_factory=dict)
    traverse: Traverse = Field(default_factory=Traverse)
    adjustment: Adjustment = Field(default_factory=Adjustment)
    fixed_bearing: tuple[FixedBearing, ...] = ()
    archived_control: tuple[ArchivedControl, ...] = ()
    exclude: tuple[Exclude, ...] = ()
    correct: tuple[Correct, ...] = ()
    accept: tuple[Accept, ...] = ()
    gnss: Gnss = Field(default_factory=Gnss)
    levelling: Levelling = Field(default_factory=Levelling)
    tape: Tape = Field(default_factory=Tape)
    tapes: dict[str, Tape] = Field(default_factory=dict)  # the page copies the one that is chosen to `tape`
    parcel: tuple[ParcelEntry, ...] = ()
    scheme: Scheme = Field(default_factory=Scheme)
    on_line: tuple[OnLine, ...] = ()
    polar: tuple[Polar, ...] = ()
    intersection: tuple[Intersection, ...] = ()
    offset: tuple[Offset, ...] = ()
    road_secant: tuple[RoadSecant, ...] = ()
    cut_off: tuple[CutOff, ...] = ()
    equal_plots: tuple[EqualPlots, ...] = ()
    truncation: tuple[Truncate, ...] = ()
    placing: PlacingSettings = Field(default_factory=PlacingSettings)
    plan_join: tuple[PlanJoin, ...] = ()
    cadastre: CadastreLimits = Field(default_factory=CadastreLimits)
    transformation: Transformation = Field(default_factory=Transformation)
    surveyor: Surveyor = Field(default_factory=Surveyor)
    survey: Particulars = Field(default_factory=Particulars)
    report: Report = Field(default_factory=Report)
    survey_plan: SurveyPlan = Field(default_factory=SurveyPlan)

    @property
    def accuracy_standard(self) -> Standard | None:
        if isinstance(self.standard, OwnStandard):
            return Standard(self.standard.name, self.standard.ratio, self.standard.angular_arcsec)
        return STANDARDS[self.standard] if self.standard else None

    @property
    def ratio(self) -> float:
        """The n of the '1 in n' that the work is held to."""
        return standard.ratio if (standard := self.accuracy_standard) else ORDINARY_RATIO

    def for_file(self, name: str) -> FileSettings:
        """The job's units with that file's own settings laid over them."""
        own = next((own for key, own in self.files.items() if names_file(key, name)), FileSettings())
        return FileSettings(**(self.units.model_dump(exclude_unset=True) | own.model_dump(exclude_unset=True)))
