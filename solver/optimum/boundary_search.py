"""Branch and bound along the boundary of the lawful set.

The objective is concave, so when its free optimum is unlawful the best lawful site lies on an
edge of the allowed land, an offset of a protected edge or a circle of the maximum reach. Square
cells find the few of those curves that matter; the curves are then split, clipped to their
lawful parts and bounded from above until none can beat the best site seen.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..geometry.arrays import (
    Array,
    Floats,
    Indices,
    Mask,
    Places,
    Table,
    split_best,
    square,
)
from ..geometry.curves import Curves, half_circles, offset_curves, segments
from ..geometry.region import Region
from ..model.rules import Problem, Readings
from .clipping import unlawful_span

QUADRANTS = np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
FEW_EDGES, FEW_CORNERS = 32, 12


@dataclass(frozen=True)
class Found:
    """`best` holds one reading; no lawful site has a greater objective than `bound`."""

    best: Readings
    bound: float


@dataclass(frozen=True)
class _Cells(Table):
    centre: Places
    half: Floats
    bound: Floats
    least_reach: Floats


@dataclass(frozen=True)
class _Stretches(Table):
    """What is known of each open curve, and the places on it most worth trying."""

    bound: Floats
    least_reach: Floats
    peak: Places
    closest: Places


def best_margin(problem: Problem) -> Found | None:
    """The lawful site of greatest margin, given that the free optimum is unlawful."""
    return _Search(problem, push=True).run()


def least_reach(problem: Problem, any_site: bool = False) -> Readings | None:
    """The lawful site of least reach or, if `any_site`, the first lawful one seen."""
    centre = problem.measure(np.array([problem.demand.centre]))
    if problem.lawful(centre)[0]:
        return centre
    found = _Search(problem, push=False).run(any_site)
    return found.best if found else None


class _Search:
    """Maximises the margin or, without `push`, −r+²."""

    def __init__(self, problem: Problem, push: bool) -> None:
        self._problem, self._rules, self._push = problem, problem.rules, push
        self._best: Readings | None = None
        self._top = self._ceiling = -np.inf
        self._doubt = 0.0
        self._taken: dict[str, Array] = {}
        nothing = np.empty(0, complex)
        self._curves = segments(nothing, nothing)
        self._stretches = _Stretches(nothing.real, nothing.real, nothing, nothing)
        self._cells = self._root()
        self._root_half = self._cells.half.max(initial=0)

    def run(self, any_site: bool = False) -> Found | None:
        self._measure(np.array([self._problem.demand.centre]))
        while (len(self._cells) or len(self._curves)) and not (any_site and self._best):
            self._problem.region.progress.tick()
            if len(self._cells):
                self._step_cells()
            if len(self._curves):
                self._step_curves()
            self._cells = self._cells[self._still_open(self._cells)]
            still_open = self._still_open(self._stretches)
            self._curves, self._stretches = self._curves[still_open], self._stretches[still_open]
        return Found(self._best, max(self._ceiling, self._top)) if self._best else None

    def _root(self) -> _Cells:
        demand, rules = self._problem.demand, self._rules
        outward = np.array([-1, -1, 1, 1])
        boxes = [rules.allowed.bounds] if rules.allowed else []
        if rules.max_reach is not None:
            centre = np.array([demand.centre.real, demand.centre.imag] * 2)
            boxes.append(centre + outward * rules.max_reach)
        if not boxes:
            boxes.append(self._problem.region.bounds + outward * rules.min_clearance)
        low, high = np.max(boxes, axis=0)[:2], np.min(boxes, axis=0)[2:]
        half = (high - low).max() / 2 + self._problem.leeway
        root = _Cells(*np.atleast_1d(complex(*(low + high)) / 2, half, np.inf, 0.0))
        too_short = rules.max_reach is not None and rules.max_reach <= demand.radius
        return root[:0] if too_short or half < 0 else root

    def _value(self, readings: Readings) -> Floats:
        return readings.margin if self._push else -(readings.reach**2)

    def _measure(self, places: Places) -> Readings:
        """Measure places, and keep the best lawful one: of those that tie, the nearest."""
        readings = self._problem.measure(places)
        seen = readings[self._problem.lawful(readings)]
        if len(seen):
            seen = self._best.join(seen) if self._best else seen
            values = self._value(seen)
            best = int(values.argmax())
            self._top = max(self._top, float(values[best]))
            size = float(seen.reach[best] + self._push * seen.clearance[best])
            self._doubt = size * (2e-13 * size + 4 * self._problem.noise)
            nearer = (values >= self._top - self._doubt) & _clearly_less(
                seen.reach, seen.reach[best]
            )
            if nearer.any():
                best = int(np.where(nearer, seen.reach, np.inf).argmin())
            self._best = seen[best : best + 1]
        return readings

    def _still_open(self, items: _Cells | _Stretches) -> Mask:
        still_open = items.bound > self._top + self._doubt
        if self._best and self._push:
            ties = items.bound >= self._top - self._doubt
            still_open |= ties & _clearly_less(items.least_reach, self._best.reach)
        self._ceiling = max(self._ceiling, items.bound[~still_open].max(initial=-np.inf))
        return still_open

    def _step_cells(self) -> None:
        chosen, waiting = split_best(self._cells.bound, _batch(len(self._cells)))
        cells = self._cells[chosen]
        at, radius = self._measure(cells.centre), cells.half * 2**0.5
        near = np.maximum(at.reach - radius, 0)
        slope = 2 * np.abs(self._problem.demand.corners[at.corner] - at.contact)
        bound = at.margin + slope * radius if self._push else -(near**2)
        cells = _Cells(cells.centre, cells.half, np.minimum(bound, cells.bound), near)
        kept = np.flatnonzero(self._problem.lawful(at, within=radius))
        kept = kept[self._still_open(cells[kept])]
        cells = cells[kept]
        cells = cells[self._take_curves(cells, at[kept])]
        quarters = cells[np.repeat(np.arange(len(cells)), 4)]
        half = quarters.half / 2
        centres = quarters.centre + half * np.tile(QUADRANTS, len(cells))
        self._cells = self._cells[waiting].join(
            _Cells(centres, half, quarters.bound, quarters.least_reach)
        )

    def _take_curves(self, cells: _Cells, at: Readings) -> Mask:
        """Open the curves that may cross each cell, unless they are many: tell where they are."""
        problem, rules = self._problem, self._rules
        radius = cells.half * 2**0.5 + problem.leeway
        # Where very many curves meet in a point, splitting cannot thin them out.
        patience = np.maximum(self._root_half / cells.half / 2**12, 1) ** 0.5
        patience[cells.half <= problem.leeway] = np.inf
        crowded = np.zeros(len(cells), bool)
        sources: list[tuple[str, int, int, tuple[Array, Array]]] = []

        def look(name: str, region: Region, radii: Floats) -> None:
            pairs = region.within(cells.centre, radii, crowded, FEW_EDGES * patience)
            sources.append((name, len(region.vertices), FEW_EDGES, pairs))

        if rules.allowed:
            look("allowed", rules.allowed, radius)
        if rules.min_clearance > problem.leeway:
            look("clearance", problem.region, rules.min_clearance + radius)
        if rules.max_reach is not None:
            rows = np.flatnonzero(~crowded & (at.too_far >= -radius))
            floor = rules.max_reach - radius[rows]
            cell, corner = problem.demand.beyond(cells.centre[rows], floor, 64 * patience[rows])
            crowded[rows[cell[corner < 0]]] = True
            count = len(problem.demand.corners)
            sources.append(("reach", count, FEW_CORNERS, (rows[cell], corner)))

        for name, count, few, (cell, item) in sources:
            fresh = ~self._taken.setdefault(name, np.zeros(count, bool))[item]
            crowded |= np.bincount(cell[fresh], minlength=len(cells)) > few * patience
        for name, _, _, (cell, item) in sources:
            fresh = ~self._taken[name][item] & ~crowded[cell]
            items, first = np.unique(item[fresh], return_index=True)
            if len(items):
                self._taken[name][items] = True
                curves = self._curves_of(name, items)
                self._open(curves, at[np.resize(cell[fresh][first], len(curves))])
        return crowded

    def _curves_of(self, name: str, items: Indices) -> Curves:
        rules = self._rules
        if name == "allowed" and rules.allowed:
            return segments(*rules.allowed.ends(items))
        if name == "reach" and rules.max_reach:
            centres = np.tile(self._problem.demand.corners[items], 2)
            return half_circles(centres, np.repeat([1 + 0j, -1], len(items)), rules.max_reach)
        return offset_curves(*self._problem.region.ends(items), rules.min_clearance)

    def _step_curves(self) -> None:
        chosen, waiting = split_best(self._stretches.bound, _batch(len(self._curves)))
        curves, stretches = self._curves[chosen], self._stretches[chosen]
        self._curves, self._stretches = self._curves[waiting], self._stretches[waiting]

        # A round costs much the same for one curve as for a hundred, so split few curves finely.
        count = int(np.clip(128 // len(curves), 1, 32))
        parent, step = np.divmod(np.arange(len(curves) * count), count)
        whole, length = curves[parent], (curves.high - curves.low)[parent] / count
        parts = whole.part(whole.low + step * length, whole.low + (step + 1) * length)
        hopes = [stretches.peak[:64], stretches.closest[:16]]
        at = self._measure(np.concatenate([parts.origin, *hopes]))[: len(parts)]

        low, high = unlawful_span(self._problem, parts, at)
        inherited = stretches.bound[parent]
        sides = parts.between(parts.low, low).join(parts.between(high, parts.high))
        rows = np.tile(np.arange(len(parts)), 2)
        left = np.flatnonzero(sides.high >= sides.low)
        self._open(sides[left], at[rows[left]], inherited[rows[left]])

    def _open(self, curves: Curves, seen: Readings, cap: Floats | float = np.inf) -> None:
        """Queue curves, each bounded by way of the contacts that were `seen` from anywhere."""
        far = self._problem.demand.corners[seen.corner] - curves.origin
        pull, closest = curves.peak(-1.0, 2 * far)
        bound, peak = pull - square(far), closest
        near = np.sqrt(np.maximum(-bound, 0))
        if self._push:
            contact = seen.contact - curves.origin
            gain, peak = curves.peak(0.0, 2 * (far - contact))
            bound = gain + square(contact) - square(far)
        stretches = _Stretches(np.minimum(bound, cap), near, peak, closest)
        # A speck is settled by one reading: splitting it would only stir the rounding.
        specks = curves.high - curves.low <= self._problem.leeway / 8
        promising = specks & (stretches.bound > self._top)
        if promising.any():
            self._measure(peak[promising])
        self._curves = self._curves.join(curves[~specks])
        self._stretches = self._stretches.join(stretches[~specks])


def _batch(waiting: int) -> int:
    return int(np.clip(waiting // 4, 256, 8192))


def _clearly_less(reach: Floats, than: Floats) -> Mask:
    """Less by more than the reach varies among sites that tie only through rounding."""
    return reach < than * (1 - 1e-5)
