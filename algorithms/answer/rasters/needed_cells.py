"""Finds the cells of a raster that lie within a scope."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ....solver.geometry.arrays import Floats, Indices, Mask, Places, Shapes, as_xy
from ...plane import lonlat
from ...plane.plane import Plane
from ...plane.transforms import Transform
from ...reading.rasters import Raster
from ...reading.windows import Cells, cell_counts, tiles_met
from .scopes import Scope

MOST_TILES = 1_000_000  # that the shapes' bounds may span, to be sifted for the needed ones
FEW_TILES = 16  # are not worth sifting
MOST_SAMPLES = 100_000  # places, by which all the shapes' bounds are followed into the raster's CRS
SPARE = 2  # cells, read all round, so that the outline of what was read is never in play
ON_BORDER = 0.001  # of a cell: a shape that reaches no farther into it does not lie over it


@dataclass(frozen=True)
class Needed:
    """The cells to `read` for a scope, and among them those that the log counts."""

    scope: Scope
    read: Cells
    counted: Cells


def cells_under(scope: Scope, raster: Raster, plane: Plane) -> Needed | None:
    """The raster's cells within the scope, or None if they are far too many to list."""
    if scope.shapes is None:
        counted = np.array([raster.whole])
        read = counted
    else:
        counted, read = _windows(scope.bounds, raster, plane)
    if cell_counts(tiles_met(read)).sum() > MOST_TILES + len(read):
        return None
    cells = Cells(read)
    blocks = np.array(list(cells.blocks()), float).reshape(-1, 4)
    if scope.shapes is not None and len(blocks) > FEW_TILES:
        cells = cells.in_blocks(_may_meet(blocks, scope.shapes, raster, plane))
    return Needed(scope, cells, Cells(counted))


def _windows(bounds: Floats, raster: Raster, plane: Plane) -> tuple[Indices, Indices]:
    """Two windows of cells for each of these bounds on the plane: the one under it, and a wider
    one with cells to spare. Bounds that cannot be transformed get the whole raster."""
    # Each box is followed into the raster by a square grid of samples, so many along each side.
    side = int(np.clip(np.sqrt(MOST_SAMPLES / max(len(bounds), 1)), 3, 33))
    in_demand_crs = plane.to_demand_crs(_samples(bounds, side).ravel())
    to_raster_crs = Transform(plane.transforms, plane.demand_crs, raster.crs)
    places = to_raster_crs(in_demand_crs).reshape(len(bounds), side**2)
    if raster.crs.isGeographic():
        places = _in_rasters_longitudes(places, raster)
    positions = as_xy(raster.positions(places.ravel())).reshape(*places.shape, 2)

    is_lost = ~np.isfinite(places.sum(axis=1, keepdims=True))
    low = np.where(is_lost, 0, positions.min(axis=1))
    high = np.where(is_lost, (raster.width, raster.height), positions.max(axis=1))
    # A side that is straight on the plane may bulge between its samples.
    room = SPARE + (high - low).max(axis=1, keepdims=True) / side**2
    under = _cells_between(low + ON_BORDER, high - ON_BORDER, raster)
    return under, _cells_between(low - room, high + room, raster)


def _cells_between(first: Floats, last: Floats, raster: Raster) -> Indices:
    """The windows from the cell at each `first` position to that at its `last`, within the
    raster."""
    past = np.floor(np.maximum(first, last)) + 1
    windows = np.hstack([np.floor(first), past])
    return np.clip(windows, 0, (raster.width, raster.height) * 2).astype(int)


def _in_rasters_longitudes(places: Places, raster: Raster) -> Places:
    """The samples of each box, one box to a row, with longitudes as the raster counts them.

    Each row gains two samples, which draw the box out to a pole if it holds one."""
    middle = raster.places(np.array([raster.width + 1j * raster.height]) / 2)[0].real
    # Seen from its first sample, a box spans half the longitudes only if it lies round a pole.
    from_first = lonlat.wrapped(places.real - places.real[:, :1])
    circles_pole = np.ptp(from_first, axis=1, keepdims=True) > 180
    places = lonlat.wrapped(places.real, middle - 180) + 1j * places.imag
    pole = 90j * np.sign(places.imag.mean(axis=1, keepdims=True))
    along_pole = middle + np.array([-180, 180]) + pole
    repeated = places[:, :2]  # which leave the other boxes as they are
    return np.hstack([places, np.where(circles_pole, along_pole, repeated)])


def _may_meet(blocks: Floats, shapes: Shapes, raster: Raster, plane: Plane) -> Mask:
    """Whether each block of cells may meet some of the shapes. It errs towards True."""
    places = raster.places(_samples(blocks, 3).ravel())
    xy = as_xy(plane.from_crs(places, raster.crs)).reshape(len(blocks), -1, 2)
    low = xy.min(axis=1)
    high = xy.max(axis=1)
    room = (high - low).max(axis=1, keepdims=True) / 4  # for sides that bulge on the plane
    may_meet = ~np.isfinite(room[:, 0])  # a block that is not on the plane may be anywhere
    placed = np.flatnonzero(~may_meet)
    boxes = shapely.box(*np.hstack([low - room, high + room])[placed].T)
    _, met = plane.progress.call(shapely.STRtree(boxes).query, shapes, "intersects")
    may_meet[placed[met]] = True
    return may_meet


def _samples(bounds: Floats, side: int) -> Places:
    """A row of places for each of the bounds: a square grid over it."""
    x = np.linspace(bounds[:, 0], bounds[:, 2], side, axis=1)
    y = np.linspace(bounds[:, 1], bounds[:, 3], side, axis=1)
    return (x[:, None, :] + 1j * y[:, :, None]).reshape(len(bounds), side**2)
