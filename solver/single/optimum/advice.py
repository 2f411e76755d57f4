"""When no site is lawful, finds for each rule a value that would by itself give one.

Each rule knows how to relax itself, by asking what can be had under the other rules. This file
answers those questions, with a cap on work.
"""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, field, replace

from ...geometry.region import Region
from ...geometry.tolerances import ADVISED
from ...model.goals import REACH
from ...model.problem import Problem, WorkCap
from ...model.rules.min_area import MinArea, min_area_rules
from ...model.rules.rule import AVOID, MAX_REACH, MIN_CLEARANCE, Clearest, Rule
from ...results import Location, Relaxation
from ..tuning import TUNING
from .clearance import greatest_clearance
from .lawful import best_lawful, nearest_site


def what_to_relax(problem: Problem) -> Location:
    """A result of "no_site" that carries the advice."""
    if problem.goal.counts_weight and problem.share:
        problem = replace(problem, share=problem.share.needing(0))  # any one point will do
    relaxations = []
    values: dict[str, list[float | None]] = {}  # by the rules' name
    for rule in problem.rules:
        others = _all_but(rule, problem)
        value = rule.find_relaxation(others)
        values.setdefault(rule.name, []).append(value)
        if value is not None:
            is_tightest = not others.cap.was_reached
            relaxations.append(Relaxation(rule.name, rule.layer, value, is_tightest))
    return Location(
        "no_site",
        least_reach=values.get(MAX_REACH, [None])[0],
        most_clearance=values.get(MIN_CLEARANCE, [None])[0],
        most_setbacks=tuple(values.get(AVOID, [])),
        relaxations=tuple(relaxations),
    )


@dataclass
class RemainingRules:
    """The `OtherRules` that a rule asks: those of `problem`, and the least area `min_area`.

    That one is kept apart if its patches were cut by the rule that asks, and must be cut anew.
    """

    problem: Problem
    min_area: MinArea | None = None
    cap: WorkCap = field(default_factory=lambda: WorkCap(TUNING.advice_work))

    @property
    def is_exact(self) -> bool:
        return self.min_area is None

    def least_reach(self) -> float | None:
        found = best_lawful(replace(self.problem, goal=REACH))
        if found is None:
            return None
        # The search for a share has a limit of its own on work, and then ends with a gap.
        gap = found.bound + found.reach
        if gap > ADVISED * found.reach + 16 * self.problem.tolerance:
            self.cap.was_reached = True
        return found.reach

    def most_clearance(self, region: Region) -> Clearest | None:
        """It is found to 0.1%. Among thousands of equal gaps it is the best seen within the cap, as
        the proof would visit them all."""
        rules = tuple(_as_plain_setback(rule) for rule in self.problem.land_rules)
        problem = replace(self.problem, protected=region, land_rules=rules, cap=self.cap)
        found = greatest_clearance(problem, ADVISED / 2)
        if found is None:
            return None
        is_clear = found.clearance > region.sliver + problem.tolerance
        return Clearest(found.clearance if is_clear else 0.0, found.best.place)

    def admit_a_site(self, *rules: Rule) -> bool:
        land_rules = (*self.problem.land_rules, *rules)
        if self.min_area and land_rules:
            patches = self.min_area.patches.under(land_rules)
            land_rules += min_area_rules(patches, self.min_area.least)
        problem = replace(self.problem, land_rules=land_rules)
        return not problem.is_confined or nearest_site(problem, any_site=True) is not None


def _all_but(rule: Rule, problem: Problem) -> RemainingRules:
    min_area = problem.min_area
    if min_area and rule in min_area.implied:
        return RemainingRules(problem.without(rule).without(min_area), min_area)
    return RemainingRules(problem.without(rule))


def _as_plain_setback(rule: Rule) -> Rule:
    """Once other land counts as protected, the minimum clearance is a setback like any other."""
    if rule.name != MIN_CLEARANCE:
        return rule
    setback = copy(rule)
    setback.name = AVOID
    return setback
