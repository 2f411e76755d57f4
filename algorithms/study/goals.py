"""The goals as users choose them and read of them. Their order is that of the parameter GOAL."""

from __future__ import annotations

import math
from dataclasses import dataclass

from ..text import Units, number, tr


@dataclass(frozen=True)
class Goal:
    name: str  # the solver's
    title: str
    measure: str  # the attribute of a result that it improves
    sign: int  # 1 if more of that is better
    limit: str  # what a bound says, with the plan's {value} and the {bound}
    pushes: bool = False  # whether the clearance counts

    @property
    def counts_weight(self) -> bool:
        return self.measure == "covered"

    def amount(self, value: float | None, units: Units, outwards: bool = False) -> str:
        """A bound is rounded `outwards`, so that it stays true."""
        rounding = (math.ceil if self.sign > 0 else math.floor) if outwards else round
        if self.counts_weight:
            return f"{number(value or 0.0, rounding)}% of the demand"
        return units.length(value, rounding) + "²" * (self.measure == "margin")


MARGIN = Goal(
    "margin",
    tr("Best margin"),
    "margin",
    1,
    "the worst margin is {value}, and no plan beats {bound}",
    True,
)
REACH = Goal("reach", tr("Shortest reach"), "r_plus", -1, "no plan has a reach under {bound}")
COVERAGE = Goal(
    "coverage",
    tr("Most demand within the maximum reach"),
    "covered",
    1,
    "no plan covers over {bound}",
)
CLEARANCE = Goal(
    "clearance",
    tr("Greatest clearance"),
    "r_minus",
    1,
    "no plan has a clearance over {bound}",
    True,
)
MEAN = Goal("mean", tr("Least mean distance"), "mean", -1, "no plan has a mean trip under {bound}")
GOALS = MARGIN, REACH, COVERAGE, CLEARANCE, MEAN
