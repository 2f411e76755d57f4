"""The costs of the shortest paths from many sources to many targets.

As in contraction hierarchies, nodes with few edges are taken out in rounds, and shortcuts keep the
paths that led through them. That removes chains and dead ends. The core that is left is searched,
and the trips to a node that was taken out follow from those to its neighbours. The result is exact.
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
BYTES_AT_A_TIME = 150_000_000  # for the trips from some sources to all nodes
SEARCHED_AT_A_TIME = 1_000_000  # the same for SciPy, as older ones hold up all other threads
ROWS_AT_A_TIME = 128  # of trips, which then fit the processor's cache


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
    batch_count = len(sources) * len(places) * costs.itemsize // BYTES_AT_A_TIME + 1
    for columns in _batches(len(sources), math.ceil(len(sources) / batch_count)):
        progress.reach(columns.start / len(sources))
        trips = graph.trips_from(sources[columns], costs.dtype)
        for rows in _batches(len(targets), ROWS_AT_A_TIME):
            costs[rows, columns] = trips[targets[rows]]
        del trips  # or two would be held at once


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

        self._dissection = None
        if len(sources) > SOME_SOURCES:
            with suppress(TooTangled):
                self._dissection = Dissection(edges, places, progress)
        self._core = np.unique(np.concatenate([sources, edges.tail, edges.head]))
        tails = np.searchsorted(self._core, edges.tail)
        heads = np.searchsorted(self._core, edges.head)
        self._core_matrix = Edges(tails, heads, edges.cost).matrix(len(self._core))

    def trips_from(self, sources: Indices, dtype: np.dtype) -> Floats:
        """The costs of the shortest paths: a row for each node, and a column for each source."""
        trips = np.full((self._size, len(sources)), np.inf, dtype)
        if self._dissection is None:
            self._search_core(trips, sources)
        else:
            trips[sources, np.arange(len(sources))] = 0
            self._dissection.spread(trips)
        for edge_sets in reversed(self._rounds):
            self._progress.poll()
            for edges in edge_sets:
                via_tail = trips.take(edges.tail, axis=0)
                via_tail += edges.cost.astype(dtype)[:, None]
                trips[edges.head] = np.minimum(trips.take(edges.head, axis=0), via_tail)
        return trips

    def _search_core(self, trips: Floats, sources: Indices) -> None:
        """Fills in the trips to the core's nodes by Dijkstra's method."""
        in_core = np.searchsorted(self._core, sources)
        for columns in _batches(len(sources), SEARCHED_AT_A_TIME // len(self._core) + 1):
            self._progress.poll()
            found = csgraph.dijkstra(self._core_matrix, indices=in_core[columns])
            trips[self._core, columns] = found.T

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
    return [slice(start, start + size) for start in range(0, count, size)]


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
