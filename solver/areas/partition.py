"""Shares polygons out among sites by a power diagram, and measures what discs cover of them.

The farthest point of a part is one of its corners. The area in a disc is exact: each edge adds a
triangle where it runs inside the disc, and a sector where it does not (Green's theorem).
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np
import shapely

from ..geometry.arrays import (
    Floats,
    Indices,
    Places,
    as_complex,
    as_xy,
    cross,
    dot,
    ranges,
    square,
    turns,
)
from ..geometry.overlay import pieces_of
from ..geometry.power import power_cells
from ..geometry.shapes import multipolygon
from ..geometry.tolerances import SEARCHED, SINGULAR, TINY
from ..model.rules import OUTWARD
from ..results import Part
from .demand import AreaDemand

SIDES = 720  # of a disc that parts are cut with, which then lacks 0.001% of its area
HALVINGS = 28  # of the range in which the least reach for a share lies


class Partition:
    """Its rows are the parts of the demand's pieces, each in the cell of one `facility`."""

    def __init__(self, demand: AreaDemand, sites: Places, weights: Floats) -> None:
        self.demand, self.sites, self.powers = demand, sites, weights
        self.piece = np.arange(len(demand.pieces))
        self.facility, self.shapes, outlines = 0 * self.piece, demand.pieces.shape, demand.hulls
        self.cut_vertices = 0
        if len(sites) > 1:
            room = np.ptp(demand.bounds.reshape(2, 2), axis=0).max() * OUTWARD
            cells = power_cells(sites, weights, demand.bounds + room)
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

    def far_corners(self, sectors: int = 1) -> Places:
        """The one that is worst served in each sector of each cell, from the worst down."""
        order, own = np.argsort(-self._away, kind="stable"), self._corner_facility
        turn = np.angle(self._corners - self.sites[own]) / (2 * np.pi) + 0.5
        labels = own * sectors + np.minimum(turn * sectors, sectors - 1).astype(int)
        return self._corners[order[np.sort(np.unique(labels[order], return_index=True)[1])]]

    def radii_for(self, needed: float | None, gains: Floats, limit: float) -> Floats | None:
        """Those up to the limit that hold the weight with the best worst gain − radius², if any
        do. Without a weight, they hold all they can."""
        longest, top = np.minimum(self.reaches, limit), gains.max()
        if needed is None or needed >= self.demand.total * (1 - SINGULAR):
            return longest if needed is None or (longest == self.reaches).all() else None
        if self.held(longest).sum() < needed:
            return None

        def radii_at(drop: float) -> Floats:
            return np.minimum(np.sqrt(np.maximum(gains - top + drop**2, 0)), longest)

        most = float((top - gains + longest**2).max()) ** 0.5 * (1 + SINGULAR)
        return radii_at(self.least(radii_at, needed, most))

    def held(self, radii: Floats) -> Floats:
        """For each row, the weight within the radius of its facility."""
        self.demand.progress.poll()
        start, end, sign, first, nearest = self._edges
        radius = radii[self.facility]
        areas = self._areas * (self.farthest <= radius)
        rim = np.flatnonzero((self.farthest > radius) & (nearest < radius))
        edges, rows = ranges(first[rim], np.diff(first)[rim]), np.repeat(rim, np.diff(first)[rim])
        inside = _in_disc(start[edges], end[edges], radius[rows]) * sign[edges]
        areas += np.bincount(rows, inside, len(areas))
        return np.clip(areas, 0, self._areas) * self.demand.density[self.piece]

    def left_out(self, radii: Floats) -> Indices:
        """The caller's polygons of which some part is beyond the radii."""
        whole = self._areas * self.demand.density[self.piece]
        owner = self.demand.pieces.owner[self.piece]
        negligible = SINGULAR * self.demand.weights[owner] + SEARCHED * whole
        return np.unique(owner[whole - self.held(radii) > negligible])

    def least(self, radii_at: Callable[[float], Floats], needed: float, most: float) -> float:
        """The least value from 0 to `most` whose radii hold the weight, by bisection."""
        low, high = 0.0, most
        for _ in range(HALVINGS):
            middle = (low + high) / 2
            low, high = (
                (low, middle) if self.held(radii_at(middle)).sum() >= needed else (middle, high)
            )
        return high

    def parts(self, radii: Floats) -> tuple[Part, ...]:
        """For each of the caller's polygons, what each facility serves and what is left out."""
        held, radius, demand = self.held(radii), radii[self.facility], self.demand
        whole, owner = self._areas * demand.density[self.piece], demand.pieces.owner[self.piece]
        inner, outer = self.shapes.copy(), self.shapes.copy()
        rim = np.flatnonzero((held > 0) & (self.farthest > radius))
        discs = shapely.polygons(as_xy(self.sites[:, None] + radii[:, None] * turns(SIDES)))[
            self.facility[rim]
        ]
        areal = np.array([multipolygon(shape) for shape in self.shapes[rim]], object)
        inner[rim] = demand.progress.call(shapely.intersection, areal, discs)
        outer[rim] = demand.progress.call(shapely.difference, areal, discs)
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
            distance = np.minimum(self.farthest[rows], np.inf if key < 0 else radius[rows]).max()
            found.append(
                Part(index, key, multipolygon(shape), float(weights[rows].sum()), float(distance))
            )
        return tuple(found)

    @cached_property
    def _areas(self) -> Floats:
        return shapely.area(self.shapes)

    @cached_property
    def _edges(self) -> tuple[Places, Places, Floats, Indices, Floats]:
        """Their ends as seen from their site, and their signs; each row's first, and a distance
        that the row is beyond."""
        polygons = pieces_of(self.shapes, np.arange(len(self.shapes)))
        rings, polygon = shapely.get_rings(polygons.shape, return_index=True)
        signs = np.where(shapely.is_ccw(rings) == (np.diff(polygon, prepend=-1) > 0), 1.0, -1.0)
        xy, ring = shapely.get_coordinates(rings, return_index=True)
        rows, edges = polygons.owner[polygon[ring]], np.flatnonzero(ring[1:] == ring[:-1])
        local = as_complex(xy) - self.sites[self.facility[rows]]
        first = np.searchsorted(rows[edges], np.arange(len(self.shapes) + 1))
        sizes = np.hypot(
            *np.ptp(np.nan_to_num(shapely.bounds(self.shapes)).reshape(-1, 2, 2), axis=1).T
        )
        return local[edges], local[edges + 1], signs[ring[edges]], first, self.farthest - sizes


def _in_disc(start: Places, end: Places, radius: Floats) -> Floats:
    """The signed area that a disc round 0 holds of the triangle from 0 to each edge."""
    along = end - start
    length = np.maximum(square(along), TINY)
    middle = -dot(start, along) / length
    half = np.sqrt(np.maximum(radius**2 - square(start + middle * along), 0)) / np.sqrt(length)
    enters, leaves = np.clip(middle - half, 0, 1), np.clip(middle + half, 0, 1)
    first, last = start + enters * along, start + leaves * along
    turned = np.angle(first * start.conj()) * (enters > 0) + np.angle(end * last.conj()) * (
        leaves < 1
    )
    return (radius**2 * turned + cross(first, last)) / 2
