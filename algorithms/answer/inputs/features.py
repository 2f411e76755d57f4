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
from .layers import Layers


class Feature(NamedTuple):
    """The feature that one shape of a layer comes from."""

    layer: Layer
    shape: int

    @property
    def id(self) -> int:
        return self.layer.ids[self.shape]

    @property
    def name(self) -> str:
        return self.layer.name_of(self.shape)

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

    @cached_property
    def weights(self) -> Floats:
        """One for each shape."""
        return self.layer.weights(self.weight_field)

    def all_indices(self) -> Indices:
        return np.arange(len(self.layer.shapes))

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

    def name_of(self, index: int | None) -> str:
        return "" if index is None or self.layer is None else self.layer.name_of(index)
