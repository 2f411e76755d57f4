"""Places whose convex hull holds all the lawful sites of a square: its *supports*.

A corner of that hull is a lawful corner of the square, or lies on a rule's boundary. So an affine
function is greatest at one of those, and a square that has none holds no lawful site. Unlike the
breach at the centre, this sees that a gap between two setbacks is closed, however narrowly.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Floats, Indices, Mask, Places, Table
from ...geometry.curves import Curves, no_curves
from ...geometry.squares import CORNERS, Squares
from ...geometry.tolerances import SEARCHED
from ...model.problem import Measurements, Problem
from ..tuning import TUNING
from .clipping import without_unlawful


@dataclass(frozen=True)
class Supports(Table):
    """The supports of some squares, sorted by square. Each stands for a small disc."""

    square: Indices
    place: Places
    bulge: Floats  # the disc's radius: how far an arc that ends here strays from its chord


@dataclass(frozen=True)
class LawfulHulls:
    """The hulls of those squares that a few curves cross.

    Any other square is wholly lawful, wholly unlawful, or cheaper to quarter, and has no supports.
    """

    is_crossed: Mask
    supports: Supports
    sites: Places  # lawful ones on the boundary, which are worth trying
    site_square: Indices  # the row of each site's square

    @property
    def is_empty(self) -> Mask:
        """Which squares are shown to hold no lawful site."""
        counts = np.bincount(self.supports.square, minlength=len(self.is_crossed))
        return self.is_crossed & (counts == 0)


def lawful_hulls(problem: Problem, squares: Squares, centres: Measurements) -> LawfulHulls:
    """The squares' hulls under the rules on the land. The maximum reach does not count."""
    land = problem.land_only
    curves, owners = _curves_across(land, squares, centres)
    is_crossed = np.bincount(owners, minlength=len(squares)) > 0

    at = land.measure(curves.origin)
    is_lawful = land.is_lawful(at)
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
    most = TUNING.squares.hull_items
    radius = squares.radius + land.tolerance
    is_crowded = np.zeros(len(squares), bool)
    curves = no_curves()
    owners = np.empty(0, int)
    for column, rule in enumerate(land.rules):
        rows = np.flatnonzero(~is_crowded & (centres.depth[:, column] >= -radius))
        nearby = rule.nearby_items(squares.centre[rows], radius[rows], most)
        has_many = nearby.is_crowded | (np.bincount(nearby.rows, minlength=len(rows)) > most)
        is_crowded[rows[has_many]] = True
        is_kept = ~has_many[nearby.rows]
        square_of_item = rows[nearby.rows[is_kept]]
        rule_curves, item_rows = rule.curves(nearby.items[is_kept])
        curves = curves.join(rule_curves)
        owners = np.append(owners, square_of_item[item_rows])
    is_kept = ~is_crowded[owners]
    owners = owners[is_kept]
    inside, rows = _within_circles(curves[is_kept], squares.centre[owners], radius[owners])
    return inside, owners[rows]


def _within_circles(curves: Curves, centres: Places, radii: Floats) -> tuple[Curves, Indices]:
    """The stretches of each curve within its circle, and the row of each one's curve."""
    # Seen from a far origin, a small circle's crossings are known only to the root of the rounding.
    radii = np.hypot(radii, SEARCHED / 4 * np.abs(curves.origin - centres))
    crossings = curves.meet_circle(centres, radii)
    crossings = np.where(np.isfinite(crossings), crossings, curves.low)
    # Two crossings cut a curve into three parts, each wholly inside or wholly outside.
    cuts = np.sort(np.clip(crossings, curves.low, curves.high), axis=0)
    low = np.concatenate([curves.low, *cuts])
    high = np.concatenate([*cuts, curves.high])
    rows = np.tile(np.arange(len(curves)), 3)
    parts = curves[rows].part(low, high)
    is_inside = (high > low) & (np.abs(parts.origin - centres[rows]) <= radii[rows])
    return parts[is_inside], rows[is_inside]
