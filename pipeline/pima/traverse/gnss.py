"""Points fixed by GNSS in the job itself, on which a traverse can then close."""

import numpy as np

from pima.model.gnss import Term
from pima.model.observations import Kind, Survey
from pima.reduce.frames import carried_places

_MOST_VECTORS = 2000


def gnss_places(survey: Survey, known: dict[int, complex]) -> dict[int, complex]:
    """From GNSS alone, or the traverse would be judged against points that it had helped to fix."""
    own = survey.observations
    fixes = own.take(own.in_network & own.is_position)
    least = int(survey.terms[: len(survey.frames), Term.NORTH].any()) + int(survey.terms[:, Term.SWING].any())
    placed = carried_places(fixes, known if least else {}, least) if len(survey.frames) == 1 or least else {}
    return {p: z for p, z in placed.items() if p not in known} | _by_vectors(survey, placed | known)


def _by_vectors(survey: Survey, known: dict[int, complex]) -> dict[int, complex]:
    own = survey.observations
    axes = [own.take(own.in_network & own.of_kind(kind)) for kind in (Kind.DELTA_NORTH, Kind.DELTA_EAST)]
    if not 0 < len(axes[0]) <= _MOST_VECTORS:
        return {}
    solved = []
    for vectors, part in zip(axes, (np.real, np.imag), strict=True):
        reached = vectors.connected_to(np.isin(np.arange(len(survey.marks.names)), list(known)))
        start = np.zeros(len(reached))
        start[list(known)] = part(np.array(list(known.values()), complex))
        points = np.setdiff1d(np.flatnonzero(reached), list(known))
        tied = vectors.take(vectors.touching(reached))
        design = (tied.target[:, None] == points).astype(float) - (tied.station[:, None] == points)
        gaps = tied.value - start[tied.target] + start[tied.station]
        values = np.linalg.lstsq(design / tied.sd[:, None], gaps / tied.sd, rcond=None)[0] if len(points) else gaps[:0]
        solved.append(dict(zip(points.tolist(), values.tolist(), strict=True)))
    return {point: complex(north, solved[1][point]) for point, north in solved[0].items() if point in solved[1]}
