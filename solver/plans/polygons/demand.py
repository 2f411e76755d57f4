"""Polygons with their weight spread evenly over them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from ...geometry.arrays import Floats, Indices, Places, Shapes, as_complex
from ...geometry.density import Density
from ...geometry.overlay import Pieces, pieces_of
from ...geometry.shapes import single_parts, valid_area
from ...model.area_share import AreaShare
from ...model.demand import Demand
from ...progress import Progress
from ...results import Part


class AreaDemand:
    """`weights` has one for each of the caller's shapes; by default it is the area."""

    def __init__(self, shapes: Shapes, weights: Floats | None, progress: Progress) -> None:
        parts, owners = single_parts(shapes)
        for row in np.flatnonzero(~progress.call(shapely.is_valid, parts)):
            parts[row] = valid_area(parts[row])
        land = pieces_of(parts, owners)
        sizes = np.bincount(land.owner, shapely.area(land.shape), len(shapes)).astype(float)
        self.weights, self.progress = sizes if weights is None else weights, progress
        if len(flat := np.flatnonzero((sizes == 0) & (self.weights > 0))):
            raise ValueError(f"points[{flat[0]}] has a weight but no area: correct or remove it")
        self.pieces: Pieces = land[self.weights[land.owner] > 0]
        if not len(self.pieces):
            raise ValueError("all weights are 0: give some polygon a weight")
        self.density = self.weights[self.pieces.owner] / sizes[self.pieces.owner]
        self.total, self.hulls = float(self.weights.sum()), shapely.convex_hull(self.pieces.shape)
        self.tree, self.bounds = shapely.STRtree(self.hulls), shapely.total_bounds(self.hulls)

    @cached_property
    def outline(self) -> Demand:
        """The hulls' corners. Whatever is within reach of them is within reach of all."""
        xy, rows = shapely.get_coordinates(self.hulls, return_index=True)
        return Demand(as_complex(xy), self.progress, self.pieces.owner[rows])

    @cached_property
    def spread(self) -> Density:
        return Density(self.pieces.shape, self.density, self.progress)

    def share(self, fraction: float) -> AreaShare:
        return AreaShare(self.spread, self.pieces.owner, self.outline, self.total, fraction)

    def owners_near(self, places: Places) -> Indices:
        return self.pieces.owner[self.spread.nearest_polygons(places)]

    def assignment(self, parts: Sequence[Part]) -> Indices:
        """For each polygon, the facility that serves most of it, or -1."""
        found = np.full(len(self.weights), -1)
        for part in sorted(
            (part for part in parts if part.facility >= 0), key=lambda part: part.weight
        ):
            found[part.index] = part.facility
        return found
