"""How far curves run, either side of their origins, before they cross an edge or its offset.

A curve stays on one side of a boundary until it crosses it. So if its origin is on the wrong side,
the whole span is, and a search can cut it out. A span may be too short, but never too long.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .arrays import Floats, Indices, Mask, Places, dot, unit
from .curves import Curves
from .region import Region


class Span(NamedTuple):
    """For each of some curves, a range of its parameter t that holds 0, the origin."""

    low: Floats
    high: Floats

    def widen(self, rows: Mask | Indices, other: Span) -> None:
        """Widens these rows, in place, to take in the other's ranges."""
        self.low[rows] = np.minimum(self.low[rows], other.low)
        self.high[rows] = np.maximum(self.high[rows], other.high)

    def narrow(self, rows: Indices, other: Span) -> None:
        """Narrows these rows, in place, to within the other's ranges. Rows may repeat."""
        np.maximum.at(self.low, rows, other.low)
        np.minimum.at(self.high, rows, other.high)


def either_way(lengths: Floats) -> Span:
    return Span(-lengths, lengths.copy())


def between_crossings(crossings: Floats) -> Span:
    """From the last crossing before the origin to the first after it. A column holds the values
    of t for one curve, with NaN for none."""
    low = np.where(crossings <= 0, crossings, -np.inf).max(axis=0)
    high = np.where(crossings >= 0, crossings, np.inf).min(axis=0)
    return Span(low, high)


def up_to_offset(curves: Curves, start: Places, end: Places, radius: Floats) -> Span:
    """The span in which each curve does not cross the outline of all within `radius` of an edge."""
    normal = 1j * unit(end - start)
    crossings = [curves.meet_circle(start, radius), curves.meet_circle(end, radius)]
    for side in (1, -1):
        on_side = curves.meet_line(start + side * radius * normal, normal)
        crossings.append(np.where(start == end, np.nan, on_side))
    return between_crossings(np.concatenate(crossings))


def up_to_edges(
    curves: Curves, region: Region, nearby: Indices, tolerance: float, blur: float = 0.0
) -> Span:
    """A span in which each curve crosses no edge of a region, as far as it is cheap to look.

    `nearby` is an edge near each origin, which sets how far that is. Edges count as longer by the
    `tolerance`. An origin within `blur` of an edge gets (0, 0): rounding could put that crossing
    on the wrong side of it.
    """
    if not len(curves):
        return Span(curves.low, curves.high)
    start, end = region.ends(nearby)
    sight = np.abs(region.offsets(curves.origin, nearby)) + 2 * np.abs(end - start)
    sight = np.minimum(sight, curves.high - curves.low)
    rows, edges, _ = region.edges_within(curves.origin, np.maximum(sight, blur))

    paired = curves[rows]
    start, end = region.ends(edges)
    heading = unit(end - start)
    crossings = paired.meet_line(start, 1j * heading)
    with np.errstate(all="ignore"):
        from_middle = np.abs(dot(paired.at(crossings) - (start + end) / 2, heading))
    is_on_edge = from_middle <= np.abs(end - start) / 2 + tolerance
    crossings[~is_on_edge] = np.nan
    crossings[:, np.abs(region.offsets(paired.origin, edges)) <= blur] = 0

    span = either_way(sight)
    span.narrow(rows, between_crossings(crossings))
    return span
