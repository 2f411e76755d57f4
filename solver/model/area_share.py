"""Polygons as demand, of whose weight only a share needs to be within the reach.

It answers what `Share` answers for points, and measures on the polygons themselves, with no sample.
So every question about them has the same reach for the same site. The weight in a disc grows
with its radius, and the reach is found from it by Newton's method within a bracket.
"""

from __future__ import annotations

from copy import copy
from functools import cached_property

import numpy as np

from ..geometry.arrays import Floats, Indices, Mask, Places, turns, unit
from ..geometry.hull import hull_corners
from ..geometry.squares import Squares
from ..geometry.tolerances import DISTINCT, FEASIBLE, SEARCHED, SINGULAR
from ..geometry.weighted_polygons import WeightedPolygons
from .demand import Demand
from .share import Share

RIM = turns(2048)  # a polygon with these corners is within a millionth of its circle's radius
MOST_STEPS = 200  # towards one reach; halving alone needs about 50
FAR = 10  # times the demand's radius: the longest reach whose rounding is allowed for
MOST_SLACK = 4e-9  # of the share; with more, 80% would be shown as 79.99%
OUTLINE_WORK = 10_000_000  # for one disc round each square of one size: about a second


class AreaShare:
    """The weight within a site's reach must be at least `needed`, a `fraction` of the `total`.

    `owners` has the caller's index of each of the polygons, and `outline` their hulls' corners.
    """

    # No closed form gives a best site, so a search ends only near it. These are the shares by
    # which its distances to its contacts, and its reach, may differ from those of the best.
    site_accuracy = DISTINCT
    reach_accuracy = SEARCHED

    def __init__(
        self,
        polygons: WeightedPolygons,
        owners: Indices,
        outline: Demand,
        total: float,
        fraction: float,
    ) -> None:
        self.polygons = polygons
        self.total = total
        # Weights that differ by less than this are equal.
        self.weight_tolerance = SINGULAR * total
        self._owners = owners
        self._outline = outline
        self.needed = self._less_tolerance(fraction * total)

    def needing(self, weight: float) -> AreaShare:
        """The same demand, of which this much weight must be within the reach."""
        other = copy(self)
        other.needed = self._less_tolerance(weight)
        return other

    def farthest(self, sites: Places) -> Places:
        """For each site, a point of the demand at the least radius that holds the share."""
        reach = self._least_radii(sites)
        on_rim = self.polygons.contents(sites, reach).on_rim
        # The rim meets no polygon only where it has just passed the last corner of one.
        for row in np.flatnonzero(np.isnan(on_rim)):
            on_rim[row] = self._corners.last_within(sites[[row]], reach[row])[0]
        return sites + reach * unit(np.nan_to_num(on_rim - sites))

    def within(self, sites: Places, radii: Floats) -> Floats:
        """The weight within each radius of its site. `radii` has a row for each site."""
        columns = [self.polygons.contents(sites, column).weight for column in radii.T]
        return np.clip(np.column_stack(columns), 0, self.total)

    def weight_within(self, sites: Places, radius: float) -> Floats:
        return self.within(sites, np.full((len(sites), 1), radius))[:, 0]

    def percent_within(self, site: complex, radius: float) -> float:
        if np.abs(self._outline.corners - site).max() <= radius:
            return 100.0
        return 100 * float(self.weight_within(np.array([site]), radius)[0]) / self.total

    def last_within(self, sites: Places, radius: float) -> Places:
        """For each site, the farthest point within the radius; NaN if no weight is."""
        contents = self.polygons.contents(sites, np.full(len(sites), radius))
        last = contents.on_rim
        meets_none = np.isnan(last)
        last[meets_none] = self._corners.last_within(sites[meets_none], radius)
        return np.where(contents.weight > self.weight_tolerance, last, np.nan)

    def covered_from(self, site: complex, reach: float, rim: float) -> Demand:
        """What a site with this reach covers, as the corners of its convex hull.

        Polygons are cut at the reach itself. The `rim` matters only for points, which can tie.
        """
        circle = site + reach * RIM
        on_demand = circle[self.polygons.density_at(circle) > 0]
        points = np.append(self.polygons.borders.corners_within(site, reach), on_demand)
        corners = hull_corners(points, self._outline.progress)
        return Demand(corners, self._outline.progress, self.source_of(corners))

    def source_of(self, places: Places) -> Indices:
        """The caller's index of the polygon at each place."""
        return self._owners[self.polygons.nearest_polygons(places)]

    def comparable(self, reaches: Floats) -> Floats:
        """The reaches without their last digits, in which equal ones differ."""
        return reaches.astype(np.float32).astype(float)

    def reaching(self, squares: Squares, reach: float) -> tuple[Mask, Mask]:
        """Whether every place in each square has the share within reach, and whether any may."""
        shift = float(squares.radius.max(initial=0))
        least, most = self.polygons.range_nearby(squares.centre, reach, shift)
        # Where whole polygons just make up the share, `least` lacks only its rounding.
        allowance = min(self.polygons.borders.rounding_for(reach), SEARCHED * self.needed)
        return least + allowance >= self.needed, most >= self.needed

    def can_afford(self, squares: Squares, reach: float) -> bool:
        """Whether `reaching` is quick enough for these squares."""
        return self.polygons.estimate_work(squares.centre, reach, squares.radius) <= OUTLINE_WORK

    def _less_tolerance(self, weight: float) -> float:
        """A little less than the weight, but above 0.

        If whole polygons just make up the share, rounding must not carry the reach on to the next
        polygon. A dense sliver is rounded by more than the usual tolerance.
        """
        rounding = self.polygons.borders.rounding_for(FAR * self._outline.radius)
        slack = max(self.weight_tolerance, min(rounding, MOST_SLACK * weight))
        return max(weight - slack, self.weight_tolerance)

    def _least_radii(self, sites: Places) -> Floats:
        """For each site, the least radius that holds the share, or a hair more.

        It lies between `low` and `high`. A step of Newton's method is taken if it stays between
        them and is at most half the last step. Otherwise the bracket is halved.
        """
        outline = self._outline
        low = np.maximum(np.abs(sites - outline.centre) - outline.radius, 0)
        high = np.abs(outline.farthest(sites) - sites)
        tried = low + (high - low) * (self.needed / self.total) ** 0.5  # as if all were even
        last_step = high - low
        rows = np.arange(len(sites))
        for _ in range(MOST_STEPS):
            if not len(rows):
                break
            radius = tried[rows]
            contents = self.polygons.contents(sites[rows], radius)
            lack = self.needed - contents.weight
            is_enough = lack <= 0
            high[rows[is_enough]] = radius[is_enough]
            low[rows[~is_enough]] = radius[~is_enough]
            bracket = high[rows] - low[rows]
            accuracy = FEASIBLE * high[rows]
            step = np.full(len(rows), np.inf)
            np.divide(lack, contents.growth, out=step, where=contents.growth > 0)
            is_found = (is_enough & (np.abs(step) <= accuracy)) | (bracket <= accuracy)

            # Aiming a little beyond the root lets the last radius be one that is enough.
            newton = radius + step + accuracy / 2
            is_useful = (low[rows] < newton) & (newton < high[rows])
            is_useful &= np.abs(step) <= last_step[rows] / 2
            tried[rows] = np.where(is_useful, newton, (low[rows] + high[rows]) / 2)
            last_step[rows] = np.where(is_useful, np.abs(step), bracket)
            rows = rows[~is_found]
        return high

    @cached_property
    def _corners(self) -> Share:
        """The outline's points, in a form that can find the last one within a radius."""
        outline = self._outline
        return Share(outline, np.ones(len(outline.points)), 1, outline.progress)
