"""Carries a layer's shapes onto the plane."""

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
from .plane import Plane
from .transforms import (
    Densifier,
    Transform,
    crs_name,
    metres_per_unit,
    places_of,
    wgs84,
    with_places,
)

# Edges keep their course to half a millimetre, or to this share of their distance from the demand.
TOLERANCE, GROWTH = 0.0005, 1e-7
# Degrees from the centre within which a shape needs no cutting.
SAFE_LOCALLY, SAFE_ELSEWHERE = 120, 40
BATCH_VERTICES = 100_000


def project(layer: Layer, plane: Plane, feedback: Feedback) -> Layer:
    """The same layer with its points, or its single shapes, on the plane."""
    projector = _Projector(feedback, layer, plane)
    shapes: Array
    if layer.is_points:
        shapes, rows = plane.from_crs(layer.shapes, layer.crs), layer.rows
        projector.refuse_lost(rows[~np.isfinite(shapes)])
    elif layer.crs == plane.crs or plane.centre is None or not len(layer.shapes):
        shapes, rows = layer.shapes, layer.rows
        if plane.metres != 1:
            shapes = with_places(shapes, places_of(shapes) * plane.metres)
    else:
        shapes, rows = projector.all_shapes(plane.centre)
    return replace(layer, crs=plane.crs, shapes=shapes, rows=rows, valid=np.ones(len(rows), bool))


class _Projector:
    def __init__(self, feedback: Feedback, layer: Layer, plane: Plane) -> None:
        self._feedback, self._layer, self._plane = feedback, layer, plane

    def all_shapes(self, centre: complex) -> tuple[Shapes, Indices]:
        layer, plane, source = self._layer, self._plane, self._layer.source
        far, dimensions = self._reaches_far(centre), shapely.get_dimensions(layer.shapes)
        projected, owners = [np.empty(0, object)], [np.empty(0, int)]
        for dimension in np.unique(dimensions[~far]):
            near = np.flatnonzero(~far & (dimensions == dimension))
            batch = np.cumsum(shapely.get_num_coordinates(layer.shapes[near])) // BATCH_VERTICES
            for some in np.split(near, np.flatnonzero(np.diff(batch)) + 1):
                projected.append(self._project(layer.shapes[some], layer.rows[some], layer.crs))
                owners.append(layer.rows[some])
        if far.any():
            tiles = lonlat.surroundings(centre, SAFE_ELSEWHERE)
            if plane.local:
                tiles = lonlat.all_but_antipode(centre)
            for number in np.flatnonzero(far & (dimensions > 0)):
                pieces = self._feedback.progress.call(_cut, self._in_degrees(number), tiles)
                owners.append(np.full(len(pieces), layer.rows[number]))
                projected.append(self._project(pieces, owners[-1], None))
        rows = np.concatenate(owners)
        if len(lost := layer.feature_ids[np.setdiff1d(layer.rows, rows)]):
            where = (
                "within 1° of the far side of the Earth"
                if plane.local
                else "too far away for this CRS"
            )
            if not len(rows):
                raise source.error(f"lies wholly {where} from the demand. Check the layers' CRSs.")
            self._feedback.warn(
                f"{source.label} has {source.names_of(lost)} {where}, which were left out."
            )
        return np.concatenate(projected), rows

    def refuse_lost(self, rows: Indices) -> None:
        if len(rows):
            layer, cure = self._layer, "Check its CRS"
            if self._plane.chosen:
                cure = f"Choose another {self._plane.chosen}, or leave it empty"
            raise layer.source.error(
                f"has {layer.source.names_of(layer.feature_ids[rows])} that cannot be transformed "
                f"from {crs_name(layer.crs)} to the CRS that distances are measured in. {cure}."
            )

    def _densify(self, shapes: Shapes, crs: QgsCoordinateReferenceSystem) -> Shapes:
        centre = self._plane.centre or 0j
        self._feedback.progress.tick()
        if crs.isGeographic():
            return Densifier(lambda places: places, None, centre)(shapes, TOLERANCE, GROWTH)
        densify = Densifier(
            Transform(self._plane.transforms, crs, wgs84()), metres_per_unit(crs), centre
        )
        return densify(shapes, TOLERANCE, GROWTH)

    def _project(
        self, shapes: Shapes, rows: Indices, crs: QgsCoordinateReferenceSystem | None
    ) -> Shapes:
        """Without a CRS, the shapes are in the plane's own longitude and latitude."""
        shapes = self._densify(shapes, wgs84() if crs is None else crs)
        places = places_of(shapes)
        places = (
            self._plane.from_lonlat(places) if crs is None else self._plane.from_crs(places, crs)
        )
        self.refuse_lost(np.repeat(rows, shapely.get_num_coordinates(shapes))[~np.isfinite(places)])
        return with_places(shapes, places)

    def _reaches_far(self, centre: complex) -> Mask:
        """Shapes that are so large or so far away that the projection may not hold them whole."""
        layer, local = self._layer, self._plane.local
        west, south, east, north = shapely.bounds(layer.shapes).T
        size = np.hypot(east - west, north - south)
        if not layer.crs.isGeographic():
            size = np.degrees(size * metres_per_unit(layer.crs) / lonlat.EARTH_RADIUS)
        middles = Transform(self._plane.transforms, layer.crs, wgs84())(
            (west + east + 1j * (south + north)) / 2
        )
        safe = np.where(size == 0, 179, SAFE_LOCALLY) if local else SAFE_ELSEWHERE
        return ~((size < 30) & (lonlat.degrees_from(centre, middles) + size < safe))

    def _in_degrees(self, number: int) -> shapely.Geometry:
        layer = self._layer
        shape = layer.shapes[number : number + 1]
        if layer.crs != wgs84():
            shape = self._densify(shape, layer.crs)
        places = self._plane.lonlat_of(places_of(shape), layer.crs)
        if not np.isfinite(places).all():
            self.refuse_lost(layer.rows[number : number + 1])
        moved = with_places(shape, places)[0]
        if layer.crs != wgs84() and np.ptp(places.real) > 180:
            return (
                lonlat.fold(moved)
                if isinstance(moved, shapely.Polygon)
                else lonlat.fold_line(moved)
            )
        return moved


def _cut(shape: shapely.Geometry, tiles: Shapes) -> Shapes:
    tiles, dimension = (
        tiles[shapely.intersects(tiles, shape.envelope)],
        shapely.get_dimensions(shape),
    )
    if shapely.covers(tiles, shape.envelope).any():
        return shapely.get_parts(shape)
    if isinstance(shape, shapely.Polygon) and not shape.is_valid:
        shape = valid_area(shape)
    pieces = single_parts(shapely.intersection(shape, tiles))[0]
    return pieces[shapely.get_dimensions(pieces) == dimension]
