"""The lawful land as polygons, and its connected patches, by overlay.

A patch lies in one allowed feature. Two that touch only at a corner are separate.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import shapely

from ...geometry.arrays import Floats, Mask, Places, as_complex, as_xy
from ...geometry.bounds import grown, longer_side
from ...geometry.overlay import Pieces, dissolved, no_pieces, pieces_of
from ...geometry.scale import Scale
from ...geometry.tolerances import ADVISED, DISTINCT
from ...progress import Progress
from .inside import Inside, allowed_land
from .rule import ALLOWED, MAX_REACH, Rule

HAIR = 1e4  # times a rule's noise: a distance this short is a mere sliver


def apply_in_turn(
    rules: Sequence[Rule], land: Pieces | None, accuracy: float = np.inf
) -> Iterator[tuple[Rule, Pieces]]:
    """Cuts the land by one rule after another, and yields each rule with what is left after it.

    If a rule confines, None stands for the whole plane. A rule that another implies is skipped.
    """
    needed = [rule for rule in rules if not any(rule in other.implied for other in rules)]
    for rule in sorted(needed, key=_cutting_order):
        if land is None or len(land):
            land = rule.lawful_area(land, accuracy)
        yield rule, land


def lawful_pieces(rules: Sequence[Rule], land: Pieces | None, accuracy: float = np.inf) -> Pieces:
    """What all the rules leave of the land. If a rule confines, None stands for the whole plane."""
    left = no_pieces() if land is None else land
    for _, after_rule in apply_in_turn(rules, land, accuracy):
        left = after_rule
    return left


def _cutting_order(rule: Rule) -> tuple[bool, bool, bool]:
    """The rules that cut most for least work go first."""
    needs_buffers = rule.distance > HAIR * rule.noise
    return not rule.confines, rule.name == MAX_REACH, needs_buffers


class Patches:
    """The connected patches that some rules leave of the `extent`, or else of the whole plane.

    If the plane's lawful land has no end, it is cut off at a `frame` far out.
    """

    def __init__(
        self,
        rules: Sequence[Rule],
        progress: Progress,
        scale: Scale | None,
        extent: Floats | None = None,
    ) -> None:
        self.rules = tuple(rules)
        self.progress = progress
        self.allowed = allowed_land(rules)
        self._scale = scale
        self.frame: Pieces | None = None
        self._land = None if extent is None else _rectangle(extent)
        if extent is None and not any(rule.confines for rule in rules):
            inputs = shapely.total_bounds([shapely.box(*rule.bounds) for rule in rules])
            self.frame = _rectangle(grown(inputs, longer_side(inputs) or 1.0))
            self._land = self.frame

    @cached_property
    def pieces(self) -> Pieces:
        """One polygon for each patch, whose owner is its allowed feature."""
        return dissolved(lawful_pieces(self.rules, self._land), self.progress)

    @cached_property
    def sizes(self) -> Floats:
        """The area of each patch, on the plane or on the ground, whichever is less.

        Each is raised a little, so that rounding does not fail a patch of just the least area. The
        patch that has no end is infinite.
        """
        shapes = self.pieces.shape
        sizes = shapely.area(shapes) * (1 + DISTINCT)
        if self._scale and len(shapes):
            middles = as_complex(shapely.get_coordinates(shapely.centroid(shapes)))
            sizes /= np.fmax(self._scale(middles).prod(axis=0), 1)
        if self.frame is not None and len(shapes):
            westmost = shapely.bounds(shapes)[:, 0].argmin()  # it runs along the frame
            sizes[westmost] = np.inf
        return sizes

    def under(self, rules: Sequence[Rule]) -> Patches:
        """The patches of the same plane under other rules."""
        return Patches(rules, self.progress, self._scale)

    def nearly_hold(self, places: Places, least_area: float) -> Mask:
        """Whether each place is in a patch of this area, or as near to it as its outline may err.

        An outline keeps inside the exact boundary, so a lawful site can lie just outside it.
        """
        error = max(2 * ADVISED * rule.distance + HAIR * rule.noise for rule in self.rules)
        tree = shapely.STRtree(self.pieces.shape)
        rows, patches = tree.query_nearest(shapely.points(as_xy(places)), error or None)
        is_fit = self.sizes[patches] >= least_area
        if self.allowed:
            is_fit &= self.allowed.holders(places[rows]) == self.pieces.owner[patches]
        is_held = np.zeros(len(places), bool)
        is_held[rows[is_fit]] = True
        return is_held

    def parcel_areas(self) -> Floats | None:
        """The whole area of each allowed feature on the plane; None if there are none."""
        if self.allowed is None:
            return None
        whole = dissolved(Inside(ALLOWED, self.allowed).lawful_area(None, np.inf), self.progress)
        return np.bincount(whole.owner, shapely.area(whole.shape), self.allowed.count).astype(float)


def _rectangle(bounds: Floats) -> Pieces:
    return pieces_of(np.array([shapely.box(*bounds)]))
