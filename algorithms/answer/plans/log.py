"""What the log says about a plan."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from ....solver import Plan
from ...declare.goals import MEAN, REACH, Goal
from ...feedback import Feedback
from ...text import Units, counted, number, percent
from ..rules.rulebook import Rulebook, labels_but_reach
from ..settings import Settings
from .result import PlanResult, least_clearance

Wording = Callable[[float], str]
TIE = 1e-3  # percentage points; a polygon's share is measured no better


class Conclusion(NamedTuple):
    summary: str
    certainty: str = ""  # how near the plan is to the best; the report says that in plainer words

    def __str__(self) -> str:
        return f"{self.summary} {self.certainty}".rstrip()


def conclusion_of(result: PlanResult, goal: Goal, clearance_units: Units | None) -> Conclusion:
    """`clearance_units` is None if nothing is protected."""
    plan = result.plan
    if plan.status == "no_site":
        verdict = "no plan was found that obeys the rules, though one may exist"
        if plan.proved:
            verdict = "it is proved impossible to obey the rules"
        return Conclusion(f"There are no facilities: {verdict}.")

    summary = (
        f"Placed {_facilities(len(plan.facilities))}, covering {percent(plan.covered)} of the "
        f"demand. {_measures(plan, result.trip_units, clearance_units)}"
    )
    if gain := _gain(result, goal):
        summary = f"{gain} {summary}"
    if result.options.seeks_fewest:
        if plan.least_count == len(plan.facilities):
            summary += " That number is proved best."
        else:
            summary += f" No plan does with fewer than {number(plan.least_count or 0)}."

    if plan.bound is None:
        return Conclusion(summary)
    if result.meets_bound(goal):
        return Conclusion(summary, "The search is a heuristic, but this plan is proved best.")
    limit = goal.bound_sentence.format(
        value=result.trip_units.area(plan.margin), bound=goal.bound(plan.bound, result.trip_units)
    )
    return Conclusion(summary, f"The search is a heuristic: {limit}.")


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
    if not result.options.has_trip_limit:
        return (
            f"No {number(count)} sites were found that together reach the demand. Raise the "
            f"{labels['COUNT']} to at least {number(plan.least_count)}, or lower "
            f"{labels['COVER_PERCENT']}."
        )
    cannot = "cannot" if plan.proved else "were not found to"
    advice = (
        f"{_facilities(count)} {cannot} cover the demand within {limit}: at "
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
            f"Only {_facilities(len(plan.facilities))} of the {number(count)} asked for would "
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


def _facilities(count: int) -> str:
    return counted(count, "new facility", "new facilities")


def _gain(result: PlanResult, goal: Goal) -> str:
    """A sentence on what the new facilities change, if some exist already."""
    plan = result.plan
    before = plan.before
    if before is None:
        return ""
    covered_before = before.covered or 0.0
    covered = plan.covered or 0.0
    coverage = f"covered share {_change(covered_before, covered, percent, percent)}"
    if goal.counts_weight or result.options.seeks_fewest:
        return f"The {coverage}."

    measure = "longest trip"
    earlier = before.r_plus
    later = plan.reach
    if goal is MEAN:
        measure = "mean trip"
        earlier = before.mean
        later = plan.mean
    if earlier is None or later is None:
        return f"The {coverage}."
    trips = f"{measure} {_change(earlier, later, number, result.trip_units.length)}"
    if covered_before >= min(covered, result.demand.cover_percent) - TIE:
        return f"The {trips}."
    # Demand that had no way at all is in no earlier trip, so the trips are those of other people.
    # Without a limit that is why more are covered. With one, it may be why the trips are longer.
    if not result.options.has_trip_limit or later > earlier:
        return f"The {coverage}."
    return f"The {trips}, and the {coverage}."


def _change(before: float, after: float, word_before: Wording, word_after: Wording) -> str:
    """Such as "falls from 7.1 to 5.4 min"."""
    if word_after(before) == word_after(after):
        return f"stays at {word_after(after)}"
    verb = "falls" if after < before else "rises"
    return f"{verb} from {word_before(before)} to {word_after(after)}"


def _measures(plan: Plan, trip_units: Units, clearance_units: Units | None) -> str:
    """A sentence on the plan's trips and its clearance."""
    longest = trip_units.length(plan.reach)
    if plan.mean is None:
        clauses = [f"The longest reach is {longest}"]
    else:
        clauses = [f"The mean trip is {trip_units.length(plan.mean)}", f"the longest {longest}"]
    if clearance_units is not None:
        clearance = least_clearance(plan.facilities or plan.existing)
        clauses.append(f"the least clearance {clearance_units.length(clearance)}")
    *first, last = clauses
    return f"{', '.join(first)} and {last}." if first else f"{last}."
