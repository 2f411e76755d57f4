"""The groups of the layer panel, each of which holds one run.

A run is stored with its group and not with its layers, as pasting a style would copy it.
"""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from itertools import count
from typing import Any

from qgis.core import (
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsLayerTreeNode,
    QgsMapLayer,
    QgsProject,
)

from ..reading.basemap import RESULT
from .metadata import is_described, run_from_metadata
from .run import Run, RunError
from .storing import parse_run, text_of_run

RUN = "pushpull/run"  # the custom property of a group
FOLDER = "pushpull", "folder"  # the project's entry for where it was saved


def holds_run(node: QgsLayerTreeNode | None) -> bool:
    """A group without a stored run counts if it has only layers that one run has described."""
    if not isinstance(node, QgsLayerTreeGroup) or node.parent() is None:
        return False
    if node.customProperty(RUN):
        return True
    children = node.children()
    layers = [child.layer() for child in children if isinstance(child, QgsLayerTreeLayer)]
    if len(layers) < len(children) or None in layers:
        return False
    abstracts = {layer.metadata().abstract() for layer in layers}
    return len(abstracts) == 1 and all(map(is_described, layers))


def run_groups(project: QgsProject) -> list[QgsLayerTreeGroup]:
    """From the top down."""
    return list(filter(holds_run, project.layerTreeRoot().findGroups(True)))


def group_around(node: QgsLayerTreeNode | None) -> QgsLayerTreeGroup | None:
    """The run's group that the node is, or lies in."""
    while node is not None and not holds_run(node):
        node = node.parent()
    return node


def group_of(run: Run, project: QgsProject) -> QgsLayerTreeGroup | None:
    return next((group for group in run_groups(project) if _stored_id(group) == run.id), None)


def result_nodes(group: QgsLayerTreeGroup) -> list[QgsLayerTreeLayer]:
    """Its nodes, but for layers of their own that the user has put there."""
    nodes = group.findLayers()
    return [one for one in nodes if one.layer() is not None and one.layer().customProperty(RESULT)]


def is_emptied(layer: QgsMapLayer) -> bool:
    """Whether it is a scratch layer without features, as all are once their project was closed."""
    is_scratch = layer.providerType() == "memory"
    return is_scratch and not layer.subsetString() and not layer.featureCount()


def run_of_group(group: QgsLayerTreeGroup) -> Run:
    if text := group.customProperty(RUN):
        return parse_run(text)
    return run_from_metadata([node.layer() for node in result_nodes(group)])


def store(run: Run, group: QgsLayerTreeGroup) -> None:
    group.setCustomProperty(RUN, text_of_run(run))


def add_group(run: Run, name: str, project: QgsProject) -> QgsLayerTreeGroup:
    """Adds it on top, or in the user's group for results."""
    root = project.layerTreeRoot()
    taken = {group.name() for group in root.findGroups(True)}
    numbered = (f"{name} ({number})" for number in count(2))
    if name in taken:
        name = next(other for other in numbered if other not in taken)
    home_name = processing_setting("RESULTS_GROUP_NAME")
    home = root.findGroup(home_name) if home_name else None
    group = (root if home is None else home).insertGroup(0, name)
    store(run, group)
    return group


def show_only(groups: Collection[QgsLayerTreeGroup], project: QgsProject) -> None:
    """Unticks and folds all other runs, so that the map shows one answer."""
    for group in run_groups(project):
        is_shown = any(group is shown for shown in groups)
        group.setItemVisibilityChecked(is_shown)
        group.setExpanded(False)  # the panel may show it folded though the node says otherwise
        group.setExpanded(is_shown)


def note_folder(project: QgsProject) -> None:
    """Call it when the project is being saved."""
    if run_groups(project):
        project.writeEntry(*FOLDER, project.absolutePath())


def follow_move(project: QgsProject) -> None:
    """Call it when the project has been read. QGIS follows only the files that are its layers."""
    old_folder, _ = project.readEntry(*FOLDER)
    new_folder = project.absolutePath()
    if not old_folder or not new_folder or old_folder == new_folder:
        return
    for group in run_groups(project):
        with suppress(RunError):  # it stays as it is, and says so when it is used
            store(parse_run(group.customProperty(RUN, "")).moved(old_folder, new_folder), group)


def processing_setting(name: str) -> Any:
    with suppress(ImportError, AttributeError):
        from processing.core.ProcessingConfig import ProcessingConfig

        return ProcessingConfig.getSetting(getattr(ProcessingConfig, name))
    return None


def _stored_id(group: QgsLayerTreeGroup) -> str | None:
    try:
        return parse_run(group.customProperty(RUN, "")).id
    except RunError:
        return None
