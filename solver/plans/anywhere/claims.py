"""Says what is known of a finished plan: its bound, whether it meets it, and what it can spare."""

from __future__ import annotations

from dataclasses import replace

from ...cover.building import with_coverage_bound, with_margin_bound, with_reach_bound
from ...geometry.tolerances import SEARCHED
from ...model.goals import Goal
from ...results import Plan
from .bounds import best_possible_value
from .draft import Draft
from .relaxation import Relaxation
from .tuning import STAGES

ROUNDING = 16  # tolerances: a reach as short as this is as good as 0


def add_claims(plan: Plan, draft: Draft, goal: Goal, count: int | None) -> Plan:
    """`draft.best` has the plan's own sites. The `goal` and the `count` are the caller's."""
    plan = replace(plan, least_count=draft.least_count)
    placed = len(draft.best.sites)
    if goal.counts_weight and count is None:  # only the count was asked for
        return replace(plan, proved=draft.least_count == placed)

    if draft.most_weight is None:
        plan = _with_value_bound(plan, draft, placed if count is None else count)
    else:
        plan = with_coverage_bound(plan, 100 * draft.most_weight / float(draft.task.weights.sum()))

    if count is not None and not draft.task.budget.is_quick:
        plan = replace(plan, spare=count - _fewest_as_good(draft, count))
    return plan


def _with_value_bound(plan: Plan, draft: Draft, count: int) -> Plan:
    """The plan with its bound on the reach or the margin."""
    task = draft.task
    best = draft.best
    bound = draft.best_value
    if bound is None:
        relaxation = Relaxation(task, draft.search.is_decisive, lowest_threshold=best.value)
        bound = best_possible_value(task, relaxation, best, count)
    bound = max(bound, best.value)

    # The proof is of the plan as shown. `best` shares the points out anew, and may beat that.
    if task.is_for_margin:
        plan = with_margin_bound(plan, bound)
        shown_value = plan.margin or 0.0
    else:
        plan = with_reach_bound(plan, bound)
        shown_value = -((plan.reach or 0.0) ** 2)
    rounding = (ROUNDING * task.problem.tolerance) ** 2
    return replace(plan, proved=bool(bound <= shown_value + _negligible_gap(draft) + rounding))


def _fewest_as_good(draft: Draft, count: int) -> int:
    """The fewest new facilities with which a short search matches the plan's value."""
    search = draft.search
    search.grant_work(count, STAGES.share_for_spare)
    threshold = draft.best.value - _negligible_gap(draft)
    least = 0 if len(draft.task.existing) else 1
    smallest = search.remove_facilities(draft.best, threshold, least, STAGES.patience_for_spare)
    return len(smallest.sites)


def _negligible_gap(draft: Draft) -> float:
    """The difference in value within which two plans count as equally good."""
    return draft.task.threshold_above(draft.best, SEARCHED) - draft.best.value
