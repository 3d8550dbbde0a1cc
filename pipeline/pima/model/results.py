"""What a computation gives."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum

import numpy as np

from pima.model.cadastre import Cadastre
from pima.model.findings import Finding
from pima.model.gnss import FrameFit, Loop
from pima.model.job import Job
from pima.model.levelling import ClosedLevelLine
from pima.model.observations import Kind, Survey, TapedLines
from pima.model.table import Bools, Floats, Ints, Places, Table, Texts, floats, ints, texts
from pima.model.traverse import TraverseVerdict
from pima.model.verdict import Evidence, Status, Verdict, decide


class Role(StrEnum):
    CONTROL = "control"
    ASSUMED = "assumed"  # held for want of control
    ADJUSTED = "adjusted"
    SIDE_SHOT = "side-shot"
    GIVEN = "given"  # listed in a file, and neither held nor observed
    REFERENCE = "reference"  # a reference object: only its bearing is known
    THEORETICAL = "theoretical"  # designed, and not yet surveyed
    UNDETERMINED = "undetermined"


SURVEYED = (Role.ADJUSTED, Role.SIDE_SHOT)


@dataclass(frozen=True, eq=False)
class Coordinates(Table):
    """A row for each of the survey's names. Precisions are one sigma; blanks are not known."""

    name: Texts = texts()
    role: Texts = texts()
    north: Floats = floats()
    east: Floats = floats()
    height: Floats = floats()
    sd_north: Floats = floats()
    sd_east: Floats = floats()
    sd_height: Floats = floats()
    major: Floats = floats()
    minor: Floats = floats()
    bearing: Floats = floats()
    description: Texts = texts()
    mark_class: Texts = texts()
    plan: Texts = texts()

    @property
    def places(self) -> Places:
        return np.asarray(self.north + 1j * self.east)


@dataclass(frozen=True, eq=False)
class Residuals(Table):
    """A row for each observation."""

    residual: Floats = floats()  # adjusted minus observed
    redundancy: Floats = floats()
    standardised: Floats = floats()  # Baarda's w
    sensitivity: Floats = floats()  # reciprocal variance of an estimate of its error
    tau: Floats = floats()  # Pope's: w over the a-posteriori standard deviation of unit weight
    detectable: Floats = floats()  # the smallest error that the test finds four times in five
    effect: Floats = floats()  # how far that error would move the target relative to the station


@dataclass(frozen=True, eq=False)
class RelativeLines(Table):
    """Each observed line, with the precision of one end relative to the other."""

    station: Ints = ints()
    target: Ints = ints()
    length: Floats = floats()
    sd_length: Floats = floats()
    major: Floats = floats()
    minor: Floats = floats()
    bearing: Floats = floats()
    sd_height: Floats = floats()

    @property
    def ratio(self) -> Floats:
        """The n of '1 in n': the length over the relative ellipse's major semi-axis; blank between held points."""
        return self.length / np.where(self.major > 0, self.major, np.nan)


@dataclass(frozen=True)
class VarianceComponent:
    kind: Kind
    count: int
    redundancy: float
    variance_factor: float
    typical_sd: float  # as weighted

    @property
    def suggested_sd(self) -> float:
        return self.typical_sd * float(np.sqrt(self.variance_factor))


@dataclass(frozen=True)
class Statistics:
    """Of one adjustment: the plan, the heights, or both together."""

    title: str
    observations: int = 0
    unknowns: int = 0
    defect: int = 0
    square_sum: float = 0.0
    iterations: int = 0
    covariance_trace: float = 0.0  # of the coordinates
    ellipse_multiplier: float = 0.0
    bounds: tuple[float, float] | None = None  # of the variance factor, at 95 %
    scale: tuple[float, float] | None = None  # the scale unknown and its standard deviation
    components: tuple[VarianceComponent, ...] = ()

    @property
    def redundancy(self) -> int:
        return self.observations - self.unknowns + self.defect

    @property
    def variance_factor(self) -> float | None:
        return self.square_sum / self.redundancy if self.redundancy > 0 else None


@dataclass(frozen=True)
class InstrumentCheck:
    """How far our coordinates lie from those the instrument computed at one setup."""

    station: str
    worst_point: str
    source: str  # of the worst
    count: int
    median: float
    largest: float
    largest_height: float
    largest_recomputed: float  # when the sightings are laid off from the instrument's own station and orientation


@dataclass(frozen=True)
class Suspect:
    kind: str
    station: str
    target: str
    source: str
    estimated_error: float  # recorded minus true, in metres or radians
    explanation: str
    job_lines: str = ""
    angular: bool = False
    slip: str = ""  # the kind of slip that explains it, if one does
    group: int = 0  # suspects with one number are alternatives that the data cannot tell apart
    advice: str = ""
    variance_factor_without: float | None = None
    correction: str = ""  # the job-file entries that apply the slip, where `job_lines` would leave the value out

    @property
    def label(self) -> str:
        if self.kind == "control":
            return f"control point {self.station}"
        if self.kind == "control_list":
            return "the control list's columns"
        if self.kind == "instrument_height":
            return f"instrument height at {self.station}"
        if self.kind == "base":
            return f"the base of the positions from {self.source}"
        if self.kind.startswith("rtk_"):
            return f"RTK {self.kind.removeprefix('rtk_')} of {self.station}"
        if not self.station:
            return (
                "a proportional error in all distances" if self.kind == "scale" else "a constant error in all distances"
            )
        return f"{self.kind.replace('_', ' ')} {self.station}–{self.target}"


@dataclass(frozen=True, eq=False)
class WhatIf:
    """One adjustment without its suspects."""

    title: str
    variance_factor: float | None
    redundancy: int
    passes: bool
    points: Ints
    coordinates: Floats
    shifts: Floats


@dataclass(frozen=True)
class ControlTest:
    """Whether holding all the control strains the observations more than they strain each other."""

    ratio: float  # F
    limit: float  # at 95 %
    constraints: int
    free_redundancy: int
    free_variance_factor: float  # of the minimally constrained adjustment
    title: str = ""


@dataclass(frozen=True)
class Check:
    """A line of the checking sheet."""

    title: str
    method: str
    count: int = 0
    worst: float = 0.0
    limit: float = 0.0
    worst_at: str = ""
    measure: str = "length"  # or angle, or area

    @property
    def passes(self) -> bool:
        return bool(self.worst <= self.limit)


@dataclass(frozen=True, eq=False)
class Result:
    job: Job
    survey: Survey
    coordinates: Coordinates  # the final values
    least_squares: Coordinates
    residuals: Residuals
    lines: RelativeLines
    statistics: tuple[Statistics, ...]  # the plan's first
    traverses: tuple[TraverseVerdict, ...] = ()
    level_lines: tuple[ClosedLevelLine, ...] = ()
    frame_fits: tuple[FrameFit, ...] = ()
    loops: tuple[Loop, ...] = ()
    suspects: tuple[Suspect, ...] = ()
    what_ifs: tuple[WhatIf, ...] = ()
    control_tests: tuple[ControlTest, ...] = ()
    instrument_checks: tuple[InstrumentCheck, ...] = ()
    plan_evidence: Evidence | None = None  # none where the job has no plan
    height_evidence: Evidence | None = None
    critical_w: float = np.inf  # a standardised residual beyond this is suspect
    taped: TapedLines = field(default_factory=TapedLines.of)
    cadastre: Cadastre = field(default_factory=Cadastre)
    checks: tuple[Check, ...] = ()
    findings: tuple[Finding, ...] = ()

    @property
    def is_large(self) -> bool:
        """Too large for every observation to be printed."""
        side_shots = int(self.survey.observations.side_shot.sum())
        return len(self.survey.observations) - side_shots > 3000 or side_shots > 10_000

    @property
    def new_points(self) -> Bools:
        return self._for_each_point(lambda evidence: evidence.new)

    @property
    def checked_points(self) -> Bools:
        return self._for_each_point(lambda evidence: evidence.checked)

    def _for_each_point(self, flags_of: Callable[[Evidence], Bools]) -> Bools:
        """A point goes by its plan position, or by its height where it has no other."""
        none = np.zeros(len(self.coordinates), bool)
        plan, heights = (flags_of(own) if own else none for own in (self.plan_evidence, self.height_evidence))
        return np.where(np.isnan(self.coordinates.north) & np.isfinite(self.coordinates.height), heights, plan)

    @property
    def verdict(self) -> Verdict:
        return decide(self.plan_evidence, self.height_evidence, self.findings)

    @property
    def status(self) -> Status:
        return self.verdict.status
