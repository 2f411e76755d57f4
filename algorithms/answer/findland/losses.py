"""Names the rules that take land away, and says which to relax if none is left."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from ....solver import Loss
from ...declare.rules import RASTERS
from ...reading.sources import Source
from ...text import number
from ..rasters.scopes import EVERYWHERE, Scope
from ..rules.rulebook import Rulebook


@dataclass(frozen=True)
class LossWording:
    rulebook: Rulebook
    raster_scopes: Mapping[Source, Scope]
    labels: Mapping[str, str]
    min_share: float  # percent

    def name(self, loss: Loss) -> str:
        """The rule, or the layer of it, that the loss is due to."""
        if loss.rule == "min_share":
            return f"{number(self.min_share)}% or more of the parcel is suitable"
        name = self.rulebook.describe(loss.rule, loss.layer)
        if loss.rule == RASTERS.keyword:
            raster = list(self.raster_scopes)[loss.layer or 0]
            if raster in self._partly_read():
                name += " (unread cells count as unfit)"
        return name

    def advice(self, losses: Sequence[Loss]) -> str:
        """How to get some land, where there is none."""
        if to_blame := [self.name(loss) for loss in losses if loss.is_to_blame]:
            return (
                "No land obeys all the rules. To get some, relax one of these: "
                f"{'; '.join(to_blame)}."
            )
        if partly_read := self._partly_read():
            return (
                f"No land obeys all the rules. “{partly_read[0].name}” was read only within "
                f"{self.labels['WITHIN']}, so it is not known which rule is to blame. Relax that "
                "one first."
            )
        costliest = [self.name(loss) for loss in sorted(losses, key=lambda loss: -loss.alone)]
        return (
            "No land obeys all the rules, and no one rule is to blame. Relax several, the "
            f"costliest first: {'; '.join(costliest)}."
        )

    def _partly_read(self) -> list[Source]:
        """The rasters that were read under less than all the land, as nearness bars the rest."""
        if not self.rulebook.layers.given("NEAR"):
            return []
        return [raster for raster, scope in self.raster_scopes.items() if scope is not EVERYWHERE]
