"""The costs of the shortest paths from many sources to many targets.

As in contraction hierarchies, nodes with few edges are taken out in rounds, and shortcuts keep the
paths that led through them. That removes chains and dead ends. The skeleton that is left is
searched, and the trips to a node that was taken out follow from those to its neighbours. The result
is exact.
"""

from __future__ import annotations

import math
from contextlib import suppress

import numpy as np
from scipy.sparse import csgraph

from .....solver import Progress
from .....solver.geometry.arrays import Floats, Indices, Mask, Places, ranges
from .dissection import Dissection, TooTangled
from .edges import Edges

MOST_SHORTCUTS = 16  # for one node, as at a crossroads; more would widen the dissection's cuts
ROUNDS = 14
FEW_SOURCES = 10  # for no more, contracting takes longer than it saves
SOME_SOURCES = 200  # and so does dissecting
# Sources are taken in batches, whose trips take at most so many bytes.
SKELETON_BYTES = 100_000_000  # to the nodes of the skeleton
ALL_BYTES = 40_000_000  # to all nodes
SEARCHED_BYTES = 8_000_000  # in one search, during which an older SciPy stops all threads
ROWS_AT_A_TIME = 512  # of trips, which then fit the processor's cache


def fill_in_trips(
    costs: Floats,
    edges: Edges,
    places: Places,
    sources: Indices,
    targets: Indices,
    progress: Progress,
) -> None:
    """`costs` has a row for each target and a column for each source. `places` has the nodes'."""
    graph = _Graph(edges, places, sources, progress)
    for columns in _column_batches(
        len(sources), graph.skeleton_size * costs.itemsize, SKELETON_BYTES
    ):
        with progress.stage(columns.start / len(sources), columns.stop / len(sources)):
            graph.fill_in(costs[:, columns], sources[columns], targets)


class _Graph:
    """Trips can start only at the `sources`."""

    def __init__(self, edges: Edges, places: Places, sources: Indices, progress: Progress) -> None:
        self._size = len(places)
        self._progress = progress
        # For each round, the edges into the nodes that it took out, in sets with distinct heads.
        self._rounds: list[list[Edges]] = []
        edges = edges.simplified()
        if len(sources) > FEW_SOURCES:
            is_source = np.zeros(self._size, bool)
            is_source[sources] = True
            for _ in range(ROUNDS):
                progress.poll()
                edges = self._contract(edges, _nodes_to_contract(edges, is_source))

        self._skeleton = np.unique(np.concatenate([sources, edges.tail, edges.head]))
        self.skeleton_size = len(self._skeleton)
        tails = np.searchsorted(self._skeleton, edges.tail)
        heads = np.searchsorted(self._skeleton, edges.head)
        skeleton_edges = Edges(tails, heads, edges.cost)
        self._skeleton_matrix = skeleton_edges.matrix(self.skeleton_size)
        self._dissection = None
        if len(sources) > SOME_SOURCES:
            with suppress(TooTangled):
                self._dissection = Dissection(skeleton_edges, places[self._skeleton], progress)

    def fill_in(self, costs: Floats, sources: Indices, targets: Indices) -> None:
        in_skeleton = self._trips_in_skeleton(np.searchsorted(self._skeleton, sources), costs.dtype)
        for columns in _column_batches(len(sources), self._size * costs.itemsize, ALL_BYTES):
            self._progress.reach(columns.start / len(sources))
            trips = self._trips_to_all(in_skeleton[:, columns])
            for rows in _batches(len(targets), ROWS_AT_A_TIME):
                costs[rows, columns] = trips[targets[rows]]

    def _trips_in_skeleton(self, sources: Indices, dtype: np.dtype) -> Floats:
        """A row for each node of the skeleton, and a column for each source."""
        trips = np.full((self.skeleton_size, len(sources)), np.inf, dtype)
        if self._dissection is not None:
            trips[sources, np.arange(len(sources))] = 0
            self._dissection.spread(trips)
            return trips
        for columns in _column_batches(len(sources), 8 * self.skeleton_size, SEARCHED_BYTES):
            self._progress.tick()
            trips[:, columns] = csgraph.dijkstra(self._skeleton_matrix, indices=sources[columns]).T
        return trips

    def _trips_to_all(self, in_skeleton: Floats) -> Floats:
        """Puts the nodes that were taken out back, the last first."""
        trips = np.full((self._size, in_skeleton.shape[1]), np.inf, in_skeleton.dtype)
        trips[self._skeleton] = in_skeleton
        for edge_sets in reversed(self._rounds):
            for edges in edge_sets:
                via_tail = trips.take(edges.tail, axis=0)
                via_tail += edges.cost.astype(trips.dtype)[:, None]
                trips[edges.head] = np.minimum(trips.take(edges.head, axis=0), via_tail)
        return trips

    def _contract(self, edges: Edges, is_taken: Mask) -> Edges:
        """Takes some nodes out, no two of them neighbours, and returns the edges that are left."""
        incoming = edges[is_taken[edges.head]]  # still sorted by head
        outgoing = edges[is_taken[edges.tail]]
        in_degree = np.bincount(incoming.head, minlength=self._size)
        first_incoming = np.cumsum(in_degree) - in_degree
        turn = np.arange(len(incoming)) - first_incoming[incoming.head]
        edge_sets = []
        for number in range(in_degree.max()):
            distinct = incoming[turn == number]
            edge_sets += [distinct[rows] for rows in _batches(len(distinct), ROWS_AT_A_TIME)]
        self._rounds.append(edge_sets)

        # A shortcut for each pair of an edge into a node and an edge out of it.
        ways_in = in_degree[outgoing.tail]
        before = incoming[ranges(first_incoming[outgoing.tail], ways_in)]
        after = outgoing[np.repeat(np.arange(len(outgoing)), ways_in)]
        shortcuts = Edges(before.tail, after.head, before.cost + after.cost)
        untouched = edges[~is_taken[edges.head] & ~is_taken[edges.tail]]
        return untouched.join(shortcuts).simplified()


def _batches(count: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def _column_batches(count: int, bytes_each: int, most_bytes: int) -> list[slice]:
    """As few as will fit, and of about equal size."""
    batch_count = count * bytes_each // most_bytes + 1
    return _batches(count, math.ceil(count / batch_count))


def _nodes_to_contract(edges: Edges, is_source: Mask) -> Mask:
    """The nodes that need few shortcuts, and fewer than their neighbours do. No source is one."""
    size = len(is_source)
    shortcuts = np.bincount(edges.head, minlength=size) * np.bincount(edges.tail, minlength=size)
    tie_breaks = np.random.default_rng(len(edges)).random(size)
    cost = shortcuts + tie_breaks + np.where(is_source, 2 * MOST_SHORTCUTS, 0)
    is_taken = cost < MOST_SHORTCUTS + 1
    dearer_ends = np.where(cost[edges.tail] > cost[edges.head], edges.tail, edges.head)
    is_taken[dearer_ends] = False
    return is_taken
