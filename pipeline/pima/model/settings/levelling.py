"""The job file's [levelling]."""

from pima.model.settings.values import Positive, Section

# The textbooks' figure for ordinary levelling. No Kenyan regulation is known to give one.
ORDINARY_LIMIT_MM = 12.0


class Levelling(Section):
    """What a line of levels is held to."""

    limit_mm: Positive | None = None  # k, where K kilometres may misclose by k√K millimetres

    @property
    def k(self) -> float:
        return self.limit_mm or ORDINARY_LIMIT_MM
