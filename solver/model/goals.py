"""What to aim for. Each goal has a measure, which is turned so that more is better."""

from __future__ import annotations

from typing import Literal, TypeVar, get_args

import numpy as np

from ..geometry.arrays import Floats, Indices

Goal = Literal["margin", "reach", "coverage", "clearance"]
GOALS: tuple[Goal, ...] = get_args(Goal)
V = TypeVar("V", Floats, float)


def margin(reach: V, clearance: V) -> V:
    return (clearance - reach) * (clearance + reach)


def merit(goal: Goal, reach: V, clearance: V, covered: V) -> V:
    if goal == "margin":
        return margin(reach, clearance)
    return {"reach": -reach, "coverage": covered, "clearance": clearance}[goal]


def best_first(merits: Floats, reach: Floats, clearance: Floats) -> Indices:
    """Ties go to the shorter reach, then the greater clearance."""
    return np.lexsort((-clearance, reach, -merits))
