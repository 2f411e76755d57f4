"""Polygons with their weight spread evenly over them, and the sample points that stand for them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from ..geometry.arrays import Floats, Indices, Places, Shapes, as_complex
from ..geometry.density import Density
from ..geometry.overlay import Pieces, pieces_of
from ..geometry.shapes import single_parts, valid_area
from ..model.area_share import AreaShare
from ..model.demand import Demand
from ..progress import Progress
from ..results import Part

JITTER = 0.1  # of a cut's position: on a lattice, sites would tie in their thousands


@dataclass(frozen=True)
class Sample:
    """Each point stands for a cell of one polygon, no part of which is over `radius` from it."""

    points: Places
    weights: Floats
    owners: Indices
    radius: float
    corners: Places  # of the cells, and so in the demand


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

    def sample(self, count: int) -> Sample:
        """About so many cells, by halving the large polygons; more if there are more polygons."""
        waiting = Pieces(self.pieces.shape, np.arange(len(self.pieces)))
        cells = waiting[:0]
        lengths = np.ptp(shapely.bounds(waiting.shape).reshape(-1, 2, 2), axis=1).max(axis=1)
        step = max(1.6 * (shapely.area(waiting.shape).sum() / count) ** 0.5, lengths.sum() / count)
        generator = np.random.default_rng(0)
        while len(waiting):
            low, high = np.split(shapely.bounds(waiting.shape), 2, axis=1)
            large = (high - low).max(axis=1) > step
            cells, waiting = cells.join(waiting[~large]), waiting[large]
            low, high = low[large], high[large]
            size = high - low
            across = np.argmax(size, axis=1)[:, None] == [0, 1]
            cut = low + size * generator.uniform(0.5 - JITTER, 0.5 + JITTER, size.shape)
            halves = (
                (low - size, np.where(across, cut, high + size)),
                (np.where(across, cut, low - size), high + size),
            )
            boxes = shapely.box(*np.vstack([np.hstack(half) for half in halves]).T)
            parts = self.progress.call(shapely.intersection, np.tile(waiting.shape, 2), boxes)
            waiting = pieces_of(parts, np.tile(waiting.owner, 2))
        points = as_complex(shapely.get_coordinates(shapely.centroid(cells.shape)))
        xy, rows = shapely.get_coordinates(shapely.convex_hull(cells.shape), return_index=True)
        weights, radius = (
            shapely.area(cells.shape) * self.density[cells.owner],
            np.abs(as_complex(xy) - points[rows]).max(),
        )
        return Sample(
            points, weights, self.pieces.owner[cells.owner], float(radius), as_complex(xy)
        )
