"""Styles and stacks the result layers when the desktop loads them."""

from __future__ import annotations

from qgis.core import (
    QgsLayerTreeNode,
    QgsProcessingContext,
    QgsProcessingFeedback,
    QgsProcessingLayerPostProcessorInterface,
    QgsVectorLayer,
)

from .styles import STACK, apply_style

# QGIS ignores a post-processor that Python no longer refers to.
_pending: set[_Dresser] = set()


def dress_on_load(
    context: QgsProcessingContext,
    layer_id: str,
    output: str,
    names: dict[str, str],
    siblings: dict[str, int],
) -> None:
    """`siblings` is shared by the layers of one run, which note their height in it."""
    if not context.willLoadLayerOnCompletion(layer_id):
        return
    details = context.layerToLoadOnCompletionDetails(layer_id)
    sorted_by_qgis = hasattr(details, "layerSortKey")  # from 3.32
    if sorted_by_qgis:
        details.layerSortKey = STACK.index(output)
    dresser = _Dresser(output, names, None if sorted_by_qgis else siblings)
    _pending.add(dresser)
    details.setPostProcessor(dresser)


def forget_pending() -> None:
    _pending.clear()


class _Dresser(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, output: str, names: dict[str, str], siblings: dict[str, int] | None) -> None:
        super().__init__()
        self._output, self._names, self._siblings = output, names, siblings

    def postProcessLayer(
        self, layer: QgsVectorLayer, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> None:
        _pending.discard(self)
        apply_style(layer, self._output, self._names)
        node = (
            context.project().layerTreeRoot().findLayer(layer.id()) if context.project() else None
        )
        if node is not None and self._siblings is not None:
            self._siblings[layer.id()] = STACK.index(self._output)
            _restack(node.parent(), self._siblings)


def _restack(group: QgsLayerTreeNode, heights: dict[str, int]) -> None:
    def is_ours(node: QgsLayerTreeNode) -> bool:
        return hasattr(node, "layerId") and node.layerId() in heights

    places = [place for place, node in enumerate(group.children()) if is_ours(node)]
    nodes = [group.children()[place] for place in places]
    # A layer leaves the project with its last node, so the copies go in first.
    for node in sorted(nodes, key=lambda node: heights[node.layerId()]):
        group.insertChildNode(places[0], node.clone())
    for node in nodes:
        group.removeChildNode(node)
