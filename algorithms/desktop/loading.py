"""How a run's layers arrive on the desktop: in one group, styled, with their settings."""

from __future__ import annotations

from contextlib import suppress
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsLayerTreeGroup,
    QgsMemoryProviderUtils,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt import sip
from qgis.PyQt.QtXml import QDomDocument

from ..reading.basemap import RESULT
from ..reading.files import OUR_STYLE
from ..writing.destinations import Output
from ..writing.tables import OutputTable
from .styles import STACK, LayerStyle

COLLAPSED = "ASSIGNED", "LINES", "ROUTES"  # as their legends are long
GEOMETRY_WORDS = {  # in the names of Processing's settings
    QgsWkbTypes.GeometryType.PointGeometry: "POINT",
    QgsWkbTypes.GeometryType.LineGeometry: "LINE",
}
# QGIS ignores a post-processor that Python no longer refers to.
_pending: set[_PostProcessor] = set()


def forget_pending() -> None:
    _pending.clear()


class Presentation:
    """Presents the layers of one run. `settings` is the text for their metadata."""

    def __init__(self, algorithm_id: str, title: str, settings: str) -> None:
        self._algorithm_id = algorithm_id
        self._title = title
        self._settings = settings
        self._loaded: set[str] = set()  # the outputs
        self._group: QgsLayerTreeGroup | None = None

    def style_of(self, table: OutputTable) -> str:
        """The table's style as QML, for a file to keep."""
        twin = QgsMemoryProviderUtils.createMemoryLayer(
            "", table.qgs_fields(), table.wkb_type, table.crs
        )
        style = LayerStyle(table)
        style.describe_fields(twin)
        style.narrow_extent(twin)
        style.draw(twin)
        self._describe(twin)
        document = QDomDocument()
        twin.exportNamedStyle(document)
        return document.toString()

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
        self._loaded.add(output.name)
        if not output.appends:  # a layer that only gains rows keeps its style and its place
            post_processor = _PostProcessor(self, LayerStyle(table), project)
            _pending.add(post_processor)
            context.layerToLoadOnCompletionDetails(address).setPostProcessor(post_processor)

    def present(self, layer: QgsVectorLayer, style: LayerStyle, project: QgsProject) -> None:
        """Styles a layer that the desktop has loaded, and moves it into the run's group."""
        if layer.customProperty(RESULT):  # an earlier run's layer on the same file
            layer.dataProvider().reloadData()
        has_own_style = _has_own_style(self._algorithm_id, style.output, layer)
        style.describe_fields(layer)
        style.narrow_extent(layer)
        if not has_own_style:
            style.draw(layer)
        layer.setCustomProperty(RESULT, style.output)
        self._describe(layer)
        self._move_to_group(layer, project.layerTreeRoot())

    def _describe(self, layer: QgsVectorLayer) -> None:
        metadata = layer.metadata()
        metadata.setAbstract(f"{self._title} ({self._algorithm_id})\n{self._settings}")
        layer.setMetadata(metadata)

    def _move_to_group(self, layer: QgsVectorLayer, root: QgsLayerTreeGroup) -> None:
        node = root.findLayer(layer.id())
        if node is None:
            return
        if self._group is None or sip.isdeleted(self._group):
            self._group = _add_group(root, self._title)
        # QGIS may have put the layer's own node anywhere, this group included.
        position = 0
        for index, other in enumerate(self._group.findLayers()):
            if _height(other.layer()) > _height(layer):
                position = index + 1
        # A layer leaves the project with its last node, so the copy goes in first.
        copy = node.clone()
        copy.setExpanded(layer.customProperty(RESULT) not in COLLAPSED)
        if layer.customProperty(RESULT) == "LINES" and "ROUTES" in self._loaded:
            copy.setItemVisibilityChecked(False)  # straight lines would bury the routes
        self._group.insertChildNode(position, copy)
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
        self._presentation.present(layer, self._style, self._project)


def _add_group(root: QgsLayerTreeGroup, title: str) -> QgsLayerTreeGroup:
    """Adds a group such as "Locate a facility 3", on top or in the user's group for results."""
    endings = [group.name().removeprefix(title).strip() for group in root.findGroups(True)]
    numbers = [int(text) for text in endings if text.isdecimal() and len(text) < 4]  # not a year
    home_name = _processing_setting("RESULTS_GROUP_NAME")
    home = root.findGroup(home_name) if home_name else None
    parent = root if home is None else home
    return parent.insertGroup(0, f"{title} {max(numbers, default=0) + 1}")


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
    if _processing_setting(f"VECTOR_{geometry}_STYLE"):
        return True
    if layer.storageType() == "GPKG":
        # The layer's own styles come first. Their count is −1 if the file has none at all.
        count, _, names, *_ = layer.listStylesInDatabase()
        if any(name != OUR_STYLE for name in names[: max(count, 0)]):
            return True
    return layer.providerType() == "ogr" and Path(layer.styleURI()).is_file()


def _processing_setting(name: str) -> Any:
    with suppress(ImportError, AttributeError):
        from processing.core.ProcessingConfig import ProcessingConfig

        return ProcessingConfig.getSetting(getattr(ProcessingConfig, name))
    return None
