"""The set cover problem on a matrix: so many sites that have every point within their radii.

Few points decide a cover, so it is sought for the *decisive* points. If its sites miss others, the
worst served of those become decisive too, and it is sought again. If the decisive points have no
cover, all the points have none.

The swap search finds covers. That there is none is proved by the Lagrangian bound or, failing that,
by HiGHS. The *cover matrix* has a row for each decisive point, and says which sites cover it.
"""

from __future__ import annotations

import numpy as np

from ...cover import work
from ...cover.multipliers import least_counts_to_cover_all
from ...cover.swaps import Block, Cover
from ...geometry.arrays import Floats, Indices, Mask, members_of, run_argmin
from .bisection import IMPOSSIBLE, IN_DOUBT, Attempt
from .matrix import NO_SITES, Matrix
from .programmes import solve_set_cover, without_repeats
from .tuning import COVERS


class SetCover:
    """The points that were decisive in one attempt stay so in the next."""

    def __init__(self, matrix: Matrix, generator: np.random.Generator) -> None:
        self._matrix = matrix
        self._budget = matrix.budget
        self._generator = generator
        points = len(matrix.costs)
        self._is_decisive = np.full(points, points <= COVERS.few_points)
        self._is_decisive[0] = True

    def attempt(self, radii: Floats, count: int, start: Indices, *, prove: bool) -> Attempt:
        """At most `count` new sites. Only with `prove` are the bound and HiGHS asked."""
        matrix = self._matrix
        is_open = ~matrix.served_by(NO_SITES, radii)
        sites = start
        while True:
            points = np.flatnonzero(self._is_decisive & is_open)
            if len(points):
                attempt = self._cover_rows(matrix.costs[points] <= radii, count, sites, prove)
                if attempt.sites is None:
                    return attempt
                sites = attempt.sites
                if not self._is_decisive.all():
                    sites = self._centre(sites, points, radii)
            sites = sites[:count]
            missed = np.flatnonzero(~matrix.served_by(sites, radii))
            if not len(missed):
                return Attempt(sites)
            self._make_worst_decisive(missed, sites, radii)

    def _cover_rows(self, covers: Mask, count: int, start: Indices, prove: bool) -> Attempt:
        """A cover of all rows of a cover matrix, by the cheapest means first."""
        points = len(covers)
        if not count or not covers.any(axis=1).all():
            return IMPOSSIBLE
        swaps = COVERS.swaps_per_point * min(points, COVERS.many_points)
        sites = self._swap(covers, count, start, swaps)
        if sites is not None:
            return Attempt(sites)
        if not prove:
            return IN_DOUBT

        distinct = without_repeats(covers, np.ones(points))
        if self._needs_more_than(count, distinct.covers):
            return IMPOSSIBLE
        swaps = COVERS.further_swaps_per_point * points if points < COVERS.many_points else 0
        sites = self._swap(covers, count, start, swaps)
        if sites is not None:
            return Attempt(sites)

        solution = solve_set_cover(distinct.covers, count, self._budget)
        if solution.sites is None:
            return solution
        return Attempt(distinct.site_of_column[solution.sites])

    def _swap(self, covers: Mask, count: int, start: Indices, most_swaps: int) -> Indices | None:
        """The sites of a cover, if the swap search finds one."""
        budget = self._budget
        by_site = np.ascontiguousarray(covers.T)

        def block_of(point: int) -> Block:
            sites = np.flatnonzero(covers[point])
            rows = by_site[sites]
            near = np.flatnonzero(rows.any(axis=0))
            budget.spend(work.block_of_matrix(rows.size))
            return Block(sites, near, rows[:, near])

        budget.spend(work.start_of_swaps(covers.size))
        remoteness = -covers.sum(axis=1)  # a point with few sites is hard to cover
        cover = Cover(np.ones(len(covers)), remoteness, block_of, budget, self._generator)
        for site in start:
            cover.add(np.array([site]), by_site[site])
        cover.reduce_to(count)
        cover.add_to_cover_all(count)
        affordable = budget.remaining / work.SWAP_ON_MATRIX
        has_covered = cover.swap_to_cover_all(int(min(most_swaps, affordable)))
        return np.unique(cover.sites) if has_covered else None

    def _needs_more_than(self, count: int, covers: Mask) -> bool:
        """Whether the Lagrangian bound proves that a cover needs more sites."""
        site, point = np.nonzero(covers.T)
        for least_count in least_counts_to_cover_all((site, point), len(covers), self._budget):
            self._budget.spend(work.round_of_multipliers(len(site)))
            if least_count > count:
                return True
        return False

    def _centre(self, sites: Indices, points: Indices, radii: Floats) -> Indices:
        """Sites that cover these points with more to spare, and so miss fewer of the others."""
        excess = np.where(radii < 0, np.inf, self._matrix.costs[points] - radii)
        for _ in range(COVERS.centring_rounds):
            self._budget.spend(work.centring_on_matrix(len(sites), excess.size))
            groups = members_of(excess[:, sites].argmin(axis=1), len(sites))
            centres = [excess[group].max(axis=0).argmin() for group in groups if len(group)]
            sites = np.unique(centres)
        return sites

    def _make_worst_decisive(self, missed: Indices, sites: Indices, radii: Floats) -> None:
        """Mark the worst served of the missed points round each site, and a few by chance."""
        by_chance = len(missed).bit_length() // COVERS.doublings_per_drawn_point + 1
        self._is_decisive[self._generator.choice(missed, by_chance)] = True
        serving = np.append(sites, self._matrix.existing)
        if not len(serving):
            return
        excess = self._matrix.costs[np.ix_(missed, serving)] - radii[serving]
        best_site = excess.argmin(axis=1)
        by_site = np.argsort(best_site, kind="stable")
        worst = run_argmin(-excess.min(axis=1)[by_site], best_site[by_site])
        self._is_decisive[missed[by_site[worst]]] = True
