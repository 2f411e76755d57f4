"""The choice among given sites: on any matrix of costs, or by straight lines to polygons."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import checks
from .geometry.arrays import Indices
from .model.goals import GOALS, MEAN, REACH
from .plans.anywhere.curve import with_curve
from .plans.anywhere.plan import DEFAULT_EFFORT
from .plans.given.choice import Aim, choose
from .plans.polygons.choice import choose_for_areas
from .plans.polygons.demand import AreaDemand
from .progress import Callback, Progress
from .results import Plan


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
    asked = _aim(matrix.shape[1], count, **aim)
    amounts = checks.weights(weights, len(matrix))
    return _chosen(
        lambda kept, *more: choose(matrix[:, kept], amounts, *more), count or None, asked
    )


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
    places, shapes = checks.places(sites, "sites"), checks.shapes(polygons, "polygons", True)
    asked = _aim(len(places), count, **aim)
    given = None if weights is None else checks.weights(weights, len(shapes))
    demand = AreaDemand(shapes, given, asked.progress)
    return _chosen(
        lambda kept, *more: choose_for_areas(demand, places[kept], *more), count or None, asked
    )


def _chosen(
    among: Callable[[Indices | slice, int | None, Aim], Plan], count: int | None, aim: Aim
) -> Plan:
    """`among` chooses among some of the sites."""
    with aim.progress.stage(0, 0.3 if aim.curve else 1):
        plan = among(slice(None), count, aim)
    if not (aim.curve and plan.facilities):
        return plan
    kept: Indices | slice = slice(None)
    shown = plan
    if aim.clearances is not None and not aim.goal.pulls:
        # Fewer sites would only be clearer, so the curve is that of the reach at this clearance.
        kept = np.union1d(
            np.flatnonzero(aim.clearances >= aim.clearances[list(plan.chosen)].min()), aim.standing
        )
        aim = replace(
            aim,
            goal=REACH,
            standing=np.searchsorted(kept, aim.standing),
            clearances=aim.clearances[kept],
        )
        shown = replace(plan, bound=None)

    def planned(count: int, share: float, free: bool) -> Plan:
        quick = replace(aim, effort=aim.effort * share)
        return among(kept, count, replace(quick, goal=REACH, limit=np.inf) if free else quick)

    with aim.progress.stage(0.3, 1):
        return replace(plan, curve=with_curve(shown, aim.goal, planned, aim.progress).curve)


def _aim(
    sites: int,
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
    chosen = checks.goal(goal, GOALS | {MEAN.name: MEAN})
    if max_cost is None and (chosen.counts_weight or not count):
        raise ValueError("the goal coverage, and finding the fewest, need max_cost")
    if chosen.pushes and clearances is None:
        raise ValueError(f"the goal {goal} needs clearances")
    standing = np.array([checks.whole(k, "existing", 0) for k in np.ravel(existing)], int)
    if (standing >= sites).any() or len(set(standing.tolist())) < len(standing):
        raise ValueError(f"existing must be distinct numbers of sites, below {sites}")
    checks.whole(count or 0, "count", 0)
    return Aim(
        chosen,
        checks.fraction(cover_percent),
        np.inf if max_cost is None else checks.number(max_cost, "max_cost"),
        standing,
        None if clearances is None else checks.amounts(clearances, "clearances", sites),
        checks.whole(seed, "seed", 0),
        checks.whole(effort, "effort", 1),
        curve,
        Progress(progress),
    )
