"""The goals as users choose them and read of them. Their order is that of the parameter GOAL."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..text import Rounding, Units, number, tr


@dataclass(frozen=True)
class Goal:
    name: str  # the solver's
    title: str
    measure: str  # the attribute of a result that it improves
    maximises: bool
    purpose: str  # what it asks of a site, to follow "The aim was"
    bound_sentence: str  # what a bound says, with the plan's {value} and the {bound}
    pushes: bool = False  # whether the clearance counts
    counts_weight: bool = False  # whether its measure is a percentage of the demand
    is_squared: bool = False  # whether its measure is a length squared

    @property
    def sign(self) -> int:
        """The factor that turns its measure into one of which more is better."""
        return 1 if self.maximises else -1

    def bound(self, value: float | None, units: Units) -> str:
        """A bound on its measure as text, with its unit, rounded so that it stays true."""
        rounding: Rounding = math.ceil if self.maximises else math.floor
        if self.counts_weight:
            return f"{number(value or 0.0, rounding)}% of the demand"
        if self.is_squared:
            return units.squared(value, rounding)
        return units.exact(value, rounding)


MARGIN = Goal(
    "margin",
    tr("Best margin"),
    measure="margin",
    maximises=True,
    purpose="to strike the best balance: near the demand, and far from the protected land",
    bound_sentence="the worst margin is {value}, and no plan beats {bound}",
    pushes=True,
    is_squared=True,
)
REACH = Goal(
    "reach",
    tr("Shortest reach"),
    measure="r_plus",
    maximises=False,
    purpose="to bring the farthest demand as near as can be",
    bound_sentence="no plan has a reach under {bound}",
)
COVERAGE = Goal(
    "coverage",
    tr("Most demand within the maximum reach"),
    measure="covered",
    maximises=True,
    purpose="to bring the most demand within range",
    bound_sentence="no plan covers over {bound}",
    counts_weight=True,
)
CLEARANCE = Goal(
    "clearance",
    tr("Greatest clearance"),
    measure="r_minus",
    maximises=True,
    purpose="to keep as far from the protected land as can be",
    bound_sentence="no plan has a clearance over {bound}",
    pushes=True,
)
MEAN = Goal(
    "mean",
    tr("Least mean trip"),
    measure="mean",
    maximises=False,
    purpose="to make the mean trip as short as can be",
    bound_sentence="no plan has a mean trip under {bound}",
)
GOALS = MARGIN, REACH, COVERAGE, CLEARANCE, MEAN
