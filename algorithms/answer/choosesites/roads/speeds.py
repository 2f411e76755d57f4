"""Reads a speed as people write it: 50, "30 mph", "walk", "DE:urban", or several of those."""

from __future__ import annotations

import math
import re

from ....reading.numerals import readings

# All in km/h.
WALKING_SPEED = 5.0
MPH = 1.609344
UNITS = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": MPH, "knots": 1.852}
# The limit that OpenStreetMap's name of a zone stands for in most countries.
ZONES = {
    "walk": WALKING_SPEED,
    "living_street": 10.0,
    "bicycle_road": 30.0,
    "urban": 50.0,
    "rural": 90.0,
    "trunk": 110.0,
    "expressway": 110.0,
    "motorway": 130.0,
    "nsl_restricted": 30 * MPH,
    "nsl_single": 60 * MPH,
    "nsl_dual": 70 * MPH,
}
# For some zones, the countries in which it is another.
NATIONAL_ZONES = {
    ("living_street", 20.0): "be ch fr lv pl ru",
    ("urban", 30.0): "be-bru",
    ("urban", 40.0): "ar ph",
    ("urban", 60.0): "by ru za",
    ("rural", 70.0): "be-vlg",
    ("rural", 80.0): "ca-on ch dk fi fr nl no ph",
    ("rural", 100.0): "at de za",
    ("trunk", 90.0): "es",
    ("trunk", 100.0): "at ch nl ro",
    ("motorway", 110.0): "by no ru",
    ("motorway", 70 * MPH): "gb uk",
    ("motorway", 120.0): "be ch es",
    ("motorway", 140.0): "bg pl",
}
IN_MILES = "gb", "uk", "us"
NO_SPEED = "", "none", "signals", "variable", "unknown"
AMOUNT = re.compile(r"(?P<digits>[\d.,]+)\s*(?P<unit>[a-z/]*)")
ZONE = re.compile(r"(?:(?P<country>[a-z]{2}(?:-[a-z]+)?):)?(?P<name>.+)")
ZONE_WITH_LIMIT = re.compile(r"(?:zone:?)?(?P<limit>\d+)")


class UnreadableSpeed(ValueError):
    """The text is neither a speed nor a way to say that there is none."""


def read_speed(text: str) -> float | None:
    """In km/h, from text in lower case. Of several speeds, the lowest. None if it gives none."""
    speeds = [_read_one(member.strip()) for member in re.split(r"[;|]|, ", text)]
    return min((speed for speed in speeds if speed), default=None)


def _read_one(text: str) -> float:
    """It is 0 where there is no speed, as in Geofabrik's files."""
    if text in NO_SPEED:
        return 0.0
    amount = AMOUNT.fullmatch(text)
    if amount and amount["unit"] in UNITS:
        value = min(readings(amount["digits"]).values(), default=math.inf)
        if value < math.inf:
            return value * UNITS[amount["unit"]]
    if zone := ZONE.fullmatch(text):
        return _limit_in_zone(zone["name"], zone["country"])
    raise UnreadableSpeed(text)


def _limit_in_zone(name: str, country: str | None) -> float:
    if stated := ZONE_WITH_LIMIT.fullmatch(name):
        return float(stated["limit"]) * (MPH if country in IN_MILES else 1)
    for (zone, limit), countries in NATIONAL_ZONES.items():
        if zone == name and country in countries.split():
            return limit
    if name not in ZONES:
        raise UnreadableSpeed(name)
    return ZONES[name]
