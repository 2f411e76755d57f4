"""The demand points. Only the corners of their convex hull can be farthest from a site.

Among many corners, the farthest is found by branch and bound on a tree of runs of corners. Boxes
round the runs would not do: on a circle they rule out almost nothing. `_Runs` gives the bound.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..geometry.arrays import (
    Floats,
    Indices,
    Mask,
    Pairs,
    Places,
    Table,
    dot,
    run_argmin,
    run_minimum,
    square,
)
from ..geometry.boxtree import BRANCHES, Crowding, Nearby, descend, joined_pairs
from ..geometry.hull import Circle, enclosing_circle, hull_corners
from ..geometry.tolerances import ROUNDING, TINY
from ..progress import Progress

FEW_CORNERS = 64  # up to which no tree is built
FEW_PAIRS = 20_000  # of a site and a corner, up to which trying all beats the tree
FEW_PLACES = 10  # below which scanning the points for each beats sorting them


@dataclass(frozen=True)
class _Runs(Table):
    """Runs of neighbouring corners, measured from the demand's centre.

    |x − a|² = |x|² − 2x·a + |a|² is linear in the pair (a, |a|²). For each corner a of a run, that
    pair is a weighted mean of those of the run's ends, give or take the `bulge` in a and the `lift`
    in |a|². So |x − a|² is at most its value at the farther end, plus lift + 2·|x|·bulge.
    """

    first: Places
    last: Places
    lift: Floats
    bulge: Floats


class Demand:
    """`members` are the points' indices in the caller's sequence, if they are only part of it."""

    def __init__(self, points: Places, progress: Progress, members: Indices | None = None) -> None:
        self.points = points
        self.members = members
        self.progress = progress
        self.corners = hull_corners(points, progress)
        self.noise = ROUNDING * float(np.abs(self.corners).max())  # by which a point may be off

    @cached_property
    def circle(self) -> Circle:
        """The smallest circle round the points. Its support is counted among the corners."""
        return enclosing_circle(self.corners)

    @property
    def centre(self) -> complex:
        """The site of least reach."""
        return self.circle.centre

    @cached_property
    def radius(self) -> float:
        """The least reach of any site."""
        return float(np.abs(self.corners - self.centre).max())

    def source_of(self, places: Places) -> Indices:
        """The index, in the caller's sequence, of the first point at each of these places."""
        if len(places) < FEW_PLACES:
            found = np.array([(self.points == place).argmax() for place in places], int)
        else:
            same_x = np.flatnonzero(np.isin(self.points.real, places.real))
            distinct, first = np.unique(self.points[same_x], return_index=True)
            found = same_x[first[np.searchsorted(distinct, places)]]
        return found if self.members is None else self.members[found]

    def part(self, chosen: Mask | Indices) -> Demand:
        members = np.arange(len(self.points)) if self.members is None else self.members
        return Demand(self.points[chosen], self.progress, members[chosen])

    def farthest(self, sites: Places) -> Places:
        """For each site, the point that is farthest from it."""
        if len(sites) * len(self.corners) <= FEW_PAIRS:
            return self.corners[square(sites[:, None] - self.corners).argmax(axis=1)]
        farthest = np.zeros(len(sites), int)
        for queries, corners in self._search(sites):
            best = run_argmin(-square(sites[queries] - self.corners[corners]), queries)
            farthest[queries[best]] = corners[best]
        return self.corners[farthest]

    def corners_beyond(self, sites: Places, radii: Floats, most: Floats | float = np.inf) -> Nearby:
        """The corners at or beyond each site's radius, unless it meets over `most` runs of them."""
        crowding = Crowding(len(sites), most)

        def far_pairs() -> Iterator[Pairs]:
            for queries, corners in self._search(sites, np.maximum(radii, 0) ** 2, crowding):
                is_far = np.abs(sites[queries] - self.corners[corners]) >= radii[queries]
                yield queries[is_far], corners[is_far]

        rows, corners = joined_pairs(far_pairs())
        return Nearby(rows, corners, crowding.is_crowded)

    def _search(
        self, sites: Places, least: Floats | None = None, crowding: Crowding | None = None
    ) -> Iterator[Pairs]:
        """Batches of (site, corner) pairs whose squared distance may be at least `least` or,
        without that, may be the site's greatest."""
        local = sites - self.centre

        def keep(queries: Indices, level: int, nodes: Indices) -> Mask:
            if level == 0:
                return np.ones(len(nodes), bool)
            runs = self._levels[level - 1][nodes]
            at = local[queries]
            to_ends = np.maximum(square(at - runs.first), square(at - runs.last))
            upper_bound = (to_ends + runs.lift + 2 * np.abs(at) * runs.bulge) * (1 + ROUNDING)
            needed = -run_minimum(-to_ends, queries) if least is None else least[queries]
            kept = upper_bound >= needed
            return kept if crowding is None else crowding.drop_crowded(queries, kept)

        sizes = [len(self.corners), *(len(runs) for runs in self._levels)]
        return descend(sizes, len(sites), keep, self.progress)

    @cached_property
    def _levels(self) -> list[_Runs]:
        """The tree above the corners: runs of 8 corners, of 64, and so on."""
        if len(self.corners) <= FEW_CORNERS:
            return []
        local = self.corners - self.centre
        levels = []
        width = BRANCHES
        while width < len(local):
            levels.append(_runs_of(local, width))
            width *= BRANCHES
        return levels


def _runs_of(corners: Places, width: int) -> _Runs:
    starts = np.arange(0, len(corners), width)
    first = corners[starts]
    last = corners[np.minimum(starts + width, len(corners)) - 1]
    run = np.arange(len(corners)) // width
    chord = (last - first)[run]
    # How far along its run's chord each corner lies: the weight of the last end in the mean.
    along = np.clip(dot(corners - first[run], chord) / np.maximum(square(chord), TINY), 0, 1)
    lift = square(corners) - (1 - along) * square(first[run]) - along * square(last[run])
    bulge = np.abs(corners - first[run] - along * chord)
    return _Runs(first, last, np.maximum.reduceat(lift, starts), np.maximum.reduceat(bulge, starts))
