"""The best site on the boundary of the lawful set, for the margin or the reach, and a bound that
no lawful site beats.

Both goals are concave, so when the free optimum is unlawful the best site lies on an edge of the
allowed land, an offset of an edge to keep away from, or a circle of the maximum reach. Two queues
are worked best first, until nothing in them can beat the best site seen:

1. Squares find the few of those curves that matter. One that is too poor or wholly unlawful is
   dropped, one that few curves cross hands them over, and any other is quartered.
2. Curves are split, clipped to what may be lawful, and bounded by the contacts seen from them.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ..geometry.arrays import Floats, Indices, Mask, Pairs, Places, Table, split_best, square
from ..geometry.curves import Curves, half_circles, offset_curves, segments
from ..geometry.squares import Squares, square_over
from ..model.problem import Found, Problem, Readings
from .clipping import unlawful_span
from .leader import Leader

FEW_EDGES, FEW_CORNERS = 32, 12
ALLOWED, REACH = -1, -2  # sources of curves, beside the numbers of the keep-outs


@dataclass(frozen=True)
class _Cells(Squares):
    bound: Floats  # on the goal's measure
    tiebreak: Floats  # a bound on what decides a tie


@dataclass(frozen=True)
class _Stretches(Table):
    """What is known of each open curve, and the places on it most worth trying."""

    bound: Floats
    tiebreak: Floats
    peak: Places
    tie_peak: Places


def search_boundary(problem: Problem, any_site: bool = False) -> Found | None:
    """With `any_site`, the first lawful site seen will do."""
    return _Search(problem).run(any_site)


class _Search:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._rules = problem, problem.rules
        self._push, self._leader = problem.goal == "margin", Leader(problem)
        self._taken: dict[int, Mask] = {}
        self._work = 0
        nothing = np.empty(0, complex)
        self._curves = segments(nothing, nothing)
        self._stretches = _Stretches(nothing.real, nothing.real, nothing, nothing)
        root = square_over(problem.bounds, problem.leeway)
        if self._rules.max_reach is not None and self._rules.max_reach <= problem.demand.radius:
            root = root[:0]
        self._cells = _Cells(root.centre, root.half, root.half + np.inf, root.half + np.inf)
        self._root_half = root.half.max(initial=0)

    def run(self, any_site: bool) -> Found | None:
        self._measure(np.array([self._problem.demand.centre]))
        while (len(self._cells) or len(self._curves)) and not (any_site and self._leader.best):
            self._problem.progress.tick()
            if self._work > self._problem.most_work:
                break
            if len(self._cells):
                self._step_cells()
            if len(self._curves):
                self._step_curves()
            self._cells = self._cells[self._still_open(self._cells)]
            still_open = self._still_open(self._stretches)
            self._curves, self._stretches = self._curves[still_open], self._stretches[still_open]
        return self._leader.found()

    def _measure(self, places: Places) -> Readings:
        self._work += len(places)
        readings = self._problem.measure(places)
        self._leader.offer(readings)
        return readings

    def _still_open(self, items: _Cells | _Stretches) -> Mask:
        return self._leader.may_lose_to(items.bound, items.tiebreak)

    def _step_cells(self) -> None:
        chosen, waiting = split_best(self._cells.bound, _batch(len(self._cells)))
        cells = self._cells[chosen]
        at, radius = self._measure(cells.centre), cells.radius
        bound = tiebreak = -np.maximum(at.reach - radius, 0)
        if self._push:
            bound = at.margin + 2 * np.abs(at.far - at.contact) * radius
        else:
            tiebreak = np.maximum(at.distance + radius, 0)
        cells = replace(cells, bound=np.minimum(bound, cells.bound), tiebreak=tiebreak)
        possible = at.reach + radius + self._problem.leeway >= self._problem.least_reach
        kept = np.flatnonzero(possible & self._problem.lawful(at, within=radius))
        kept = kept[self._still_open(cells[kept])]
        # Well within a setback, quartering a square costs less than taking its curves.
        size, setbacks = radius[:, None], np.array([k.greatest for k in self._problem.keepouts])
        is_deep = ((at.too_near > size / 4) & (size < 4 * setbacks) & (setbacks < 4 * size)).any(
            axis=1
        )
        deep, kept = kept[is_deep[kept]], kept[~is_deep[kept]]
        crowded = kept[self._take_curves(cells[kept], at[kept])]
        self._cells = self._cells[waiting].join(cells[np.append(deep, crowded)].quartered())

    def _take_curves(self, cells: _Cells, at: Readings) -> Mask:
        """Open the curves that may cross each cell, unless they are many: tell where they are."""
        problem, rules = self._problem, self._rules
        radius = cells.radius + problem.leeway
        # Where very many curves meet in a point, splitting cannot thin them out.
        patience = np.maximum(self._root_half / cells.half / 2**12, 1) ** 0.5
        patience[cells.half <= problem.leeway] = np.inf
        crowded, most = np.zeros(len(cells), bool), FEW_EDGES * patience
        sources: list[tuple[int, int, int, Pairs]] = []
        if rules.allowed:
            pairs = rules.allowed.within(cells.centre, radius, crowded, most)
            sources.append((ALLOWED, len(rules.allowed.vertices), FEW_EDGES, pairs))
        for number, keepout in enumerate(problem.keepouts):
            if keepout.greatest > 0:
                pairs = keepout.edges_near(cells.centre, radius, crowded, most)
                sources.append((number, len(keepout.region.vertices), FEW_EDGES, pairs))
        if rules.max_reach is not None:
            rows = np.flatnonzero(~crowded & (at.too_far >= -radius))
            floor = rules.max_reach - radius[rows]
            cell, corner = problem.demand.beyond(cells.centre[rows], floor, 64 * patience[rows])
            crowded[rows[cell[corner < 0]]] = True
            sources.append((REACH, len(problem.demand.corners), FEW_CORNERS, (rows[cell], corner)))

        for source, count, few, (cell, item) in sources:
            if source not in self._taken:
                self._taken[source] = np.zeros(count, bool)
            fresh = ~self._taken[source][item]
            crowded |= np.bincount(cell[fresh], minlength=len(cells)) > few * patience
        for source, _, _, (cell, item) in sources:
            fresh = ~self._taken[source][item] & ~crowded[cell]
            items, first = np.unique(item[fresh], return_index=True)
            if len(items):
                self._taken[source][items] = True
                curves, owners = self._curves_of(source, items)
                self._open(curves, at[cell[fresh][first][owners]])
        return crowded

    def _curves_of(self, source: int, items: Indices) -> tuple[Curves, Indices]:
        """The curves of some edges or corners, and which of those each belongs to."""
        rules, each = self._rules, np.arange(len(items))
        if source == ALLOWED and rules.allowed:
            return segments(*rules.allowed.ends(items)), each
        if source == REACH and rules.max_reach:
            centres = np.tile(self._problem.demand.corners[items], 2)
            facing = np.repeat([1 + 0j, -1], len(items))
            return half_circles(centres, facing, rules.max_reach), np.tile(each, 2)
        keepout = self._problem.keepouts[source]
        return offset_curves(*keepout.region.ends(items), keepout.setback(items))

    def _step_curves(self) -> None:
        chosen, waiting = split_best(self._stretches.bound, _batch(len(self._curves)))
        curves, stretches = self._curves[chosen], self._stretches[chosen]
        self._curves, self._stretches = self._curves[waiting], self._stretches[waiting]

        # A round costs much the same for one curve as for a hundred, so split few curves finely.
        count = int(np.clip(128 // len(curves), 1, 32))
        parent, step = np.divmod(np.arange(len(curves) * count), count)
        whole, length = curves[parent], (curves.high - curves.low)[parent] / count
        parts = whole.part(whole.low + step * length, whole.low + (step + 1) * length)
        hopes = [stretches.peak[:64], stretches.tie_peak[:16]]
        at = self._measure(np.concatenate([parts.origin, *hopes]))[: len(parts)]

        low, high = unlawful_span(self._problem, parts, at)
        inherited = stretches.bound[parent]
        sides = parts.between(parts.low, low).join(parts.between(high, parts.high))
        rows = np.tile(np.arange(len(parts)), 2)
        left = np.flatnonzero(sides.high >= sides.low)
        self._open(sides[left], at[rows[left]], inherited[rows[left]])

    def _open(self, curves: Curves, seen: Readings, cap: Floats | float = np.inf) -> None:
        """Queue curves, each bounded by way of the contacts that were `seen` from anywhere."""
        far, contact = seen.far - curves.origin, seen.contact - curves.origin
        closest = curves.peak(-1.0, 2 * far)[1]
        nearness = -np.abs(closest - seen.far)
        if self._push:
            gain, peak = curves.peak(0.0, 2 * (far - contact))
            stretches = _Stretches(gain + square(contact) - square(far), nearness, peak, closest)
        else:
            clearest = curves.peak(1.0, -2 * contact)[1]
            step = np.abs(seen.place - curves.origin) + np.maximum(curves.high, -curves.low)
            clear = np.clip(seen.distance + step, 0, np.abs(clearest - seen.contact))
            stretches = _Stretches(nearness, clear, closest, clearest)
        stretches = replace(stretches, bound=np.minimum(stretches.bound, cap))
        # A speck is settled by one reading: splitting it would only stir the rounding.
        specks = curves.high - curves.low <= self._problem.leeway / 8
        promising = specks & (stretches.bound >= self._leader.floor)
        if promising.any():
            self._measure(stretches.peak[promising])
        self._curves = self._curves.join(curves[~specks])
        self._stretches = self._stretches.join(stretches[~specks])


def _batch(waiting: int) -> int:
    return int(np.clip(waiting // 4, 256, 8192))
