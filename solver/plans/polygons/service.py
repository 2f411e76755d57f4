"""The best way for given sites to serve polygons: who serves what, and within which radius.

For a worst margin t, a site serves within the radius √(gain − t), or the maximum reach if that is
less. The power diagram of those discs gives each place to a disc that holds it, if any does. While
no radius is capped, that diagram is the same for all t. Otherwise t is found by bisection.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...geometry.arrays import Floats, Places
from ...geometry.tolerances import SEARCHED
from .demand import AreaDemand
from .partition import Partition


@dataclass(frozen=True)
class Service:
    """The `value` is the covered weight, or the worst site's gain − radius².

    It is −∞ if the maximum reach cannot be kept. It took so many `partitions` to find.
    """

    partition: Partition
    radii: Floats
    value: float
    partitions: int = 1


def most_served(demand: AreaDemand, sites: Places, limit: float) -> Service:
    partition = Partition(demand, sites, np.zeros(len(sites)))
    radii = np.minimum(partition.reaches, limit)
    return Service(partition, radii, float(partition.held(radii).sum()))


def best_service(
    demand: AreaDemand,
    sites: Places,
    gains: Floats,
    needed: float,
    limit: float,
    accuracy: float = SEARCHED / 4,
) -> Service:
    """For the `needed` weight. A bisection ends within the `accuracy`, a share of limit²."""

    def by_powers(powers: Floats, most: float = limit) -> Service:
        partition = Partition(demand, sites, powers)
        radii = partition.radii_for(needed, gains, most)
        if radii is None:
            return Service(partition, np.minimum(partition.reaches, most), -np.inf)
        return Service(partition, radii, float((gains - radii**2)[radii > 0].min(initial=np.inf)))

    if np.ptp(gains) == 0:
        return by_powers(gains)
    uncapped = by_powers(gains, np.inf)
    if uncapped.radii.max() <= limit:
        return uncapped
    best = by_powers(np.zeros(len(sites)))
    partitions = 2
    high = uncapped.value
    while best.value > -np.inf and high - best.value > accuracy * limit**2:
        asked = (best.value + high) / 2
        if not best.value < asked < high:
            break
        found = by_powers(np.minimum(gains - asked, limit**2))
        partitions += 1
        if found.value < asked:
            high = asked
        if found.value > best.value:
            best = found
    return replace(best, partitions=partitions)
