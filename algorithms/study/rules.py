"""The kinds of rule. Each has its parameters, its reading, its log lines and its report rows.

The declarations load without shapely, so the geometry is left to the scene.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

from ..reading.entries import Distance, distances_for
from ..reading.sources import POLYGONS, Request, Source
from ..text import tr
from . import parameters as P
from .given import Given

if TYPE_CHECKING:
    from ...solver import Location
    from ...solver.geometry.arrays import Floats, Places
    from ..feedback import Feedback
    from ..reading.layers import Layer
    from .scene import Scene


@dataclass(frozen=True)
class Compliance:
    """One rule, at the site that comes closest to breaking it."""

    rule: str
    feature: str
    required: str
    achieved: str


@dataclass(frozen=True)
class Rule:
    """It is false if it was not given. The solver calls it by its `name` in lower case."""

    name: ClassVar[str]
    label: str

    @staticmethod
    def definitions() -> list[P.Definition]:
        raise NotImplementedError

    @classmethod
    def parse(cls, given: Given) -> Rule | None:
        raise NotImplementedError

    def requests(self) -> list[Request]:
        return []

    def argument(self, scene: Scene) -> object:
        """For the solver's `Land`."""
        raise NotImplementedError

    def check(self, scene: Scene, sites: Places, feedback: Feedback) -> list[Compliance]:
        """Logs how the sites keep the rule, and gives the report's rows."""
        raise NotImplementedError

    def advice(self, scene: Scene, layer: int | None, value: float) -> str:
        """How to get a site, given the solver's relaxation."""
        raise NotImplementedError

    def holding(self, scene: Scene, site: Location) -> list[str]:
        """What binds a site that the rule binds."""
        return [self.label]

    def mapped(self, scene: Scene) -> list[tuple[str, Layer, Floats | None]]:
        """For the report's map: a title, a layer, and the width of a band round each shape."""
        return []


@dataclass(frozen=True)
class Allowed(Rule):
    name = "ALLOWED"
    source: Source

    @staticmethod
    def definitions() -> list[P.Definition]:
        explanation = tr(
            "A facility must stand in one of these polygons, such as parcels for sale. Leave "
            "it empty to allow any place."
        )
        return [P.source("ALLOWED", tr("Allowed land"), P.POLYGONS, explanation, optional=True)]

    @classmethod
    def parse(cls, given: Given) -> Rule | None:
        source = given.source(cls.name)
        return cls(given.labels[cls.name], source) if source else None

    def requests(self) -> list[Request]:
        return [Request(self.source, POLYGONS)]

    def argument(self, scene: Scene) -> object:
        return scene.parcels and scene.parcels.shapes

    def check(self, scene: Scene, sites: Places, feedback: Feedback) -> list[Compliance]:
        return [Compliance(self.label, self.source.name, "inside", "inside")]

    def advice(self, scene: Scene, layer: int | None, value: float) -> str:
        return f"give more {self.label}"

    def mapped(self, scene: Scene) -> list[tuple[str, Layer, Floats | None]]:
        return [("Allowed", scene.on_plane[self.source], None)]


@dataclass(frozen=True)
class Avoid(Rule):
    name = "AVOID"
    distances: dict[Source, Distance]

    @staticmethod
    def definitions() -> list[P.Definition]:
        return [
            P.layers(
                "AVOID",
                tr("Layers to avoid"),
                tr(
                    "A facility must keep a setback from these, such as schools or rivers. Beyond "
                    "that they do not push it."
                ),
            ),
            P.text(
                "SETBACKS",
                tr("Setbacks in metres, such as 300; 100"),
                tr(
                    "For each layer to avoid, separated by semicolons: a length such as 300 or "
                    "0.5 km, or a field of that layer. Give them in order, or by name as in "
                    "river=100. One entry serves all. Empty or 0 means not inside."
                ),
            ),
        ]

    @classmethod
    def parse(cls, given: Given) -> Rule | None:
        if cls.name not in given.labels:
            return None
        labels = given.labels[cls.name], given.labels["SETBACKS"]
        distances = distances_for(given.sources(cls.name), given.text("SETBACKS"), *labels)
        return cls(labels[0], distances) if distances else None

    def requests(self) -> list[Request]:
        return [Request(s, None, d.positions, may_be_empty=True) for s, d in self.distances.items()]

    def argument(self, scene: Scene) -> object:
        return [(layer.shapes, lengths) for _, layer, lengths in self.mapped(scene)]

    def mapped(self, scene: Scene) -> list[tuple[str, Layer, Floats | None]]:
        layers = scene.layers(*self.distances)
        return [("Avoided", x, x.lengths(self.distances[x.source], "setback")) for x in layers]

    def check(self, scene: Scene, sites: Places, feedback: Feedback) -> list[Compliance]:
        rows, length = [], scene.units.length
        for number, layer in enumerate(scene.layers(*self.distances)):
            source, setback = layer.source, self.distances[layer.source]
            asked = f"a setback of {length(setback.length)}"
            if setback.positions:
                asked = f"setbacks from its field “{source.fields.at(*setback.positions).name()}”"
            elif not setback.length:
                asked = "no setback: not inside"
                if not layer.has_polygons:
                    feedback.warn(
                        f"{source.label} has no effect, as it has no polygons and no setback. Give "
                        f"one in {scene.label('SETBACKS')}."
                    )
            if not len(sites):
                feedback.say(f"Avoiding “{source.name}”, with {asked}.")
                continue
            near = scene.distances(sites, number)
            row = (near.tightest_distance - near.setback).argmin()
            tightest, required = layer.name_of(near.tightest[row]), length(near.setback[row])
            achieved = length(scene.least_length(sites[row], near.contact[row]))
            more = f" The tightest is {tightest}: {achieved} against {required}."
            feedback.say(
                f"Avoiding “{source.name}”, with {asked}: the nearest is "
                f"{layer.name_of(near.nearest[near.distance.argmin()])}, at "
                f"{length(near.distance.min()) if setback.positions else achieved}."
                + more
                * len(setback.positions)
            )
            required = f"at least {required}" if near.setback[row] else "not inside"
            rows.append(Compliance(f"Setback from “{source.name}”", tightest, required, achieved))
        return rows

    def advice(self, scene: Scene, layer: int | None, value: float) -> str:
        name = scene.layers(*self.distances)[layer or 0].source.name
        if not value:
            return f"take “{name}” out of {self.label}"
        return f"lower the setback of “{name}” to {scene.units.typed(value, math.floor)} at most"

    def holding(self, scene: Scene, site: Location) -> list[str]:
        layers, numbers = (
            scene.layers(*self.distances),
            {c.layer for c in site.contacts if c.side == "avoid"},
        )
        return [
            f"the setback of “{x.source.name}” (AVOID)"
            for k, x in enumerate(layers)
            if k in numbers
        ]


@dataclass(frozen=True)
class MinClearance(Rule):
    name = "MIN_CLEARANCE"
    length: float

    @staticmethod
    def definitions() -> list[P.Definition]:
        explanation = tr(
            "A facility must be at least this far from all protected features. Metres in scripts."
        )
        return [P.length("MIN_CLEARANCE", tr("Minimum clearance"), explanation, default=0)]

    @classmethod
    def parse(cls, given: Given) -> Rule | None:
        length = given.number(cls.name)
        return cls(given.labels[cls.name], length) if length else None

    def argument(self, scene: Scene) -> object:
        return self.length

    def check(self, scene: Scene, sites: Places, feedback: Feedback) -> list[Compliance]:
        if not len(sites):
            return []
        near, length = scene.distances(sites), scene.units.length
        row = near.distance.argmin()
        layer, index = scene.protected_shape(near.nearest[row])
        achieved = length(scene.least_length(sites[row], near.contact[row]))
        return [
            Compliance(
                self.label, layer.name_of(index), f"at least {length(self.length)}", achieved
            )
        ]

    def advice(self, scene: Scene, layer: int | None, value: float) -> str:
        clearance = scene.units.length(value, math.floor)
        return f"lower {self.label}: the largest possible clearance is about {clearance}"


@dataclass(frozen=True)
class MaxReach(Rule):
    """It is a rule on the demand too, so `findings.check_sites` has its row."""

    name = "MAX_REACH"
    length: float

    @staticmethod
    def definitions() -> list[P.Definition]:
        explanation = tr(
            "No covered demand point may be farther than this from its facility. Metres in scripts."
        )
        return [P.length("MAX_REACH", tr("Maximum reach"), explanation)]

    @classmethod
    def parse(cls, given: Given) -> Rule | None:
        length = given.number(cls.name)
        return None if length is None else cls(given.labels[cls.name], length)

    def argument(self, scene: Scene) -> object:
        return self.length

    def check(self, scene: Scene, sites: Places, feedback: Feedback) -> list[Compliance]:
        return []

    def advice(self, scene: Scene, layer: int | None, value: float) -> str:
        reach = scene.units.length(value, math.ceil)
        return f"raise {self.label}: the smallest possible reach is {reach}"


RULES: tuple[type[Rule], ...] = Allowed, Avoid, MinClearance, MaxReach


def rule_definitions(*kinds: type[Rule]) -> list[P.Definition]:
    """Of these kinds, or of all."""
    return [*(d for kind in kinds or RULES for d in kind.definitions()), P.work_crs()]
