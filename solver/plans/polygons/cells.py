"""Cuts polygons into cells, for each of which one point stands in the searches for points.

A cell is halved across its longer side for as long as it is too coarse. The cells never overlap
within a polygon, and together they are exactly the demand.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from ...cover.merging import cluster_on_grid, first_of_each, too_coarse
from ...geometry.arrays import Floats, Indices, Mask, Places, Shapes, Table, as_complex
from ...geometry.overlay import pieces_of
from ...geometry.shapes import farthest_vertices
from ...model.area_demand import AreaDemand
from ...progress import Progress
from .tuning import CELLS


@dataclass(frozen=True)
class Cells(Table):
    """Each lies in the caller's polygon `owner`, and within its `radius` of its `centre`."""

    shape: Shapes
    owner: Indices
    density: Floats
    centre: Places
    radius: Floats
    weight: Floats

    def some_corners(self, most: int) -> Places:
        """At most so many, evenly spread. Unlike the centres, they are sure to be in the demand."""
        corners = as_complex(shapely.get_coordinates(shapely.convex_hull(self.shape)))
        return corners[first_of_each(cluster_on_grid(corners, most))]

    def on_rims(self, sites: Places, radii: Floats) -> Mask:
        """The cells that some disc may touch, and that none is sure to hold whole."""
        is_touched = np.zeros(len(self), bool)
        is_inside = np.zeros(len(self), bool)
        for site, radius in zip(sites, radii, strict=True):
            distances = np.abs(self.centre - site)
            is_touched |= distances - self.radius < radius
            is_inside |= distances + self.radius <= radius
        return is_touched & ~is_inside


def cells_by_size(demand: AreaDemand, count: int) -> Cells:
    """About so many cells of one size, or more if there are more pieces."""
    shapes = demand.pieces.shape
    side_of_mean_square = (shapely.area(shapes).sum() / count) ** 0.5
    mean_length = _lengths(shapes).sum() / count  # it decides where the pieces are thin strips
    longest = max(CELLS.longest_side * side_of_mean_square, mean_length)

    def is_coarse(cells: Cells) -> Mask:
        return _lengths(cells.shape) > longest

    return _halve_while(is_coarse, _uncut(demand), demand.progress)


def cells_by_weight(demand: AreaDemand, count: int) -> Cells:
    """About so many cells that are small where the weight is, or more if there are more pieces."""

    def is_coarse(cells: Cells) -> Mask:
        return too_coarse(cells.weight, cells.radius, count)

    return _halve_while(is_coarse, _uncut(demand), demand.progress)


def refine_along_rims(
    cells: Cells, sites: Places, radii: Floats, count: int, progress: Progress
) -> Cells:
    """The cells, cut finer until about `count` of them lie on the rims of these discs."""
    finest = CELLS.finest * radii.max(initial=0)

    def is_coarse(cells: Cells) -> Mask:
        on_rims = cells.on_rims(sites, radii) & (cells.radius > finest)
        if 2 * on_rims.sum() > count:  # not all of them can be halved
            on_rims[on_rims] = too_coarse(cells.weight[on_rims], cells.radius[on_rims], count)
        return on_rims

    return _halve_while(is_coarse, cells, progress)


def _uncut(demand: AreaDemand) -> Cells:
    return _as_cells(demand.pieces.shape, demand.pieces.owner, demand.piece_densities)


def _as_cells(shapes: Shapes, owners: Indices, densities: Floats) -> Cells:
    centres = as_complex(shapely.get_coordinates(shapely.centroid(shapes)))
    radii = farthest_vertices(shapes, centres)
    return Cells(shapes, owners, densities, centres, radii, shapely.area(shapes) * densities)


def _lengths(shapes: Shapes) -> Floats:
    """The longer side of each shape's box."""
    west, south, east, north = shapely.bounds(shapes).T
    return np.maximum(east - west, north - south)


def _halve_while(is_coarse: Callable[[Cells], Mask], cells: Cells, progress: Progress) -> Cells:
    generator = np.random.default_rng(0)
    for _ in range(CELLS.most_halvings):
        coarse = is_coarse(cells)
        if not coarse.any():
            break
        cells = cells[~coarse].join(_halve(cells[coarse], generator, progress))
    return cells


def _halve(cells: Cells, generator: np.random.Generator, progress: Progress) -> Cells:
    """Cut each across its longer side, with two boxes that are ample on all other sides."""
    low, high = np.split(shapely.bounds(cells.shape), 2, axis=1)
    sides = high - low
    is_longer_side = np.argmax(sides, axis=1)[:, None] == [0, 1]
    cut = low + sides * generator.uniform(0.5 - CELLS.jitter, 0.5 + CELLS.jitter, sides.shape)
    far_below = low - sides
    far_above = high + sides
    lower_boxes = np.hstack([far_below, np.where(is_longer_side, cut, far_above)])
    upper_boxes = np.hstack([np.where(is_longer_side, cut, far_below), far_above])
    boxes = shapely.box(*np.vstack([lower_boxes, upper_boxes]).T)

    parents = np.tile(np.arange(len(cells)), 2)
    halves = pieces_of(progress.call(shapely.intersection, cells.shape[parents], boxes), parents)
    return _as_cells(halves.shape, cells.owner[halves.owner], cells.density[halves.owner])
