"""Says what is known of all plans for the polygons: bounds beside a plan, and why there is none."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...cover.building import no_plan, with_coverage_bound, with_margin_bound, with_reach_bound
from ...cover.task import Task
from ...geometry.arrays import Indices
from ...geometry.tolerances import SEARCHED
from ...results import Plan
from ...single.optimum.lawful import nearest_site
from .cells import Cells
from .draft import Draft, Findings
from .layout import Layout
from .question import Question
from .share_bound import ShareBound
from .whole_bound import WholeBound


def add_claims(
    plan: Plan, question: Question, task: Task, best: Layout, findings: Findings
) -> Plan:
    """The `plan` describes the layout `best`. The `task` has the goal and the rules in force."""
    if question.seeks_most:
        return with_coverage_bound(plan, _most_percent(question, task, best, findings))

    placed = len(plan.facilities)
    if question.max_reach is not None:
        plan = replace(plan, least_count=_least_count(question, best, findings, placed - 1))
    if question.problem.goal.counts_weight:  # only the count was asked for
        return replace(plan, proved=plan.least_count == placed)

    value = findings.exact_bound
    if value is None:
        count = placed if question.count is None else question.count
        value = _bounds_for(question, task, best, findings).best_value(count)
    reach = plan.reach or 0.0
    if not task.is_for_margin:
        plan = with_reach_bound(plan, value)
        return replace(plan, proved=(plan.bound or 0.0) >= reach * (1 - SEARCHED))
    plan = with_margin_bound(plan, value)
    clearance = min((facility.r_minus or 0.0 for facility in plan.facilities), default=0.0)
    return replace(plan, proved=bool((plan.gap or 0.0) <= SEARCHED * (reach**2 + clearance**2)))


def explain_no_plan(question: Question, draft: Draft) -> Plan:
    """The answer when the draft has no layout, or one that breaks the maximum reach."""
    findings = draft.findings
    stranded = _stranded_polygons(question, findings.cells)
    if len(stranded):
        return no_plan(proved=True, stranded=stranded)

    least_count = None
    are_too_few = False
    if draft.best is not None and question.count is not None:
        least_count = _least_count(question, draft.best, findings, question.count)
        are_too_few = least_count > question.count
    return no_plan(
        proved=_has_nowhere_to_stand(question) or findings.is_impossible or are_too_few,
        least_count=least_count,
        stranded=np.unique(question.demand.owners_near(findings.stranded)),
    )


def _most_percent(question: Question, task: Task, best: Layout, findings: Findings) -> float:
    """No plan with as many new facilities has a greater percentage within the maximum reach."""
    if findings.exact_bound is not None:
        return findings.exact_bound
    bounds = ShareBound(task, question.demand, question.needed, findings.cells, best)
    return 100 * bounds.most_weight(question.count or 0) / question.demand.total


def _least_count(question: Question, best: Layout, findings: Findings, count: int) -> int:
    """No fewer new facilities keep the maximum reach. It tries to rule out `count`."""
    # A fresh task, as the search's may have confined its sites for the margin.
    task = question.sample_task(findings.cells, question.max_reach)
    return _bounds_for(question, task, best, findings).least_count(count)


def _bounds_for(
    question: Question, task: Task, best: Layout, findings: Findings
) -> WholeBound | ShareBound:
    if question.covers_all:
        return WholeBound(task, findings.decisive, best)
    return ShareBound(task, question.demand, question.needed, findings.cells, best)


def _stranded_polygons(question: Question, cells: Cells) -> Indices:
    """The polygons with cells that no facility can touch, if the share cannot do without those."""
    problem = question.problem
    if question.max_reach is None or question.covers_all or question.seeks_most:
        return np.empty(0, int)
    # No lawful site is nearer to a place than the place is deep in unlawful land.
    least_distances = problem.land_breach(cells.centre)
    for site in question.existing_places:
        least_distances = np.minimum(least_distances, np.abs(cells.centre - site))
    is_stranded = least_distances > problem.reach_limit + cells.radius
    if cells.weight[~is_stranded].sum() >= question.needed * (1 - SEARCHED):
        return np.empty(0, int)
    return np.unique(cells.owner[is_stranded])


def _has_nowhere_to_stand(question: Question) -> bool:
    """Whether there is neither an existing facility nor any lawful site."""
    land = question.problem.land_only
    if len(question.existing_places) or not land.is_confined:
        return False
    return nearest_site(land, any_site=True) is None
