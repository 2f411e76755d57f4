"""How far curves run, either side of their origins, before they cross an edge or its offset."""

from __future__ import annotations

import numpy as np

from .arrays import Floats, Indices, Mask, Places, dot, unit
from .curves import Curves
from .region import Region

Span = tuple[Floats, Floats]


def widest(count: int, *spans: tuple[Mask | Indices, Span]) -> Span:
    """Joins spans round 0, each of which is for some rows."""
    low, high = np.zeros(count), np.zeros(count)
    for rows, (start, end) in spans:
        low[rows], high[rows] = np.minimum(low[rows], start), np.maximum(high[rows], end)
    return low, high


def around_zero(crossings: Floats) -> Span:
    return (
        np.where(crossings <= 0, crossings, -np.inf).max(axis=0),
        np.where(crossings >= 0, crossings, np.inf).min(axis=0),
    )


def near_edge(curves: Curves, start: Places, end: Places, radius: Floats) -> Span:
    """Up to the nearest crossings with the outline of everything within `radius` of an edge."""
    normal = 1j * unit(end - start)
    crossings = [curves.meet_circle(start, radius), curves.meet_circle(end, radius)]
    for side in (1, -1):
        on_side = curves.meet_line(start + side * radius * normal, normal)
        crossings.append(np.where(start == end, np.nan, on_side))
    return around_zero(np.concatenate(crossings))


def between_edges(
    curves: Curves, region: Region, nearby: Indices, tolerance: float, blur: float = 0.0
) -> Span:
    """Up to the nearest crossings with a region's edges, as far as it is cheap to look.

    `nearby` is an edge near each origin. An origin within `blur` of an edge gets (0, 0): rounding
    could put that crossing on the wrong side of it.
    """
    if not len(curves):
        return curves.low, curves.high
    start, end = region.ends(nearby)
    sight = np.abs(region.offsets(curves.origin, nearby)) + 2 * np.abs(end - start)
    sight = np.minimum(sight, curves.high - curves.low)
    rows, edges = region.within(curves.origin, np.maximum(sight, blur))
    start, end = region.ends(edges)
    near = curves[rows]
    crossings = near.meet_line(start, 1j * unit(end - start))
    with np.errstate(all="ignore"):
        past_middle = np.abs(dot(near.at(crossings) - (start + end) / 2, unit(end - start)))
    crossings[~(past_middle <= np.abs(end - start) / 2 + tolerance)] = np.nan
    crossings[:, np.abs(region.offsets(near.origin, edges)) <= blur] = 0
    before, after = around_zero(crossings)
    low, high = -sight, sight.copy()
    np.maximum.at(low, rows, before)
    np.minimum.at(high, rows, after)
    return low, high
