"""The edges of a directed graph."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_matrix

from .....solver.geometry.arrays import Floats, Indices, Table, group_argmin


@dataclass(frozen=True)
class Edges(Table):
    """Each leads from the node `tail` to the node `head`."""

    tail: Indices
    head: Indices
    cost: Floats

    def reversed(self) -> Edges:
        return Edges(self.head, self.tail, self.cost)

    def useful(self) -> Indices:
        """Those that a shortest path may take: no loop, and the cheapest of any parallel edges.

        They are in the order of their heads, and then of their tails.
        """
        usable = np.flatnonzero((self.tail != self.head) & (self.cost < np.inf))
        pairs = self.head[usable] * (self.tail.max(initial=0) + 1) + self.tail[usable]
        return usable[group_argmin(self.cost[usable], pairs)]

    def simplified(self) -> Edges:
        return self[self.useful()]

    def matrix(self, size: int) -> csr_matrix:
        """For SciPy, which would add up parallel edges. The nodes are numbered below `size`."""
        edges = self.simplified()
        ends = edges.tail.astype(np.int32), edges.head.astype(np.int32)
        return csr_matrix((edges.cost, ends), (size, size))
