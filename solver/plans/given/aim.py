"""What is asked of a choice among given sites, apart from the costs and the count."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Floats, Indices
from ...model.goals import Goal
from ...progress import Progress


@dataclass(frozen=True)
class Aim:
    goal: Goal
    fraction: float  # of the weight, that must be served
    max_cost: float  # of any trip; infinite if there is no limit
    existing: Indices  # the sites that serve in any case, and are not counted
    clearances: Floats | None  # one for each site
    seed: int
    effort: float
    wants_curve: bool
    progress: Progress

    @property
    def gains(self) -> Floats | None:
        """Each site's squared clearance if the goal is the margin, and else None."""
        if self.goal.pulls and self.goal.pushes and self.clearances is not None:
            return np.square(self.clearances)
        return None

    def seeks_most(self, count: int | None) -> bool:
        """Whether it asks how much so many sites cover, and not how few cover enough."""
        return self.goal.counts_weight and count is not None
