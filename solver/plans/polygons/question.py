"""What is asked of a plan for polygons, and the task on sample points that stands in for it."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...cover.budget import Budget, Effort
from ...cover.task import Task
from ...geometry.arrays import Floats, Places
from ...geometry.tolerances import SINGULAR
from ...model.area_demand import AreaDemand
from ...model.goals import REACH
from ...model.problem import Problem
from .cells import Cells, cells_by_size, cells_by_weight
from .layout import Layout
from .tuning import DRAFT


@dataclass(frozen=True)
class Question:
    """`count` new facilities or, without that, the fewest that keep the maximum reach.

    The `problem` gives the goal and the rules. It has the polygons' outline as its demand, and no
    share: `fraction` says how much of the weight must be served.
    """

    problem: Problem
    demand: AreaDemand
    fraction: float
    count: int | None
    existing_places: Places
    effort: Effort

    @property
    def max_reach(self) -> float | None:
        return self.problem.max_reach

    @property
    def needed(self) -> float:
        return self.fraction * self.demand.total

    @property
    def seeks_most(self) -> bool:
        """Whether it asks how much so many facilities can cover, whatever the fraction."""
        return self.problem.goal.counts_weight and self.count is not None

    @property
    def covers_all(self) -> bool:
        return self.fraction == 1 and not self.seeks_most

    def has_exact_answer(self, count: int | None) -> bool:
        """Whether this count asks for one site for a share, which needs no sample."""
        return count == 1 and not self.covers_all and not len(self.existing_places)

    def keeps_reach(self, layout: Layout) -> bool:
        return bool(layout.radii.max() <= self.problem.reach_limit)

    def first_cells(self) -> Cells:
        """Every place counts alike in a cover of all. For a share, the heavy places count more."""
        if self.covers_all:
            return cells_by_size(self.demand, DRAFT.cells)
        more = min(DRAFT.cells_per_piece * len(self.demand.pieces), DRAFT.most_more_cells)
        return cells_by_weight(self.demand, DRAFT.cells + more)

    def sample_task(self, cells: Cells, max_reach: float | None) -> Task:
        """The shortest reach to points that stand for the cells, with a budget of its own.

        For a cover of all they are corners, which are sure to be in the demand. For a share they
        are the cells' centres, with the cells' weights.
        """
        if self.covers_all:
            points = np.append(cells.some_corners(DRAFT.corners), self.demand.outline.corners)
            weights: Floats = np.ones(len(points))
            needed = np.inf
        else:
            points = cells.centre
            weights = cells.weight
            needed = (self.fraction - SINGULAR) * weights.sum()
        distinct, numbers = np.unique(points, return_inverse=True)
        return Task(
            problem=replace(self.problem, goal=REACH, max_reach=max_reach),
            points=distinct,
            weights=np.bincount(numbers, weights).astype(float),
            needed=needed,
            existing_places=self.existing_places,
            budget=Budget(self.problem.progress, self.effort.share),
        )
