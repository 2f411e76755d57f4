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
_last_used: dict[str, str] = {}


def remember_inputs(sources: Mapping[str, list[Source]]) -> None:
    _last_used.update({name: s.layer_id for name in SUGGESTED for s in sources.get(name, ())})


def on_desktop() -> bool:
    main = QThread.currentThread() == QgsApplication.instance().thread()
    return main and QgsApplication.platform() == "desktop"


def suggest_inputs(definition: QgsProcessingParameterDefinition) -> None:
    """The last run's layer, or else the topmost of the usual kind."""
    if (name := definition.name()) not in SUGGESTED or not on_desktop():
        return
    layers = [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()]
    layers = [x for x in layers if isinstance(x, QgsVectorLayer) and not x.customProperty(RESULT)]
    choices = [layer for layer in layers if layer.id() == _last_used.get(name)]
    if choices := choices + [layer for layer in layers if layer.geometryType() == SUGGESTED[name]]:
        definition.setGuiDefaultValueOverride(choices[0].id())
