"""What pushpull:locate says about its findings."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from ...solver import Location
from ..feedback import Feedback
from ..study.findings import (
    inside_warning,
    measures,
    no_site_verdict,
    no_site_warning,
    unbounded_warning,
)
from ..study.goals import REACH
from ..study.scene import Scene, places_of
from ..text import counted, number
from .answers import Answer

SAME_SITE = 0.01  # of the reach: entries of the shortlist that are nearer offer no real choice
MOST_HINTED = 20  # groups, beside the worst, that are checked for a silly site


def log_findings(scene: Scene, feedback: Feedback, answers: list[Answer], worst: Answer) -> None:
    for position, answer in enumerate(answers):
        for warning in filter(None, _warnings(scene, answer.location)):
            (feedback.advise if answer.location.x is None else feedback.warn)(answer.about(warning))
        if scene.settings.rules and answer.location.x is not None:
            feedback.say(answer.about(rules_sentence(scene, answer.location)))
        if position < MOST_HINTED or answer is worst:
            _offer_nearer_site(scene, feedback, answer)
            _name_outliers(scene, feedback, answer)
    if len(answers) > MOST_HINTED + 1:
        feedback.say(
            f"Only the first {MOST_HINTED} groups and the worst were checked for a far nearer "
            "site and for outliers."
        )
    for answer in answers if scene.protected else ():
        extent = scene.land.bounds
        x, y = answer.location.x, answer.location.y
        if (
            x is not None
            and y is not None
            and not (extent[0] <= x <= extent[2] and extent[1] <= y <= extent[3])
        ):
            feedback.note(
                answer.about(
                    "The site lies beyond the area that the protected layers cover. Check that "
                    "nothing near it is missing from them."
                )
            )


def conclusion_of(scene: Scene, answers: list[Answer], worst: Answer) -> str:
    if worst.name is None:
        return _conclusion(scene, worst.location)
    sited = sum(answer.location.x is not None for answer in answers)
    return (
        f"Found a site for {number(sited)} of {counted(len(answers), 'group')}. Group {worst.name} "
        f"fares worst. {_conclusion(scene, worst.location)}"
    )


def suggest_spacing(
    scene: Scene, feedback: Feedback, answer: Answer, listed: list[Location]
) -> None:
    sites, reach = places_of(listed), answer.location.r_plus or 0.0
    for rank in range(1, len(sites)):
        if (gaps := np.abs(sites[:rank] - sites[rank])).min() < SAME_SITE * reach:
            feedback.note(
                answer.about(
                    f"Ranks {gaps.argmin() + 1} and {rank + 1} of the shortlist are only "
                    f"{scene.units.length(round(gaps.min(), 2))} apart. For sites that really "
                    f"differ, set {scene.label('SHORTLIST_SPACING')}."
                )
            )
            return


def _warnings(scene: Scene, found: Location) -> list[str | None]:
    if found.status == "unbounded":
        return [unbounded_warning(scene.settings)]
    if found.status == "no_site":
        return [no_site_warning(scene, found)]
    warnings = [inside_warning(scene, found)]
    if not found.proved:
        gap = (
            scene.settings.goal.amount(found.gap, scene.units)
            if math.isfinite(found.gap or 0)
            else "an unknown amount"
        )
        warnings.append(f"The site could not be proved best: another may beat it by {gap}.")
    return warnings


def _offer_nearer_site(scene: Scene, feedback: Feedback, answer: Answer) -> None:
    found = answer.location
    if not scene.settings.goal.pushes or found.status == "no_site" or found.r_plus == 0:
        return
    nearest = answer.study.nearest(None if found.r_plus is None else found.r_plus / 2)
    if nearest is None or not np.isfinite(scene.drawing.points(places_of([nearest]))).all():
        return
    x, y = scene.coordinates(places_of([nearest]))[0]
    lead = (
        "There is a nearest lawful site"
        if found.x is None
        else "The reach is over twice what the nearest lawful site needs"
    )
    # Beside a single point, any reach is over twice the least.
    tell = feedback.warn if nearest.r_plus or found.x is None else feedback.note
    tell(
        answer.about(
            f"{lead}: at {x}, {y}, with {measures(scene.units, nearest)}. To get it, choose "
            f"{scene.settings.choose(REACH)}."
        )
    )


def _name_outliers(scene: Scene, feedback: Feedback, answer: Answer) -> None:
    if scene.settings.goal.counts_weight or (far := answer.study.outliers()) is None:
        return
    names = " and ".join(scene.demand.name_of(answer.members[k]) for k in far.points)
    feedback.warn(
        answer.about(
            f"The reach is set by {counted(len(far.points), 'far point')}, {names}. Leaving "
            f"{'them' if far.points[1:] else 'it'} out would cut the least possible reach from "
            f"{scene.units.length(far.reach)} to {scene.units.length(far.without)}. To do so, "
            f"lower {scene.label('COVER_PERCENT')}."
        )
    )


def rules_sentence(scene: Scene, found: Location) -> str:
    where = ""
    if scene.parcels and found.allowed_index is not None:
        where = f"The site is in allowed {scene.parcels.name_of(found.allowed_index)}. "
    if not found.binding and not found.cost:
        return f"{where}No rule binds: the free optimum obeys them all, so they cost nothing."
    held = [
        text for name in found.binding for text in scene.settings.rule(name).holding(scene, found)
    ]
    bound = f"{where}{'It' if where else 'The site'} is bound by {' and '.join(held)}"
    if not held:
        bound = f"{where}The rules bar a better site elsewhere"
    if found.cost == math.inf:
        return f"{bound}; without rules the {scene.settings.goal.name} is unbounded."
    cost = scene.settings.goal.amount(found.cost, scene.units)
    text = f"{bound}, at a cost of {cost} against the free optimum."
    if free := found.unruled:
        free = free if scene.protected else replace(free, r_minus=None)
        text += f" Without rules, the best site would have {measures(scene.units, free)}."
    return text


def _conclusion(scene: Scene, found: Location) -> str:
    if found.status == "no_site":
        return f"There is no facility: {no_site_verdict(found)}."
    if found.separation:
        width = scene.units.length(found.separation.width)
        return (
            f"There is no facility: the margin is unbounded, as a strip {width} wide separates "
            "the layers."
        )
    if found.x is None:
        return "There is no facility: the clearance is unbounded."
    x, y = scene.coordinates(places_of([found]))[0]
    if found.r_minus is None:
        return f"The best site is at {x}, {y}, with {measures(scene.units, found)}."
    verdict = (
        f"all the demand {'' if found.covered == 100 else 'covered '}is nearer than any protected "
        "feature"
    )
    if found.status == "overlapping":
        verdict = "some protected features are within its reach"
    return f"The best site is at {x}, {y}, with {measures(scene.units, found)}: {verdict}."
