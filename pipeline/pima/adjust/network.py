"""One least-squares problem: its observations, weights, unknowns and their order of elimination."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array, csr_array, diags_array, triu
from scipy.sparse.csgraph import connected_components, dijkstra

from pima.adjust.design import Design, State, Unknowns
from pima.adjust.equations import TERMS_OF_KIND
from pima.adjust.sparse.dissection import Front, dissect
from pima.model.findings import refusal
from pima.model.gnss import Term
from pima.model.observations import AXES_OF_KIND, LENGTHS, Correlations, Kind, Observations, Survey, plan_of
from pima.model.table import Bools, Floats, Ints, Places, distinct, rows_by_group
from pima.reduce.frames import gradient_between

# A held value is an observation this much sharper than its fellows: it yields a millionth of any misclosure.
_HELD_SHARPNESS = 1e-3


@dataclass(frozen=True, eq=False)
class Network:
    survey: Survey
    rows: Ints  # of the survey's observations
    start: Floats
    axes: tuple[int, ...]
    held: Bools
    scale_unknown: bool = False

    @cached_property
    def observations(self) -> Observations:
        return self.survey.observations.take(self.rows)

    @cached_property
    def correlations(self) -> Correlations:
        return self.survey.correlations.among(self.rows, len(self.survey.observations))

    @cached_property
    def observed(self) -> Bools:
        """The coordinates that the observations bear on."""
        observations = self.observations
        observed = np.zeros(self.start.shape, bool)
        for axis in self.axes:
            rows = AXES_OF_KIND[observations.kind, axis]
            observed[observations.station[rows], axis] = observed[observations.target[rows], axis] = True
            observed[observations.backsight[rows & (observations.backsight >= 0)], axis] = True
        return observed

    @cached_property
    def links(self) -> tuple[Ints, Ints]:
        """Pairs of points that share an observation, or correlated observations."""
        own = self.observations
        angles = own.backsight >= 0
        first = [own.station, own.station[angles], own.target[angles]]
        second = [own.target, own.backsight[angles], own.backsight[angles]]
        for members in self._clusters:
            points = np.unique(np.column_stack([own.station[members], own.target[members]]))
            back = own.backsight[members]
            points = np.union1d(points, back[back >= 0])
            if len(points) > 2:
                a, b = np.triu_indices(len(points), 1)
                first.append(points[a])
                second.append(points[b])
        return np.concatenate(first), np.concatenate(second)

    @cached_property
    def pieces(self) -> Ints:
        """Which connected piece each point belongs to."""
        return connected_components(self._graph(*self.links), directed=False)[1].astype(np.intp)

    @cached_property
    def design(self) -> Design:
        return Design(self.observations, self.unknowns)

    @property
    def unknowns(self) -> Unknowns:
        return self._numbering[0]

    @property
    def fronts(self) -> list[Front]:
        return self._numbering[1]

    def linked_unknowns(self) -> csr_array:
        """The pairs on one node or on two linked ones, as an upper triangle. With one front, every pair."""
        count, (node, first, second) = self.unknowns.count, self._numbering[2]
        if len(self.fronts) <= 1:
            return csr_array(np.triu(np.ones((count, count), bool)))
        nodes = np.arange(node.max() + 1)
        ends = np.concatenate([nodes, first, second]), np.concatenate([nodes, second, first])
        graph = csr_array(coo_array((np.ones(len(ends[0]), bool), ends)))
        members = csr_array(coo_array((np.ones(count, bool), (np.arange(count), node))))
        return csr_array(triu(members @ graph @ members.T, format="csr"))

    @cached_property
    def sd(self) -> Floats:
        observations = self.observations
        sd, held = np.array(observations.sd), observations.held
        if held.any():
            places = plan_of(self.start)
            reach = np.abs(places[observations.target] - places[observations.station])
            lever = np.where(observations.kind <= Kind.ZENITH, np.maximum(np.nan_to_num(reach), 1.0), 1.0)
            typical = np.median((sd * lever)[~held]) if not held.all() else 1.0
            sd[held] = _HELD_SHARPNESS * typical / lever[held]
        return sd

    @cached_property
    def weights(self) -> csr_array:
        """The inverse covariance of the observations."""
        if len(self.correlations):
            return self._correlated_weights()
        steps = np.arange(len(self.rows) + 1, dtype=np.int32)
        return csr_array((self.sd**-2, steps[:-1], steps), (len(self.rows), len(self.rows)))

    def initial_state(self, coordinates: Floats | None = None) -> State:
        coordinates = self.start if coordinates is None else coordinates
        own, places = self.observations, plan_of(coordinates)
        rows = np.flatnonzero(own.kind == Kind.DIRECTION)
        turns = np.angle(places[own.target[rows]] - places[own.station[rows]]) - own.value[rows]
        count = len(self.unknowns.orientations)
        sines, cosines = (np.bincount(own.circle[rows], part(turns), count) for part in (np.sin, np.cos))
        return State(coordinates, np.arctan2(sines, cosines), terms=self._initial_terms(coordinates))

    def _initial_terms(self, coordinates: Floats) -> Floats:
        terms, own = np.zeros(self.survey.terms.shape), self.observations
        for frame in range(len(self.survey.frames)):
            rows = own.take((own.frame == frame) & (own.kind == Kind.RTK_NORTH))
            if not len(rows) or not self.survey.terms[frame, Term.NORTH]:
                continue
            arms, places = rows.arm_north + 1j * rows.arm_east, plan_of(coordinates)[rows.target]
            gradient = gradient_between(arms, places) if self.survey.terms[frame, Term.SWING] else 1 + 0j
            swing, scale = (np.angle(gradient), 0.0) if rows.rigid[0] else (gradient.imag, gradient.real - 1)
            shift = (places - gradient * arms).mean() - self.survey.frames[frame][1]
            terms[frame, : Term.HEIGHT] = shift.real, shift.imag, swing, scale
        return terms

    @cached_property
    def _free_terms(self) -> Bools:
        """The terms of the RTK fits that are unknowns of this network."""
        own, used = self.observations, np.zeros(self.survey.terms.shape, bool)
        for kind, terms in TERMS_OF_KIND.items() if used.size else ():
            for rows in (own.frame, own.session):
                used[np.ix_(np.unique(rows[own.kind == kind]), np.array(terms))] = True
        return used & self.survey.terms

    def _graph(self, first: Ints, second: Ints, count: int = 0) -> csr_array:
        count = count or len(self.start)
        return csr_array(coo_array((np.ones(len(first)), (first, second)), (count, count)))

    @cached_property
    def _clusters(self) -> list[Ints]:
        """Groups of correlated observations."""
        pairs = self.correlations
        if not len(pairs):
            return []
        count, label = connected_components(self._graph(pairs.first, pairs.second, len(self.rows)), directed=False)
        return [members for members in rows_by_group(label.astype(np.intp), count) if len(members) > 1]

    def _correlated_weights(self) -> csr_array:
        pairs, count = self.correlations, len(self.rows)
        half = csr_array(coo_array((pairs.value, (pairs.first, pairs.second)), (count, count)))
        covariance = csr_array(half + half.T + diags_array(self.sd**2))
        alone = np.ones(count, bool)
        parts = []
        for size in {len(members) for members in self._clusters}:
            members = np.array([members for members in self._clusters if len(members) == size])
            rows, columns = np.repeat(members, size, axis=1).ravel(), np.tile(members, size).ravel()
            blocks = np.asarray(covariance[rows, columns]).reshape(-1, size, size)
            if len(bad := np.flatnonzero(np.linalg.eigvalsh(blocks)[:, 0] <= 0)):
                source = self.observations.source(members[bad[0], 0])
                message = "These variances and covariances are impossible together (not positive definite)."
                raise refusal("bad-covariance", message, source, "Check their values, order and units.")
            parts.append((np.linalg.inv(blocks).ravel(), rows, columns))
            alone[members] = False
        parts.append((self.sd[alone] ** -2, np.flatnonzero(alone), np.flatnonzero(alone)))
        values, rows, columns = map(np.concatenate, zip(*parts, strict=True))
        return csr_array(coo_array((values, (rows, columns)), (count, count)))

    @cached_property
    def _numbering(self) -> tuple[Unknowns, list[Front], tuple[Ints, Ints, Ints]]:
        """A point is one node, holding its own coordinates and the orientations of the circles set on it.

        Last come each unknown's node, and the two ends of each link between nodes.
        """
        own, points = self.observations, len(self.start)
        free = self.observed & ~self.held
        directions = own.kind == Kind.DIRECTION
        circles, opening = np.unique(own.circle[directions], return_index=True)
        owner = np.concatenate([np.nonzero(free)[0], own.station[directions][opening]])
        first, second = self.links
        # A side shot turned from a backsight needs that point's covariance with the station.
        everything = self.survey.observations
        turned = everything.side_shot & (everything.backsight >= 0)
        first = np.concatenate([first, everything.station[turned]])
        second = np.concatenate([second, everything.backsight[turned]])
        lengths = own.of_kind(*LENGTHS)
        scaled = self.scale_unknown and bool(lengths.any())
        # What bears on the whole job is one more node, linked to every point.
        shared = int(self._free_terms.sum()) + scaled
        if shared:
            owner = np.append(owner, [points] * shared)
            first = np.concatenate([first, np.arange(points)])
            second = np.concatenate([second, np.full(points, points)])
        nodes, node_of_unknown, sizes = np.unique(owner, return_inverse=True, return_counts=True)
        node = np.full(points + 1, -1)
        node[nodes] = np.arange(len(nodes))
        a, b = np.minimum(node[first], node[second]), np.maximum(node[first], node[second])
        a, b = np.divmod(distinct((a * len(nodes) + b)[(a >= 0) & (a != b)]), max(len(nodes), 1))
        order, fronts = dissect(self._layout(nodes, a, b), a, b, sizes)

        column = np.argsort(np.argsort(np.argsort(order)[node_of_unknown], kind="stable"))
        coordinates = np.full(self.start.shape, -1)
        coordinates[free] = column[: free.sum()]
        orientations = np.full(int(everything.circle.max(initial=0)) + 1, -1)
        orientations[circles] = column[free.sum() :][: len(circles)]
        terms = np.full(self._free_terms.shape, -1)
        terms[self._free_terms] = column[len(column) - shared :][: shared - scaled]
        unknowns = Unknowns(coordinates, orientations, int(column[-1]) if scaled else -1, len(column), terms)
        return unknowns, fronts, (np.repeat(order, sizes[order]), a, b)

    def _layout(self, nodes: Ints, a: Ints, b: Ints) -> Places:
        """Where the nodes lie. A level net has no plan, so steps from two far-apart marks stand in for one."""
        places = np.append(plan_of(self.start), 0)[nodes]
        if np.isfinite(places).all():
            return places
        graph = self._graph(a, b, len(nodes))
        label = connected_components(graph, directed=False)[1]
        seeds = np.unique(label, return_index=True)[1]
        steps = []
        for _ in range(3):
            steps.append(dijkstra(graph, directed=False, indices=seeds, unweighted=True, min_only=True))
            farthest = np.lexsort((-np.min(steps[1:] or steps, axis=0), label))
            seeds = farthest[np.unique(label[farthest], return_index=True)[1]]
        return np.asarray(steps[1] + 1j * steps[2] + label * float(len(nodes)), np.complex128)
