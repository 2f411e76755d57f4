"""The Lagrangian bound on every cover, which is the same for points, polygons and given sites.

Split the demand's weight in two, in any way: a *priced* part, and the unpriced rest. The priced
part of a point's weight is its Lagrange multiplier. Then for any plan with p new facilities,

    covered weight ≤ all the unpriced weight + the priced weight in the plan's discs
                   ≤ free + p × fullest.

Here `free` is the unpriced weight together with the priced weight that existing facilities cover,
and `fullest` is the most priced weight that any one lawful disc holds.

This is true however the weight is split. It is false only if `fullest` is too small, so whoever
supplies that must allow for every lawful site. A good split, from `multipliers`, makes it tight: it
puts a low price where discs could hold much, so that all useful discs are about equally full.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..geometry.tolerances import SEARCHED


class LagrangianBound(NamedTuple):
    free: float
    fullest: float

    def most_weight(self, count: int) -> float:
        """No plan with so many new facilities covers more weight."""
        return self.free + count * self.fullest

    def least_count(self, needed: float) -> int:
        """No plan with fewer new facilities covers the needed weight."""
        discs = (needed - self.free) / self.fullest
        return max(int(np.ceil(discs - SEARCHED)), 0)  # rounding must not call for one more
