"""The connected patches of lawful land, by polygon overlay, and the rule on their least area.

A patch lies in one allowed feature. Two that touch only at a corner are separate.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
import shapely

from ..geometry.arrays import Floats, Mask, Places, as_complex, as_xy
from ..geometry.overlay import Pieces, dissolved, overlay, pieces_of
from ..geometry.region import Region
from ..geometry.scale import Scale
from ..geometry.tolerances import ADVISED, DISTINCT
from ..progress import Progress
from .rules import OUTWARD, Inside, MaxReach, Nowhere, OtherRules, Rule, Setback, bisect


def in_turn(
    rules: Sequence[Rule], land: Pieces | None, accuracy: float = np.inf
) -> Iterator[tuple[Rule, Pieces]]:
    """Each rule with the land that it leaves. Those that cut most for least work go first."""
    needed = [rule for rule in rules if not any(rule in other.implied for other in rules)]
    for rule in sorted(
        needed,
        key=lambda rule: (
            not rule.confines,
            isinstance(rule, MaxReach),
            rule.distance > 1e4 * rule.noise,
        ),
    ):
        if land is None or len(land):
            land = rule.lawful_area(land, accuracy)
        yield rule, land


class Patches:
    """Of the `extent`, or of all the plane. There, a patch without end is cut off far out."""

    def __init__(
        self,
        rules: Sequence[Rule],
        progress: Progress,
        scale: Scale | None,
        extent: Floats | None = None,
    ) -> None:
        self.rules, self._progress, self._scale = tuple(rules), progress, scale
        self.allowed = next(
            (r.region for r in rules if isinstance(r, Inside) and r.name == "allowed"), None
        )
        self._is_endless = extent is None and not any(rule.confines for rule in rules)
        if self._is_endless:
            extent = shapely.total_bounds([shapely.box(*rule.bounds) for rule in rules])
            extent = extent + OUTWARD * (np.ptp(extent.reshape(2, 2), axis=0).max() or 1.0)
        self._start = None if extent is None else pieces_of(np.array([shapely.box(*extent)]))

    @cached_property
    def pieces(self) -> Pieces:
        land = [self._start, *(left for _, left in in_turn(self.rules, self._start))][-1]
        return dissolved(land or pieces_of(np.empty(0, object)), self._progress)

    @cached_property
    def sizes(self) -> Floats:
        """Their areas on the plane or on the ground, whichever is less, but for rounding."""
        shapes = self.pieces.shape
        sizes = shapely.area(shapes) * (1 + DISTINCT)
        if self._scale and len(shapes):
            middles = as_complex(shapely.get_coordinates(shapely.centroid(shapes)))
            sizes /= np.fmax(self._scale(middles).prod(axis=0), 1)
        if self._is_endless and len(shapes):
            sizes[shapely.bounds(shapes)[:, 0].argmin()] = np.inf
        return sizes

    def rule(self, least: float) -> tuple[Rule, ...]:
        """That the site lies in a patch of this area; none if that says nothing."""
        large = self.pieces[self.sizes >= least]
        if self._start is not None and self._is_endless:
            barred = overlay(self._start, large.shape, False, self._progress)
            return (
                (_NotInSmallPatch(self, least, Region(barred.shape, self._progress)),)
                if len(barred)
                else ()
            )
        if not len(large):
            return (_NoPatch(self, least),)
        region = Region(large.shape, self._progress)
        region.part_source, region.count = large.owner, int(large.owner.max()) + 1
        return (_InLargePatch(self, least, region),)

    def rebuilt(self, rules: Sequence[Rule]) -> Patches:
        return Patches(rules, self._progress, self._scale)

    def nearly_hold(self, places: Places, least: float) -> Mask:
        """Whether each lies between a large patch and the exact boundary that its outline keeps
        inside of."""
        points, held = shapely.points(as_xy(places)), np.zeros(len(places), bool)
        room = max(2 * ADVISED * rule.distance + 1e4 * rule.noise for rule in self.rules)
        rows, nearest = shapely.STRtree(self.pieces.shape).query_nearest(points, room or None)
        good = self.sizes[nearest] >= least
        if self.allowed:
            good &= self.allowed.holders(places[rows]) == self.pieces.owner[nearest]
        held[rows[good]] = True
        return held

    def parcel_areas(self) -> Floats | None:
        if self.allowed is None:
            return None
        whole = dissolved(Inside("allowed", self.allowed).lawful_area(None, np.inf), self._progress)
        return np.bincount(whole.owner, shapely.area(whole.shape), self.allowed.count).astype(float)


class MinArea(Rule):
    """It is as accurate as the patches' outline."""

    def _remember(self, patches: Patches, least: float) -> None:
        self.patches, self.least, self.implied = patches, least, patches.rules

    def is_broken(self, places: Places, depth: Floats, tolerance: float) -> Mask:
        broken = depth > tolerance
        broken[broken] = ~self.patches.nearly_hold(places[broken], self.least)
        return broken

    def relaxed(self, others: OtherRules) -> float | None:
        """The area of the largest patch that holds a site."""
        sizes = np.unique(self.patches.sizes[self.patches.sizes < self.least])

        def admits(rank: float) -> bool:
            return others.admit(*self.patches.rule(float(sizes[int(rank)])))

        if not len(sizes) or not admits(0):
            return super().relaxed(others)
        best = bisect(admits, 0, len(sizes), len(sizes).bit_length())
        return float(sizes[int(best)]) / (1 + DISTINCT)


class _InLargePatch(MinArea, Inside):
    def __init__(self, patches: Patches, least: float, region: Region) -> None:
        Inside.__init__(self, "min_area", region)
        self._remember(patches, least)


class _NotInSmallPatch(MinArea, Setback):
    def __init__(self, patches: Patches, least: float, barred: Region) -> None:
        Setback.__init__(self, "min_area", barred, 0.0)
        self._remember(patches, least)


class _NoPatch(MinArea, Nowhere):
    def __init__(self, patches: Patches, least: float) -> None:
        Nowhere.__init__(self, "min_area")
        self._remember(patches, least)
