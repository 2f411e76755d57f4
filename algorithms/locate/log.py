"""What pushpull:locate says about its findings."""

from __future__ import annotations

import math

from ...solver import Location
from ..display.findings import RULES, UNBOUNDED, inside_warning, measures, no_site_warning, sites_of
from ..display.text import counted
from ..ground import Ground
from .tables import Answer


def log_findings(ground: Ground, answers: list[Answer], worst: Answer) -> None:
    job = ground.plane.job
    for answer in answers:
        for warning in _warnings(ground, answer.location):
            job.warn(answer.about(warning))
        if ground.scene.rules and answer.location.x is not None:
            job.say(answer.about(_rules_sentence(ground, answer.location)))
    if worst.name is None:
        job.say(_conclusion(ground, worst.location))
    else:
        sited = sum(answer.location.x is not None for answer in answers)
        job.say(
            f"Found a site for {sited:,} of {counted(len(answers), 'group')}. Group {worst.name} "
            f"fares worst. {_conclusion(ground, worst.location)}"
        )


def _warnings(ground: Ground, found: Location) -> list[str]:
    if found.status == "unbounded":
        return [UNBOUNDED]
    if found.status == "no_site":
        return [no_site_warning(ground, found)]
    warnings = [inside_warning(ground, found)]
    if not found.proved:
        gap = ground.area(found.gap) if math.isfinite(found.gap or 0) else "an unknown amount"
        warnings.append(f"The site could not be proved best: another may beat it by {gap}.")
    return [warning for warning in warnings if warning]


def _rules_sentence(ground: Ground, found: Location) -> str:
    parcel = ground.allowed_id(found.allowed_index)
    where = "" if parcel is None else f"The site is in allowed feature {parcel}. "
    if not found.binding:
        return f"{where}No rule binds: the free optimum obeys them all, so they cost nothing."
    held = " and ".join(RULES[rule] for rule in found.binding)
    bound = f"{where}{'It' if where else 'The site'} is bound by {held}"
    if found.cost == math.inf:
        return f"{bound}; without rules the margin is unbounded."
    return f"{bound}, at a cost of {ground.area(found.cost)} against the free optimum."


def _conclusion(ground: Ground, found: Location) -> str:
    if found.status == "no_site":
        return "There is no facility: no site obeys the rules."
    if found.separation:
        width = ground.length(found.separation.width)
        return (
            f"There is no facility: the margin is unbounded, as a strip {width} wide separates the "
            "layers."
        )
    place = complex(ground.draw_sites(sites_of([found]))[0])
    digits = 6 if ground.drawing.crs.isGeographic() else 2 if ground.plane.unit == "m" else 4
    verdict = "all the demand is nearer than any protected land"
    if found.status == "overlapping":
        verdict = "some protected land is within its reach"
    return (
        f"The best site is at {place.real:.{digits}f}, {place.imag:.{digits}f}, with "
        f"{measures(ground, found)}: {verdict}."
    )
