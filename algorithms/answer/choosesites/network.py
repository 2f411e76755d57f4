"""Shortest trips along lines that connect where they share a vertex.

All lines are laid end to end on one axis, so that a place on any of them is one number: its
chainage. The graph's nodes are the stops on that axis: the junctions, and where the sources of
trips join. Any other point lies between two stops, and is reached from one of them.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csgraph, csr_matrix

from ....solver import Progress
from ....solver.geometry.arrays import (
    Floats,
    Indices,
    Mask,
    Places,
    Shapes,
    Table,
    as_complex,
    as_xy,
    dot,
    square,
)
from .graph import Edges, Graph

SCRAP = 0.01  # of the whole length: a part that is shorter, and connects to nothing, is ignored
DECIMALS = 4  # of a metre, to which vertices are compared
GAP = 1.0  # on the axis between two lines, so that no chainage belongs to both
SAMPLED = 1000  # lines, to see whether those that meet also connect
NODES_AT_A_TIME = 1_000_000  # sources times nodes, as older SciPy holds up all other threads


@dataclass(frozen=True)
class Joins(Table):
    """Where some points meet their nearest lines."""

    chainage: Floats
    line: Indices
    leg: Floats  # the straight distance from the point to there


class Traffic(NamedTuple):
    """How each line may be travelled."""

    paces: Floats  # the cost of a metre
    forward: Mask  # whether in the way that it is drawn
    backward: Mask

    def reversed(self) -> Traffic:
        return Traffic(self.paces, forward=self.backward, backward=self.forward)


class _Stops(NamedTuple):
    """In order of chainage. Stops of several lines at one junction are the same node."""

    chainage: Floats
    line: Indices
    node: Indices


class Network:
    """`scraps` are the lines that it ignores, and `scrap_share` is their part of all the length."""

    def __init__(self, lines: Shapes, progress: Progress) -> None:
        self._lines = lines
        self._progress = progress

        # For each vertex: its line, its place, its chainage, and a number for all at that place.
        xy, self._line = shapely.get_coordinates(lines, return_index=True)
        self._places = as_complex(xy)
        _, self._spot = np.unique(self._places.round(DECIMALS), return_inverse=True)
        is_segment = np.diff(self._line) == 0  # from each vertex to the next
        steps = np.where(is_segment, np.abs(np.diff(self._places)), GAP)
        self._chainage = np.append(0, steps.cumsum()).round(DECIMALS + 1)

        is_end = np.append(True, ~is_segment) | np.append(~is_segment, True)
        is_shared = np.bincount(self._spot)[self._spot] > 1
        self._junctions = np.flatnonzero(is_end | is_shared)

        segments = np.flatnonzero(is_segment)  # each is known by its first vertex
        lengths = steps[segments]
        is_scrap = self._are_scraps(segments, lengths)
        self.scraps = np.unique(self._line[segments[is_scrap]])
        self.scrap_share = lengths[is_scrap].sum() / (lengths.sum() or 1)
        self._segments = segments[~is_scrap & (lengths > 0)]

    @property
    def is_empty(self) -> bool:
        return len(self._segments) == 0

    def unconnected_share(self) -> float:
        """Among a sample of the pairs of lines that meet, the share that has no vertex in
        common."""
        sample = np.arange(0, len(self._lines), len(self._lines) // SAMPLED + 1)
        tree = shapely.STRtree(self._lines)
        sampled, others = self._progress.call(tree.query, self._lines[sample], "intersects")
        lines = sample[sampled]
        is_pair = lines != others
        if not is_pair.any():
            return 0.0
        spots_of_line = csr_matrix((np.ones(len(self._line)), (self._line, self._spot)))
        common = spots_of_line[lines[is_pair]].multiply(spots_of_line[others[is_pair]])
        return float(np.mean(common.sum(axis=1) == 0))

    def join(self, places: Places) -> Joins:
        """Finds the nearest point of the network for each place."""
        starts = self._places[self._segments]
        ends = self._places[self._segments + 1]
        tree = shapely.STRtree(shapely.linestrings(as_xy(np.column_stack([starts, ends]))))
        nearest = self._progress.call(tree.nearest, shapely.points(as_xy(places)))

        vertex = self._segments[nearest]
        start = starts[nearest]
        along = ends[nearest] - start
        share = np.clip(dot(places - start, along) / square(along), 0, 1)
        chainage = (1 - share) * self._chainage[vertex] + share * self._chainage[vertex + 1]
        legs = np.abs(start + share * along - places)
        return Joins(chainage.round(DECIMALS + 1), self._line[vertex], legs)

    def add_trips(self, costs: Floats, sources: Joins, targets: Joins, traffic: Traffic) -> None:
        """Adds the cost of the cheapest way from each source to each target, without the legs.

        `costs` has a row for each target and a column for each source.
        """
        stops = self._stops(sources)
        origins = stops.node[np.searchsorted(stops.chainage, sources.chainage)]
        graph = Graph(_edges(stops, traffic), stops.node.max() + 1, origins, self._progress)

        # A target is reached forwards from the stop before it, or backwards from the one after.
        before = np.searchsorted(stops.chainage, targets.chainage, "right") - 1
        after = np.searchsorted(stops.chainage, targets.chainage)
        paces = traffic.paces[targets.line]
        from_before = np.abs(targets.chainage - stops.chainage[before]) * paces
        from_after = np.abs(targets.chainage - stops.chainage[after]) * paces
        is_between = before < after
        from_before[is_between & ~traffic.forward[targets.line]] = np.inf
        from_after[is_between & ~traffic.backward[targets.line]] = np.inf

        batch = NODES_AT_A_TIME // max(stops.node.max(), len(targets)) + 1
        for start in range(0, len(origins), batch):
            self._progress.reach(start / len(origins))
            columns = slice(start, start + batch)
            to_nodes = graph.trips_from(origins[columns])
            forwards = to_nodes[stops.node[before]] + from_before[:, None]
            backwards = to_nodes[stops.node[after]] + from_after[:, None]
            costs[:, columns] += np.minimum(forwards, backwards)

    def _are_scraps(self, segments: Indices, lengths: Floats) -> Mask:
        """Whether each segment is in a connected part that is too short. The longest never is."""
        size = self._spot.max() + 1
        tails = self._spot[segments]
        heads = self._spot[segments + 1]
        links = csr_matrix((np.ones(len(segments)), (tails, heads)), (size, size))
        _, part_of_spot = csgraph.connected_components(links, directed=False)
        parts = part_of_spot[tails]
        part_lengths = np.bincount(parts, lengths)
        return part_lengths[parts] < min(SCRAP * part_lengths.sum(), part_lengths.max())

    def _stops(self, sources: Joins) -> _Stops:
        """The junctions and the sources. A source that lies on a junction is that junction."""
        chainages = np.append(self._chainage[self._junctions], sources.chainage)
        lines = np.append(self._line[self._junctions], sources.line)
        new_spots = self._spot.max() + 1 + np.arange(len(sources))
        spots = np.append(self._spot[self._junctions], new_spots)
        distinct, first = np.unique(chainages, return_index=True)
        _, nodes = np.unique(spots[first], return_inverse=True)
        return _Stops(distinct, lines[first], nodes)


def _edges(stops: _Stops, traffic: Traffic) -> Edges:
    """From each stop to the next on its line, and back, as far as the traffic allows."""
    first = np.flatnonzero(np.diff(stops.line) == 0)
    lines = stops.line[first]
    costs = np.diff(stops.chainage)[first] * traffic.paces[lines]
    forwards = Edges(stops.node[first], stops.node[first + 1], costs)
    backwards = Edges(stops.node[first + 1], stops.node[first], costs)
    return forwards[traffic.forward[lines]].join(backwards[traffic.backward[lines]])
