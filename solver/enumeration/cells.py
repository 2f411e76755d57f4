"""Best-first subdivision of the places where candidates lie, until few edges matter in each cell.

A cell is a square, searched for types 1 and 3, or a stretch of the farthest-point Voronoi
diagram, searched for type 2.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from .. import tangency
from ..arrays import (
    Array,
    Table,
    cross,
    dot,
    offset_to_segment,
    ranges,
    run_starts,
    square,
    subsets,
    unit,
)
from ..rules import Problem
from .classify import classify, same_place, tie_slack
from .live import Live, first_lists, live_conditions, sees_one_smooth_run, thin_lists
from .ranking import Ranking, distinct
from .voronoi import Bisectors

SQUARE = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
FEW_CONDITIONS, MOST_CONDITIONS = 5, 14
FEW_BOXES, SHORT_LIST = 10, 64
BATCH_CELLS, BATCH_EDGES = 4096, 150_000


@dataclass(frozen=True)
class Cells(Table):
    corners: Array  # four of a square, or the two ends of a stretch
    pair: Array  # a stretch's two demand contacts
    bound: Array
    first: Array  # where the cell's live edges start in the pool
    count: Array  # how many there are; 0 until they are listed
    stalls: Array  # for how many splits in a row that count has not fallen


def _new_cells(corners: Array, pair: Array) -> Cells:
    zeros = np.zeros(len(corners), int)
    return Cells(corners, pair, np.full(len(corners), np.inf), zeros, zeros, zeros)


def squares_around(centre: complex, size: float, horizon: float) -> Cells:
    """Squares that double in size outwards and tile the plane up to the horizon."""
    grid = (np.arange(4) - 1.5 + 1j * (np.arange(4)[:, None] - 1.5)).ravel()
    sides = size * 2.0 ** np.arange(np.ceil(np.log2(horizon / size)))
    ring = grid[np.abs(grid) > 1]
    steps = np.concatenate([grid, np.tile(ring, len(sides) - 1)])
    sides = np.concatenate([np.full(16, size), np.repeat(sides[1:], len(ring))])
    corners = centre + sides[:, None] * (steps[:, None] + SQUARE / 2)
    return _new_cells(corners, np.zeros((len(corners), 2), complex))


def stretches_of(bisectors: Bisectors, corners: Array) -> Cells:
    pair = np.stack([corners[bisectors.first], corners[bisectors.second]], axis=1)
    return _new_cells(np.stack([bisectors.start, bisectors.end], axis=1), pair)


class CellSearch:
    """Adds to the ranking the lawful, or else the unlawful, candidates in some cells."""

    def __init__(self, problem: Problem, ranking: Ranking, lawful: bool, size: float) -> None:
        self._problem, self._region, self._noise = problem, problem.region, problem.noise
        self._ranking, self._lawful, self._size = ranking, lawful, size
        self._pool, self._pooled = np.empty(1 << 16, np.int32), 0
        self._squares = False
        self.work = 0

    def run(self, queue: Cells, budget: int) -> bool:
        """Whether the search came to its end within the budget of (cell, edge) pairs."""
        self._squares = queue.corners.shape[1] == 4
        while len(queue := queue[self._promising(queue.bound)]):
            if self.work > budget:
                return False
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
        return True

    def _promising(self, bound: Array) -> Array:
        return bound >= max(self._ranking.floor(self._lawful), 0 if self._squares else -np.inf)

    def _bounded(self, cells: Cells, contact: Array, far: Array) -> Cells:
        """Any protected point and demand point give a plane that lies above the margin."""
        corners, contact, far = cells.corners, contact[:, None], far[:, None]
        plane = dot(contact - far, (contact - corners) + (far - corners)).max(axis=1)
        return replace(cells, bound=np.minimum(cells.bound, plane))

    def _list(self, cells: Cells) -> Cells:
        """Give cells their first list of edges, or split those whose list would be long."""
        centres = cells.corners.mean(axis=1)
        radius = np.abs(cells.corners[:, 0] - centres)
        at = self._problem.measure(centres)
        cells = self._bounded(cells, at.contact, self._problem.demand.corners[at.corner])
        kept = self._promising(cells.bound) & ~((at.holder >= 0) & (np.abs(at.to_edge) >= radius))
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

    def _with_lists(self, cells: Cells, owners: Array, edges: Array) -> Cells:
        count = np.bincount(owners, minlength=len(cells))
        first, self._pooled = self._pooled, self._pooled + len(edges)
        if self._pooled > len(self._pool):
            self._pool = np.resize(self._pool, 2 * self._pooled)
        self._pool[first : self._pooled] = edges
        stalls = np.where(count == cells.count, cells.stalls + 1, 0)
        return replace(cells, first=first + np.cumsum(count) - count, count=count, stalls=stalls)

    def _edges(self, cells: Cells) -> tuple[Array, Array]:
        owners = np.repeat(np.arange(len(cells)), cells.count)
        return owners, self._pool[ranges(cells.first, cells.count)].astype(int)

    def _refine(self, cells: Cells) -> Cells:
        """Shorten the cells' lists; solve the cells that are now simple and split the others."""
        region, noise, demand = self._region, self._noise, self._problem.demand
        owners, edges = self._edges(cells)
        live, contact = thin_lists(region, cells.corners, owners, edges, noise)
        cells = self._with_lists(cells, owners[live], edges[live])
        centres = cells.corners.mean(axis=1)
        far = demand.corners[demand.farthest(centres)] if self._squares else cells.pair[:, 0]
        cells = self._bounded(cells, contact, far)
        kept = self._promising(cells.bound) & (cells.count >= 2)
        if self._squares and (rows := np.flatnonzero(kept & (cells.count > 8))).size:
            long = cells[rows]
            kept[rows] = ~sees_one_smooth_run(region, long.corners, *self._edges(long), noise)
        cells, contact, centres = cells[kept], contact[kept], centres[kept]

        radius = np.abs(cells.corners[:, 0] - centres)
        speck = radius <= same_place(np.abs(contact - centres), noise) / 16
        rows = np.flatnonzero((cells.count <= SHORT_LIST) | (cells.stalls >= 2) | speck)
        short = cells[rows]
        conditions = live_conditions(
            region, short.corners, contact[rows], *self._edges(short), noise
        )
        counts = np.bincount(conditions.cell, minlength=len(short))
        few = np.where(short.stalls >= 2, MOST_CONDITIONS, FEW_CONDITIONS)
        simple = (counts <= few) | speck[rows]
        self._solve(short, conditions[simple[conditions.cell]])
        return self._split(cells[np.delete(np.arange(len(cells)), rows[simple])])

    def _split(self, cells: Cells) -> Cells:
        if self._squares:
            corners = (cells.corners[:, :, None] + cells.corners[:, None, :]) / 2
            parts = cells[np.repeat(np.arange(len(cells)), 4)]
            return replace(parts, corners=corners.reshape(-1, 4))
        # A ray that runs to the horizon is cut near the demand, where the candidates are.
        start, end = cells.corners.T
        centre, length = self._problem.demand.centre, np.abs(end - start)
        closest = centre + offset_to_segment(centre, start, end)
        step = 2 * (np.abs(closest - centre) + self._size)
        outward = np.where(
            np.abs(end - closest) > np.abs(start - closest), end - start, start - end
        )
        cut = np.where(length > 4 * step, closest + step * unit(outward), (start + end) / 2)
        halves = np.concatenate([np.stack([start, cut], axis=1), np.stack([cut, end], axis=1)])
        return replace(cells.join(cells), corners=halves)

    def _solve(self, cells: Cells, live: Live) -> None:
        """Try the combinations of each cell's conditions, and keep what is truly a candidate."""
        if not len(live):
            return
        conditions = tangency.Conditions(live.kind, live.point, live.normal)
        pairs = _combinations(live.cell, 2)
        if self._squares:
            # Type 3 asks for the centre on the normal at either end of an edge.
            along = -1j * live.normal
            ends = tangency.centred_on(np.append(live.point, live.point + along), np.tile(along, 2))
            conditions = conditions.join(ends)
            triples = [_combinations(live.cell, 3)]
            for edge in (0, 1):
                rows = pairs[live.kind[pairs[:, edge]] == tangency.TOUCHING_EDGE]
                triples += [np.column_stack([rows, rows[:, edge] + k * len(live)]) for k in (1, 2)]
        else:
            conditions = conditions.join(tangency.between(*cells.pair.T))
            triples = [np.column_stack([pairs, len(live) + live.cell[pairs[:, 0]]])]
        chosen = np.concatenate(triples)
        chosen = chosen[~_one_contact_twice(conditions, chosen, self._noise)]
        self.work += 4 * len(chosen)
        rows, places, radii = tangency.centres(conditions, chosen, self._noise)
        chosen = chosen[rows]

        near, owners = same_place(radii, self._noise), live.cell[chosen[:, 0]]
        corners = cells.corners[owners]
        good = np.abs(places - corners.mean(axis=1)) <= _radius(corners) + near
        for condition in (conditions[column] for column in chosen.T):
            foot = cross(places - condition.point, unit(condition.normal))
            on_edge = (foot >= -near) & (foot <= np.abs(condition.normal) + near)
            good &= on_edge | (condition.kind != tangency.TOUCHING_EDGE)
        places, radii, owners = places[good], radii[good], owners[good]
        if not len(places):
            return
        site, edges = self._edges(cells[owners])
        nearest = np.minimum.reduceat(
            square(self._region.offsets(places[site], edges)), run_starts(site)
        )
        good = np.sqrt(nearest) >= radii - 4 * tie_slack(radii, self._noise)
        self.work += len(edges)
        places, radii = places[good], radii[good]
        places = places[distinct(places, tie_slack(radii, self._noise), np.zeros(len(places)))]
        self._ranking.add(classify(self._problem, places, 0 if self._squares else 2))


def _radius(corners: Array) -> Array:
    return np.abs(corners[:, 0] - corners.mean(axis=1))


def _combinations(cells: Array, size: int) -> Array:
    """Rows of `size` indices from the same cell. Of very many that tie, a spread stands for all."""
    starts = run_starts(cells)
    counts = np.diff(starts, append=len(cells))
    rows = [np.empty((0, size), int)]
    for count in np.unique(counts[counts >= size]).tolist():
        used = min(count, MOST_CONDITIONS if count <= MOST_CONDITIONS else 6)
        picks = subsets(used, size) * count // used
        rows.append((starts[counts == count][:, None, None] + picks).reshape(-1, size))
    return np.concatenate(rows)


def _one_contact_twice(conditions: tangency.Conditions, triples: Array, noise: float) -> Array:
    """Rows with a vertex on the line of one of their edges: both would be the same contact."""
    twice = np.zeros(len(triples), bool)
    for first, second in ((0, 1), (0, 2), (1, 2)):
        vertex, edge = conditions[triples[:, first]], conditions[triples[:, second]]
        height = np.abs(dot(vertex.point - edge.point, unit(edge.normal)))
        kinds = (vertex.kind == tangency.THROUGH_VERTEX) & (edge.kind == tangency.TOUCHING_EDGE)
        twice |= kinds & (height <= 2 * noise)
    return twice
