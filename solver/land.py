"""The protected land and the rules, indexed once, and the questions that need no demand."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from . import checks
from .checks import Geometries, Layers
from .geometry.arrays import Mask, as_xy
from .geometry.pieces import decompose
from .geometry.region import Region
from .model.area_demand import AreaDemand
from .model.area_share import AreaShare
from .model.demand import Demand
from .model.goals import GOALS, MARGIN, REACH, Goal
from .model.patches import Patches
from .model.problem import Problem
from .model.rules import OUTWARD, DistanceRule, Nowhere, Rule, Setback, land_rules
from .model.share import Share
from .model.unprotected import WholePlane
from .polygon_study import PolygonStudy
from .progress import Callback, Progress
from .results import (
    Distances,
    Loss,
    Patch,
)
from .single.scores import broken_rules, distances
from .single.suitability import Suitability
from .study import Study


class Land:
    """Protected shapes and the rules on a site, indexed once for any number of studies.

    `polygons` push the site away; lines and points may be among them. The site lies in
    `allowed`, with r− ≥ `min_clearance` and r+ ≤ `max_reach`. `avoid` holds pairs of shapes and
    their setback, one number or one for each shape; 0 means "not inside". `near` holds such pairs
    too: the site is within the distance of some shape of each. It is in one polygon of each of
    `rasters`, and in a patch of lawful land of `min_area`. `scale` tells how the plane distorts.

    Without `polygons` there is no clearance, and the goal margin means the shortest reach.

    `progress` is called with the share of the current question that is done; if it returns a
    true value, `Cancelled` is raised. `warn` is told where a cap on work cuts an outline short.
    Bad input raises `ValueError`.
    """

    def __init__(
        self,
        polygons: Geometries | None = None,
        *,
        allowed: Geometries | None = None,
        min_clearance: float = 0.0,
        max_reach: float | None = None,
        avoid: Layers = (),
        progress: Callback | None = None,
        min_area: float | None = None,
        warn: Callable[[str], object] = warnings.warn,
        **more: Any,
    ) -> None:
        self._progress, self._scale, self._region = (
            Progress(progress, warn=warn),
            more.get("scale"),
            None,
        )
        if polygons is not None:
            self._region = Region(checks.shapes(polygons, "polygons"), self._progress, "polygons")
        self._max_reach = None if max_reach is None else checks.number(max_reach, "max_reach")
        self._min_area = checks.number(0 if min_area is None else min_area, "min_area")
        more |= {"allowed": allowed, "min_clearance": min_clearance, "avoid": avoid}
        self._given = land_rules(self._region, self._progress, **more)
        self._suitable: dict[bytes, Suitability] = {}

    @property
    def bounds(self) -> tuple[float, ...]:
        """West, south, east and north of the protected shapes."""
        return tuple(checks.protected(self._region, "bounds").bounds.tolist())

    def patches(
        self, min_share: float = 0.0, *, extent: ArrayLike | None = None
    ) -> tuple[Patch, ...]:
        """The connected lawful land, largest first, in allowed features of which `min_share` per
        cent is lawful. Without any, it lies in the `extent`: by default that of the inputs."""
        with self._progress.question():
            return self._suitability(extent).patches(
                checks.number(min_share, "min_share", most=100)
            )

    def suitable_area(self, min_share: float = 0.0, *, extent: ArrayLike | None = None) -> float:
        """Of the ground that `patches` cover. Where allowed features overlap, it counts once."""
        with self._progress.question():
            return self._suitability(extent).area(checks.number(min_share, "min_share", most=100))

    def losses(
        self, min_share: float = 0.0, *, extent: ArrayLike | None = None
    ) -> tuple[Loss, ...]:
        """What each rule takes away on the way to `patches`."""
        with self._progress.question():
            return self._suitability(extent).losses(checks.number(min_share, "min_share", most=100))

    def study(
        self,
        points: ArrayLike | Geometries,
        *,
        goal: str = "margin",
        weights: ArrayLike | None = None,
        cover_percent: float = 100.0,
    ) -> Study:
        """The questions about one demand: `points`, an (n, 2) array, each of weight 1 by default.
        It may be polygons instead, each with its weight, by default its area, spread evenly.

        The reach is the least radius that holds `cover_percent` of the weight. The `goal` is the
        best "margin", the shortest "reach", the most "coverage" of the weight within `max_reach`
        or the greatest "clearance". Ties go to the shorter reach, then the greater clearance.
        """
        fraction, asked = checks.fraction(cover_percent), checks.goal(goal, GOALS)
        if asked.counts_weight and self._max_reach is None:
            raise ValueError(f"the goal {goal} needs max_reach")
        aim = REACH if self._region is None and asked is MARGIN else asked
        if aim.pushes:
            checks.protected(self._region, f"the goal {goal}")
        is_partial = fraction < 1 or asked.counts_weight
        if checks.are_shapes(points):
            shapes = checks.shapes(points, "points", polygons_only=True)
            given = None if weights is None else checks.weights(weights, len(shapes))
            areas = AreaDemand(shapes, given, self._progress)
            area_share = areas.share(fraction) if is_partial else None
            return PolygonStudy(self._problem(areas.outline, aim, area_share), areas, fraction)
        places = checks.places(points, "points")
        amounts = checks.weights(weights, len(places))
        counted = slice(None) if amounts.all() else np.flatnonzero(amounts)
        demand = Demand(
            places[counted], self._progress, None if isinstance(counted, slice) else counted
        )
        share = Share(demand, amounts[counted], fraction, self._progress) if is_partial else None
        return Study(self._problem(demand, aim, share), places, amounts)

    def distances(
        self, sites: ArrayLike, layer: int | None = None, *, rule: str = "avoid"
    ) -> Distances:
        """From `sites`, an (n, 2) array, to that pair of the `rule` avoid or near, or else to the
        protected land."""
        places, wanted = checks.places(sites, "sites"), "min_clearance" if layer is None else rule
        rules = [one for one in self._given if one.name == wanted and isinstance(one, DistanceRule)]
        if layer is None and not rules:
            rules = [Setback("", checks.protected(self._region, "distances"), 0.0)]
        with self._progress.question():
            return distances(rules[layer or 0], places)

    def breaks(self, sites: ArrayLike) -> dict[str, Mask]:
        """For each rule on the land, by name: which of the `sites`, an (n, 2) array, break it."""
        places = checks.places(sites, "sites")
        with self._progress.question():
            problem = self._problem(Demand(places, self._progress), REACH).land_only
            broken, names = (
                broken_rules(problem, problem.measure(places)),
                [r.name for r in problem.rules],
            )
        return {name: broken @ np.array([n == name for n in names]) for name in names}

    def convex_pieces(self) -> list[shapely.Polygon]:
        """Convex polygons with disjoint interiors that make up the protected polygons."""
        polygons = self._region.parts[self._region.is_area] if self._region else np.empty(0, object)
        with self._progress.question():
            return decompose(polygons, self._progress) if len(polygons) else []

    @cached_property
    def _rules(self) -> tuple[Rule, ...]:
        if not (self._min_area and self._given):
            return self._given
        return self._given + Patches(self._given, self._progress, self._scale).rule(self._min_area)

    def _problem(
        self, demand: Demand, goal: Goal, share: Share | AreaShare | None = None
    ) -> Problem:
        region = self._region or WholePlane(complex(demand.corners[0]), self._progress)
        return Problem(demand, region, self._rules, self._max_reach, goal, share)

    def _suitability(self, extent: ArrayLike | None) -> Suitability:
        if extent is None:
            boxes = [self._region.bounds] if self._region else []
            boxes += [
                r.bounds - OUTWARD * r.distance * (not r.confines)
                for r in self._given
                if not isinstance(r, Nowhere)
            ]
            if not (boxes or self._given):
                raise ValueError("there is no land to search: give allowed, or another rule")
            extent = shapely.total_bounds([shapely.box(*box) for box in boxes or [np.zeros(4)]])
        box = as_xy(checks.places(np.reshape(extent, (-1, 2)), "extent")).ravel()
        made = Suitability(self._given, self._min_area, box, self._progress, self._scale)
        return self._suitable.setdefault(box.tobytes(), made)
