"""The rule that the covered demand lies within a distance of the site."""

from __future__ import annotations

import numpy as np
import shapely

from ...geometry.arrays import Floats, Indices, Places, Shapes, as_xy
from ...geometry.bounds import common_bounds, grown
from ...geometry.boxtree import Nearby
from ...geometry.curves import Curves, half_circles
from ...geometry.hull import hull_shape
from ...geometry.offset import Depths
from ...geometry.overlay import Pieces, intersect, pieces_of
from ...geometry.shapes import areas
from ...geometry.spans import Span, between_crossings
from ..area_share import AreaShare
from ..convex_outline import ConvexSet
from ..demand import Demand
from ..share import Share
from ..share_outline import land_reaching_share
from .rule import MAX_REACH, Known, OtherRules, Rule, depths_without_edges


class MaxReach(Rule):
    """The reach is at most `limit`. Its items are the demand's corners, each with its circle.

    With a share the boundary is not known, and a search may use only the breach.
    """

    name = MAX_REACH

    def __init__(self, limit: float, demand: Demand, share: Share | AreaShare | None) -> None:
        self._limit = limit
        self._demand = demand
        self._share = share
        # A site that reaches all the demand reaches its centre. Otherwise it reaches some point.
        farthest_site = limit if share is None else limit + demand.radius
        self.bounds = grown(np.tile(as_xy(demand.centre), 2), farthest_site)
        self.items = np.arange(len(demand.corners))

    def breaches(self, places: Places, known: Known | None = None) -> Depths:
        """The reach changes by no more than the site moves, so its excess is a breach."""
        if known is None:
            reach = np.abs((self._share or self._demand).farthest(places) - places)
        else:
            reach = known.reach
        return depths_without_edges(reach - self._limit)

    def nearby_items(self, places: Places, radii: Floats, most: Floats | float) -> Nearby:
        return self._demand.corners_beyond(places, self._limit - radii, 2 * most)

    def curves(self, items: Indices) -> tuple[Curves, Indices]:
        centres = np.tile(self._demand.corners[items], 2)
        east_then_west = np.repeat([1 + 0j, -1 + 0j], len(items))
        return half_circles(centres, east_then_west, self._limit), np.tile(np.arange(len(items)), 2)

    def unlawful_span(self, curves: Curves, origins: Depths, tolerance: float) -> Span:
        far = self._demand.farthest(curves.origin)
        return between_crossings(curves.meet_circle(far, self._limit + tolerance / 2))

    def lawful_area(self, land: Pieces | None, accuracy: float) -> Pieces:
        if self._share is None:
            in_reach = self._land_reaching_all()
        else:
            in_reach = self._land_reaching_share(self._share, land)
        if land is None:
            return pieces_of(in_reach)
        return intersect(land, in_reach, self._demand.progress)

    def find_relaxation(self, others: OtherRules) -> float | None:
        return others.least_reach()

    def _land_reaching_all(self) -> Shapes:
        demand = self._demand
        limit = self._limit
        if limit <= demand.radius:
            return np.empty(0, object)
        sites = ConvexSet(demand, limit, inner=demand.centre, size=limit, horizon=2 * limit)
        return areas(hull_shape(sites.outline()))

    def _land_reaching_share(self, share: Share | AreaShare, land: Pieces | None) -> Shapes:
        progress = self._demand.progress
        if land is None:
            return land_reaching_share(share, self._limit, self.bounds, None, progress)
        bounds = common_bounds(np.array([shapely.total_bounds(land.shape), self.bounds]))
        return land_reaching_share(share, self._limit, bounds, land.shape, progress)
