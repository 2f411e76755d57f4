"""Cuts polygons into cells, whose centroids stand for them in the searches for points."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

from ...geometry.arrays import Floats, Indices, Mask, Places, Shapes, Table, as_complex
from ...geometry.overlay import pieces_of
from ...geometry.shapes import farthest_vertices
from ...progress import Progress
from ..anywhere.merging import clusters, over_fair_share
from .demand import AreaDemand

JITTER = 0.1  # of a cut's position: on a lattice, sites would tie in their thousands
MOST_HALVINGS = 60  # of one polygon, which leaves cells a billionth as wide
FINEST = 0.002  # of a disc's radius: finer cells along its rim would change no plan


@dataclass(frozen=True)
class Cells(Table):
    """Each lies in the caller's polygon `owner`, and within its `radius` of its `centre`."""

    shape: Shapes
    owner: Indices
    density: Floats
    centre: Places
    radius: Floats
    weight: Floats

    def corners(self, most: int) -> Places:
        """At most so many, evenly spread. Unlike the centres, they are sure to be in the demand."""
        corners = as_complex(shapely.get_coordinates(shapely.convex_hull(self.shape)))
        _, first_of_cluster = np.unique(clusters(corners, most), return_index=True)
        return corners[first_of_cluster]

    def on_rims(self, sites: Places, radii: Floats) -> Mask:
        """Those that the discs may cover in part."""
        is_touched = np.zeros(len(self), bool)
        is_inside = np.zeros(len(self), bool)
        for site, radius in zip(sites, radii, strict=True):
            away = np.abs(self.centre - site)
            is_touched |= away - self.radius < radius
            is_inside |= away + self.radius <= radius
        return is_touched & ~is_inside


def cells_by_size(demand: AreaDemand, count: int) -> Cells:
    """About so many of one size, or more if there are more polygons. They suit a cover of all."""
    shapes = demand.pieces.shape
    side = (shapely.area(shapes).sum() / count) ** 0.5
    longest = max(1.6 * side, _lengths(shapes).sum() / count)
    return _halved_while(
        _uncut(demand), lambda cells: _lengths(cells.shape) > longest, demand.progress
    )


def cells_by_weight(demand: AreaDemand, count: int) -> Cells:
    """About so many, or more if there are more polygons. They are small where the weight is."""

    def is_coarse(cells: Cells) -> Mask:
        return over_fair_share(cells.weight, cells.radius, count)

    return _halved_while(_uncut(demand), is_coarse, demand.progress)


def refined_along_rims(
    cells: Cells, sites: Places, radii: Floats, count: int, progress: Progress
) -> Cells:
    """With about so many cells on the rims of these discs."""
    finest = FINEST * radii.max(initial=0)

    def is_coarse(cells: Cells) -> Mask:
        coarse = cells.on_rims(sites, radii) & (cells.radius > finest)
        if 2 * coarse.sum() > count:
            coarse[coarse] = over_fair_share(cells.weight[coarse], cells.radius[coarse], count)
        return coarse

    return _halved_while(cells, is_coarse, progress)


def _uncut(demand: AreaDemand) -> Cells:
    return _cells(demand.pieces.shape, demand.pieces.owner, demand.density)


def _cells(shapes: Shapes, owners: Indices, density: Floats) -> Cells:
    centres = as_complex(shapely.get_coordinates(shapely.centroid(shapes)))
    radii = farthest_vertices(shapes, centres)
    return Cells(shapes, owners, density, centres, radii, shapely.area(shapes) * density)


def _lengths(shapes: Shapes) -> Floats:
    """The longer side of each one's box."""
    return np.ptp(shapely.bounds(shapes).reshape(-1, 2, 2), axis=1).max(axis=1)


def _halved_while(cells: Cells, is_coarse: Callable[[Cells], Mask], progress: Progress) -> Cells:
    generator = np.random.default_rng(0)
    for _ in range(MOST_HALVINGS):
        coarse = is_coarse(cells)
        if not coarse.any():
            break
        cells = cells[~coarse].join(_halves(cells[coarse], generator, progress))
    return cells


def _halves(cells: Cells, generator: np.random.Generator, progress: Progress) -> Cells:
    """Each is cut across its longer side."""
    low, high = np.split(shapely.bounds(cells.shape), 2, axis=1)
    size = high - low
    is_cut = np.argmax(size, axis=1)[:, None] == [0, 1]
    cut = low + size * generator.uniform(0.5 - JITTER, 0.5 + JITTER, size.shape)
    first = np.hstack([low - size, np.where(is_cut, cut, high + size)])
    second = np.hstack([np.where(is_cut, cut, low - size), high + size])
    boxes = shapely.box(*np.vstack([first, second]).T)
    parents = np.tile(np.arange(len(cells)), 2)
    halves = pieces_of(progress.call(shapely.intersection, cells.shape[parents], boxes), parents)
    return _cells(halves.shape, cells.owner[halves.owner], cells.density[halves.owner])
