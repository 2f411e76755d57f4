"""Exactly how much a disc holds of weight that is spread evenly over polygons.

By Green's theorem, that weight is a sum along the borders at which the density changes. The part of
a border inside the disc adds its triangle with the centre, and each place where a border crosses
the rim adds an angle. A tree of boxes adds up whole runs of borders at once, so a disc costs about
as much as its rim has crossings.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..progress import Progress
from .arrays import (
    Floats,
    Indices,
    Mask,
    Places,
    Shapes,
    Table,
    as_complex,
    cross,
    dot,
    square,
)
from .boxtree import Boxes, BoxTree
from .tolerances import ROUNDING, TINY

# Angles on a rim start and end in this direction, which no drawn border is likely to share.
SEAM = np.exp(1j)


@dataclass(frozen=True)
class Edges(Table):
    """Each has its `polygon` on the left."""

    start: Places
    end: Places
    polygon: Indices


def edges_of(polygons: Shapes) -> Edges:
    """The edges of single polygons, in the polygons' order."""
    rings, polygon_of_ring = shapely.get_rings(polygons, return_index=True)
    is_outer = np.diff(polygon_of_ring, prepend=-1) > 0
    runs_backwards = shapely.is_ccw(rings) != is_outer
    xy, ring_of_vertex = shapely.get_coordinates(rings, return_index=True)
    vertices = as_complex(xy)
    first = np.flatnonzero(ring_of_vertex[1:] == ring_of_vertex[:-1])
    ring = ring_of_vertex[first]
    start = np.where(runs_backwards[ring], vertices[first + 1], vertices[first])
    end = np.where(runs_backwards[ring], vertices[first], vertices[first + 1])
    return Edges(start, end, polygon_of_ring[ring])


def clipped_to_disc(start: Places, end: Places, radius: Floats) -> tuple[Places, Places]:
    """Where each edge enters and leaves a disc round 0. Both are one place if it misses."""
    along = end - start
    squared_length = np.maximum(square(along), TINY)
    nearest = -dot(start, along) / squared_length
    room = np.maximum(radius**2 - square(start + nearest * along), 0)
    half_chord = np.sqrt(room) / np.sqrt(squared_length)
    enters = start + np.clip(nearest - half_chord, 0, 1) * along
    leaves = start + np.clip(nearest + half_chord, 0, 1) * along
    first = np.where(square(start) <= radius**2, start, enters)
    last = np.where(square(end) <= radius**2, end, leaves)
    return first, last


@dataclass(frozen=True)
class Contents(Table):
    """What each of some discs holds. Borders count by their length times their step in density."""

    weight: Floats
    rounding: Floats  # by which the weight may be off
    growth: Floats  # of the weight, for each unit of radius
    slope: Floats  # of the weight, for each unit that the disc moves in its best direction
    border: Floats  # inside the disc
    on_rim: Places  # a point of the polygons; NaN if the rim meets none
    is_crossed: Mask  # whether the rim meets a border
    cost: Floats  # the number of boxes that were looked at


@dataclass(frozen=True)
class _Runs(Boxes):
    """Sums over the borders in a box, each times its step in density."""

    moment: Floats  # twice the triangles with the box's `sample`
    vector: Places
    length: Floats

    def merged(self, starts: Indices) -> _Runs:
        boxes = super().merged(starts)
        sample = np.repeat(boxes.sample, np.diff(starts, append=len(self)))
        moment = self.moment + cross(self.sample - sample, self.vector)
        return _Runs(
            **vars(boxes),
            moment=np.add.reduceat(moment, starts),
            vector=np.add.reduceat(self.vector, starts),
            length=np.add.reduceat(self.length, starts),
        )


class Borders:
    """Of valid single `polygons`, each with its `density`. A shared edge is one border.

    Each runs from its `start` to its `end`, and the density on its left is higher by its `step`.
    """

    def __init__(self, polygons: Shapes, density: Floats, progress: Progress) -> None:
        self._progress = progress
        edges = progress.call(edges_of, polygons)
        is_turned = edges.end < edges.start
        start = np.where(is_turned, edges.end, edges.start)
        end = np.where(is_turned, edges.start, edges.end)
        step = np.where(is_turned, -1, 1) * density[edges.polygon]
        # Sorting by any mixture of the coordinates brings equal edges together.
        order = progress.call(np.argsort, dot(start + np.pi * end, SEAM))
        start = start[order]
        end = end[order]
        is_first = np.append(True, (start[1:] != start[:-1]) | (end[1:] != end[:-1]))
        first = np.flatnonzero(is_first)
        step = np.add.reduceat(step[order], first)
        self.start = start[first[step != 0]]
        self.end = end[first[step != 0]]
        self.step = step[step != 0]
        self._weighted_length = float(np.abs(self.step * (self.end - self.start)).sum())

    def contents(self, centres: Places, radii: Floats, seam_density: Floats) -> Contents:
        """`seam_density` is the density where each rim has its seam: at centre − radius × SEAM."""
        count = len(centres)
        twice_weight = np.zeros(count)
        vector = np.zeros(count, complex)
        border = np.zeros(count)
        cost = np.zeros(count)

        def add(discs: Indices, moments: Floats, vectors: Places, lengths: Floats) -> None:
            np.add(twice_weight, np.bincount(discs, moments, count), out=twice_weight)
            vector.real += np.bincount(discs, vectors.real, count)
            vector.imag += np.bincount(discs, vectors.imag, count)
            np.add(border, np.bincount(discs, lengths, count), out=border)

        def add_inner_and_keep_crossing(discs: Indices, runs: _Runs) -> Mask:
            np.add(cost, np.bincount(discs, minlength=count), out=cost)
            centre = centres[discs]
            limit = radii[discs] ** 2
            is_inside = runs.farthest_squared(centre) <= limit
            rows = np.flatnonzero(is_inside)
            shift = cross(runs.sample[rows] - centre[rows], runs.vector[rows])
            add(discs[rows], runs.moment[rows] + shift, runs.vector[rows], runs.length[rows])
            return ~is_inside & (runs.distance_squared(centre) <= limit)

        angles = 2 * np.pi * seam_density  # the density, integrated round the rim
        crossed_steps = np.zeros(count)
        on_rim = np.where(seam_density > 0, centres - radii * SEAM, np.nan)
        for discs, rows in self._tree.search(count, add_inner_and_keep_crossing):
            radius = radii[discs]
            step = self.step[rows]
            start = self.start[rows] - centres[discs]
            end = self.end[rows] - centres[discs]
            first, last = clipped_to_disc(start, end, radius)
            chord = step * (last - first)
            add(discs, cross(first, chord), chord, np.abs(chord))
            starts_outside = square(start) > radius**2
            ends_outside = square(end) > radius**2
            misses = starts_outside & ends_outside & (first == last)
            for is_cut, places, sign in ((starts_outside, first, 1), (ends_outside, last, -1)):
                cut = np.flatnonzero(is_cut & ~misses)
                angle = np.angle(places[cut] / SEAM)
                angles += np.bincount(discs[cut], sign * step[cut] * angle, count)
                crossed_steps += np.bincount(discs[cut], np.abs(step[cut]), count)
                on_rim[discs[cut]] = centres[discs[cut]] + places[cut]
        return Contents(
            weight=(twice_weight + radii**2 * angles) / 2,
            rounding=ROUNDING * radii * (radii * crossed_steps + border),
            growth=radii * angles,
            slope=np.abs(vector),
            border=border,
            on_rim=on_rim,
            is_crossed=crossed_steps > 0,
            cost=cost,
        )

    def rounding_for(self, radius: float) -> float:
        """By how much the weight of whole polygons in such a disc may be off."""
        return ROUNDING * radius * self._weighted_length

    def corners_within(self, centre: complex, radius: float) -> Places:
        """The corners of what one disc holds: vertices inside it, and crossings of its rim."""
        start = self.start - centre
        end = self.end - centre
        first, last = clipped_to_disc(start, end, np.full(len(start), radius))
        meets = (first != last) | (square(start) <= radius**2)
        return centre + np.append(first[meets], last[meets])

    @cached_property
    def _tree(self) -> BoxTree:
        start = self.start
        end = self.end
        vector = self.step * (end - start)
        leaves = _Runs(
            west=np.minimum(start.real, end.real),
            south=np.minimum(start.imag, end.imag),
            east=np.maximum(start.real, end.real),
            north=np.maximum(start.imag, end.imag),
            sample=start,
            moment=np.zeros(len(start)),
            vector=vector,
            length=np.abs(vector),
        )
        return BoxTree(leaves, self._progress)
