"""How much of a curve, either side of an unlawful origin, is unlawful for the same reason."""

from __future__ import annotations

import numpy as np

from ..geometry.arrays import Floats, Indices, Places, dot, square, unit
from ..geometry.curves import Curves
from ..geometry.region import Region
from ..model.rules import Problem, Readings


def unlawful_span(problem: Problem, curves: Curves, origins: Readings) -> tuple[Floats, Floats]:
    """A range of t around 0 that holds no lawful site; (0, 0) for a lawful origin.

    The range ends where the breach is half the leeway, so that its ends count as lawful.
    """
    rules, leeway = problem.rules, problem.leeway
    low, high = np.zeros(len(curves)), np.zeros(len(curves))

    def widen(rows: Indices, span: tuple[Floats, Floats]) -> None:
        low[rows], high[rows] = np.minimum(low[rows], span[0]), np.maximum(high[rows], span[1])

    rows = np.flatnonzero(origins.breach > leeway)
    depth = origins.breach[rows] - leeway / 2
    widen(rows, (-depth, depth))

    rows = np.flatnonzero(origins.too_far > leeway)
    if len(rows) and rules.max_reach is not None:
        farthest = problem.demand.corners[origins.corner[rows]]
        widen(rows, _around_zero(curves[rows].meet_circle(farthest, rules.max_reach + leeway / 2)))

    radius = rules.min_clearance - leeway / 2
    rows = np.flatnonzero((origins.too_near > leeway) & (np.abs(origins.to_edge) < radius))
    if len(rows):
        widen(rows, _near_edge(curves[rows], *problem.region.ends(origins.edge[rows]), radius))

    rows = np.flatnonzero((origins.outside > leeway) & ((low > curves.low) | (high < curves.high)))
    if len(rows) and rules.allowed is not None:
        widen(rows, _outside(curves[rows], origins[rows], rules.allowed, leeway))
    return low, high


def _around_zero(crossings: Floats) -> tuple[Floats, Floats]:
    return (
        np.where(crossings <= 0, crossings, -np.inf).max(axis=0),
        np.where(crossings >= 0, crossings, np.inf).min(axis=0),
    )


def _near_edge(curves: Curves, start: Places, end: Places, radius: float) -> tuple[Floats, Floats]:
    """Up to the nearest crossings with the outline of everything within `radius` of an edge."""
    normal = 1j * unit(end - start)
    crossings = [curves.meet_circle(start, radius), curves.meet_circle(end, radius)]
    crossings += [curves.meet_line(start + side * radius * normal, normal) for side in (1, -1)]
    return _around_zero(np.concatenate(crossings))


def _outside(
    curves: Curves, origins: Readings, allowed: Region, leeway: float
) -> tuple[Floats, Floats]:
    """Up to the nearest crossings with the allowed land's edges, as far as it is cheap to look."""
    start, end = allowed.ends(origins.allowed_edge)
    sight = np.minimum(origins.outside + 2 * np.abs(end - start), curves.high - curves.low)
    rows, edges = allowed.within(curves.origin, sight)
    start, end = allowed.ends(edges)
    near = curves[rows]
    crossings = near.meet_line(start, 1j * unit(end - start))
    with np.errstate(all="ignore"):
        past_middle = np.abs(dot(near.at(crossings) - (start + end) / 2, unit(end - start)))
    crossings[~(past_middle <= np.sqrt(square(end - start)) / 2 + leeway)] = np.nan
    before, after = _around_zero(crossings)
    low, high = -sight, sight.copy()
    np.maximum.at(low, rows, before)
    np.minimum.at(high, rows, after)
    return low, high
