"""The former home of `rules.patches`, for the planners."""

from .rules import min_area, patches
from .rules.rule import Rule

in_turn = patches.apply_in_turn


class Patches(patches.Patches):
    def rule(self, least: float) -> tuple[Rule, ...]:
        return min_area.min_area_rules(self, least)
