"""Finds the candidates in some cells, by branch and bound with the best bound first.

A cell goes through three stages. It is split until few protected edges are near, and then *listed*:
given the edges that may be nearest in it. Each further split *refines* that list. Once few are
left, the cell is *solved*: every circle that three of them allow is tried.

A cell is dropped as soon as its bound on the margin is too low for the ranking. So no candidate
that belongs in the list is missed, unless the search says that it gave up.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..geometry.arrays import Floats, Mask, Places, as_xy, dot, run_starts, square
from ..geometry.tolerances import DRAWN
from ..model.problem import Problem
from .cells import Cells, EdgeLists, split, trimmed
from .classify import classify, same_place, tie_slack
from .live import Live, all_in_line, first_lists, live_conditions, sees_one_smooth_run, thin_lists
from .ranking import Ranking, distinct
from .triples import circles_in
from .tuning import TUNING

GOLDEN = (5**0.5 - 1) / 2  # the fractions of its multiples are an even sample, however many


class CellSearch:
    """Adds candidates to the ranking, until it has all the lawful or else all the unlawful ones
    that belong there. `size` is the scene's."""

    def __init__(
        self, problem: Problem, ranking: Ranking, size: float, *, for_lawful: bool
    ) -> None:
        self._problem = problem
        self._protected = problem.protected
        self._noise = problem.noise
        self._ranking = ranking
        self._size = size
        self._for_lawful = for_lawful
        self._lists = EdgeLists()
        self._work = 0

    def run(self, cells: Cells, budget: int) -> bool:
        """Searches the cells, and returns whether it came to its end within the budget of work."""
        if cells.are_squares:
            return self._exhaust(cells, budget)
        # Where very many meet near the best site, a first look there sets a high floor.
        if len(cells) > TUNING.many_stretches:
            near_best = self._ranking.best_margin - TUNING.near_best * self._size**2
            self._exhaust(self._trim(cells, max(near_best, self._floor)), budget)
        # Of very many stretches a sample goes first: what it finds leaves little of the others.
        order = np.argsort(np.arange(len(cells)) * GOLDEN % 1)
        is_exhaustive = True
        for wave in np.split(order, [end for end in TUNING.waves if end < len(order)]):
            is_exhaustive &= self._exhaust(self._trim(cells[wave], self._floor), budget)
        return is_exhaustive

    def _exhaust(self, queue: Cells, budget: int) -> bool:
        """Works off a queue, and returns whether that took no giving up."""
        is_exhaustive = True
        while len(queue := queue[self._is_promising(queue)]):
            if self._work > budget:
                return False
            if self._work > TUNING.patience(budget):
                is_hopeless = self._is_hopeless(queue)
                if is_hopeless.any():
                    queue = queue[~is_hopeless]
                    is_exhaustive = False
                    continue
            self._problem.progress.tick()
            cells, queue = _take_best(queue)
            self._work += int(cells.count.sum()) + TUNING.work_per_cell * len(cells)
            is_listed = cells.count > 0
            if not is_listed.all():
                queue = queue.join(self._list(cells[~is_listed]))
            if is_listed.any():
                queue = queue.join(self._refine(cells[is_listed]))
        return is_exhaustive

    @property
    def _floor(self) -> float:
        return self._ranking.floor(self._for_lawful)

    def _is_promising(self, cells: Cells) -> Mask:
        if cells.are_squares:  # their types need a positive margin
            return cells.bound >= max(self._floor, 0)
        return cells.bound >= self._floor

    def _is_hopeless(self, cells: Cells) -> Mask:
        """Which cells are tiny and still see many edges, as at the centre of a fine circle."""
        across = np.abs(cells.corners[:, 0] - cells.corners[:, 1])
        return (cells.count > TUNING.many_ties) & (across < DRAWN * self._size)

    def _split(self, cells: Cells) -> Cells:
        return split(cells, self._problem.demand.centre, self._size)

    def _trim(self, stretches: Cells, floor: float) -> Cells:
        """Cuts off what the protected points round the listed sites show to be below the floor."""
        if floor == -np.inf:
            return stretches
        probes = self._ranking.outskirts()
        contacts = np.unique(probes + self._protected.nearest(probes).offset)
        stretches = trimmed(stretches, contacts, floor)
        return self._share_one_list(stretches) if len(stretches) else stretches

    def _share_one_list(self, stretches: Cells) -> Cells:
        """Gives one list of edges to the stretches that crowd round one place, if it is short.

        From within a radius of that place, the nearest edge is at most two radii farther from the
        place than its own nearest.
        """
        protected = self._protected
        middle = complex(*np.median(as_xy(stretches.corners.ravel()), axis=0))
        away = np.abs(stretches.corners - middle).max(axis=1)
        radius = np.quantile(away, TUNING.crowd_share) + self._problem.tolerance
        sight = protected.distance_to_edge(middle) + 2 * radius
        edges = np.sort(protected.edges_within(np.array([middle]), np.array([sight])).items)
        if len(edges) > TUNING.short_list or protected.holder(middle) >= 0:
            return stretches
        first = np.full(len(stretches), self._lists.store(edges))
        return replace(stretches, first=first, count=np.where(away <= radius, len(edges), 0))

    def _list(self, cells: Cells) -> Cells:
        """Gives cells their first list of edges, or splits those whose list would be long."""
        centres = cells.centres
        radius = np.abs(cells.corners[:, 0] - centres)
        at = self._problem.measure(centres)
        cells = _bounded(cells, at.contact, at.far)
        is_all_protected = (at.holder >= 0) & (np.abs(at.to_edge) >= radius)
        kept = self._is_promising(cells) & ~is_all_protected
        if self._for_lawful:
            kept &= self._problem.may_be_lawful_within(at, radius)
        cells = cells[kept]
        at = at[kept]
        radius = radius[kept]

        # Boxes thin out badly when seen from afar, so a cell in the open takes what there is.
        is_in_the_open = at.clearance > TUNING.open_ratio * radius
        is_negligible = radius <= same_place(at.reach, self._noise)
        most = np.where(is_in_the_open | is_negligible, np.inf, TUNING.few_boxes)
        on_boundary = at.place + at.to_edge
        results = []
        for start in range(0, len(cells), TUNING.listing_batch):
            rows = slice(start, start + TUNING.listing_batch)
            owners, edges, is_crowded = first_lists(
                self._protected, cells.corners[rows], on_boundary[rows], most[rows], self._noise
            )
            self._work += len(edges)
            batch = self._lists.assign(cells[rows], owners, edges)
            results += [batch[batch.count > 0], self._split(batch[is_crowded])]
        return cells[:0].join(*results)

    def _refine(self, cells: Cells) -> Cells:
        """Shortens the cells' lists, solves those that are now simple, and splits the others."""
        owners, edges = self._lists.pairs(cells)
        is_live, contact = thin_lists(self._protected, cells.corners, owners, edges, self._noise)
        cells = self._lists.assign(cells, owners[is_live], edges[is_live])
        if cells.are_squares:
            cells = _bounded(cells, contact, self._problem.demand.farthest(cells.centres))
        else:
            cells = _bounded(cells, contact, cells.pair[:, 0])
        kept = self._may_hold_a_candidate(cells)
        cells = cells[kept]
        is_solved = self._solve_simple(cells, contact[kept])
        return self._split(cells[~is_solved])

    def _may_hold_a_candidate(self, cells: Cells) -> Mask:
        kept = self._is_promising(cells) & (cells.count >= 2)
        rows = np.flatnonzero(kept & (cells.count > TUNING.long_list))
        if cells.are_squares and len(rows):
            owners, edges = self._lists.pairs(cells[rows])
            corners = cells.corners[rows]
            kept[rows] = ~sees_one_smooth_run(self._protected, corners, owners, edges, self._noise)
        return kept

    def _solve_simple(self, cells: Cells, contact: Places) -> Mask:
        """Solves the cells that have few conditions, or that splitting would not help, and marks
        them. `contact` is the protected point nearest to each centre."""
        centres = cells.centres
        radius = np.abs(cells.corners[:, 0] - centres)
        is_negligible = radius <= same_place(np.abs(contact - centres), self._noise) / 16
        has_stalled = cells.stalls >= TUNING.most_stalls
        rows = np.flatnonzero((cells.count <= TUNING.short_list) | has_stalled | is_negligible)
        short = cells[rows]
        owners, edges = self._lists.pairs(short)
        live = live_conditions(
            self._protected, short.corners, contact[rows], owners, edges, self._noise
        )

        most = np.where(has_stalled[rows], TUNING.most_conditions, TUNING.few_conditions)
        is_simple = (np.bincount(live.cell, minlength=len(short)) <= most) | is_negligible[rows]
        is_barren = np.zeros(len(short), bool)
        if cells.are_squares:
            is_barren = all_in_line(live, len(short), self._noise)
        self._solve(short, live[(is_simple & ~is_barren)[live.cell]])
        is_solved = np.zeros(len(cells), bool)
        is_solved[rows] = is_simple | is_barren
        return is_solved

    def _solve(self, cells: Cells, live: Live) -> None:
        """Tries the triples of each cell's conditions, and ranks what is truly a candidate."""
        if not len(live):
            return
        circles = circles_in(cells, live, self._noise)
        self._work += TUNING.work_per_triple * circles.triples_tried
        batch_of = np.cumsum(cells.count[circles.cell]) // TUNING.batch_edges
        for rows in np.split(np.arange(len(circles.cell)), run_starts(batch_of))[1:]:
            self._rank_clear(cells[circles.cell[rows]], circles.centre[rows], circles.radius[rows])

    def _rank_clear(self, cells: Cells, centres: Places, radii: Floats) -> None:
        """Ranks the centres of those circles, one for each cell, that hold no protected edge."""
        self._problem.progress.tick()
        circle, edges = self._lists.pairs(cells)
        self._work += len(edges)
        to_edges = square(self._protected.offsets(centres[circle], edges))
        clearance = np.sqrt(np.minimum.reduceat(to_edges, run_starts(circle)))
        slack = tie_slack(radii, self._noise)
        rows = np.flatnonzero(clearance >= radii - 4 * slack)
        rows = rows[distinct(centres[rows], slack[rows], priority=np.zeros(len(rows)))]
        demand_contacts = None if cells.are_squares else 2
        nearby = self._lists.pairs(cells[rows])
        self._ranking.add(classify(self._problem, centres[rows], demand_contacts, nearby))


def _take_best(queue: Cells) -> tuple[Cells, Cells]:
    """A batch of the cells with the best bounds, and the rest. Of a long queue it takes a quarter,
    as far as the limits on a batch allow."""
    order = np.argsort(-queue.bound, kind="stable")
    wanted = order[: max(TUNING.batch_cells, len(queue)) // 4]
    within_limit = np.searchsorted(np.cumsum(queue.count[wanted]), TUNING.batch_edges)
    taken = int(np.clip(within_limit, 1, TUNING.batch_cells))
    return queue[order[:taken]], queue[order[taken:]]


def _bounded(cells: Cells, protected: Places, demand: Places) -> Cells:
    """Tightens each cell's bound by one protected point y and one demand point a.

    The margin is at most |x − y|² − |x − a|². That is a plane, so it is highest at a corner.
    """
    y = protected[:, None]
    a = demand[:, None]
    at_corners = dot(y - a, (y - cells.corners) + (a - cells.corners))
    return replace(cells, bound=np.minimum(cells.bound, at_corners.max(axis=1)))
