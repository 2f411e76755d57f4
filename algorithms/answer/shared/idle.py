"""Warns of settings that were changed to no effect."""

from __future__ import annotations

from ...declare.goals import COVERAGE, REACH
from ...feedback import Feedback
from ..inputs.features import Demand, Protected
from ..settings import Settings


def warn_if_changed(settings: Settings, feedback: Feedback, name: str, reason: str) -> None:
    """Says that the parameter `name` has no effect, unless it was left at its default."""
    if name in settings.changed:
        feedback.warn(f"{settings.labels[name]} has no effect {reason}.")


def warn_of_idle_settings(
    settings: Settings,
    demand: Demand,
    protected: Protected,
    feedback: Feedback,
    *,
    seeks_fewest: bool = False,
    reports_weights: bool = False,
    reports_mean: bool = False,
) -> None:
    """Checks the goal, the title, the share and the weights.

    The share always counts if the fewest facilities are sought. The weights always count in a
    mean trip; an algorithm that `reports_weights` shows them even where they move no site.
    """
    goal = settings.goal
    if not protected.is_given and goal is REACH and "GOAL" not in settings.changed:
        feedback.say(
            f"Without {settings.labels['PROTECTED']} there is no clearance, so the best margin "
            "means the shortest reach."
        )
    if "REPORT" not in settings.outputs and not settings.loads_layers:
        warn_if_changed(settings, feedback, "TITLE", "without a report")
    if goal.counts_weight and not seeks_fewest:
        reason = f"under {settings.goal_label(COVERAGE)}"
        warn_if_changed(settings, feedback, "COVER_PERCENT", reason)

    may_leave_out = goal.counts_weight or settings.cover_percent < 100
    if reports_mean or may_leave_out or not demand.weights.all():
        return
    reason = f"while {settings.labels['COVER_PERCENT']} is 100, as every point must then be covered"
    if reports_weights:
        reason = f"on the sites {reason}"
    warn_if_changed(settings, feedback, "WEIGHT_FIELD", reason)
