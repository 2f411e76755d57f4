"""Where points get on to the network: at the nearest road that can be both reached and left."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from .....solver import Progress
from .....solver.geometry.arrays import Floats, Indices, Mask, Places
from .connectivity import Connectivity
from .network import Joins, Network

# Metres by which a leg may grow, for a point to leave a one-way dead end for the core. A leg is
# straight, so a long one may cross what no trip can.
SHORT_MOVE = 100  # always
LONG_MOVE = 500  # only if the dead end is of no use for trips from the sites to the demand


@dataclass(frozen=True)
class JoinedPoints:
    """For each point, its join and what the log should tell of it."""

    joins: Joins
    past_scrap: Floats  # metres by which its leg grew, as its nearest road is a scrap
    past_dead_end: Floats  # and as that is outside the core
    is_trapped: Mask  # whether its road is of no use for trips between it and the core


def join_points(
    places: Places,
    are_sites: bool,
    is_joinable: Mask,
    network: Network,
    connectivity: Connectivity,
    progress: Progress,
) -> JoinedPoints:
    """The places are all sites, or all demand. Some joinable segment must be no scrap."""
    is_useful = connectivity.leads_to_core if are_sites else connectivity.is_reached_from_core

    def nearest(points: Indices, is_allowed: Mask) -> Joins:
        return network.nearest(places[points], is_allowed & is_joinable, progress)

    to_any = nearest(np.arange(len(places)), is_joinable)
    to_part = to_any
    by_scraps = np.flatnonzero(connectivity.is_scrap[to_any.segment])
    if len(by_scraps):
        to_part = to_any.with_rows(by_scraps, nearest(by_scraps, ~connectivity.is_scrap))

    to_core = to_part
    parts = connectivity.part[to_part.segment]
    is_outside = ~connectivity.is_in_core[to_part.segment]
    longest_legs = to_part.leg + np.where(is_useful[to_part.segment], SHORT_MOVE, LONG_MOVE)
    for part in np.unique(parts[is_outside]):
        core = connectivity.is_in_core & (connectivity.part == part)
        if (core & is_joinable).any():
            points = np.flatnonzero(is_outside & (parts == part))
            moved = nearest(points, core)
            is_near = moved.leg <= longest_legs[points]
            to_core = to_core.with_rows(points[is_near], moved[is_near])
    return JoinedPoints(
        joins=to_core,
        past_scrap=to_part.leg - to_any.leg,
        past_dead_end=to_core.leg - to_part.leg,
        is_trapped=~is_useful[to_core.segment],
    )
