"""How widely each family of observations scatters, where its precision was assumed."""

from dataclasses import dataclass

import numpy as np

from pima.adjust.adjustment import Fitted
from pima.model.observations import FAMILY_OF_KIND, Family
from pima.model.table import Ints

# A family with this share of the redundancy or more leaves its mark on the residuals of the others.
_TELLING_SHARE = 0.1


@dataclass(frozen=True)
class Scatter:
    family: Family
    redundancy: float
    square_sum: float
    leeway: float
    is_telling: bool

    @property
    def variance_factor(self) -> float:
        return self.square_sum / max(self.redundancy, 0.01)

    def bears_on(self, kinds: Ints) -> bool:
        """Whether its precision matters to a test of those kinds; with none, to a test of the whole."""
        return self.is_telling or not len(kinds) or self.family in FAMILY_OF_KIND[kinds]


def scatters(fit: Fitted) -> list[Scatter]:
    solution = fit.solution
    own = solution.network.observations
    family = FAMILY_OF_KIND[own.kind]
    found = []
    for number in np.unique(family[own.leeway > 1]).tolist():
        rows = (family == number) & (own.leeway > 1)
        shares = solution.residuals * (solution.normals.weights @ solution.residuals)
        redundancy, leeway = float(fit.reliability.redundancy[rows].sum()), float(np.median(own.leeway[rows]))
        is_telling = redundancy >= _TELLING_SHARE * solution.redundancy
        found.append(Scatter(Family(number), redundancy, float(shares[rows].sum()), leeway, is_telling))
    return found
