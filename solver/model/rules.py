"""The rules on a site."""

from __future__ import annotations

from dataclasses import dataclass

from ..geometry.region import Region
from .keepout import Keepout


@dataclass(frozen=True)
class Rules:
    allowed: Region | None = None
    min_clearance: float = 0.0
    max_reach: float | None = None
    avoid: tuple[Keepout, ...] = ()
    ground_clearance: tuple[Keepout, ...] = ()  # the minimum clearance, where the scale adds to it

    def __bool__(self) -> bool:
        return self.confine or self.exclude

    @property
    def confine(self) -> bool:
        """Whether the lawful sites are a bounded set."""
        return self.allowed is not None or self.max_reach is not None

    @property
    def exclude(self) -> bool:
        """Whether some ground is kept out of."""
        return bool(self.min_clearance > 0 or self.avoid)
