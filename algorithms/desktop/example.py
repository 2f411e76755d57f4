"""Opens the walk-through's invented district as a project, from a fresh copy of its layers."""

from __future__ import annotations

import shutil
from itertools import count
from pathlib import Path

from qgis.core import (
    QgsApplication,
    QgsFillSymbol,
    QgsLineSymbol,
    QgsMapLayer,
    QgsMarkerSymbol,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)

from ..colours import NAVY, PINK, SKY, YELLOW

EXAMPLES = Path(__file__).parents[2] / "examples"
DOTS = {"color": NAVY, "size": "1.4", "outline_style": "no"}
# From the top down.
STYLES = {
    "homes": (QgsMarkerSymbol, DOTS),
    "households": (QgsMarkerSymbol, DOTS),
    "schools": (QgsMarkerSymbol, {"name": "triangle", "color": PINK, "size": "3.2"}),
    "shortlist": (QgsMarkerSymbol, {"name": "square", "color": YELLOW, "size": "2.4"}),
    "river": (QgsLineSymbol, {"color": SKY, "width": "0.7"}),
    "roads": (QgsLineSymbol, {"color": "#888888", "width": "0.3"}),
    "reserves": (QgsFillSymbol, {"color": "#a8c686", "outline_color": "#5c8040"}),
    "town": (QgsFillSymbol, {"color": "27,42,65,25", "outline_color": NAVY}),
    "parcels": (QgsFillSymbol, {"color": "#e8dcc5", "outline_color": "#b09a70"}),
}
FILES = [*(f"{name}.geojson" for name in STYLES), "slope.asc"]
HIDDEN = "households", "slope"


def example_layer(path: Path) -> QgsMapLayer:
    if path.stem not in STYLES:
        return QgsRasterLayer(str(path), path.stem)
    layer = QgsVectorLayer(str(path), path.stem, "ogr")
    symbol_class, properties = STYLES[path.stem]
    layer.renderer().setSymbol(symbol_class.createSimple(properties))
    return layer


def fill_with_example(project: QgsProject) -> None:
    """Copies the example into the profile's folder, and makes the project of that copy.

    An earlier copy may hold the user's work, and stays."""
    home = Path(QgsApplication.qgisSettingsDirPath()) / "pushpull-examples"
    numbered = (home / str(number) for number in count(1))
    folder = next(path for path in numbered if not path.exists())
    shutil.copytree(EXAMPLES, folder, copy_function=shutil.copyfile)
    for name in FILES:
        layer = project.addMapLayer(example_layer(folder / name), False)
        node = project.layerTreeRoot().addLayer(layer)
        node.setItemVisibilityChecked(layer.name() not in HIDDEN)
    project.setCrs(project.mapLayersByName("homes")[0].crs())
    project.write(str(folder / "example.qgz"))
