"""The rule that a site lies in one of some polygons: allowed land, or a raster's fit cells."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ...geometry.arrays import Floats, Indices, Places, unit
from ...geometry.bounds import OUTWARD
from ...geometry.boxtree import Nearby
from ...geometry.curves import Curves, no_curves, segments
from ...geometry.offset import Depths
from ...geometry.overlay import Pieces, intersect, no_pieces, pieces_of
from ...geometry.region import Region
from ...geometry.spans import Span, either_way, up_to_edges
from .rule import ALLOWED, Binding, Known, Rule, depths_without_edges


class Inside(Rule):
    """The site lies in one of the region's polygons. Its items are their edges."""

    def __init__(self, name: str, region: Region, layer: int | None = None) -> None:
        self.name = name
        self.layer = layer
        self.region = region
        self.bounds = region.bounds
        self.noise = region.noise
        self.items = region.edges

    def breaches(self, places: Places, known: Known | None = None) -> Depths:
        """The distance to the polygons. Inside it is 0: how much there is to spare is not known."""
        found = depths_without_edges(np.zeros(len(places)))
        is_outside = self.region.holders(places) < 0
        nearest = self.region.nearest(places[is_outside])
        found.edge[is_outside] = nearest.edge
        found.depth[is_outside] = np.abs(nearest.offset)
        return found

    def nearby_items(self, places: Places, radii: Floats, most: Floats | float) -> Nearby:
        return self.region.edges_within(places, radii, most)

    def curves(self, items: Indices) -> tuple[Curves, Indices]:
        return segments(*self.region.ends(items)), np.arange(len(items))

    def unlawful_span(self, curves: Curves, origins: Depths, tolerance: float) -> Span:
        return up_to_edges(curves, self.region, origins.edge, tolerance)

    def lawful_area(self, land: Pieces | None, accuracy: float) -> Pieces:
        if land is None:
            return self._pieces(np.arange(len(self.region.parts)))
        _, parts_met = shapely.STRtree(self.region.parts).query(land.shape)
        return intersect(land, self._pieces(np.unique(parts_met)).shape, self.region.progress)

    def binding_at(self, place: Places, slack: Floats) -> Binding | None:
        edges = self.region.edges_within(place, slack).items
        if not len(edges):
            return None
        start, end = self.region.ends(edges)
        normals = 1j * unit(end - start)
        return Binding(np.append(normals, -normals), [])  # a ring may run either way

    def _pieces(self, parts: Indices) -> Pieces:
        """Each feature is a parcel of its own, but the cells of a raster's layer are all one."""
        valid = self.region.progress.call(shapely.make_valid, self.region.parts[parts])
        if self.layer is not None:
            return pieces_of(valid)
        return pieces_of(valid, self.region.part_source[parts])


class Nowhere(Rule):
    """No site is lawful, as in a raster without any fit cell."""

    bounds = OUTWARD * -1e100  # inside out, so that they have nothing in common with any others
    items = np.zeros(1, int)

    def __init__(self, name: str, layer: int | None = None) -> None:
        self.name = name
        self.layer = layer

    def breaches(self, places: Places, known: Known | None = None) -> Depths:
        return depths_without_edges(np.full(len(places), np.inf))

    def nearby_items(self, places: Places, radii: Floats, most: Floats | float) -> Nearby:
        return Nearby(np.empty(0, int), np.empty(0, int), np.zeros(len(places), bool))

    def curves(self, items: Indices) -> tuple[Curves, Indices]:
        return no_curves(), np.empty(0, int)

    def unlawful_span(self, curves: Curves, origins: Depths, tolerance: float) -> Span:
        return either_way(origins.depth)

    def lawful_area(self, land: Pieces | None, accuracy: float) -> Pieces:
        return no_pieces()


def allowed_land(rules: Sequence[Rule]) -> Region | None:
    """The allowed features, if one of the rules names any."""
    for rule in rules:
        if isinstance(rule, Inside) and rule.name == ALLOWED:
            return rule.region
    return None
