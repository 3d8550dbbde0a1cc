"""The datum defect of a network, and the inner constraints that take it up."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy.linalg import qr

from pima.adjust.design import State
from pima.adjust.network import Network
from pima.model.observations import (
    COORDINATES,
    EAST,
    HEIGHT,
    HORIZONTAL_ANGLES,
    LENGTHS,
    NORTH,
    OF_ONE_POINT,
    RISES,
    Kind,
)
from pima.model.table import Bools, Floats, Ints

_SHIFTS = {"north": NORTH, "east": EAST, "height": HEIGHT}
_GRADIENTS = {
    "orientation": [[0, -1, 0], [1, 0, 0], [0, 0, 0]],
    "scale": [[1, 0, 0], [0, 1, 0], [0, 0, 0]],
    "scale in space": [[1, 0, 0], [0, 1, 0], [0, 0, 1]],
    "tilt north": [[0, 0, -1], [0, 0, 0], [1, 0, 0]],
    "tilt east": [[0, 0, 0], [0, 0, -1], [0, 1, 0]],
}


@dataclass(frozen=True, eq=False)
class Datum:
    """The motions that nothing in the network resists, a column each. With none, the control is enough."""

    motions: Floats  # of all the unknowns
    constraints: Floats  # the same, on the datum points only
    loose: tuple[str, ...]  # in words
    points: Ints  # of the pieces that can move

    @property
    def defect(self) -> int:
        return int(self.motions.shape[1])

    @property
    def response(self) -> Floats:
        """The motion that undoes a unit breach of each constraint."""
        return self.motions @ np.linalg.inv(self.constraints.T @ self.motions)

    def pins(self, candidates: Bools) -> Ints:
        """As few unknowns as stop the motions, well spread: holding them makes the equations solvable."""
        if not self.defect:
            return np.zeros(0, np.intp)
        weighted = self.motions * np.where(candidates, 1, 1e-4)[:, None]
        return np.asarray(qr(weighted.T, mode="r", pivoting=True)[1][: self.defect], np.intp)


def find_datum(network: Network, state: State) -> Datum:
    motions, constraints = [np.zeros((network.unknowns.count, 0))], [np.zeros((network.unknowns.count, 0))]
    loose: list[str] = []
    points = [np.zeros(0, np.intp)]
    anchored = network.held.copy()
    observed = network.observations.of_kind(*OF_ONE_POINT)
    # A fit has only the terms that its control determines, so an RTK position anchors its point either way.
    anchored[network.observations.target[observed], (network.observations.kind[observed] - Kind.NORTH) % 3] = True
    anchored &= network.observed
    for piece in _pieces_short_of_control(network, anchored):
        names, fields, turns = zip(*_unseen_motions(network, state, piece), strict=True)
        moves = np.stack(fields, axis=-1)
        free = _null_space(moves[anchored[piece]])
        moves = moves @ free
        if not (free.size and np.abs(moves).max() > 1e-9):
            continue
        own = _as_unknowns(network, piece, moves, np.array(turns).T @ free)
        chosen = network.survey.marks.datum[piece] & network.observed[piece]
        if np.linalg.matrix_rank(moves[chosen], 1e-6) < free.shape[1] if chosen.any() else True:
            chosen = network.observed[piece]
        motions.append(own)
        constraints.append(_as_unknowns(network, piece, moves * chosen[..., None], np.zeros((2, free.shape[1]))))
        # A turn about a held point moves the centre too, so shifts are named only where nothing is held.
        moving = [name for name, share in zip(names, np.abs(free).max(axis=1), strict=True) if share > 1e-6]
        loose += [n for n in moving if n not in _SHIFTS or not anchored[piece, _SHIFTS[n]].any()]
        points.append(piece)
    return Datum(np.hstack(motions), np.hstack(constraints), tuple(dict.fromkeys(loose)), np.concatenate(points))


def _pieces_short_of_control(network: Network, anchored: Bools) -> Iterator[Ints]:
    pieces = network.pieces
    count = int(pieces.max(initial=-1)) + 1
    free = network.observed & ~anchored
    needed = [1 if network.axes == (HEIGHT,) else 3 if axis == HEIGHT else 2 for axis in range(3)]
    short = np.zeros(count, bool)
    for axis in network.axes:
        short |= (np.bincount(pieces, anchored[:, axis], count) < needed[axis]) & (
            np.bincount(pieces, free[:, axis], count) > 0
        )
    for piece in np.flatnonzero(short):
        yield np.flatnonzero(pieces == piece)


def _unseen_motions(network: Network, state: State, piece: Ints) -> Iterator[tuple[str, Floats, tuple[float, float]]]:
    """Motions that change no observation: how each moves the coordinates, the circles and the scale unknown."""
    observations, observed = network.observations, network.observed[piece]
    kinds = set(np.unique(observations.kind[network.pieces[observations.station] == network.pieces[piece[0]]]))

    def lacks(*wanted: Kind) -> bool:
        return not kinds & set(wanted)

    for name, axis in _SHIFTS.items():
        if observed[:, axis].any():
            yield name, observed * np.eye(3)[axis], (0.0, 0.0)
    if not observed[:, NORTH].any():
        return
    given = network.survey.marks.given[piece]
    coordinates = np.where(observed, np.where(network.held[piece], given, state.coordinates[piece]), 0)
    centred = (coordinates - coordinates.sum(axis=0) / np.maximum(observed.sum(axis=0), 1)) * observed
    size = max(float(np.abs(centred).max()), 1e-3)
    no_vectors = lacks(Kind.DELTA_NORTH, Kind.DELTA_EAST)
    no_scale = no_vectors and (lacks(*LENGTHS) or network.unknowns.scale >= 0)
    level_free = not lacks(Kind.SLOPE_DISTANCE) and kinds <= {Kind.SLOPE_DISTANCE, *COORDINATES}
    unseen = {
        "orientation": no_vectors and lacks(Kind.BEARING) and not lacks(*HORIZONTAL_ANGLES, *LENGTHS),
        "scale": no_scale and lacks(Kind.ZENITH, Kind.SLOPE_DISTANCE) and not lacks(*HORIZONTAL_ANGLES, *LENGTHS),
        "scale in space": no_scale and lacks(*RISES) and not lacks(Kind.ZENITH, Kind.SLOPE_DISTANCE),
        "tilt north": level_free,
        "tilt east": level_free,
    }
    for name, gradient in _GRADIENTS.items():
        if unseen[name]:
            turns = (float(name == "orientation") / size, -float(name.startswith("scale")) / size)
            yield name, centred @ np.array(gradient, float).T / size * observed, turns


def _null_space(matrix: Floats) -> Floats:
    padded = np.vstack([matrix, np.zeros((matrix.shape[1], matrix.shape[1]))])
    _, values, vectors = np.linalg.svd(padded, full_matrices=False)
    return np.asarray(vectors[values < 1e-9].T)


def _as_unknowns(network: Network, piece: Ints, moves: Floats, turns: Floats) -> Floats:
    unknowns, observations = network.unknowns, network.observations
    # The extra last row takes whatever is not an unknown.
    columns = np.zeros((unknowns.count + 1, moves.shape[-1]))
    columns[unknowns.coordinates[piece]] = moves
    on_piece = (observations.circle >= 0) & (network.pieces[observations.station] == network.pieces[piece[0]])
    columns[unknowns.orientations[observations.circle[on_piece]]] = turns[0]
    columns[unknowns.scale] = turns[1]
    return columns[:-1]
