"""Small operations on shapely geometries."""

from __future__ import annotations

import shapely


def areas(geometry: shapely.Geometry) -> shapely.MultiPolygon:
    """The parts that have area."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def valid_area(polygon: shapely.Geometry) -> shapely.MultiPolygon:
    """GEOS's default repair would cut out ground that a polygon covers twice; this keeps it."""
    return areas(shapely.make_valid(polygon, method="structure"))
