"""Shares polygons out among sites by a power diagram, and measures what discs cover of them.

The farthest point of a part is one of its corners. The area in a disc is exact, and so is the sum
of the trips from it: each edge adds a triangle where it runs inside the disc, and a sector where it
does not (Green's theorem).
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
import shapely

from ...geometry.arrays import (
    Floats,
    Indices,
    Places,
    as_complex,
    as_xy,
    cross,
    dot,
    ranges,
    turns,
    unit,
)
from ...geometry.borders import Edges, clipped_to_disc, edges_of
from ...geometry.overlay import pieces_of
from ...geometry.power import power_cells
from ...geometry.shapes import farthest_vertices, multipolygon
from ...geometry.tolerances import ADVISED, DRAWN, SEARCHED, SINGULAR, TINY
from ...model.rules import OUTWARD
from ...results import Part
from .demand import AreaDemand

SIDES = 720  # of a disc that parts are cut with, which then lacks 0.001% of its area


class Partition:
    """Its rows are the parts of the demand's pieces, each in the cell of one `facility`."""

    def __init__(self, demand: AreaDemand, sites: Places, powers: Floats) -> None:
        self.demand = demand
        self.sites = sites
        self.piece = np.arange(len(demand.pieces))
        self.facility, self.shapes, outlines = 0 * self.piece, demand.pieces.shape, demand.hulls
        self.cut_vertices = 0
        if len(sites) > 1:
            room = np.ptp(demand.bounds.reshape(2, 2), axis=0).max() * OUTWARD
            cells = power_cells(sites, powers, demand.bounds + room)
            self.facility, self.piece = demand.tree.query(cells, "intersects")
            self.shapes, outlines = self.shapes[self.piece], outlines[self.piece]
            cut = np.bincount(self.piece)[self.piece] > 1
            self.cut_vertices = int(shapely.get_num_coordinates(self.shapes[cut]).sum())
            self.shapes[cut] = outlines[cut] = shapely.intersection(
                self.shapes[cut], cells[self.facility[cut]]
            )
        xy, self._corner_row = shapely.get_coordinates(outlines, return_index=True)
        self._corners, self._corner_facility = as_complex(xy), self.facility[self._corner_row]
        self._away = np.abs(self._corners - sites[self._corner_facility])
        self.farthest, self.reaches = np.zeros(len(self.piece)), np.zeros(len(sites))
        np.maximum.at(self.farthest, self._corner_row, self._away)
        np.maximum.at(self.reaches, self.facility, self.farthest)

    def corners(self) -> list[Places]:
        """Of what each site serves."""
        return np.split(
            self._corners, np.searchsorted(self._corner_facility, np.arange(1, len(self.sites)))
        )

    def corners_if_whole(self, radii: Floats) -> list[Places] | None:
        """Of what each site has within its radius, if the rims cut through no polygon."""
        held = self.held(radii)
        is_held = held > (1 - ADVISED) * self._weights
        if held[~is_held].sum() > ADVISED * held.sum():
            return None
        kept = is_held[self._corner_row]
        return [self._corners[kept & (self._corner_facility == k)] for k in range(len(radii))]

    def far_corners(self, sectors: int = 1) -> Places:
        """The one that is worst served in each sector of each cell, from the worst down."""
        order, own = np.argsort(-self._away, kind="stable"), self._corner_facility
        turn = np.angle(self._corners - self.sites[own]) / (2 * np.pi) + 0.5
        labels = own * sectors + np.minimum(turn * sectors, sectors - 1).astype(int)
        return self._corners[order[np.sort(np.unique(labels[order], return_index=True)[1])]]

    def radii_for(self, needed: float, gains: Floats, limit: float) -> Floats | None:
        """Those up to the limit that hold the weight with the best worst gain − radius², if any."""
        longest = np.minimum(self.reaches, limit)
        is_capped = bool((longest < self.reaches).any())
        if needed >= self.demand.total * (1 - SINGULAR):
            return None if is_capped else longest
        # Rounding must not carry a share that whole polygons just make up on to the next one.
        needed -= SINGULAR * self.demand.total
        if is_capped and self.held(longest).sum() < needed:
            return None
        handicaps = gains.max() - gains

        def radii_at(leader: float) -> Floats:
            """Given the radius of the site with the greatest gain."""
            return np.minimum(np.sqrt(np.maximum(leader**2 - handicaps, 0)), longest)

        low = 0.0
        high = float((handicaps + longest**2).max()) ** 0.5 * (1 + SINGULAR)
        radii = longest
        while low < (middle := (low + high) / 2) < high:
            if self.held(radii_at(middle)).sum() >= needed:
                high = middle
                radii = radii_at(high)
            else:
                low = middle
            if (radii - radii_at(low)).max() <= SEARCHED / 20 * radii.max():
                break
        return radii

    def held(self, radii: Floats) -> Floats:
        """For each row, the weight within the radius of its facility."""
        self.demand.progress.poll()
        radius = radii[self.facility]
        areas = self._areas * (self.farthest <= radius)
        is_on_rim = (self.farthest > radius) & (self._nearest < radius)
        areas += self._summed_over_edges(_area_in_disc, np.flatnonzero(is_on_rim), radius)
        return np.clip(areas, 0, self._areas) * self.demand.density[self.piece]

    def travelled(self, radii: Floats) -> Floats:
        """For each facility, the sum of weight times distance over all that it serves."""
        radius = radii[self.facility]
        sums = self._summed_over_edges(_trips_in_disc, np.flatnonzero(self.held(radii)), radius)
        trips = sums * self.demand.density[self.piece]
        return np.bincount(self.facility, trips, len(radii)).astype(float)

    def left_out(self, radii: Floats) -> Indices:
        """The caller's polygons of which some part is beyond the radii."""
        whole = self._weights
        owner = self.demand.pieces.owner[self.piece]
        negligible = SINGULAR * self.demand.weights[owner] + SEARCHED * whole
        return np.unique(owner[whole - self.held(radii) > negligible])

    def parts(self, radii: Floats) -> tuple[Part, ...]:
        """For each of the caller's polygons, what each facility serves and what is left out."""
        held, radius, demand = self.held(radii), radii[self.facility], self.demand
        whole = self._weights
        owner = demand.pieces.owner[self.piece]
        inner, outer = self.shapes.copy(), self.shapes.copy()
        rim = np.flatnonzero((held > 0) & (self.farthest > radius))
        discs = shapely.polygons(as_xy(self.sites[:, None] + radii[:, None] * turns(SIDES)))[
            self.facility[rim]
        ]
        areal = np.array([multipolygon(shape) for shape in self.shapes[rim]], object)
        inner[rim] = demand.progress.call(shapely.intersection, areal, discs)
        outer[rim] = demand.progress.call(shapely.difference, areal, discs)
        longest = np.minimum(self.farthest, radius)
        # A row can be in several bits, with the rim passing between them.
        drawn = farthest_vertices(inner[rim], self.sites[self.facility[rim]])
        ends_short = (drawn > 0) & (drawn < radius[rim] * (1 - DRAWN))
        longest[rim[ends_short]] = drawn[ends_short]
        groups: dict[tuple[int, int], list[int]] = {}
        for row, (index, facility) in enumerate(
            zip(owner.tolist(), self.facility.tolist(), strict=True)
        ):
            for key, weight in ((facility, held[row]), (-1, whole[row] - held[row])):
                if weight > SINGULAR * demand.weights[index] + SEARCHED * whole[row] * (key < 0):
                    groups.setdefault((index, key), []).append(row)
        found = []
        for (index, key), rows in sorted(groups.items()):
            demand.progress.poll()
            shapes, weights = (outer, whole - held) if key < 0 else (inner, held)
            shape = (
                shapes[rows[0]]
                if len(rows) == 1
                else shapely.union_all(multipolygon(shapes[rows]).geoms)
            )
            distance = (self.farthest if key < 0 else longest)[rows].max()
            found.append(
                Part(index, key, multipolygon(shape), float(weights[rows].sum()), float(distance))
            )
        return tuple(found)

    @cached_property
    def _areas(self) -> Floats:
        return shapely.area(self.shapes)

    @cached_property
    def _weights(self) -> Floats:
        return self._areas * self.demand.density[self.piece]

    @cached_property
    def _nearest(self) -> Floats:
        """For each row, a distance from its site that it lies beyond."""
        boxes = np.nan_to_num(shapely.bounds(self.shapes)).reshape(-1, 2, 2)
        return self.farthest - np.hypot(*np.ptp(boxes, axis=1).T)

    @cached_property
    def _edges(self) -> Edges:
        """As seen from their site. Each one's `polygon` is its row."""
        polygons = pieces_of(self.shapes, np.arange(len(self.shapes)))
        edges = edges_of(polygons.shape)
        rows = polygons.owner[edges.polygon]
        sites = self.sites[self.facility[rows]]
        return Edges(edges.start - sites, edges.end - sites, rows)

    def _summed_over_edges(
        self, measure: Callable[[Places, Places, Floats], Floats], rows: Indices, radius: Floats
    ) -> Floats:
        """For each of these rows; 0 for the others."""
        first = np.searchsorted(self._edges.polygon, rows)
        last = np.searchsorted(self._edges.polygon, rows, side="right")
        edges = self._edges[ranges(first, last - first)]
        amounts = measure(edges.start, edges.end, radius[edges.polygon])
        return np.bincount(edges.polygon, amounts, len(self.shapes)).astype(float)


def _area_in_disc(start: Places, end: Places, radius: Floats) -> Floats:
    """The signed area that a disc round 0 holds of the triangle from 0 to each edge."""
    first, last = clipped_to_disc(start, end, radius)
    return (radius**2 * _angle_outside(start, first, last, end) + cross(first, last)) / 2


def _trips_in_disc(start: Places, end: Places, radius: Floats) -> Floats:
    """The integral of the distance from 0 over that same area."""
    first, last = clipped_to_disc(start, end, radius)
    direction = unit(end - start)
    height = cross(start, direction)

    def from_foot(place: Places) -> Floats:
        """Over the right triangle between 0, the foot of the height, and the place."""
        along = dot(place, direction)
        curved = height**2 * np.arcsinh(along / np.maximum(np.abs(height), TINY**0.5))
        return height / 6 * (along * np.abs(place) + curved)

    sectors = radius**3 * _angle_outside(start, first, last, end) / 3
    return sectors + from_foot(last) - from_foot(first)


def _angle_outside(start: Places, first: Places, last: Places, end: Places) -> Floats:
    """What the stretches before `first` and after `last` subtend at 0."""
    before = np.where(first == start, 0, np.angle(first * start.conj()))
    after = np.where(last == end, 0, np.angle(end * last.conj()))
    return before + after
