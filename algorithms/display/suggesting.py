"""Which layers a dialog opens with. By itself it would pick our own results."""

from __future__ import annotations

from collections.abc import Iterable

from qgis.core import (
    QgsApplication,
    QgsProcessingParameterDefinition,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QThread

from ..reading.sources import Sources

RESULT = "pushpull/output"  # the custom property that marks our layers
KINDS = QgsWkbTypes.GeometryType
SUGGESTED = {"DEMAND": KINDS.PointGeometry, "PROTECTED": KINDS.PolygonGeometry}
_last_used: dict[str, str] = {}


def remember_inputs(sources: Sources) -> None:
    _last_used.update({s.parameter: s.layer_id for s in sources.all if s.parameter in SUGGESTED})


def _on_desktop() -> bool:
    main = QThread.currentThread() == QgsApplication.instance().thread()
    return main and QgsApplication.platform() == "desktop"


def suggest_inputs(definitions: Iterable[QgsProcessingParameterDefinition]) -> None:
    """The last run's layers, or else the topmost of the usual kind."""
    if not _on_desktop():
        return
    layers = [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()]
    layers = [x for x in layers if isinstance(x, QgsVectorLayer) and not x.customProperty(RESULT)]
    for definition in definitions:
        if (name := definition.name()) in SUGGESTED:
            choices = [layer for layer in layers if layer.id() == _last_used.get(name)]
            choices += [layer for layer in layers if layer.geometryType() == SUGGESTED[name]]
            if choices:
                definition.setGuiDefaultValueOverride(choices[0].id())
