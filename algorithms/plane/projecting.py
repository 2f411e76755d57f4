"""Carries a layer's shapes onto the plane."""

from __future__ import annotations

import numpy as np
import shapely
from qgis.core import QgsCoordinateReferenceSystem

from ...solver.geometry.arrays import Indices, Mask, Places, Shapes
from ..display.text import features
from ..reading.layers import Layer
from . import lonlat
from .plane import Plane, crs_name
from .shapes import areas, valid_area
from .transforms import Densifier, Transform, metres_per_unit, places_of, wgs84, with_places

# Edges keep their course to half a millimetre, or to this share of their distance from the demand.
TOLERANCE, GROWTH = 0.0005, 1e-7
# Degrees from the centre within which a polygon needs no cutting.
SAFE_LOCALLY, SAFE_ELSEWHERE = 120, 40
BATCH_VERTICES = 100_000


def project_points(layer: Layer, plane: Plane) -> Places:
    places = plane.from_crs(layer.shapes, layer.crs)
    _refuse_lost(layer, plane, layer.ids[~np.isfinite(places)])
    return places


def project_polygons(layer: Layer, plane: Plane) -> tuple[Shapes, Indices]:
    """Single polygons on the plane, and the feature id of each."""
    shapes, ids, progress = layer.shapes, layer.ids, plane.job.progress
    if layer.crs == plane.crs or plane.centre is None:
        return (
            shapes if plane.metres == 1 else with_places(shapes, places_of(shapes) * plane.metres)
        ), ids
    far = _reaches_far(layer, plane, plane.centre)
    carried, owners = [], []
    batch = np.cumsum(shapely.get_num_coordinates(shapes[~far])) // BATCH_VERTICES
    for rows in np.split(np.flatnonzero(~far), np.flatnonzero(np.diff(batch)) + 1):
        carried.append(_carry(layer, plane, shapes[rows], ids[rows], layer.crs))
        owners.append(ids[rows])
    if far.any():
        tiles = lonlat.surroundings(plane.centre, SAFE_ELSEWHERE)
        if plane.local:
            tiles = lonlat.all_but_antipode(plane.centre)
        for row in np.flatnonzero(far):
            pieces = progress.call(_cut, _in_degrees(layer, plane, row), tiles)
            owners.append(np.full(len(pieces), ids[row]))
            carried.append(_carry(layer, plane, pieces, owners[-1], wgs84()))
    kept = np.concatenate(owners)
    if len(lost := np.setdiff1d(ids, kept)):
        where = (
            "within 1° of the far side of the Earth" if plane.local else "too far away for this CRS"
        )
        if not len(kept):
            raise layer.error(f"lies wholly {where} from the demand. Check the layers' CRSs.")
        plane.job.warn(f"{layer.label} has {features(lost)} {where}, which were left out.")
    return np.concatenate(carried), kept


def _densify(plane: Plane, shapes: Shapes, crs: QgsCoordinateReferenceSystem) -> Shapes:
    if crs.isGeographic():
        densify = Densifier(lambda places: places, None, plane.centre or 0j)
    else:
        densify = Densifier(
            Transform(plane.job, crs, wgs84()), metres_per_unit(crs), plane.centre or 0j
        )
    plane.job.progress.tick()
    return densify(shapes, TOLERANCE, GROWTH)


def _carry(
    layer: Layer, plane: Plane, shapes: Shapes, ids: Indices, crs: QgsCoordinateReferenceSystem
) -> Shapes:
    shapes = _densify(plane, shapes, crs)
    places = plane.from_crs(places_of(shapes), crs)
    _refuse_lost(
        layer, plane, np.repeat(ids, shapely.get_num_coordinates(shapes))[~np.isfinite(places)]
    )
    return with_places(shapes, places)


def _reaches_far(layer: Layer, plane: Plane, centre: complex) -> Mask:
    """Polygons that are so large or so far away that the projection may not hold them whole."""
    west, south, east, north = shapely.bounds(layer.shapes).T
    size = np.hypot(east - west, north - south)
    if not layer.crs.isGeographic():
        size = np.degrees(size * metres_per_unit(layer.crs) / lonlat.EARTH_RADIUS)
    middles = Transform(plane.job, layer.crs, wgs84())((west + east + 1j * (south + north)) / 2)
    safe = SAFE_LOCALLY if plane.local else SAFE_ELSEWHERE
    return ~((size < 30) & (lonlat.degrees_from(centre, middles) + size < safe))


def _in_degrees(layer: Layer, plane: Plane, row: int) -> shapely.Geometry:
    shape = layer.shapes[row : row + 1]
    if layer.crs != wgs84():
        shape = _densify(plane, shape, layer.crs)
        places = Transform(plane.job, layer.crs, wgs84())(places_of(shape))
        if not np.isfinite(places).all():
            _refuse_lost(layer, plane, layer.ids[row : row + 1])
        shape = with_places(shape, places)
        if np.ptp(places.real) > 180:
            return lonlat.fold(shape[0])
    return shape[0]


def _cut(polygon: shapely.Geometry, tiles: Shapes) -> Shapes:
    tiles = tiles[shapely.intersects(tiles, polygon.envelope)]
    if shapely.covers(tiles, polygon.envelope).any():
        return shapely.get_parts(polygon)
    polygon = polygon if polygon.is_valid else valid_area(polygon)
    return shapely.get_parts([shapely.MultiPolygon(), *(areas(polygon & tile) for tile in tiles)])


def _refuse_lost(layer: Layer, plane: Plane, ids: Indices) -> None:
    if len(ids):
        cure = "Choose another WORK_CRS, or leave it empty" if plane.chosen else "Check its CRS"
        raise layer.error(
            f"has {features(ids)} that cannot be transformed from {crs_name(layer.crs)} to the "
            f"CRS that distances are measured in. {cure}."
        )
