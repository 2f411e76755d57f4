"""Finds the best lawful site for a share of the demand, by branch and bound on squares."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..geometry.arrays import Floats, Mask
from ..geometry.hull import circle_centres
from ..geometry.tolerances import PROVED, SEARCHED, TIE
from ..model.goals import REACH, margin
from ..model.problem import Found, Measurements, Problem
from ..model.share import Share
from .coverage import MostCovered
from .full_cover import full_cover_optimum
from .incumbent import Incumbent
from .square_search import MANY_CELLS, Cells, SquareSearch, roots

FEW_POINTS = 200  # up to which all their triples can be tried


def best_for_points(problem: Problem, share: Share, any_site: bool) -> Found | None:
    """With `any_site`, the first lawful site seen will do."""
    if not problem.goal.counts_weight:
        return BestShare(problem, share).run(roots(problem), any_site)
    most = MostCovered(problem, share)
    most.explore(roots(problem))
    if most.site is None:
        return None
    # Of the sites that cover that much, the one of least reach.
    share = share.needing(most.top)
    nearest = BestShare(replace(problem, goal=REACH, share=share), share)
    nearest.polish(most.site)
    found = nearest.run(most.ties())
    return found and Found(found.best, 100 * max(most.top, most.given_up) / share.total)


class BestShare(SquareSearch):
    """For the margin or the reach."""

    def __init__(self, problem: Problem, share: Share) -> None:
        super().__init__(problem, share)
        self._incumbent, self._any_site = Incumbent(problem), False
        self._least = 0.0  # a reach that only the sites which were offered fall short of

    def run(self, cells: Cells, any_site: bool = False) -> Found | None:
        self._any_site, share = any_site, self._share
        self.polish(complex(share.weights @ share.points / share.total))
        self.explore(cells)
        return self._incumbent.found()

    def polish(self, place: complex) -> None:
        share = self._share
        distances = np.abs(share.points - place)
        self._solve(share.points[distances <= np.abs(share.farthest(np.array([place])) - place)])

    def _serve(self, part: Problem) -> None:
        if found := full_cover_optimum(part, floor=self._incumbent.floor):
            self._incumbent.offer(self._problem.with_reach(found.best))
            self._incumbent.give_up(np.array([found.bound]))

    def _bounded(self, cells: Cells, lawful: Mask) -> Cells:
        problem, demand, incumbent = self._problem, self._problem.demand, self._incumbent
        if len(cells) > MANY_CELLS and len(self._share.points) <= FEW_POINTS and not self._least:
            self._offer_least_circles(cells)
        # Only the margin needs the protected land at every centre.
        at = problem.land_only.measure(cells.centre) if problem.goal.pushes else None
        away = np.abs(cells.centre - demand.centre)
        reach = np.maximum(away - demand.radius, 0)
        # The quantile is dear, and says little of a large square.
        hopeful = self._bound(cells, at, reach) >= incumbent.floor
        worth = np.flatnonzero(hopeful & (4 * cells.radius <= np.maximum(away, demand.radius)))
        reach[worth] = np.abs(self._share.farthest(cells.centre[worth]) - cells.centre[worth])
        bound, tiebreak, top = self._bound(cells, at, reach), cells.tiebreak, incumbent.top
        if at is None:
            prospects = worth[lawful[worth] & (-reach[worth] >= incumbent.floor)]
            incumbent.offer(
                problem.measure(cells.centre[prospects[np.argsort(reach[prospects])[:8]]])
            )
        else:
            at, tiebreak = problem.with_reach(at[worth]), np.minimum(cells.radius - reach, 0)
            incumbent.offer(at)
            if len(at) > MANY_CELLS:
                bound[worth] = np.minimum(bound[worth], self._bound_by_one(cells[worth], at))
        if incumbent.best and incumbent.top > top:
            self.polish(complex(incumbent.best.place[0]))
        elif not incumbent.best and len(worth):
            self.polish(complex(cells.centre[worth[reach[worth].argmin()]]))
        return replace(cells, bound=np.minimum(bound, cells.bound), tiebreak=tiebreak)

    def _offer_least_circles(self, cells: Cells) -> None:
        """Round its least value the reach can be so flat that no square is ruled out."""
        share, seen = self._share, cells.centre
        places = circle_centres(
            share.points, np.abs(share.farthest(seen) - seen).min() * (1 + PROVED)
        )
        reach = np.abs(share.farthest(places) - places)
        self._least = float(reach.min()) * (1 + 8 * TIE) + 8 * self._problem.noise
        self._incumbent.offer(self._problem.measure(places[reach <= self._least]))

    def _bound_by_one(self, cells: Cells, at: Measurements) -> Floats:
        """Where no site in a square can do without the farthest point, that sets the margin's
        slope. This ends the search on a plateau, which the steepest slope never would."""
        share = self._share
        outer = at.reach + 2 * share.relative_shift(cells.centre, cells.radius)
        others = share.within(cells.centre, outer[:, None] * (1 + TIE))[:, 0]
        others -= share.weights[np.searchsorted(share.points, at.far)]
        by_one = at.margin + 2 * np.abs(at.far - at.contact) * cells.radius
        return np.where(others < share.needed, by_one, np.inf)

    def _bound(self, cells: Cells, at: Measurements | None, reach: Floats) -> Floats:
        """Given that the reach at the centres is at least `reach`."""
        problem, demand, radius = self._problem, self._problem.demand, cells.radius
        least = np.maximum(reach - radius, self._least)
        bound = -least
        if at is not None:
            slope = 2 * (np.abs(at.contact - demand.centre) + demand.radius)
            by_radii = margin(least, np.maximum(at.distance + radius, 0))
            bound = np.minimum(by_radii, margin(reach, at.clearance) + slope * radius)
        limit = np.inf if problem.max_reach is None else problem.max_reach
        return np.where(least > limit + problem.tolerance, -np.inf, bound)

    def _rim(self, centre: complex, radii: Floats) -> tuple[float, Floats, float]:
        reach = float(abs(self._share.farthest(np.array([centre]))[0] - centre))
        return (
            reach,
            2 * self._share.relative_shift(centre, radii) + TIE * reach,
            self._share.needed,
        )

    def _open(self, cells: Cells) -> Mask:
        done = self._any_site and self._incumbent.best is not None
        return self._incumbent.may_lose_to(cells.bound, cells.tiebreak) & (not done)

    def _negligible(self, cells: Cells) -> Mask:
        best, demand = self._incumbent.best, self._problem.demand
        size = float(best.reach[0]) if best else demand.radius
        far = PROVED * np.abs(cells.centre - demand.centre)
        return cells.radius <= np.maximum(SEARCHED / 64 * size, far) + self._problem.tolerance

    def _give_up(self, cells: Cells) -> None:
        self._incumbent.give_up(cells.bound)
