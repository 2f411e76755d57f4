"""What pushpull:locateseveral says about its plan."""

from __future__ import annotations

import math

import numpy as np

from ...solver import Plan
from ..display.findings import goal_name, inside_warning, no_site_warning, percent
from ..display.text import counted, listed, number
from ..ground import Ground, places_of

MOST_NAMED = 5  # facilities on protected land that get a warning each


def log_plan(ground: Ground, plan: Plan, count: int | None) -> str:
    """Gives the warnings, and returns the conclusion."""
    if plan.status == "no_site":
        ground.job.warn(_no_plan_warning(ground, plan, count))
        verdict = (
            "it is proved impossible to obey the rules"
            if plan.proved
            else "no plan was found that obeys the rules, though one may exist"
        )
        return f"There are no facilities: {verdict}."
    _warn(ground, plan, count)
    clearance = min(found.r_minus or 0.0 for found in plan.facilities or plan.existing)
    text = (
        f"Placed {_facilities(len(plan.facilities))}, covering {percent(plan.covered)} of the "
        "demand. The longest "
        f"reach is {ground.length(plan.reach)} and the least clearance {ground.length(clearance)}."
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
    verdict = {
        "margin": (
            f"the worst margin is {ground.area(plan.margin)}, and no plan beats "
            f"{ground.area(plan.bound)}"
        ),
        "reach": f"no plan has a reach under {ground.length(plan.bound, math.floor)}",
        "coverage": f"no plan covers over {number(plan.bound, math.ceil)}%",
    }[ground.inputs.goal]
    return f"{text} The search is a heuristic: {verdict}."


def _facilities(count: int) -> str:
    return counted(count, "new facility", "new facilities")


def _no_plan_warning(ground: Ground, plan: Plan, count: int | None) -> str:
    job = ground.job
    ease = (
        f"ease {job.label('MIN_CLEARANCE')} or {job.label('SETBACKS')}, or give more "
        f"{job.label('ALLOWED')}"
    )
    if plan.stranded:
        lost = ground.demand.source.names_of(ground.demand.ids[list(plan.stranded)])
        return (
            f"No lawful site is within reach of {lost} of the demand. Raise "
            f"{job.label('MAX_REACH')}, "
            f"lower {job.label('COVER_PERCENT')}, {ease}."
        )
    if plan.least_count is None or count is None:
        advice = ground.study().locate() if ground.inputs.max_reach is None else None
        return no_site_warning(ground, advice) if advice else f"No plan obeys the rules: {ease}."
    verdict = "cannot" if plan.proved else "were not found to"
    more = "" if plan.proved else f" More {job.label('EFFORT')} may find a plan."
    return (
        f"{_facilities(count)} {verdict} cover the demand within {job.label('MAX_REACH')}: at "
        "least "
        f"{number(plan.least_count)} are needed. Raise that or the {job.label('COUNT')}, or clear "
        f"the number to find one that does.{more}"
    )


def _warn(ground: Ground, plan: Plan, count: int | None) -> None:
    job, numbered = ground.job, list(enumerate(plan.facilities, 1))
    inside = [(k, found) for k, found in numbered if found.r_minus == 0]
    for k, found in inside[:MOST_NAMED]:
        job.warn(inside_warning(ground, found, f"Facility {k}") or "")
    if inside[MOST_NAMED:]:
        job.warn(
            f"Facilities {listed(k for k, _ in inside[MOST_NAMED:])} lie on protected land too."
        )
    if held := [k for k, found in numbered if "hull" in found.binding]:
        job.warn(
            "The convex hull of the demand and the protected land holds back "
            f"{'facilities' if held[1:] else 'facility'} {listed(held)}, which would gain by "
            f"moving farther out. To choose where sites may go, give {job.label('ALLOWED')}."
        )
    sites, near = places_of(plan.facilities), 1e-7 * np.abs(ground.points - ground.points[0]).max()
    if crowded := [
        k for k, site in enumerate(sites, 1) if (np.abs(sites - site) <= near).sum() > 1
    ]:
        job.warn(
            f"Facilities {listed(crowded)} share their site with another, as no other lawful "
            f"place is better. A lower {job.label('COUNT')} would do as well."
        )
    if count is not None and len(plan.facilities) < count:
        job.warn(
            f"Only {_facilities(len(plan.facilities))} of the {number(count)} asked for would "
            "serve anyone, so no more were placed."
        )
    elif count is not None and plan.spare:
        spread = f" To spread them over the demand, choose {goal_name(ground, 'reach')}." * (
            ground.inputs.goal == "margin"
        )
        job.warn(
            f"{counted(plan.spare, 'facility adds', 'facilities add')} nothing: a plan with "
            f"{number(count - plan.spare)} does as well for the worst-served point.{spread}"
        )
