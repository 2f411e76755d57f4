"""The best lawful site when only some of the demand is covered, and a bound that none beats.

The reach is then a quantile and nothing is concave, so the plane is searched in squares. A square
goes when it is unlawful, when its bound is too poor, or when it is settled. To settle it, note
that its sites all cover the same inner points and differ only on a ring of a few. Each choice
from the ring is a problem of covering all of some points, which is solved exactly.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..geometry.arrays import Floats, Mask, Places, split_best
from ..geometry.hull import hull_corners
from ..geometry.squares import HORIZON, Squares, square_over, tiling
from ..geometry.tolerances import PROVED, SEARCHED, TIE, TINY
from ..model.goals import margin
from ..model.problem import Found, Problem, Readings
from ..model.share import Share
from .leader import Leader
from .whole import whole_optimum

BATCH, MANY_CELLS, MOST_CELLS = 4096, 1000, 600_000
FEW_CELLS, SOLVES_PER_ROUND = 48, 12
EASY_RING, HARD_RING = (7, 10), (10, 130)  # the most points, and the most choices among them


@dataclass(frozen=True)
class _Cells(Squares):
    bound: Floats  # on the goal's measure
    tiebreak: Floats  # a bound on what decides a tie


def best_lawful(problem: Problem, any_site: bool = False) -> Found | None:
    """For any goal but the clearance. With `any_site`, the first lawful site seen will do."""
    if problem.share is None:
        return whole_optimum(problem, any_site)
    if problem.rules.allowed and not whole_optimum(replace(problem.land_only, goal="reach"), True):
        return None
    if problem.goal != "coverage":
        return _BestShare(problem, problem.share).run(_roots(problem), any_site)
    most = _MostCovered(problem, problem.share)
    most.explore(_roots(problem))
    if most.site is None:
        return None
    # Of the sites that cover that much, the one of least reach.
    share = problem.share.needing(most.top)
    nearest = _BestShare(replace(problem, goal="reach", share=share), share)
    nearest.polish(most.site)
    found = nearest.run(most.ties())
    return found and Found(found.best, 100 * max(most.top, most.ceiling) / share.total)


def nearest_site(problem: Problem, any_site: bool = False) -> Readings | None:
    """The lawful site of least reach."""
    found = best_lawful(replace(problem, goal="reach"), any_site)
    return found.best if found else None


def _roots(problem: Problem) -> _Cells:
    demand = problem.demand
    if problem.rules.confine:
        squares = square_over(problem.bounds, problem.leeway)
    else:
        bounds = (
            problem.bounds if problem.goal == "reach" and problem.rules else problem.region.bounds
        )
        corners = bounds[::2] + 1j * bounds[1::2]
        size = 2 * (float(np.abs(corners - demand.centre).max()) + demand.radius) or 1.0
        horizon = size * (HORIZON if problem.goal == "margin" else 2)
        squares = tiling(demand.centre, max(demand.radius, SEARCHED * size), horizon)
    return _Cells(squares.centre, squares.half, squares.half + np.inf, squares.half + np.inf)


class _Search:
    """What the two searches below have in common."""

    def __init__(self, problem: Problem, share: Share) -> None:
        self._problem, self._share = problem, share
        self._solved: set[bytes] = set()

    def explore(self, queue: _Cells) -> None:
        problem, work = self._problem, 0
        while len(queue := queue[self._open(queue)]) and work < MOST_CELLS:
            problem.progress.tick()
            away = np.abs(queue.centre - problem.demand.centre) + problem.demand.radius
            chosen, waiting = split_best(
                queue.half / (away + queue.half + TINY), BATCH
            )  # coarse first
            cells, work = queue[chosen], work + len(chosen)
            at = problem.land_only.measure(cells.centre)
            kept = problem.land_only.lawful(at, within=cells.radius)
            cells = self._bounded(cells[kept], at[kept])
            cells = cells[self._open(cells)]
            cells = cells[np.argsort(-cells.bound, kind="stable")]
            if len(cells) > FEW_CELLS:
                cells = self._settled(cells)
            specks = self._specks(cells)
            for place in cells.centre[specks][:SOLVES_PER_ROUND].tolist():
                self.polish(place)
            self._give_up(cells[specks])
            queue = queue[waiting].join(cells[~specks].quartered())
        self._give_up(queue)

    def _settled(self, cells: _Cells) -> _Cells:
        """Without those that lie in a disc whose every choice of points has been solved."""
        left, tried, solves = (
            np.ones(len(cells), bool),
            np.zeros(len(cells), bool),
            len(self._solved),
        )
        failures = 0
        for _ in range(4 + min(200, 400_000 // len(self._share.points))):
            if (
                failures > 3
                or len(self._solved) > solves + SOLVES_PER_ROUND
                or not (left & ~tried).any()
            ):
                break
            row = int((left & ~tried).argmax())
            centre, tried[row] = complex(cells.centre[row]), True
            radius = self._settle(centre, float(cells.radius[row]), len(cells) > MANY_CELLS)
            left &= np.abs(cells.centre - centre) + cells.radius > radius
            failures += radius == 0
        self._park(cells[~left])
        return cells[left]

    def _settle(self, centre: complex, least: float, hard_pressed: bool) -> float:
        """The radius, at least `least`, of a disc that has been settled; or 0."""
        share = self._share
        in_ring, most_choices = HARD_RING if hard_pressed else EASY_RING
        distances = np.abs(share.points - centre)
        radii = least * (1 + SEARCHED) * 2.0 ** np.arange(12)
        rim, widths, needed = self._rim(centre, radii)
        off = np.abs(distances - rim)
        room = np.partition(off, in_ring)[in_ring] if len(off) > in_ring else np.inf
        for radius, width in zip(
            radii[widths < room][::-1], widths[widths < room][::-1], strict=True
        ):
            ring, inner = np.flatnonzero(off <= width), (off > width) & (distances < rim)
            choices = _least_choices(share.weights[ring], needed - share.weights @ inner)
            if len(choices) <= most_choices:
                core = share.points[inner]
                core = hull_corners(core, self._problem.progress) if len(core) else core
                for choice in choices:
                    self._solve(np.append(core, share.points[ring[choice]]))
                return float(radius)
        return 0.0

    def _solve(self, points: Places) -> None:
        if len(points):
            part = self._problem.serving(points)
            if (key := part.demand.corners.tobytes()) not in self._solved:
                self._solved.add(key)
                self._serve(part)

    def polish(self, place: complex) -> None:
        """Solve exactly for the points that a place covers."""
        raise NotImplementedError

    def _serve(self, part: Problem) -> None:
        raise NotImplementedError

    def _bounded(self, cells: _Cells, at: Readings) -> _Cells:
        raise NotImplementedError

    def _rim(self, centre: complex, radii: Floats) -> tuple[float, Floats, float]:
        """The ring's radius, its half-width for discs of these radii, and the weight needed."""
        raise NotImplementedError

    def _open(self, cells: _Cells) -> Mask:
        raise NotImplementedError

    def _specks(self, cells: _Cells) -> Mask:
        raise NotImplementedError

    def _give_up(self, cells: _Cells) -> None:
        raise NotImplementedError

    def _park(self, cells: _Cells) -> None:
        """These hold nothing better than the best, but may hold a tie."""


class _BestShare(_Search):
    """For the margin or the reach."""

    def __init__(self, problem: Problem, share: Share) -> None:
        super().__init__(problem, share)
        self._leader, self._any_site = Leader(problem), False

    def run(self, cells: _Cells, any_site: bool = False) -> Found | None:
        self._any_site, share = any_site, self._share
        self.polish(complex(share.weights @ share.points / share.total))
        self.explore(cells)
        return self._leader.found()

    def polish(self, place: complex) -> None:
        share = self._share
        distances = np.abs(share.points - place)
        self._solve(share.points[distances <= np.abs(share.farthest(np.array([place])) - place)])

    def _serve(self, part: Problem) -> None:
        if found := whole_optimum(part, floor=self._leader.floor):
            self._leader.offer(self._problem.with_reach(found.best))
            self._leader.give_up(np.array([found.bound]))

    def _bounded(self, cells: _Cells, at: Readings) -> _Cells:
        problem, demand = self._problem, self._problem.demand
        away, clearance = np.abs(cells.centre - demand.centre), at.distance
        bound = self._bound(cells, at, np.maximum(away - demand.radius, 0))
        # The quantile is dear, and says little of a large square.
        worth = (bound >= self._leader.floor) & (
            4 * cells.radius <= np.maximum(away, demand.radius)
        )
        at, top = problem.with_reach(at[worth]), self._leader.top
        self._leader.offer(at)
        bound[worth] = self._bound(cells[worth], at, at.reach)
        if self._leader.best and self._leader.top > top:
            self.polish(complex(self._leader.best.place[0]))
        elif not self._leader.best and len(at):
            self.polish(complex(at.place[at.breach.argmin()]))
        tiebreak = np.maximum(clearance + cells.radius, 0)
        if problem.goal == "margin":
            tiebreak = np.zeros(len(cells))
            tiebreak[worth] = np.minimum(cells.radius[worth] - at.reach, 0)
            if len(at) > MANY_CELLS:
                bound[worth] = np.minimum(bound[worth], self._bound_by_one(cells[worth], at))
        return replace(cells, bound=np.minimum(bound, cells.bound), tiebreak=tiebreak)

    def _bound_by_one(self, cells: _Cells, at: Readings) -> Floats:
        """Where no site in a square can do without the farthest point, that sets the margin's
        slope. This ends the search on a plateau, which the steepest slope never would."""
        share = self._share
        outer = at.reach + 2 * share.wobble(cells.centre, cells.radius)
        others = share.within(cells.centre, outer[:, None] * (1 + TIE))[:, 0]
        others -= share.weights[np.searchsorted(share.points, at.far)]
        by_one = at.margin + 2 * np.abs(at.far - at.contact) * cells.radius
        return np.where(others < share.needed, by_one, np.inf)

    def _bound(self, cells: _Cells, at: Readings, reach: Floats) -> Floats:
        """Given that the reach at the centres is at least `reach`."""
        problem, demand, radius = self._problem, self._problem.demand, cells.radius
        least = np.maximum(reach - radius, 0)
        bound = -least
        if problem.goal == "margin":
            slope = 2 * (np.abs(at.contact - demand.centre) + demand.radius)
            by_radii = margin(least, np.maximum(at.distance + radius, 0))
            bound = np.minimum(by_radii, margin(reach, at.clearance) + slope * radius)
        limit = np.inf if problem.rules.max_reach is None else problem.rules.max_reach
        return np.where(least > limit + problem.leeway, -np.inf, bound)

    def _rim(self, centre: complex, radii: Floats) -> tuple[float, Floats, float]:
        reach = float(abs(self._share.farthest(np.array([centre]))[0] - centre))
        return reach, 2 * self._share.wobble(centre, radii) + TIE * reach, self._share.needed

    def _open(self, cells: _Cells) -> Mask:
        done = self._any_site and self._leader.best is not None
        return self._leader.may_lose_to(cells.bound, cells.tiebreak) & (not done)

    def _specks(self, cells: _Cells) -> Mask:
        best, demand = self._leader.best, self._problem.demand
        size = float(best.reach[0]) if best else demand.radius
        far = PROVED * np.abs(cells.centre - demand.centre)
        return cells.radius <= np.maximum(SEARCHED / 64 * size, far) + self._problem.leeway

    def _give_up(self, cells: _Cells) -> None:
        self._leader.give_up(cells.bound)


class _MostCovered(_Search):
    """For the most weight within the maximum reach."""

    def __init__(self, problem: Problem, share: Share) -> None:
        super().__init__(replace(problem, goal="reach"), share)
        self._reach = (problem.rules.max_reach or 0.0) + problem.leeway
        self.top = self.ceiling = 0.0
        self.site: complex | None = None
        self._parked: list[_Cells] = []

    def ties(self) -> _Cells:
        """Squares that hold every site which covers as much as the best."""
        cells = self._parked[0].join(*self._parked[1:])
        cells = cells[cells.bound >= self.top - self._share.grain]
        return replace(cells, bound=cells.half + np.inf)

    def polish(self, place: complex, radius: float = 0.0) -> None:
        points = self._share.points
        self._solve(
            points[np.abs(points - place) <= self._reach + (radius or 4 * self._problem.leeway)]
        )

    def _serve(self, part: Problem) -> None:
        if found := whole_optimum(part):
            site = found.best.place
            self._offer(site, self._share.within(site, np.full((1, 1), self._reach))[:, 0])

    def _offer(self, sites: Places, weights: Floats) -> None:
        if weights.max(initial=0) > self.top:
            self.top, self.site = float(weights.max()), complex(sites[weights.argmax()])

    def _bounded(self, cells: _Cells, at: Readings) -> _Cells:
        radii = self._reach + np.outer(cells.radius, [0, 1])
        held, bound = self._share.within(cells.centre, radii).T
        self._offer(cells.centre, held * self._problem.land_only.lawful(at))
        # The best site can be a single place, as between two points twice the reach apart.
        if (
            len(cells)
            and bound.max() > self.top
            and cells.radius[bound.argmax()] < self._reach / 1000
        ):
            self.polish(complex(cells.centre[bound.argmax()]), float(cells.radius[bound.argmax()]))
        return replace(cells, bound=bound)

    def _rim(self, centre: complex, radii: Floats) -> tuple[float, Floats, float]:
        return self._reach, radii + self._problem.leeway, self.top + self._share.grain

    def _open(self, cells: _Cells) -> Mask:
        better = cells.bound > self.top + self._share.grain
        self._park(cells[~better])
        return better

    def _specks(self, cells: _Cells) -> Mask:
        return cells.radius <= self._problem.leeway

    def _give_up(self, cells: _Cells) -> None:
        self._park(cells)
        better = cells.bound[cells.bound > self.top + self._share.grain]
        self.ceiling = max(self.ceiling, float(better.max(initial=0)))

    def _park(self, cells: _Cells) -> None:
        self._parked.append(cells[cells.bound >= self.top - self._share.grain])


def _least_choices(weights: Floats, needed: float) -> Mask:
    """A row for each choice that weighs enough, and would not without any one of its members."""
    chosen = (np.arange(2 ** len(weights))[:, None] >> np.arange(len(weights))) & 1 > 0
    totals = chosen @ weights
    lightest = np.where(chosen, weights, np.inf).min(axis=1, initial=np.inf)
    return chosen[(totals >= needed) & (totals - lightest < needed)]
