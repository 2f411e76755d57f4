"""The QGIS side. Modules at this level load without shapely; `layers` and `runs` need it."""
