"""Which layers a dialog opens with. By itself it would pick our own results."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import (
    QgsApplication,
    QgsProcessingParameterDefinition,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QThread

from ..reading.basemap import RESULT
from ..reading.sources import Source

KINDS = QgsWkbTypes.GeometryType
SUGGESTED = {"DEMAND": KINDS.PointGeometry, "PROTECTED": KINDS.PolygonGeometry}
_last_used: dict[str, str] = {}  # a layer's id for each of those parameters


def remember_inputs(sources: Mapping[str, list[Source]]) -> None:
    for name in SUGGESTED:
        for source in sources.get(name, ()):
            _last_used[name] = source.layer_id


def on_desktop() -> bool:
    """Whether this is the main thread of QGIS's desktop."""
    is_main_thread = QThread.currentThread() == QgsApplication.instance().thread()
    return is_main_thread and QgsApplication.platform() == "desktop"


def suggest_inputs(definition: QgsProcessingParameterDefinition) -> None:
    """Has the dialog open with the last run's layer, or else the topmost of the usual kind."""
    name = definition.name()
    if name not in SUGGESTED or not on_desktop():
        return
    in_order = [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()]
    layers = [
        layer
        for layer in in_order
        if isinstance(layer, QgsVectorLayer) and not layer.customProperty(RESULT)
    ]
    choices = [layer for layer in layers if layer.id() == _last_used.get(name)]
    choices += [layer for layer in layers if layer.geometryType() == SUGGESTED[name]]
    if choices:
        definition.setGuiDefaultValueOverride(choices[0].id())
