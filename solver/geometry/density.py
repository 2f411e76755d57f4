"""Weight that is spread evenly over polygons, and what discs hold of it as they move.

The borders give the weight in one disc exactly. A disc that moves by at most h stays between the
discs that are h smaller and h larger, which bounds its weight. The weight's slope is a sum over the
borders in the disc, so only the borders between those two can alter it. That gives a second bound,
which is exact on a plateau and tight near a peak. Where the borders are many, a grid first decides
what it can.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely

from ..progress import Progress
from .arrays import Floats, Indices, Places, Shapes, as_xy
from .borders import SEAM, Borders, Contents
from .weight_grid import WeightGrid, pixel_for

MANY_VERTICES = 5000  # from which a grid is quicker than the borders
MOST_COMPARED = 1000  # polygons, up to which all pairs are checked for overlaps
OVERHEAD = 60  # of weighing one disc exactly, in boxes looked at
BAND = 0.4  # the work for one band of the grid, in boxes


class Density:
    """Valid single `polygons`, each with its `density`. Where they overlap, densities add up.

    A disc that may move by more than the `blur` is bounded on the grid alone.
    """

    def __init__(self, polygons: Shapes, density: Floats, progress: Progress) -> None:
        self._polygons = polygons
        self._density = density
        self._progress = progress
        self._tree = shapely.STRtree(polygons)
        self._bounds = shapely.total_bounds(polygons)
        self._has_grid = shapely.get_num_coordinates(polygons).sum() > MANY_VERTICES
        self.blur = pixel_for(self._bounds) / 2 if self._has_grid else np.inf

    @cached_property
    def borders(self) -> Borders:
        return Borders(self._polygons, self._density, self._progress)

    def at(self, places: Places) -> Floats:
        points = shapely.points(as_xy(places))
        rows, polygons = self._tree.query(points)
        shapes = self._polygons[polygons]
        shapely.prepare(shapes)
        is_inside = shapely.intersects(shapes, points[rows])
        return np.bincount(rows, self._density[polygons] * is_inside, len(places)).astype(float)

    def nearest_polygons(self, places: Places) -> Indices:
        return self._progress.call(self._tree.nearest, shapely.points(as_xy(places)))

    def contents(self, centres: Places, radii: Floats) -> Contents:
        radii = np.maximum(radii, 0)
        return self.borders.contents(centres, radii, self.at(centres - radii * SEAM))

    def most_within(self, centres: Places, radii: Floats, blurs: Floats) -> Floats:
        """A weight that each disc does not exceed, though it may count what is a blur beyond."""
        most = np.empty(len(centres))
        is_rough = blurs > self.blur
        if is_rough.any():
            most[is_rough] = self._grid.most(
                centres[is_rough], radii[is_rough], blurs[is_rough].min() / 2
            )
        exact = self.contents(centres[~is_rough], radii[~is_rough])
        most[~is_rough] = exact.weight + exact.rounding
        return most

    def most_nearby(self, centres: Places, radii: Floats, shifts: Floats, enough: float) -> Floats:
        """A weight that no disc of each radius exceeds, if its centre moves by at most the shift.

        One that is below `enough` is not made any tighter.
        """
        most = np.pi * radii**2 * self._greatest
        rows = np.flatnonzero(most >= enough)
        if self._has_grid and len(rows):
            rough = self._grid.most(centres[rows], (radii + shifts)[rows], shifts[rows].min() / 2)
            most[rows] = np.minimum(most[rows], rough)
            rows = rows[(rough >= enough) & (shifts[rows] <= self.blur)]
        outer = self.contents(centres[rows], (radii + shifts)[rows])
        most[rows] = np.minimum(most[rows], outer.weight + outer.rounding)
        outer = outer[most[rows] >= enough]
        rows = rows[most[rows] >= enough]
        inner = self.contents(centres[rows], (radii - shifts)[rows])
        middle = self.contents(centres[rows], radii[rows])
        change = _greatest_change(inner, middle, outer, shifts[rows])
        most[rows] = np.minimum(most[rows], middle.weight + change)
        return most

    def range_nearby(self, centres: Places, radius: float, shift: float) -> tuple[Floats, Floats]:
        """The least and the most that such a disc can hold."""
        radii = np.full(len(centres), radius)
        if shift > self.blur:
            least = self._grid.least(centres, radii - shift, shift / 2)
            return least, self._grid.most(centres, radii + shift, shift / 2)
        inner = self.contents(centres, radii - shift)
        middle = self.contents(centres, radii)
        outer = self.contents(centres, radii + shift)
        change = _greatest_change(inner, middle, outer, np.full(len(centres), shift))
        least = np.maximum(inner.weight - inner.rounding, middle.weight - change)
        most = np.minimum(outer.weight + outer.rounding, middle.weight + change)
        return least, most

    def work(self, centres: Places, radius: float, shifts: Floats) -> float:
        """About how long it takes to weigh these discs, in boxes: ten to a microsecond."""
        is_rough = shifts > self.blur
        heights = np.minimum(2 * radius, self._bounds[3] - self._bounds[1])
        bands = float((heights / np.maximum(shifts[is_rough] / 2, 2 * self.blur)).sum())
        exact = centres[~is_rough]
        boxes = OVERHEAD
        if len(exact):
            probes = exact[:: len(exact) // 3 + 1]
            boxes += int(self.contents(probes, np.full(len(probes), radius)).cost.mean())
        return BAND * bands + boxes * len(exact)

    @cached_property
    def _grid(self) -> WeightGrid:
        return WeightGrid(self.borders, self._bounds, self._progress)

    @cached_property
    def _greatest(self) -> float:
        """No place is denser. Polygons whose boxes overlap are taken to overlap."""
        if len(self._polygons) > MOST_COMPARED:
            return float(self._density.sum())
        west, south, east, north = shapely.bounds(self._polygons).T
        overlap = (west < east[:, None]) & (south < north[:, None])
        return float(((overlap & overlap.T) @ self._density).max())


def _greatest_change(inner: Contents, middle: Contents, outer: Contents, shifts: Floats) -> Floats:
    """By how much the middle disc's weight can change if it moves between the other two."""
    steepest = middle.slope + np.abs(outer.border - inner.border)
    return shifts * steepest + middle.rounding
