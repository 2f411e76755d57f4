"""The choices of TRAVEL, and whether a run's trips are lengths."""

from __future__ import annotations

from typing import NamedTuple

from ..text import tr
from .given import Given


class TravelChoice(NamedTuple):
    title: str
    mode: str = ""  # by which OpenStreetMap's tags are read; none takes every line as it is
    is_timed: bool = False


# Models store a position in this list, so a new choice goes last.
TRAVEL_CHOICES = (
    TravelChoice(tr("Every line, as given")),
    TravelChoice(tr("Driving time"), "driving", is_timed=True),
    TravelChoice(tr("Driving distance"), "driving"),
    TravelChoice(tr("Walking time"), "walking", is_timed=True),
    TravelChoice(tr("Walking distance"), "walking"),
    TravelChoice(tr("Cycling time"), "cycling", is_timed=True),
    TravelChoice(tr("Cycling distance"), "cycling"),
)


def travel_choice(given: Given) -> TravelChoice:
    return TRAVEL_CHOICES[given.choice("TRAVEL")]


def are_trips_lengths(given: Given) -> bool:
    """Otherwise they are minutes, or in the unit of a table of costs."""
    if given.has("COSTS"):
        return False
    choice = travel_choice(given)
    if choice.mode:
        return not choice.is_timed
    return not (given.has("SPEED_FIELD") or given.has("DEFAULT_SPEED"))
