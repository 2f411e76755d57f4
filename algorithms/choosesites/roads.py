"""Trips along roads: their directions and speeds, and warnings of a network that may mislead."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from ...solver.geometry.arrays import Floats, Indices, Shapes
from ..feedback import Feedback
from ..reading.layers import Layer
from ..reading.numerals import readings
from ..reading.sources import LINES, Request, Source, is_null
from ..study.given import Given
from ..study.scene import Scene
from ..text import Units, listed, percent
from .network import Network
from .travel import Ends, Travel, empty_costs

BOTH, FORWARD, BACKWARD = 0, 1, -1
DIRECTIONS = {
    word: way
    for way, words in {
        BOTH: "no false 0 reversible alternating",
        FORWARD: "yes true 1",
        BACKWARD: "-1 reverse",
    }.items()
    for word in words.split()
} | {"": BOTH}
KM_PER_HOUR = {"": 1.0, "km/h": 1.0, "kmh": 1.0, "kph": 1.0, "mph": 1.609344}
LONG_LEG = 500  # metres, beyond which a point hardly belongs to its nearest road
SELDOM = 0.5  # of the lines that meet: more than bridges and tunnels would explain


@dataclass(frozen=True)
class ByRoad(Travel):
    source: Source
    direction_field: int | None
    speed_field: int | None
    default_speed: float | None
    is_straight = False

    @classmethod
    def parse(cls, given: Given, source: Source) -> ByRoad:
        if (speed := given.number("DEFAULT_SPEED")) == 0:
            raise source.error(
                f"cannot be travelled at a {given.labels['DEFAULT_SPEED']} of 0. Raise it, or "
                "clear it."
            )
        return cls(
            source,
            given.field("DIRECTION_FIELD", source),
            given.field("SPEED_FIELD", source),
            speed,
        )

    @property
    def is_length(self) -> bool:  # type: ignore[override]
        return self.speed_field is None and self.default_speed is None

    def requests(self) -> list[Request]:
        fields = tuple(k for k in (self.direction_field, self.speed_field) if k is not None)
        return [Request(self.source, LINES, fields)]

    def units(self, scene: Scene) -> Units:
        return scene.units if self.is_length else Units("min")

    def mapped(self, scene: Scene) -> list[tuple[Shapes, str, str]]:
        return [(scene.on_plane[self.source].shapes, f"Roads: {self.source.name}", "#999999")]

    def costs(self, scene: Scene, feedback: Feedback, sites: list[Ends]) -> Floats:
        roads = scene.on_plane[self.source]
        ways, paces = (
            self._ways(roads, scene.label("DIRECTION_FIELD")),
            self._paces(roads, scene, feedback),
        )
        if not (network := Network(roads.shapes, feedback.progress)):
            raise self.source.error("has no line of any length. Choose another layer.")
        _warn_of_gaps(feedback, roads, network)
        demand = Ends(scene.demand, np.arange(len(scene.demand.shapes)))
        points, places = (
            network.joins(np.concatenate([ends.places for ends in some]))
            for some in ([demand], sites)
        )
        legs = np.split(
            np.append(points.leg, places.leg), np.cumsum([len(e.shapes) for e in (demand, *sites)])
        )
        for ends, lengths in zip((demand, *sites), legs, strict=False):
            if len(far := np.flatnonzero(lengths > LONG_LEG)):
                feedback.warn(
                    f"{ends.layer.source.label} has {ends.names(far)} over "
                    f"{scene.units.length(LONG_LEG)} from a road, and up to "
                    f"{scene.units.length(lengths.max())}. That leg counts as a straight line. "
                    "Check that no road is missing."
                )
        off_road = paces if self.default_speed is None else 0 * paces + _pace(self.default_speed)
        costs = empty_costs(len(points.leg), len(places.leg))
        costs += (points.leg * off_road[points.line])[:, None]
        costs += places.leg * off_road[places.line]
        if len(places.leg) <= len(points.leg):
            network.fill(costs, places, points, paces, ways != BACKWARD, ways != FORWARD)
        else:  # fewer searches, against the traffic
            network.fill(costs.T, points, places, paces, ways != FORWARD, ways != BACKWARD)
        return costs

    def _ways(self, roads: Layer, label: str) -> Indices:
        if self.direction_field is None:
            return np.full(len(roads.rows), BOTH)
        words = [
            "" if is_null(v) else str(v).strip().lower().removesuffix(".0")
            for v in roads.values[self.direction_field]
        ]
        if unknown := sorted(set(words) - set(DIRECTIONS)):
            raise self.source.error(
                f"has {listed((f'“{word}”' for word in unknown), 10)} in its {label}. Write yes or "
                "1 for the way that a road is drawn, -1 for against it, and no or nothing for both."
            )
        return np.array([DIRECTIONS[word] for word in words])[roads.rows]

    def _paces(self, roads: Layer, scene: Scene, feedback: Feedback) -> Floats:
        """For each line, the cost of a metre."""
        if self.is_length:
            return np.ones(len(roads.rows))
        if not scene.plane.crs.isValid():
            raise self.source.error("has no CRS, so a speed gives no minutes. Set the layers' CRS.")
        speeds = np.full(len(roads.rows), np.nan)
        if self.speed_field is not None:
            speeds = np.array(list(map(_speed, roads.values[self.speed_field])))[roads.rows]
        if (missing := ~((speeds > 0) & (speeds < np.inf))).any() and self.speed_field is not None:
            names, default = self.source.names_of(roads.ids[missing]), scene.label("DEFAULT_SPEED")
            if self.default_speed is None:
                raise self.source.error(f"has no speed above 0 in {names}. Give a {default}.")
            feedback.say(
                f"{self.source.label} has no speed above 0 in {names}, which get the {default}."
            )
        return _pace(np.where(missing, self.default_speed or 0.0, speeds))


def _pace(speed: Floats | float) -> Floats:
    """Minutes for a metre, at so many km/h."""
    return 0.06 / np.asarray(speed)


def _speed(value: object) -> float:
    found = re.fullmatch(r"\s*([\d.,]+)\s*([a-z/]*)\s*", str(value).lower())
    if isinstance(value, float) or not found or found[2] not in KM_PER_HOUR:
        return value if isinstance(value, float) else np.nan
    return min(readings(found[1]).values(), default=np.nan) * KM_PER_HOUR[found[2]]


def _warn_of_gaps(feedback: Feedback, roads: Layer, network: Network) -> None:
    label = roads.source.label
    if (share := network.unconnected_share()) > SELDOM:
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
