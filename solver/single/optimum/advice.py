"""When no site is lawful, finds for each rule a value that would by itself give one."""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass, field, replace

from ...geometry.region import Region
from ...geometry.tolerances import ADVISED
from ...model.goals import REACH
from ...model.problem import Problem, WorkCap
from ...model.rules import MinArea, Rule, min_area_rules
from ...model.rules.rule import Clearest
from ...results import Location, Relaxation
from .clearance import greatest_clearance
from .lawful import best_lawful, nearest_site

MOST_WORK = 30_000  # places measured for one step of advice: about half a second


def what_to_relax(problem: Problem) -> Location:
    if problem.goal.counts_weight and problem.share:
        problem = replace(problem, share=problem.share.needing(0))  # any one point will do
    searches = {rule: _without(problem, rule) for rule in problem.rules}
    values = [(rule, rule.find_relaxation(others)) for rule, others in searches.items()]

    def of(name: str) -> list[float | None]:
        return [value for rule, value in values if rule.name == name]

    return Location(
        "no_site",
        least_reach=next(iter(of("max_reach")), None),
        most_clearance=next(iter(of("min_clearance")), None),
        most_setbacks=tuple(of("avoid")),
        relaxations=tuple(
            Relaxation(r.name, r.layer, v, not searches[r].cap.was_reached)
            for r, v in values
            if v is not None
        ),
    )


def _without(problem: Problem, rule: Rule) -> Searches:
    patches = problem.min_area
    if patches and rule in patches.implied:
        return Searches(problem.without(rule).without(patches), patches, False)
    return Searches(problem.without(rule))


@dataclass
class Searches:
    """Answers what a rule asks about the other rules. The patches of `min_area` depend on it."""

    problem: Problem
    min_area: MinArea | None = None
    is_exact: bool = True
    cap: WorkCap = field(default_factory=lambda: WorkCap(MOST_WORK))

    def least_reach(self) -> float | None:
        if (found := best_lawful(replace(self.problem, goal=REACH))) is None:
            return None
        reach = float(found.best.reach[0])
        # The search for a share has a limit of its own on work, and then ends with a gap.
        gap = found.bound + reach
        if gap > ADVISED * reach + 16 * self.problem.tolerance:
            self.cap.was_reached = True
        return reach

    def most_clearance(self, region: Region) -> Clearest | None:
        """From this region, within 0.1%, and where. Among thousands of equal gaps it is the best
        seen, as the proof would visit them all."""
        others = tuple(_renamed(rule) for rule in self.problem.land_rules)
        problem = replace(self.problem, protected=region, land_rules=others, cap=self.cap)
        if (found := greatest_clearance(problem, ADVISED / 2)) is None:
            return None
        clearance = float(found.best.clearance[0])
        return Clearest(
            clearance * (clearance > region.sliver + problem.tolerance), found.best.place
        )

    def admit_a_site(self, *rules: Rule) -> bool:
        rules = *self.problem.land_rules, *rules
        if self.min_area and rules:
            rules += min_area_rules(self.min_area.patches.under(rules), self.min_area.least)
        problem = replace(self.problem, land_rules=rules)
        return not problem.is_confined or bool(nearest_site(problem, any_site=True))


def _renamed(rule: Rule) -> Rule:
    """A minimum clearance from other land than the problem's is just a setback."""
    other = copy(rule)
    other.name = other.name.replace("min_clearance", "avoid")
    return other
