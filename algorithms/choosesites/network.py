"""Shortest trips along lines that connect where they share a vertex.

All lines are laid end to end on one axis. The graph's nodes are the stops on it: the junctions, and
where the sources join. Any other point lies between two stops, and is reached from one of them.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import csgraph, csr_matrix

from ...solver import Progress
from ...solver.geometry.arrays import (
    Floats,
    Indices,
    Mask,
    Places,
    Shapes,
    as_complex,
    as_xy,
    dot,
    square,
)
from .graph import Edges, Graph

SCRAP = 0.01  # of the whole length: a part that is shorter, and connects to nothing, is ignored
DECIMALS = 4  # of a metre, to which vertices are compared
NODES_AT_A_TIME = 1_000_000  # sources times nodes, as older SciPy holds up all other threads


@dataclass(frozen=True)
class Joins:
    """Where some points meet their nearest lines, and the straight legs to there."""

    along: Floats
    line: Indices
    leg: Floats


class Network:
    def __init__(self, lines: Shapes, progress: Progress) -> None:
        xy, self._line = shapely.get_coordinates(lines, return_index=True)
        self._lines, self._places, self._progress = lines, as_complex(xy), progress
        self._vertex = np.unique(self._places.round(DECIMALS), return_inverse=True)[1]
        inner = np.diff(self._line) == 0
        steps = np.where(inner, np.abs(np.diff(self._places)), 1.0)
        self._along = np.append(0, steps.cumsum()).round(DECIMALS + 1)
        starts, size = np.flatnonzero(inner), self._vertex.max() + 1
        links = csr_matrix(
            (np.ones(len(starts)), (self._vertex[starts], self._vertex[starts + 1])), (size, size)
        )
        part = csgraph.connected_components(links, directed=False)[1][self._vertex[starts]]
        lengths = np.bincount(part, steps[starts])
        kept = lengths[part] >= min(SCRAP * lengths.sum(), lengths.max())
        self.scraps, self.scrap_share = (
            np.unique(self._line[starts[~kept]]),
            steps[starts[~kept]].sum() / (lengths.sum() or 1),
        )
        self._starts = starts[kept & (steps[starts] > 0)]
        ends = np.append(True, ~inner) | np.append(~inner, True)
        self._junctions = np.flatnonzero(ends | (np.bincount(self._vertex)[self._vertex] > 1))

    def __bool__(self) -> bool:
        return bool(len(self._starts))

    def unconnected_share(self) -> float:
        """Of a sample of the pairs of lines that meet, those that share no vertex."""
        some = np.arange(0, len(self._lines), len(self._lines) // 1000 + 1)
        first, second = self._progress.call(
            shapely.STRtree(self._lines).query, self._lines[some], "intersects"
        )
        first, second = some[first][some[first] != second], second[some[first] != second]
        vertices = csr_matrix((np.ones(len(self._line)), (self._line, self._vertex)))
        return (
            float(np.mean(vertices[first].multiply(vertices[second]).sum(axis=1) == 0))
            if len(first)
            else 0.0
        )

    def joins(self, places: Places) -> Joins:
        start, end = self._places[self._starts], self._places[self._starts + 1]
        tree = shapely.STRtree(shapely.linestrings(as_xy(np.column_stack([start, end]))))
        nearest = self._progress.call(tree.nearest, shapely.points(as_xy(places)))
        first, start, way = self._starts[nearest], start[nearest], (end - start)[nearest]
        share = np.clip(dot(places - start, way) / square(way), 0, 1)
        along = (1 - share) * self._along[first] + share * self._along[first + 1]
        return Joins(
            along.round(DECIMALS + 1), self._line[first], np.abs(start + share * way - places)
        )

    def fill(
        self,
        costs: Floats,
        sources: Joins,
        targets: Joins,
        paces: Floats,
        forward: Mask,
        backward: Mask,
    ) -> None:
        """Adds the trips to `costs`, which has a row for each target. Each line has a cost for each
        metre, and ways in which it may be travelled."""
        stops, first = np.unique(
            np.append(self._along[self._junctions], sources.along), return_index=True
        )
        fresh = self._vertex.max() + 1 + np.arange(len(sources.along))
        node = np.unique(
            np.append(self._vertex[self._junctions], fresh)[first], return_inverse=True
        )[1]
        line = np.append(self._line[self._junctions], sources.line)[first]
        k = np.flatnonzero(np.diff(line) == 0)
        usable, lengths = (
            np.append(forward[line[k]], backward[line[k]]),
            np.diff(stops)[k] * paces[line[k]],
        )
        edges = Edges(
            np.append(node[k], node[k + 1])[usable],
            np.append(node[k + 1], node[k])[usable],
            np.tile(lengths, 2)[usable],
        )

        before, after = (
            np.searchsorted(stops, targets.along, "right") - 1,
            np.searchsorted(stops, targets.along),
        )
        ahead, behind = (
            np.abs(targets.along - stops[stop]) * paces[targets.line] for stop in (before, after)
        )
        ahead[~forward[targets.line] & (before < after)] = np.inf
        behind[~backward[targets.line] & (before < after)] = np.inf
        origins = node[np.searchsorted(stops, sources.along)]
        graph = Graph(edges, node.max() + 1, origins, self._progress)
        step = NODES_AT_A_TIME // max(node.max(), len(ahead)) + 1
        for start in range(0, len(origins), step):
            self._progress.reach(start / len(origins))
            trips = graph.trips_from(origins[start : start + step])
            ways = trips[node[before]] + ahead[:, None], trips[node[after]] + behind[:, None]
            costs[:, start : start + step] += np.minimum(*ways)
