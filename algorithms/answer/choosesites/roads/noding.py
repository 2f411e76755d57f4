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
JUNCTION_TOUCH = 0.001  # the same where three roads already meet, which may be under a bridge
PARALLEL = 0.001  # the sine of the angle up to which two segments run along each other
# Metres of height between two roads, one of which passes over the other. Less is the survey's
# error. With more, one of the heights stands for "not known", as 0 and −9999 often do.
LEAST_HEADROOM = 3
MOST_HEADROOM = 100


class Noded(NamedTuple):
    segments: Segments  # in the order of the lines, and along each
    overpasses: Places  # where lines meet on the map, but were kept apart by their heights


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
    corner: Indices  # the segment's vertex that is as good as the foot, or NO_CORNER


NO_CORNER = -1


def node_lines(lines: Shapes, levels: Indices, tolerance: float, progress: Progress) -> Noded:
    """An end connects to what is within the `tolerance`, unless that is on another level."""
    vertices = _vertices_of(lines)
    touches = _find_touches(vertices, tolerance, progress)
    progress.poll()

    # Two loose ends that meet are one road, even where a bridge begins or the heights disagree.
    is_loose = vertices.is_end & (np.bincount(vertices.node)[vertices.node] == 1)
    has_corner = touches.corner != NO_CORNER
    is_end_to_end = has_corner & vertices.is_end[touches.corner] & vertices.is_end[touches.vertex]
    is_one_road = is_end_to_end & is_loose[touches.corner] & is_loose[touches.vertex]
    rises = vertices.height[touches.vertex] - _at_feet(
        vertices.height, touches.first, touches.share
    )
    passes_over = _is_headroom(rises) & ~is_one_road
    is_level = levels[vertices.line[touches.vertex]] == levels[vertices.line[touches.first]]
    connecting = touches[~passes_over & (is_level | is_end_to_end)]

    overpasses = np.append(_stacked_places(vertices), touches.foot[passes_over])
    ends_of_one_road = touches.foot[is_one_road]
    overpasses = np.setdiff1d(overpasses.round(DECIMALS), ends_of_one_road.round(DECIMALS))
    return Noded(_cut_and_connect(vertices, connecting), overpasses)


def _vertices_of(lines: Shapes) -> _Vertices:
    """Those at one place and about one height are one node."""
    xyz, line = shapely.get_coordinates(lines, include_z=True, return_index=True)
    places = arrays.as_complex(xyz[:, :2])
    heights = xyz[:, 2]
    rounded = places.round(DECIMALS)
    order = np.lexsort((heights, rounded.imag, rounded.real))
    is_new = (np.diff(rounded[order]) != 0) | _is_headroom(np.diff(heights[order]))
    nodes = np.empty(len(order), int)
    nodes[order] = np.append(0, is_new.cumsum())

    steps = np.where(np.diff(line) == 0, np.abs(np.diff(places)), 0)
    travelled = np.append(0, steps.cumsum())
    along = travelled - arrays.run_minimum(travelled, line)
    return _Vertices(places, heights, line, nodes, along, shapely.length(lines)[line])


def _is_headroom(rises: Floats) -> Mask:
    return (np.abs(rises) > LEAST_HEADROOM) & (np.abs(rises) < MOST_HEADROOM)


def _stacked_places(vertices: _Vertices) -> Places:
    """The places that have more than one node."""
    _, firsts = np.unique(vertices.node, return_index=True)
    places = vertices.place[firsts].round(DECIMALS)  # the nodes are numbered in their order
    return places[1:][np.diff(places) == 0]


def _find_touches(vertices: _Vertices, tolerance: float, progress: Progress) -> _Touches:
    """For each vertex that ends on a line or runs along it, the nearest place on that line."""
    firsts = np.flatnonzero(np.diff(vertices.line) == 0)
    all_segments = vertices.segments_from(firsts)
    vertex, found = all_segments.within(vertices.place, tolerance, progress)
    first = firsts[found]
    share, foot = all_segments[found].feet_of(vertices.place[vertex])

    # A short line reaches less far, or a curve drawn in tiny lines would shrink to one node.
    reach = np.minimum(tolerance, vertices.line_length[vertex] / 3)
    distance = np.abs(foot - vertices.place[vertex])
    detour = np.abs(_at_feet(vertices.along, first, share) - vertices.along[vertex])
    is_own_stretch = (vertices.line[vertex] == vertices.line[first]) & (detour <= 3 * tolerance)
    corner = np.where(share < 0.5, first, first + 1)
    corner = np.where(np.abs(vertices.place[corner] - foot) <= reach, corner, NO_CORNER)
    is_junction = _count_neighbours(all_segments)[vertices.node[vertex]] >= 3
    is_passed = is_junction & (corner == NO_CORNER) & (distance > JUNCTION_TOUCH)
    near = np.flatnonzero((distance <= reach) & ~is_own_stretch & ~is_passed)
    if not len(near):
        return _Touches(vertex, first, share, foot, corner)[near]

    pairs = vertex[near] * (vertices.line[-1] + 1) + vertices.line[first[near]]
    order = np.argsort(pairs, kind="stable")
    nearest = near[order][arrays.run_argmin(distance[near][order], pairs[order])]
    touches = _Touches(vertex, first, share, foot, corner)[nearest]
    is_shared = vertices.node[touches.corner] == vertices.node[touches.vertex]
    touches = touches[(touches.corner == NO_CORNER) | ~is_shared]
    return touches[vertices.is_end[touches.vertex] | _runs_along(vertices, touches)]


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
