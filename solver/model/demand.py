"""The demand points. Only the corners of their hull can be farthest from a site."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..geometry.arrays import (
    Floats,
    Indices,
    Mask,
    Pairs,
    Places,
    dot,
    run_argmin,
    run_minimum,
    square,
)
from ..geometry.boxtree import BRANCHES, descend, drop_crowded
from ..geometry.hull import enclosing_circle, hull_corners
from ..geometry.tolerances import (
    ROUNDING,
    TINY,
)
from ..progress import Progress

FEW_CORNERS = 64  # up to which trying all beats a tree


class Demand:
    """`members` are the points' indices in the caller's sequence, if they are only part of it."""

    def __init__(self, points: Places, progress: Progress, members: Indices | None = None) -> None:
        self.points, self.members = points, members
        self.corners = hull_corners(points, progress)
        self.noise = ROUNDING * float(np.abs(self.corners).max())
        self.progress = progress

    @cached_property
    def circle(self) -> tuple[complex, list[int]]:
        """The site of least reach, and the corners that pin it."""
        return enclosing_circle(self.corners)

    @property
    def centre(self) -> complex:
        return self.circle[0]

    @cached_property
    def radius(self) -> float:
        return float(np.abs(self.corners - self.centre).max())

    def source_of(self, places: Places) -> Indices:
        """The index, in the caller's sequence, of the first point at each of these places."""
        if len(places) < 10:
            found = np.array([(self.points == place).argmax() for place in places], int)
        else:
            suspects = np.flatnonzero(np.isin(self.points.real, places.real))
            distinct, first = np.unique(self.points[suspects], return_index=True)
            found = suspects[first[np.searchsorted(distinct, places)]]
        return found if self.members is None else self.members[found]

    def part(self, chosen: Mask | Indices) -> Demand:
        members = np.arange(len(self.points)) if self.members is None else self.members
        return Demand(self.points[chosen], self.progress, members[chosen])

    def farthest(self, sites: Places) -> Places:
        if len(sites) * len(self.corners) <= 20_000:
            return self.corners[square(sites[:, None] - self.corners).argmax(axis=1)]
        farthest = np.zeros(len(sites), int)
        for queries, corners in self._search(sites):
            best = run_argmin(-square(sites[queries] - self.corners[corners]), queries)
            farthest[queries[best]] = corners[best]
        return self.corners[farthest]

    def beyond(
        self, sites: Places, radii: Floats, most: Floats | float = np.inf
    ) -> tuple[Indices, Indices]:
        """All (site, corner) pairs at least the radius apart.

        A site that meets over `most` runs of corners gets the single corner -1.
        """
        crowded, pairs = np.zeros(len(sites), bool), []
        for queries, corners in self._search(sites, np.maximum(radii, 0) ** 2, crowded, most):
            far = np.abs(sites[queries] - self.corners[corners]) >= radii[queries]
            pairs.append(np.stack([queries[far], corners[far]]))
        given_up = np.flatnonzero(crowded)
        queries, corners = np.concatenate([*pairs, [given_up, 0 * given_up - 1]], axis=1)
        return queries, corners

    def _search(
        self,
        sites: Places,
        floor: Floats | None = None,
        crowded: Mask | None = None,
        most: Floats | float = 0,
    ) -> Iterator[Pairs]:
        """Pairs whose squared distance may reach `floor`, or else may be the site's greatest."""
        local, count = sites - self.centre, len(self.corners)

        def keep(queries: Indices, level: int, nodes: Indices) -> Mask:
            if level == 0:
                return np.ones(len(nodes), bool)
            first, last, lift, bulge = (column[nodes] for column in self._stretches[level - 1])
            at = local[queries]
            ends = np.maximum(square(at - first), square(at - last))
            needed = -run_minimum(-ends, queries) if floor is None else floor[queries]
            kept = (ends + lift + 2 * np.abs(at) * bulge) * (1 + ROUNDING) >= needed
            return kept if crowded is None else drop_crowded(queries, kept, crowded, most)

        sizes = [count, *(len(level[0]) for level in self._stretches)]
        return descend(sizes, len(sites), keep, self.progress)

    @cached_property
    def _stretches(self) -> list[tuple[Places, Places, Floats, Floats]]:
        """Runs of 8, 64, … corners: the two ends, and how far the rest stray from their chord.

        |x − a|² is linear in (a, |a|²), so the strays in both bound it over a run. Boxes would
        not do: on a circle they rule out almost nothing.
        """
        local, count = self.corners - self.centre, len(self.corners)
        levels, width = [], BRANCHES
        while count > FEW_CORNERS and width < count:
            starts, run = np.arange(0, count, width), np.arange(count) // width
            first, last = local[starts], local[np.minimum(starts + width, count) - 1]
            chord = (last - first)[run]
            share = dot(local - first[run], chord) / np.maximum(square(chord), TINY)
            share = np.clip(share, 0, 1)
            lift = square(local) - (1 - share) * square(first[run]) - share * square(last[run])
            bulge = np.abs(local - first[run] - share * chord)
            lift, bulge = np.maximum.reduceat(lift, starts), np.maximum.reduceat(bulge, starts)
            levels.append((first, last, lift, bulge))
            width *= BRANCHES
        return levels
