"""The findings of a computation, gathered from its stages."""

from collections.abc import Iterable, Mapping
from enum import IntEnum, auto
from typing import TypeVar

from pima.model.findings import Finding, by_severity
from pima.model.job import Job
from pima.model.verdict import HEIGHTS

_Value = TypeVar("_Value")


class Topic(IntEnum):
    """Findings of one severity are told in this order: what bears most on the signature comes first."""

    CONTROL = auto()
    GRID = auto()
    CHECKS = auto()
    POSITIONS = auto()
    BASELINES = auto()
    CONVERSION = auto()
    CADASTRE = auto()
    START = auto()
    NAMES = auto()
    REDUCTION = auto()
    READING = auto()
    ROUTES = auto()


class Ledger:
    """A stage gives a value and its findings. The ledger takes the findings and hands on the value."""

    def __init__(self, told: Mapping[Topic, Iterable[Finding]]) -> None:
        self._told = {topic: tuple(findings) for topic, findings in told.items()}

    def keep(self, topic: Topic, outcome: tuple[_Value, Iterable[Finding]]) -> _Value:
        """A stage that is run again replaces what it said before."""
        self._told.pop(topic, None)
        return self.add(topic, outcome)

    def add(self, topic: Topic, outcome: tuple[_Value, Iterable[Finding]]) -> _Value:
        value, findings = outcome
        self._told[topic] = (*self._told.get(topic, ()), *findings)
        return value

    def findings_for(self, job: Job) -> tuple[Finding, ...]:
        findings = by_severity(*(self._told[topic] for topic in sorted(self._told)))
        return tuple(own for own in findings if job.settings.adjustment.heights or own.part != HEIGHTS)
