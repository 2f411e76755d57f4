"""Shortest paths from many sources, by Dijkstra's method on a contracted graph.

As in contraction hierarchies, nodes with few edges are taken out in rounds, and shortcuts keep the
paths that led through them. Dijkstra's method runs on the core that is left. The trips to a node
that was taken out then follow from those to its neighbours, for many sources at once. The result
is exact.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from ....solver import Progress
from ....solver.geometry.arrays import Floats, Indices, Mask, Table, ranges, run_starts

MOST_SHORTCUTS = 64  # for one node; more would cost the search more than the node does
ROUNDS = 14
FEW_SOURCES = 30  # for no more, contracting takes longer than it saves


@dataclass(frozen=True)
class Edges(Table):
    """Directed, from the node `tail` to the node `head`."""

    tail: Indices
    head: Indices
    length: Floats

    def simplified(self) -> Edges:
        """Sorted by head, without loops, and with only the shortest of parallel edges, which SciPy
        would add up."""
        pairs = self.head * (self.tail.max(initial=0) + 1) + self.tail
        order = np.argsort(pairs)
        starts = run_starts(pairs[order])
        first = self[order[starts]]
        least = np.minimum.reduceat(self.length[order], starts) if len(self) else self.length
        return Edges(first.tail, first.head, least)[first.tail != first.head]


class Graph:
    """Its nodes are numbered below `size`. Trips can start only at the `sources`."""

    def __init__(self, edges: Edges, size: int, sources: Indices, progress: Progress) -> None:
        self._size = size
        # For each round, the edges into the nodes that it took out, in sets with distinct heads.
        self._rounds: list[list[Edges]] = []
        edges = edges.simplified()
        if len(sources) > FEW_SOURCES:
            is_source = np.zeros(size, bool)
            is_source[sources] = True
            for _ in range(ROUNDS):
                progress.poll()
                edges = self._contract(edges, _nodes_to_contract(edges, is_source))

        self._core = np.unique(np.concatenate([sources, edges.tail, edges.head]))
        tails = np.searchsorted(self._core, edges.tail).astype(np.int32)
        heads = np.searchsorted(self._core, edges.head).astype(np.int32)
        shape = len(self._core), len(self._core)
        self._matrix = csr_matrix((edges.length, (tails, heads)), shape)

    def trips_from(self, sources: Indices) -> Floats:
        """The lengths of the shortest paths: a row for each node, and a column for each source."""
        trips = np.full((self._size, len(sources)), np.inf)
        in_core = np.searchsorted(self._core, sources)
        trips[self._core] = csgraph.dijkstra(self._matrix, indices=in_core).T
        for edge_sets in reversed(self._rounds):
            for edges in edge_sets:
                via_tail = trips.take(edges.tail, axis=0) + edges.length[:, None]
                trips[edges.head] = np.minimum(trips.take(edges.head, axis=0), via_tail)
        return trips

    def _contract(self, edges: Edges, is_taken: Mask) -> Edges:
        """Takes some nodes out, no two of them neighbours, and returns the edges that are left."""
        incoming = edges[is_taken[edges.head]]  # still sorted by head
        outgoing = edges[is_taken[edges.tail]]
        in_degree = np.bincount(incoming.head, minlength=self._size)
        first_incoming = np.cumsum(in_degree) - in_degree
        turn = np.arange(len(incoming)) - first_incoming[incoming.head]
        self._rounds.append([incoming[turn == k] for k in range(in_degree.max())])

        # A shortcut for each pair of an edge into a node and an edge out of it.
        ways_in = in_degree[outgoing.tail]
        before = incoming[ranges(first_incoming[outgoing.tail], ways_in)]
        after = outgoing[np.repeat(np.arange(len(outgoing)), ways_in)]
        shortcuts = Edges(before.tail, after.head, before.length + after.length)
        untouched = edges[~is_taken[edges.head] & ~is_taken[edges.tail]]
        return untouched.join(shortcuts).simplified()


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
