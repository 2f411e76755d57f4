"""The questions about one demand on one land. Each checks its arguments, and calls its search."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from . import checks
from .cover.budget import DEFAULT_EFFORT, Effort
from .cover.curve import PLAN_PROGRESS, trace_curve
from .enumeration.candidates import best_candidates
from .geometry.arrays import Floats, Places
from .model.goals import MARGIN, REACH
from .model.problem import Problem
from .model.unprotected import WholePlane, without_clearance
from .plans.anywhere import plan_for_points
from .plans.existing import Need, alone_for_points
from .results import (
    Alternative,
    Candidates,
    CurvePoint,
    Location,
    Outliers,
    Part,
    Plan,
    Scores,
    Tradeoff,
)
from .single.optimum.advice import what_to_relax
from .single.optimum.best import best_site
from .single.optimum.binding import describe_found
from .single.optimum.lawful import best_lawful
from .single.optimum.locations import merit_of, site_of
from .single.outliers import find_outliers
from .single.scores import score
from .single.shortlist import runners_up
from .single.tradeoff import trace
from .single.zone import lawful_land, zone_around, zone_limit

SCORES_PROGRESS = 0.2  # of the bar, for the best site that proposed ones are compared with
TRADEOFF_PROGRESS = 0.1  # and for the best site that a trade-off starts from


class Study:
    """One demand on one `Land`, from `Land.study`. The best site is found once."""

    def __init__(self, problem: Problem, points: Places, weights: Floats, fraction: float) -> None:
        """The `points` and `weights` are the caller's. The problem has only those with a weight.
        `fraction` of the weight is needed."""
        self._problem = problem
        self._points = points
        self._weights = weights
        self._fraction = fraction
        self._progress = problem.progress
        self._protected = None if isinstance(problem.protected, WholePlane) else problem.protected

    def locate(self, *, advise: bool = True) -> Location:
        """The best site, and its proof. `advise` says what to relax if there is none."""
        with self._progress.question():
            return self._as_shown(self._best_or_advice if advise else self._best)

    def candidates(self, max_candidates: int = 10_000) -> Candidates:
        """The best sites of types 1 to 7 for the covered points: the facility, then the lawful
        ones by margin, then the others."""
        limit = checks.whole(max_candidates, "max_candidates", 1)
        checks.protected(self._protected, "a list of candidates")
        with self._progress.question():
            return best_candidates(self._covered_by_best, self._best, limit)

    def zone(self, tolerance: float = 5.0) -> shapely.MultiPolygon:
        """The lawful sites that are no worse than `zone_limit`. Empty if there is no best site."""
        tolerance = checks.number(tolerance, "tolerance")
        with self._progress.question():
            # The margin's zone is convex only while the covered points stay the same.
            problem = self._covered_by_best if self._problem.goal is MARGIN else self._problem
            return zone_around(problem, self._best, tolerance)

    def zone_limit(self, tolerance: float = 5.0) -> float:
        """The best site's measure, worse by `tolerance` per cent: of r+² + r−² for the margin."""
        best = self.locate(advise=False)
        return zone_limit(self._problem, best, checks.number(tolerance, "tolerance"))

    def lawful(self, *, within_reach: bool = True) -> shapely.MultiPolygon:
        """The land that obeys every rule. Where that has no end, it stops beyond the inputs.

        `max_reach` counts only if `within_reach`, and never under the goal coverage.
        """
        problem = self._problem
        if not within_reach or problem.goal.counts_weight:
            problem = problem.land_only
        with self._progress.question():
            return lawful_land(problem)

    def shortlist(self, size: int = 5, *, spacing: float = 0.0) -> tuple[Alternative, ...]:
        """The best site in each of the best allowed polygons that keeps the `spacing` from the
        better ones. No site is listed twice."""
        spacing = checks.number(spacing, "spacing")
        size = checks.whole(size, "size", 1)
        problem = self._problem
        with self._progress.question():
            best_merit = merit_of(problem, self._best)
            listed = runners_up(problem, self._best, size, spacing)
            # The first is the best site, which already lists the points that it leaves out.
            sites = listed[:1] + [self._with_left_out(site) for site in listed[1:]]
            return tuple(
                Alternative(self._as_shown(site), max(best_merit - merit_of(problem, site), 0.0))
                for site in sites
            )

    def score_sites(self, sites: ArrayLike) -> Scores:
        """Measure proposed `sites`, an (n, 2) array, and rank them: lawful first, then by goal."""
        places = checks.places(sites, "sites")
        with self._progress.question():
            with self._progress.stage(0, SCORES_PROGRESS):
                best = self._best_or_advice
            with self._progress.stage(SCORES_PROGRESS, 1):
                scores = score(self._problem, self._as_shown(best), places)
        if self._protected is not None:
            return scores
        unknown = np.full(len(places), np.nan)
        return replace(scores, r_minus=unknown, margin=unknown, nearest=np.full(len(places), -1))

    def tradeoff(self, steps: int = 25, max_clearance: float | None = None) -> Tradeoff:
        """The lawful site of least reach for each of `steps` evenly spaced clearances.

        They run from `min_clearance` to `max_clearance` or, without that, over the range in which
        the reach changes. Repeated and dominated sites are left out.
        """
        checks.protected(self._protected, "the trade-off")
        steps = checks.whole(steps, "steps", 2)
        if max_clearance is not None:
            max_clearance = checks.number(
                max_clearance, "max_clearance", self._problem.min_clearance
            )
        with self._progress.question():
            with self._progress.stage(0, TRADEOFF_PROGRESS):
                best = self._best_or_advice
            with self._progress.stage(TRADEOFF_PROGRESS, 1):
                return trace(self._problem, best, steps, max_clearance)

    def locate_several(
        self,
        count: int | None = None,
        *,
        existing: ArrayLike = (),
        seed: int = 0,
        effort: int = DEFAULT_EFFORT,
        curve: bool = False,
    ) -> Plan:
        """`count` new facilities that, with the `existing` ones, do best for the goal.

        Without `count`, as few as can be found that bring the share within `max_reach`. The
        search is a heuristic, whose time grows with `effort`; each facility's site is exact for
        its points. For the margin without `allowed`, sites stay in the hull of the inputs.
        With `curve`, the plan also tells what fewer would do.
        """
        problem = self._problem
        if not problem.goal.pulls:
            raise ValueError("several facilities take the goal margin, reach or coverage")
        if count is not None:
            count = checks.whole(count, "count", 0) or None  # 0 asks for the fewest too
        if count is None and problem.max_reach is None:
            raise ValueError(
                "give count, or max_reach to find the fewest facilities that cover all"
            )
        places = checks.places(existing, "existing", allow_empty=True)
        seed = checks.whole(seed, "seed", 0)
        level = checks.whole(effort, "effort", 1)

        def quick_plan(count: int, share_of_effort: float, *, any_reach: bool) -> Plan:
            asked = problem.for_shortest_reach() if any_reach else problem
            plan = self._plan(asked, count, places, seed, Effort(level, share_of_effort))
            return self._plan_as_shown(plan)

        with self._progress.question():
            with self._progress.stage(0, PLAN_PROGRESS if curve else 1):
                plan = self._plan_as_shown(self._plan(problem, count, places, seed, Effort(level)))
            if len(places):
                seeks_most = problem.goal.counts_weight and count is not None
                need = Need(self._fraction, problem.reach_limit, seeks_most)
                plan = replace(plan, before=self._existing_alone(places, need))
            if not curve:
                return plan
            with self._progress.stage(PLAN_PROGRESS, 1):
                return replace(
                    plan, curve=trace_curve(plan, problem.goal, quick_plan, self._progress)
                )

    def nearest(self, at_most: float | None = None) -> Location | None:
        """The lawful site of shortest reach, whatever the goal, if its reach is `at_most` that."""
        problem = replace(self._problem, goal=REACH)
        if at_most is not None:
            limit = checks.number(at_most, "at_most")
            if problem.max_reach is None or limit < problem.max_reach:
                problem = replace(problem, max_reach=limit)
        with self._progress.question():
            found = best_lawful(problem)
            if found is None:
                return None
            return self._as_shown(self._with_left_out(describe_found(problem, found)))

    def outliers(self) -> Outliers | None:
        """One or two covered points without which the least reach is a quarter shorter."""
        with self._progress.question():
            return find_outliers(self._covered_by_best.demand, self._progress)

    def left_out_parts(self, x: float, y: float, reach: float) -> tuple[Part, ...]:
        """Of polygons as demand, what lies beyond this reach of a site."""
        return ()

    @cached_property
    def _best(self) -> Location:
        return self._with_left_out(best_site(self._problem))

    @cached_property
    def _best_or_advice(self) -> Location:
        """The best site or, if there is none, the values of the rules that would give one."""
        if self._best.status != "no_site":
            return self._best
        return replace(what_to_relax(self._problem), proved=self._best.proved)

    @cached_property
    def _covered_by_best(self) -> Problem:
        """The problem of covering all of just that demand which the best site covers."""
        if self._best.r_plus is None:
            return self._problem
        return self._problem.covered_by(site_of(self._best), self._best.r_plus)

    def _plan(
        self, problem: Problem, count: int | None, existing: Places, seed: int, effort: Effort
    ) -> Plan:
        return plan_for_points(problem, self._points, self._weights, count, existing, seed, effort)

    def _existing_alone(self, existing: Places, need: Need) -> CurvePoint:
        return alone_for_points(self._points, self._weights, existing, need, self._progress)

    def _as_shown(self, site: Location) -> Location:
        """Without protected land, a site has no clearance and no margin."""
        return without_clearance(site) if self._protected is None else site

    def _plan_as_shown(self, plan: Plan) -> Plan:
        if self._protected is not None or plan.status == "no_site":
            return plan
        return replace(
            plan,
            status="found",
            facilities=tuple(map(without_clearance, plan.facilities)),
            existing=tuple(map(without_clearance, plan.existing)),
            margin=None,
        )

    def _with_left_out(self, site: Location) -> Location:
        """The site with a list of the caller's points that are beyond its reach."""
        covers_all = self._problem.share is None and self._weights.all()
        if site.r_plus is None or covers_all:
            return site
        is_beyond = np.abs(self._points - site_of(site)) > self._problem.rim(site.r_plus)
        return replace(site, left_out=tuple(np.flatnonzero(is_beyond).tolist()))
