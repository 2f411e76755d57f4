"""What pushpull:locate says about its findings."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ....solver import Location
from ...declare.goals import REACH, Goal
from ...feedback import Feedback
from ...text import Units, counted, number
from ..inputs.features import Demand
from ..inputs.positions import Positions, places_of
from ..scene import Scene
from ..settings import Settings
from ..shared.sentences import (
    inside_warning,
    measures,
    no_site_verdict,
    no_site_warning,
    unbounded_warning,
)
from .solving import Answer, Solution

MOST_HINTED = 20  # groups, beside the worst, that are checked for a far site or for outliers


def log_findings(settings: Settings, solution: Solution, feedback: Feedback) -> None:
    """Logs what binds each site, and whatever is doubtful about it."""
    scene = solution.scene
    for position, answer in enumerate(solution.answers):
        _log_answer(settings, scene, answer, feedback)
        if position < MOST_HINTED or answer is solution.worst:
            _offer_nearer_site(settings, answer, scene.positions, feedback)
            _name_outliers(settings, answer, solution.demand, scene.units, feedback)
    if len(solution.answers) > MOST_HINTED + 1:
        feedback.say(
            f"Only the first {MOST_HINTED} groups and the worst were checked for a far nearer "
            "site and for outliers."
        )
    if scene.protected.is_given:
        for answer in solution.sited:
            _note_if_beyond(scene.land.bounds, answer, feedback)


def conclusion_of(answers: list[Answer], worst: Answer, positions: Positions) -> str:
    conclusion = _conclusion(worst.location, positions)
    if worst.group_name is None:
        return conclusion
    sited = [answer for answer in answers if answer.has_site]
    return (
        f"Found a site for {number(len(sited))} of {counted(len(answers), 'group')}. Group "
        f"{worst.group_name} fares worst. {conclusion}"
    )


def rules_sentence(site: Location, goal: Goal, scene: Scene) -> str:
    """Says which parcel the site is in, which rules bind it, and what they cost."""
    where = ""
    subject = "The site"
    if parcel := scene.parcels.name_of(site.allowed_index):
        where = f"The site is in allowed {parcel}. "
        subject = "It"
    if not site.binding and not site.cost:
        return f"{where}No rule binds: the free optimum obeys them all, so they cost nothing."

    if binding := scene.rulebook.describe_binding(site):
        bound = f"{where}{subject} is bound by {' and '.join(binding)}"
    else:
        bound = f"{where}The rules bar a better site elsewhere"
    if site.cost == math.inf:
        return f"{bound}; without rules the {goal.name} is unbounded."

    text = f"{bound}, at a cost of {goal.amount(site.cost, scene.units)} against the free optimum."
    if free := site.unruled:
        if not scene.protected.is_given:
            free = replace(free, r_minus=None)
        text += f" Without rules, the best site would have {measures(free, scene.units)}."
    return text


def _log_answer(settings: Settings, scene: Scene, answer: Answer, feedback: Feedback) -> None:
    site = answer.location
    if site.status == "unbounded":
        feedback.advise(answer.about(unbounded_warning(settings)))
        return
    if site.status == "no_site":
        feedback.advise(answer.about(no_site_warning(site, scene.rulebook)))
        return
    if site.r_minus == 0:
        feedback.warn(
            answer.about(inside_warning("The site", site, scene.protected, settings.labels))
        )
    if not site.proved:
        gap = "an unknown amount"
        if math.isfinite(site.gap or 0):
            gap = settings.goal.amount(site.gap, scene.units)
        feedback.warn(
            answer.about(f"The site could not be proved best: another may beat it by {gap}.")
        )
    if settings.rules:
        feedback.say(answer.about(rules_sentence(site, settings.goal, scene)))


def _offer_nearer_site(
    settings: Settings, answer: Answer, positions: Positions, feedback: Feedback
) -> None:
    """Names the site of least reach, if the clearance has pushed the best one far away."""
    site = answer.location
    if not settings.goal.pushes or site.status == "no_site" or site.r_plus == 0:
        return
    nearest = answer.study.nearest(None if site.r_plus is None else site.r_plus / 2)
    if nearest is None:
        return
    places = places_of([nearest])
    if not np.isfinite(positions.drawing.points(places)).all():
        return
    lead = "There is a nearest lawful site"
    if answer.has_site:
        lead = "The reach is over twice what the nearest lawful site needs"
    message = answer.about(
        f"{lead}: at {positions.xy_text(places[0])}, with {measures(nearest, positions.units)}. "
        f"To get it, choose {settings.goal_label(REACH)}."
    )
    if answer.has_site and not nearest.r_plus:
        feedback.note(message)  # beside a single point, any reach is over twice the least
    else:
        feedback.warn(message)


def _name_outliers(
    settings: Settings, answer: Answer, demand: Demand, units: Units, feedback: Feedback
) -> None:
    if settings.goal.counts_weight:
        return
    outliers = answer.study.outliers()
    if outliers is None:
        return
    names = [demand.layer.name_of(answer.members[point]) for point in outliers.points]
    them = "them" if len(names) > 1 else "it"
    feedback.warn(
        answer.about(
            f"The reach is set by {counted(len(names), 'far point')}, {' and '.join(names)}. "
            f"Leaving {them} out would cut the least possible reach from "
            f"{units.length(outliers.reach)} to {units.length(outliers.without)}. To do so, "
            f"lower {settings.labels['COVER_PERCENT']}."
        )
    )


def _note_if_beyond(
    protected_bounds: tuple[float, ...], answer: Answer, feedback: Feedback
) -> None:
    west, south, east, north = protected_bounds
    (place,) = places_of([answer.location])
    if not (west <= place.real <= east and south <= place.imag <= north):
        feedback.note(
            answer.about(
                "The site lies beyond the area that the protected layers cover. Check that "
                "nothing near it is missing from them."
            )
        )


def _conclusion(site: Location, positions: Positions) -> str:
    if site.status == "no_site":
        return f"There is no facility: {no_site_verdict(site)}."
    if site.separation:
        width = positions.units.length(site.separation.width)
        return (
            f"There is no facility: the margin is unbounded, as a strip {width} wide separates "
            "the layers."
        )
    if site.x is None:
        return "There is no facility: the clearance is unbounded."

    xy = positions.xy_text(places_of([site])[0])
    found = f"The best site is at {xy}, with {measures(site, positions.units)}"
    if site.r_minus is None:
        return f"{found}."
    if site.status == "overlapping":
        return f"{found}: some protected features are within its reach."
    demand = "the demand" if site.covered == 100 else "the demand covered"
    return f"{found}: all {demand} is nearer than any protected feature."
