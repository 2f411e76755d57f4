"""The task of covering weighted points by discs. `sites` explains scores, gains and thresholds."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..geometry.arrays import Floats, Indices, Mask, Places, members_of
from ..geometry.point_sets import squared_distances
from ..geometry.tolerances import SINGULAR
from ..model.problem import Problem
from . import work
from .budget import Budget
from .one_site import BestSite, find_best_site
from .sites import Allocation, Sites, raised_threshold

BATCH = 200_000  # pairs of a point and a site that are held in memory at a time


@dataclass(frozen=True)
class Task:
    """New facilities are to join the existing ones, and serve points that weigh at least `needed`.

    The `problem` gives the rules, the maximum reach and the goal, which is the margin or the reach.
    The `points` are distinct and sorted. `needed` is infinite if all of them are. `hull` has the
    corners of the convex limit that `confining` has added to the rules, if it has.
    """

    problem: Problem
    points: Places
    weights: Floats
    needed: float
    existing_places: Places
    budget: Budget
    hull: Places | None = None
    # By the corners of the points' hull. A changed copy of the task starts without any.
    _best_sites: dict[bytes, BestSite] = field(default_factory=dict, init=False, repr=False)

    @property
    def is_for_margin(self) -> bool:
        return self.problem.goal.pushes

    @cached_property
    def is_for_share(self) -> bool:
        """Whether at least one point may be left out."""
        return bool(self.needed <= self.weights.sum() - self.weights.min())

    @property
    def weight_tolerance(self) -> float:
        return SINGULAR * float(self.weights.sum())

    @property
    def max_reach(self) -> float:
        """Infinite if there is none."""
        limit = self.problem.max_reach
        return np.inf if limit is None else limit

    @cached_property
    def existing(self) -> Sites:
        clearances = self.problem.measure(self.existing_places).clearance
        return Sites(self.existing_places, self.gains(clearances))

    def with_max_reach(self, max_reach: float | None) -> Task:
        return replace(self, problem=replace(self.problem, max_reach=max_reach))

    def gains(self, clearances: Floats) -> Floats:
        return clearances**2 if self.is_for_margin else np.zeros(len(clearances))

    def radii(self, sites: Sites, threshold: float) -> Floats:
        """How far each site serves at a threshold. It is −1 if it serves no place at all."""
        squared = sites.gain - threshold
        radii = np.minimum(np.sqrt(np.maximum(squared, 0)), self.max_reach)
        return np.where(squared < 0, -1, radii + self.problem.tolerance / 2)

    def beyond_existing(self, points: Places, threshold: float, widening: float = 0.0) -> Mask:
        """The points that no existing facility covers at a threshold, even with a wider disc."""
        is_beyond = np.ones(len(points), bool)
        radii = self.radii(self.existing, threshold)
        for place, radius in zip(self.existing_places, radii, strict=True):
            is_beyond &= np.abs(points - place) > radius + widening
        return is_beyond

    def threshold_above(self, allocation: Allocation, shortening: float) -> float:
        """The threshold that beats a plan by a shortening of its worst facility's √(r−² + r+²)."""
        worst_point = np.flatnonzero(allocation.scores == allocation.value)[0]
        gains = allocation.sites.join(self.existing).gain
        size = 2 * float(gains[allocation.facility[worst_point]]) - allocation.value
        return raised_threshold(allocation.value, size, shortening)

    def lawful_sites(self, places: Places) -> Sites:
        """Those of the places that obey the rules on the land, with their gains."""
        land = self.problem.land_only
        if self.is_for_margin or land.rules:
            self.budget.spend(work.rules_at(len(places)))
        if self.is_for_margin:
            measured = land.measure(places)
            return Sites(places, measured.clearance**2)[land.is_lawful(measured)]
        for rule in land.rules:
            places = places[rule.breaches(places).depth <= land.tolerance]
        return Sites(places, np.zeros(len(places)))

    def best_site_for(self, points: Places) -> BestSite:
        """The best lawful site for one facility that must serve all of these points."""
        problem = self.problem.serving(points)
        self.budget.spend(work.convex_hull(len(points)))
        corners = problem.demand.corners.tobytes()
        if corners not in self._best_sites:
            self._best_sites[corners] = find_best_site(problem, self.hull, self.budget)
        return self._best_sites[corners]

    def allocate(self, new: Sites) -> Allocation:
        """Give each point to the new or existing facility where it scores most."""
        sites = new.join(self.existing)
        facility = np.zeros(len(self.points), int)
        scores = np.full(len(self.points), -np.inf)
        self.budget.spend(work.allocation(len(self.points), len(sites)))
        if len(sites):
            step = BATCH // len(sites) + 1
            for start in range(0, len(self.points), step):
                self.problem.progress.poll()
                batch = slice(start, start + step)
                facility[batch], scores[batch] = self._best_of(sites, self.points[batch])
        value = float(scores[self._needed_points(scores)].min())
        return Allocation(new, facility, scores, value)

    def groups(self, allocation: Allocation) -> list[Indices]:
        """For each facility, new and then existing, the needed points that it serves."""
        needed = np.sort(self._needed_points(allocation.scores))
        facilities = len(allocation.sites) + len(self.existing)
        return [needed[group] for group in members_of(allocation.facility[needed], facilities)]

    def weight_in_reach(self, allocation: Allocation) -> float:
        """The weight of the points that are within the maximum reach of some facility."""
        return float(self.weights @ np.isfinite(allocation.scores))

    def _best_of(self, sites: Sites, points: Places) -> tuple[Indices, Floats]:
        """Each point's best site, and its score there."""
        distances = squared_distances(points, sites.place)
        scores = sites.gain - distances
        if self.max_reach < np.inf:
            scores[distances > self.problem.reach_limit**2] = -np.inf
        best = scores.argmax(axis=1)
        best_scores = scores[np.arange(len(points)), best]
        out_of_reach = np.flatnonzero(np.isinf(best_scores))
        best[out_of_reach] = distances[out_of_reach].argmin(axis=1)
        return best, best_scores

    def _needed_points(self, scores: Floats) -> Indices:
        """The best served points that together have the needed weight."""
        if not self.is_for_share:
            return np.arange(len(scores))
        best_first = np.argsort(-scores, kind="stable")
        last = np.searchsorted(np.cumsum(self.weights[best_first]), self.needed)
        return best_first[: last + 1]
