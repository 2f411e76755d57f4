"""Between QGIS layers and the plane, in metres, that the solver works in."""
