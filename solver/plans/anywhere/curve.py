"""What each further facility buys: quick plans for the counts below that of a given plan."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...model.goals import MEAN, Goal
from ...progress import Progress
from ...results import CurvePoint, Plan

MOST_POINTS = 20
EFFORT = 1.2  # times that of the plan, for all the others together


def with_curve(
    plan: Plan, goal: Goal, planned: Callable[[int, float, bool], Plan], progress: Progress
) -> Plan:
    """`planned` takes a count, a share of the effort, and whether to seek only the shortest reach,
    with no maximum."""
    if not (placed := len(plan.facilities)):
        return plan
    counts = np.unique(np.linspace(1, placed, MOST_POINTS).round()).astype(int).tolist()
    measure = (
        "covered"
        if goal.counts_weight
        else "mean"
        if goal is MEAN
        else "margin"
        if goal.pushes
        else "r_plus"
    )

    def merit(point: CurvePoint) -> tuple[float, float]:
        value = getattr(point, measure)
        return -np.inf if value is None else goal.sign * value, -(point.r_plus or 0.0)

    last, points = _point(placed, plan), list[CurvePoint]()
    for number, count in enumerate(counts[:-1]):
        share = min(EFFORT / (len(counts) - 1), 0.5)
        with progress.stage(number / len(counts), (number + 1) / len(counts)):
            possible = goal.counts_weight or count >= (plan.least_count or 0)
            point = _point(count, planned(count, share, False)) if possible else None
            if point is None or point.r_plus is None:
                point = _point(count, planned(count, share, True))
                if measure != "r_plus":
                    point = replace(point, margin=None, mean=None, bound=None)
        # More facilities can do what fewer did, and the plan itself stays the best that is shown.
        shown = min(max([*points[-1:], point], key=merit), last, key=merit)
        points.append(replace(shown, count=count, bound=point.bound))
    points.append(last)
    for k in reversed(range(len(points) - 1)):  # what bounds more facilities bounds fewer
        own, following = points[k].bound, points[k + 1].bound
        if own is not None and following is not None and goal.sign * following < goal.sign * own:
            points[k] = replace(points[k], bound=following)
    return replace(plan, curve=tuple(points))


def _point(count: int, plan: Plan) -> CurvePoint:
    return CurvePoint(count, plan.reach, plan.covered, plan.margin, plan.mean, plan.bound)
