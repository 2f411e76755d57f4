"""The best candidates found so far, each place once and under its lowest type."""

from __future__ import annotations

import numpy as np

from ..geometry.arrays import Array, Floats, Indices, Places, turns
from .classify import NO_TYPE, Sites, same_place


class Ranking:
    def __init__(self, facility: Sites, limit: int, noise: float) -> None:
        self._facility, self._limit, self._noise = facility, limit, noise
        self._sites, self._unsorted, self.best = facility[:0], 0, float(facility.margin[0])
        self._floors = {True: -np.inf, False: -np.inf}

    def add(self, sites: Sites) -> None:
        sites = sites[sites.type != NO_TYPE]
        self._sites, self._unsorted = self._sites.join(sites), self._unsorted + len(sites)
        if len(self._sites) >= self._limit and 8 * self._unsorted >= len(self._sites):
            self._tidy()

    def floor(self, lawful: bool) -> float:
        """The margin that a site must beat to be listed, or to show that the list is cut."""
        return self._floors[lawful]

    def outskirts(self) -> Places:
        """Points on a circle that holds the listed sites."""
        radius = np.abs(self._sites.place - self._facility.place).max(initial=0)
        return self._facility.place + radius * turns(64)

    def is_full(self) -> bool:
        self._tidy()
        return self._floors[True] > -np.inf

    def ranked(self, limit: int) -> tuple[Sites, bool]:
        """The list, and whether it was cut."""
        self._tidy()
        return self._facility.join(self._sites[: limit - 1]), len(self._sites) >= limit

    def _tidy(self) -> None:
        sites = self._sites
        near = same_place(sites.reach + sites.clearance, self._noise)
        others = np.abs(sites.place - self._facility.place) > near
        sites = sites[others][distinct(sites.place[others], near[others], sites.type[others])]
        order = np.lexsort((sites.place, sites.reach, -sites.margin, ~sites.lawful))
        self._sites, self._unsorted = sites[order[: self._limit]], 0
        if len(self._sites) == self._limit:
            last = self._sites[-1]
            self._floors[False] = np.inf if last.lawful else float(last.margin)
            self._floors[True] = float(last.margin) if last.lawful else -np.inf


def distinct(places: Places, near: Floats, priority: Array) -> Indices:
    """One index for each cluster of places `near` each other: the one of lowest priority."""
    if not len(places):
        return np.empty(0, int)
    cluster = np.zeros(len(places), int)
    # Split at the gaps along one axis and then the other; skew axes do not line up with grids.
    for axis in (0.8 + 0.6j, 0.6 - 0.8j, 0.8 + 0.6j):
        along = (places * axis).real
        order = np.lexsort((along, cluster))
        gaps = np.diff(along[order]) > np.minimum(near[order][1:], near[order][:-1])
        cluster[order] = np.append(0, np.cumsum(gaps | (np.diff(cluster[order]) > 0)))
    order = np.lexsort((priority, cluster))
    return order[np.unique(cluster[order], return_index=True)[1]]
