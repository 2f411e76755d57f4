"""How a run's layers arrive on the desktop: in one group, styled, with their settings."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from weakref import WeakKeyDictionary

from qgis.core import (
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt import sip

from ..desktop.describing import set_abstract
from ..desktop.styles import STACK, LayerStyle
from ..reading.basemap import RESULT
from ..reading.files import OUR_STYLE
from ..writing.destinations import Output
from ..writing.tables import OutputTable
from .differences import name_of
from .groups import add_group, processing_setting, show_only
from .run import Run

COLLAPSED = "ASSIGNED", "LINES", "ROUTES"  # as their legends are long
GEOMETRY_WORDS = {  # in the names of Processing's settings
    QgsWkbTypes.GeometryType.PointGeometry: "POINT",
    QgsWkbTypes.GeometryType.LineGeometry: "LINE",
}
# QGIS ignores a post-processor that Python no longer refers to.
_pending: set[_PostProcessor] = set()
# The groups that each context has loaded. Those of one model make one answer.
_loaded_together: WeakKeyDictionary[QgsProcessingContext, list[QgsLayerTreeGroup]] = (
    WeakKeyDictionary()
)


def forget_pending() -> None:
    _pending.clear()


class Presentation:
    """Presents the layers of one run. `earlier` is the run that it was adjusted from."""

    def __init__(self, run: Run, earlier: Run | None, abstract: str) -> None:
        self._run = run
        self._earlier = earlier
        self._abstract = abstract
        self._loaded: set[str] = set()  # the outputs
        self._group: QgsLayerTreeGroup | None = None

    @property
    def has_layers(self) -> bool:
        """Whether any will arrive in a group."""
        return bool(self._loaded)

    def load(
        self, address: str, table: OutputTable, output: Output, context: QgsProcessingContext
    ) -> None:
        """Has the desktop load the layer, if that was asked for and it has rows."""
        project = output.project
        if output.details is None or not project or not table.geometries:
            return
        name = output.details.destinationName or output.title
        hint = QgsProcessingUtils.LayerHint.Vector
        details = QgsProcessingContext.LayerDetails(name, project, output.name, hint)
        context.addLayerToLoadOnCompletion(address, details)
        if not output.appends:  # a layer that only gains rows keeps its style and its place
            self._loaded.add(output.name)
            post_processor = _PostProcessor(self, LayerStyle(table), project)
            _pending.add(post_processor)
            context.layerToLoadOnCompletionDetails(address).setPostProcessor(post_processor)

    def present(
        self,
        layer: QgsVectorLayer,
        style: LayerStyle,
        project: QgsProject,
        context: QgsProcessingContext,
    ) -> None:
        """Styles a layer that the desktop has loaded, and moves it into the run's group."""
        layer.reload()  # it may have been open before the run replaced or extended its table
        has_own_style = _has_own_style(self._run.algorithm, style.output, layer)
        style.describe_fields(layer)
        style.narrow_extent(layer)
        if not has_own_style:
            style.draw(layer)
        layer.setCustomProperty(RESULT, style.output)
        set_abstract(layer, self._abstract)
        node = project.layerTreeRoot().findLayer(layer.id())
        if node is None:
            return
        arrived = _loaded_together.setdefault(context, [])
        if self._group is None or sip.isdeleted(self._group):
            run = replace(self._run, loaded=tuple(sorted(self._loaded)))
            self._group = add_group(run, name_of(run, self._earlier), project)
            arrived.append(self._group)
        self._move(node, self._group)
        show_only(arrived, project)  # after each layer, as QGIS unfolds the group that it came to

    def _move(self, node: QgsLayerTreeLayer, group: QgsLayerTreeGroup) -> None:
        layer = node.layer()
        # QGIS may have put the layer's own node anywhere, this group included.
        position = 0
        for index, other in enumerate(group.findLayers()):
            if _height(other.layer()) > _height(layer):
                position = index + 1
        # A layer leaves the project with its last node, so the copy goes in first.
        copy = node.clone()
        copy.setExpanded(layer.customProperty(RESULT) not in COLLAPSED)
        if layer.customProperty(RESULT) == "LINES" and "ROUTES" in self._loaded:
            copy.setItemVisibilityChecked(False)  # straight lines would bury the routes
        group.insertChildNode(position, copy)
        former_parent = node.parent()
        former_parent.removeChildNode(node)


class _PostProcessor(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, presentation: Presentation, style: LayerStyle, project: QgsProject) -> None:
        super().__init__()
        self._presentation = presentation
        self._style = style
        self._project = project

    def postProcessLayer(
        self, layer: QgsVectorLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        _pending.discard(self)
        self._presentation.present(layer, self._style, self._project, context)


def _height(layer: QgsVectorLayer) -> int:
    """Its position in STACK. A layer that is not ours lies below all of them."""
    output = layer.customProperty(RESULT)
    return STACK.index(output) if output in STACK else -1


def _has_own_style(algorithm_id: str, output: str, layer: QgsVectorLayer) -> bool:
    """Whether the user has set one: for this output, for all of its geometry, or in its file."""
    with suppress(ImportError):
        from processing.gui.RenderingStyles import RenderingStyles

        if RenderingStyles.getStyle(algorithm_id, output):
            return True
    geometry = GEOMETRY_WORDS.get(layer.geometryType(), "POLYGON")
    if processing_setting(f"VECTOR_{geometry}_STYLE"):
        return True
    if layer.storageType() == "GPKG":
        # The layer's own styles come first. Their count is −1 if the file has none at all.
        count, _, names, *_ = layer.listStylesInDatabase()
        if any(name != OUR_STYLE for name in names[: max(count, 0)]):
            return True
    return layer.providerType() == "ogr" and Path(layer.styleURI()).is_file()
