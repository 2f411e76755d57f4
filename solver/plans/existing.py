"""What the existing facilities achieve alone, measured as a plan is, so that the two compare.

Everyone goes to the nearest. If the most weight is sought, the figures are of those within the
maximum. Otherwise the reach and the mean are what the share needs, even beyond the maximum, and
`covered` counts no more than is within both.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..cover.sites import Sites
from ..geometry.arrays import Floats, Places
from ..geometry.tolerances import SINGULAR
from ..model.area_demand import AreaDemand
from ..progress import Progress
from ..results import CurvePoint
from .given import mean_of_share, quantile
from .polygons import serve_most, serve_needed

NOBODY_SERVED = CurvePoint(0, r_plus=None, covered=0.0, margin=None, mean=None, bound=None)


class Need(NamedTuple):
    fraction: float  # of the weight
    max_cost: float  # infinite if there is no maximum
    seeks_most: bool  # weight within the maximum, in place of the fraction


def alone_on_trips(trips: Floats, weights: Floats, need: Need) -> CurvePoint:
    """`trips` has each point's cost from the nearest facility, and is infinite without a way."""
    total = float(weights.sum())
    is_counted = (weights > 0) & (trips < np.inf)
    if need.seeks_most:
        is_counted &= trips <= need.max_cost
    if not is_counted.any():
        return NOBODY_SERVED

    needed = float(weights @ is_counted)
    if not need.seeks_most:
        needed = min(needed, need.fraction * total)
    reach = quantile(trips[is_counted], weights[is_counted], needed - SINGULAR * total)
    mean = mean_of_share(trips[is_counted], weights[is_counted], needed, np.asarray(reach))
    left_out = float(weights @ (trips > min(float(reach), need.max_cost)))
    covered = max(100 * (1 - left_out / total), 0.0)
    return CurvePoint(0, float(reach), covered, margin=None, mean=float(mean), bound=None)


def alone_for_points(
    points: Places, weights: Floats, existing: Places, need: Need, progress: Progress
) -> CurvePoint:
    trips = np.full(len(points), np.inf)
    for place in existing:
        progress.poll()
        trips = np.minimum(trips, np.abs(points - place))
    return alone_on_trips(trips, weights, need)


def alone_for_polygons(demand: AreaDemand, existing: Places, need: Need) -> CurvePoint:
    if need.seeks_most:
        service = serve_most(demand, existing, need.max_cost)
    else:
        sites = Sites(existing, gain=np.zeros(len(existing)))
        service = serve_needed(demand, sites, need.fraction * demand.total, np.inf)
    partition = service.partition
    held = partition.weights_within(service.radii)
    if not held.any():
        return NOBODY_SERVED

    reach = np.minimum(partition.farthest, service.radii[partition.facility])[held > 0].max()
    mean = partition.travel_within(service.radii).sum() / held.sum()
    within_both = partition.weights_within(np.minimum(service.radii, need.max_cost))
    covered = 100 * within_both.sum() / partition.weights.sum()
    return CurvePoint(0, float(reach), float(covered), margin=None, mean=float(mean), bound=None)
