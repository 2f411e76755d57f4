"""Finds the best lawful site for a share of the demand, by branch and bound on squares."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geometry.arrays import Floats, Mask, Places, run_starts, split_best
from ...geometry.tolerances import PROVED, SEARCHED, TIE
from ...model.goals import REACH, margin
from ...model.problem import Found, Measurements, Problem
from ...model.share import Share
from .coverage import MostCovered
from .full_cover import full_cover_optimum
from .incumbent import Incumbent
from .lawful_hull import LawfulHulls, lawful_hulls
from .least_circle import least_circle_centres
from .planes import bound_by_planes
from .square_search import FEW_POINTS, MANY_CELLS, Cells, SquareSearch, roots

LEADING_SITES = 100  # tried in each round, on the rules' boundaries in the best squares
PAIRS_PER_CELL = 500  # pairs of points that can be swept in the time that one square takes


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
    if (found := nearest.run(most.ties())) is None:
        return None
    best = found.best
    # If the first search was cut short, this site can cover more than any that it saw.
    if (held := most.weight_at(best.place)[0]) > most.top + share.weight_tolerance:
        best = replace(problem, goal=REACH, share=share.needing(held)).measure(best.place)
    return Found(best, 100 * max(most.top, most.given_up) / share.total)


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
            self._incumbent.offer(self._problem.measure_reach(found.best))
            self._incumbent.give_up(np.array([found.bound]))

    def _bounded(self, cells: Cells, lawful: Mask) -> Cells:
        problem, demand, incumbent = self._problem, self._problem.demand, self._incumbent
        # Only the margin needs the protected land at every centre.
        at = problem.land_only.measure(cells.centre) if problem.goal.pushes else None
        away = np.abs(cells.centre - demand.centre)
        reach = np.maximum(away - demand.radius, 0)
        # The quantile is dear, and says little of a large square.
        hopeful = self._bound(cells, at, reach) >= incumbent.floor
        worth = np.flatnonzero(hopeful & (4 * cells.radius <= np.maximum(away, demand.radius)))
        reach[worth] = np.abs(self._share.farthest(cells.centre[worth]) - cells.centre[worth])
        sweep_pays = len(worth) > max(MANY_CELLS, len(self._share.points) ** 2 / PAIRS_PER_CELL)
        if sweep_pays and not self._least:
            self._offer_least_circles(cells[worth], reach[worth])
        bound, tiebreak, top = self._bound(cells, at, reach), cells.tiebreak, incumbent.top
        if at is None:
            prospects = worth[lawful[worth] & (-reach[worth] >= incumbent.floor)]
            incumbent.offer(
                problem.measure(cells.centre[prospects[np.argsort(reach[prospects])[:8]]])
            )
        else:
            at, tiebreak = problem.measure_reach(at[worth]), np.minimum(cells.radius - reach, 0)
            incumbent.offer(at)
            if len(at) > MANY_CELLS:
                bound[worth] = np.minimum(bound[worth], self._bound_by_one(cells[worth], at))
        if incumbent.best and incumbent.top > top:
            self.polish(complex(incumbent.best.place[0]))
        elif not incumbent.best and len(worth):
            self.polish(complex(cells.centre[worth[reach[worth].argmin()]]))
        return replace(cells, bound=np.minimum(bound, cells.bound), tiebreak=tiebreak)

    def _offer_least_circles(self, cells: Cells, reach: Floats) -> None:
        """Round its least value the reach can be so flat that no square is ruled out."""
        share = self._share
        middle = np.array([self._problem.demand.centre])
        reach_from_middle = np.abs(share.farthest(middle) - middle)[0]
        if reach_from_middle < (reach - cells.radius).min():
            return  # these squares are far from the least reach, so it would bound none
        start = complex(cells.centre[reach.argmin()])
        centres = least_circle_centres(self._problem, share, start)
        radii = np.abs(share.farthest(centres) - centres)
        self._least = float(radii.min()) * (1 + 8 * TIE) + 8 * self._problem.noise
        self._incumbent.offer(self._problem.measure(centres[radii <= self._least]))

    def _bounded_by_rules(self, cells: Cells) -> Cells:
        """The merit can be steep across a rule's boundary and nearly flat along it. A bound that
        counts the unlawful side would then keep every square on that boundary."""
        problem = self._problem
        if len(self._share.points) > FEW_POINTS:
            return super()._bounded_by_rules(cells)
        at = problem.measure(cells.centre)
        hulls = lawful_hulls(problem, cells, at)
        cells = self._within_hulls(cells, at, hulls)
        self._try_leading(hulls.sites, cells.bound[hulls.site_square])
        cells = cells[~hulls.is_empty]
        return cells[self._incumbent.may_lose_to(cells.bound, cells.tiebreak, self._near_tie)]

    def _try_leading(self, sites: Places, bounds: Floats) -> None:
        """Offers the sites whose squares have the best bounds."""
        incumbent = self._incumbent
        top_before = incumbent.top
        leading = sites[split_best(bounds, LEADING_SITES)[0]]
        incumbent.offer(self._problem.measure(leading))
        if incumbent.best and incumbent.top > top_before:
            self.polish(complex(incumbent.best.place[0]))
        elif len(leading) and top_before < bounds.max() <= top_before + self._near_tie:
            self.polish(complex(leading[0]))  # its square is about to be given up

    def _within_hulls(self, cells: Cells, at: Measurements, hulls: LawfulHulls) -> Cells:
        """With bounds that count only the lawful part of each."""
        problem = self._problem
        supports = hulls.supports
        rows = np.unique(supports.square)
        bound = cells.bound.copy()
        tiebreak = cells.tiebreak.copy()
        by_planes = bound_by_planes(problem, self._share, at, cells.radius, supports)
        if not problem.goal.pushes:
            least = np.sqrt(np.maximum(-by_planes, 0))  # the planes bound −r+²
            by_planes = np.where(least > self._reach_limit, -np.inf, -least)
            # Equal reaches go to the clearer site, and none is clearer than its way to a contact.
            away = np.abs(supports.place - at.contact[supports.square]) + supports.bulge
            clearest = np.maximum.reduceat(away, run_starts(supports.square))
            tiebreak = np.maximum(at.distance + cells.radius, 0)
            tiebreak[rows] = np.minimum(tiebreak[rows], clearest)
        bound[rows] = np.minimum(bound[rows], by_planes)
        return replace(cells, bound=bound, tiebreak=tiebreak)

    @property
    def _near_tie(self) -> float:
        """A gap that still counts as a proof. To close it at each of many ties would take long."""
        if (best := self._incumbent.best) is None:
            return 0.0
        return SEARCHED / 4 * float(self._problem.goal.size(best.reach[0], best.clearance[0], 0))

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
        demand = self._problem.demand
        radius = cells.radius
        least = np.maximum(reach - radius, self._least)
        bound = -least
        if at is not None:
            slope = 2 * (np.abs(at.contact - demand.centre) + demand.radius)
            by_radii = margin(least, np.maximum(at.distance + radius, 0))
            bound = np.minimum(by_radii, margin(reach, at.clearance) + slope * radius)
        return np.where(least > self._reach_limit, -np.inf, bound)

    @property
    def _reach_limit(self) -> float:
        limit = self._problem.max_reach
        return np.inf if limit is None else limit + self._problem.tolerance

    def _rim(self, centre: complex, radii: Floats) -> tuple[float, Floats, float]:
        reach = float(abs(self._share.farthest(np.array([centre]))[0] - centre))
        return (
            reach,
            2 * self._share.relative_shift(centre, radii) + TIE * reach,
            self._share.needed,
        )

    def _has_site(self) -> bool:
        return self._incumbent.best is not None

    def _open(self, cells: Cells) -> Mask:
        done = self._any_site and self._has_site()
        return self._incumbent.may_lose_to(cells.bound, cells.tiebreak) & (not done)

    def _negligible(self, cells: Cells) -> Mask:
        best, demand = self._incumbent.best, self._problem.demand
        size = float(best.reach[0]) if best else demand.radius
        far = PROVED * np.abs(cells.centre - demand.centre)
        return cells.radius <= np.maximum(SEARCHED / 64 * size, far) + self._problem.tolerance

    def _give_up(self, cells: Cells) -> None:
        self._incumbent.give_up(cells.bound)
