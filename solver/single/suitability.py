"""Which land qualifies: its patches by size, and how much land each rule takes away.

Land qualifies if it obeys the rules, lies in a patch of the least area, and belongs to an allowed
feature of which at least `min_share` per cent is such land.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import shapely

from ..geometry.arrays import Floats
from ..geometry.overlay import Pieces, ground_area
from ..geometry.scale import Scale
from ..geometry.tolerances import DISTINCT
from ..model.rules.patches import Patches, apply_in_turn
from ..model.rules.rule import ALLOWED, MIN_AREA, Rule
from ..progress import Progress
from ..results import Loss, Patch

MIN_SHARE = "min_share"


class _Qualifying(NamedTuple):
    land: Pieces
    percent: Floats | None  # of each piece's allowed feature that is lawful, if there are any


class _Conditions(NamedTuple):
    """All that land must meet to qualify."""

    patches: Patches
    min_area: float
    min_share: float

    def qualifying(self) -> _Qualifying:
        land = self.patches.pieces[self.patches.sizes >= self.min_area]
        parcel_areas = self.patches.parcel_areas()
        if parcel_areas is None:
            return _Qualifying(land, None)
        lawful_areas = np.bincount(land.owner, shapely.area(land.shape), len(parcel_areas))
        percent = 100 * lawful_areas[land.owner] / parcel_areas[land.owner]
        percent[percent >= 100 * (1 - DISTINCT)] = 100
        is_enough = percent >= self.min_share * (1 - DISTINCT)
        return _Qualifying(land[is_enough], percent[is_enough])


class _Cut(NamedTuple):
    """What one rule does to the land."""

    name: str
    layer: int | None
    left_in_turn: Pieces  # after it and the rules before it
    left_alone: Pieces  # if it were the only rule
    without_it: _Conditions


class Suitability:
    """The land to start from is that of the allowed features, or else the `extent`."""

    def __init__(
        self,
        rules: Sequence[Rule],
        min_area: float,
        extent: Floats,
        progress: Progress,
        scale: Scale | None,
    ) -> None:
        self._allowed = [rule for rule in rules if rule.name == ALLOWED]
        self._others = [rule for rule in rules if rule.name != ALLOWED]
        self._min_area = min_area
        self._progress = progress
        self._scale = scale
        self._extent = None if self._allowed else extent
        self._lawful = self._patches_under(self._others)

    def patches(self, min_share: float) -> tuple[Patch, ...]:
        """The qualifying patches: the largest first, and equal ones from west to east."""
        land, percent = self._conditions(min_share).qualifying()
        sizes = shapely.area(land.shape)
        west, south, _, _ = shapely.bounds(land.shape).T

        def patch(row: int) -> Patch:
            if percent is None:
                return Patch(land.shape[row], float(sizes[row]), None, None)
            return Patch(
                land.shape[row], float(sizes[row]), float(percent[row]), int(land.owner[row])
            )

        return tuple(patch(row) for row in np.lexsort((south, west, -sizes)))

    def area(self, min_share: float) -> float:
        """The area of the ground that qualifies."""
        return self._ground_area(self._conditions(min_share).qualifying().land)

    def losses(self, min_share: float) -> tuple[Loss, ...]:
        """The area that each rule takes, in the order in which they are applied."""
        conditions = self._conditions(min_share)
        whole = self._patches_under([])
        total = self._ground_area(whole.pieces)
        none_qualifies = not len(conditions.qualifying().land)
        losses = []
        before = total
        for cut in self._cuts(whole, conditions):
            left = self._ground_area(cut.left_in_turn)
            loss = Loss(
                rule=cut.name,
                layer=cut.layer,
                in_turn=max(before - left, 0),
                alone=max(total - self._ground_area(cut.left_alone), 0),
                left=left,
                is_to_blame=none_qualifies and len(cut.without_it.qualifying().land) > 0,
            )
            losses.append(loss)
            before = left
        return tuple(losses)

    def _cuts(self, whole: Patches, conditions: _Conditions) -> Iterator[_Cut]:
        """The rules on the land in turn, then the least area, and then the least share."""
        for number, (rule, left) in enumerate(apply_in_turn(self._others, whole.pieces)):
            left_alone = left
            if number > 0 and len(whole.pieces):
                left_alone = rule.lawful_area(whole.pieces, np.inf)
            others = self._patches_under([other for other in self._others if other is not rule])
            yield _Cut(rule.name, rule.layer, left, left_alone, conditions._replace(patches=others))
        if conditions.min_area:
            left = conditions._replace(min_share=0).qualifying().land
            left_alone = _Conditions(whole, conditions.min_area, 0).qualifying().land
            yield _Cut(MIN_AREA, None, left, left_alone, conditions._replace(min_area=0))
        if conditions.min_share and self._allowed:
            left = conditions.qualifying().land
            # Without another rule, every feature is wholly lawful.
            yield _Cut(MIN_SHARE, None, left, whole.pieces, conditions._replace(min_share=0))

    def _conditions(self, min_share: float) -> _Conditions:
        return _Conditions(self._lawful, self._min_area, min_share)

    def _patches_under(self, rules: Sequence[Rule]) -> Patches:
        return Patches([*self._allowed, *rules], self._progress, self._scale, self._extent)

    def _ground_area(self, land: Pieces) -> float:
        """The area of some of the land, in which each piece of ground counts once."""
        if len(np.unique(land.owner)) > 1:
            return ground_area(land.shape, self._progress)
        return float(shapely.area(land.shape).sum())  # the pieces of one parcel never overlap
