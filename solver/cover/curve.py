"""What each further facility buys: quick plans for the counts below that of a given plan."""

from __future__ import annotations

from dataclasses import replace
from typing import Protocol

import numpy as np

from ..model.goals import MEAN, Goal
from ..progress import Progress
from ..results import CurvePoint, Plan
from .tuning import CURVE

PLAN_PROGRESS = 0.3  # of the progress bar, for the plan itself if a curve follows


class QuickPlanner(Protocol):
    def __call__(self, count: int, share_of_effort: float, *, any_reach: bool) -> Plan:
        """With `any_reach`, the goal is the shortest reach and there is no maximum."""


def trace_curve(
    plan: Plan, goal: Goal, quick_plan: QuickPlanner, progress: Progress
) -> tuple[CurvePoint, ...]:
    """Points for some counts from 1 up. The last is the plan's own, and none beats that."""
    placed = len(plan.facilities)
    if not placed:
        return ()
    counts = np.unique(np.linspace(1, placed, CURVE.most_counts).round()).astype(int).tolist()
    lower_counts = counts[:-1]
    last = _point(placed, plan)

    def rank(point: CurvePoint) -> tuple[float, float]:
        """More is better. Ties go to the shorter reach."""
        measure = _measure(point, goal)
        merit = -np.inf if measure is None else goal.sign * measure
        return merit, -(point.r_plus or 0.0)

    points: list[CurvePoint] = []
    for number, count in enumerate(lower_counts):
        share_of_effort = min(CURVE.total_effort / len(lower_counts), CURVE.most_effort)
        may_keep_reach = goal.counts_weight or count >= (plan.least_count or 0)
        with progress.stage(number / len(counts), (number + 1) / len(counts)):
            found = _quick_point(count, share_of_effort, may_keep_reach, goal, quick_plan)
        # More facilities can do whatever fewer did.
        shown = max(points[-1], found, key=rank) if points else found
        shown = min(shown, last, key=rank)
        points.append(replace(shown, count=count, bound=found.bound))
    return _hand_down_bounds([*points, last], goal)


def _quick_point(
    count: int, share_of_effort: float, may_keep_reach: bool, goal: Goal, quick_plan: QuickPlanner
) -> CurvePoint:
    """If so few cannot keep the maximum reach, the point shows the reach that they can keep."""
    if may_keep_reach:
        point = _point(count, quick_plan(count, share_of_effort, any_reach=False))
        if point.r_plus is not None:
            return point
    point = _point(count, quick_plan(count, share_of_effort, any_reach=True))
    if goal.counts_weight or goal is MEAN or goal.pushes:
        # These belong to a plan for the reach, and would be taken for the goal's own figures.
        return replace(point, margin=None, mean=None, bound=None)
    return point


def _hand_down_bounds(points: list[CurvePoint], goal: Goal) -> tuple[CurvePoint, ...]:
    """What more facilities cannot beat, fewer cannot either. So each gets the tighter bound."""
    for number in reversed(range(len(points) - 1)):
        own = points[number].bound
        following = points[number + 1].bound
        if own is not None and following is not None and goal.sign * following < goal.sign * own:
            points[number] = replace(points[number], bound=following)
    return tuple(points)


def _measure(point: CurvePoint, goal: Goal) -> float | None:
    if goal.counts_weight:
        return point.covered
    if goal is MEAN:
        return point.mean
    return point.margin if goal.pushes else point.r_plus


def _point(count: int, plan: Plan) -> CurvePoint:
    return CurvePoint(count, plan.reach, plan.covered, plan.margin, plan.mean, plan.bound)
