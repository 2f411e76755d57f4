"""What OpenStreetMap's tags mean for driving, walking and cycling.

Who may use a class of road follows the worldwide defaults on the page "OSM tags for routing/Access
restrictions" of OpenStreetMap's wiki. The speeds are our own. The manual shows the same tables.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from .....solver.geometry.arrays import Floats
from .speeds import WALKING_SPEED
from .tags import Tags, members

# The speeds in km/h by car, on foot and by bicycle. A class is closed to a mode that has none.
CLASSES: dict[str, tuple[float | None, float | None, float | None]] = {
    "motorway": (95, None, None),
    "trunk": (80, 5, 15),
    "primary": (60, 5, 15),
    "secondary": (50, 5, 15),
    "tertiary": (40, 5, 15),
    "unclassified": (30, 5, 15),
    "residential": (25, 5, 15),
    "road": (25, 5, 15),
    "service": (15, 5, 15),
    "living_street": (10, 5, 10),
    "track": (None, 5, 12),
    "path": (None, 5, 12),
    "cycleway": (None, None, 15),
    "footway": (None, 5, None),
    "pedestrian": (None, 5, None),
    "platform": (None, 5, None),
    "corridor": (None, 5, None),
    "elevator": (None, 5, None),
    "steps": (None, 3, None),
}
UNKNOWN_CLASS = "road"  # OpenStreetMap's own word for it
NOT_IN_USE = "construction", "proposed", "planned", "abandoned", "disused", "razed", "no"
PATHS = "footway", "pedestrian", "steps", "path", "cycleway", "bridleway"
KNOWN_CLASSES = {*CLASSES, *NOT_IN_USE, "bridleway", "busway", "bus_guideway", "raceway"}
LINK_SHARE = 0.6  # of its class's speed, for a car on a slip road
# The shares of a speed limit that a car averages. In towns it waits more at junctions.
TOWN_LIMIT = 50  # km/h, at most
TOWN_SHARE = 0.7
COUNTRY_SHARE = 0.8

# The values of the tags for access. Any other is taken to say nothing.
INVITING = {"yes", "designated", "permissive", "dismount"}
TOLERATING = {"destination", "discouraged"}
BARRING = {
    *("no", "private", "permit", "residents", "customers", "delivery", "use_sidepath"),
    *("agricultural", "forestry", "emergency", "military", "psv", "bus", "taxi"),
}
LEVEL_KEYS = "layer", "bridge", "tunnel"
CONTRAFLOW_KEYS = "cycleway", "cycleway:left", "cycleway:right"
NEGATIONS = "no", "n", "none", "f", "false", "0"

# Why a line is left out. Any other reason is the name of its class.
NO_ROAD = "lines that are no roads"
BARRED = "roads that their tags bar"


@dataclass(frozen=True)
class Mode:
    name: str
    class_speeds: Mapping[str, float]  # km/h on the classes that are open to it
    guest_speed: float  # on a class that only a tag opens to it
    top_speed: float  # a speed of the user's above it is likely to be meant for another mode
    own_keys: tuple[str, ...]  # its tags for access, which can also open a class that is closed
    wider_keys: tuple[str, ...]  # those that it shares with others, the narrowest first
    oneway_key: str  # its own exception to `oneway`
    is_vehicle: bool
    is_motorised: bool

    @property
    def keys(self) -> tuple[str, ...]:
        """The only tags that are read for it. So no other mode sees `bicycle`, for example."""
        keys = ["highway", "motorroad", *LEVEL_KEYS, *self.own_keys, *self.wider_keys]
        keys.append(self.oneway_key)
        if self.is_vehicle:
            keys += ["oneway", "junction"]
        if self.is_motorised:
            keys += ["maxspeed", "service"]
        elif self.is_vehicle:
            keys += CONTRAFLOW_KEYS
        return tuple(keys)

    def why_left_out(self, tags: Tags) -> str:
        """Empty for a road that it may use. One of several classes must be open in all of them."""
        classes = classes_of(tags)
        if not classes:
            return NO_ROAD
        is_invited = any(INVITING & set(members(tags, key)) for key in self.own_keys)
        for name in classes:
            is_impassable = name in NOT_IN_USE or (name == "steps" and self.is_vehicle)
            is_closed = name not in self.class_speeds and not is_invited
            if is_impassable or is_closed:
                return name
        is_for_motors = _is_true(tags, "motorroad") and not self.is_motorised and not is_invited
        if is_for_motors or self._is_barred(tags) or tags.get("service") == "emergency_access":
            return BARRED
        return ""

    def usual_speed(self, tags: Tags) -> float:
        """In km/h, on a road that it may use, whatever the limit there."""
        if tags.get("bicycle") == "dismount":
            return WALKING_SPEED
        speed = min(self.class_speeds.get(name, self.guest_speed) for name in classes_of(tags))
        is_slip_road = tags["highway"].endswith("_link")
        return LINK_SHARE * speed if is_slip_road and self.is_motorised else speed

    def _is_barred(self, tags: Tags) -> bool:
        """The narrowest tag that says anything decides."""
        for key in (*self.own_keys, *self.wider_keys):
            values = set(members(tags, key))
            if values & (INVITING | TOLERATING):
                return False
            if values & BARRING:
                return True
        return False


def _class_speeds(column: int) -> dict[str, float]:
    return {name: speed for name, speeds in CLASSES.items() if (speed := speeds[column])}


MODES = {
    mode.name: mode
    for mode in (
        Mode(
            name="driving",
            class_speeds=_class_speeds(0),
            top_speed=200,
            is_vehicle=True,
            is_motorised=True,
            own_keys=("motorcar", "motor_vehicle"),
            wider_keys=("vehicle", "access"),
            oneway_key="oneway:motor_vehicle",
            guest_speed=10,
        ),
        Mode(
            name="walking",
            class_speeds=_class_speeds(1),
            top_speed=10,
            is_vehicle=False,
            is_motorised=False,
            own_keys=("foot",),
            wider_keys=("access",),
            oneway_key="oneway:foot",
            guest_speed=WALKING_SPEED,
        ),
        Mode(
            name="cycling",
            class_speeds=_class_speeds(2),
            top_speed=30,
            is_vehicle=True,
            is_motorised=False,
            own_keys=("bicycle",),
            wider_keys=("vehicle", "access"),
            oneway_key="oneway:bicycle",
            guest_speed=10,
        ),
    )
}


def classes_of(tags: Tags) -> list[str]:
    """A slip road has its road's class. Geofabrik's own classes get OpenStreetMap's names."""
    names = [re.sub(r"_link$|_grade\d$", "", name) for name in members(tags, "highway")]
    return [UNKNOWN_CLASS if name == "unknown" else name for name in names]


def speeds_under(limits: Floats) -> Floats:
    """What a car averages under each speed limit."""
    return limits * np.where(limits <= TOWN_LIMIT, TOWN_SHARE, COUNTRY_SHARE)


def is_one_way_by_nature(tags: Tags) -> bool:
    return tags.get("highway") == "motorway" or tags.get("junction") in ("roundabout", "circular")


def has_contraflow(tags: Tags) -> bool:
    """Whether a lane lets cyclists ride against the one-way traffic."""
    return any(tags.get(key, "").startswith("opposite") for key in CONTRAFLOW_KEYS)


def can_be_joined(tags: Tags) -> bool:
    """Whether one can get on to the road from beside it."""
    return "motorway" not in classes_of(tags) and not _is_true(tags, "motorroad")


def level_of(tags: Tags) -> int:
    """Above 0 for a bridge, and below for a tunnel."""
    is_bridge = _is_true(tags, "bridge")
    is_tunnel = _is_true(tags, "tunnel") and tags["tunnel"] != "building_passage"
    if not (is_bridge or is_tunnel):
        return 0  # whatever `layer` says, as drawings have a field of that name too
    layer = tags.get("layer", "")
    depth = abs(int(layer)) if re.fullmatch(r"[+-]?[1-9]", layer) else 1
    return depth if is_bridge else -depth


def _is_true(tags: Tags, key: str) -> bool:
    return key in tags and tags[key] not in NEGATIONS
