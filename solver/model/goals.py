"""The goals. Each ranks sites by a *merit*, of which more is better."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from ..geometry.arrays import Floats

V = TypeVar("V", Floats, float)


@dataclass(frozen=True)
class Goal:
    """What makes a site good. The search is chosen by the three flags, and never by the name.

    `merit` and `size` take a site's reach, its clearance and the percentage of the weight that it
    covers, as numbers or as arrays. Tolerances on the merit are shares of its `size`.
    """

    name: str
    merit: Callable[..., Floats]
    size: Callable[..., float]
    pulls: bool = True  # the demand draws the site towards it
    pushes: bool = False  # the protected land drives the site away: the clearance counts
    counts_weight: bool = False  # the merit is the percentage within the maximum reach
    sign: int = 1  # the merit times this is the measure that users see


def margin(reach: V, clearance: V) -> V:
    """r−² − r+², in a form that stays accurate where the two are nearly equal."""
    return (clearance - reach) * (clearance + reach)


MARGIN = Goal(
    "margin",
    merit=lambda reach, clearance, covered: margin(reach, clearance),
    size=lambda reach, clearance, covered: reach**2 + clearance**2,
    pushes=True,
)
REACH = Goal(
    "reach",
    merit=lambda reach, clearance, covered: -reach,
    size=lambda reach, clearance, covered: reach,
    sign=-1,
)
COVERAGE = Goal(
    "coverage",
    merit=lambda reach, clearance, covered: covered,
    size=lambda reach, clearance, covered: covered,
    counts_weight=True,
)
CLEARANCE = Goal(
    "clearance",
    merit=lambda reach, clearance, covered: clearance,
    size=lambda reach, clearance, covered: clearance,
    pulls=False,
    pushes=True,
)
GOALS = {goal.name: goal for goal in (MARGIN, REACH, COVERAGE, CLEARANCE)}
# Only for a choice among given sites, where its measure is the mean trip.
MEAN = replace(REACH, name="mean")
