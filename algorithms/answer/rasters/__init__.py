"""Turns a raster into polygons of fit cells, and reads no more of it than the question needs."""
