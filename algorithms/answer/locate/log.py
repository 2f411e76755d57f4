"""What pushpull:locate says about its findings."""

from __future__ import annotations

import math

import numpy as np

from ....solver import Location
from ...declare.goals import MARGIN, REACH, Goal
from ...declare.summary import contrast
from ...feedback import Feedback
from ...text import Units, counted, joined, number
from ..inputs.features import Demand
from ..inputs.positions import places_of
from ..scene import Scene
from ..settings import Settings
from ..shared.landmarks import Landmarks
from ..shared.sentences import (
    NO_LIMIT,
    clearance_for_margin,
    inside_warning,
    measure_of,
    measures,
    no_site_verdict,
    no_site_warning,
    room_for_better,
    site_figures,
    unbounded_warning,
)
from .solving import Answer, Solution

MOST_HINTED = 20  # groups, beside the worst, that are checked for a far site or for outliers


def log_findings(settings: Settings, solution: Solution, feedback: Feedback) -> None:
    """Logs what binds each site, and whatever is doubtful about it."""
    scene = solution.scene
    for position, answer in enumerate(solution.answers):
        is_told_in_full = position < MOST_HINTED or answer is solution.worst
        if is_told_in_full:
            _log_place(answer, scene, feedback)
        _log_answer(settings, scene, answer, feedback)
        if is_told_in_full:
            _offer_nearer_site(settings, answer, solution.landmarks, feedback)
            _name_outliers(settings, answer, solution.demand, scene.units, feedback)
    if len(solution.answers) > MOST_HINTED + 1:
        feedback.say(
            f"Only the first {MOST_HINTED} groups and the worst were checked for a far nearer "
            "site and for outliers."
        )
    if scene.protected.is_given:
        for answer in solution.sited:
            _note_if_beyond(scene.land.bounds, answer, feedback)


def conclusion_of(solution: Solution) -> str:
    worst = solution.worst
    conclusion = _conclusion(worst.location, solution.landmarks)
    if worst.group_name is None:
        return conclusion
    groups = counted(len(solution.answers), "group")
    return (
        f"Found a site for {number(len(solution.sited))} of {groups}. Group {worst.group_name} "
        f"fares worst. {conclusion}"
    )


def rules_sentence(site: Location, scene: Scene) -> str:
    """Says which rules hold the site, and what they cost in reach and clearance."""
    if not site.binding and not site.cost:
        return "The rules cost nothing: it would be the best site without them too."

    held = "The rules bar a better site elsewhere."
    if binding := scene.rulebook.describe_binding(site):
        held = f"The site is limited by {joined(binding)}."
    if site.cost == math.inf:
        return f"{held} Without rules, farther away would always be better."
    if site.unruled is None:
        return f"{held} Without rules, no site would do better."
    cost = contrast(site_figures(site, scene.units), site_figures(site.unruled, scene.units))
    return f"{held} Against the best site without rules, {cost}."


def room_at(site: Location, goal: Goal, units: Units) -> str:
    """A clause on how much better a site could be than this one, which is not proved best."""
    bound = None if site.gap is None else getattr(site, goal.measure) + goal.sign * site.gap
    if goal is MARGIN:
        more = clearance_for_margin(site, bound, units)
        if more is None:
            return NO_LIMIT
        return f"without a longer reach the clearance could be at most {more} greater"
    measure = measure_of(goal)
    figure = next(one for one in site_figures(site, units) if one.measure is measure)
    return room_for_better(goal, figure, bound)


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
        room = room_at(site, settings.goal, scene.units)
        feedback.warn(answer.about(f"The site could not be proved best: {room}."))
    if settings.rules:
        feedback.say(answer.about(rules_sentence(site, scene)))


def _log_place(answer: Answer, scene: Scene, feedback: Feedback) -> None:
    """Gives the coordinates in the outputs' CRS and the parcel's id, which the answer lacks."""
    if not answer.has_site:
        return
    site = answer.location
    where = f"at {scene.positions.xy_text(places_of([site])[0])}"
    if parcel := scene.parcels.feature(site.allowed_index):
        where += f", in allowed {parcel.name}"
    feedback.say(answer.about(f"The site is {where}."))


def _offer_nearer_site(
    settings: Settings, answer: Answer, landmarks: Landmarks, feedback: Feedback
) -> None:
    """Names the site of least reach, if the clearance has pushed the best one far away."""
    site = answer.location
    if not settings.goal.pushes or site.status == "no_site" or site.r_plus == 0:
        return
    nearest = answer.study.nearest(None if site.r_plus is None else site.r_plus / 2)
    if nearest is None:
        return
    positions = landmarks.positions
    if not np.isfinite(positions.drawing.points(places_of([nearest]))).all():
        return
    lead = "There is a nearest lawful site"
    if answer.has_site:
        lead = "The reach is over twice what the nearest lawful site needs"
    message = answer.about(
        f"{lead}: {landmarks.address_of(nearest)}, with {measures(nearest, positions.units)}. "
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


def _conclusion(site: Location, landmarks: Landmarks) -> str:
    units = landmarks.positions.units
    if site.status == "no_site":
        return f"There is no facility: {no_site_verdict(site)}."
    if site.separation:
        return (
            "There is no facility: farther away is always better, as a strip "
            f"{units.length(site.separation.width)} wide separates the layers."
        )
    if site.x is None:
        return "There is no facility: farther away is always better."

    coordinates = landmarks.positions.latlon_text(site)
    if place := landmarks.place_of(site):
        return f"The best site is {place}, with {measures(site, units)}. It lies at {coordinates}."
    return f"The best site has {measures(site, units)}. It lies at {coordinates}."
