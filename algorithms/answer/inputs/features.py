"""The demand, the protected land and the parcels: from the solver's indices back to features."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ....solver import Land, Study
from ....solver.geometry.arrays import Floats, Indices, Shapes, as_xy
from ...declare.goals import Goal
from ...reading.layers import Layer
from ...text import Units, number, percent, rounded_percent
from .layers import Layers


class Feature(NamedTuple):
    """The feature that one shape of a layer comes from."""

    layer: Layer
    shape: int

    @property
    def id(self) -> int:
        return int(self.layer.ids[self.shape])

    @property
    def name(self) -> str:
        return self.layer.name_of(self.shape)

    @property
    def title(self) -> str:
        """Its name without its id, or "" if it has none."""
        return self.layer.source.title(self.id) or ""

    @property
    def name_with_layer(self) -> str:
        return f"{self.name} of “{self.layer.source.name}”"


@dataclass(frozen=True)
class Demand:
    """What is to be served. The solver's indices of the demand count the shapes of `layer`."""

    layer: Layer  # on the plane: single points, or one multipolygon for each feature
    as_read: Layer
    weight_field: int | None
    cover_percent: float
    units: Units  # of the plane

    @cached_property
    def weights(self) -> Floats:
        """One for each shape."""
        return self.layer.weights(self.weight_field)

    def all_indices(self) -> Indices:
        return np.arange(len(self.layer.shapes))

    @property
    def weight_name(self) -> str:
        """What the weight counts, such as "residents"."""
        if self.weight_field is not None:
            return self.layer.source.fields.at(self.weight_field).displayName()
        return "points" if self.layer.is_points else "area"

    def weight_text(self, weight: float) -> str:
        """A figure, with its unit if it is an area."""
        if self.weight_field is None and not self.layer.is_points:
            return self.units.area(weight)
        return number(weight, digits=3)

    def share_text(self, covered: float) -> str:
        """Such as "95.1% of the demand (1,180 of 1,240 residents)", for that percentage."""
        total = float(self.weights.sum())
        is_area = self.weight_field is None and not self.layer.is_points
        whole = self.weight_text(total) + ("" if is_area else f" {self.weight_name}")
        if rounded_percent(covered) >= 100:
            return f"all the demand ({whole})"
        part = self.weight_text(total * covered / 100)
        return f"{percent(covered)} of the demand ({part} of {whole})"

    def names_of(self, indices: tuple[int, ...]) -> str:
        return self.layer.source.names_of(self.layer.ids[list(indices)])

    def study(self, land: Land, goal: Goal, members: Indices | slice = slice(None)) -> Study:
        """The solver's questions about all the demand, or about some `members` of it."""
        shapes = self.layer.shapes[members]
        return land.study(
            as_xy(shapes) if self.layer.is_points else shapes,
            goal=goal.name,
            weights=self.weights[members],
            cover_percent=self.cover_percent,
        )


@dataclass(frozen=True)
class Protected:
    """The protected layers. The solver counts their shapes in one run, layer after layer."""

    layers: list[Layer]

    @classmethod
    def among(cls, layers: Layers) -> Protected:
        return cls(layers.given("PROTECTED") + layers.given("ALSO_PROTECTED"))

    @property
    def is_given(self) -> bool:
        return bool(self.layers)

    def shapes(self) -> Shapes | None:
        return np.concatenate([layer.shapes for layer in self.layers]) if self.layers else None

    def feature(self, index: int) -> Feature:
        for layer in self.layers:
            if index < len(layer.shapes):
                break
            index -= len(layer.shapes)
        return Feature(layer, index)


@dataclass(frozen=True)
class Parcels:
    """The allowed land, with one shape for each feature, as a shortlist counts features.

    The methods take a result's `allowed_index`, which is None for a site in no parcel.
    """

    layer: Layer | None  # None if any place is allowed

    @classmethod
    def among(cls, layers: Layers) -> Parcels:
        allowed = layers.given("ALLOWED")
        return cls(allowed[0].by_feature() if allowed else None)

    @property
    def is_given(self) -> bool:
        return self.layer is not None

    def id_of(self, index: int | None) -> int | None:
        return None if index is None or self.layer is None else int(self.layer.ids[index])

    def feature(self, index: int | None) -> Feature | None:
        return None if index is None or self.layer is None else Feature(self.layer, index)

    def title_of(self, index: int | None) -> str:
        parcel = self.feature(index)
        return parcel.title if parcel else ""
