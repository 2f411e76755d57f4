"""The questions about one demand on one land. Each checks its arguments, and calls its search."""

from __future__ import annotations

from dataclasses import replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from . import checks
from .enumeration.candidates import best_candidates
from .geometry.arrays import Floats, Places
from .model.goals import MARGIN, REACH
from .model.problem import Problem
from .model.unprotected import WholePlane, without_clearance
from .plans.anywhere.curve import with_curve
from .plans.anywhere.plan import DEFAULT_EFFORT, make_plan
from .plans.anywhere.work import Effort
from .results import (
    Alternative,
    Candidates,
    Location,
    Outliers,
    Part,
    Plan,
    Scores,
    Tradeoff,
)
from .single.optimum.advice import what_to_relax
from .single.optimum.best import best_site, merit_of
from .single.optimum.binding import describe_found
from .single.optimum.free import site_of
from .single.optimum.lawful import best_lawful
from .single.outliers import find_outliers
from .single.scores import score
from .single.shortlist import runners_up
from .single.tradeoff import trace
from .single.zone import lawful_land, zone_around, zone_limit


class Study:
    """One demand on one `Land`, from `Land.study`. The best site is found once."""

    def __init__(self, problem: Problem, points: Places, weights: Floats) -> None:
        self._problem, self._points, self._weights = problem, points, weights
        self._progress = problem.progress
        self._protected = None if isinstance(problem.region, WholePlane) else problem.region

    def locate(self, *, advise: bool = True) -> Location:
        """The best site, and its proof. `advise` says what to relax if there is none."""
        with self._progress.question():
            return self._shown(self._advised if advise else self._best)

    def candidates(self, max_candidates: int = 10_000) -> Candidates:
        """The best sites of types 1 to 7 for the covered points: the facility, then the lawful
        ones by margin, then the others."""
        limit = checks.whole(max_candidates, "max_candidates", 1)
        checks.protected(self._protected, "a list of candidates")
        with self._progress.question():
            return best_candidates(self._served, self._best, limit)

    def zone(self, tolerance: float = 5.0) -> shapely.MultiPolygon:
        """The lawful sites that are no worse than `zone_limit`. Empty if there is no best site."""
        tolerance = checks.number(tolerance, "tolerance")
        with self._progress.question():
            return zone_around(
                self._served if self._problem.goal is MARGIN else self._problem,
                self._best,
                tolerance,
            )

    def zone_limit(self, tolerance: float = 5.0) -> float:
        """The best site's measure, worse by `tolerance` per cent: of r+² + r−² for the margin."""
        return zone_limit(
            self._problem, self.locate(advise=False), checks.number(tolerance, "tolerance")
        )

    def lawful(self, *, within_reach: bool = True) -> shapely.MultiPolygon:
        """The land that obeys every rule. Where that has no end, it stops beyond the inputs.

        `max_reach` counts only if `within_reach`, and never under the goal coverage.
        """
        problem = self._problem
        with self._progress.question():
            return lawful_land(
                problem if within_reach and not problem.goal.counts_weight else problem.land_only
            )

    def shortlist(self, size: int = 5, *, spacing: float = 0.0) -> tuple[Alternative, ...]:
        """The best site in each of the best allowed polygons that keeps the `spacing` from the
        better ones. No site is listed twice."""
        spacing = checks.number(spacing, "spacing")
        problem, size = self._problem, checks.whole(size, "size", 1)
        with self._progress.question():
            top, listed = (
                merit_of(problem, self._best),
                runners_up(problem, self._best, size, spacing),
            )
            others = list(map(self._with_left_out, listed[1:]))
            return tuple(
                Alternative(self._shown(found), max(top - merit_of(problem, found), 0.0))
                for found in listed[:1] + others
            )

    def score_sites(self, sites: ArrayLike) -> Scores:
        """Measure proposed `sites`, an (n, 2) array, and rank them: lawful first, then by goal."""
        places = checks.places(sites, "sites")
        with self._progress.question():
            with self._progress.stage(0, 0.2):
                best = self._advised
            with self._progress.stage(0.2, 1):
                scores = score(self._problem, self._shown(best), places)
        if self._protected:
            return scores
        nothing = np.full(len(places), np.nan)
        return replace(scores, r_minus=nothing, margin=nothing, nearest=np.full(len(places), -1))

    def tradeoff(self, steps: int = 25, max_clearance: float | None = None) -> Tradeoff:
        """The lawful site of least reach for each of `steps` evenly spaced clearances.

        They run from `min_clearance` to `max_clearance` or, without that, over the range in which
        the reach changes. Repeated and dominated sites are left out.
        """
        checks.protected(self._protected, "the trade-off")
        steps, least = checks.whole(steps, "steps", 2), self._problem.min_clearance
        if max_clearance is not None:
            max_clearance = checks.number(max_clearance, "max_clearance", least)
        with self._progress.question():
            with self._progress.stage(0, 0.1):
                best = self._advised
            with self._progress.stage(0.1, 1):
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
        if not self._problem.goal.pulls:
            raise ValueError("several facilities take the goal margin, reach or coverage")
        count = None if count is None else checks.whole(count, "count", 0) or None
        if count is None and self._problem.max_reach is None:
            raise ValueError(
                "give count, or max_reach to find the fewest facilities that cover all"
            )
        standing = checks.places(existing, "existing", allow_empty=True)
        seed, level = checks.whole(seed, "seed", 0), checks.whole(effort, "effort", 1)

        def planned(count: int | None, share: float, free: bool) -> Plan:
            plan = self._plan(count, standing, seed, Effort(level, share), free)
            if self._protected or plan.status == "no_site":
                return plan
            new, old = (tuple(map(self._shown, some)) for some in (plan.facilities, plan.existing))
            return replace(plan, status="found", facilities=new, existing=old, margin=None)

        with self._progress.question():
            with self._progress.stage(0, 0.3 if curve else 1):
                plan = planned(count, 1.0, False)
            with self._progress.stage(0.3, 1):
                return (
                    with_curve(plan, self._problem.goal, planned, self._progress) if curve else plan
                )

    def nearest(self, at_most: float | None = None) -> Location | None:
        """The lawful site of shortest reach, whatever the goal, if its reach is `at_most` that."""
        problem = replace(self._problem, goal=REACH)
        if at_most is not None:
            limits = checks.number(at_most, "at_most"), problem.max_reach
            problem = replace(
                problem, max_reach=min(limit for limit in limits if limit is not None)
            )
        with self._progress.question():
            found = best_lawful(problem)
            return (
                self._shown(self._with_left_out(describe_found(problem, found))) if found else None
            )

    def outliers(self) -> Outliers | None:
        """One or two covered points without which the least reach is a quarter shorter."""
        with self._progress.question():
            return find_outliers(self._served.demand, self._progress)

    def left_out_parts(self, x: float, y: float, reach: float) -> tuple[Part, ...]:
        """Of polygons as demand, what lies beyond this reach of a site."""
        return ()

    @cached_property
    def _best(self) -> Location:
        return self._with_left_out(best_site(self._problem))

    @cached_property
    def _advised(self) -> Location:
        if self._best.status != "no_site":
            return self._best
        return replace(what_to_relax(self._problem), proved=self._best.proved)

    @cached_property
    def _served(self) -> Problem:
        if self._best.r_plus is None:
            return self._problem
        return self._problem.covered_by(site_of(self._best), self._best.r_plus)

    def _plan(
        self, count: int | None, existing: Places, seed: int, effort: Effort, free: bool
    ) -> Plan:
        """If `free`, for the shortest reach with no maximum."""
        problem = self._problem.for_shortest_reach() if free else self._problem
        return make_plan(problem, self._points, self._weights, count, existing, seed, effort)

    def _shown(self, found: Location) -> Location:
        return found if self._protected else without_clearance(found)

    def _with_left_out(self, found: Location) -> Location:
        if found.r_plus is None or (self._problem.share is None and self._weights.all()):
            return found
        beyond = np.abs(self._points - site_of(found)) > self._problem.rim(found.r_plus)
        return replace(found, left_out=tuple(np.flatnonzero(beyond).tolist()))
