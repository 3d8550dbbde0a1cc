"""An elimination order for sparse normal equations, by nested dissection on the points' positions."""

from dataclasses import dataclass

import numpy as np

from pima.model.table import Bools, Ints, Places, distinct

_LEAF_POINTS = 40


@dataclass(frozen=True, eq=False)
class Front:
    """Unknowns `start` to `stop` are eliminated together, as one dense block."""

    start: int
    stop: int
    rows: Ints  # its own unknowns, then the later ones that they touch
    children: tuple[int, ...]


def dissect(places: Places, first: Ints, second: Ints, sizes: Ints) -> tuple[Ints, list[Front]]:
    """Order nodes that hold `sizes` unknowns each and are linked in pairs. Fronts come children first."""
    groups: list[Ints] = []
    children: list[tuple[int, ...]] = []
    side = np.zeros(len(places), np.int8)

    def split(nodes: Ints, a: Ints, b: Ints) -> tuple[int, ...]:
        below: tuple[int, ...] = ()
        if len(nodes) > _LEAF_POINTS:
            own = places[nodes]
            along = own if np.ptp(own.real) > np.ptp(own.imag) else 1j * own.conj()
            side[nodes] = 0
            side[nodes[np.argpartition(along.real, len(nodes) // 2)[len(nodes) // 2 :]]] = 1
            cut = side[a] != side[b]
            side[_cover(a[cut], b[cut], side[a[cut]] == 0)] = 2
            label, link = side[nodes], np.where(side[a] == side[b], side[a], 2)
            for half in (0, 1):
                inside = link == half
                below += split(nodes[label == half], a[inside], b[inside])
            # In order along the cut, so that a neighbouring front touches one unbroken run of it.
            nodes = nodes[label == 2][np.argsort(along.imag[label == 2])]
        if not len(nodes):
            return below
        groups.append(nodes)
        children.append(below)
        return (len(groups) - 1,)

    split(np.arange(len(places)), first, second)
    order = np.concatenate([np.zeros(0, np.intp), *groups])
    return order, _fronts(groups, children, order, first, second, sizes)


def _cover(a: Ints, b: Ints, a_is_left: Bools) -> Ints:
    """Few nodes that touch every cut link: one bank of the cut, after any hub such as a GNSS base."""
    if not len(a):
        return a
    nodes, index, links = np.unique(np.concatenate([a, b]), return_inverse=True, return_counts=True)
    hub = links > 4 * np.median(links) + 4
    rest = ~hub[index].reshape(2, -1).any(axis=0)
    banks = [np.unique(np.where(a_is_left, *ends)[rest]) for ends in ((a, b), (b, a))]
    return np.concatenate([nodes[hub], min(banks, key=len)])


def _fronts(
    groups: list[Ints], children: list[tuple[int, ...]], order: Ints, first: Ints, second: Ints, sizes: Ints
) -> list[Front]:
    position = np.argsort(order)
    early, late = np.minimum(position[first], position[second]), np.maximum(position[first], position[second])
    by_early = np.argsort(early)
    late = late[by_early]
    node_edges = np.cumsum([0, *map(len, groups)])
    link_edges = np.searchsorted(early[by_early], node_edges)
    offsets = np.concatenate([[0], np.cumsum(sizes[order])])
    borders: list[Ints] = []
    fronts = []
    for k, below in enumerate(children):
        touched = distinct(np.concatenate([late[link_edges[k] : link_edges[k + 1]], *(borders[c] for c in below)]))
        border = touched[touched >= node_edges[k + 1]]
        borders.append(border)
        start, stop = int(offsets[node_edges[k]]), int(offsets[node_edges[k + 1]])
        counts = offsets[border + 1] - offsets[border]
        later = np.repeat(offsets[border] - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
        fronts.append(Front(start, stop, np.concatenate([np.arange(start, stop), later]), below))
    return fronts
