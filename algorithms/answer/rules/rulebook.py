"""Lists the kinds of rule, and asks all the rules of one run at once."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from ....solver import Land, Location
from ....solver.geometry.arrays import Floats, Places
from ...declare.given import Given
from ...feedback import Feedback
from ...reading.layers import Layer
from ...report.map import RuleLayer
from ..inputs.layers import Layers
from .allowed import Allowed
from .avoid import Avoid
from .max_reach import MaxReach
from .min_area import MinArea
from .min_clearance import MinClearance
from .near import Near
from .rasters import Rasters
from .rule import Compliance, Rule

# One for each of `declare.rules.RULES`, in the same order.
KINDS: tuple[type[Rule], ...] = Allowed, Avoid, MinClearance, MaxReach, Near, Rasters, MinArea


def parse_rules(given: Given) -> tuple[Rule, ...]:
    """The rules that the user has set."""
    parsed = (kind.parse(given) for kind in KINDS)
    return tuple(rule for rule in parsed if rule is not None)


def labels_but_reach(rules: Iterable[Rule]) -> list[str]:
    """Of all the rules but MAX_REACH, which alone depends on who is served."""
    return [rule.label for rule in rules if not isinstance(rule, MaxReach)]


@dataclass(frozen=True)
class Rulebook:
    """The rules that were set, with their layers. A `keyword` is a rule's name in the solver."""

    rules: tuple[Rule, ...]
    layers: Layers

    def rule(self, keyword: str) -> Rule:
        return next(rule for rule in self.rules if rule.declared.keyword == keyword)

    def layer(self, keyword: str, number: int) -> Layer:
        """One of a rule's layers, as the solver numbers them."""
        return self.layers.given(self.rule(keyword).declared.name)[number]

    def labels(self) -> list[str]:
        return [rule.label for rule in self.rules]

    def solver_keywords(self) -> dict[str, Any]:
        return {rule.declared.keyword: rule.solver_value(self.layers) for rule in self.rules}

    def advice(self, keyword: str, layer_number: int | None, value: float) -> str:
        return self.rule(keyword).advice(self.layers, layer_number, value)

    def describe(self, keyword: str, layer_number: int | None) -> str:
        return self.rule(keyword).describe(self.layers)[layer_number or 0]

    def describe_binding(self, site: Location) -> list[str]:
        binding = [self.rule(keyword) for keyword in site.binding]
        return [text for rule in binding for text in rule.describe_binding(self.layers, site)]

    def check(self, sites: Places, land: Land, feedback: Feedback) -> list[Compliance]:
        return [
            row for rule in self.rules for row in rule.check(sites, land, self.layers, feedback)
        ]

    def extents(self) -> list[Floats]:
        extents = (rule.extent(self.layers) for rule in self.rules)
        return [bounds for bounds in extents if bounds is not None]

    def surroundings(self) -> list[Floats]:
        return [boxes for rule in self.rules for boxes in rule.surroundings(self.layers)]

    def map_layers(self) -> list[RuleLayer]:
        return [layer for rule in self.rules for layer in rule.map_layers(self.layers)]
