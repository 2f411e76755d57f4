"""Finds the lawful site with the most weight within the maximum reach, by branch and bound."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geometry.arrays import Floats, Mask, Places, split_best
from ...model.goals import REACH
from ...model.problem import Problem
from ...model.share import Share
from .convolution import ConvolutionBound
from .full_cover import full_cover_optimum
from .square_search import Cells, SquareSearch, roots

MANY_PAIRS = 10**8  # of a square and a point, in one round


class MostCovered(SquareSearch):
    def __init__(self, problem: Problem, share: Share) -> None:
        super().__init__(replace(problem, goal=REACH), share)
        self._reach = (problem.max_reach or 0.0) + problem.tolerance
        self.top = self.given_up = 0.0
        self.site: complex | None = None
        self._parked: list[Cells] = []
        self._convolution: ConvolutionBound | None = None

    def ties(self) -> Cells:
        """Squares that hold every site which covers as much as the best."""
        cells = self._parked[0].join(*self._parked[1:])
        cells = cells[cells.bound >= self.top - self._share.weight_tolerance]
        return replace(cells, bound=cells.half + np.inf)

    def polish(self, place: complex, radius: float = 0.0) -> None:
        points = self._share.points
        self._solve(
            points[np.abs(points - place) <= self._reach + (radius or 4 * self._problem.tolerance)]
        )

    def weight_at(self, sites: Places) -> Floats:
        """The weight within the maximum reach of each site."""
        return self._share.within(sites, np.full((len(sites), 1), self._reach))[:, 0]

    def _serve(self, part: Problem) -> None:
        if found := full_cover_optimum(part):
            site = found.best.place
            self._offer(site, self.weight_at(site))

    def _offer(self, sites: Places, weights: Floats) -> None:
        if weights.max(initial=0) > self.top:
            self.top, self.site = float(weights.max()), complex(sites[weights.argmax()])

    def _bounded(self, cells: Cells, lawful: Mask) -> Cells:
        bound, rows = cells.bound.copy(), np.arange(len(cells))
        if self._convolution is None and len(cells) * len(self._share.points) > MANY_PAIRS:
            self._convolution = ConvolutionBound(
                self._share, roots(self._problem), self._reach, self._problem.progress
            )
        if self._convolution is not None:
            large = np.flatnonzero(cells.half > 0.4 * self._convolution.step)
            bound[large] = np.minimum(bound[large], self._convolution.over(cells[large]))
            # Those that it will bound again are counted only to find a good site.
            large = large[cells.half[large] > 0.8 * self._convolution.step]
            counted = bound >= self.top - self._share.weight_tolerance
            counted[large[split_best(bound[large] * lawful[large], 16)[1]]] = False
            rows = rows[counted]
        radii = self._reach + np.outer(cells.radius[rows], [0, 1])
        held, nearby = self._share.within(cells.centre[rows], radii).T
        bound[rows] = np.minimum(bound[rows], nearby)
        self._offer(cells.centre[rows], held * lawful[rows])
        # The best site can be a single place, as between two points twice the reach apart.
        if (
            len(cells)
            and bound.max() > self.top
            and cells.radius[bound.argmax()] < self._reach / 1000
        ):
            self.polish(complex(cells.centre[bound.argmax()]), float(cells.radius[bound.argmax()]))
        return replace(cells, bound=bound)

    def _rim(self, centre: complex, radii: Floats) -> tuple[float, Floats, float]:
        return self._reach, radii + self._problem.tolerance, self.top + self._share.weight_tolerance

    def _has_site(self) -> bool:
        return self.site is not None

    def _open(self, cells: Cells) -> Mask:
        better = cells.bound > self.top + self._share.weight_tolerance
        self._park(cells[~better])
        return better

    def _negligible(self, cells: Cells) -> Mask:
        return cells.radius <= self._problem.tolerance

    def _give_up(self, cells: Cells) -> None:
        self._park(cells)
        better = cells.bound[cells.bound > self.top + self._share.weight_tolerance]
        self.given_up = max(self.given_up, float(better.max(initial=0)))

    def _park(self, cells: Cells) -> None:
        self._parked.append(cells[cells.bound >= self.top - self._share.weight_tolerance])
