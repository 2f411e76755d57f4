"""What every rule does in a run.

The solver decides whether a site is lawful. A rule here only parses its parameters, hands the
solver its value, and words the outcome for the log and the report.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import numpy as np

from ....solver import Land, Location
from ....solver.geometry.arrays import Floats, Places
from ...declare.given import Given
from ...declare.rules import DeclaredRule
from ...feedback import Feedback
from ...reading.sources import Request
from ...report.map import RuleLayer
from ..inputs.layers import Layers


class Compliance(NamedTuple):
    """A row of the report's table of rules: one rule, at the site that is nearest to breaking
    it."""

    rule: str
    feature: str
    required: str
    achieved: str


@dataclass(frozen=True)
class Rule(ABC):
    """One rule that the user has set. It needs `declared` and the three abstract methods."""

    declared: ClassVar[DeclaredRule]
    confines: ClassVar[bool] = False  # whether the land that obeys it is bounded; see `extent`
    # Whether a site's lawfulness depends on land far from it, so that rasters are needed there.
    needs_all_land: ClassVar[bool] = False
    holder: ClassVar[str] = "a rule"  # its name after "The site is limited by"
    contact_role: ClassVar[str] = ""  # the report's words for a feature of it that holds the site

    label: str  # what messages call it

    @classmethod
    @abstractmethod
    def parse(cls, given: Given) -> Rule | None:
        """The rule as the parameters set it, or None if they do not. Runs on the main thread."""

    @abstractmethod
    def solver_value(self, layers: Layers) -> object:
        """The value for the rule's keyword of `solver.Land`, in the plane's coordinates and metres.

        The `layers` are on the plane already. `layers.plane.from_crs` carries other places there.
        """

    @abstractmethod
    def advice(self, layers: Layers, layer_number: int | None, value: float) -> str:
        """A clause that says how to get a site, such as "give more Allowed land (ALLOWED)".

        The solver has found that there is one if the rule, or that layer of it, has this `value`.
        A value of 0 means that the rule, or that layer, has to go.
        """

    def requests(self) -> list[Request]:
        """The layers that must be read for it."""
        return []

    def describe_entries(self) -> list[str]:
        """For the log, each of its layers with the value that was understood for it."""
        return []

    def describe(self, layers: Layers) -> list[str]:
        """What it asks, in a few words for each of its layers. `findland` has a row for each."""
        return [self.label]

    def describe_binding(self, layers: Layers, site: Location) -> list[str]:
        """What to name after "The site is limited by", given that this rule binds it."""
        return [self.holder]

    def check(
        self, sites: Places, land: Land, layers: Layers, feedback: Feedback
    ) -> list[Compliance]:
        """Logs how the sites keep the rule, and returns the report's rows.

        There may be no site. `findland`, which has none, does not call it.
        """
        return []

    def extent(self, layers: Layers) -> Floats | None:
        """Bounds on the plane beyond which no site obeys it, if it has any.

        Rasters are read only within them. `findland` searches the layers' own bounds and these, so
        a rule that confines the site to land beyond its layers must give them.
        """
        return None

    def surroundings(self, layers: Layers) -> list[Floats]:
        """Sets of boxes on the plane, each of which holds all the sites that obey it."""
        return []

    def map_layers(self, layers: Layers) -> list[RuleLayer]:
        """What the report's map shows of it."""
        return []


def common_bounds(all_bounds: list[Floats]) -> Floats:
    """West, south, east and north of the box that lies within all of these."""
    south_west = np.max(all_bounds, axis=0)[:2]
    north_east = np.min(all_bounds, axis=0)[2:]
    return np.append(south_west, north_east)
