"""Finds one or two far points that set the reach, by peeling the convex hull.

Only a point that pins the smallest enclosing circle can shrink it by going. So those two or three
are tried, and then those that pin the circle without each.
"""

from __future__ import annotations

import numpy as np

from ..geometry.arrays import Places
from ..geometry.hull import hull_corners
from ..model.demand import Demand
from ..progress import Progress
from ..results import Outliers

FEWEST_POINTS = 10  # among fewer, none is an outlier
WORTH_SAYING = 0.75  # of the reach, once they are left out
SAMPLE_SIZE = 100  # corners, at most


def find_outliers(demand: Demand, progress: Progress) -> Outliers | None:
    """One or two points without which the least reach is a quarter shorter, if there are any."""
    if len(demand.points) < FEWEST_POINTS or _samples_rule_out(demand, progress):
        return None
    outer = demand.corners
    # The inner points can only add to the reach, so the corners alone may show that none is.
    if len(outer) > 3 and _outliers_among(outer, demand, progress) is None:
        return None
    # Without two points, the hull's corners are among those of its three outer layers.
    inner = demand.points
    for _ in range(2):
        inner = inner[~np.isin(inner, outer)]
        if len(inner):
            outer = np.append(outer, hull_corners(inner, progress))
    return _outliers_among(outer, demand, progress) if len(outer) > 3 else None


def _samples_rule_out(demand: Demand, progress: Progress) -> bool:
    """Whether three disjoint samples of the corners each need nearly the whole reach.

    Two outliers cannot lie in all three, so there are then none.
    """
    corners = demand.corners
    if len(corners) <= 3 * FEWEST_POINTS:
        return False
    step = 3 * (len(corners) // (3 * SAMPLE_SIZE) + 1)
    samples = (Demand(corners[first::step], progress) for first in range(3))
    return all(sample.radius >= WORTH_SAYING * demand.radius for sample in samples)


def _outliers_among(points: Places, demand: Demand, progress: Progress) -> Outliers | None:
    """The outliers, if the demand had only these points. A second must be worth saying too."""

    def without(left_out: Places) -> Demand:
        return Demand(points[~np.isin(points, left_out)], progress)

    def pinning(some: Demand) -> Places:
        return some.corners[some.circle.support]

    singles = [np.array([first]) for first in pinning(demand)]
    pairs = [np.append(first, second) for first in singles for second in pinning(without(first))]
    outliers = None
    reach = demand.radius
    for choices in (singles, pairs):
        reaches = [without(choice).radius for choice in choices]
        best = int(np.argmin(reaches))
        if reaches[best] < WORTH_SAYING * reach:
            outliers = choices[best]
            reach = reaches[best]
    if outliers is None:
        return None
    return Outliers(tuple(demand.source_of(outliers).tolist()), demand.radius, reach)
