"""Can the surveyor sign these coordinates? The one place where that is decided."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import StrEnum

from pima.model.findings import Finding, Severity
from pima.model.table import Bools

PLAN, HEIGHTS = "plan", "heights"


class Status(StrEnum):
    PASSED = "passed"
    FAILED = "failed"
    UNCHECKED = "unchecked"


@dataclass(frozen=True, eq=False)
class Evidence:
    """What the observations prove of the plan, or of the heights. Arrays have a row a point."""

    new: Bools  # this job gives the value, or should have
    signed: Bools
    sound: Bools  # fixed well enough, and no single wrong value could move it within the figure unseen
    weak: Bools  # not fixed well enough
    accepted: Bools  # by the surveyor, as it stands
    loose_datum: tuple[str, ...] = ()  # what the control does not test: position, orientation or scale
    datum_matters: bool = False  # the job's coordinates claim more than a grid of its own
    datum_accepted: bool = False
    unconfirmed: tuple[str, ...] = ()  # control taken by name from the office, that no observation bears out
    is_tested: bool = True  # false where the job has no new point, and tests nothing else either

    @property
    def datum_is_open(self) -> bool:
        return bool(self.loose_datum) and self.datum_matters and not self.datum_accepted

    @property
    def checked(self) -> Bools:
        return self.new & self.sound & (not (self.loose_datum and self.datum_matters) and not self.unconfirmed)

    @property
    def unchecked(self) -> Bools:
        return self.new & ~self.checked

    @property
    def open_points(self) -> Bools:
        """The signed points whose own observations keep the job from passing."""
        return self.signed & ~self.sound & ~self.accepted

    @property
    def suffices(self) -> bool:
        return self.is_tested and not (self.open_points.any() or self.datum_is_open or self.unconfirmed)


@dataclass(frozen=True)
class Verdict:
    plan: Status | None
    heights: Status | None

    @property
    def status(self) -> Status:
        if Status.FAILED in (self.plan, self.heights):
            return Status.FAILED
        return self.plan or self.heights or Status.UNCHECKED


def decide(plan: Evidence | None, heights: Evidence | None, findings: Iterable[Finding]) -> Verdict:
    """A failure that names no part counts against the plan, or against the heights where there is no plan."""
    failures = [
        own.part or (PLAN if plan or not heights else HEIGHTS) for own in findings if own.severity is Severity.ERROR
    ]

    def status(part: str, evidence: Evidence | None) -> Status | None:
        if any(part in failure for failure in failures):
            return Status.FAILED
        return None if evidence is None else Status.PASSED if evidence.suffices else Status.UNCHECKED

    return Verdict(status(PLAN, plan), status(HEIGHTS, heights))
