"""How much of a curve, either side of an unlawful origin, is unlawful for the same reason."""

from __future__ import annotations

import numpy as np

from ..geometry.arrays import Floats, Indices, Mask, Places, dot, unit
from ..geometry.curves import Curves
from ..geometry.region import Region
from ..model.problem import Problem, Readings

Span = tuple[Floats, Floats]


def unlawful_span(problem: Problem, curves: Curves, origins: Readings) -> Span:
    """A range of t around 0 that holds no lawful site; (0, 0) for a lawful origin.

    The range ends where the breach is half the leeway, so that its ends count as lawful.
    """
    rules, leeway = problem.rules, problem.leeway
    low, high = np.zeros(len(curves)), np.zeros(len(curves))

    def widen(rows: Indices, span: Span, more: Floats | float = 0.0) -> None:
        low[rows] = np.minimum(low[rows], span[0] - more)
        high[rows] = np.maximum(high[rows], span[1] + more)

    def unfinished(broken: Mask) -> Indices:
        return np.flatnonzero(broken & ((low > curves.low) | (high < curves.high)))

    rows = np.flatnonzero(origins.breach > leeway)
    depth = origins.breach[rows] - leeway / 2
    widen(rows, (-depth, depth))

    if rules.max_reach is not None and len(rows := unfinished(origins.too_far > leeway)):
        crossings = curves[rows].meet_circle(origins.far[rows], rules.max_reach + leeway / 2)
        widen(rows, _around_zero(crossings))

    for number, keepout in enumerate(problem.keepouts):
        region, edges = keepout.region, origins.tightest[:, number]
        setback, held_by = keepout.setback(edges), origins.held_by[:, number]
        spare = setback - np.abs(region.offsets(origins.place, edges))
        if len(rows := unfinished(spare > leeway)):
            radius = setback[rows] - leeway / 2
            widen(rows, _near_edge(curves[rows], *region.ends(edges[rows]), radius))
        if len(rows := unfinished((held_by > 0) & (origins.too_near[:, number] > leeway))):
            span = _between_edges(curves[rows], region, edges[rows], leeway, blur=4 * problem.noise)
            widen(rows, span, np.maximum(held_by[rows] - leeway / 2, 0))

    if rules.allowed is not None and len(rows := unfinished(origins.outside > leeway)):
        widen(rows, _between_edges(curves[rows], rules.allowed, origins.allowed_edge[rows], leeway))
    return low, high


def _around_zero(crossings: Floats) -> Span:
    return (
        np.where(crossings <= 0, crossings, -np.inf).max(axis=0),
        np.where(crossings >= 0, crossings, np.inf).min(axis=0),
    )


def _near_edge(curves: Curves, start: Places, end: Places, radius: Floats) -> Span:
    """Up to the nearest crossings with the outline of everything within `radius` of an edge."""
    normal = 1j * unit(end - start)
    crossings = [curves.meet_circle(start, radius), curves.meet_circle(end, radius)]
    for side in (1, -1):
        on_side = curves.meet_line(start + side * radius * normal, normal)
        crossings.append(np.where(start == end, np.nan, on_side))
    return _around_zero(np.concatenate(crossings))


def _between_edges(
    curves: Curves, region: Region, nearby: Indices, leeway: float, blur: float = 0.0
) -> Span:
    """Up to the nearest crossings with a region's edges, as far as it is cheap to look.

    `nearby` is an edge near each origin. An origin within `blur` of an edge gets (0, 0): rounding
    could put that crossing on the wrong side of it.
    """
    start, end = region.ends(nearby)
    sight = np.abs(region.offsets(curves.origin, nearby)) + 2 * np.abs(end - start)
    sight = np.minimum(sight, curves.high - curves.low)
    rows, edges = region.within(curves.origin, np.maximum(sight, blur))
    start, end = region.ends(edges)
    near = curves[rows]
    crossings = near.meet_line(start, 1j * unit(end - start))
    with np.errstate(all="ignore"):
        past_middle = np.abs(dot(near.at(crossings) - (start + end) / 2, unit(end - start)))
    crossings[~(past_middle <= np.abs(end - start) / 2 + leeway)] = np.nan
    crossings[:, np.abs(region.offsets(near.origin, edges)) <= blur] = 0
    before, after = _around_zero(crossings)
    low, high = -sight, sight.copy()
    np.maximum.at(low, rows, before)
    np.minimum.at(high, rows, after)
    return low, high
