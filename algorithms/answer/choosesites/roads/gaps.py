"""Looks for signs that roads which connect on the ground do not connect in the layer."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import csgraph, csr_matrix
from scipy.spatial import KDTree

from .....solver import Progress
from .....solver.geometry.arrays import (
    Floats,
    Indices,
    Mask,
    Places,
    Shapes,
    Table,
    as_complex,
    as_xy,
    group_argmin,
    members_of,
    run_starts,
)
from .edges import Edges
from .network import Network
from .segments import Segments

WIDEST_GAP = 10  # metres
LONG_DETOUR = 500  # metres along the roads, from one side of a gap to the other
TILE = 2000  # metres; the gaps in one such square are searched together
BATCH = 200  # ends, at most
SAMPLED = 1000  # lines, to see whether those that meet also connect


@dataclass(frozen=True)
class Gaps(Table):
    """Each lies between a loose end and the nearest place on some link."""

    end: Places
    end_chainage: Floats
    foot: Places
    foot_chainage: Floats

    @property
    def width(self) -> Floats:
        return np.abs(self.foot - self.end)


def gaps_with_detours(
    network: Network, left_out: Shapes, tolerance: float, progress: Progress
) -> Gaps:
    """The narrowest first. An end from which a line that was `left_out` goes on is no gap."""
    gaps = _gaps_at_loose_ends(network, left_out, progress)
    gaps = gaps[gaps.width > tolerance]  # any nearer were kept apart on purpose
    gaps = gaps[_have_long_detours(gaps, network, progress)]
    gaps = gaps[np.argsort(gaps.width, kind="stable")]
    gaps = _first_at_each(gaps, gaps.end)
    middles = (gaps.end + gaps.foot) / 2  # two ends that face each other have the same
    return _first_at_each(gaps, middles)


def unconnected_share(lines: Shapes, segments: Segments, progress: Progress) -> float:
    """Among a sample of the pairs of lines that meet, the share that has no node in common."""
    sample = np.arange(0, len(lines), len(lines) // SAMPLED + 1)
    sampled, others = progress.call(shapely.STRtree(lines).query, lines[sample], "intersects")
    own = sample[sampled]
    is_pair = own != others
    if not is_pair.any():
        return 0.0
    nodes = np.append(segments.tail, segments.head)
    cells = np.tile(segments.line, 2), nodes
    nodes_of_line = csr_matrix((np.ones(len(nodes)), cells), (len(lines), nodes.max() + 1))
    common = nodes_of_line[own[is_pair]].multiply(nodes_of_line[others[is_pair]])
    return float(np.mean(common.sum(axis=1) == 0))


def _first_at_each(gaps: Gaps, places: Places) -> Gaps:
    _, firsts = np.unique(places.round(3), return_index=True)
    return gaps[np.sort(firsts)]


def _gaps_at_loose_ends(network: Network, left_out: Shapes, progress: Progress) -> Gaps:
    """From each end to each other link nearby that it could have been meant to reach."""
    segments = network.segments
    is_loose = network.degrees == 1
    at_tails = np.flatnonzero(is_loose[segments.tail])
    at_heads = np.flatnonzero(is_loose[segments.head])
    owners = np.append(at_tails, at_heads)
    ends = np.append(segments.start[at_tails], segments.end[at_heads])
    chainages = np.append(network.chainages_on(at_tails, 0), network.chainages_on(at_heads, 1))
    tried = np.flatnonzero(~np.isin(ends, as_complex(shapely.get_coordinates(left_out))))

    found, targets = segments.within(ends[tried], WIDEST_GAP, progress)
    end = tried[found]
    shares, feet = segments[targets].feet_of(ends[end])
    gaps = Gaps(ends[end], chainages[end], feet, network.chainages_on(targets, shares))

    own = network.traffic[owners[end]]
    other = network.traffic[targets]
    could_meet = (own.level == other.level) & own.can_be_joined & other.can_be_joined
    faces_tail = (shares == 0) & is_loose[segments.tail[targets]]
    faces_head = (shares == 1) & is_loose[segments.head[targets]]
    is_own_link = network.link[owners[end]] == network.link[targets]
    is_just_behind = is_own_link & (np.abs(gaps.foot_chainage - gaps.end_chainage) < LONG_DETOUR)
    is_gap = (could_meet | faces_tail | faces_head) & ~is_just_behind
    pairs = end * len(segments) + network.link[targets]
    gaps = gaps[is_gap]
    return gaps[group_argmin(gaps.width, pairs[is_gap])]


def _have_long_detours(gaps: Gaps, network: Network, progress: Progress) -> Mask:
    """Whatever the one-way rules. A short way round must stay near its gap."""
    is_long = np.zeros(len(gaps), bool)
    if not len(gaps):
        return is_long
    cut = network.cut_at(np.append(gaps.end_chainage, gaps.foot_chainage))
    ends, feet = np.split(cut.stops, 2)
    lengths = Edges(cut.tail, cut.head, cut.end - cut.start).matrix(len(cut.places))
    tree = KDTree(as_xy(cut.places))
    for centre, batch in _in_tiles(gaps.end, ends):
        progress.poll()
        nodes = np.sort(tree.query_ball_point(as_xy(centre), TILE / 2**0.5 + LONG_DETOUR))
        origins, rows = np.unique(np.searchsorted(nodes, ends[batch]), return_inverse=True)
        nearby = lengths[nodes][:, nodes]
        ways = csgraph.dijkstra(nearby, directed=False, indices=origins, limit=LONG_DETOUR)
        is_long[batch] = np.isinf(ways[rows, np.searchsorted(nodes, feet[batch])])
    return is_long


def _in_tiles(places: Places, nodes: Indices) -> Iterator[tuple[complex, Indices]]:
    """Batches of the places, each with the centre of its tile. Those at one node stay together."""
    centres, tiles = np.unique((places / TILE).round() * TILE, return_inverse=True)
    for centre, members in zip(centres.tolist(), members_of(tiles, len(centres)), strict=True):
        by_node = members[np.argsort(nodes[members])]
        for batch in np.split(by_node, run_starts(nodes[by_node])[BATCH::BATCH]):
            yield centre, batch
