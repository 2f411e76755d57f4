"""Polygons as demand, each with its weight spread evenly over it."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely

from ..geometry.arrays import Floats, Indices, Places, Shapes, as_complex
from ..geometry.overlay import Pieces, pieces_of
from ..geometry.shapes import single_parts, valid_area
from ..geometry.weighted_polygons import WeightedPolygons
from ..progress import Progress
from .area_share import AreaShare
from .demand import Demand


class AreaDemand:
    """The caller's shapes with their `weights`, which by default are their areas.

    The `pieces` are the valid single polygons of the shapes that weigh something. A piece's `owner`
    is the index of its shape. `piece_densities` and `hulls` have one entry for each piece.
    """

    def __init__(self, shapes: Shapes, weights: Floats | None, progress: Progress) -> None:
        pieces = _valid_pieces(shapes, progress)
        areas = np.bincount(pieces.owner, shapely.area(pieces.shape), len(shapes)).astype(float)
        if weights is None:
            weights = areas
        flat = np.flatnonzero((areas == 0) & (weights > 0))
        if len(flat):
            raise ValueError(f"points[{flat[0]}] has a weight but no area: correct or remove it")
        pieces = pieces[weights[pieces.owner] > 0]
        if not len(pieces):
            raise ValueError("all weights are 0: give some polygon a weight")

        self.progress = progress
        self.weights = weights
        self.total = float(weights.sum())
        self.pieces = pieces
        self.piece_densities = weights[pieces.owner] / areas[pieces.owner]
        self.hulls = shapely.convex_hull(pieces.shape)
        self.hull_tree = shapely.STRtree(self.hulls)
        self.bounds = shapely.total_bounds(self.hulls)

    @cached_property
    def outline(self) -> Demand:
        """The corners of the pieces' hulls. A disc that holds them holds all the polygons."""
        xy, piece = shapely.get_coordinates(self.hulls, return_index=True)
        return Demand(as_complex(xy), self.progress, self.pieces.owner[piece])

    @cached_property
    def polygons(self) -> WeightedPolygons:
        """The pieces with their weight, which tell how much of it any disc holds."""
        return WeightedPolygons(self.pieces.shape, self.piece_densities, self.progress)

    def share(self, fraction: float) -> AreaShare:
        """The demand of one facility that needs only this fraction of the weight."""
        return AreaShare(self.polygons, self.pieces.owner, self.outline, self.total, fraction)

    def owners_near(self, places: Places) -> Indices:
        """The index of the caller's shape that is nearest to each place."""
        return self.pieces.owner[self.polygons.nearest_polygons(places)]


def _valid_pieces(shapes: Shapes, progress: Progress) -> Pieces:
    polygons, owners = single_parts(shapes)
    is_valid = progress.call(shapely.is_valid, polygons)
    for row in np.flatnonzero(~is_valid):
        polygons[row] = valid_area(polygons[row])
    return pieces_of(polygons, owners)
