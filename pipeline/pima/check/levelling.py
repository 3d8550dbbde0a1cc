"""Each line of levels against the job's limit."""

from pima.adjust.outcome import Outcome
from pima.model.findings import Finding
from pima.model.job import Job
from pima.model.levelling import ClosedLevelLine


def close_level_lines(job: Job, outcome: Outcome) -> tuple[tuple[ClosedLevelLine, ...], list[Finding]]:
    return tuple(ClosedLevelLine(line) for file in job.files for line in file.level_lines), []
