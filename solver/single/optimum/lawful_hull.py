"""Places whose convex hull holds all the lawful sites of a square.

A corner of that hull is a lawful corner of the square, or lies on a rule's boundary. So an affine
function is greatest at one of those, and a square that has none holds no lawful site. Unlike the
breach at the centre, this sees that a gap between two setbacks is closed, however narrowly.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Floats, Indices, Mask, Places, Table
from ...geometry.curves import Curves, segments
from ...geometry.squares import CORNERS, Squares
from ...geometry.tolerances import SEARCHED
from ...model.problem import Measurements, Problem
from .boundary_search import FEW_ITEMS, without_unlawful


@dataclass(frozen=True)
class Supports(Table):
    """Sorted by square. The hull is that of a small disc round each place."""

    square: Indices
    place: Places
    bulge: Floats  # the disc's radius: how far an arc that ends here strays from its chord


@dataclass(frozen=True)
class LawfulHulls:
    """Only for the squares that few curves cross. The others are wholly lawful, wholly unlawful,
    or cheaper to quarter."""

    is_crossed: Mask
    supports: Supports
    sites: Places  # lawful ones on the boundary, which are worth trying
    site_square: Indices  # the row of each site's square

    @property
    def is_empty(self) -> Mask:
        counts = np.bincount(self.supports.square, minlength=len(self.is_crossed))
        return self.is_crossed & (counts == 0)


def lawful_hulls(problem: Problem, squares: Squares, centres: Measurements) -> LawfulHulls:
    """Only the rules on the land count, not the maximum reach."""
    land = problem.land_only
    curves, owners = _curves_across(land, squares, centres)
    is_crossed = np.bincount(owners, minlength=len(squares)) > 0

    at = land.measure(curves.origin)
    is_lawful = land.lawful(at)
    stretches, rows = without_unlawful(land, curves, at)
    bulge = np.abs(stretches.bend) * (stretches.high - stretches.low) ** 2 / 8
    starts = Supports(owners[rows], stretches.at(stretches.low), bulge)
    ends = Supports(owners[rows], stretches.at(stretches.high), bulge)

    crossed = np.flatnonzero(is_crossed)
    places = (squares.centre[crossed, None] + squares.half[crossed, None] * CORNERS).ravel()
    corners = Supports(np.repeat(crossed, len(CORNERS)), places, np.zeros(len(places)))
    lawful_corners = corners[land.land_breach(places) <= land.tolerance]
    supports = lawful_corners.join(starts, ends)
    supports = supports[np.argsort(supports.square, kind="stable")]
    return LawfulHulls(is_crossed, supports, at.place[is_lawful], owners[is_lawful])


def _curves_across(
    land: Problem, squares: Squares, centres: Measurements
) -> tuple[Curves, Indices]:
    """The stretches of the rules' curves within the circle round each square, and the row of each
    one's square. A square with many items of some rule gets none."""
    radius = squares.radius + land.tolerance
    crowded = np.zeros(len(squares), bool)
    nothing = np.empty(0, complex)
    curves = segments(nothing, nothing)
    owners = np.empty(0, int)
    for number, rule in enumerate(land.rules):
        rows = np.flatnonzero(~crowded & (centres.depth[:, number] >= -radius))
        too_many = np.zeros(len(rows), bool)
        most = np.full(len(rows), FEW_ITEMS)
        near, items = rule.items_near(squares.centre[rows], radius[rows], too_many, most)
        too_many |= np.bincount(near, minlength=len(rows)) > FEW_ITEMS
        crowded[rows[too_many]] = True
        few = ~too_many[near]
        own, item_rows = rule.curves(items[few])
        curves = curves.join(own)
        owners = np.append(owners, rows[near[few]][item_rows])
    kept = ~crowded[owners]
    owners = owners[kept]
    inside, rows = _within(curves[kept], squares.centre[owners], radius[owners])
    return inside, owners[rows]


def _within(curves: Curves, centres: Places, radii: Floats) -> tuple[Curves, Indices]:
    """The stretches of each curve within its circle, and the row of each one's curve."""
    # Seen from a far origin, a small circle's crossings are known only to the root of the rounding.
    radii = np.hypot(radii, SEARCHED / 4 * np.abs(curves.origin - centres))
    crossings = curves.meet_circle(centres, radii)
    crossings = np.where(np.isfinite(crossings), crossings, curves.low)
    cuts = np.sort(np.clip(crossings, curves.low, curves.high), axis=0)
    low = np.concatenate([curves.low, *cuts])
    high = np.concatenate([*cuts, curves.high])
    rows = np.tile(np.arange(len(curves)), 3)
    parts = curves[rows].part(low, high)
    inside = (high > low) & (np.abs(parts.origin - centres[rows]) <= radii[rows])
    return parts[inside], rows[inside]
