"""The public ways to choose among given sites: on any matrix of costs, or by straight lines to
polygons. They check their arguments, and `plans` does the choosing.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .cover.budget import DEFAULT_EFFORT
from .cover.curve import PLAN_PROGRESS, trace_curve
from .geometry.arrays import Indices
from .model.area_demand import AreaDemand
from .model.goals import GOALS, MEAN, REACH
from .plans.existing import Need, alone_for_polygons, alone_on_trips
from .plans.given import Aim, choose
from .plans.polygons import choose_for_polygons
from .progress import Callback, Progress
from .results import CurvePoint, Plan

ALL_SITES = slice(None)  # unlike a list of all their numbers, it copies no matrix
# Chooses so many among some of the sites.
Chooser: TypeAlias = Callable[[Indices | slice, int | None, Aim], Plan]


def choose_sites(
    costs: ArrayLike, count: int | None = None, *, weights: ArrayLike | None = None, **aim: Any
) -> Plan:
    """Chooses `count` sites or, without it, as few as bring the demand within `max_cost`.

    `costs` has a row for each demand point and a column for each site. NaN or infinity means
    unreachable, and a point that no site reaches is left out. The keywords are:

    - `goal`: the least weighted "mean" cost (the p-median, and the default), or as for
      `Land.study` the "margin", "reach" (p-centre), "coverage" or "clearance".
    - `cover_percent` of the `weights` must be served, and no trip may exceed `max_cost`.
    - `existing`: the columns of sites that serve in any case, and are not counted.
    - `clearances`: one for each column, for the margin and the clearance.
    - `seed`, `effort`, `curve` and `progress`, as for `locate_several`.

    The plan's facilities have no x and y: `chosen` has their columns. It needs SciPy.

    >>> choose_sites([[1, 5, 9], [4, 2, 9], [9, 7, 1]], 2).chosen
    (0, 2)
    """
    matrix = checks.costs(costs)
    checked_aim = _check_aim(matrix.shape[1], count, **aim)
    checked_weights = checks.weights(weights, len(matrix))

    def choose_among(sites: Indices | slice, count: int | None, aim: Aim) -> Plan:
        return choose(matrix[:, sites], checked_weights, count, aim)

    plan = _choose_with_curve(choose_among, count or None, checked_aim)
    if not len(checked_aim.existing):
        return plan
    trips = matrix[:, checked_aim.existing].min(axis=1).astype(float)
    return replace(plan, before=alone_on_trips(trips, checked_weights, _need(checked_aim, count)))


def choose_sites_for_polygons(
    polygons: checks.Geometries,
    sites: ArrayLike,
    count: int | None = None,
    *,
    weights: ArrayLike | None = None,
    **aim: Any,
) -> Plan:
    """As `choose_sites`, by straight lines from the `sites`, an (n, 2) array. A polygon's weight,
    by default its area, is spread evenly over it, and the plan has its `parts`."""
    places = checks.places(sites, "sites")
    shapes = checks.shapes(polygons, "polygons", polygons_only=True)
    checked_aim = _check_aim(len(places), count, **aim)
    checked_weights = None if weights is None else checks.weights(weights, len(shapes))
    demand = AreaDemand(shapes, checked_weights, checked_aim.progress)

    def choose_among(sites: Indices | slice, count: int | None, aim: Aim) -> Plan:
        return choose_for_polygons(demand, places[sites], count, aim)

    plan = _choose_with_curve(choose_among, count or None, checked_aim)
    if not len(checked_aim.existing):
        return plan
    existing = places[checked_aim.existing]
    return replace(plan, before=alone_for_polygons(demand, existing, _need(checked_aim, count)))


def _need(aim: Aim, count: int | None) -> Need:
    return Need(aim.fraction, aim.max_cost, aim.seeks_most(count or None))


def _choose_with_curve(choose_among: Chooser, count: int | None, aim: Aim) -> Plan:
    """The plan, and its curve if that was asked for."""
    with aim.progress.stage(0, PLAN_PROGRESS if aim.wants_curve else 1):
        plan = choose_among(ALL_SITES, count, aim)
    if not aim.wants_curve or not plan.facilities:
        return plan

    with aim.progress.stage(PLAN_PROGRESS, 1):
        if aim.clearances is None or aim.goal.pulls:
            return replace(plan, curve=_curve_among(ALL_SITES, choose_among, plan, aim))
        # Fewer sites would only be clearer, so the curve is that of the reach at this clearance.
        clearance = aim.clearances[list(plan.chosen)].min()
        sites = np.union1d(np.flatnonzero(aim.clearances >= clearance), aim.existing)
        by_reach = replace(
            aim,
            goal=REACH,
            existing=np.searchsorted(sites, aim.existing),
            clearances=aim.clearances[sites],
        )
        curve = _curve_among(sites, choose_among, replace(plan, bound=None), by_reach)
        return replace(plan, curve=curve)


def _curve_among(
    sites: Indices | slice, choose_among: Chooser, plan: Plan, aim: Aim
) -> tuple[CurvePoint, ...]:
    def quick_plan(count: int, share_of_effort: float, *, any_reach: bool) -> Plan:
        quick = replace(aim, effort=aim.effort * share_of_effort)
        if any_reach:
            quick = replace(quick, goal=REACH, max_cost=np.inf)
        return choose_among(sites, count, quick)

    return trace_curve(plan, aim.goal, quick_plan, aim.progress)


def _check_aim(
    site_count: int,
    count: int | None,
    *,
    goal: str = MEAN.name,
    cover_percent: float = 100.0,
    max_cost: float | None = None,
    existing: ArrayLike = (),
    clearances: ArrayLike | None = None,
    seed: int = 0,
    effort: int = DEFAULT_EFFORT,
    curve: bool = False,
    progress: Callback | None = None,
) -> Aim:
    """The keywords of `choose_sites` as an `Aim`. Whatever is wrong raises `ValueError`."""
    checked_goal = checks.goal(goal, GOALS | {MEAN.name: MEAN})
    if max_cost is None and (checked_goal.counts_weight or not count):
        raise ValueError("the goal coverage, and finding the fewest, need max_cost")
    if checked_goal.pushes and clearances is None:
        raise ValueError(f"the goal {goal} needs clearances")
    columns = np.array([checks.whole(site, "existing", 0) for site in np.ravel(existing)], int)
    if (columns >= site_count).any() or len(np.unique(columns)) < len(columns):
        raise ValueError(f"existing must be distinct numbers of sites, below {site_count}")
    checks.whole(count or 0, "count", 0)
    return Aim(
        goal=checked_goal,
        fraction=checks.fraction(cover_percent),
        max_cost=np.inf if max_cost is None else checks.number(max_cost, "max_cost"),
        existing=columns,
        clearances=None
        if clearances is None
        else checks.amounts(clearances, "clearances", site_count),
        seed=checks.whole(seed, "seed", 0),
        effort=checks.whole(effort, "effort", 1),
        wants_curve=curve,
        progress=Progress(progress),
    )
