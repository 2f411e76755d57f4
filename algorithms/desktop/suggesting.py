"""Which layers a dialog opens with. By itself it would pick our own results.

Only a required layer is guessed. The protected features change the answer, so they are filled in
only as the user last had them in the same algorithm.
"""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer, QgsWkbTypes
from qgis.PyQt.QtCore import QThread

from ..declare.declaration import Declaration
from ..declare.parameters import Definition
from ..reading.basemap import RESULT
from ..reading.sources import Source

POINTS = QgsWkbTypes.GeometryType.PointGeometry
POLYGONS = QgsWkbTypes.GeometryType.PolygonGeometry
# The kinds of geometry to guess, the likeliest first.
USUAL_KINDS = {"DEMAND": (POINTS, POLYGONS), "SITES": (POINTS,), "PROTECTED": (POLYGONS,)}
_last_used: dict[str, dict[str, str]] = {}  # by algorithm, the latest last: ids by parameter


def on_desktop() -> bool:
    """Whether this is the main thread of QGIS's desktop."""
    is_main_thread = QThread.currentThread() == QgsApplication.instance().thread()
    return is_main_thread and QgsApplication.platform() == "desktop"


def remember_inputs(algorithm: Declaration, sources: Mapping[str, list[Source]]) -> None:
    _last_used.pop(algorithm.name, None)
    _last_used[algorithm.name] = {
        name: source.layer_id for name in USUAL_KINDS for source in sources.get(name, ())
    }


def suggest_inputs(algorithm: Declaration, definitions: Iterable[Definition]) -> None:
    """Sets the layers that the dialog opens with, and none of them twice."""
    if not on_desktop():
        return
    in_order = [node.layer() for node in QgsProject.instance().layerTreeRoot().findLayers()]
    layers = [layer for layer in in_order if isinstance(layer, QgsVectorLayer)]
    for definition in definitions:
        name = definition.name()
        if name not in USUAL_KINDS or definition.isDestination():
            continue
        last_id = _last_used.get(algorithm.name, {}).get(name)
        choices = [layer for layer in layers if layer.id() == last_id]
        if name != "PROTECTED" or algorithm.needs_protected:
            choices += _guesses(name, layers)
        if choices:
            definition.setGuiDefaultValueOverride(choices[0].id())
            layers.remove(choices[0])


def _guesses(name: str, layers: list[QgsVectorLayer]) -> list[QgsVectorLayer]:
    """What other algorithms last had in this parameter, and then the topmost of the usual kind."""
    used_ids = [ids.get(name) for ids in reversed(_last_used.values())]
    used = [layer for used_id in used_ids for layer in layers if layer.id() == used_id]
    inputs = [layer for layer in layers if not layer.customProperty(RESULT)]
    usual = [
        layer for kind in USUAL_KINDS[name] for layer in inputs if layer.geometryType() == kind
    ]
    return used + usual
