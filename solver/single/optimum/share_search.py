"""The best margin or the least reach for a share of the demand points, by `square_search`.

Both the reach and the clearance change by no more than the site moves, which bounds every square.
Near ties would still keep thousands of squares alive, so three dearer bounds join in when needed:

- Across a rule's boundary the merit is steep, and along it nearly flat. A square there is bounded
  on its lawful part alone (`lawful_hull` and `planes`).
- Round the least reach all is flat. The least reach of any site is then found outright
  (`least_circle`), and no square is credited with less.
- On a plateau of the margin, one point that no site can do without sets the margin's slope.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geometry.arrays import Floats, Indices, Mask, Places, run_starts, split_best
from ...geometry.tolerances import PROVED, TIE
from ...model.goals import margin
from ...model.problem import Found, Measurements, Problem
from ...model.share import Share
from ..tuning import TUNING
from .full_cover import full_cover_optimum
from .incumbent import Incumbent
from .lawful_hull import Supports, lawful_hulls
from .least_circle import least_circle_centres
from .planes import bound_by_planes
from .square_search import Ring, SquareSearch
from .squares import BoundedSquares


class ShareSearch(SquareSearch):
    """With `any_site`, it stops at the first lawful site, and its bound means nothing."""

    def __init__(self, problem: Problem, share: Share, *, any_site: bool = False) -> None:
        super().__init__(problem, share)
        self._any_site = any_site
        self._incumbent = Incumbent(problem)
        # Only sites that have been offered have a shorter reach. It is 0 until `least_circle` runs.
        self._least_reach = 0.0

    def run(self, squares: BoundedSquares) -> Found | None:
        """The best lawful site in the squares, or None if there is none."""
        share = self._share
        self.polish(complex(share.weights @ share.points / share.total))
        self.explore(squares)
        return self._incumbent.found()

    def polish(self, place: complex) -> None:
        points = self._share.points
        self._solve(points[np.abs(points - place) <= self._share.reach(np.array([place]))])

    def _offer_optimum(self, part: Problem) -> None:
        found = full_cover_optimum(part, floor=self._incumbent.floor)
        if found is not None:
            self._incumbent.offer(self._problem.measure_reach(found.best))
            # A settled disc is searched no more, so this bound must speak for it.
            self._incumbent.give_up(np.array([found.bound]))

    def _prune(self, squares: BoundedSquares) -> BoundedSquares:
        squares = squares[self._incumbent.prune(squares.bound, squares.tiebreak)]
        if self._any_site and self._has_site():
            return squares[:0]
        return squares

    def _give_up(self, squares: BoundedSquares) -> None:
        self._incumbent.give_up(squares.bound)

    def _drop_settled(self, squares: BoundedSquares) -> None:
        """The exact solves have broken their ties too, so nothing is left to do."""

    def _ring(self, centre: complex, radii: Floats) -> Ring:
        reach = float(abs(self._share.farthest(np.array([centre]))[0] - centre))
        half_widths = 2 * self._share.relative_shift(centre, radii) + TIE * reach
        return Ring(reach, half_widths, self._share.needed)

    def _has_site(self) -> bool:
        return self._incumbent.best is not None

    def _is_negligible(self, squares: BoundedSquares) -> Mask:
        best = self._incumbent.best
        demand = self._problem.demand
        reach = demand.radius if best is None else float(best.reach[0])
        lost_in_distance = PROVED * np.abs(squares.centre - demand.centre)
        smallest = np.maximum(TUNING.share.negligible * reach, lost_in_distance)
        return squares.radius <= smallest + self._problem.tolerance

    # Bounds from a square's centre

    def _bound(self, squares: BoundedSquares, is_lawful: Mask) -> BoundedSquares:
        """Bounds the squares from their centres, offers the best centres, and polishes a gain."""
        problem = self._problem
        incumbent = self._incumbent
        # Only the margin needs the protected land at every centre.
        on_land = problem.land_only.measure(squares.centre) if problem.goal.pushes else None
        reach, exact = self._reach_at_centres(squares, on_land)
        if self._least_reach == 0 and TUNING.share.sweep_pays(len(exact), len(self._share.points)):
            self._offer_least_circles(squares[exact], reach[exact])
        bound = self._bound_by_radii(squares, on_land, reach)
        tiebreak = squares.tiebreak

        merit_before = incumbent.merit
        if on_land is None:
            hopeful = exact[is_lawful[exact] & (-reach[exact] >= incumbent.floor)]
            nearest = hopeful[np.argsort(reach[hopeful])[: TUNING.share.centres_tried]]
            incumbent.offer(problem.measure(squares.centre[nearest]))
        else:
            at = problem.measure_reach(on_land[exact])
            incumbent.offer(at)
            tiebreak = np.minimum(squares.radius - reach, 0)  # minus the least reach
            if len(exact) > TUNING.share.many_squares:
                by_farthest = self._bound_by_farthest(squares[exact], at)
                bound[exact] = np.minimum(bound[exact], by_farthest)

        if incumbent.best is not None and incumbent.merit > merit_before:
            self.polish(complex(incumbent.best.place[0]))
        elif incumbent.best is None and len(exact):
            self.polish(complex(squares.centre[exact[reach[exact].argmin()]]))
        return replace(squares, bound=np.minimum(bound, squares.bound), tiebreak=tiebreak)

    def _reach_at_centres(
        self, squares: BoundedSquares, on_land: Measurements | None
    ) -> tuple[Floats, Indices]:
        """A lower bound on the reach at each centre, and the rows for which it is exact.

        The quantile is dear and says little of a large square. So it is found only for the small
        squares that their distance from the circle round the demand does not rule out.
        """
        demand = self._problem.demand
        away = np.abs(squares.centre - demand.centre)
        reach = np.maximum(away - demand.radius, 0)
        is_hopeful = self._bound_by_radii(squares, on_land, reach) >= self._incumbent.floor
        is_small = squares.radius <= TUNING.share.small_square * np.maximum(away, demand.radius)
        exact = np.flatnonzero(is_hopeful & is_small)
        reach[exact] = self._share.reach(squares.centre[exact])
        return reach, exact

    def _bound_by_radii(
        self, squares: BoundedSquares, on_land: Measurements | None, reach: Floats
    ) -> Floats:
        """An upper bound on the merit in each square, whose centre has at least this reach.

        `on_land` is what was measured at the centres if the goal is the margin, and otherwise None.
        """
        problem = self._problem
        radius = squares.radius
        least_reach = np.maximum(reach - radius, self._least_reach)
        if on_land is None:
            bound = -least_reach
        else:
            by_extremes = margin(least_reach, on_land.most_clearance_within(radius))
            # Far away both radii grow together, and only this bound sees that.
            rise = problem.steepest_margin_slope(on_land) * radius
            bound = np.minimum(by_extremes, margin(reach, on_land.clearance) + rise)
        return np.where(least_reach > problem.reach_limit, -np.inf, bound)

    def _bound_by_farthest(self, squares: BoundedSquares, at: Measurements) -> Floats:
        """An upper bound on the margin in the squares where the centre's farthest point is needed.

        If all the other points that could come before it weigh too little, every site in the square
        covers it. Its plane then ends the search on a plateau, as the steepest slope never would.
        """
        share = self._share
        outer = at.reach + 2 * share.relative_shift(squares.centre, squares.radius)
        others = share.within(squares.centre, outer[:, None] * (1 + TIE))[:, 0]
        others -= share.weights[np.searchsorted(share.points, at.far)]
        return np.where(others < share.needed, at.most_margin_within(squares.radius), np.inf)

    def _offer_least_circles(self, squares: BoundedSquares, reach: Floats) -> None:
        """Offers all the sites of least reach, after which no other site is credited with it."""
        problem = self._problem
        share = self._share
        if share.reach(np.array([problem.demand.centre]))[0] < (reach - squares.radius).min():
            return  # these squares are far from the least reach, so it would bound none
        start = complex(squares.centre[reach.argmin()])
        centres = least_circle_centres(problem, share, start)
        radii = share.reach(centres)
        self._least_reach = float(radii.min()) * (1 + 8 * TIE) + 8 * problem.noise
        self._incumbent.offer(problem.measure(centres[radii <= self._least_reach]))

    # Bounds on a square's lawful part

    def _bound_by_rules(self, squares: BoundedSquares) -> BoundedSquares:
        """Bounds the squares on a rule's boundary by their lawful parts, and tries sites there."""
        if len(self._share.points) > TUNING.squares.few_points:
            return super()._bound_by_rules(squares)
        at = self._problem.measure(squares.centre)
        hulls = lawful_hulls(self._problem, squares, at)
        squares = self._bound_within_hulls(squares, at, hulls.supports)
        self._try_boundary_sites(hulls.sites, squares.bound[hulls.site_square])
        squares = squares[~hulls.is_empty]
        return squares[self._incumbent.prune(squares.bound, squares.tiebreak, self._near_tie)]

    def _bound_within_hulls(
        self, squares: BoundedSquares, at: Measurements, supports: Supports
    ) -> BoundedSquares:
        """Tightens the bounds of the squares that have supports."""
        problem = self._problem
        rows = np.unique(supports.square)
        bound = squares.bound.copy()
        by_planes = bound_by_planes(problem, self._share, at, squares.radius, supports)
        if problem.goal.pushes:
            bound[rows] = np.minimum(bound[rows], by_planes)
            return replace(squares, bound=bound)

        least_reach = np.sqrt(np.maximum(-by_planes, 0))  # the planes bound −r+²
        by_reach = np.where(least_reach > problem.reach_limit, -np.inf, -least_reach)
        bound[rows] = np.minimum(bound[rows], by_reach)
        # Equal reaches go to the clearer site, and none is clearer than its way to a contact.
        to_contact = np.abs(supports.place - at.contact[supports.square]) + supports.bulge
        clearest = np.maximum.reduceat(to_contact, run_starts(supports.square))
        tiebreak = at.most_clearance_within(squares.radius)
        tiebreak[rows] = np.minimum(tiebreak[rows], clearest)
        return replace(squares, bound=bound, tiebreak=tiebreak)

    def _try_boundary_sites(self, sites: Places, bounds: Floats) -> None:
        """Offers the sites whose squares have the best bounds."""
        incumbent = self._incumbent
        merit_before = incumbent.merit
        leading, _ = split_best(bounds, TUNING.share.boundary_sites_tried)
        incumbent.offer(self._problem.measure(sites[leading]))
        if incumbent.best is not None and incumbent.merit > merit_before:
            self.polish(complex(incumbent.best.place[0]))
        elif len(leading) and merit_before < bounds.max() <= merit_before + self._near_tie:
            self.polish(complex(sites[leading[0]]))  # its square is about to be given up

    @property
    def _near_tie(self) -> float:
        """A gap that still counts as a proof. To close it at each of many ties would take long."""
        best = self._incumbent.best
        if best is None:
            return 0.0
        size = float(self._problem.goal.size(best.reach[0], best.clearance[0], 0))
        return TUNING.share.near_tie * size
