"""The goals: how each ranks sites, in a merit of which more is better."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from ..geometry.arrays import Floats

V = TypeVar("V", Floats, float)


@dataclass(frozen=True)
class Goal:
    """The searches are chosen by what counts: `pulls` for the reach, `pushes` for the clearance,
    and `counts_weight` for the weight within the maximum reach.

    The functions take the reach, the clearance and the percentage covered.
    """

    name: str
    merit: Callable[..., Floats]
    size: Callable[..., float]  # of the merit, to which tolerances refer
    pulls: bool = True
    pushes: bool = False
    counts_weight: bool = False
    sign: int = 1  # turns the merit into the measure that users see


def margin(reach: V, clearance: V) -> V:
    return (clearance - reach) * (clearance + reach)


MARGIN = Goal("margin", lambda r, c, _: margin(r, c), lambda r, c, _: r**2 + c**2, pushes=True)
REACH = Goal("reach", lambda r, *_: -r, lambda r, *_: r, sign=-1)
COVERAGE = Goal("coverage", lambda *m: m[2], lambda *m: m[2], counts_weight=True)
CLEARANCE = Goal("clearance", lambda *m: m[1], lambda *m: m[1], pulls=False, pushes=True)
GOALS = {goal.name: goal for goal in (MARGIN, REACH, COVERAGE, CLEARANCE)}
# Only for a choice among given sites, where its measure is the mean trip.
MEAN = replace(REACH, name="mean")
