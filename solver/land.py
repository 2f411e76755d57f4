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
from .geometry.arrays import Floats, Mask, as_xy
from .geometry.bounds import grown
from .geometry.pieces import decompose
from .geometry.region import Region
from .model.area_demand import AreaDemand
from .model.area_share import AreaShare
from .model.demand import Demand
from .model.goals import GOALS, MARGIN, REACH, Goal
from .model.problem import Problem
from .model.rules.distance import DistanceRule, Setback
from .model.rules.inside import Nowhere
from .model.rules.keywords import land_rules
from .model.rules.min_area import min_area_rules
from .model.rules.patches import Patches
from .model.rules.rule import Rule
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
        self._progress = Progress(progress, warn=warn)
        self._scale = more.get("scale")
        self._region: Region | None = None
        if polygons is not None:
            self._region = Region(checks.shapes(polygons, "polygons"), self._progress, "polygons")
        self._max_reach = None if max_reach is None else checks.number(max_reach, "max_reach")
        self._min_area = 0.0 if min_area is None else checks.number(min_area, "min_area")
        # The least area is not among these: it is a rule on the patches that they leave.
        self._basic_rules = land_rules(
            self._region,
            self._progress,
            allowed=allowed,
            min_clearance=min_clearance,
            avoid=avoid,
            **more,
        )
        self._suitability_by_extent: dict[bytes, Suitability] = {}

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
            return self._suitability(extent).patches(_check_min_share(min_share))

    def suitable_area(self, min_share: float = 0.0, *, extent: ArrayLike | None = None) -> float:
        """Of the ground that `patches` cover. Where allowed features overlap, it counts once."""
        with self._progress.question():
            return self._suitability(extent).area(_check_min_share(min_share))

    def losses(
        self, min_share: float = 0.0, *, extent: ArrayLike | None = None
    ) -> tuple[Loss, ...]:
        """What each rule takes away on the way to `patches`."""
        with self._progress.question():
            return self._suitability(extent).losses(_check_min_share(min_share))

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
        fraction = checks.fraction(cover_percent)
        checked_goal = checks.goal(goal, GOALS)
        if checked_goal.counts_weight and self._max_reach is None:
            raise ValueError(f"the goal {goal} needs max_reach")
        if self._region is None and checked_goal is MARGIN:
            checked_goal = REACH
        if checked_goal.pushes:
            checks.protected(self._region, f"the goal {goal}")
        if checks.are_shapes(points):
            return self._study_polygons(points, weights, checked_goal, fraction)
        return self._study_points(points, weights, checked_goal, fraction)

    def distances(
        self, sites: ArrayLike, layer: int | None = None, *, rule: str = "avoid"
    ) -> Distances:
        """From `sites`, an (n, 2) array, to that pair of the `rule` avoid or near, or else to the
        protected land."""
        places = checks.places(sites, "sites")
        if layer is not None:
            measured_rule = self._distance_rules(rule)[layer]
        elif clearances := self._distance_rules("min_clearance"):
            measured_rule = clearances[0]
        else:
            measured_rule = Setback("", checks.protected(self._region, "distances"), 0.0)
        with self._progress.question():
            return distances(measured_rule, places)

    def breaks(self, sites: ArrayLike) -> dict[str, Mask]:
        """For each rule on the land, by name: which of the `sites`, an (n, 2) array, break it."""
        places = checks.places(sites, "sites")
        with self._progress.question():
            problem = self._problem(Demand(places, self._progress), REACH).land_only
            is_broken = broken_rules(problem, problem.measure(places))
        # Several layers can share a name. The product says whether any of them is broken.
        names = np.array([rule.name for rule in problem.rules])
        return {name: is_broken @ (names == name) for name in names.tolist()}

    def convex_pieces(self) -> list[shapely.Polygon]:
        """Convex polygons with disjoint interiors that make up the protected polygons."""
        region = self._region
        if region is None or not region.is_area.any():
            return []
        with self._progress.question():
            return decompose(region.parts[region.is_area], self._progress)

    @cached_property
    def _rules(self) -> tuple[Rule, ...]:
        """All the rules on the land. The least area takes an overlay, so its rule is made late."""
        if self._min_area == 0 or not self._basic_rules:
            return self._basic_rules
        patches = Patches(self._basic_rules, self._progress, self._scale)
        return self._basic_rules + min_area_rules(patches, self._min_area)

    def _distance_rules(self, name: str) -> list[DistanceRule]:
        rules = self._basic_rules
        return [rule for rule in rules if isinstance(rule, DistanceRule) and rule.name == name]

    def _study_points(
        self, points: object, weights: ArrayLike | None, goal: Goal, fraction: float
    ) -> Study:
        places = checks.places(points, "points")
        checked_weights = checks.weights(weights, len(places))
        if checked_weights.all():
            demand = Demand(places, self._progress)
        else:
            members = np.flatnonzero(checked_weights)
            demand = Demand(places[members], self._progress, members)
        share = None
        if fraction < 1 or goal.counts_weight:
            share = Share(demand, checked_weights[checked_weights > 0], fraction, self._progress)
        return Study(self._problem(demand, goal, share), places, checked_weights, fraction)

    def _study_polygons(
        self, polygons: Geometries, weights: ArrayLike | None, goal: Goal, fraction: float
    ) -> Study:
        shapes = checks.shapes(polygons, "points", polygons_only=True)
        checked_weights = None if weights is None else checks.weights(weights, len(shapes))
        demand = AreaDemand(shapes, checked_weights, self._progress)
        share = None
        if fraction < 1 or goal.counts_weight:
            share = demand.share(fraction)
        return PolygonStudy(self._problem(demand.outline, goal, share), demand, fraction)

    def _problem(
        self, demand: Demand, goal: Goal, share: Share | AreaShare | None = None
    ) -> Problem:
        region = self._region
        if region is None:
            region = WholePlane(complex(demand.corners[0]), self._progress)
        return Problem(demand, region, self._rules, self._max_reach, goal, share)

    def _suitability(self, extent: ArrayLike | None) -> Suitability:
        """The lawful land in an extent. It is worked out once for each."""
        if extent is None:
            extent = self._extent_of_inputs()
        corners = checks.places(np.reshape(extent, (-1, 2)), "extent")
        bounds = as_xy(corners).ravel()
        key = bounds.tobytes()
        if key not in self._suitability_by_extent:
            self._suitability_by_extent[key] = Suitability(
                self._basic_rules, self._min_area, bounds, self._progress, self._scale
            )
        return self._suitability_by_extent[key]

    def _extent_of_inputs(self) -> Floats:
        """West, south, east and north of the protected shapes and of those of the rules."""
        if self._region is None and not self._basic_rules:
            raise ValueError("there is no land to search: give allowed, or another rule")
        boxes = [] if self._region is None else [self._region.bounds]
        for rule in self._basic_rules:
            if isinstance(rule, Nowhere):
                continue
            # A rule's bounds include its distance. Land that a setback bars is not to be searched.
            setback = 0.0 if rule.confines else rule.distance
            boxes.append(grown(rule.bounds, -setback))
        if not boxes:
            return np.zeros(4)
        return shapely.total_bounds([shapely.box(*box) for box in boxes])


def _check_min_share(min_share: float) -> float:
    return checks.number(min_share, "min_share", most=100)
