"""Shortest paths from many sources, by Dijkstra's method on a contracted graph.

Nodes with few edges are replaced by shortcuts, in rounds. The trips to them then follow from those
to their neighbours, for many sources at once. The result is exact.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph, csr_matrix

from ...solver import Progress
from ...solver.geometry.arrays import Floats, Indices, Mask, Table, ranges, run_starts

MOST_SHORTCUTS = 64  # for one node; more would cost the search more than the node does
ROUNDS, FEW_SOURCES = 14, 30  # for fewer sources, contracting takes longer than it saves


@dataclass(frozen=True)
class Edges(Table):
    tail: Indices
    head: Indices
    length: Floats

    def shortest(self) -> Edges:
        """Of parallel edges, sorted by head. SciPy would add them up."""
        pairs = self.head * (self.tail.max(initial=0) + 1) + self.tail
        order = np.argsort(pairs)
        starts = run_starts(pairs[order])
        first = self[order[starts]]
        least = np.minimum.reduceat(self.length[order], starts) if len(self) else self.length
        return Edges(first.tail, first.head, least)[first.tail != first.head]


class Graph:
    def __init__(self, edges: Edges, size: int, sources: Indices, progress: Progress) -> None:
        edges, self._size, self._rounds = edges.shortest(), size, list[list[Edges]]()
        stays = np.zeros(size, bool)
        stays[sources] = True
        for _ in range(ROUNDS * (len(sources) > FEW_SOURCES)):
            progress.poll()
            goes = _independent(edges, stays)
            into, out = edges[goes[edges.head]], edges[goes[edges.tail]]
            counts = np.bincount(into.head, minlength=size)
            firsts = np.cumsum(counts) - counts
            before = into[ranges(firsts[out.tail], counts[out.tail])]
            after = out[np.repeat(np.arange(len(out)), counts[out.tail])]
            shortcuts = Edges(before.tail, after.head, before.length + after.length)
            edges = edges[~goes[edges.head] & ~goes[edges.tail]].join(shortcuts).shortest()
            # In sets that have each head only once.
            rank = np.arange(len(into)) - firsts[into.head]
            self._rounds.append([into[rank == k] for k in range(counts.max())])
        self._core = np.unique(np.concatenate([sources, edges.tail, edges.head]))
        ends = (np.searchsorted(self._core, v).astype(np.int32) for v in (edges.tail, edges.head))
        self._matrix = csr_matrix((edges.length, tuple(ends)), (len(self._core),) * 2)

    def trips_from(self, sources: Indices) -> Floats:
        """With a row for each node."""
        trips, rows = (
            np.full((self._size, len(sources)), np.inf),
            np.searchsorted(self._core, sources),
        )
        trips[self._core] = csgraph.dijkstra(self._matrix, indices=rows).T
        for edges in (edges for sets in reversed(self._rounds) for edges in sets):
            by_tail = trips.take(edges.tail, axis=0) + edges.length[:, None]
            trips[edges.head] = np.minimum(trips.take(edges.head, axis=0), by_tail)
        return trips


def _independent(edges: Edges, stays: Mask) -> Mask:
    """Nodes that need few shortcuts, and fewer than their neighbours do."""
    size = len(stays)
    shortcuts = np.bincount(edges.head, minlength=size) * np.bincount(edges.tail, minlength=size)
    cost = shortcuts + np.random.default_rng(len(edges)).random(size) + 2 * MOST_SHORTCUTS * stays
    goes = cost < MOST_SHORTCUTS + 1
    goes[np.where(cost[edges.tail] > cost[edges.head], edges.tail, edges.head)] = False
    return goes
