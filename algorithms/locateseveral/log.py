"""What pushpull:locateseveral says about its plan."""

from __future__ import annotations

import numpy as np

from ...solver import Plan
from ..feedback import Feedback
from ..study.findings import inside_warning, no_site_warning
from ..study.goals import REACH
from ..study.scene import Scene, places_of
from ..text import counted, listed, number, percent

MOST_NAMED = 5  # facilities on protected land that get a warning each


def log_plan(scene: Scene, feedback: Feedback, plan: Plan, count: int | None) -> str:
    """Gives the warnings, and returns the conclusion."""
    if plan.status == "no_site":
        feedback.warn(_no_plan_warning(scene, plan, count))
        verdict = (
            "it is proved impossible to obey the rules"
            if plan.proved
            else "no plan was found that obeys the rules, though one may exist"
        )
        return f"There are no facilities: {verdict}."
    _warn(scene, feedback, plan, count)
    clearance = scene.units.length(
        min(found.r_minus or 0.0 for found in plan.facilities or plan.existing)
    )
    least = f" and the least clearance {clearance}" * bool(scene.protected)
    text = (
        f"Placed {_facilities(len(plan.facilities))}, covering {percent(plan.covered)} of the "
        f"demand. The longest reach is {scene.units.length(plan.reach)}{least}."
    )
    if count is None:
        fewest = plan.least_count == len(plan.facilities)
        text += (
            " That number is proved best."
            if fewest
            else f" No plan does with fewer than {number(plan.least_count or 0)}."
        )
    if plan.bound is None:
        return text
    if plan.proved:
        return f"{text} The search is a heuristic, but this plan is proved best."
    goal, units = scene.settings.goal, scene.units
    verdict = goal.limit.format(
        value=units.area(plan.margin), bound=goal.amount(plan.bound, units, outwards=True)
    )
    return f"{text} The search is a heuristic: {verdict}."


def _facilities(count: int) -> str:
    return counted(count, "new facility", "new facilities")


def _no_plan_warning(scene: Scene, plan: Plan, count: int | None) -> str:
    rules = [rule.label for rule in scene.settings.rules if rule.name != "MAX_REACH"]
    ease = f"relax {' or '.join(rules)}"
    if plan.stranded:
        lost = scene.demand.source.names_of(scene.demand.ids[list(plan.stranded)])
        return (
            f"No lawful site is within reach of {lost} of the demand. Raise "
            f"{scene.label('MAX_REACH')}, lower {scene.label('COVER_PERCENT')}, {ease}."
        )
    if plan.least_count is None or count is None:
        advice = scene.study().locate() if scene.settings.max_reach is None else None
        return no_site_warning(scene, advice) if advice else f"No plan obeys the rules: {ease}."
    verdict = "cannot" if plan.proved else "were not found to"
    more = "" if plan.proved else f" More {scene.label('EFFORT')} may find a plan."
    return (
        f"{_facilities(count)} {verdict} cover the demand within {scene.label('MAX_REACH')}: at "
        f"least {number(plan.least_count)} are needed. Raise that or the {scene.label('COUNT')}, "
        f"or clear the number to find one that does.{more}"
    )


def _warn(scene: Scene, feedback: Feedback, plan: Plan, count: int | None) -> None:
    numbered = list(enumerate(plan.facilities, 1))
    inside = [(k, found) for k, found in numbered if found.r_minus == 0]
    for k, found in inside[:MOST_NAMED]:
        feedback.warn(inside_warning(scene, found, f"Facility {k}") or "")
    if inside[MOST_NAMED:]:
        feedback.warn(
            f"Facilities {listed(k for k, _ in inside[MOST_NAMED:])} lie on protected land too."
        )
    if held := [k for k, found in numbered if "hull" in found.binding]:
        feedback.warn(
            "The convex hull of the demand and the protected land holds back "
            f"{'facilities' if held[1:] else 'facility'} {listed(held)}, which would gain by "
            f"moving farther out. To choose where sites may go, give {scene.label('ALLOWED')}."
        )
    sites, near = (
        places_of(plan.facilities),
        1e-7 * np.ptp(scene.demand.bounds().reshape(2, 2), axis=0).max(),
    )
    if crowded := [
        k for k, site in enumerate(sites, 1) if (np.abs(sites - site) <= near).sum() > 1
    ]:
        feedback.warn(
            f"Facilities {listed(crowded)} share their site with another, as no other lawful "
            f"place is better. A lower {scene.label('COUNT')} would do as well."
        )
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
