"""What the parameters say about travel along the roads."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from ....declare.given import Given
from ....declare.travel import are_trips_lengths, travel_choice
from ....reading.sources import Source
from .modes import LEVEL_KEYS, MODES, Mode
from .tags import TagFields


@dataclass(frozen=True)
class RoadSettings:
    mode: Mode | None  # None takes every line as it is given
    is_timed: bool
    fields: TagFields
    names_direction_field: bool  # whether the user does; it then stands in for the tag `oneway`
    names_speed_field: bool  # and this for `maxspeed`
    default_speed: float | None  # km/h
    labels: Mapping[str, str]

    @classmethod
    def parse(cls, given: Given, source: Source) -> RoadSettings:
        default_speed = given.number("DEFAULT_SPEED")
        if default_speed == 0:
            raise source.error(
                f"cannot be travelled at a {given.labels['DEFAULT_SPEED']} of 0. Raise it, or "
                "clear it."
            )
        positions = {
            "oneway": given.field("DIRECTION_FIELD", source),
            "maxspeed": given.field("SPEED_FIELD", source),
        }
        named = {key: position for key, position in positions.items() if position is not None}
        mode = MODES.get(travel_choice(given).mode)
        keys = ("highway", *LEVEL_KEYS) if mode is None else mode.keys
        return cls(
            mode=mode,
            is_timed=not are_trips_lengths(given),
            fields=TagFields.find(source, keys, named),
            names_direction_field="oneway" in named,
            names_speed_field="maxspeed" in named,
            default_speed=default_speed,
            labels=given.labels,
        )
