"""What pushpull:locate says about its findings."""

from __future__ import annotations

import math

import numpy as np

from ...solver import Location
from ..display.findings import (
    goal_name,
    inside_warning,
    measures,
    no_site_warning,
    unbounded_warning,
)
from ..display.text import counted, number
from ..ground import Ground, feature_at, places_of
from .answers import Answer

MOST_HINTED = 20  # groups, beside the worst, that are checked for a silly site


def log_findings(ground: Ground, answers: list[Answer], worst: Answer) -> None:
    job = ground.job
    for position, answer in enumerate(answers):
        for warning in filter(None, _warnings(ground, answer.location)):
            job.warn(answer.about(warning))
        if ground.is_ruled and answer.location.x is not None:
            job.say(answer.about(_rules_sentence(ground, answer.location)))
        if position < MOST_HINTED or answer is worst:
            _offer_nearer_site(ground, answer)
            _name_outliers(ground, answer)
    if len(answers) > MOST_HINTED + 1:
        job.say(
            f"Only the first {MOST_HINTED} groups and the worst were checked for a far nearer "
            "site and for outliers."
        )
    extent = ground.land.bounds
    for answer in answers:
        x, y = answer.location.x, answer.location.y
        if (
            x is not None
            and y is not None
            and not (extent[0] <= x <= extent[2] and extent[1] <= y <= extent[3])
        ):
            job.note(
                answer.about(
                    "The site lies beyond the area that the protected layers cover. Check that "
                    "nothing near it is missing from them."
                )
            )


def conclusion_of(ground: Ground, answers: list[Answer], worst: Answer) -> str:
    if worst.name is None:
        return _conclusion(ground, worst.location)
    sited = sum(answer.location.x is not None for answer in answers)
    return (
        f"Found a site for {number(sited)} of {counted(len(answers), 'group')}. Group {worst.name} "
        f"fares worst. {_conclusion(ground, worst.location)}"
    )


def _warnings(ground: Ground, found: Location) -> list[str | None]:
    if found.status == "unbounded":
        return [unbounded_warning(ground)]
    if found.status == "no_site":
        return [no_site_warning(ground, found)]
    warnings = [inside_warning(ground, found)]
    if not found.proved:
        gap = (
            ground.in_goal_measure(found.gap)
            if math.isfinite(found.gap or 0)
            else "an unknown amount"
        )
        warnings.append(f"The site could not be proved best: another may beat it by {gap}.")
    return warnings


def _offer_nearer_site(ground: Ground, answer: Answer) -> None:
    found = answer.location
    if (
        ground.inputs.goal in ("reach", "coverage")
        or found.status == "no_site"
        or found.r_plus == 0
    ):
        return
    nearest = answer.study.nearest(None if found.r_plus is None else found.r_plus / 2)
    if nearest is None or not np.isfinite(ground.drawing.points(places_of([nearest]))).all():
        return
    x, y = ground.coordinates(places_of([nearest]))[0]
    lead = (
        "There is a nearest lawful site"
        if found.x is None
        else "The reach is over twice what the nearest lawful site needs"
    )
    # Beside a single point, any reach is over twice the least.
    tell = ground.job.warn if nearest.r_plus or found.x is None else ground.job.note
    tell(
        answer.about(
            f"{lead}: at {x}, {y}, with {measures(ground, nearest)}. To get it, choose "
            f"{goal_name(ground, 'reach')}."
        )
    )


def _name_outliers(ground: Ground, answer: Answer) -> None:
    if ground.inputs.goal == "coverage" or (far := answer.study.outliers()) is None:
        return
    source = ground.demand.source
    names = " and ".join(
        source.name_of(feature_at(ground.demand, answer.members[k])[1]) for k in far.points
    )
    ground.job.warn(
        answer.about(
            f"The reach is set by {counted(len(far.points), 'far point')}, {names}. Leaving "
            f"{'them' if far.points[1:] else 'it'} out would cut the least possible reach from "
            f"{ground.length(far.reach)} to {ground.length(far.without)}. To do so, lower "
            f"{ground.job.label('COVER_PERCENT')}."
        )
    )


def _rules_sentence(ground: Ground, found: Location) -> str:
    parcel, job = ground.allowed_id(found.allowed_index), ground.job
    where = (
        ""
        if parcel is None or not ground.allowed
        else f"The site is in allowed {ground.allowed.source.name_of(parcel)}. "
    )
    if not found.binding and not found.cost:
        return f"{where}No rule binds: the free optimum obeys them all, so they cost nothing."
    layers = dict.fromkeys(
        ground.avoided[c.layer].source.name for c in found.contacts if c.layer is not None
    )
    held = [job.label(rule.upper()) for rule in found.binding if rule != "avoid"]
    held += [f"the setback of “{name}” (AVOID)" for name in layers]
    bound = f"{where}{'It' if where else 'The site'} is bound by {' and '.join(held)}"
    if not held:
        bound = f"{where}The rules bar a better site elsewhere"
    if found.cost == math.inf:
        return f"{bound}; without rules the {ground.inputs.goal} is unbounded."
    return f"{bound}, at a cost of {ground.in_goal_measure(found.cost)} against the free optimum."


def _conclusion(ground: Ground, found: Location) -> str:
    if found.status == "no_site":
        return "There is no facility: no site obeys the rules."
    if found.separation:
        width = ground.length(found.separation.width)
        return (
            f"There is no facility: the margin is unbounded, as a strip {width} wide separates "
            "the layers."
        )
    if found.x is None:
        return "There is no facility: the clearance is unbounded."
    x, y = ground.coordinates(places_of([found]))[0]
    verdict = (
        f"all the demand {'' if found.covered == 100 else 'covered '}is nearer than any protected "
        "feature"
    )
    if found.status == "overlapping":
        verdict = "some protected features are within its reach"
    return f"The best site is at {x}, {y}, with {measures(ground, found)}: {verdict}."
