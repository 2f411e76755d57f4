"""Trips along roads: their directions and speeds, and warnings of a network that may mislead."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ....solver.geometry.arrays import Floats, Indices
from ...declare.given import Given
from ...feedback import Feedback
from ...reading.layers import Layer
from ...reading.numerals import readings
from ...reading.sources import LINES, Request, Source, is_null
from ...report.map import LineLayer
from ...text import Units, listed, percent
from ..inputs.layers import Layers
from .network import Network, Traffic
from .travel import Ends, Travel, zero_costs

# The ways in which a road may be travelled, relative to the way that it is drawn.
BOTH = 0
FORWARD = 1
BACKWARD = -1
DIRECTIONS = {
    **dict.fromkeys(["", "no", "false", "0", "reversible", "alternating"], BOTH),
    **dict.fromkeys(["yes", "true", "1"], FORWARD),
    **dict.fromkeys(["-1", "reverse"], BACKWARD),
}
SPEED = re.compile(r"\s*(?P<digits>[\d.,]+)\s*(?P<unit>[a-z/]*)\s*")
KM_PER_HOUR = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344}
LONG_LEG = 500  # metres, beyond which a point hardly belongs to its nearest road
MOST_UNCONNECTED = 0.5  # of the lines that meet: more than bridges and tunnels would explain


@dataclass(frozen=True)
class ByRoad(Travel):
    """A trip runs from the site to the demand: a straight leg to the nearest road, the shortest
    way along roads, and another leg. It is in metres or, given any speed, in minutes."""

    source: Source
    direction_field: int | None
    speed_field: int | None
    default_speed: float | None  # km/h
    labels: dict[str, str]

    @classmethod
    def parse(cls, given: Given, source: Source) -> ByRoad:
        default_speed = given.number("DEFAULT_SPEED")
        if default_speed == 0:
            raise source.error(
                f"cannot be travelled at a {given.labels['DEFAULT_SPEED']} of 0. Raise it, or "
                "clear it."
            )
        direction_field = given.field("DIRECTION_FIELD", source)
        speed_field = given.field("SPEED_FIELD", source)
        return cls(source, direction_field, speed_field, default_speed, given.labels)

    @property
    def is_length(self) -> bool:
        return self.speed_field is None and self.default_speed is None

    def requests(self) -> list[Request]:
        fields = self.direction_field, self.speed_field
        return [Request(self.source, LINES, tuple(one for one in fields if one is not None))]

    def units(self, lengths: Units) -> Units:
        return lengths if self.is_length else Units("min")

    def map_layers(self, layers: Layers) -> list[LineLayer]:
        roads = layers.on_plane[self.source]
        return [LineLayer(roads.shapes, f"Roads: {self.source.name}", "#999999")]

    def costs(self, demand: Ends, sites: list[Ends], layers: Layers, feedback: Feedback) -> Floats:
        """Builds the network, joins both ends to it, and adds the ways along it to the legs."""
        roads = layers.on_plane[self.source]
        directions = self._read_directions(roads)
        paces = self._read_paces(roads, feedback)
        traffic = Traffic(paces, forward=directions != BACKWARD, backward=directions != FORWARD)
        network = Network(roads.shapes, feedback.progress)
        if network.is_empty:
            raise self.source.error("has no line of any length. Choose another layer.")
        _warn_of_gaps(roads, network, feedback)

        at_demand = network.join(demand.places)
        at_sites = network.join(np.concatenate([ends.places for ends in sites]))
        _warn_of_long_legs([demand], at_demand.leg, layers.units, feedback)
        _warn_of_long_legs(sites, at_sites.leg, layers.units, feedback)

        leg_paces = paces  # a leg is as fast as the road that it joins, if there is no default
        if self.default_speed is not None:
            leg_paces = np.full(len(paces), _pace(self.default_speed))
        costs = zero_costs(len(at_demand), len(at_sites))
        costs += (at_demand.leg * leg_paces[at_demand.line])[:, None]
        costs += at_sites.leg * leg_paces[at_sites.line]
        if len(at_sites) <= len(at_demand):
            network.add_trips(costs, at_sites, at_demand, traffic)
        else:  # it takes fewer searches to start from the demand, against the traffic
            network.add_trips(costs.T, at_demand, at_sites, traffic.reversed())
        return costs

    def _read_directions(self, roads: Layer) -> Indices:
        """BOTH, FORWARD or BACKWARD for each line."""
        if self.direction_field is None:
            return np.full(len(roads.rows), BOTH)
        words = [
            "" if is_null(value) else str(value).strip().lower().removesuffix(".0")
            for value in roads.values[self.direction_field]
        ]
        if unknown := [f"“{word}”" for word in sorted(set(words) - set(DIRECTIONS))]:
            raise self.source.error(
                f"has {listed(unknown, 10)} in its {self.labels['DIRECTION_FIELD']}. Write yes or "
                "1 for the way that a road is drawn, -1 for against it, and no or nothing for both."
            )
        return np.array([DIRECTIONS[word] for word in words])[roads.rows]

    def _read_paces(self, roads: Layer, feedback: Feedback) -> Floats:
        """For each line, the cost of a metre: 1, or its minutes."""
        if self.is_length:
            return np.ones(len(roads.rows))
        if not roads.crs.isValid():
            raise self.source.error("has no CRS, so a speed gives no minutes. Set the layers' CRS.")
        if self.speed_field is None:
            return _pace(np.full(len(roads.rows), self.default_speed))

        speeds = np.array([_speed(value) for value in roads.values[self.speed_field]])[roads.rows]
        is_missing = ~((speeds > 0) & (speeds < np.inf))
        if is_missing.any():
            problem = f"has no speed above 0 in {self.source.names_of(roads.ids[is_missing])}"
            default = self.labels["DEFAULT_SPEED"]
            if self.default_speed is None:
                raise self.source.error(f"{problem}. Give a {default}.")
            feedback.say(f"{self.source.label} {problem}, which get the {default}.")
            speeds[is_missing] = self.default_speed
        return _pace(speeds)


def _pace(speed: Floats | float) -> Floats:
    """Minutes for a metre, at so many km/h."""
    return 0.06 / np.asarray(speed)


def _speed(value: object) -> float:
    """In km/h, from a number or a text such as "30 mph". NaN if it cannot be read."""
    if isinstance(value, float):
        return value
    found = SPEED.fullmatch(str(value).lower())
    if not found or found["unit"] not in KM_PER_HOUR:
        return np.nan
    amount = min(readings(found["digits"]).values(), default=np.nan)
    return amount * KM_PER_HOUR[found["unit"]]


def _warn_of_gaps(roads: Layer, network: Network, feedback: Feedback) -> None:
    label = roads.source.label
    share = network.unconnected_share()
    if share > MOST_UNCONNECTED:
        feedback.warn(
            f"{label} has lines that cross but seldom connect: {share:.0%} of those that meet "
            "share no vertex, so trips may be far too long. Unless they are bridges, run Split "
            "with lines on the layer with itself, and use the result."
        )
    if len(network.scraps):
        feedback.warn(
            f"{label} has scraps that connect to nothing, which were ignored: "
            f"{percent(100 * network.scrap_share)} of its length, in "
            f"{roads.source.names_of(roads.ids[network.scraps])}."
        )


def _warn_of_long_legs(layers: list[Ends], legs: Floats, units: Units, feedback: Feedback) -> None:
    """`legs` has those of all the layers' ends, one layer after the other."""
    borders = np.cumsum([len(ends.indices) for ends in layers])[:-1]
    for ends, lengths in zip(layers, np.split(legs, borders), strict=True):
        far = ends.indices[lengths > LONG_LEG]
        if len(far):
            source = ends.layer.source
            feedback.warn(
                f"{source.label} has {source.names_of(ends.layer.ids[far])} over "
                f"{units.length(LONG_LEG)} from a road, and up to {units.length(lengths.max())}. "
                "That leg counts as a straight line. Check that no road is missing."
            )
