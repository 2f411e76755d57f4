"""Weighted demand, of which only a share needs to be within the reach.

The reach is then a weighted quantile of the distances. It changes by no more than the site moves,
so a group of nearby sites needs only the ring of points near the rim of one circle: those well
inside are covered by all, and those well outside by none. Groups are quartered, each handing its
ring down, until comparing every site with every point is cheap.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from copy import copy

import numpy as np

from ..geometry.arrays import Floats, Indices, Mask, Places, members_of, square
from ..geometry.squares import Squares
from ..geometry.tolerances import ROUNDING, SINGULAR, TIE, TINY
from ..progress import Progress
from .demand import Demand

FEW_SITES, FEW_PAIRS = 12, 50_000  # below either, one numpy call beats quartering
BINS = 256  # so that the one bin to sort is short
MOST_REMEMBERED = 50_000  # sites, which bounds the memory
MOST_SQUARES = 30_000  # along an outline, which take about a second
# From a group's rows, centre and spread, its points' squared distances and weights, and the
# weight that is inside already: the inner and outer radius of its ring.
Rim = Callable[[Indices, complex, float, Floats, Floats, float], tuple[float, float]]


class Share:
    """`points` are distinct, and those within the reach must weigh at least `needed`."""

    def __init__(
        self, demand: Demand, weights: Floats, fraction: float, progress: Progress
    ) -> None:
        self.points, merged = np.unique(demand.points, return_inverse=True)
        self.weights = np.bincount(merged, weights).astype(float)
        self.total = float(self.weights.sum())
        self.weight_tolerance = (
            SINGULAR * self.total
        )  # sums of weights that differ by less are equal
        self.needed = max(fraction * self.total - self.weight_tolerance, TINY)
        self._demand, self._progress = demand, progress
        self._known: dict[complex, complex] = {}  # later searches start with the same squares

    def needing(self, weight: float) -> Share:
        other = copy(self)
        other.needed, other._known = max(weight - self.weight_tolerance, TINY), {}
        return other

    def farthest(self, sites: Places) -> Places:
        """For each site, the point that completes the share."""
        far = np.array([self._known.get(site, np.nan) for site in sites.tolist()], complex)
        fresh = np.flatnonzero(np.isnan(far))

        def rim(
            _: Indices, centre: complex, spread: float, away: Floats, weights: Floats, inside: float
        ) -> tuple[float, float]:
            reach = away[_completing(away[None], weights, self.needed - inside)[0]] ** 0.5
            width = 2 * float(self.relative_shift(centre, spread)) + TIE * reach
            return reach - width, reach + width

        for rows, away, ring, weights, inside in self._groups(sites[fresh], rim):
            far[fresh[rows]] = ring[_completing(away, weights, self.needed - inside)]
        if len(self._known) + len(fresh) < MOST_REMEMBERED:
            self._known.update(zip(sites[fresh].tolist(), far[fresh].tolist(), strict=True))
        return far

    def within(self, sites: Places, radii: Floats) -> Floats:
        """The weight within each of a row of radii per site."""
        sums, limits = np.zeros(radii.shape), radii * np.abs(radii)

        def rim(rows: Indices, _: complex, spread: float, *__: object) -> tuple[float, float]:
            return radii[rows].min() - spread, radii[rows].max() + spread

        for rows, away, _, weights, inside in self._groups(sites, rim):
            for column, limit in enumerate(limits[rows].T):
                sums[rows, column] = inside + (away <= limit[:, None]).astype(float) @ weights
        return sums

    def percent_within(self, site: complex, radius: float) -> float:
        held = np.abs(self.points - site) <= radius
        return 100.0 if held.all() else 100 * float(self.weights @ held) / self.total

    def last_within(self, sites: Places, radius: float) -> Places:
        """For each site, the farthest point within the radius; NaN if there is none."""
        last = np.full(len(sites), np.nan, complex)

        def rim(
            _: Indices, __: complex, spread: float, away: Floats, *___: object
        ) -> tuple[float, float]:
            surely = away[away <= (radius - spread) * abs(radius - spread)].max(initial=0)
            return surely**0.5 * (1 - TIE) - 2 * spread, radius + spread

        for rows, away, ring, _, _ in self._groups(sites, rim):
            away[away > radius**2] = -1
            if len(ring):
                last[rows] = np.where(away.max(axis=1) < 0, np.nan, ring[away.argmax(axis=1)])
        return last

    def covered_from(self, site: complex, reach: float) -> Demand:
        """The points within this reach of a site."""
        return self._demand.part(np.abs(self._demand.points - site) <= reach)

    def source_of(self, places: Places) -> Indices:
        """The caller's index of the point at each place."""
        return self._demand.source_of(places)

    def reaching(self, squares: Squares, reach: float) -> tuple[Mask, Mask]:
        """Whether every place in each square has the share within reach, and whether any may."""
        radii = reach + np.outer(squares.radius, [-1, 1])
        surely, perhaps = (self.within(squares.centre, radii) >= self.needed).T
        return surely, perhaps

    def can_afford(self, squares: Squares, reach: float) -> bool:
        """Whether `reaching` is quick enough for these squares."""
        return len(squares) <= MOST_SQUARES

    def relative_shift(self, centres: Places | complex, radii: Floats | float) -> Floats:
        """Half of how far two points' distances can shift against each other within the radius.

        Seen from afar all points recede together, so that is less than the radius itself.
        """
        size = self._demand.radius
        distance = np.abs(centres - self._demand.centre) - radii - size / 2
        return radii * (size / np.maximum(distance, size + TINY))

    def _groups(
        self, sites: Places, rim: Rim
    ) -> Iterator[tuple[Indices, Floats, Places, Floats, float]]:
        """Rows of sites, their squared distances to their ring, the ring with its weights, and
        the weight inside it."""
        stack = [(np.arange(len(sites)), self.points, self.weights, 0.0)] if len(sites) else []
        while stack:
            self._progress.tick()
            rows, ring, weights, inside = stack.pop()
            at = sites[rows]
            centre = complex(at.real.min() + at.real.max(), at.imag.min() + at.imag.max()) / 2
            if len(rows) > 2 and len(rows) * len(ring) > FEW_PAIRS:
                spread = float(np.abs(at - centre).max()) + ROUNDING * abs(centre)
                away = square(ring - centre)
                inner, outer = rim(rows, centre, spread, away, weights, inside)
                covered = away < inner * abs(inner)
                kept = np.flatnonzero(~covered & (away <= outer * abs(outer)))
                inside += float(covered @ weights)
                ring, weights = ring[kept], weights[kept]
            if len(rows) > FEW_SITES and len(rows) * len(ring) > FEW_PAIRS:
                quarter = 2 * (at.real > centre.real) + (at.imag > centre.imag)
                if quarter.min() == quarter.max():  # the sites coincide
                    quarter = np.arange(len(rows)) % 4
                parts = filter(len, members_of(quarter, 4))
                stack += [(rows[part], ring, weights, inside) for part in parts]
            else:
                away = (ring.real - at.real[:, None]) ** 2
                away += (ring.imag - at.imag[:, None]) ** 2
                yield rows, away, ring, weights, inside


def _completing(values: Floats, weights: Floats, needed: float) -> Indices:
    """For each row, the column at which the weights, in order of value, add up to `needed`.

    A histogram finds the bin in which that happens, and only that bin is sorted.
    """
    count = len(values)
    bins = min(BINS, values.shape[1])
    low = values.min(axis=1, keepdims=True)
    scale = (bins - 0.5) / np.maximum(values.max(axis=1, keepdims=True) - low, bins * TINY)
    slots = ((values - low) * scale).astype(np.intp) + bins * np.arange(count)[:, None]
    filled = np.bincount(slots.ravel(), np.tile(weights, count), count * bins).reshape(count, bins)
    sums = filled.cumsum(axis=1)
    wanted = np.minimum(max(needed, TINY), sums[:, -1])
    chosen = (sums >= wanted[:, None]).argmax(axis=1) + bins * np.arange(count)
    wanted -= (sums - filled).ravel()[chosen]

    row, column = np.divmod(np.flatnonzero(slots == chosen[:, None]), values.shape[1])
    column = column[np.lexsort((values[row, column], row))]
    sums = np.cumsum(weights[column])
    first, last = (np.searchsorted(row, np.arange(count), side) for side in ("left", "right"))
    reached = np.searchsorted(sums, sums[first] - weights[column[first]] + wanted)
    return column[np.minimum(np.maximum(reached, first), last - 1)]
