"""Sentences that several algorithms have in common."""

from __future__ import annotations

import math
from typing import Any

from ...solver import Location
from ..ground import Ground
from ..parameters import GOALS
from .text import number


def measures(ground: Ground, site: Any) -> str:
    text = (
        f"a reach of {ground.length(site.r_plus)} and a clearance of {ground.length(site.r_minus)}"
    )
    covered = getattr(site, "covered", None)
    return text if covered in (None, 100) else f"{text}, covering {percent(covered)} of the demand"


def percent(value: float | None) -> str:
    """Rounded down, so that it says 100 only of all."""
    return f"{number(value or 0.0, math.floor)}%"


def goal_name(ground: Ground, goal: str) -> str:
    return f"{ground.job.label('GOAL')} “{GOALS[goal]}”"


def warn_of_idle_aims(
    ground: Ground, shares_count: bool = True, weights_shown: bool = False
) -> None:
    inputs, job = ground.inputs, ground.job
    job.warn_if_idle(
        "COVER_PERCENT",
        shares_count,
        f"under {goal_name(ground, 'coverage')}" if not shares_count else "",
    )
    weighed = inputs.goal == "coverage" or inputs.cover_percent < 100 or not inputs.weights.all()
    reason = f"while {job.label('COVER_PERCENT')} is 100, as every point must then be covered"
    job.warn_if_idle("WEIGHT_FIELD", weighed, f"on the sites {reason}" if weights_shown else reason)


def unbounded_warning(ground: Ground) -> str:
    cause = "The clearance is unbounded:"
    if ground.inputs.goal == "margin":
        demand = "the demand" if ground.inputs.cover_percent == 100 else "enough of the demand"
        cause = (
            f"The margin is unbounded: a straight line separates {demand} from all the protected "
            "land, so"
        )
    return (
        f"{cause} a site gains for ever by moving away and none is best. To get one, limit the "
        f"sites with {ground.job.label('ALLOWED')} or {ground.job.label('MAX_REACH')}."
    )


def inside_warning(ground: Ground, location: Location, who: str = "The site") -> str | None:
    if location.r_minus != 0:
        return None
    source, fid = ground.protected_feature(
        next(c.index for c in location.contacts if c.side == "protected")
    )
    return (
        f"{who} lies in or on protected {source.name_of(fid)} of “{source.name}”. To keep it out, "
        f"set {ground.job.label('MIN_CLEARANCE')} above 0."
    )


def no_site_warning(ground: Ground, location: Location) -> str:
    job, inputs, cures = ground.job, ground.inputs, []
    if location.least_reach is not None:
        reach = ground.length(location.least_reach, math.ceil)
        cures.append(f"raise {job.label('MAX_REACH')}: the smallest possible reach is {reach}")
    if location.most_clearance is not None:
        clearance = ground.length(location.most_clearance, math.floor)
        cures.append(
            f"lower {job.label('MIN_CLEARANCE')}: the largest possible clearance is about "
            f"{clearance}"
        )
    for layer, most in zip(ground.avoided, location.most_setbacks, strict=False):
        if most:
            # As the setbacks must be typed: no separator, and not three decimals.
            typed = f"{math.floor(most)}" if most >= 10 else f"{math.floor(most * 1e4) / 1e4:.4f}"
            cures.append(
                f"lower the setback of “{layer.source.name}” to {typed} {ground.plane.unit} at most"
            )
        elif most is not None:
            cures.append(f"take “{layer.source.name}” out of {job.label('AVOID')}")
    if not cures:
        given = {
            "MIN_CLEARANCE": inputs.min_clearance,
            "MAX_REACH": inputs.max_reach is not None,
            "SETBACKS": ground.avoided,
        }
        cures.append(
            "relax " + " and ".join(job.label(name) for name, used in given.items() if used)
        )
    land = f" More {job.label('ALLOWED')} may also help." if ground.allowed else ""
    return f"No site obeys the rules. To get one, {'; or '.join(cures)}.{land}"
