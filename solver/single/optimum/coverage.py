"""The lawful site with the most weight of points within the maximum reach, by `square_search`.

No site in a square covers more than lies within the reach plus the square's radius of its centre.
Where the squares and points are many, `convolution` gives such a bound for all squares at once.

Whole areas of sites cover the same points. So the squares that may tie are kept, and a second
search among them finds the site of least reach that covers as much.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geometry.arrays import Floats, Indices, Mask, Places, split_best
from ...model.goals import REACH
from ...model.problem import Found, Problem
from ...model.share import Share
from ..tuning import TUNING
from .convolution import ConvolutionBound
from .full_cover import full_cover_optimum
from .share_search import ShareSearch
from .square_search import Ring, SquareSearch
from .squares import BoundedSquares, root_squares


def most_covering_site(problem: Problem, share: Share) -> Found | None:
    """The site, with a bound in per cent of the weight; None if no lawful site reaches a point."""
    most = CoverageSearch(problem, share)
    most.explore(BoundedSquares.unknown(root_squares(problem)))
    if most.site is None:
        return None

    as_much = share.needing(most.weight)
    nearest = ShareSearch(replace(problem, goal=REACH, share=as_much), as_much)
    nearest.polish(most.site)
    found = nearest.run(most.ties())
    if found is None:
        return None
    best = found.best
    # If the first search was cut short, this site can cover more than any that it saw.
    covered = most.weight_at(best.place)[0]
    if covered > most.weight + share.weight_tolerance:
        best = replace(problem, goal=REACH, share=share.needing(covered)).measure(best.place)
    return Found(best, 100 * most.upper_bound / share.total)


class CoverageSearch(SquareSearch):
    """The incumbent is the `site`, which covers `weight`. The squares' bounds are weights too."""

    def __init__(self, problem: Problem, share: Share) -> None:
        # An exact solve only has to bring its points within reach, so it seeks the least.
        super().__init__(replace(problem, goal=REACH), share)
        self._reach = (problem.max_reach or 0.0) + problem.tolerance
        self.site: complex | None = None
        self.weight = 0.0
        self._most_given_up = 0.0
        self._may_tie: list[BoundedSquares] = []
        self._convolution: ConvolutionBound | None = None

    @property
    def upper_bound(self) -> float:
        """After `explore`, a weight that no lawful site exceeds."""
        return max(self.weight, self._most_given_up)

    def ties(self) -> BoundedSquares:
        """After `explore`, squares that hold every site which covers as much as the best."""
        squares = BoundedSquares.join(*self._may_tie)
        squares = squares[squares.bound >= self._weight_to_tie]
        return replace(squares, bound=np.full(len(squares), np.inf))

    def weight_at(self, sites: Places) -> Floats:
        """The weight within the maximum reach of each site."""
        return self._share.weight_within(sites, self._reach)

    def polish(self, place: complex) -> None:
        self._solve_within(place, self._reach + 4 * self._problem.tolerance)

    @property
    def _weight_to_tie(self) -> float:
        return self.weight - self._share.weight_tolerance

    @property
    def _weight_to_beat(self) -> float:
        return self.weight + self._share.weight_tolerance

    def _solve_within(self, place: complex, radius: float) -> None:
        points = self._share.points
        self._solve(points[np.abs(points - place) <= radius])

    def _offer_optimum(self, part: Problem) -> None:
        found = full_cover_optimum(part)
        if found is not None:
            self._offer(found.best.place, self.weight_at(found.best.place))

    def _offer(self, sites: Places, weights: Floats) -> None:
        if weights.max(initial=0) > self.weight:
            self.weight = float(weights.max())
            self.site = complex(sites[weights.argmax()])

    def _bound(self, squares: BoundedSquares, is_lawful: Mask) -> BoundedSquares:
        bound, rows = self._bound_by_convolution(squares, is_lawful)
        radii = self._reach + np.outer(squares.radius[rows], [0, 1])
        from_centre, from_anywhere = self._share.within(squares.centre[rows], radii).T
        bound[rows] = np.minimum(bound[rows], from_anywhere)
        self._offer(squares.centre[rows], np.where(is_lawful[rows], from_centre, 0))

        # The best site can be a single place, as between two points twice the reach apart.
        if len(squares) and bound.max() > self.weight:
            best = bound.argmax()
            radius = float(squares.radius[best])
            if radius < self._reach / TUNING.coverage.tiny_ratio:
                self._solve_within(complex(squares.centre[best]), self._reach + radius)
        return replace(squares, bound=bound)

    def _bound_by_convolution(
        self, squares: BoundedSquares, is_lawful: Mask
    ) -> tuple[Floats, Indices]:
        """The squares' bounds, tighter once convolving pays, and the rows still worth counting."""
        problem = self._problem
        tuning = TUNING.coverage
        bound = squares.bound.copy()
        if self._convolution is None:
            if len(squares) * len(self._share.points) <= tuning.many_pairs:
                return bound, np.arange(len(squares))
            root = root_squares(problem)
            self._convolution = ConvolutionBound(self._share, root, self._reach, problem.progress)

        large = np.flatnonzero(self._convolution.can_bound(squares.half))
        bound[large] = np.minimum(bound[large], self._convolution.over(squares[large]))
        is_counted = bound >= self._weight_to_tie
        # Those whose quarters it will bound again are counted only to find a good site.
        again = np.flatnonzero(self._convolution.can_bound(squares.half / 2))
        promise = np.where(is_lawful[again], bound[again], 0)
        _, unpromising = split_best(promise, tuning.centres_tried)
        is_counted[again[unpromising]] = False
        return bound, np.flatnonzero(is_counted)

    def _prune(self, squares: BoundedSquares) -> BoundedSquares:
        may_be_better = squares.bound > self._weight_to_beat
        self._keep_for_ties(squares[~may_be_better])
        return squares[may_be_better]

    def _give_up(self, squares: BoundedSquares) -> None:
        self._keep_for_ties(squares)
        better = squares.bound[squares.bound > self._weight_to_beat]
        self._most_given_up = max(self._most_given_up, float(better.max(initial=0)))

    def _drop_settled(self, squares: BoundedSquares) -> None:
        self._keep_for_ties(squares)

    def _keep_for_ties(self, squares: BoundedSquares) -> None:
        self._may_tie.append(squares[squares.bound >= self._weight_to_tie])

    def _ring(self, centre: complex, radii: Floats) -> Ring:
        return Ring(self._reach, radii + self._problem.tolerance, self._weight_to_beat)

    def _has_site(self) -> bool:
        return self.site is not None

    def _is_negligible(self, squares: BoundedSquares) -> Mask:
        return squares.radius <= self._problem.tolerance
