"""Finds where lines connect, and cuts them into segments between nodes.

Lines connect where they share a vertex, where one ends on another, and where one runs along
another. Lines that only cross do not, nor those that meet at different heights.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely
from scipy.sparse import csgraph

from .....solver import Progress
from .....solver.geometry import arrays
from .....solver.geometry.arrays import Floats, Indices, Mask, Places, Shapes, Table
from .edges import Edges
from .segments import Segments

DECIMALS = 4  # of a metre, to which vertices are compared
# Metres by which an end may miss a road. That covers degrees with six decimals, and the chords that
# stand for an arc of up to 10 km in radius.
TOUCH = 0.1
JUNCTION_TOUCH = 0.001  # the same where three roads already meet
PARALLEL = 0.001  # the sine of the angle up to which two segments run along each other
# Metres of height between two roads, one of which passes over the other.
LEAST_HEADROOM = 3  # less is the survey's error
MOST_HEADROOM = 100  # with more, one height stands for "not known", as −9999 does
MOST_ABOVE_ZERO = 30  # the same for a height of just 0, which a road that is drawn in later gets


class Noded(NamedTuple):
    segments: Segments  # in the order of the lines, and along each
    overpasses: Places  # where lines meet on the map, but are apart in height or level


@dataclass(frozen=True)
class _Vertices(Table):
    """Those of all the lines, in order."""

    place: Places
    height: Floats  # NaN if it has none
    line: Indices
    node: Indices
    along: Floats  # from the start of its line
    line_length: Floats

    @property
    def is_end(self) -> Mask:
        changes = np.diff(self.line) != 0
        return np.append(True, changes) | np.append(changes, True)

    def segments_from(self, firsts: Indices) -> Segments:
        seconds = firsts + 1
        return Segments(
            start=self.place[firsts],
            end=self.place[seconds],
            tail=self.node[firsts],
            head=self.node[seconds],
            line=self.line[firsts],
        )


@dataclass(frozen=True)
class _Touches(Table):
    """Each is a vertex, and the place on a segment that it lies on or very near."""

    vertex: Indices
    first: Indices  # the segment's first vertex
    share: Floats  # of the way along the segment
    foot: Places
    distance: Floats
    corner: Indices  # the segment's vertex that is as good as the foot, or NO_CORNER


NO_CORNER = -1


def node_lines(
    lines: Shapes, levels: Indices, height_unit: float, tolerance: float, progress: Progress
) -> Noded:
    """An end connects to what is within the `tolerance`, unless that is on another level.

    `height_unit` is the length of a unit of Z, in metres.
    """
    vertices = _vertices_of(lines, height_unit)
    touches = _find_touches(vertices, tolerance, progress)
    progress.poll()

    # Two loose ends that meet are one road, even where a bridge begins or the heights disagree.
    is_loose = vertices.is_end & (np.bincount(vertices.node)[vertices.node] == 1)
    has_corner = touches.corner != NO_CORNER
    is_end_to_end = has_corner & vertices.is_end[touches.corner] & vertices.is_end[touches.vertex]
    is_one_road = is_end_to_end & is_loose[touches.corner] & is_loose[touches.vertex]
    foot_heights = _at_feet(vertices.height, touches.first, touches.share)
    passes_over = _have_headroom(vertices.height[touches.vertex], foot_heights) & ~is_one_road
    is_level = levels[vertices.line[touches.vertex]] == levels[vertices.line[touches.first]]
    is_apart = passes_over | ~(is_level | is_end_to_end)

    overpasses = np.append(_stacked_places(vertices), touches.foot[is_apart])
    ends_of_one_road = touches.foot[is_one_road]
    overpasses = np.setdiff1d(overpasses.round(DECIMALS), ends_of_one_road.round(DECIMALS))
    return Noded(_cut_and_connect(vertices, touches[~is_apart]), overpasses)


def _vertices_of(lines: Shapes, height_unit: float) -> _Vertices:
    """Those at one place and about one height are one node."""
    xyz, line = shapely.get_coordinates(lines, include_z=True, return_index=True)
    places = arrays.as_complex(xyz[:, :2])
    heights = xyz[:, 2] * height_unit
    rounded = places.round(DECIMALS)
    order = np.lexsort((heights, rounded.imag, rounded.real))
    is_new = np.diff(rounded[order]) != 0
    is_new |= _have_headroom(heights[order[:-1]], heights[order[1:]])
    nodes = np.empty(len(order), int)
    nodes[order] = np.append(0, is_new.cumsum())

    steps = np.where(np.diff(line) == 0, np.abs(np.diff(places)), 0)
    travelled = np.append(0, steps.cumsum())
    along = travelled - arrays.run_minimum(travelled, line)
    return _Vertices(places, heights, line, nodes, along, shapely.length(lines)[line])


def _have_headroom(heights: Floats, others: Floats) -> Mask:
    """Whether roads at these two heights pass over each other."""
    apart = np.abs(heights - others)
    most = np.where((heights == 0) | (others == 0), MOST_ABOVE_ZERO, MOST_HEADROOM)
    return (apart > LEAST_HEADROOM) & (apart < most)


def _stacked_places(vertices: _Vertices) -> Places:
    """The places that have more than one node."""
    _, firsts = np.unique(vertices.node, return_index=True)
    places = vertices.place[firsts].round(DECIMALS)  # the nodes are numbered in their order
    return places[1:][np.diff(places) == 0]


def _find_touches(vertices: _Vertices, tolerance: float, progress: Progress) -> _Touches:
    """For each vertex that ends on a line or runs along it, the nearest place on that line."""
    touches = _touches_within_reach(vertices, tolerance, progress)
    pairs = touches.vertex * (vertices.line[-1] + 1) + vertices.line[touches.first]
    touches = touches[arrays.group_argmin(touches.distance, pairs)]
    is_same_node = vertices.node[touches.corner] == vertices.node[touches.vertex]
    is_connected = (touches.corner != NO_CORNER) & is_same_node
    touches = touches[~is_connected]
    return touches[vertices.is_end[touches.vertex] | _runs_along(vertices, touches)]


def _touches_within_reach(vertices: _Vertices, tolerance: float, progress: Progress) -> _Touches:
    """Each vertex with all the segments that it is near enough to."""
    firsts = np.flatnonzero(np.diff(vertices.line) == 0)
    all_segments = vertices.segments_from(firsts)
    vertex, found = all_segments.within(vertices.place, tolerance, progress)
    first = firsts[found]
    share, foot = all_segments[found].feet_of(vertices.place[vertex])
    distance = np.abs(foot - vertices.place[vertex])

    # A short line reaches less far, or a curve drawn in tiny lines would shrink to one node.
    reach = np.minimum(tolerance, vertices.line_length[vertex] / 3)
    nearer_end = np.where(share < 0.5, first, first + 1)
    corner = np.where(np.abs(vertices.place[nearer_end] - foot) <= reach, nearer_end, NO_CORNER)
    # A junction that lies only near the middle of a segment is likely to be under a bridge.
    is_junction = _count_neighbours(all_segments)[vertices.node[vertex]] >= 3
    reach = np.where(is_junction & (corner == NO_CORNER), np.minimum(reach, JUNCTION_TOUCH), reach)
    # Every vertex is near the segments next to it. Only a line that comes back touches itself.
    way_along = np.abs(_at_feet(vertices.along, first, share) - vertices.along[vertex])
    is_adjacent = (vertices.line[vertex] == vertices.line[first]) & (way_along <= 3 * tolerance)
    touches = _Touches(vertex, first, share, foot, distance, corner)
    return touches[(distance <= reach) & ~is_adjacent]


def _count_neighbours(segments: Segments) -> Indices:
    """For each node, how many others its segments lead to."""
    size = max(segments.tail.max(), segments.head.max()) + 1
    edges = Edges(segments.tail, segments.head, np.ones(len(segments)))
    return np.bincount(edges.join(edges.reversed()).simplified().head, minlength=size)


def _runs_along(vertices: _Vertices, touches: _Touches) -> Mask:
    """Whether a segment at each inner vertex is parallel to the one that the vertex touches."""
    places = vertices.place
    touched = arrays.unit(places[touches.first + 1] - places[touches.first])
    is_parallel = np.zeros(len(touches), bool)
    for step in (-1, 1):
        neighbours = places.take(touches.vertex + step, mode="clip")
        own = neighbours - places[touches.vertex]
        is_parallel |= np.abs(arrays.cross(touched, own)) < PARALLEL * np.abs(own)
    return is_parallel


def _at_feet(values: Floats, first: Indices, share: Floats) -> Floats:
    """The vertices' values, interpolated along the segments that begin at `first`."""
    return values[first] + share * (values[first + 1] - values[first])


def _cut_and_connect(vertices: _Vertices, touches: _Touches) -> Segments:
    """A touch at a corner makes two nodes one. Any other gives the segment a new vertex."""
    at_corners = touches[touches.corner != NO_CORNER]
    tails = vertices.node[at_corners.vertex]
    heads = vertices.node[at_corners.corner]
    ties = Edges(tails, heads, np.ones(len(tails))).matrix(vertices.node.max() + 1)
    _, merged = csgraph.connected_components(ties, directed=False)

    cuts = touches[touches.corner == NO_CORNER]
    cuts = cuts[np.lexsort((cuts.share, cuts.first))]
    positions = cuts.first + 1
    places = np.insert(vertices.place, positions, cuts.foot)
    lines = np.insert(vertices.line, positions, vertices.line[cuts.first])
    nodes = merged[np.insert(vertices.node, positions, vertices.node[cuts.vertex])].astype(int)
    segments = Segments(places[:-1], places[1:], nodes[:-1], nodes[1:], lines[:-1])
    return segments[(np.diff(lines) == 0) & (segments.tail != segments.head)]
