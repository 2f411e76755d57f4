"""The best site for a share of the demand, quickly and only once for each share."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
import shapely

from ..geometry.arrays import Array, Places, as_xy
from ..geometry.hull import hull_corners, hull_shape
from ..geometry.region import Region
from ..model.demand import Demand
from ..model.rules import Problem
from ..optimum.boundary_search import best_margin, least_reach
from ..optimum.lawful import lawful_optimum
from ..optimum.simplex import estimate
from ..results import Location

SEARCH_COST = 4  # a search along the rules' boundary, in units of a solve without rules


@dataclass(frozen=True)
class Post:
    """A site with its clearance, and the objective it achieves for its share and at most could."""

    site: complex
    clearance: float
    value: float
    bound: float


class Shares:
    """Maximises each share's margin or, without `push`, −r+² with no maximum reach."""

    def __init__(self, whole: Problem, push: bool) -> None:
        self.whole, self.push = whole, push
        self.rules = whole.rules if push else replace(whole.rules, max_reach=None)
        self.work = 0
        self._known: dict[bytes, Post | None] = {}
        self._fence: Array | None = None
        self._confined = self.rules
        if self.rules.allowed is None:
            region = whole.region
            corners = hull_corners(np.append(whole.demand.corners, region.hull), region.progress)
            outline = hull_shape(corners)
            if len(corners) > 2:
                self._fence = corners
            else:  # everything lies on one line
                outline = shapely.Polygon(as_xy(np.resize(corners, 4)))
            self._confined = replace(self.rules, allowed=Region([outline], region.progress))

    def best(self, points: Places) -> Post | None:
        """None if no lawful site serves these points."""
        demand = Demand(points, self.whole.region.progress)
        key = demand.corners.tobytes()
        if key not in self._known:
            self.work += 1
            self._known[key] = self._solve(Problem(demand, self.whole.region, self._confined))
        return self._known[key]

    def exact(self, points: Places) -> Location:
        region = self.whole.region
        found = lawful_optimum(Problem(Demand(points, region.progress), region, self._confined))
        if self.rules.allowed is not None:
            return found
        binding = tuple("hull" if rule == "allowed" else rule for rule in found.binding)
        return replace(found, binding=binding, allowed_index=None)

    def _solve(self, problem: Problem) -> Post | None:
        demand, region, rules = problem.demand, problem.region, self.rules
        if rules.max_reach is not None and demand.radius > rules.max_reach + problem.leeway:
            return None
        inside = region.holder(demand.centre) >= 0
        site, bound, clearance = demand.centre, -(demand.radius**2), 0.0
        rough = estimate(demand, region, 1e-8, self._fence) if self.push and not inside else None
        if rough is not None:
            site, bound = rough.site, rough.bound
        if inside or not self.push or rough is not None:
            if not inside:
                clearance = region.distance_to_edge(site)
            reach = float(np.abs(demand.corners - site).max())
            if (
                clearance >= rules.min_clearance
                and (rules.max_reach is None or reach <= rules.max_reach + problem.leeway)
                and (rules.allowed is None or rules.allowed.holder(site) >= 0)
            ):
                return Post(site, clearance, self.push * clearance**2 - reach**2, bound)

        self.work += SEARCH_COST
        if self.push:
            found = best_margin(problem)
            at, bound = (found.best, found.bound) if found else (None, bound)
        else:
            at = least_reach(problem)
        if at is None:
            return None
        clearance = float(at.clearance[0])
        value = self.push * clearance**2 - float(at.reach[0]) ** 2
        return Post(complex(at.place[0]), clearance, value, bound)
