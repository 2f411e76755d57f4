"""The bound, the advice and the warnings that the log gives of a plan."""

from __future__ import annotations

from ...declare.goals import REACH, Goal
from ...feedback import Feedback
from ...text import counted, number
from ..rules.rulebook import Rulebook, labels_but_reach
from ..settings import Settings
from .result import PlanResult
from .wording import new_facilities


def log_bound(result: PlanResult, goal: Goal, feedback: Feedback) -> None:
    """Gives the bound of a plan that is not proved best, in the goal's own measure."""
    plan = result.plan
    if plan.status == "no_site" or plan.bound is None or result.meets_bound(goal):
        return
    units = result.trip_units
    limit = goal.bound_sentence.format(
        value=units.squared(plan.margin), bound=goal.bound(plan.bound, units)
    )
    feedback.say(f"The search is a heuristic: {limit}.")


def no_plan_advice(result: PlanResult, settings: Settings, rulebook: Rulebook) -> str | None:
    """How to get a plan, if the trips or the number of facilities are to blame. Otherwise the
    rules leave no land, and the result is None."""
    plan = result.plan
    labels = settings.labels
    count = result.options.count
    limit = result.options.limit_label
    if plan.stranded:
        cures = [f"Raise {limit}", f"lower {labels['COVER_PERCENT']}"]
        if rules := labels_but_reach(rulebook.rules):
            cures.append(f"relax {' or '.join(rules)}")
        return (
            f"No lawful site is within reach of {result.demand.names_of(plan.stranded)} of the "
            f"demand. {', '.join(cures[:-1])}, or {cures[-1]}."
        )
    if plan.least_count is None or count is None:
        return None
    if result.options.trip_limit is None:
        return (
            f"No {number(count)} sites were found that together reach the demand. Raise the "
            f"{labels['COUNT']} to at least {number(plan.least_count)}, or lower "
            f"{labels['COVER_PERCENT']}."
        )
    cannot = "cannot" if plan.proved else "were not found to"
    advice = (
        f"{new_facilities(count)} {cannot} cover the demand within {limit}: at "
        f"least {number(plan.least_count)} are needed. Raise that or the {labels['COUNT']}, "
        "or clear the number to find one that does."
    )
    if not plan.proved:
        advice += f" More {labels['EFFORT']} may find a plan."
    return advice


def warn_of_needless_facilities(result: PlanResult, settings: Settings, feedback: Feedback) -> None:
    """Warns if fewer facilities than were asked for do as well."""
    plan = result.plan
    count = result.options.count
    if count is None:
        return
    if len(plan.facilities) < count:
        feedback.warn(
            f"Only {new_facilities(len(plan.facilities))} of the {number(count)} asked for would "
            "serve anyone, so no more were placed."
        )
    elif plan.spare:
        warning = (
            f"{counted(plan.spare, 'facility adds', 'facilities add')} nothing: a plan with "
            f"{number(count - plan.spare)} does as well for the worst-served point."
        )
        if settings.goal.pushes:
            warning += f" To spread them over the demand, choose {settings.goal_label(REACH)}."
        feedback.warn(warning)
