"""The former name of `WeightedPolygons`, for the planners."""

from .weighted_polygons import WeightedPolygons

Density = WeightedPolygons
