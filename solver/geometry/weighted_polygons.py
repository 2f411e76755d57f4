"""Weight that lies evenly on each of some polygons, and what discs hold of it as they move.

`Borders` gives the weight in one disc exactly. For a disc of radius r whose centre moves by at
most a *shift* h, there are two bounds:

1. It stays between the discs of radius r − h and r + h round the first centre, so its weight lies
   between theirs.
2. The gradient of its weight is the sum, over the borders inside it, of their normals times their
   steps in density. Only the borders between those two discs can enter or leave that sum, which
   bounds the gradient all along the way. This bound is exact on a plateau and tight near a peak.

Where the borders are many, a `WeightGrid` first decides what it can.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely

from ..progress import Progress
from .arrays import Floats, Indices, Places, Shapes, as_xy
from .borders import SEAM, Borders, Contents
from .point_sets import about_so_many
from .weight_grid import WeightGrid, pixel_for

MANY_VERTICES = 5000  # from which a grid is quicker than the borders
MOST_COMPARED = 1000  # polygons, up to which all pairs are checked for overlaps
# Work is counted in boxes of the borders' tree that are looked at: about ten to a microsecond.
WORK_PER_DISC = 60  # to weigh one disc exactly, apart from its boxes
WORK_PER_BAND = 0.4  # of the grid


class WeightedPolygons:
    """Valid single `polygons`, each with its `density`: its weight per unit of area.

    Where polygons overlap, their densities add up.
    """

    def __init__(self, polygons: Shapes, density: Floats, progress: Progress) -> None:
        self._polygons = polygons
        self._density = density
        self._progress = progress
        self._tree = shapely.STRtree(polygons)
        self._bounds = shapely.total_bounds(polygons)
        self._has_grid = shapely.get_num_coordinates(polygons).sum() > MANY_VERTICES
        # A disc that may move by more than this is bounded on the grid alone.
        self.blur = pixel_for(self._bounds) / 2 if self._has_grid else np.inf

    @cached_property
    def borders(self) -> Borders:
        return Borders(self._polygons, self._density, self._progress)

    def density_at(self, places: Places) -> Floats:
        points = shapely.points(as_xy(places))
        rows, polygons = self._tree.query(points)
        shapes = self._polygons[polygons]
        shapely.prepare(shapes)
        densities = np.where(shapely.intersects(shapes, points[rows]), self._density[polygons], 0)
        return np.bincount(rows, densities, len(places)).astype(float)

    def nearest_polygons(self, places: Places) -> Indices:
        return self._progress.call(self._tree.nearest, shapely.points(as_xy(places)))

    def contents(self, centres: Places, radii: Floats) -> Contents:
        """What each disc holds, exactly but for rounding."""
        radii = np.maximum(radii, 0)
        return self.borders.contents(centres, radii, self.density_at(centres - radii * SEAM))

    def most_within(self, centres: Places, radii: Floats, blurs: Floats) -> Floats:
        """An upper bound on the weight in each disc. To be quick, it may count what lies up to
        about the disc's blur beyond the rim."""
        most = np.empty(len(centres))
        is_rough = blurs > self.blur
        if is_rough.any():
            band = blurs[is_rough].min() / 2
            most[is_rough] = self._grid.most(centres[is_rough], radii[is_rough], band)
        exact = self.contents(centres[~is_rough], radii[~is_rough])
        most[~is_rough] = exact.weight + exact.rounding
        return most

    def most_nearby(self, centres: Places, radii: Floats, shifts: Floats, enough: float) -> Floats:
        """An upper bound on the weight in each disc, if its centre moves by at most its shift.

        Ever dearer bounds are tried, each only for the discs that may still hold `enough`.
        """
        most = np.pi * radii**2 * self._greatest_density
        rows = np.flatnonzero(most >= enough)
        outer_radii = radii + shifts

        if self._has_grid and len(rows):
            on_grid = self._grid.most(centres[rows], outer_radii[rows], shifts[rows].min() / 2)
            most[rows] = np.minimum(most[rows], on_grid)
            rows = rows[(on_grid >= enough) & (shifts[rows] <= self.blur)]

        outer = self.contents(centres[rows], outer_radii[rows])
        most[rows] = np.minimum(most[rows], outer.weight + outer.rounding)
        is_undecided = most[rows] >= enough
        outer = outer[is_undecided]
        rows = rows[is_undecided]

        inner = self.contents(centres[rows], (radii - shifts)[rows])
        middle = self.contents(centres[rows], radii[rows])
        change = _greatest_change(inner, middle, outer, shifts[rows])
        most[rows] = np.minimum(most[rows], middle.weight + change)
        return most

    def range_nearby(self, centres: Places, radius: float, shift: float) -> tuple[Floats, Floats]:
        """A lower and an upper bound on the weight in each disc, if it moves by at most `shift`."""
        radii = np.full(len(centres), radius)
        if shift > self.blur:
            least = self._grid.least(centres, radii - shift, shift / 2)
            most = self._grid.most(centres, radii + shift, shift / 2)
            return least, most
        inner = self.contents(centres, radii - shift)
        middle = self.contents(centres, radii)
        outer = self.contents(centres, radii + shift)
        change = _greatest_change(inner, middle, outer, np.full(len(centres), shift))
        least = np.maximum(inner.weight - inner.rounding, middle.weight - change)
        most = np.minimum(outer.weight + outer.rounding, middle.weight + change)
        return least, most

    def estimate_work(self, centres: Places, radius: float, shifts: Floats) -> float:
        """About how much work it takes to weigh these discs, in boxes: ten to a microsecond."""
        is_rough = shifts > self.blur
        height = np.minimum(2 * radius, self._bounds[3] - self._bounds[1])
        band_heights = np.maximum(shifts[is_rough] / 2, 2 * self.blur)
        bands = float((height / band_heights).sum())
        exact = centres[~is_rough]
        work_per_disc = WORK_PER_DISC
        if len(exact):
            probes = exact[about_so_many(3, of=len(exact))]
            work_per_disc += int(self.contents(probes, np.full(len(probes), radius)).cost.mean())
        return WORK_PER_BAND * bands + work_per_disc * len(exact)

    @cached_property
    def _grid(self) -> WeightGrid:
        return WeightGrid(self.borders, self._bounds, self._progress)

    @cached_property
    def _greatest_density(self) -> float:
        """An upper bound on the density. Polygons whose boxes overlap are taken to overlap."""
        if len(self._polygons) > MOST_COMPARED:
            return float(self._density.sum())
        west, south, east, north = shapely.bounds(self._polygons).T
        starts_before_end = (west < east[:, None]) & (south < north[:, None])
        overlaps = starts_before_end & starts_before_end.T
        return float((overlaps @ self._density).max())


def _greatest_change(inner: Contents, middle: Contents, outer: Contents, shifts: Floats) -> Floats:
    """By how much the middle disc's weight can change as it moves between the other two.

    The weight's gradient is a sum over the borders in the disc. As the disc moves, only the borders
    in the ring between the other two can join or leave that sum. Each alters it by at most its
    length times its step, and those add up to `outer.border − inner.border`.
    """
    steepest = middle.slope + np.abs(outer.border - inner.border)
    return shifts * steepest + middle.rounding
