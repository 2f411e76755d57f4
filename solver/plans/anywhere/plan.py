"""Plans several facilities for demand points: the continuous p-centre, set cover and maximal cover
problems, and the p-centre problem with the margin in place of the reach.

1. `draft` searches for good sites. It is a heuristic.
2. `finish` moves each facility to the exact best site for its points, and describes the plan.
3. `claims` adds a bound that no plan can beat. It is true however well the search did.

Read `cover.sites` first. It defines a site's *gain*, a plan's *value* and a *threshold*.

For the margin, "all plans" are those within the hull that `cover.confining` adds to the rules where
none of them confines the sites. Without it, the margin would often have no maximum.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...cover.budget import Budget, Effort
from ...cover.building import no_plan
from ...cover.task import Task
from ...geometry.arrays import Floats, Places
from ...model.goals import REACH
from ...model.problem import Problem
from ...results import Plan
from .claims import add_claims
from .draft import Failure, draft_plan
from .finish import finish


def plan_for_points(
    problem: Problem,
    points: Places,
    weights: Floats,
    count: int | None,
    existing: Places,
    seed: int,
    effort: Effort,
) -> Plan:
    """The best plan found with `count` new facilities or, without that, with the fewest.

    `points` and `weights` are the caller's, with any that repeat or weigh nothing.
    """
    has_weight = weights > 0
    # Sorted, so that the order of the input changes nothing.
    distinct, numbers = np.unique(points[has_weight], return_inverse=True)
    task = Task(
        problem=replace(problem, goal=REACH, share=None),
        points=distinct,
        weights=np.bincount(numbers, weights[has_weight]).astype(float),
        needed=np.inf if problem.share is None else problem.share.needed,
        existing_places=existing,
        budget=Budget(problem.progress, effort.share),
    )

    draft = draft_plan(problem, task, count, np.random.default_rng(seed), effort.amount)
    if isinstance(draft, Failure):
        stranded = np.flatnonzero(np.isin(points, draft.stranded) & has_weight)
        return no_plan(proved=draft.is_proved, least_count=draft.least_count, stranded=stranded)
    with problem.progress.stage(0.7, 0.8):
        plan, allocation = finish(draft.task, draft.best, problem.goal, points, weights)
    with problem.progress.stage(0.8, 1):
        return add_claims(plan, replace(draft, best=allocation), problem.goal, count)
