"""Weighted demand points, of which only a share needs to be within the reach.

The reach is then a weighted quantile of the distances. It changes by no more than the site moves,
so a group of nearby sites needs only the *ring* of points near the rim of one circle: those well
inside are covered by all, and those well outside by none. Groups are quartered, each handing its
ring down, until comparing every site with every point of the ring is cheap. The answers are exact.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from copy import copy
from typing import NamedTuple

import numpy as np

from ..geometry.arrays import Floats, Indices, Mask, Places, members_of, square
from ..geometry.squares import Squares
from ..geometry.tolerances import ROUNDING, SINGULAR, TIE, TINY
from ..progress import Progress
from .demand import Demand
from .goals import V

# Up to either of these, one numpy call for a group beats quartering it.
FEW_SITES = 12
FEW_PAIRS = 50_000  # of a site and a point
BINS = 256  # so that the one bin to sort is short
MOST_REMEMBERED = 50_000  # sites, which bounds the memory
MOST_SQUARES = 30_000  # along an outline, which take about a second


class _Group(NamedTuple):
    """Some sites, and the ring of points on which they may differ."""

    rows: Indices  # of the sites
    points: Places
    weights: Floats
    inner_weight: float  # of the points inside the ring, which all the sites cover


# From a group, the centre and radius of a disc round its sites, and its points' squared distances
# from that centre: the inner and the outer radius of a ring that is enough for the group.
_RingRadii = Callable[[_Group, complex, float, Floats], tuple[float, float]]


class Share:
    """The weight within a site's reach must be at least `needed`, a `fraction` of the `total`.

    `points` are the demand's distinct points, sorted, and `weights` the weight at each.
    """

    # A best site is solved in closed form, so it is exact. See `AreaShare` for the contrast.
    site_accuracy = 0.0
    reach_accuracy = 0.0

    def __init__(
        self, demand: Demand, weights: Floats, fraction: float, progress: Progress
    ) -> None:
        self.points, point_of = np.unique(demand.points, return_inverse=True)
        self.weights = np.bincount(point_of, weights).astype(float)
        self.total = float(self.weights.sum())
        # Sums of weights that differ by less than this are equal.
        self.weight_tolerance = SINGULAR * self.total
        self.needed = self._less_tolerance(fraction * self.total)
        self._demand = demand
        self._progress = progress
        # What `farthest` gave for each site, as later searches start with the same squares.
        self._remembered: dict[complex, complex] = {}

    def needing(self, weight: float) -> Share:
        """The same demand, of which this much weight must be within the reach."""
        other = copy(self)
        other.needed = self._less_tolerance(weight)
        other._remembered = {}
        return other

    def farthest(self, sites: Places) -> Places:
        """For each site, the point that completes the share, and so sets the reach."""
        far = np.array([self._remembered.get(site, np.nan) for site in sites.tolist()], complex)
        fresh = np.flatnonzero(np.isnan(far))

        def ring_radii(
            group: _Group, centre: complex, shift: float, squared: Floats
        ) -> tuple[float, float]:
            last = _completing(squared[None], group.weights, self.needed - group.inner_weight)[0]
            reach = squared[last] ** 0.5
            width = 2 * float(self.relative_shift(centre, shift)) + TIE * reach
            return reach - width, reach + width

        for group, squared in self._groups(sites[fresh], ring_radii):
            last = _completing(squared, group.weights, self.needed - group.inner_weight)
            far[fresh[group.rows]] = group.points[last]
        if len(self._remembered) + len(fresh) < MOST_REMEMBERED:
            self._remembered.update(zip(sites[fresh].tolist(), far[fresh].tolist(), strict=True))
        return far

    def reach(self, sites: Places) -> Floats:
        """For each site, the least radius that holds the share."""
        return np.abs(self.farthest(sites) - sites)

    def within(self, sites: Places, radii: Floats) -> Floats:
        """The weight within each radius of its site. `radii` has a row for each site."""
        held = np.zeros(radii.shape)
        limits = _signed_square(radii)

        def ring_radii(
            group: _Group, centre: complex, shift: float, squared: Floats
        ) -> tuple[float, float]:
            return radii[group.rows].min() - shift, radii[group.rows].max() + shift

        for group, squared in self._groups(sites, ring_radii):
            for column, limit in enumerate(limits[group.rows].T):
                on_ring = (squared <= limit[:, None]).astype(float) @ group.weights
                held[group.rows, column] = group.inner_weight + on_ring
        return held

    def weight_within(self, sites: Places, radius: float) -> Floats:
        return self.within(sites, np.full((len(sites), 1), radius))[:, 0]

    def percent_within(self, site: complex, radius: float) -> float:
        is_held = np.abs(self.points - site) <= radius
        return 100.0 if is_held.all() else 100 * float(self.weights @ is_held) / self.total

    def last_within(self, sites: Places, radius: float) -> Places:
        """For each site, the farthest point within the radius; NaN if there is none."""
        last = np.full(len(sites), np.nan, complex)

        def ring_radii(
            group: _Group, centre: complex, shift: float, squared: Floats
        ) -> tuple[float, float]:
            # All the sites hold this point, so none of them ends with one that is much nearer.
            held_by_all = squared[squared <= _signed_square(radius - shift)].max(initial=0) ** 0.5
            return held_by_all * (1 - TIE) - 2 * shift, radius + shift

        for group, squared in self._groups(sites, ring_radii):
            if len(group.points):
                squared[squared > radius**2] = -1
                holds_none = squared.max(axis=1) < 0
                farthest = group.points[squared.argmax(axis=1)]
                last[group.rows] = np.where(holds_none, np.nan, farthest)
        return last

    def covered_from(self, site: complex, reach: float, rim: float) -> Demand:
        """What a site with this reach covers: the points out to the `rim`, where ties end."""
        return self._demand.part(np.abs(self._demand.points - site) <= rim)

    def source_of(self, places: Places) -> Indices:
        """The caller's index of the point at each place."""
        return self._demand.source_of(places)

    def comparable(self, reaches: Floats) -> Floats:
        """The reaches in a form in which equal ones compare as equal. For points they do."""
        return reaches

    def reaching(self, squares: Squares, reach: float) -> tuple[Mask, Mask]:
        """Whether every place in each square has the share within reach, and whether any may."""
        radii = reach + np.outer(squares.radius, [-1, 1])
        surely, perhaps = (self.within(squares.centre, radii) >= self.needed).T
        return surely, perhaps

    def can_afford(self, squares: Squares, reach: float) -> bool:
        """Whether `reaching` is quick enough for these squares."""
        return len(squares) <= MOST_SQUARES

    def relative_shift(self, centres: Places | complex, radii: Floats | float) -> Floats:
        """Half of the most by which the difference of two points' distances from a site can change,
        as the site moves from each centre by at most its radius.

        Near the demand that is the radius itself. Seen from afar, all points recede together.
        """
        size = self._demand.radius
        distance = np.abs(centres - self._demand.centre) - radii - size / 2
        return radii * (size / np.maximum(distance, size + TINY))

    def _less_tolerance(self, weight: float) -> float:
        return max(weight - self.weight_tolerance, TINY)  # some weight is always needed

    def _groups(self, sites: Places, ring_radii: _RingRadii) -> Iterator[tuple[_Group, Floats]]:
        """Groups that hold each site once, each with the squared distances from its sites (the
        rows) to the points of its ring (the columns)."""
        if not len(sites):
            return
        stack = [_Group(np.arange(len(sites)), self.points, self.weights, 0.0)]
        while stack:
            self._progress.tick()
            group = stack.pop()
            at = sites[group.rows]
            centre = complex(at.real.min() + at.real.max(), at.imag.min() + at.imag.max()) / 2
            if len(at) > 2 and len(at) * len(group.points) > FEW_PAIRS:
                shift = float(np.abs(at - centre).max()) + ROUNDING * abs(centre)
                group = _narrowed(group, centre, shift, ring_radii)
            if len(at) > FEW_SITES and len(at) * len(group.points) > FEW_PAIRS:
                stack += [group._replace(rows=group.rows[part]) for part in _quarters(at, centre)]
            else:
                squared = (group.points.real - at.real[:, None]) ** 2
                squared += (group.points.imag - at.imag[:, None]) ** 2
                yield group, squared


def _narrowed(group: _Group, centre: complex, shift: float, ring_radii: _RingRadii) -> _Group:
    """The group with as narrow a ring as will do. Its sites are within `shift` of the centre."""
    squared = square(group.points - centre)
    inner, outer = ring_radii(group, centre, shift, squared)
    is_inner = squared < _signed_square(inner)
    ring = np.flatnonzero(~is_inner & (squared <= _signed_square(outer)))
    inner_weight = group.inner_weight + float(is_inner @ group.weights)
    return _Group(group.rows, group.points[ring], group.weights[ring], inner_weight)


def _quarters(sites: Places, centre: complex) -> list[Indices]:
    """The indices of the sites in each quadrant round the centre that has any."""
    quadrant = np.where(sites.real > centre.real, 2, 0) + np.where(sites.imag > centre.imag, 1, 0)
    if quadrant.min() == quadrant.max():  # the sites coincide
        quadrant = np.arange(len(sites)) % 4
    return [rows for rows in members_of(quadrant, 4) if len(rows)]


def _signed_square(radius: V) -> V:
    """The square with the radius's sign, so that a negative radius holds nothing."""
    return radius * abs(radius)


def _completing(values: Floats, weights: Floats, needed: float) -> Indices:
    """For each row, the column at which the weights, in order of value, add up to `needed`.

    A histogram finds the bin in which that happens, and only that bin is sorted.
    """
    count, width = values.shape
    rows = np.arange(count)
    bins = min(BINS, width)
    low = values.min(axis=1, keepdims=True)
    scale = (bins - 0.5) / np.maximum(values.max(axis=1, keepdims=True) - low, bins * TINY)
    bin_of = ((values - low) * scale).astype(np.intp) + bins * rows[:, None]  # across all rows
    in_bin = np.bincount(bin_of.ravel(), np.tile(weights, count), count * bins).reshape(count, bins)
    up_to_bin = in_bin.cumsum(axis=1)
    wanted = np.minimum(max(needed, TINY), up_to_bin[:, -1])
    chosen = (up_to_bin >= wanted[:, None]).argmax(axis=1) + bins * rows
    wanted_of_bin = wanted - (up_to_bin - in_bin).ravel()[chosen]

    # The members of all the chosen bins, by row and then by value.
    row, column = np.divmod(np.flatnonzero(bin_of == chosen[:, None]), width)
    column = column[np.lexsort((values[row, column], row))]
    sums = np.cumsum(weights[column])
    first = np.searchsorted(row, rows, "left")
    last = np.searchsorted(row, rows, "right") - 1
    before_row = sums[first] - weights[column[first]]
    reached = np.searchsorted(sums, before_row + wanted_of_bin)
    return column[np.minimum(np.maximum(reached, first), last)]
