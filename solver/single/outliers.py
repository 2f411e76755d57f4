"""Finds one or two far points that set the reach, by peeling the convex hull."""

from __future__ import annotations

import numpy as np

from ..geometry.arrays import Places
from ..geometry.hull import hull_corners
from ..model.demand import Demand
from ..progress import Progress
from ..results import Outliers

FEWEST_POINTS = 10  # among fewer, none is an outlier
WORTH_SAYING = 0.75  # of the reach, once they are left out


def find_outliers(demand: Demand, progress: Progress) -> Outliers | None:
    rest, rim = demand.points, demand.corners
    if len(rest) < FEWEST_POINTS:
        return None
    # Of three samples, one has neither of two points.
    samples = (rim[k :: 3 * (len(rim) // 300 + 1)] for k in range(3))
    if len(rim) > 3 * FEWEST_POINTS and all(
        Demand(some, progress).radius >= WORTH_SAYING * demand.radius for some in samples
    ):
        return None
    if len(rim) > 3 and not _among(rim, demand, progress):
        return None
    # Without two points, the hull's corners are among those of its three outer layers.
    for _ in range(2):
        if len(rest := rest[~np.isin(rest, rim)]):
            rim = np.append(rim, hull_corners(rest, progress))
    return _among(rim, demand, progress) if len(rim) > 3 else None


def _among(rim: Places, demand: Demand, progress: Progress) -> Outliers | None:
    def without(places: Places) -> Demand:
        return Demand(rim[~np.isin(rim, places)], progress)

    def pinning(some: Demand) -> Places:
        return some.corners[some.circle[1]]

    ones = [np.array([first]) for first in pinning(demand)]
    twos = [np.append(one, second) for one in ones for second in pinning(without(one))]
    chosen, reach = None, demand.radius
    for choices in (ones, twos):
        best = min(choices, key=lambda places: without(places).radius)
        if without(best).radius < WORTH_SAYING * reach:
            chosen, reach = best, without(best).radius
    if chosen is None:
        return None
    return Outliers(tuple(demand.source_of(chosen).tolist()), demand.radius, reach)
