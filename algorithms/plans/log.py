"""What the log says about a plan."""

from __future__ import annotations

import math
from collections.abc import Callable

from ...solver import Plan
from ..feedback import Feedback
from ..study.goals import CLEARANCE, REACH, Goal
from ..study.scene import Scene
from ..text import counted, number, percent
from .question import Sited

HEURISTIC = " The search is a heuristic"


def log_plan(scene: Scene, feedback: Feedback, sited: Sited, no_land: Callable[[], str]) -> str:
    """Gives the warnings, and returns the conclusion. `no_land` advises if the rules leave none."""
    plan, goal, units = sited.plan, scene.settings.goal, sited.units
    if plan.status == "no_site":
        feedback.advise(_no_plan_warning(scene, sited) or no_land())
        verdict = (
            "it is proved impossible to obey the rules"
            if plan.proved
            else "no plan was found that obeys the rules, though one may exist"
        )
        return f"There are no facilities: {verdict}."
    _warn(scene, feedback, plan, sited.options.count)
    clearance = scene.units.length(
        min(found.r_minus or 0.0 for found in plan.facilities or plan.existing)
    )
    least = f" and the least clearance {clearance}" * bool(scene.protected)
    trips = f"The longest reach is {units.length(plan.reach)}"
    if plan.mean is not None:
        trips = (
            f"The mean trip is {units.length(plan.mean)}{',' if least else ' and'} the longest "
            f"{units.length(plan.reach)}"
        )
    text = (
        f"Placed {_facilities(len(plan.facilities))}, covering {percent(plan.covered)} of the "
        f"demand. {trips}{least}."
    )
    if sited.options.count is None:
        fewest = plan.least_count == len(plan.facilities)
        text += (
            " That number is proved best."
            if fewest
            else f" No plan does with fewer than {number(plan.least_count or 0)}."
        )
    if plan.bound is None:
        return text
    if meets_bound(scene, sited):
        return f"{text}{HEURISTIC}, but this plan is proved best."
    verdict = goal.limit.format(
        value=units.area(plan.margin), bound=goal.amount(plan.bound, units, outwards=True)
    )
    return f"{text}{HEURISTIC}: {verdict}."


def value_of(plan: Plan, goal: Goal) -> float | None:
    if goal is CLEARANCE:
        return min((found.r_minus or 0.0 for found in plan.facilities), default=None)
    return plan.reach if goal is REACH else getattr(plan, goal.measure)


def meets_bound(scene: Scene, sited: Sited) -> bool:
    """Among given sites, `proved` is about the number if the fewest were sought."""
    plan = sited.plan
    if sited.options.count or plan.mean is None:
        return plan.proved
    return plan.bound is not None and math.isclose(
        value_of(plan, scene.settings.goal) or 0, plan.bound, rel_tol=1e-6
    )


def _facilities(count: int) -> str:
    return counted(count, "new facility", "new facilities")


def _no_plan_warning(scene: Scene, sited: Sited) -> str | None:
    plan, count, limit = sited.plan, sited.options.count, sited.options.limit
    if plan.stranded:
        lost = scene.demand.source.names_of(scene.demand.ids[list(plan.stranded)])
        rules = [rule.label for rule in scene.settings.rules if rule.name != "MAX_REACH"]
        cures = [
            f"Raise {limit}",
            f"lower {scene.label('COVER_PERCENT')}",
            *[f"relax {' or '.join(rules)}"] * bool(rules),
        ]
        return (
            f"No lawful site is within reach of {lost} of the demand. {', '.join(cures[:-1])}, or "
            f"{cures[-1]}."
        )
    if plan.least_count is None or count is None:
        return None
    if scene.settings.changed.isdisjoint(("MAX_REACH", "MAX_COST")):
        return (
            f"No {number(count)} sites were found that together reach the demand. Raise the "
            f"{scene.label('COUNT')} to at least {number(plan.least_count)}, or lower "
            f"{scene.label('COVER_PERCENT')}."
        )
    verdict = "cannot" if plan.proved else "were not found to"
    more = "" if plan.proved else f" More {scene.label('EFFORT')} may find a plan."
    return (
        f"{_facilities(count)} {verdict} cover the demand within {limit}: at "
        f"least {number(plan.least_count)} are needed. Raise that or the {scene.label('COUNT')}, "
        f"or clear the number to find one that does.{more}"
    )


def _warn(scene: Scene, feedback: Feedback, plan: Plan, count: int | None) -> None:
    if count is not None and len(plan.facilities) < count:
        feedback.warn(
            f"Only {_facilities(len(plan.facilities))} of the {number(count)} asked for would "
            "serve anyone, so no more were placed."
        )
    elif count is not None and plan.spare:
        spread = f" To spread them over the demand, choose {scene.settings.choose(REACH)}." * (
            scene.settings.goal.pushes
        )
        feedback.warn(
            f"{counted(plan.spare, 'facility adds', 'facilities add')} nothing: a plan with "
            f"{number(count - plan.spare)} does as well for the worst-served point.{spread}"
        )
