"""The best way for given sites to serve polygons: who serves what, and within which radius.

At a threshold t a site serves within the radius √(gain − t), or the maximum reach if that is less.
The power diagram of those discs gives each place to a disc that holds it, if any disc does. So the
weight that the discs cover together is the sum of what each holds of its own district.

While no radius is capped, that diagram is the same for every t, and the result is exact. Otherwise
t is found by bisection, and the result is a true service whose value is nearly the best.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...cover.sites import Sites
from ...geometry.arrays import Floats, Places
from ...geometry.tolerances import SEARCHED, SINGULAR
from ...model.area_demand import AreaDemand
from .partition import Partition

EXACTLY = SEARCHED / 4  # the accuracy of a value that is shown, and may have to count as proved
RADIUS_ACCURACY = SEARCHED / 20  # of the longest radius


@dataclass(frozen=True)
class Service:
    """Each site serves what its district holds within its radius.

    The `value` is the worst site's gain − radius², and −∞ if the maximum reach cannot be kept.
    Where the most weight is sought, it is the covered weight.
    """

    partition: Partition
    radii: Floats
    value: float
    partitions_tried: int = 1


def serve_most(demand: AreaDemand, places: Places, max_reach: float) -> Service:
    """All that is within the maximum reach of some site."""
    partition = Partition(demand, places)
    radii = np.minimum(partition.reaches, max_reach)
    return Service(partition, radii, float(partition.weights_within(radii).sum()))


def serve_needed(
    demand: AreaDemand, sites: Sites, needed: float, max_reach: float, accuracy: float = EXACTLY
) -> Service:
    """The needed weight, at the best value. That may be short by `accuracy` times max_reach²."""

    def serve_by(powers: Floats | None, longest: float) -> Service:
        partition = Partition(demand, sites.place, powers)
        radii = _best_radii(partition, sites.gain, needed, longest)
        if radii is None:
            return Service(partition, np.minimum(partition.reaches, longest), -np.inf)
        values = sites.gain - radii**2
        return Service(partition, radii, float(values[radii > 0].min(initial=np.inf)))

    if np.ptp(sites.gain) == 0:  # then the discs are alike, capped or not
        return serve_by(sites.gain, max_reach)
    uncapped = serve_by(sites.gain, np.inf)
    if uncapped.radii.max() <= max_reach:
        return uncapped

    # If the maximum reach can be kept at all, it is kept where each place has its nearest site.
    best = serve_by(None, max_reach)
    partitions_tried = 2
    too_high = uncapped.value
    while best.value > -np.inf and too_high - best.value > accuracy * max_reach**2:
        threshold = (best.value + too_high) / 2
        if not best.value < threshold < too_high:
            break
        squared_radii = np.minimum(sites.gain - threshold, max_reach**2)
        found = serve_by(squared_radii, max_reach)
        partitions_tried += 1
        if found.value < threshold:
            too_high = threshold
        if found.value > best.value:
            best = found
    return replace(best, partitions_tried=partitions_tried)


def _best_radii(
    partition: Partition, gains: Floats, needed: float, max_reach: float
) -> Floats | None:
    """The radii that hold the needed weight at the best value, if any keep the maximum reach."""
    total = partition.demand.total
    longest = np.minimum(partition.reaches, max_reach)
    is_capped = bool((longest < partition.reaches).any())
    if needed >= total * (1 - SINGULAR):
        return None if is_capped else longest
    # Rounding must not carry a share that whole polygons just make up on to the next polygon.
    needed -= SINGULAR * total
    if is_capped and partition.weights_within(longest).sum() < needed:
        return None

    # All radii follow from that of the site with the greatest gain, so that one is bisected.
    lesser_gains = gains.max() - gains

    def radii_at(leading_radius: float) -> Floats:
        return np.minimum(np.sqrt(np.maximum(leading_radius**2 - lesser_gains, 0)), longest)

    too_short = 0.0
    enough = float((lesser_gains + longest**2).max()) ** 0.5 * (1 + SINGULAR)
    radii = longest
    while too_short < (middle := (too_short + enough) / 2) < enough:
        if partition.weights_within(radii_at(middle)).sum() >= needed:
            enough = middle
            radii = radii_at(enough)
        else:
            too_short = middle
        if (radii - radii_at(too_short)).max() <= RADIUS_ACCURACY * radii.max():
            break
    return radii
