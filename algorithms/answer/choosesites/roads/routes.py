"""Traces the trips of a plan along the roads, and adds up the weight on each stretch."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csgraph

from .....solver import Progress
from .....solver.geometry.arrays import Floats, Indices, Table, members_of
from ...shared.portions import Portions
from ..travel import Routes
from .network import Cut, Network

# A search goes this much farther than the longest trip, whose cost may have been rounded down.
ROUNDING = 1.001


@dataclass(frozen=True)
class _Loads(Table):
    piece: Indices
    facility: Indices
    weight: Floats


def trace_routes(
    network: Network, facilities: Floats, demand: Floats, served: Portions, progress: Progress
) -> Routes:
    """`facilities` and `demand` are the chainages at which they join the network."""
    cut = network.cut_at(np.append(facilities, demand[served.index]))
    origins = cut.stops[: len(facilities)]
    destinations = cut.stops[len(facilities) :]
    tracer = _Tracer(cut)
    loads = [_Loads(np.empty(0, int), np.empty(0, int), np.empty(0))]
    for facility, own in enumerate(members_of(served.facility, len(facilities))):
        progress.reach(facility / len(facilities))
        if len(own):
            longest = ROUNDING * served.distance[own].max()
            pieces, weights = tracer.trace(
                origins[facility], destinations[own], served.weight[own], longest
            )
            loads.append(_Loads(pieces, np.full(len(pieces), facility), weights))
    return _as_stretches(_Loads.join(*loads), cut, network)


class _Tracer:
    def __init__(self, cut: Cut) -> None:
        edges = cut.edges()
        useful = edges.useful()
        self._size = len(cut.places)
        self._matrix = edges.matrix(self._size)
        self._pairs = edges.head[useful] * self._size + edges.tail[useful]  # these are sorted
        self._pieces = useful % len(cut.tail)

    def trace(
        self, origin: int, destinations: Indices, weights: Floats, longest: float
    ) -> tuple[Indices, Floats]:
        """The pieces on the shortest paths to the destinations, in order, and their weights."""
        costs, previous = csgraph.dijkstra(
            self._matrix, indices=origin, limit=longest, return_predecessors=True
        )
        reached = np.flatnonzero(costs < np.inf)
        has_parent = reached != origin
        parents = np.where(has_parent, np.searchsorted(reached, previous[reached]), -1)
        own_weights = np.bincount(np.searchsorted(reached, destinations), weights, len(reached))
        loads = _sums_below(parents, own_weights.astype(float))

        is_used = has_parent & (loads > 0)
        heads = reached[is_used]
        pieces = self._pieces[np.searchsorted(self._pairs, heads * self._size + previous[heads])]
        order = np.argsort(pieces)
        return pieces[order], loads[is_used][order]


def _sums_below(parents: Indices, weights: Floats) -> Floats:
    """For each node of a tree, its weight and that of all below it. The root's parent is −1.

    Each round doubles the number of generations that are counted.
    """
    sums = weights
    ancestors = parents
    while (has_ancestor := ancestors >= 0).any():
        sums = sums + np.bincount(ancestors[has_ancestor], sums[has_ancestor], len(sums))
        ancestors = np.where(has_ancestor, ancestors[ancestors], -1)
    return sums


def _as_stretches(loads: _Loads, cut: Cut, network: Network) -> Routes:
    """Pieces that follow each other on a link, with the same facility and weight, become one."""
    starts = cut.start[loads.piece]
    ends = cut.end[loads.piece]
    goes_on = (starts[1:] == ends[:-1]) & (np.diff(loads.facility) == 0)
    goes_on &= np.isclose(loads.weight[1:], loads.weight[:-1], rtol=1e-12, atol=0)
    is_first = np.ones(len(loads), bool)
    is_first[1:] = ~goes_on
    is_last = np.roll(is_first, -1)
    lines = network.lines_between(starts[is_first], ends[is_last])
    return Routes(lines, loads.facility[is_first], loads.weight[is_first])
