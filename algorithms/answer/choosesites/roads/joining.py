"""Where points get on to the network: at the nearest road that can be both reached and left.

A *part* is what hangs together if one-way roads are taken both ways. Its *core* is where one can
travel from everywhere to everywhere: its large strongly connected components.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from .....solver import Progress
from .....solver.geometry.arrays import Floats, Indices, Mask, Places, Table
from .edges import Edges
from .network import Network

SCRAP = 0.01  # of the whole length: a part that is shorter is ignored
LEAST_CORE = 0.25  # of the longest component of its part
LONG_LEG = 500  # metres, beyond which a point hardly belongs to a road


class Connectivity(NamedTuple):
    """For each segment of a network."""

    part: Indices
    is_scrap: Mask
    is_in_core: Mask


@dataclass(frozen=True)
class Joins(Table):
    """Where some points meet the network."""

    segment: Indices
    chainage: Floats
    leg: Floats  # the straight distance from the point to there


class Joined(NamedTuple):
    """The joins, and for each point how much longer its leg became for either reason."""

    joins: Joins
    past_scrap: Floats
    past_trap: Floats  # a road outside the core


def connectivity_of(network: Network) -> Connectivity:
    segments = network.segments
    lengths = segments.length
    forwards = Edges(segments.tail, segments.head, network.traffic.forward_pace)
    backwards = Edges(segments.head, segments.tail, network.traffic.backward_pace)
    matrix = forwards.join(backwards).matrix(len(network.degrees))

    _, part_of_node = csgraph.connected_components(matrix, connection="weak")
    part = part_of_node[segments.tail]
    part_lengths = np.bincount(part, lengths)
    is_scrap = part_lengths[part] < min(SCRAP * part_lengths.sum(), part_lengths.max())

    _, component_of_node = csgraph.connected_components(matrix, connection="strong")
    component = component_of_node[segments.tail]
    is_inside = component == component_of_node[segments.head]
    component_lengths = np.bincount(component, lengths * is_inside)[component]
    longest_of_part = np.zeros(len(part_lengths))
    np.maximum.at(longest_of_part, part, component_lengths)
    is_large = component_lengths >= LEAST_CORE * longest_of_part[part]
    return Connectivity(part, is_scrap, is_inside & is_large & ~is_scrap)


def join_points(
    places: Places, network: Network, connectivity: Connectivity, progress: Progress
) -> Joined:
    """Some segment that is no scrap must be one that can be joined.

    A point stays on a road outside the core if the core is over a long leg farther.
    """
    can_be_joined = network.traffic.can_be_joined

    def nearest(points: Places, is_allowed: Mask) -> Joins:
        allowed = np.flatnonzero(is_allowed & can_be_joined)
        segments = allowed[network.segments[allowed].nearest_to(points, progress)]
        shares, feet = network.segments[segments].feet_of(points)
        return Joins(segments, network.chainages_on(segments, shares), np.abs(feet - points))

    to_any = nearest(places, can_be_joined)
    to_part = to_any
    on_scraps = np.flatnonzero(connectivity.is_scrap[to_any.segment])
    if len(on_scraps):
        to_part = _with_rows(to_any, on_scraps, nearest(places[on_scraps], ~connectivity.is_scrap))

    to_core = to_part
    on_traps = np.flatnonzero(~connectivity.is_in_core[to_part.segment])
    if len(on_traps) and (connectivity.is_in_core & can_be_joined).any():
        farther = nearest(places[on_traps], connectivity.is_in_core)
        is_near = farther.leg <= to_part.leg[on_traps] + LONG_LEG
        to_core = _with_rows(to_part, on_traps[is_near], farther[is_near])
    return Joined(to_core, to_part.leg - to_any.leg, to_core.leg - to_part.leg)


def _with_rows(joins: Joins, rows: Indices, others: Joins) -> Joins:
    """The joins, with the `others` in place of those rows."""
    order = np.arange(len(joins))
    order[rows] = len(joins) + np.arange(len(others))
    return joins.join(others)[order]
