"""The QGIS side. What `provider` imports must load on Python 3.9 and without shapely."""
