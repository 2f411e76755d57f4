"""Which land qualifies: its patches by size, and how much land each rule takes away."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
import shapely

from ..geometry.arrays import Floats
from ..geometry.overlay import Pieces, ground_area
from ..geometry.scale import Scale
from ..geometry.tolerances import DISTINCT
from ..model.patches import Patches, in_turn
from ..model.rules import Rule
from ..progress import Progress
from ..results import Loss, Patch


class Suitability:
    """The land is that of the allowed features, or else the `extent`."""

    def __init__(
        self,
        rules: Sequence[Rule],
        min_area: float,
        extent: Floats,
        progress: Progress,
        scale: Scale | None,
    ) -> None:
        self._allowed = [rule for rule in rules if rule.name == "allowed"]
        self._others = [rule for rule in rules if rule.name != "allowed"]
        self._min_area, self._progress, self._scale = min_area, progress, scale
        self._extent = None if self._allowed else extent
        self._all = self._under(self._others)

    def patches(self, min_share: float) -> tuple[Patch, ...]:
        land, shares = self._kept(self._all, self._min_area, min_share)
        sizes, corners = shapely.area(land.shape), shapely.bounds(land.shape)
        return tuple(
            Patch(
                land.shape[k],
                float(sizes[k]),
                *((float(shares[k]), int(land.owner[k])) if self._allowed else (None, None)),
            )
            for k in np.lexsort((corners[:, 1], corners[:, 0], -sizes))
        )

    def area(self, min_share: float) -> float:
        return self._ground_of(self._kept(self._all, self._min_area, min_share)[0])

    def losses(self, min_share: float) -> tuple[Loss, ...]:
        whole = self._under([])
        total = left = self._ground_of(whole.pieces)
        losses, nothing = [], not len(self._kept(self._all, self._min_area, min_share)[0])

        def add(
            name: str, layer: int | None, after: Pieces, alone: Pieces, *without: object
        ) -> None:
            nonlocal left
            before, left = left, self._ground_of(after)
            cures = nothing and len(self._kept(*without)[0]) > 0  # type: ignore[arg-type]
            losses.append(
                Loss(
                    name,
                    layer,
                    max(before - left, 0),
                    max(total - self._ground_of(alone), 0),
                    left,
                    cures,
                )
            )

        for rule, after in in_turn(self._others, whole.pieces):
            others = self._under([other for other in self._others if other is not rule])
            alone = rule.lawful_area(whole.pieces, np.inf) if losses and total else after
            add(rule.name, rule.layer, after, alone, others, self._min_area, min_share)
        if self._min_area:
            after, alone = (self._kept(some, self._min_area, 0)[0] for some in (self._all, whole))
            add("min_area", None, after, alone, self._all, 0, min_share)
        if min_share and self._allowed:
            after = self._kept(self._all, self._min_area, min_share)[0]
            add("min_share", None, after, whole.pieces, self._all, self._min_area, 0)
        return tuple(losses)

    def _under(self, rules: Sequence[Rule]) -> Patches:
        return Patches([*self._allowed, *rules], self._progress, self._scale, self._extent)

    def _kept(self, patches: Patches, min_area: float, min_share: float) -> tuple[Pieces, Floats]:
        """With the lawful percentage of each one's parcel."""
        land, parcels = patches.pieces[patches.sizes >= min_area], patches.parcel_areas()
        if parcels is None:
            return land, np.empty(0)
        lawful = np.bincount(land.owner, shapely.area(land.shape), len(parcels))
        shares = 100 * lawful[land.owner] / parcels[land.owner]
        shares[shares >= 100 * (1 - DISTINCT)] = 100
        kept = shares >= min_share * (1 - DISTINCT)
        return land[kept], shares[kept]

    def _ground_of(self, land: Pieces) -> float:
        """The area of some of the land, in which each piece of ground counts once."""
        if len(np.unique(land.owner)) > 1:
            return ground_area(land.shape, self._progress)
        return float(shapely.area(land.shape).sum())  # the pieces of one parcel never overlap
