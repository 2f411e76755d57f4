"""Carries a layer's shapes onto the plane.

Most shapes are moved vertex by vertex. One that is very large or far away is first cut, in
longitude and latitude, to the part of the Earth that the plane can hold.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely
from qgis.core import QgsCoordinateReferenceSystem

from ...solver.geometry.arrays import Array, Indices, Mask, Shapes
from ...solver.geometry.shapes import single_parts, valid_area
from ..feedback import Feedback
from ..reading.layers import Layer
from . import lonlat
from .densifying import Densifier
from .plane import Plane
from .transforms import Transform, crs_name, metres_per_unit, vertices_of, wgs84, with_vertices

# Edges keep their course to so many metres, or to this share of their distance from the demand.
TOLERANCE = 0.0005
GROWTH = 1e-7
# Degrees from the centre within which a shape needs no cutting.
SAFE_LOCALLY = 120
SAFE_FOR_POINTS = 179  # on a local plane too
SAFE_ELSEWHERE = 40
LARGEST_UNCUT = 30  # degrees across
BATCH_VERTICES = 100_000


def project(layer: Layer, plane: Plane, feedback: Feedback) -> Layer:
    """The same layer with its points, or its single shapes, on the plane."""
    if not layer.source.has_geometry:
        return layer
    projector = _Projector(layer, plane, feedback)
    shapes: Array = layer.shapes
    rows = layer.rows
    if layer.is_points:
        shapes = plane.from_crs(shapes, layer.crs)
        projector.refuse_lost(rows[~np.isfinite(shapes)])
    elif layer.crs != plane.crs and plane.centre is not None and len(shapes):
        shapes, rows = projector.project_shapes(plane.centre)
    elif plane.metres != 1:
        shapes = with_vertices(shapes, vertices_of(shapes) * plane.metres)
    return replace(layer, crs=plane.crs, shapes=shapes, rows=rows, valid=np.ones(len(rows), bool))


class _Projector:
    def __init__(self, layer: Layer, plane: Plane, feedback: Feedback) -> None:
        self._layer = layer
        self._plane = plane
        self._feedback = feedback

    def project_shapes(self, centre: complex) -> tuple[Shapes, Indices]:
        """The shapes on the plane, and the row of each. A shape that is cut may become several,
        or none."""
        layer = self._layer
        is_far = self._reach_far(centre)
        dimensions = shapely.get_dimensions(layer.shapes)
        shapes = [np.empty(0, object)]
        rows = [np.empty(0, int)]
        for dimension in np.unique(dimensions[~is_far]):
            near = np.flatnonzero(~is_far & (dimensions == dimension))
            for batch in _in_batches(near, layer.shapes):
                shapes.append(self._project_whole(layer.shapes[batch], layer.rows[batch]))
                rows.append(layer.rows[batch])

        if is_far.any():
            if self._plane.is_local:
                tiles = lonlat.all_but_antipode(centre)
            else:
                tiles = lonlat.surroundings(centre, SAFE_ELSEWHERE)
            for index in np.flatnonzero(is_far & (dimensions > 0)):
                pieces = self._feedback.progress.call(_cut, self._in_degrees(index), tiles)
                piece_rows = np.full(len(pieces), layer.rows[index])
                shapes.append(self._project_pieces(pieces, piece_rows))
                rows.append(piece_rows)

        kept_rows = np.concatenate(rows)
        self._account_for_left_out(kept_rows)
        return np.concatenate(shapes), kept_rows

    def refuse_lost(self, rows: Indices) -> None:
        """Fails if there are any of these rows, whose features could not be transformed."""
        if not len(rows):
            return
        layer = self._layer
        cure = "Check its CRS"
        if self._plane.is_chosen:
            cure = f"Choose another {self._plane.chosen_in}, or leave it empty"
        raise layer.source.error(
            f"has {layer.source.names_of(layer.feature_ids[rows])} that cannot be transformed "
            f"from {crs_name(layer.crs)} to the CRS that distances are measured in. {cure}."
        )

    def _account_for_left_out(self, kept_rows: Indices) -> None:
        source = self._layer.source
        left_out = self._layer.feature_ids[np.setdiff1d(self._layer.rows, kept_rows)]
        if not len(left_out):
            return
        where = "too far away for this CRS"
        if self._plane.is_local:
            where = "within 1° of the far side of the Earth"
        if not len(kept_rows):
            raise source.error(f"lies wholly {where} from the demand. Check the layers' CRSs.")
        self._feedback.warn(
            f"{source.label} has {source.names_of(left_out)} {where}, which were left out."
        )

    def _project_whole(self, shapes: Shapes, rows: Indices) -> Shapes:
        """From the layer's CRS."""
        dense = self._densify(shapes, self._layer.crs)
        return self._move(dense, self._plane.from_crs(vertices_of(dense), self._layer.crs), rows)

    def _project_pieces(self, pieces: Shapes, rows: Indices) -> Shapes:
        """From the plane's own longitude and latitude."""
        dense = self._densify(pieces, wgs84())
        return self._move(dense, self._plane.from_lonlat(vertices_of(dense)), rows)

    def _move(self, shapes: Shapes, vertices: Array, rows: Indices) -> Shapes:
        row_of_vertex = np.repeat(rows, shapely.get_num_coordinates(shapes))
        self.refuse_lost(row_of_vertex[~np.isfinite(vertices)])
        return with_vertices(shapes, vertices)

    def _densify(self, shapes: Shapes, crs: QgsCoordinateReferenceSystem) -> Shapes:
        self._feedback.progress.tick()
        centre = self._plane.centre or 0j
        if crs.isGeographic():
            densifier = Densifier(lambda lonlats: lonlats, None, centre)
        else:
            to_lonlat = Transform(self._plane.transforms, crs, wgs84())
            densifier = Densifier(to_lonlat, metres_per_unit(crs), centre)
        return densifier.densify(shapes, TOLERANCE, GROWTH)

    def _reach_far(self, centre: complex) -> Mask:
        """Which shapes are so large or so far away that the plane may not hold them whole."""
        crs = self._layer.crs
        west, south, east, north = shapely.bounds(self._layer.shapes).T
        sizes = np.hypot(east - west, north - south)  # in degrees, after the next step
        if not crs.isGeographic():
            sizes = np.degrees(sizes * metres_per_unit(crs) / lonlat.EARTH_RADIUS)
        middles = (west + east + 1j * (south + north)) / 2
        middles = Transform(self._plane.transforms, crs, wgs84())(middles)
        safe = np.full(len(sizes), SAFE_ELSEWHERE)
        if self._plane.is_local:
            safe = np.where(sizes == 0, SAFE_FOR_POINTS, SAFE_LOCALLY)
        is_safe = (sizes < LARGEST_UNCUT) & (lonlat.degrees_from(centre, middles) + sizes < safe)
        return ~is_safe

    def _in_degrees(self, index: int) -> shapely.Geometry:
        """One of the layer's shapes in longitude and latitude, cut at the seam if it crosses it."""
        layer = self._layer
        is_transformed = layer.crs != wgs84()
        shapes = layer.shapes[[index]]
        if is_transformed:
            shapes = self._densify(shapes, layer.crs)
        lonlats = self._plane.lonlat_of(vertices_of(shapes), layer.crs)
        (moved,) = self._move(shapes, lonlats, layer.rows[[index]])
        if is_transformed and np.ptp(lonlats.real) > 180:
            fold = lonlat.fold if isinstance(moved, shapely.Polygon) else lonlat.fold_line
            return fold(moved)
        return moved


def _in_batches(indices: Indices, shapes: Shapes) -> list[Indices]:
    """Splits the indices of some shapes into runs of about BATCH_VERTICES."""
    batch_numbers = np.cumsum(shapely.get_num_coordinates(shapes[indices])) // BATCH_VERTICES
    return np.split(indices, np.flatnonzero(np.diff(batch_numbers)) + 1)


def _cut(shape: shapely.Geometry, tiles: Shapes) -> Shapes:
    """The single pieces of the shape that lie in the tiles."""
    dimension = shapely.get_dimensions(shape)
    tiles = tiles[shapely.intersects(tiles, shape.envelope)]
    if shapely.covers(tiles, shape.envelope).any():
        return shapely.get_parts(shape)
    if isinstance(shape, shapely.Polygon) and not shape.is_valid:
        shape = valid_area(shape)
    pieces, _ = single_parts(shapely.intersection(shape, tiles))
    return pieces[shapely.get_dimensions(pieces) == dimension]
