"""The roads as a network in which each stretch occurs once.

All links are laid end to end on one axis, so that a place on any of them is one number: its
chainage. To search the network, it is cut at the chainages where trips begin and end.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from .....solver import Progress
from .....solver.geometry.arrays import Floats, Indices, Mask, Places, Shapes, Table, as_xy, ranges
from .edges import Edges
from .segments import Segments
from .traffic import Traffic

DECIMALS = 5  # of a metre, to which chainages are rounded, so that equal ones compare equal
SHORTEST = 1e-4  # metres on the axis for any segment, so that its ends stay apart
GAP = 1.0  # on the axis between two links, so that no chainage belongs to both


@dataclass(frozen=True)
class Joins(Table):
    """Where some points meet the network."""

    segment: Indices  # the first of its link, whose segments are all travelled alike
    chainage: Floats
    leg: Floats  # the straight distance from the point to there

    def with_rows(self, rows: Indices, others: Joins) -> Joins:
        """A copy, with the `others` in place of those rows."""
        order = np.arange(len(self))
        order[rows] = len(self) + np.arange(len(others))
        return self.join(others)[order]


class Cut(NamedTuple):
    """The network in pieces, with nodes of its own. Each piece is part of one link."""

    tail: Indices
    head: Indices
    start: Floats  # the chainage at the tail
    end: Floats
    traffic: Traffic
    places: Places  # of the nodes
    stops: Indices  # the node at each of the chainages that it was cut at

    def edges(self) -> Edges:
        """Every piece forwards, and then every piece backwards."""
        lengths = self.end - self.start
        forwards = Edges(self.tail, self.head, lengths * self.traffic.forward_pace)
        backwards = Edges(self.head, self.tail, lengths * self.traffic.backward_pace)
        return forwards.join(backwards)


class Network:
    """`traffic` and `link` have an entry for each of the `segments`, of which there must be some.

    `degrees` has the number of segments at each node.
    """

    def __init__(self, segments: Segments, traffic: Traffic) -> None:
        """The segments may repeat each other. `traffic` has a row for each."""
        self.segments, self.traffic = _merge_repeats(segments, traffic)
        self.degrees = np.bincount(np.append(self.segments.tail, self.segments.head))
        is_first = self._begins_link()
        self.link = is_first.cumsum() - 1
        # The first and the last segment of each link.
        self._firsts = np.flatnonzero(is_first)
        self._lasts = np.append(self._firsts[1:], len(is_first)) - 1

        # The axis has a vertex for the start of each segment, and one for the end of each link.
        self._vertex = np.arange(len(is_first)) + self.link  # at the start of each segment
        self._places = np.insert(
            self.segments.start, self._lasts + 1, self.segments.end[self._lasts]
        )
        steps = np.insert(np.maximum(self.segments.length, SHORTEST), self._lasts + 1, GAP)
        self._chainages = np.append(0, steps[:-1].cumsum()).round(DECIMALS)
        self._link_starts = self.chainages_on(self._firsts, 0)
        self._link_ends = self.chainages_on(self._lasts, 1)
        self._link_lines = self.lines_between(self._link_starts, self._link_ends)

    def chainages_on(self, segments: Indices, shares: Floats | float) -> Floats:
        """Of the places at a share of the way along each of these segments."""
        starts = self._chainages[self._vertex[segments]]
        ends = self._chainages[self._vertex[segments] + 1]
        return ((1 - shares) * starts + shares * ends).round(DECIMALS)

    def nearest(self, places: Places, is_allowed: Mask, progress: Progress) -> Joins:
        """The nearest place to each on the allowed segments, which must make up whole links."""
        allowed = np.flatnonzero(is_allowed[self._firsts])
        points = shapely.points(as_xy(places))
        tree = shapely.STRtree(self._link_lines[allowed])
        links = allowed[progress.call(tree.nearest, points)]
        lines = self._link_lines[links]
        lengths = shapely.length(lines)
        has_length = lengths > 0  # a lift between two heights has none
        offsets = progress.call(shapely.line_locate_point, lines[has_length], points[has_length])
        shares = np.zeros(len(places))
        shares[has_length] = offsets / lengths[has_length]
        chainages = (1 - shares) * self._link_starts[links] + shares * self._link_ends[links]
        legs = np.abs(self._places_at(chainages) - places)
        return Joins(self._firsts[links], chainages.round(DECIMALS), legs)

    def cut_at(self, chainages: Floats) -> Cut:
        """Cuts it at all its junctions too. A stop that lies on one is that junction."""
        junctions = self.segments.tail[self._firsts], self.segments.head[self._lasts]
        new_nodes = len(self.degrees) + np.arange(len(chainages))
        all_chainages = np.concatenate([self._link_starts, self._link_ends, chainages])
        distinct, firsts = np.unique(all_chainages, return_index=True)
        old_nodes = np.concatenate([*junctions, new_nodes])[firsts]
        _, one_of_each, nodes = np.unique(old_nodes, return_index=True, return_inverse=True)

        links = np.searchsorted(self._link_starts, distinct, "right") - 1
        pieces = np.flatnonzero(np.diff(links) == 0)
        return Cut(
            tail=nodes[pieces],
            head=nodes[pieces + 1],
            start=distinct[pieces],
            end=distinct[pieces + 1],
            traffic=self.traffic[self._firsts[links[pieces]]],
            places=self._places_at(distinct[one_of_each]),
            stops=nodes[np.searchsorted(distinct, chainages)],
        )

    def lines_between(self, starts: Floats, ends: Floats) -> Shapes:
        """The course of the road from each chainage to a greater one on the same link."""
        if not len(starts):
            return np.empty(0, object)
        first_inner = np.searchsorted(self._chainages, starts, "right")
        counts = np.searchsorted(self._chainages, ends) - first_inner + 2
        # The vertices just outside are taken too, and then moved to the two ends.
        owners = np.repeat(np.arange(len(starts)), counts)
        chainages = self._chainages[ranges(first_inner - 1, counts)]
        places = self._places_at(np.clip(chainages, starts[owners], ends[owners]))
        return shapely.linestrings(as_xy(places), indices=owners)

    def _places_at(self, chainages: Floats) -> Places:
        return np.interp(chainages, self._chainages, self._places)

    def _begins_link(self) -> Mask:
        """A segment goes on with the link of the one before, if nothing joins or changes there."""
        segments = self.segments
        goes_on = (segments.tail[1:] == segments.head[:-1]) & (self.degrees[segments.tail[1:]] == 2)
        for values in (segments.line, *vars(self.traffic).values()):
            goes_on &= values[1:] == values[:-1]
        return np.append(True, ~goes_on)


def _merge_repeats(segments: Segments, traffic: Traffic) -> tuple[Segments, Traffic]:
    """Of the segments between the same two nodes the first stays, and allows what any of them
    does."""
    lower = np.minimum(segments.tail, segments.head)
    higher = np.maximum(segments.tail, segments.head)
    pairs = lower * (higher.max() + 1) + higher
    _, firsts, groups = np.unique(pairs, return_index=True, return_inverse=True)
    keeper = firsts[groups]
    repeats = np.flatnonzero(keeper != np.arange(len(keeper)))
    their_keepers = keeper[repeats]

    # A repeat that is drawn the other way has its two paces swapped.
    own = traffic[repeats]
    is_turned = segments.tail[repeats] != segments.tail[their_keepers]
    along_keeper = np.where(is_turned, own.backward_pace, own.forward_pace)
    against_keeper = np.where(is_turned, own.forward_pace, own.backward_pace)
    forward = traffic.forward_pace.copy()
    np.minimum.at(forward, their_keepers, along_keeper)
    backward = traffic.backward_pace.copy()
    np.minimum.at(backward, their_keepers, against_keeper)
    can_be_joined = traffic.can_be_joined.copy()
    can_be_joined[their_keepers[own.can_be_joined]] = True
    merged = replace(
        traffic, forward_pace=forward, backward_pace=backward, can_be_joined=can_be_joined
    )
    kept = np.sort(firsts)
    return segments[kept], merged[kept]
