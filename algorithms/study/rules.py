"""The kinds of rule. Each has its parameters, its reading, its log lines and its report rows.

The declarations load without shapely, so the geometry is left to the scene.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from ..reading.entries import Distance, distances_for, pair_entries, unquoted
from ..reading.ranges import FitValues, UnreadableValues, parse_fit_values
from ..reading.sources import POLYGONS, Request, Source
from ..text import tr
from . import parameters as P
from .given import Given

if TYPE_CHECKING:
    from ...solver import Location
    from ...solver.geometry.arrays import Floats, Places
    from ..feedback import Feedback
    from ..reading.layers import Layer
    from .cells import FitCells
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

    def pairs(self) -> list[str]:
        """Each layer with its value, as they were understood."""
        return []

    def extent(self, layers: Mapping[Source, Layer]) -> Floats | None:
        """Bounds beyond which no site obeys it, if it has any."""
        return None

    def surroundings(self, layers: Mapping[Source, Layer]) -> list[Floats]:
        """Sets of boxes, each of which holds all the sites that obey it."""
        return []

    def derived(self, scene: Scene, feedback: Feedback) -> list[FitCells]:
        """Layers that can be read only once the others are on the plane, in place of their own."""
        return []

    def stated(self, scene: Scene) -> list[str]:
        """In a few words for each of its layers."""
        return [self.label]

    def argument(self, scene: Scene) -> object:
        """For the solver's `Land`."""
        raise NotImplementedError

    def check(self, scene: Scene, sites: Places, feedback: Feedback) -> list[Compliance]:
        """Logs how the sites keep the rule, and gives the report's rows."""
        return []

    def advice(self, scene: Scene, layer: int | None, value: float) -> str:
        """How to get a site, given the solver's relaxation."""
        raise NotImplementedError

    def holding(self, scene: Scene, site: Location) -> list[str]:
        """What binds a site that the rule binds."""
        return self.stated(scene)

    def mapped(self, scene: Scene) -> list[tuple[str, Layer, Floats | None]]:
        """For the report's map: a title, a layer, and the width of a band round each shape."""
        return []


@dataclass(frozen=True)
class Allowed(Rule):
    name = "ALLOWED"
    source: Source
    is_copied: bool

    @staticmethod
    def definitions() -> list[P.Definition]:
        explanation = tr(
            "A facility must stand in one of these polygons, such as parcels for sale. Leave "
            "it empty to allow any place."
        )
        return [P.source("ALLOWED", tr("Allowed land"), explanation, P.POLYGONS, optional=True)]

    @classmethod
    def parse(cls, given: Given) -> Rule | None:
        source = given.source(cls.name)
        return cls(given.labels[cls.name], source, given.has("LAND")) if source else None

    def requests(self) -> list[Request]:
        return [Request(self.source, POLYGONS, keeps_features=self.is_copied)]

    def argument(self, scene: Scene) -> object:
        return scene.parcels and scene.parcels.shapes

    def extent(self, layers: Mapping[Source, Layer]) -> Floats | None:
        return layers[self.source].bounds()

    def check(self, scene: Scene, sites: Places, feedback: Feedback) -> list[Compliance]:
        return [Compliance(self.label, self.source.name, "inside", "inside")]

    def advice(self, scene: Scene, layer: int | None, value: float) -> str:
        return f"give more {self.label}"

    def mapped(self, scene: Scene) -> list[tuple[str, Layer, Floats | None]]:
        return [("Allowed", scene.on_plane[self.source], None)]


@dataclass(frozen=True)
class DistanceRule(Rule):
    """Layers, and in the parameter `entries` a distance for each."""

    entries: ClassVar[str]
    legend: ClassVar[str]
    noun: ClassVar[str]
    distances: dict[Source, Distance]

    @classmethod
    def parse(cls, given: Given) -> Rule | None:
        labels = given.labels[cls.name], given.labels[cls.entries]
        distances = distances_for(given.sources(cls.name), given.text(cls.entries), *labels)
        return cls(labels[0], distances) if distances else None

    def pairs(self) -> list[str]:
        return [
            f"“{source.name}” = "
            + (
                f"its field “{source.fields.at(*d.positions).name()}”"
                if d.positions
                else f"{d.length:.10g}" + " m" * source.crs.isValid()
            )
            for source, d in self.distances.items()
        ]

    def argument(self, scene: Scene) -> object:
        return [(layer.shapes, lengths) for _, layer, lengths in self.mapped(scene)]

    def mapped(self, scene: Scene) -> list[tuple[str, Layer, Floats | None]]:
        return [(self.legend, x, self._lengths(x)) for x in scene.layers(*self.distances)]

    def holding(self, scene: Scene, site: Location) -> list[str]:
        numbers = {contact.layer for contact in site.contacts if contact.side == self.name.lower()}
        held = (x for k, x in enumerate(scene.layers(*self.distances)) if k in numbers)
        return [f"the {self.noun} of “{layer.source.name}” ({self.name})" for layer in held]

    def _lengths(self, layer: Layer) -> Floats:
        return layer.lengths(self.distances[layer.source], self.noun)

    def _amount(self, scene: Scene, layer: Layer) -> str:
        distance, fields = self.distances[layer.source], layer.source.fields
        return (
            f"its field “{fields.at(*distance.positions).name()}”"
            if distance.positions
            else scene.units.length(distance.length)
        )


@dataclass(frozen=True)
class Avoid(DistanceRule):
    name, entries, legend, noun = "AVOID", "SETBACKS", "Avoided", "setback"

    def requests(self) -> list[Request]:
        return [Request(s, None, d.positions, may_be_empty=True) for s, d in self.distances.items()]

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
            P.entries(
                "SETBACKS",
                tr("Setbacks in metres, such as 300 or 0.5 km"),
                tr(
                    "For each layer to avoid: a length, or a field of that layer. Empty or 0 means "
                    "not inside. In a single text box, write river=100; schools=300."
                ),
            ),
        ]

    def stated(self, scene: Scene) -> list[str]:
        return [
            f"Not inside “{x.source.name}”"
            if self.distances[x.source] == Distance()
            else f"{self._amount(scene, x).capitalize()} or more from “{x.source.name}”"
            for x in scene.layers(*self.distances)
        ]

    def check(self, scene: Scene, sites: Places, feedback: Feedback) -> list[Compliance]:
        rows, length = [], scene.units.length
        for number, layer in enumerate(scene.layers(*self.distances)):
            source, setback = layer.source, self.distances[layer.source]
            asked = f"a setback of {length(setback.length)}"
            if setback.positions:
                asked = f"setbacks from {self._amount(scene, layer)}"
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
        if not (length := given.number(cls.name)):
            return None
        given.need_protected(given.labels[cls.name])
        return cls(given.labels[cls.name], length)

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

    def advice(self, scene: Scene, layer: int | None, value: float) -> str:
        reach = scene.units.length(value, math.ceil)
        return f"raise {self.label}: the smallest possible reach is {reach}"


@dataclass(frozen=True)
class Near(DistanceRule):
    name, entries, legend, noun = "NEAR", "WITHIN", "To be near", "distance"

    @staticmethod
    def definitions() -> list[P.Definition]:
        return [
            P.layers(
                "NEAR",
                tr("Layers to be near"),
                tr("A site must lie within a distance of some feature of each, such as a road."),
            ),
            P.entries(
                "WITHIN",
                tr("Greatest distances in metres, such as 500 or 2 km"),
                tr("For each layer to be near, written as the setbacks are. 0 means inside."),
            ),
        ]

    def requests(self) -> list[Request]:
        return [Request(s, None, distance.positions) for s, distance in self.distances.items()]

    def extent(self, layers: Mapping[Source, Layer]) -> Floats | None:
        return common([layers[s].bounds(self._lengths(layers[s])) for s in self.distances])

    def surroundings(self, layers: Mapping[Source, Layer]) -> list[Floats]:
        return [layers[s].boxes(self._lengths(layers[s])) for s in self.distances]

    def argument(self, scene: Scene) -> object:
        for layer in scene.layers(*self.distances):
            if not (layer.has_polygons or self._lengths(layer).any()):
                raise layer.source.error(
                    "has no polygons to be inside of. Give it a distance in "
                    f"{scene.label('WITHIN')}."
                )
        return super().argument(scene)

    def stated(self, scene: Scene) -> list[str]:
        return [
            f"Inside “{x.source.name}”"
            if self.distances[x.source] == Distance()
            else f"Within {self._amount(scene, x)} of “{x.source.name}”"
            for x in scene.layers(*self.distances)
        ]

    def check(self, scene: Scene, sites: Places, feedback: Feedback) -> list[Compliance]:
        rows, length = [], scene.units.length
        for number, layer in enumerate(scene.layers(*self.distances) * bool(len(sites))):
            near = scene.distances(sites, number, "near")
            row = (near.tightest_distance - near.setback).argmax()
            feature, achieved = (
                layer.name_of(near.tightest[row]),
                length(near.tightest_distance[row]),
            )
            feedback.say(f"{self.stated(scene)[number]}: {feature} is at {achieved}.")
            required = f"at most {length(near.setback[row])}" if near.setback[row] else "inside"
            rows.append(Compliance(f"Near “{layer.source.name}”", feature, required, achieved))
        return rows

    def advice(self, scene: Scene, layer: int | None, value: float) -> str:
        name = scene.layers(*self.distances)[layer or 0].source.name
        if not value:
            return f"take “{name}” out of {self.label}"
        return f"raise the distance of “{name}” to {scene.units.typed(value, math.ceil)}"


@dataclass(frozen=True)
class Rasters(Rule):
    name = "RASTERS"
    values: dict[Source, FitValues]

    @staticmethod
    def definitions() -> list[P.Definition]:
        return [
            P.layers(
                "RASTERS",
                tr("Rasters"),
                tr(
                    "A site's cell must have a fit value in each, such as a slope. Cells without "
                    "data are unlawful."
                ),
                P.RASTERS,
            ),
            P.entries(
                "RANGES",
                tr("Fit values, such as ..5 or 12 18 23..25"),
                tr(
                    "For each raster: values and ranges, separated by spaces, such as 12 or 0 to 5 "
                    "or ≥ 300. For another band than the first, write band 2 ..5. In a single text "
                    "box, write slope=..5; cover=12 18."
                ),
            ),
        ]

    @classmethod
    def parse(cls, given: Given) -> Rule | None:
        sources, labels = given.sources(cls.name), (given.labels[cls.name], given.labels["RANGES"])
        names = [source.names for source in sources]
        entries = zip(sources, pair_entries(given.text("RANGES"), names, *labels), strict=True)
        values = {}
        for source, entry in entries:
            try:
                values[source] = parse_fit_values(unquoted(entry))
            except UnreadableValues as problem:
                found = f"“{entry}”" if entry else "no values"
                raise source.error(f"has {found} in {labels[1]}. {problem}") from None
        return cls(labels[0], values) if values else None

    def requests(self) -> list[Request]:
        return list(map(Request, self.values))

    def pairs(self) -> list[str]:
        return [f"“{source.name}” = {values}" for source, values in self.values.items()]

    def derived(self, scene: Scene, feedback: Feedback) -> list[FitCells]:
        return [scene.fit_cells(source, values, feedback) for source, values in self.values.items()]

    def argument(self, scene: Scene) -> object:
        return [layer.shapes for layer in scene.layers(*self.values)]

    def stated(self, scene: Scene) -> list[str]:
        return [f"“{source.name}” is {values}" for source, values in self.values.items()]

    def check(self, scene: Scene, sites: Places, feedback: Feedback) -> list[Compliance]:
        return [
            Compliance(f"Values of “{s.name}”", "", str(values), "in range")
            for s, values in self.values.items()
        ]

    def holding(self, scene: Scene, site: Location) -> list[str]:
        return [self.label]

    def advice(self, scene: Scene, layer: int | None, value: float) -> str:
        name = list(self.values)[layer or 0].name
        return f"widen the values of “{name}”, or take it out of {self.label}"

    def mapped(self, scene: Scene) -> list[tuple[str, Layer, Floats | None]]:
        return [
            ("Fit cells", layer, np.zeros(len(layer.shapes)))
            for layer in scene.layers(*self.values)
        ]


@dataclass(frozen=True)
class MinArea(Rule):
    name = "MIN_AREA"
    area: float

    @staticmethod
    def definitions() -> list[P.Definition]:
        explanation = tr(
            "A site must lie in a connected patch of lawful land that is at least this large, "
            "within one allowed feature."
        )
        return [P.decimal("MIN_AREA", tr("Minimum area, in m²"), explanation, 0, 0)]

    @classmethod
    def parse(cls, given: Given) -> Rule | None:
        area = given.number(cls.name)
        return cls(given.labels[cls.name], area) if area else None

    def argument(self, scene: Scene) -> object:
        return self.area

    def stated(self, scene: Scene) -> list[str]:
        return [f"{self.label} of {scene.units.area(self.area)}"]

    def check(self, scene: Scene, sites: Places, feedback: Feedback) -> list[Compliance]:
        return [Compliance(self.label, "", f"at least {scene.units.area(self.area)}", "kept")]

    def advice(self, scene: Scene, layer: int | None, value: float) -> str:
        return f"lower {self.label} to {scene.units.length(value, math.floor)}²"


RULES: tuple[type[Rule], ...] = Allowed, Avoid, MinClearance, MaxReach, Near, Rasters, MinArea


def rule_definitions(
    in_front: Collection[type[Rule]] = (Allowed, Avoid, MaxReach),
) -> list[P.Definition]:
    return [
        *(d if kind in in_front else P.advanced(d) for kind in RULES for d in kind.definitions()),
        P.work_crs(),
    ]


def common(boxes: list[Floats]) -> Floats:
    return np.append(np.max(boxes, axis=0)[:2], np.min(boxes, axis=0)[2:])
