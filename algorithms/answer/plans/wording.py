"""A plan in a planner's words: what to do, what it gains, and how sure that is."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

from ....solver import Plan
from ...declare import summary as S
from ...declare.goals import MARGIN, MEAN, Goal
from ...declare.summary import Figure, Measure, Summary, Whereabouts, contrast
from ...text import counted, joined, number, percent
from ..inputs.positions import places_of
from ..scene import Scene
from ..shared.sentences import (
    NO_LIMIT,
    clearance_for_margin,
    measure_of,
    room_for_better,
    shortfall,
)
from .result import PlanResult

Wording = Callable[[float], str]
TIE = 1e-3  # percentage points; a polygon's share is measured no better
MOST_NAMED = 5  # chosen sites, in a sentence


def conclusion_of(result: PlanResult, goal: Goal) -> str:
    """For the log and the message bar."""
    if result.plan.status == "no_site":
        return decision(result, goal)
    sentences = decision(result, goal), service(result, goal), certainty(result, goal)
    return " ".join(filter(None, sentences))


def decision(result: PlanResult, goal: Goal) -> str:
    """What to do. If some facilities exist already, it leads with what the new ones change."""
    plan = result.plan
    if plan.status == "no_site":
        verdict = "no plan was found that obeys the rules, though one may exist"
        if plan.proved:
            verdict = "it is proved impossible to obey the rules"
        return f"There are no facilities: {verdict}."
    return f"{_gain(result, goal).sentence} {_what_to_do(result)}".lstrip()


def service(result: PlanResult, goal: Goal) -> str:
    """Whom the facilities serve, and from how far. It does not repeat the gain."""
    plan = result.plan
    who = "They serve" if len(result.all_facilities) > 1 else "It serves"
    if plan.existing:
        who = "With the existing ones, the plan serves" if plan.facilities else "The plan serves"
    gain = _gain(result, goal)
    measures = [
        f"a {figure.measure.noun} of {figure}"
        for figure in result.figures()
        if figure.measure.kind == "length" and figure.measure != gain.measure
    ]
    served = f"{who} {result.demand.share_text(plan.covered or 0.0)}"
    return f"{served}, with {joined(measures)}." if measures else f"{served}."


def certainty(result: PlanResult, goal: Goal) -> str:
    """One statement on the number of facilities and on their placing."""
    plan = result.plan
    count = len(plan.facilities)
    if not count:
        return ""
    is_best = result.meets_bound(goal)
    room = _room(result, goal)

    if not result.options.seeks_fewest:
        if is_best:
            return "It is proved best: no other possible plan with as many does better."
        return f"It is the best plan that was found, and {room}."
    least = plan.least_count or 0
    fewest = f"No fewer than {number(count)} will do"
    if count == 1:
        fewest = "One will do"
    elif least < count:
        fewest = f"Fewer than {number(count)} may do, but not fewer than {number(least)}"
    if is_best:
        return f"{fewest}, and no other plan with {number(count)} does better."
    return f"{fewest}, and with {number(count)} {room}."


def plan_cost(other: Plan, result: PlanResult, goal: Goal) -> str:
    """How the `other` plan differs from the one that was found, worded as by `site_cost`."""
    rival = replace(result, plan=other)
    if goal is not MARGIN:
        measure = measure_of(goal, result.farthest)
        return f"{contrast(rival.figures(), result.figures(), measure)}."
    weakest = rival.all_facilities[_weakest(rival)]
    lack = shortfall(weakest, result.plan.margin, result.demand.units, "its weakest facility")
    return f"{contrast(rival.figures(), result.figures())}. {lack}".rstrip()


def summary_of(result: PlanResult, goal: Goal, scene: Scene) -> Summary:
    plan = result.plan
    if plan.status == "no_site":
        return Summary()
    count = Figure(S.FACILITIES, len(plan.facilities), scene.units)
    headline = [measure_of(goal, result.farthest)]
    if result.options.seeks_fewest:
        headline.insert(0, S.FACILITIES)
    whereabouts = Whereabouts()
    if result.has_site_places and plan.facilities:
        sites = places_of(plan.facilities)
        whereabouts = scene.positions.whereabouts(sites, scene.layers.outermost())
    return Summary((count, *result.figures()), tuple(headline), whereabouts)


def new_facilities(count: int) -> str:
    return counted(count, "new facility", "new facilities")


def _room(result: PlanResult, goal: Goal) -> str:
    """A clause on how much better a plan with as many facilities could be."""
    plan = result.plan
    if goal is MARGIN:
        weakest = _weakest(result)
        more = clearance_for_margin(result.all_facilities[weakest], plan.bound, result.demand.units)
        if more is None:
            return NO_LIMIT
        return (
            f"the weakest balance, that of facility {weakest + 1}, could gain at most as much as "
            f"{more} of clearance would give it"
        )
    measure = measure_of(goal, result.farthest)
    figure = next((one for one in result.figures() if one.measure is measure), None)
    return NO_LIMIT if figure is None else room_for_better(goal, figure, plan.bound)


def _weakest(result: PlanResult) -> int:
    """The position of the facility with the least margin."""
    margins = [math.inf if site.margin is None else site.margin for site in result.all_facilities]
    return margins.index(min(margins))


def _what_to_do(result: PlanResult) -> str:
    count = len(result.plan.facilities)
    if not count:
        return "No new facility is needed."
    titles = [f"“{site.title}”" for site in result.sites[:count] if site.title]
    each_has_its_own_name = len(set(titles)) == count
    are_named = each_has_its_own_name and count <= MOST_NAMED
    if result.candidate_count is None:
        parcels = "parcels" if count > 1 else "parcel"
        where = f"in {parcels} {joined(titles)}" if are_named else "where the map shows"
        return f"Build {new_facilities(count)}, {where}."
    which = ", as the map shows" if result.can_be_mapped else ""
    if are_named:
        which = f": {joined(titles)}"
    return f"Choose {number(count)} of {counted(result.candidate_count, 'candidate site')}{which}."


class _Gain(NamedTuple):
    sentence: str
    measure: Measure | None = None  # the trip that it tells of, if any


def _gain(result: PlanResult, goal: Goal) -> _Gain:
    """A sentence on what the new facilities change, if some exist already."""
    plan = result.plan
    before = plan.before
    if before is None:
        return _Gain("")
    covered_before = before.covered or 0.0
    covered = plan.covered or 0.0
    coverage = f"covered share {_change(covered_before, covered, percent, percent)}"
    if goal.counts_weight or result.options.seeks_fewest:
        return _Gain(f"The {coverage}.")

    measure = result.farthest
    earlier = before.r_plus
    later = plan.reach
    if goal is MEAN:
        measure = S.MEAN_TRIP
        earlier = before.mean
        later = plan.mean
    if earlier is None or later is None:
        return _Gain(f"The {coverage}.")
    units = result.trip_units
    trips = f"{measure.noun} {_change(units.rounded(earlier), later, number, units.length)}"
    if covered_before >= min(covered, result.demand.cover_percent) - TIE:
        return _Gain(f"The {trips}.", measure)
    # Demand that had no way at all is in no earlier trip, so the trips are those of other people.
    # Without a limit that is why more are covered. With one, it may be why the trips are longer.
    if result.options.trip_limit is None or later > earlier:
        return _Gain(f"The {coverage}.")
    return _Gain(f"The {trips}, and the {coverage}.", measure)


def _change(before: float, after: float, word_before: Wording, word_after: Wording) -> str:
    """Such as "falls from 7.1 to 5.4 min"."""
    if word_after(before) == word_after(after):
        return f"stays at {word_after(after)}"
    verb = "falls" if after < before else "rises"
    return f"{verb} from {word_before(before)} to {word_after(after)}"
