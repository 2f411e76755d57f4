"""The best candidates found so far, each place once and under its lowest type."""

from __future__ import annotations

import numpy as np

from ..geometry.arrays import Array, Floats, Indices, Places, turns
from .classify import NO_TYPE, Sites, same_place

UNSORTED_RATIO = 8  # a full list is sorted again once one in so many of its sites is new
# Clusters are split along these directions in turn. They are skew, so as not to line up with grids.
AXES = 0.8 + 0.6j, 0.6 - 0.8j, 0.8 + 0.6j


class Ranking:
    """The facility, and up to `limit` other sites: the lawful ones by margin, then the others."""

    def __init__(self, facility: Sites, limit: int, noise: float) -> None:
        self._facility = facility
        self._limit = limit
        self._noise = noise
        self._sites = facility[:0]
        self._unsorted = 0
        # The margins to beat, as of the last time that the list was tidied and full.
        self._lawful_floor = -np.inf
        self._unlawful_floor = -np.inf

    @property
    def best_margin(self) -> float:
        return float(self._facility.margin[0])

    @property
    def is_full_of_lawful(self) -> bool:
        """Whether the list had no room for an unlawful site, when it was last tidied."""
        return self._lawful_floor > -np.inf

    def floor(self, for_lawful: bool) -> float:
        """The margin that a site must beat to be listed, or to show that the list is cut."""
        return self._lawful_floor if for_lawful else self._unlawful_floor

    def outskirts(self) -> Places:
        """Points on a circle that holds the listed sites."""
        radius = np.abs(self._sites.place - self._facility.place).max(initial=0)
        return self._facility.place + radius * turns(64)

    def add(self, sites: Sites) -> None:
        sites = sites[sites.type != NO_TYPE]
        self._sites = self._sites.join(sites)
        self._unsorted += len(sites)
        if self._limit <= len(self._sites) <= UNSORTED_RATIO * self._unsorted:
            self.tidy()

    def tidy(self) -> None:
        """Merges repeats, sorts the list, cuts it to its limit, and raises the floors."""
        sites = self._sites
        near = same_place(sites.reach + sites.clearance, self._noise)
        is_other = np.abs(sites.place - self._facility.place) > near
        sites = sites[is_other]
        sites = sites[distinct(sites.place, near[is_other], priority=sites.type)]
        order = np.lexsort((sites.place, sites.reach, -sites.margin, ~sites.lawful))
        self._sites = sites[order[: self._limit]]
        self._unsorted = 0
        if len(self._sites) < self._limit:
            return
        last = self._sites[-1]
        if last.lawful:
            self._lawful_floor = float(last.margin)
            self._unlawful_floor = np.inf
        else:
            self._lawful_floor = -np.inf
            self._unlawful_floor = float(last.margin)

    def ranked(self, limit: int) -> tuple[Sites, bool]:
        """The first `limit` sites, from the facility on, and whether there are more."""
        self.tidy()
        return self._facility.join(self._sites[: limit - 1]), len(self._sites) >= limit


def distinct(places: Places, near: Floats, priority: Array) -> Indices:
    """One index for each cluster of places `near` each other: the one of lowest priority."""
    if not len(places):
        return np.empty(0, int)
    cluster = np.zeros(len(places), int)
    for axis in AXES:
        along = (places * axis).real
        order = np.lexsort((along, cluster))
        is_gap = np.diff(along[order]) > np.minimum(near[order][1:], near[order][:-1])
        starts_a_cluster = is_gap | (np.diff(cluster[order]) > 0)
        cluster[order] = np.append(0, np.cumsum(starts_a_cluster))
    order = np.lexsort((priority, cluster))
    _, first = np.unique(cluster[order], return_index=True)
    return order[first]
