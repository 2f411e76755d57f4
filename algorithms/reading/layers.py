"""Reads a source whole. Every feature is either used or named in the log."""

from __future__ import annotations

from collections import deque
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import shapely
from osgeo import ogr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsWkbTypes,
)

from ...solver.geometry.arrays import Array, Floats, Indices, Mask, Places, as_complex, as_xy
from ..feedback import Feedback
from ..text import counted, listed
from .delimited import mixes_line_ends, unread_lines
from .diagnosis import why_unreadable
from .entries import Distance
from .fetching import MOST_FEATURES, Reader, too_large
from .files import layers_in
from .numerals import TWO_READINGS, numbers_in
from .sources import LINES, POINTS, POLYGONS, Request, Source, is_null

MOST_WEIGHT = 1e300  # in all; beyond it, sums and percentages overflow


@dataclass(frozen=True)
class Layer:
    """`shapes` are complex points or shapely geometries, each from the feature at its row."""

    source: Source
    crs: QgsCoordinateReferenceSystem
    shapes: Array
    rows: Indices
    valid: Mask
    feature_ids: Indices
    values: dict[int, list[object]]  # of the fields that were asked for, by position
    features: list[QgsFeature]  # if they were asked for

    @property
    def has_polygons(self) -> bool:
        return not self.is_points and shapely.get_dimensions(self.shapes).max() == POLYGONS

    @cached_property
    def ids(self) -> Indices:
        """The feature id of each shape."""
        return self.feature_ids[self.rows]

    @property
    def is_points(self) -> bool:
        return self.shapes.dtype == complex

    def only(self, kept: Mask | Indices) -> Layer:
        return replace(self, shapes=self.shapes[kept], rows=self.rows[kept], valid=self.valid[kept])

    def by_feature(self) -> Layer:
        """With one multipolygon for each feature. Points stay as they are."""
        if self.is_points:
            return self
        rows, first, owners = np.unique(self.rows, return_index=True, return_inverse=True)
        if len(rows) == len(self.rows):
            return self
        order = np.argsort(owners, kind="stable")
        return replace(
            self.only(first),
            shapes=shapely.multipolygons(self.shapes[order], indices=owners[order]),
        )

    def boxes(self, room: Floats | float = 0.0) -> Floats:
        """The bounds of each shape, with its room all round."""
        boxes = np.tile(as_xy(self.shapes), 2) if self.is_points else shapely.bounds(self.shapes)
        return boxes + np.reshape(room, (-1, 1)) * [-1, -1, 1, 1]

    def bounds(self, room: Floats | float = 0.0) -> Floats:
        """Of all the shapes, each with its room all round."""
        boxes = self.boxes(room)
        return np.append(boxes[:, :2].min(axis=0), boxes[:, 2:].max(axis=0))

    def name_of(self, shape: int) -> str:
        return self.source.name_of(int(self.feature_ids[self.rows[shape]]))

    def inner_points(self) -> Places:
        """A polygon stands for a point inside it."""
        if self.is_points:
            return self.shapes
        return as_complex(shapely.get_coordinates(shapely.point_on_surface(self.shapes)))

    def lengths(self, distance: Distance, what: str) -> Floats:
        """One for each shape."""
        if distance.positions:
            return self.amounts(distance.positions[0], what)[self.rows]
        return np.full(len(self.rows), distance.length)

    def amounts(self, position: int, what: str) -> Floats:
        """One for each feature. Those that have a geometry must have a number of 0 or more."""
        values, source = self.values[position], self.source
        amounts = np.array(numbers_in(values), float)
        if len(wrong := np.unique(self.rows[~((amounts >= 0) & (amounts < np.inf))[self.rows]])):
            first = "NULL" if is_null(values[wrong[0]]) else f"“{values[wrong[0]]}”"
            raise source.error(
                f"has no usable {what} in the field “{source.fields.at(position).name()}” for "
                f"{source.names_of(self.feature_ids[wrong])}: the first is {first}. Give each a "
                f"plain number of 0 or more. {TWO_READINGS}"
            )
        return amounts

    def weights(self, position: int | None) -> Floats:
        """One for each shape, by default 1 or its area. A multipoint's points share one."""
        sizes = np.ones(len(self.rows)) if self.is_points else shapely.area(self.shapes)
        weights = sizes if position is None else self.amounts(position, "weight")[self.rows]
        weights = weights / np.bincount(self.rows)[self.rows]
        if (flat := (sizes == 0) & ((weights > 0) | (position is None))).any():
            raise self.source.error(
                f"has no area in {self.source.names_of(self.ids[flat])}. Correct or delete them."
            )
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

    def outermost(self) -> tuple[Places, Indices]:
        """Real vertices at the layer's extremes, and the shapes that they belong to."""
        if self.is_points:
            x, y = self.shapes.real, self.shapes.imag
            rows = np.array(
                [pick(v) for v in (x, y, x + y, x - y) for pick in (np.argmin, np.argmax)]
            )
            return self.shapes[rows], rows
        bounds = shapely.bounds(self.shapes)
        rows = np.concatenate([bounds[:, :2].argmin(axis=0), bounds[:, 2:].argmax(axis=0)])
        places = []
        for side, row in enumerate(rows):
            xy = shapely.get_coordinates(self.shapes[row])
            places.append(complex(*xy[(xy[:, side % 2] == bounds[row, side]).argmax()]))
        return np.array(places), rows


def check_source(request: Request, feedback: Feedback) -> None:
    """What can be checked without reading."""
    source, (provider, uri) = request.source, request.source.origins[0]
    if source.count > MOST_FEATURES:
        raise too_large(source)
    if provider == "delimitedtext":
        _check_delimited_text(feedback, source, uri)
    if source.wkb_type == QgsWkbTypes.Type.NoGeometry:
        raise source.error(f"has no geometry. {why_unreadable(uri)}")
    if source.by_path and provider == "ogr" and "|" not in uri:
        _warn_of_other_layers(feedback, request, Path(uri))


def _warn_of_other_layers(feedback: Feedback, request: Request, path: Path) -> None:
    kinds = {
        POINTS: (ogr.wkbPoint, ogr.wkbMultiPoint),
        LINES: (ogr.wkbLineString, ogr.wkbMultiLineString),
        POLYGONS: (ogr.wkbPolygon, ogr.wkbMultiPolygon),
    }
    source, wanted = (
        request.source,
        kinds.get(-1 if request.dimension is None else request.dimension),
    )

    def usable(kind: int) -> bool:
        flat = ogr.GT_Flatten(ogr.GT_GetLinear(kind))
        return flat != ogr.wkbNone and (
            not wanted or flat in (*wanted, ogr.wkbUnknown, ogr.wkbGeometryCollection)
        )

    layers = list(layers_in(path).items())
    if others := [name for name, kind in layers[1:] if usable(kind)]:
        feedback.warn(
            f"{source.role}: only the first layer of {path.name} was read, “{layers[0][0]}”. It "
            f"also holds {listed(f'“{name}”' for name in others)}. To choose, add "
            f"|layername={others[0]} to the path."
        )


def _check_delimited_text(feedback: Feedback, source: Source, uri: str) -> None:
    if mixes_line_ends(uri):
        raise source.error(
            "mixes two kinds of line end, so QGIS runs some of its lines together. Save it with "
            "one kind, for example from a spreadsheet."
        )
    if unread := unread_lines(uri):
        problem = (
            f"has lines that QGIS could not read ({listed((f'line {n}' for n in unread), 10)}). "
            "Check them, and the layer's delimiter, decimal separator and X and Y fields."
        )
        if source.count <= 0:
            raise source.error(problem)
        feedback.warn(f"{source.label} {problem} They were skipped.")


def read_layer(request: Request, feedback: Feedback) -> Layer:
    source, wanted, reader = request.source, request.dimension, Reader(request, feedback)
    # GEOS checks one batch, without the interpreter's lock, while QGIS reads the next.
    checker, batches, checks = ThreadPoolExecutor(1), [], []
    try:
        for batch in reader.batches():
            batches.append(batch)
            if batch.shapes.dtype == object:
                checks.append(checker.submit(shapely.is_valid, batch.shapes))
        verdicts = map(feedback.progress.wait_for, checks)
        valid = [
            next(verdicts) if b.shapes.dtype == object else np.isfinite(b.shapes) for b in batches
        ]
    finally:
        checker.shutdown(wait=False, cancel_futures=True)
    plain = wanted == POINTS and not checks
    shapes = [np.empty(0, complex if plain else object)]
    shapes += [batch.shapes if plain else batch.as_shapes() for batch in batches]
    rows = np.concatenate([np.empty(0, int), *(batch.rows for batch in batches)])
    ids, good = np.array(reader.ids, np.int64), np.concatenate([np.empty(0, bool), *valid])
    found = Layer(
        source, source.crs, np.concatenate(shapes), rows, good, ids, reader.values, reader.features
    )
    layer = found if plain else _of_wanted_kind(feedback, found, request)
    _account_for(feedback, found, layer, request.may_be_empty)
    return layer


def read_columns(
    source: Source, positions: tuple[int, ...], feedback: Feedback
) -> list[list[object]]:
    """The values of some fields, from a table that need have no geometry."""
    if source.count > MOST_FEATURES:
        raise too_large(source)
    if source.origins[0][0] == "delimitedtext":
        _check_delimited_text(feedback, source, source.origins[0][1])
    reader = Reader(Request(source, positions=positions), feedback)
    deque(reader.batches(), maxlen=0)
    if not reader.ids:
        raise source.error("is empty. Check its filter and selection, or choose another layer.")
    feedback.say(f"{source.role}: “{source.name}”, {counted(len(reader.ids), 'row')}.")
    return [reader.values[position] for position in positions]


def _of_wanted_kind(feedback: Feedback, layer: Layer, request: Request) -> Layer:
    source, dimensions, wanted = (
        layer.source,
        shapely.get_dimensions(layer.shapes),
        request.dimension,
    )
    instead = request.or_polygons and not (dimensions == wanted).any()
    if (request.polygons_first or instead) and (dimensions == POLYGONS).any():
        wanted = POLYGONS
    if wanted is None:
        return layer
    kind, strays = ("points", "lines", "polygons")[wanted], dimensions != wanted
    if strays.any() and strays.all():
        kind += " or polygons" * request.or_polygons
        cure = request.cure or f"Choose a layer of {kind}."
        found = QgsWkbTypes.displayString(source.wkb_type)
        raise source.error(f"holds no {kind}: its geometry type is {found}. {cure}")
    if strays.any():
        culprits = source.names_of(layer.ids[strays])
        feedback.warn(
            f"{source.label} has parts that are not {kind}, which were skipped, in "
            f"{culprits}. {request.cure * request.polygons_first}".rstrip()
        )
        layer = layer.only(~strays)
    if wanted == POINTS:
        return replace(layer, shapes=as_complex(shapely.get_coordinates(layer.shapes)))
    return layer


def _account_for(feedback: Feedback, found: Layer, layer: Layer, may_be_empty: bool) -> None:
    """`layer` is what is kept of all that was `found`."""
    source, total = layer.source, len(layer.feature_ids)
    limits = f", {', '.join(source.limits)}" if source.limits else ""
    feedback.say(f"{source.role}: “{source.name}”, {counted(total, 'feature')}{limits}.")
    if total and not len(layer.shapes):
        raise source.error(
            "has only null or empty geometries. Check that it loaded properly, or choose another "
            "layer."
        )
    if not total:
        if not may_be_empty:
            raise source.error("is empty. Check its filter and selection, or choose another layer.")
        feedback.warn(f"{source.label} is empty.")
    if len(blank := layer.feature_ids[np.bincount(found.rows, minlength=total) == 0]):
        feedback.warn(
            f"{source.label} has {source.names_of(blank)} with null or empty geometry, which were "
            "skipped."
        )
    suspects = np.flatnonzero(~layer.valid)
    if not layer.is_points:
        xy, owners = shapely.get_coordinates(layer.shapes[suspects], return_index=True)
        suspects = suspects[owners[~np.isfinite(xy).all(axis=1)]]
    if len(suspects):
        culprits = source.names_of(layer.ids[suspects])
        raise source.error(
            f"has coordinates that are not finite numbers in {culprits}. Correct or delete them."
        )
