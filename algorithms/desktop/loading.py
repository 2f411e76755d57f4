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
from ..writing.destinations import Output
from ..writing.tables import OutputTable
from .styles import STACK, LayerStyle

# QGIS ignores a post-processor that Python no longer refers to.
_pending: set[_PostProcessor] = set()


def forget_pending() -> None:
    _pending.clear()


class Presentation:
    """Of one run. `settings` is the text for its layers' metadata."""

    def __init__(self, algorithm: str, title: str, settings: str) -> None:
        self.algorithm, self._title, self._settings = algorithm, title, settings
        self._group: QgsLayerTreeGroup | None = None

    def style_of(self, table: OutputTable) -> str:
        """As QML, for a file to keep."""
        twin = QgsMemoryProviderUtils.createMemoryLayer(
            "", table.qgs_fields(), table.wkb_type, table.crs
        )
        LayerStyle(table).apply(twin)
        self.describe(twin)
        document = QDomDocument()
        twin.exportNamedStyle(document)
        return document.toString()

    def load(
        self, place: str, table: OutputTable, output: Output, context: QgsProcessingContext
    ) -> None:
        """Has the desktop load the layer, if that was asked for and it has rows."""
        if not (
            output.details and (project := output.details.destinationProject) and table.geometries
        ):
            return
        name, hint = (
            output.details.destinationName or output.title,
            QgsProcessingUtils.LayerHint.Vector,
        )
        details = QgsProcessingContext.LayerDetails(name, project, output.name, hint)
        context.addLayerToLoadOnCompletion(place, details)
        if not output.details.useRemapping():
            _pending.add(styler := _PostProcessor(self, LayerStyle(table), project))
            context.layerToLoadOnCompletionDetails(place).setPostProcessor(styler)

    def describe(self, layer: QgsVectorLayer) -> None:
        metadata = layer.metadata()
        metadata.setAbstract(f"{self._title} ({self.algorithm})\n{self._settings}")
        layer.setMetadata(metadata)

    def gather(self, layer: QgsVectorLayer, project: QgsProject) -> None:
        root = project.layerTreeRoot()
        if (node := root.findLayer(layer.id())) is None:
            return
        if self._group is None or sip.isdeleted(self._group):
            home = root.findGroup(_processing_setting("RESULTS_GROUP_NAME") or "\0")
            numbers = [
                group.name().removeprefix(self._title).strip() for group in root.findGroups(True)
            ]
            number = (
                max(
                    [int(text) for text in numbers if text.isdecimal() and len(text) < 4], default=0
                )
                + 1
            )
            self._group = (root if home is None else home).insertGroup(0, f"{self._title} {number}")
        # QGIS may have put the layer's own node anywhere, this group included.
        higher = [
            position
            for position, other in enumerate(self._group.findLayers(), 1)
            if _height(other.layer()) > _height(layer)
        ]
        # A layer leaves the project with its last node, so the copy goes in first.
        copy = node.clone()
        copy.setExpanded(layer.customProperty(RESULT) not in ("ASSIGNED", "LINES"))  # long legends
        self._group.insertChildNode(max(higher, default=0), copy)
        former = node.parent()
        former.removeChildNode(node)


class _PostProcessor(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, run: Presentation, style: LayerStyle, project: QgsProject) -> None:
        super().__init__()
        self._run, self._style, self._project = run, style, project

    def postProcessLayer(
        self, layer: QgsVectorLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        _pending.discard(self)
        if layer.customProperty(RESULT):  # an earlier run's layer on the same file
            layer.dataProvider().reloadData()
        self._style.apply(
            layer, drawing=not _has_own_style(self._run.algorithm, self._style.output, layer)
        )
        layer.setCustomProperty(RESULT, self._style.output)
        self._run.describe(layer)
        self._run.gather(layer, self._project)


def _height(layer: QgsVectorLayer) -> int:
    output = layer.customProperty(RESULT)
    return STACK.index(output) if output in STACK else -1


def _has_own_style(algorithm: str, output: str, layer: QgsVectorLayer) -> bool:
    """Whether the user has set one: for this output, for all of its geometry, or in its file."""
    kinds = QgsWkbTypes.GeometryType
    kind = {kinds.PointGeometry: "POINT", kinds.LineGeometry: "LINE"}.get(
        layer.geometryType(), "POLYGON"
    )
    with suppress(ImportError):
        from processing.gui.RenderingStyles import RenderingStyles

        if RenderingStyles.getStyle(algorithm, output):
            return True
    if _processing_setting(f"VECTOR_{kind}_STYLE"):
        return True
    own, _, names, *_ = (
        layer.listStylesInDatabase() if layer.storageType() == "GPKG" else (0, [], [])
    )
    return any(name != "Push-Pull Location" for name in names[: max(own, 0)]) or (
        layer.providerType() == "ogr" and Path(layer.styleURI()).is_file()
    )


def _processing_setting(name: str) -> Any:
    with suppress(ImportError, AttributeError):
        from processing.core.ProcessingConfig import ProcessingConfig

        return ProcessingConfig.getSetting(getattr(ProcessingConfig, name))
    return None
