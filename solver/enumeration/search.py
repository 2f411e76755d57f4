"""Best-first subdivision of cells, until few edges matter in each."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..geometry.arrays import (
    Array,
    Floats,
    Indices,
    Mask,
    Places,
    as_xy,
    dot,
    ranges,
    run_starts,
    square,
)
from ..geometry.tolerances import (
    DRAWN,
)
from ..model.problem import Problem
from .cells import Cells, split, trimmed
from .classify import classify, same_place, tie_slack
from .live import Live, all_in_line, first_lists, live_conditions, sees_one_smooth_run, thin_lists
from .ranking import Ranking, distinct
from .triples import MOST_CONDITIONS, circles_in

FEW_CONDITIONS = 5  # their ten triples cost less than a split
FEW_BOXES, SHORT_LIST, MANY_TIES = 10, 64, 500  # up to which a cell is listed, solved, kept
BATCH_CELLS, BATCH_EDGES = 4096, 150_000  # bound the memory and the wait for Cancel
MANY_STRETCHES, NEAR_BEST = 20_000, 2e-4  # the second is of the scene's squared size
WAVES, GOLDEN = [1024 * 2**k for k in range(14)], (5**0.5 - 1) / 2


class CellSearch:
    """Adds to the ranking the lawful, or else the unlawful, candidates in some cells."""

    def __init__(self, problem: Problem, ranking: Ranking, lawful: bool, size: float) -> None:
        self._problem, self._region, self._noise = problem, problem.region, problem.noise
        self._ranking, self._lawful, self._size = ranking, lawful, size
        self._pool, self._pooled = np.empty(1 << 16, np.int32), 0
        self.work = 0

    def run(self, cells: Cells, budget: int) -> bool:
        """Whether the search came to its end within the budget of (cell, edge) pairs."""
        if cells.are_squares:
            return self._exhaust(cells, budget)
        # Where very many meet near the best site, a first look there sets a high floor.
        if len(cells) > MANY_STRETCHES:
            self._exhaust(
                self._trimmed(cells, self._ranking.best - NEAR_BEST * self._size**2), budget
            )
        # Of very many stretches a sample goes first: what it finds leaves little of the others.
        order = np.argsort(np.arange(len(cells)) * GOLDEN % 1)
        waves = np.split(order, [size for size in WAVES if size < len(order)])
        ended = [self._exhaust(self._trimmed(cells[wave], -np.inf), budget) for wave in waves]
        return all(ended)

    def _trimmed(self, cells: Cells, floor: float) -> Cells:
        floor = max(floor, self._ranking.floor(self._lawful))
        if floor == -np.inf:
            return cells
        probes = self._ranking.outskirts()
        cells = trimmed(cells, np.unique(probes + self._region.nearest(probes)[1]), floor)
        if not len(cells):
            return cells
        # Those that crowd round one place can share its list of edges, and need no search.
        middle = complex(*np.median(as_xy(cells.corners.ravel()), axis=0))
        away = np.abs(cells.corners - middle).max(axis=1)
        radius = np.quantile(away, 0.9) + self._problem.tolerance
        reach = self._region.distance_to_edge(middle) + 2 * radius
        edges = np.sort(self._region.edges_within(np.array([middle]), np.array([reach]))[1])
        if len(edges) > SHORT_LIST or self._region.holder(middle) >= 0:
            return cells
        first = self._with_lists(cells[:1], 0 * edges, edges).first
        return replace(cells, first=0 * cells.first + first, count=len(edges) * (away <= radius))

    def _exhaust(self, queue: Cells, budget: int) -> bool:
        whole = True
        while len(queue := queue[self._promising(queue)]):
            if self.work > budget:
                return False
            if self.work > budget // 4 and (hopeless := self._hopeless(queue)).any():
                queue, whole = queue[~hopeless], False
                continue
            self._region.progress.tick()
            order = np.argsort(-queue.bound, kind="stable")
            load = np.cumsum(queue.count[order[: max(BATCH_CELLS // 4, len(queue) // 4)]])
            taken = int(np.clip(np.searchsorted(load, BATCH_EDGES), 1, BATCH_CELLS))
            cells, queue = queue[order[:taken]], queue[order[taken:]]
            self.work += int(cells.count.sum()) + 40 * len(cells)
            unlisted = cells.count == 0
            if unlisted.any():
                queue = queue.join(self._list(cells[unlisted]))
            if not unlisted.all():
                queue = queue.join(self._refine(cells[~unlisted]))
        return whole

    def _hopeless(self, cells: Cells) -> Array:
        """Tiny cells that still see many edges, as at the centre of a finely drawn circle."""
        across = np.abs(cells.corners[:, 0] - cells.corners[:, 1])
        return (cells.count > MANY_TIES) & (across < DRAWN * self._size)

    def _promising(self, cells: Cells) -> Mask:
        least = 0 if cells.are_squares else -np.inf
        return cells.bound >= max(self._ranking.floor(self._lawful), least)

    def _bounded(self, cells: Cells, contact: Places, far: Places) -> Cells:
        """Any protected point and demand point give a plane that lies above the margin."""
        corners, contact, far = cells.corners, contact[:, None], far[:, None]
        plane = dot(contact - far, (contact - corners) + (far - corners)).max(axis=1)
        return replace(cells, bound=np.minimum(cells.bound, plane))

    def _list(self, cells: Cells) -> Cells:
        """Give cells their first list of edges, or split those whose list would be long."""
        centres = cells.corners.mean(axis=1)
        radius = np.abs(cells.corners[:, 0] - centres)
        at = self._problem.measure(centres)
        cells = self._bounded(cells, at.contact, at.far)
        kept = self._promising(cells) & ~((at.holder >= 0) & (np.abs(at.to_edge) >= radius))
        if self._lawful:
            kept &= self._problem.lawful(at, within=radius)
        cells, at, radius = cells[kept], at[kept], radius[kept]
        # Boxes thin out badly when seen from afar, so a cell in the open takes what there is.
        in_the_open = (at.clearance > 16 * radius) | (radius <= same_place(at.reach, self._noise))
        most = np.where(in_the_open, np.inf, FEW_BOXES)
        listed = []
        for start in range(0, len(cells), 512):
            rows = slice(start, start + 512)
            contact = at.place[rows] + at.to_edge[rows]
            owners, edges, crowded = first_lists(
                self._region, cells.corners[rows], contact, most[rows], self._noise
            )
            self.work += len(edges)
            some = self._with_lists(cells[rows], owners, edges)
            listed += [some[some.count > 0], self._split(some[crowded])]
        return cells[:0].join(*listed)

    def _with_lists(self, cells: Cells, owners: Indices, edges: Indices) -> Cells:
        count = np.bincount(owners, minlength=len(cells))
        first, self._pooled = self._pooled, self._pooled + len(edges)
        if self._pooled > len(self._pool):
            self._pool = np.resize(self._pool, 2 * self._pooled)
        self._pool[first : self._pooled] = edges
        stalls = np.where(count == cells.count, cells.stalls + 1, 0)
        return replace(cells, first=first + np.cumsum(count) - count, count=count, stalls=stalls)

    def _edges(self, cells: Cells) -> tuple[Indices, Indices]:
        owners = np.repeat(np.arange(len(cells)), cells.count)
        return owners, self._pool[ranges(cells.first, cells.count)].astype(int)

    def _refine(self, cells: Cells) -> Cells:
        """Shorten the cells' lists; solve the cells that are now simple and split the others."""
        region, noise, demand = self._region, self._noise, self._problem.demand
        owners, edges = self._edges(cells)
        live, contact = thin_lists(region, cells.corners, owners, edges, noise)
        cells = self._with_lists(cells, owners[live], edges[live])
        centres = cells.corners.mean(axis=1)
        far = demand.farthest(centres) if cells.are_squares else cells.pair[:, 0]
        cells = self._bounded(cells, contact, far)
        kept = self._promising(cells) & (cells.count >= 2)
        if cells.are_squares and (rows := np.flatnonzero(kept & (cells.count > 8))).size:
            long = cells[rows]
            kept[rows] = ~sees_one_smooth_run(region, long.corners, *self._edges(long), noise)
        cells, contact, centres = cells[kept], contact[kept], centres[kept]

        radius = np.abs(cells.corners[:, 0] - centres)
        negligible = radius <= same_place(np.abs(contact - centres), noise) / 16
        rows = np.flatnonzero((cells.count <= SHORT_LIST) | (cells.stalls >= 2) | negligible)
        short = cells[rows]
        conditions = live_conditions(
            region, short.corners, contact[rows], *self._edges(short), noise
        )
        counts = np.bincount(conditions.cell, minlength=len(short))
        few = np.where(short.stalls >= 2, MOST_CONDITIONS, FEW_CONDITIONS)
        barren = all_in_line(conditions, len(short), noise) & cells.are_squares
        simple = (counts <= few) | negligible[rows] | barren
        self._solve(short, conditions[(simple & ~barren)[conditions.cell]])
        return self._split(cells[np.delete(np.arange(len(cells)), rows[simple])])

    def _split(self, cells: Cells) -> Cells:
        return split(cells, self._problem.demand.centre, self._size)

    def _solve(self, cells: Cells, live: Live) -> None:
        """Try the combinations of each cell's conditions, and keep what is truly a candidate."""
        if not len(live):
            return
        owners, places, radii, tried = circles_in(cells, live, self._noise)
        self.work += 4 * tried
        load = np.cumsum(cells.count[owners]) // BATCH_EDGES
        for batch in np.split(np.arange(len(owners)), run_starts(load))[1:]:
            self._admit(cells[owners[batch]], places[batch], radii[batch])

    def _admit(self, cells: Cells, places: Places, radii: Floats) -> None:
        """Rank the places, one for each cell, whose circle of that radius holds no edge."""
        self._region.progress.tick()
        site, edges = self._edges(cells)
        nearest = np.minimum.reduceat(
            square(self._region.offsets(places[site], edges)), run_starts(site)
        )
        good = np.sqrt(nearest) >= radii - 4 * tie_slack(radii, self._noise)
        self.work += len(edges)
        cells, places, radii = cells[good], places[good], radii[good]
        rows = distinct(places, tie_slack(radii, self._noise), np.zeros(len(places)))
        pulls, nearby = 0 if cells.are_squares else 2, self._edges(cells[rows])
        self._ranking.add(classify(self._problem, places[rows], pulls, nearby=nearby))
