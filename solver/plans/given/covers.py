"""Finds so many sites that have enough of the demand within their radii, or proves that none do.

All the demand is covered by the swap search, for an active few points that the worst served then
join. A share is a maximal cover. HiGHS is asked only what the heuristics leave open.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Floats, Indices, Mask, members_of, run_argmin
from ...geometry.tolerances import SEARCHED, SINGULAR
from ..anywhere.multipliers import multipliers_for
from ..anywhere.swaps import Block, Cover
from ..anywhere.work import Work
from .median import LARGE, Median, are_whole, batches
from .programmes import best_cover, merged

FEW_POINTS = 60  # all of which are active from the start
MANY_POINTS = 700  # active ones, beyond which more swaps are not worth their time
PATIENCE = 6  # swaps for each active point; four times as many before a proof is tried


@dataclass(frozen=True)
class Attempt:
    sites: Indices | None = None
    is_impossible: bool = False


class Covers:
    """The `standing` sites serve too, and are not counted."""

    def __init__(
        self, costs: Floats, weights: Floats, standing: Indices, work: Work, seed: int
    ) -> None:
        self._costs, self._weights, self._standing, self._work = costs, weights, standing, work
        self._generator, self.groups = np.random.default_rng(seed), costs.argmin(axis=1)
        self._active = np.arange(len(costs)) < (len(costs) if len(costs) <= FEW_POINTS else 1)
        self.tolerance = SINGULAR * float(weights.sum())

    def served(self, sites: Indices, radii: Floats) -> Mask:
        everyone = np.append(sites, self._standing)
        self._work.done += 50 + len(self._costs) * len(everyone) / 200
        return (self._costs[:, everyone] <= radii[everyone]).any(axis=1)

    def attempt(
        self, radii: Floats, count: int, needed: float, start: Indices, prove: bool
    ) -> Attempt:
        start = start[radii[start] >= 0]
        if needed > self._weights.sum() - self._weights.min() + self.tolerance:
            return self._whole(radii, count, start, prove)
        sites, bound = self.most(radii, count, start, needed - self.tolerance, prove)
        if self._weights @ self.served(sites, radii) >= needed - self.tolerance:
            return Attempt(sites)
        return Attempt(None, bound < needed - self.tolerance)

    def most(
        self, radii: Floats, count: int, start: Indices, needed: float | None, prove: bool
    ) -> tuple[Indices, float]:
        """Sites that hold the most, or at least what is `needed`; and a weight that none beat."""
        held = self.served(start[:0], radii)
        rows, base = np.flatnonzero(~held), float(self._weights @ held)
        sets = np.concatenate([self._costs[some] <= radii for some in batches(rows, len(radii))])
        self._work.done += 500 + sets.size / 300
        useful = sets.any(axis=1)
        if not (count and useful.any()):
            return start[:0], base
        sets, weights, groups = sets[useful], self._weights[rows[useful]], self.groups[rows[useful]]
        column = columns = np.arange(len(radii))
        if sets.size < 4 * LARGE:
            sets, weights, column, columns = merged(sets, weights)
            groups = np.arange(len(sets))
        total, usable = float(weights.sum()), np.where(sets.any(axis=0), np.inf, -1)
        median = Median(~sets, weights, np.ones(len(weights)), usable, self._work)
        start = np.unique(column[start])
        start, enough = start[usable[start] > 0][:count], needed and base + total - needed
        with self._work.part(
            1.0 if needed is None and sets.size > LARGE else 0.4 if prove else 0.15
        ):
            sites, least = median.solved(start, count, groups, enough)
        lost = median.value(sites)
        if prove and least < lost * (1 - SEARCHED) and (enough is None or least <= enough < lost):
            floor = total - (lost if enough is None else enough)
            found, most = best_cover(sets, weights, count, floor, self._work)
            least = max(least, total - max(most, floor - self.tolerance))
            if found is not None and median.value(found) < lost:
                sites = found
        least = np.ceil(least - SEARCHED) if are_whole(weights) else least
        return columns[sites], base + total - least

    def _whole(self, radii: Floats, count: int, sites: Indices, prove: bool) -> Attempt:
        left = ~self.served(sites[:0], radii)
        while True:
            if len(rows := np.flatnonzero(self._active & left)):
                sets = self._costs[rows] <= radii
                if not (count and sets.any(axis=1).all()):
                    return Attempt(None, True)
                found = self._swapped(sets, sites, count, PATIENCE * min(len(rows), MANY_POINTS))
                if found is None and prove:
                    few, _, _, columns = merged(sets, np.ones(len(sets)))
                    if self._is_too_many(few, count):
                        return Attempt(None, True)
                    found = self._swapped(
                        sets, sites, count, 3 * PATIENCE * len(rows) * (len(rows) < MANY_POINTS)
                    )
                    if found is None:
                        found, bound = best_cover(few, None, count, 0.0, self._work)
                        if found is None:
                            return Attempt(None, bound < 0)
                        found = columns[found]
                if found is None:
                    return Attempt()
                sites = found if self._active.all() else self._centred(found, rows, radii)
            sites = sites[:count]
            if not len(missed := np.flatnonzero(~self.served(sites, radii))):
                return Attempt(sites)
            self._activate(missed, np.append(sites, self._standing), radii)

    def _swapped(self, sets: Mask, start: Indices, count: int, swaps: int) -> Indices | None:
        by_site = np.ascontiguousarray(sets.T)

        def block_of(point: int) -> Block:
            covers = by_site[sites := np.flatnonzero(sets[point])]
            around = np.flatnonzero(covers.any(axis=0))
            self._work.done += covers.size / 300
            return Block(sites, around, covers[:, around])

        self._work.done += 300 + sets.size / 50
        cover = Cover(np.ones(len(sets)), -sets.sum(axis=1), block_of, self._work, self._generator)
        for k in range(len(start)):
            cover.place(start[k : k + 1], by_site[start[k]])
        while len(cover) > count:
            cover.shrink()
        cover.grow(np.inf, count)
        done = cover.complete(int(min(swaps, max(self._work.limit - self._work.done, 0) / 400)))
        return np.unique(cover.sites) if done else None

    def _centred(self, sites: Indices, rows: Indices, radii: Floats) -> Indices:
        """With the most to spare for these points, so that few of the others are missed."""
        beyond = np.where(radii < 0, np.inf, self._costs[rows] - radii)
        for _ in range(3):
            self._work.done += 30 * len(sites) + beyond.size / 200
            own = members_of(beyond[:, sites].argmin(axis=1), len(sites))
            sites = np.unique([beyond[some].max(axis=0).argmin() for some in own if len(some)])
        return sites

    def _is_too_many(self, sets: Mask, count: int) -> bool:
        """Whether the Lagrangian bound shows that a cover needs more sites."""
        site, point = np.nonzero(sets.T)
        for multipliers, top in multipliers_for(
            self._work, False, site, point, np.ones(len(sets)), count
        ):
            self._work.done += 60 + len(site) / 60
            if multipliers.sum() > top * (count + SEARCHED):
                return True
        return False

    def _activate(self, missed: Indices, sites: Indices, radii: Floats) -> None:
        """The worst served round each site, and a few by chance."""
        self._active[self._generator.choice(missed, len(missed).bit_length() // 3 + 1)] = True
        if len(sites):
            beyond = self._costs[np.ix_(missed, sites)] - radii[sites]
            order = np.argsort(own := beyond.argmin(axis=1), kind="stable")
            worst = run_argmin(-beyond.min(axis=1)[order], own[order])
            self._active[missed[order[worst]]] = True
