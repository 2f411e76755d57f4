"""Shortest paths from many sources at once, by nested dissection (George, 1973).

The map is halved again and again. A path into a region must pass one of the nodes on its rim, and
on a road map those are few. So the trips to a region's inner nodes follow from the trips to its
rim by one small table, which serves all the sources. The result is exact.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .....solver import Progress
from .....solver.geometry.arrays import Floats, Indices, Places
from .edges import Edges

LEAF_EDGES = 200  # a region with no more is not halved
MOST_NODES = 1500  # in one table, whose making takes the cube of that in steps


class TooTangled(Exception):
    """The graph has no narrow cuts, so Dijkstra's method suits it better."""


class _Rim(NamedTuple):
    """The nodes of a region that also have edges outside it."""

    nodes: Indices
    degrees: Indices  # how many edges each has inside
    between: Floats  # the shortest paths inside the region, from a row's node to a column's


class _Region(NamedTuple):
    """Its `inner` nodes have no edge outside it, and are inner to none of its halves."""

    inner: Indices
    rim: Indices
    outwards: Floats  # from each inner node to the inner nodes, and then to the rim
    inwards: Floats  # from each node of the rim to the inner nodes


class Dissection:
    def __init__(self, edges: Edges, places: Places, progress: Progress) -> None:
        """`places` has one for each node. They only guide the cuts."""
        self._places = places
        self._progress = progress
        self._degrees = np.bincount(np.append(edges.tail, edges.head))
        self._regions: list[_Region] = []  # each comes after its halves
        self._dissect(edges)

    def spread(self, trips: Floats) -> None:
        """Completes the `trips`, which have a row for each node and a column for each source.

        They must be 0 at a column's source, and infinite elsewhere.
        """
        for region in self._regions:  # out of the regions that hold each source
            self._progress.poll()
            columns = np.flatnonzero(np.isfinite(trips[region.inner]).any(axis=0))
            if len(columns):
                cells = np.ix_(np.append(region.inner, region.rim), columns)
                known = trips[cells]
                trips[cells] = _extended(known[: len(region.inner)], region.outwards, known)
        for region in reversed(self._regions):  # and into all regions
            self._progress.poll()
            trips[region.inner] = _extended(trips[region.rim], region.inwards, trips[region.inner])

    def _dissect(self, edges: Edges) -> _Rim:
        """Adds the region of these edges, after all those within it."""
        if len(edges) <= LEAF_EDGES:
            ends = np.append(edges.tail, edges.head)
            nodes, degrees = np.unique(ends, return_counts=True)
            paths = np.full((len(nodes), len(nodes)), np.inf)
            tails = np.searchsorted(nodes, edges.tail)
            heads = np.searchsorted(nodes, edges.head)
            paths[tails, heads] = edges.cost
            return self._add_region(nodes, degrees, paths)

        halves = [self._dissect(half) for half in self._halves(edges)]
        nodes = np.union1d(halves[0].nodes, halves[1].nodes)
        if len(nodes) > MOST_NODES:
            raise TooTangled
        degrees = np.zeros(len(nodes), int)
        paths = np.full((len(nodes), len(nodes)), np.inf)
        for half in halves:
            positions = np.searchsorted(nodes, half.nodes)
            degrees[positions] += half.degrees
            cells = np.ix_(positions, positions)
            paths[cells] = np.minimum(paths[cells], half.between)
        return self._add_region(nodes, degrees, paths)

    def _halves(self, edges: Edges) -> list[Edges]:
        """Cuts across the longer side. An edge goes where its lower end is, so that the nodes of
        only one bank join the rims."""
        tails = self._places[edges.tail]
        heads = self._places[edges.head]
        if np.ptp(tails.real) > np.ptp(tails.imag):
            lower_ends = np.minimum(tails.real, heads.real)
        else:
            lower_ends = np.minimum(tails.imag, heads.imag)
        order = np.argsort(lower_ends, kind="stable")
        return [edges[half] for half in np.array_split(order, 2)]

    def _add_region(self, nodes: Indices, degrees: Indices, paths: Floats) -> _Rim:
        """Lets the `paths` between the nodes pass each inner one, as Floyd and Warshall do."""
        is_inner = degrees == self._degrees[nodes]
        inner = np.flatnonzero(is_inner)
        rim = np.flatnonzero(~is_inner)
        for node in inner:
            self._progress.poll()
            np.minimum(paths, paths[:, node, None] + paths[node], out=paths)
        if len(inner):
            outwards = paths[np.ix_(inner, np.append(inner, rim))]
            inwards = paths[np.ix_(rim, inner)]
            self._regions.append(_Region(nodes[inner], nodes[rim], outwards, inwards))
        return _Rim(nodes[rim], degrees[rim], paths[np.ix_(rim, rim)])


def _extended(to_starts: Floats, onwards: Floats, to_ends: Floats) -> Floats:
    """The trips to some ends, shortened where it pays to come by way of one of the starts.

    `onwards` has a row for each start and a column for each end.
    """
    shortest = to_ends.copy()
    via_start = np.empty_like(to_ends)
    for to_start, from_start in zip(to_starts, onwards.astype(to_ends.dtype), strict=True):
        np.add(from_start[:, None], to_start, out=via_start)
        np.minimum(shortest, via_start, out=shortest)
    return shortest
