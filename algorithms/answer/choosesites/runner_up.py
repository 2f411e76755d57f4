"""Says which candidate could stand in for a chosen one, and what that would cost."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...declare.goals import Goal
from ..plans.result import PlanResult
from ..plans.wording import plan_cost
from .choosing import Choice, Exchange


def runner_up(choice: Choice, result: PlanResult, goal: Goal, name_of: Callable[[int], str]) -> str:
    """The best exchange of one site. If not all can be tried, those that serve least are.

    `name_of` takes a position among the lawful candidates.
    """
    chosen = result.plan.chosen
    if not chosen:
        return ""
    if choice.first_existing == len(chosen):
        return "There is none: every possible candidate is chosen."
    by_load = np.argsort(result.plan.served[: len(chosen)], kind="stable")
    tried = [chosen[facility] for facility in by_load[: choice.most_tries]]
    if not tried:
        return "It is not worked out for so many trips. To see it, run without a chosen site."

    found = (choice.exchange(chosen, site) for site in tried)
    exchanges = [exchange for exchange in found if exchange is not None]
    if not exchanges:
        whom = "a chosen one" if len(tried) == len(chosen) else name_of(tried[0])
        return f"No other candidate was found that could stand in for {whom}."

    def merit(exchange: Exchange) -> tuple[float, float]:
        """A plan that strands some demand is not better for its shorter trips."""
        value = replace(result, plan=exchange.plan).value(goal) or 0.0
        return -len(exchange.plan.unreachable), goal.sign * value

    best = max(exchanges, key=merit)
    cost = plan_cost(best.plan, result, goal)
    return f"With {name_of(best.taken)} in place of {name_of(best.given_up)}, {cost}"
