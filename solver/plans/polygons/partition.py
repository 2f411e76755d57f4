"""Shares polygons out among sites by a power diagram, and measures what discs hold of them.

A place x is in the district of the site s for which |x − s|² less its entry in `powers` is least.
All that is measured here is exact: the farthest point of a fragment is one of its corners, and the
weight in a disc comes from the fragment's edges.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely

from ...geometry.arrays import Floats, Indices, Places, Shapes, as_complex, ranges
from ...geometry.borders import Edges, edges_of
from ...geometry.bounds import grown, longer_side
from ...geometry.disc_integrals import area_in_disc, distance_in_disc
from ...geometry.overlay import pieces_of
from ...geometry.power import power_cells
from ...geometry.tolerances import ADVISED
from ...model.area_demand import AreaDemand


class Partition:
    """Without `powers`, each place goes to its nearest site.

    `facility`, `piece`, `shapes` and `farthest` have one entry for each fragment, in the order of
    their facilities. `farthest` is the fragment's greatest distance from its site, and `reaches`
    has each site's greatest of those. Wherever `radii` are taken, there is one for each site.
    """

    def __init__(self, demand: AreaDemand, sites: Places, powers: Floats | None = None) -> None:
        self.demand = demand
        self.sites = sites
        fragments = _cut_into_fragments(demand, sites, powers)
        self.facility = fragments.facility
        self.piece = fragments.piece
        self.shapes = fragments.shapes
        self.cut_vertices = fragments.cut_vertices

        xy, self._fragment_of_corner = shapely.get_coordinates(
            fragments.outlines, return_index=True
        )
        self._corners = as_complex(xy)
        self._facility_of_corner = self.facility[self._fragment_of_corner]
        self._corner_distances = np.abs(self._corners - sites[self._facility_of_corner])
        self.farthest = np.zeros(len(self.piece))
        np.maximum.at(self.farthest, self._fragment_of_corner, self._corner_distances)
        self.reaches = np.zeros(len(sites))
        np.maximum.at(self.reaches, self.facility, self.farthest)

    @cached_property
    def weights(self) -> Floats:
        """The whole weight of each fragment."""
        return self._areas * self._densities

    def corners(self) -> list[Places]:
        """For each site, points whose hull is that of all the demand in its district."""
        later_sites = np.arange(1, len(self.sites))
        return np.split(self._corners, np.searchsorted(self._facility_of_corner, later_sites))

    def corners_if_uncut(self, radii: Floats) -> list[Places] | None:
        """As `corners`, of only what is within the radii. None if a rim cuts some fragment."""
        held = self.weights_within(radii)
        is_held_whole = held > (1 - ADVISED) * self.weights
        if held[~is_held_whole].sum() > ADVISED * held.sum():
            return None
        corners = self._corners[is_held_whole[self._fragment_of_corner]]
        facility = self._facility_of_corner[is_held_whole[self._fragment_of_corner]]
        return [corners[facility == number] for number in range(len(radii))]

    def far_corners(self, sectors: int = 1) -> Places:
        """The farthest corner in each of so many sectors round each site, the farthest first."""
        offsets = self._corners - self.sites[self._facility_of_corner]
        share_of_turn = np.angle(offsets) / (2 * np.pi) + 0.5
        sector = np.minimum(share_of_turn * sectors, sectors - 1).astype(int)
        labels = self._facility_of_corner * sectors + sector
        farthest_first = np.argsort(-self._corner_distances, kind="stable")
        _, first_in_sector = np.unique(labels[farthest_first], return_index=True)
        return self._corners[farthest_first[np.sort(first_in_sector)]]

    def weights_within(self, radii: Floats) -> Floats:
        """For each fragment, the weight that is within the radius of its site."""
        self.demand.progress.poll()
        radius = radii[self.facility]
        areas = np.where(self.farthest <= radius, self._areas, 0)
        on_rims = np.flatnonzero((self._least_distances < radius) & (radius < self.farthest))
        areas += self._integrate(area_in_disc, on_rims, radius)
        return np.clip(areas, 0, self._areas) * self._densities

    def travel_within(self, radii: Floats) -> Floats:
        """For each site, the integral of weight times distance over all that it serves."""
        served = np.flatnonzero(self.weights_within(radii))
        travel = self._integrate(distance_in_disc, served, radii[self.facility]) * self._densities
        return np.bincount(self.facility, travel, len(radii)).astype(float)

    @cached_property
    def _areas(self) -> Floats:
        return shapely.area(self.shapes)

    @cached_property
    def _densities(self) -> Floats:
        return self.demand.piece_densities[self.piece]

    @cached_property
    def _least_distances(self) -> Floats:
        """For each fragment, a distance from its site within which none of it lies."""
        west, south, east, north = np.nan_to_num(shapely.bounds(self.shapes)).T
        return self.farthest - np.hypot(east - west, north - south)

    @cached_property
    def _edges(self) -> Edges:
        """The fragments' edges, with their own site as the origin. `polygon` is the fragment."""
        polygons = pieces_of(self.shapes, np.arange(len(self.shapes)))
        edges = edges_of(polygons.shape)
        fragment = polygons.owner[edges.polygon]
        sites = self.sites[self.facility[fragment]]
        return Edges(edges.start - sites, edges.end - sites, fragment)

    def _integrate(
        self, term: Callable[[Places, Places, Floats], Floats], fragments: Indices, radius: Floats
    ) -> Floats:
        """The sum of the edges' terms for each of these fragments, and 0 for the others."""
        first = np.searchsorted(self._edges.polygon, fragments)
        end = np.searchsorted(self._edges.polygon, fragments, side="right")
        edges = self._edges[ranges(first, end - first)]
        terms = term(edges.start, edges.end, radius[edges.polygon])
        return np.bincount(edges.polygon, terms, len(self.shapes)).astype(float)


class _Fragments(NamedTuple):
    facility: Indices
    piece: Indices
    shapes: Shapes
    outlines: Shapes  # with the same hulls as the shapes, and fewer vertices where that is known
    cut_vertices: int  # of the pieces that had to be cut, which is what takes the time


def _cut_into_fragments(demand: AreaDemand, sites: Places, powers: Floats | None) -> _Fragments:
    if len(sites) <= 1:
        piece = np.arange(len(demand.pieces))
        return _Fragments(np.zeros_like(piece), piece, demand.pieces.shape, demand.hulls, 0)

    if powers is None:
        powers = np.zeros(len(sites))
    width = longer_side(demand.bounds)
    districts = power_cells(sites, powers, grown(demand.bounds, width))
    facility, piece = demand.hull_tree.query(districts, "intersects")
    shapes = demand.pieces.shape[piece]
    outlines = demand.hulls[piece]
    # A piece whose hull meets only one district lies wholly in it.
    is_cut = np.bincount(piece)[piece] > 1
    cut_vertices = int(shapely.get_num_coordinates(shapes[is_cut]).sum())
    shapes[is_cut] = shapely.intersection(shapes[is_cut], districts[facility[is_cut]])
    outlines[is_cut] = shapes[is_cut]
    return _Fragments(facility, piece, shapes, outlines, cut_vertices)
