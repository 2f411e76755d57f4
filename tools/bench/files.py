"""Scenes as GeoPackages, and runs of the algorithms on them."""

from __future__ import annotations

import tempfile
from itertools import count
from pathlib import Path
from typing import Any

import shapely
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsFeature,
    QgsGeometry,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

_folder, _numbers = tempfile.TemporaryDirectory(prefix="pushpull-bench-"), count()
DEFAULT_LAYERS = ("FACILITY", "COVER_CIRCLE", "CLEAR_CIRCLE", "CONTACTS")


def scratch_file() -> str:
    return str(Path(_folder.name) / f"{next(_numbers)}.gpkg")


def save(shapes: Any, crs: str = "EPSG:32633", **columns: Any) -> str:
    """Polygons, lines, or an array of points."""
    kind = shapes[0].geom_type if isinstance(shapes[0], shapely.Geometry) else "Point"
    fields = "".join(f"&field={name}:int" for name in columns)
    layer, features = QgsVectorLayer(f"{kind}?crs=EPSG:32633{fields}", "", "memory"), []
    for row, wkb in enumerate(
        shapely.to_wkb(shapely.points(shapes) if kind == "Point" else shapes)
    ):
        feature, geometry = QgsFeature(), QgsGeometry()
        geometry.fromWkb(wkb)
        feature.setGeometry(geometry)
        feature.setAttributes([int(values[row]) for values in columns.values()])
        features.append(feature)
    layer.dataProvider().addFeatures(features)
    path, context = scratch_file(), QgsProject.instance().transformContext()
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.ct = QgsCoordinateTransform(layer.crs(), QgsCoordinateReferenceSystem(crs), context)
    if problem := QgsVectorFileWriter.writeAsVectorFormatV3(layer, path, context, options)[1]:
        raise OSError(problem)
    return path


def save_scene(
    points: Any, polygons: Any, crs: str = "EPSG:32633", **columns: Any
) -> dict[str, str]:
    return {"DEMAND": save(points, crs, **columns), "PROTECTED": save(polygons, crs)}


def fetch_wkb(*paths: str) -> None:
    for path in paths:
        layer = QgsVectorLayer(path, "", "ogr")
        for feature in layer.getFeatures():
            feature.geometry().asWkb()


def run(
    name: str, *outputs: str, feedback: QgsProcessingFeedback | None = None, **parameters: Any
) -> dict[str, Any]:
    """Writes the `outputs` as scratch layers."""
    algorithm = QgsApplication.processingRegistry().createAlgorithmById(
        name if ":" in name else f"pushpull:{name}"
    )
    parameters |= dict.fromkeys(outputs, "TEMPORARY_OUTPUT")
    feedback, context = feedback or QgsProcessingFeedback(), QgsProcessingContext()
    results, succeeded = algorithm.run(parameters, context, feedback)
    if not succeeded:
        raise RuntimeError(feedback.textLog())
    return results
