"""Works out which way and how fast each road is travelled, and says how its fields were read."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from .....solver.geometry.arrays import Floats, Indices, Mask, Table
from ....feedback import Feedback
from ....reading.sources import quoted
from ....text import number
from . import modes
from .directions import GEOFABRIK, OPENSTREETMAP, Convention, Direction, likeliest_convention
from .modes import Mode
from .settings import RoadSettings
from .speeds import UnreadableSpeed, read_speed
from .tags import Tags, TagSets
from .usable import UsableRoads


@dataclass(frozen=True)
class Traffic(Table):
    """How some lines are travelled. A pace is the cost of a metre: 1, or its minutes."""

    forward_pace: Floats  # in the way that the line is drawn; infinite if that is forbidden
    backward_pace: Floats
    can_be_joined: Mask  # from beside it
    level: Indices  # above 0 for a bridge, and below for a tunnel

    @property
    def pace(self) -> Floats:
        return np.minimum(self.forward_pace, self.backward_pace)


def read_traffic(roads: UsableRoads, settings: RoadSettings, feedback: Feedback) -> Traffic:
    """It has a row for each line."""
    tag_sets = roads.tags.distinct
    convention = _find_convention(roads, settings, feedback)
    directions = [_direction(tags, convention, settings) for tags in tag_sets]
    goes_forward = [Direction.FORWARD in direction for direction in directions]
    goes_backward = [Direction.BACKWARD in direction for direction in directions]
    paces = _read_paces(roads, settings, feedback)
    takes_every_line = settings.mode is None
    by_tag_set = Traffic(
        forward_pace=np.where(goes_forward, paces, np.inf),
        backward_pace=np.where(goes_backward, paces, np.inf),
        can_be_joined=np.array([takes_every_line or modes.can_be_joined(t) for t in tag_sets]),
        level=np.array([modes.level_of(tags) for tags in tag_sets]),
    )
    return by_tag_set[roads.tags.of_line]


def pace_at(speed: Floats | float) -> Floats:
    """Minutes for a metre, at so many km/h."""
    return 0.06 / np.asarray(speed)


def _find_convention(roads: UsableRoads, settings: RoadSettings, feedback: Feedback) -> Convention:
    """The one in which the directions are written. A field that the user names must keep to it."""
    source = roads.layer.source
    words = roads.tags.values("oneway")
    convention = likeliest_convention(words)
    if not words:
        return convention

    unknown = words - convention.words
    if unknown and settings.names_direction_field:
        raise source.error(
            f"has {quoted(unknown)} in its {settings.labels['DIRECTION_FIELD']}. Write yes or 1 "
            "for the way that a road is drawn, -1 for against it, and no or nothing for both. F, T "
            "and B, or FT and TF, will also do if the whole field uses them."
        )
    if unknown:
        feedback.warn(
            f"{source.label} has directions that cannot be read, and were taken as blank: "
            f"{quoted(unknown)}, in {_names_with(roads, 'oneway', unknown)}."
        )
    _say_how_read(convention, roads.tags, feedback)
    if settings.mode is not None and not settings.mode.is_vehicle:
        feedback.warn(
            f"Walkers keep to one-way roads, as a {settings.labels['DIRECTION_FIELD']} is given. "
            "To let them walk both ways, clear it."
        )
    return convention


def _say_how_read(convention: Convention, tag_sets: TagSets, feedback: Feedback) -> None:
    """Where the words could mean something else, it says how to mend that too."""
    words = tag_sets.values("oneway")
    reading = f"Directions were read in the convention of {convention.name}: "
    reading += f"{convention.explain(words)}."
    has_blanks = any("oneway" not in tags for tags in tag_sets.distinct)
    if convention is GEOFABRIK and "b" not in words and not has_blanks:
        feedback.warn(
            f"{reading} So every road is one-way. If T and F mean true and false, replace them by "
            "yes and no."
        )
    elif words.intersection(convention.closed):
        feedback.warn(f"{reading} If N means “not one-way”, replace it by B.")
    elif "2" in words:
        feedback.note(f"{reading} If 2 means “against the way that it is drawn”, replace it by -1.")
    else:
        feedback.say(reading)


def _direction(tags: Tags, convention: Convention, settings: RoadSettings) -> Direction:
    """The first that says anything counts: a named field, the mode's own tag, `oneway`, or what
    kind of road it is."""
    mode = settings.mode
    general = convention.direction(tags.get("oneway"))
    if general is not None and settings.names_direction_field:
        return general
    if mode is None:
        return Direction.BOTH
    own = OPENSTREETMAP.direction(tags.get(mode.oneway_key))
    if own is not None:
        return own
    if not mode.is_vehicle or modes.has_contraflow(tags):
        return Direction.BOTH
    if general is not None:
        return general
    return Direction.FORWARD if modes.is_one_way_by_nature(tags) else Direction.BOTH


def _read_paces(roads: UsableRoads, settings: RoadSettings, feedback: Feedback) -> Floats:
    """One for each distinct set of tags."""
    tag_sets = roads.tags.distinct
    if not settings.is_timed:
        _warn_of_idle_speeds(settings, feedback)
        return np.ones(len(tag_sets))
    if not roads.layer.crs.isValid():
        raise roads.layer.source.error(
            "has no CRS, so a speed gives no minutes. Set the layers' CRS."
        )

    speed_of_text, unreadable = _read_speeds(roads.tags.values("maxspeed"))
    speeds = np.array([speed_of_text.get(tags.get("maxspeed", ""), np.nan) for tags in tag_sets])
    if not settings.names_speed_field:
        speeds = modes.speeds_under(speeds)
    is_missing = np.isnan(speeds)
    if settings.default_speed is not None:
        speeds[is_missing] = settings.default_speed
    elif settings.mode is not None:
        usual_speeds = [settings.mode.usual_speed(tags) for tags in tag_sets]
        speeds = np.where(is_missing, usual_speeds, speeds)
    _account_for_speeds(roads, settings, is_missing, unreadable, feedback)
    if settings.mode is not None and speeds.max() > settings.mode.top_speed:
        _warn_of_high_speed(speeds.max(), settings.mode, settings, feedback)
    return pace_at(speeds)


def _read_speeds(texts: Iterable[str]) -> tuple[dict[str, float], set[str]]:
    """The speed of each text that gives one, and the texts that cannot be read."""
    speeds = {}
    unreadable = set()
    for text in texts:
        try:
            if speed := read_speed(text):
                speeds[text] = speed
        except UnreadableSpeed:
            unreadable.add(text)
    return speeds, unreadable


def _account_for_speeds(
    roads: UsableRoads,
    settings: RoadSettings,
    is_missing: Mask,
    unreadable: set[str],
    feedback: Feedback,
) -> None:
    """Says what stands in for the speeds that are missing, or fails if nothing does."""
    source = roads.layer.source
    default = settings.labels["DEFAULT_SPEED"]
    stand_in = "the speed of their class" if settings.default_speed is None else f"the {default}"
    lacking = roads.layer.ids[roads.tags.lines_with(is_missing)]
    if settings.names_speed_field and len(lacking):
        problem = f"has no speed above 0 in {source.names_of(lacking)}"
        if settings.default_speed is None and settings.mode is None:
            cause = f", and {quoted(unreadable)} cannot be read" if unreadable else ""
            raise source.error(f"{problem}{cause}. Give a {default}.")
        feedback.say(f"{source.label} {problem}, which get {stand_in}.")
    elif not settings.names_speed_field and settings.mode and settings.mode.is_motorised:
        feedback.say(
            f"Cars go at {modes.TOWN_SHARE:.0%} of a speed limit of up to {modes.TOWN_LIMIT} km/h, "
            f"and at {modes.COUNTRY_SHARE:.0%} of a higher one. {number(len(lacking))} of the "
            f"{number(len(roads.layer.ids))} roads have none, and get {stand_in}."
        )
    if unreadable:
        feedback.warn(
            f"{source.label} has speeds that cannot be read: {quoted(unreadable)}, in "
            f"{_names_with(roads, 'maxspeed', unreadable)}. Those roads get {stand_in}. Write a "
            "number of km/h, or one with mph after it."
        )


def _warn_of_high_speed(
    speed: float, mode: Mode, settings: RoadSettings, feedback: Feedback
) -> None:
    labels = settings.labels
    feedback.warn(
        f"Some roads are travelled at {number(speed)} km/h, which is much for {mode.name}. Check "
        f"their speeds, or clear any {labels['SPEED_FIELD']} and {labels['DEFAULT_SPEED']}."
    )


def _warn_of_idle_speeds(settings: RoadSettings, feedback: Feedback) -> None:
    labels = settings.labels
    reason = f"has no effect, as {labels['TRAVEL']} asks for a distance. Choose a time to use it."
    if settings.names_speed_field:
        feedback.warn(f"{labels['SPEED_FIELD']} {reason}")
    if settings.default_speed is not None:
        feedback.warn(f"{labels['DEFAULT_SPEED']} {reason}")


def _names_with(roads: UsableRoads, key: str, values: set[str]) -> str:
    """Names the features whose tag has one of the values."""
    has_value = roads.tags.lines_with([tags.get(key) in values for tags in roads.tags.distinct])
    return roads.layer.source.names_of(roads.layer.ids[has_value])
