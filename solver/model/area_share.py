"""Polygons as demand, of whose weight only a share needs to be within the reach.

It answers what `Share` answers for points, and measures on the polygons themselves. So every
question about them has the same reach for the same site.
"""

from __future__ import annotations

from copy import copy
from functools import cached_property

import numpy as np

from ..geometry.arrays import Floats, Indices, Mask, Places, turns, unit
from ..geometry.density import Density
from ..geometry.hull import hull_corners
from ..geometry.squares import Squares
from ..geometry.tolerances import FEASIBLE, SEARCHED, SINGULAR
from .demand import Demand
from .share import Share

RIM = turns(2048)  # a polygon with these corners is within a millionth of its circle's radius
MOST_STEPS = 200  # towards one reach; halving alone needs about 50
FAR = 10  # times the demand's radius: the longest reach whose rounding is allowed for
MOST_SLACK = 4e-9  # of the share; with more, 80% would be shown as 79.99%
OUTLINE_WORK = 10_000_000  # for one disc round each square of one size: about a second


class AreaShare:
    """`owners` has the caller's index of each of the polygons, and `outline` their hulls' corners.

    What is within the reach must weigh at least `needed`.
    """

    def __init__(
        self, density: Density, owners: Indices, outline: Demand, total: float, fraction: float
    ) -> None:
        self.density = density
        self.total = total
        self.weight_tolerance = SINGULAR * total
        self._owners = owners
        self._outline = outline
        self.needed = self._with_tolerance(fraction * total)

    def needing(self, weight: float) -> AreaShare:
        other = copy(self)
        other.needed = self._with_tolerance(weight)
        return other

    def farthest(self, sites: Places) -> Places:
        """For each site, a point of the demand at the least radius that holds the share."""
        reach = self._reach(sites)
        on_rim = self.density.contents(sites, reach).on_rim
        # The rim meets no polygon only where it has just passed the last corner of one.
        passed = np.flatnonzero(np.isnan(on_rim))
        for row in passed:
            on_rim[row] = self._corners.last_within(sites[[row]], reach[row])[0]
        return sites + reach * unit(np.nan_to_num(on_rim - sites))

    def within(self, sites: Places, radii: Floats) -> Floats:
        """The weight within each of a row of radii per site."""
        columns = [self.density.contents(sites, column).weight for column in radii.T]
        return np.clip(np.column_stack(columns), 0, self.total)

    def weight_within(self, sites: Places, radius: float) -> Floats:
        return self.within(sites, np.full((len(sites), 1), radius))[:, 0]

    def percent_within(self, site: complex, radius: float) -> float:
        if np.abs(self._outline.corners - site).max() <= radius:
            return 100.0
        return 100 * float(self.weight_within(np.array([site]), radius)[0]) / self.total

    def last_within(self, sites: Places, radius: float) -> Places:
        """For each site, the farthest point within the radius; NaN if no weight is."""
        contents = self.density.contents(sites, np.full(len(sites), radius))
        last = contents.on_rim
        passed = np.flatnonzero(np.isnan(last))
        last[passed] = self._corners.last_within(sites[passed], radius)
        return np.where(contents.weight > self.weight_tolerance, last, np.nan)

    def covered_from(self, site: complex, reach: float) -> Demand:
        """The corners of the hull of what is within this reach of a site."""
        rim = site + reach * RIM
        on_demand = rim[self.density.at(rim) > 0]
        points = np.append(self.density.borders.corners_within(site, reach), on_demand)
        corners = hull_corners(points, self._outline.progress)
        return Demand(corners, self._outline.progress, self.source_of(corners))

    def source_of(self, places: Places) -> Indices:
        """The caller's index of the polygon at each place."""
        return self._owners[self.density.nearest_polygons(places)]

    def reaching(self, squares: Squares, reach: float) -> tuple[Mask, Mask]:
        """Whether every place in each square has the share within reach, and whether any may."""
        shift = float(squares.radius.max(initial=0))
        least, most = self.density.range_nearby(squares.centre, reach, shift)
        # Where whole polygons just make up the share, `least` lacks only its rounding.
        allowance = min(self.density.borders.rounding_for(reach), SEARCHED * self.needed)
        return least + allowance >= self.needed, most >= self.needed

    def can_afford(self, squares: Squares, reach: float) -> bool:
        """Whether `reaching` is quick enough for these squares."""
        return self.density.work(squares.centre, reach, squares.radius) <= OUTLINE_WORK

    def _with_tolerance(self, weight: float) -> float:
        """Rounding must not carry a share that whole polygons just make up on to the next one.

        A dense sliver is rounded by more than the usual tolerance. Some weight is always needed.
        """
        rounding = self.density.borders.rounding_for(FAR * self._outline.radius)
        slack = max(self.weight_tolerance, min(rounding, MOST_SLACK * weight))
        return max(weight - slack, self.weight_tolerance)

    def _reach(self, sites: Places) -> Floats:
        """By Newton's method, which halves its bracket where that would not gain enough."""
        outline = self._outline
        low = np.maximum(np.abs(sites - outline.centre) - outline.radius, 0)
        high = np.abs(outline.farthest(sites) - sites)
        tried = low + (high - low) * (self.needed / self.total) ** 0.5
        last_step = high - low
        rows = np.arange(len(sites))
        for _ in range(MOST_STEPS):
            if not len(rows):
                break
            radius = tried[rows]
            contents = self.density.contents(sites[rows], radius)
            lack = self.needed - contents.weight
            is_enough = lack <= 0
            high[rows[is_enough]] = radius[is_enough]
            low[rows[~is_enough]] = radius[~is_enough]
            accuracy = FEASIBLE * high[rows]
            step = np.full(len(rows), np.inf)
            np.divide(lack, contents.growth, out=step, where=contents.growth > 0)
            is_found = (is_enough & (np.abs(step) <= accuracy)) | (
                high[rows] - low[rows] <= accuracy
            )
            # Aiming a little beyond the root lets the last radius be one that is enough.
            newton = radius + step + accuracy / 2
            is_useful = (low[rows] < newton) & (newton < high[rows])
            is_useful &= np.abs(step) <= last_step[rows] / 2
            tried[rows] = np.where(is_useful, newton, (low[rows] + high[rows]) / 2)
            last_step[rows] = np.where(is_useful, np.abs(step), high[rows] - low[rows])
            rows = rows[~is_found]
        return high

    @cached_property
    def _corners(self) -> Share:
        outline = self._outline
        return Share(outline, np.ones(len(outline.points)), 1, outline.progress)
