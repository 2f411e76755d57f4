"""The rule that a site lies in a patch of lawful land of some least area.

The other rules on the land are applied first, which gives the patches as polygons. This rule is
then one of the plain kinds on those polygons, and so only as accurate as their outline.
"""

from __future__ import annotations

import numpy as np

from ...geometry.arrays import Floats, Mask, Places
from ...geometry.overlay import subtract
from ...geometry.region import Region
from ...geometry.tolerances import DISTINCT
from .distance import Setback
from .inside import Inside, Nowhere
from .patches import Patches
from .rule import MIN_AREA, OtherRules, Rule, bisect


def min_area_rules(patches: Patches, least: float) -> tuple[Rule, ...]:
    """The one rule that a site lies in a patch of at least this area; none if all places do."""
    progress = patches.progress
    large = patches.pieces[patches.sizes >= least]
    if patches.frame is not None:
        barred = subtract(patches.frame, large.shape, progress)
        if not len(barred):
            return ()
        return (_NotInSmallPatch(patches, least, Region(barred.shape, progress)),)
    if not len(large):
        return (_NoPatch(patches, least),)
    region = Region.of_parts(large.shape, large.owner, int(large.owner.max()) + 1, progress)
    return (_InLargePatch(patches, least, region),)


class MinArea(Rule):
    """What the three forms of the rule share. Each takes its geometry from another kind."""

    def __init__(self, patches: Patches, least: float) -> None:
        self.patches = patches
        self.least = least
        self.implied = patches.rules

    def is_broken(self, places: Places, depth: Floats, tolerance: float) -> Mask:
        is_broken = depth > tolerance
        is_broken[is_broken] = ~self.patches.nearly_hold(places[is_broken], self.least)
        return is_broken

    def find_relaxation(self, others: OtherRules) -> float | None:
        """The area of the largest patch that holds a site, by bisection among the patches."""
        sizes = np.unique(self.patches.sizes[self.patches.sizes < self.least])

        def admits(rank: float) -> bool:
            return others.admit_a_site(*min_area_rules(self.patches, float(sizes[int(rank)])))

        if not len(sizes) or not admits(0):
            return super().find_relaxation(others)
        best = bisect(admits, 0, len(sizes), len(sizes).bit_length())
        return float(sizes[int(best)]) / (1 + DISTINCT)  # `Patches.sizes` are raised by as much


class _InLargePatch(MinArea, Inside):
    """Where the lawful land is bounded. The region's sources are the allowed features."""

    def __init__(self, patches: Patches, least: float, large: Region) -> None:
        Inside.__init__(self, MIN_AREA, large)
        MinArea.__init__(self, patches, least)


class _NotInSmallPatch(MinArea, Setback):
    """Where the lawful land has no end, so that only the rest of the plane can be a polygon."""

    def __init__(self, patches: Patches, least: float, barred: Region) -> None:
        Setback.__init__(self, MIN_AREA, barred, 0.0)
        MinArea.__init__(self, patches, least)


class _NoPatch(MinArea, Nowhere):
    """Where no patch is large enough."""

    def __init__(self, patches: Patches, least: float) -> None:
        Nowhere.__init__(self, MIN_AREA)
        MinArea.__init__(self, patches, least)
