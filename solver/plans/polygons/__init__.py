"""Polygons as demand: searched on sample points, and measured on the polygons themselves."""
