"""Exactly how much a disc holds of weight that lies evenly on each of some polygons.

By Green's theorem, that weight is a sum along the borders at which the density changes, by a
*step*, and along the rim. With the disc's centre as the origin,

    weight = ½ Σ step × cross(first, last)  +  ½ radius² ∫ density dθ.

The sum is over the stretch of each border that is inside the disc, from `first` to `last`. The
integral is round the rim, where the density changes only as a border crosses it, so it is a sum of
steps times angles. A tree of boxes adds up whole runs of borders at once, so a disc costs about as
much as its rim has crossings.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..progress import Progress
from .arrays import Floats, Indices, Mask, Places, Shapes, Table, as_complex, cross, dot, square
from .boxtree import Boxes, BoxTree
from .tolerances import ROUNDING, TINY

# Angles on a rim start and end in this direction, which no drawn border is likely to share.
SEAM = np.exp(1j)


@dataclass(frozen=True)
class Edges(Table):
    """Directed edges, each with the inside of its `polygon` on the left."""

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
    # Both `nearest` and `half_chord` are fractions of the edge's length.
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
    """The edges at which the density changes, for valid single `polygons` with their `density`.

    Each runs from its `start` to its `end`, and the density on its left is higher by its `step`.
    An edge that two polygons share is one border, or none if they are equally dense.
    """

    def __init__(self, polygons: Shapes, density: Floats, progress: Progress) -> None:
        self._progress = progress
        edges = progress.call(edges_of, polygons)
        is_turned = edges.end < edges.start  # so that a shared edge runs the same way twice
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
        is_border = step != 0
        self.start = start[first[is_border]]
        self.end = end[first[is_border]]
        self.step = step[is_border]
        self._weighted_length = float(np.abs(self.step * (self.end - self.start)).sum())

    def contents(self, centres: Places, radii: Floats, seam_density: Floats) -> Contents:
        """What each disc holds. `seam_density` is the density at centre − radius × SEAM."""
        sums = _DiscSums(centres, radii, seam_density)
        for discs, rows in self._tree.search(len(centres), sums.add_runs_inside):
            sums.add_borders(discs, self.start[rows], self.end[rows], self.step[rows])
        return sums.contents()

    def rounding_for(self, radius: float) -> float:
        """How far rounding may put off the weight of whole polygons in a disc of this radius."""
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


class _DiscSums:
    """The sums of Green's theorem for some discs, which grow as their borders are found."""

    def __init__(self, centres: Places, radii: Floats, seam_density: Floats) -> None:
        count = len(centres)
        self._centres = centres
        self._radii = radii
        # Over the borders inside each disc, each times its step in density:
        self._moment = np.zeros(count)  # twice their triangles with the centre
        self._vector = np.zeros(count, complex)
        self._length = np.zeros(count)
        # The density, integrated over the angle round the rim. Each crossing corrects it.
        self._rim_density = 2 * np.pi * seam_density
        self._crossed_steps = np.zeros(count)
        self._on_rim = np.where(seam_density > 0, centres - radii * SEAM, np.nan)
        self._boxes_seen = np.zeros(count)

    def add_runs_inside(self, discs: Indices, runs: _Runs) -> Mask:
        """Adds the runs whose box is inside their disc, and marks those that the rim may cross."""
        self._boxes_seen += np.bincount(discs, minlength=len(self._centres))
        centre = self._centres[discs]
        radius_squared = self._radii[discs] ** 2
        is_inside = runs.farthest_squared(centre) <= radius_squared
        rows = np.flatnonzero(is_inside)
        moment = runs.moment[rows] + cross(runs.sample[rows] - centre[rows], runs.vector[rows])
        self._add(discs[rows], moment, runs.vector[rows], runs.length[rows])
        return ~is_inside & (runs.distance_squared(centre) <= radius_squared)

    def add_borders(self, discs: Indices, start: Places, end: Places, step: Floats) -> None:
        """Adds the part of each border that is inside its disc, and its crossings of the rim."""
        radius = self._radii[discs]
        start = start - self._centres[discs]
        end = end - self._centres[discs]
        first, last = clipped_to_disc(start, end, radius)
        chord = step * (last - first)
        self._add(discs, cross(first, chord), chord, np.abs(chord))

        starts_outside = square(start) > radius**2
        ends_outside = square(end) > radius**2
        misses = starts_outside & ends_outside & (first == last)
        entering = np.flatnonzero(starts_outside & ~misses)
        leaving = np.flatnonzero(ends_outside & ~misses)
        self._cross_rim(discs[entering], first[entering], step[entering])
        self._cross_rim(discs[leaving], last[leaving], -step[leaving])

    def contents(self) -> Contents:
        radii = self._radii
        return Contents(
            weight=(self._moment + radii**2 * self._rim_density) / 2,
            rounding=ROUNDING * radii * (radii * self._crossed_steps + self._length),
            growth=radii * self._rim_density,
            slope=np.abs(self._vector),
            border=self._length,
            on_rim=self._on_rim,
            is_crossed=self._crossed_steps > 0,
            cost=self._boxes_seen,
        )

    def _add(self, discs: Indices, moments: Floats, vectors: Places, lengths: Floats) -> None:
        count = len(self._centres)
        self._moment += np.bincount(discs, moments, count)
        self._vector.real += np.bincount(discs, vectors.real, count)
        self._vector.imag += np.bincount(discs, vectors.imag, count)
        self._length += np.bincount(discs, lengths, count)

    def _cross_rim(self, discs: Indices, offsets: Places, falls: Floats) -> None:
        """At these offsets from the centres, the density falls by so much, going anticlockwise."""
        count = len(self._centres)
        self._rim_density += np.bincount(discs, falls * np.angle(offsets / SEAM), count)
        self._crossed_steps += np.bincount(discs, np.abs(falls), count)
        self._on_rim[discs] = self._centres[discs] + offsets
