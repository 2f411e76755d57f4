"""A layer that has been read: arrays of shapes, each of which knows the feature that it is from."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import shapely
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
)

from ...solver.geometry.arrays import Array, Floats, Indices, Mask, Places, as_complex, as_xy
from .entries import Distance
from .numerals import TWO_READINGS, numbers_in
from .sources import POLYGONS, Source, is_null

MOST_WEIGHT = 1e300  # in all; beyond it, sums and percentages overflow


class Extremes(NamedTuple):
    places: Places  # real vertices
    shapes: Indices  # that they belong to


@dataclass(frozen=True)
class Layer:
    """A feature may have several shapes, or none. Its row is its position in the order of
    reading."""

    source: Source
    crs: QgsCoordinateReferenceSystem
    # For each shape:
    shapes: Array  # complex numbers if all are points, and else shapely geometries
    rows: Indices
    valid: Mask
    # For each row:
    feature_ids: Indices
    values: dict[int, list[object]]  # of the fields that were asked for, by position
    features: list[QgsFeature]  # if they were asked for

    @property
    def is_points(self) -> bool:
        return self.shapes.dtype == complex

    @property
    def has_polygons(self) -> bool:
        return not self.is_points and shapely.get_dimensions(self.shapes).max() == POLYGONS

    @cached_property
    def ids(self) -> Indices:
        """The feature id of each shape."""
        return self.feature_ids[self.rows]

    def name_of(self, shape: int) -> str:
        return self.source.name_of(int(self.ids[shape]))

    def only(self, kept: Mask | Indices) -> Layer:
        """The layer with some of its shapes."""
        return replace(self, shapes=self.shapes[kept], rows=self.rows[kept], valid=self.valid[kept])

    def by_feature(self) -> Layer:
        """The layer with one multipolygon for each feature. Points stay as they are."""
        if self.is_points:
            return self
        rows, firsts, owners = np.unique(self.rows, return_index=True, return_inverse=True)
        if len(rows) == len(self.rows):
            return self
        order = np.argsort(owners, kind="stable")
        joined = shapely.multipolygons(self.shapes[order], indices=owners[order])
        return replace(self.only(firsts), shapes=joined)

    def inner_points(self) -> Places:
        """A point in or on each shape."""
        if self.is_points:
            return self.shapes
        return as_complex(shapely.get_coordinates(shapely.point_on_surface(self.shapes)))

    def boxes(self, room: Floats | float = 0.0) -> Floats:
        """West, south, east and north of each shape, with its `room` all round."""
        boxes = np.tile(as_xy(self.shapes), 2) if self.is_points else shapely.bounds(self.shapes)
        return boxes + np.reshape(room, (-1, 1)) * [-1, -1, 1, 1]

    def bounds(self, room: Floats | float = 0.0) -> Floats:
        """West, south, east and north of all the shapes, each with its `room` all round."""
        boxes = self.boxes(room)
        return np.append(boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0))

    def longest_side(self) -> float:
        """The width or the height of its bounds, whichever is more."""
        west, south, east, north = self.bounds()
        return max(east - west, north - south)

    def outermost(self) -> Extremes:
        """A vertex on each side of the bounds. Points have their extremes on the diagonals too."""
        if self.is_points:
            x = self.shapes.real
            y = self.shapes.imag
            ends = [(along.argmin(), along.argmax()) for along in (x, y, x + y, x - y)]
            points = np.ravel(ends)
            return Extremes(self.shapes[points], points)
        bounds = shapely.bounds(self.shapes)
        shapes = np.concatenate([bounds[:, :2].argmin(axis=0), bounds[:, 2:].argmax(axis=0)])
        places = []
        for side, shape in enumerate(shapes):
            xy = shapely.get_coordinates(self.shapes[shape])
            is_on_side = xy[:, side % 2] == bounds[shape, side]
            places.append(complex(*xy[is_on_side.argmax()]))
        return Extremes(np.array(places), shapes)

    def lengths(self, distance: Distance, noun: str) -> Floats:
        """The distance for each shape. `noun` is what an error calls it, such as "setback"."""
        if distance.field is None:
            return np.full(len(self.rows), distance.length)
        return self._amounts(distance.field, noun)

    def weights(self, position: int | None) -> Floats:
        """The weight of each shape, from the field at this position, or else 1 or its area.

        The points of a multipoint share their feature's weight.
        """
        sizes = np.ones(len(self.rows)) if self.is_points else shapely.area(self.shapes)
        weights = sizes if position is None else self._amounts(position, "weight")
        weights = weights / np.bincount(self.rows)[self.rows]
        lacks_area = sizes == 0
        if position is not None:
            lacks_area &= weights > 0
        if lacks_area.any():
            names = self.source.names_of(self.ids[lacks_area])
            raise self.source.error(f"has no area in {names}. Correct or delete them.")
        if not weights.any():
            raise self.source.error(
                "has a weight of 0 for every feature. Choose another weight field."
            )
        if weights.max() > MOST_WEIGHT / len(weights):
            raise self.source.error(
                f"has weights of up to {weights.max():g}, which are too large to add up. Correct "
                "any that stand for “no data”, or divide all by one number."
            )
        return weights

    def _amounts(self, position: int, noun: str) -> Floats:
        """A field's number for each shape. It fails unless all are finite and 0 or more."""
        values = self.values[position]
        amounts = np.array(numbers_in(values), float)[self.rows]
        is_usable = (amounts >= 0) & (amounts < np.inf)
        wrong_rows = np.unique(self.rows[~is_usable])
        if len(wrong_rows):
            source = self.source
            first = values[wrong_rows[0]]
            shown = "NULL" if is_null(first) else f"“{first}”"
            raise source.error(
                f"has no usable {noun} in the field “{source.fields.at(position).name()}” for "
                f"{source.names_of(self.feature_ids[wrong_rows])}: the first is {shown}. Give each "
                f"a plain number of 0 or more. {TWO_READINGS}"
            )
        return amounts
