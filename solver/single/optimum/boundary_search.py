"""The best site on the boundary of the lawful set, for the margin or the reach, and a bound that
no lawful site beats.

Both goals are concave, so when the free optimum is unlawful the best site lies on a curve of some
rule's boundary. In a branch and bound, two queues are worked best first, until nothing in them
can beat the incumbent:

1. Squares find the few of those curves that matter. One that is too poor or wholly unlawful is
   dropped, one that few curves cross hands them over, and any other is quartered.
2. Curves are split, clipped to what may be lawful, and bounded by the contacts seen from them.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...geometry.arrays import Floats, Indices, Mask, Places, Table, split_best, square
from ...geometry.curves import Curves, segments
from ...geometry.spans import Span, either_way
from ...geometry.squares import Squares, square_over
from ...model.problem import Found, Measurements, Problem
from .incumbent import Incumbent

FEW_ITEMS = 32  # of one rule in a square: with more, quartering costs less than their curves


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
        self._problem = problem
        self._push, self._incumbent = problem.goal.pushes, Incumbent(problem)
        self._taken = [np.zeros(rule.items[-1] + 1, bool) for rule in problem.rules]
        self._work = 0
        nothing = np.empty(0, complex)
        self._curves = segments(nothing, nothing)
        self._stretches = _Stretches(nothing.real, nothing.real, nothing, nothing)
        root = square_over(problem.bounds, problem.tolerance)
        if problem.max_reach is not None and problem.max_reach <= problem.demand.radius:
            root = root[:0]
        self._cells = _Cells(root.centre, root.half, root.half + np.inf, root.half + np.inf)
        self._root_half = root.half.max(initial=0)

    def run(self, any_site: bool) -> Found | None:
        self._measure(np.array([self._problem.demand.centre]))
        while (len(self._cells) or len(self._curves)) and not (any_site and self._incumbent.best):
            self._problem.progress.tick()
            if (cap := self._problem.cap) and self._work > cap.most:
                cap.was_reached = True
                break
            if len(self._cells):
                self._step_cells()
            if len(self._curves):
                self._step_curves()
            self._cells = self._cells[self._still_open(self._cells)]
            still_open = self._still_open(self._stretches)
            self._curves, self._stretches = self._curves[still_open], self._stretches[still_open]
        return self._incumbent.found()

    def _measure(self, places: Places) -> Measurements:
        self._work += len(places)
        measured = self._problem.measure(places)
        self._incumbent.offer(measured)
        return measured

    def _still_open(self, items: _Cells | _Stretches) -> Mask:
        return self._incumbent.may_lose_to(items.bound, items.tiebreak)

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
        possible = at.reach + radius + self._problem.tolerance >= self._problem.least_reach
        kept = np.flatnonzero(possible & self._problem.lawful(at, within=radius))
        kept = kept[self._still_open(cells[kept])]
        # Well within a setback, quartering a square costs less than taking its curves.
        size, setbacks = radius[:, None], np.array([rule.distance for rule in self._problem.rules])
        is_deep = ((at.depth > size / 4) & (size < 4 * setbacks) & (setbacks < 4 * size)).any(
            axis=1
        )
        deep, kept = kept[is_deep[kept]], kept[~is_deep[kept]]
        crowded = kept[self._take_curves(cells[kept], at[kept])]
        self._cells = self._cells[waiting].join(cells[np.append(deep, crowded)].quartered())

    def _take_curves(self, cells: _Cells, at: Measurements) -> Mask:
        """Open the curves that may cross each cell, unless they are many: tell where they are."""
        problem, radius = self._problem, cells.radius + self._problem.tolerance
        # Where very many curves meet in a point, splitting cannot thin them out.
        most = FEW_ITEMS * np.maximum(self._root_half / cells.half / 2**12, 1) ** 0.5
        most[cells.half <= problem.tolerance] = np.inf
        crowded, found = np.zeros(len(cells), bool), []
        for rule, taken, depth in zip(problem.rules, self._taken, at.depth.T, strict=True):
            rows = np.flatnonzero(~crowded & (depth >= -radius))
            too_many = np.zeros(len(rows), bool)
            cell, item = rule.items_near(cells.centre[rows], radius[rows], too_many, most[rows])
            cell, item = rows[cell[~taken[item]]], item[~taken[item]]
            crowded[rows[too_many]] = True
            crowded |= np.bincount(cell, minlength=len(cells)) > most
            found.append((cell, item))
        for rule, taken, (cell, item) in zip(problem.rules, self._taken, found, strict=True):
            items, first = np.unique(item[~crowded[cell]], return_index=True)
            if len(items):
                taken[items] = True
                curves, owners = rule.curves(items)
                self._open(curves, at[cell[~crowded[cell]][first][owners]])
        return crowded

    def _step_curves(self) -> None:
        chosen, waiting = split_best(self._stretches.bound, _batch(len(self._curves)))
        curves, stretches = self._curves[chosen], self._stretches[chosen]
        self._curves, self._stretches = self._curves[waiting], self._stretches[waiting]

        # A round costs much the same for one curve as for a hundred, so split few curves finely.
        count = int(np.clip(128 // len(curves), 1, 32))
        parent, step = np.divmod(np.arange(len(curves) * count), count)
        whole, length = curves[parent], (curves.high - curves.low)[parent] / count
        parts = whole.part(whole.low + step * length, whole.low + (step + 1) * length)
        prospects = [stretches.peak[:64], stretches.tie_peak[:16]]
        at = self._measure(np.concatenate([parts.origin, *prospects]))[: len(parts)]

        left, rows = without_unlawful(self._problem, parts, at)
        self._open(left, at[rows], stretches.bound[parent[rows]])

    def _open(self, curves: Curves, seen: Measurements, cap: Floats | float = np.inf) -> None:
        """Queue curves, each bounded by way of the contacts that were `seen` from anywhere."""
        far, contact = seen.far - curves.origin, seen.contact - curves.origin
        closest = curves.nearest_to(seen.far)
        nearness = -np.abs(closest - seen.far)
        if self._push:
            gain, peak = curves.highest_on(2 * (far - contact))
            stretches = _Stretches(gain + square(contact) - square(far), nearness, peak, closest)
        else:
            clearest = curves.farthest_from(seen.contact)
            step = np.abs(seen.place - curves.origin) + np.maximum(curves.high, -curves.low)
            clear = np.clip(seen.distance + step, 0, np.abs(clearest - seen.contact))
            stretches = _Stretches(nearness, clear, closest, clearest)
        stretches = replace(stretches, bound=np.minimum(stretches.bound, cap))
        # A negligible curve is measured once: splitting it would only stir the rounding.
        negligible = curves.high - curves.low <= self._problem.tolerance / 8
        promising = negligible & (stretches.bound >= self._incumbent.floor)
        if promising.any():
            self._measure(stretches.peak[promising])
        self._curves = self._curves.join(curves[~negligible])
        self._stretches = self._stretches.join(stretches[~negligible])


def without_unlawful(
    problem: Problem, curves: Curves, origins: Measurements
) -> tuple[Curves, Indices]:
    """What may be lawful on either side of each origin, and the row of each side's curve."""
    low, high = _unlawful_span(problem, curves, origins)
    sides = curves.between(curves.low, low).join(curves.between(high, curves.high))
    rows = np.tile(np.arange(len(curves)), 2)
    left = sides.high >= sides.low
    return sides[left], rows[left]


def _unlawful_span(problem: Problem, curves: Curves, origins: Measurements) -> Span:
    """A range of t round 0 that holds no lawful site; (0, 0) for a lawful origin.

    The range ends where the breach is half the tolerance, so that its ends count as lawful.
    """
    tolerance = problem.tolerance
    high = np.where(origins.breach > tolerance, origins.breach - tolerance / 2, 0)
    span = either_way(high)
    for number, rule in enumerate(problem.rules):
        unfinished = (span[0] > curves.low) | (span[1] < curves.high)
        if len(rows := np.flatnonzero(unfinished & (origins.depth[:, number] > tolerance))):
            own = rule.unlawful_span(curves[rows], origins.breaches(number)[rows], tolerance)
            span.widen(rows, own)
    return span


def _batch(waiting: int) -> int:
    return int(np.clip(waiting // 4, 256, 8192))
