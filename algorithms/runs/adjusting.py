"""Opens QGIS's own dialog of an algorithm: afresh, or with the settings of a run."""

from __future__ import annotations

import os
from typing import Any, NamedTuple

from qgis.core import (
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtWidgets import QWidget

from ..declare.given import LAYER_TYPES, NUMBER_TYPES
from ..declare.parameters import Definition, title_of
from ..declare.record import LAYERS_OF_ENTRIES
from ..desktop.layer_lists import hide_results
from ..reading.addresses import public_address
from ..reading.basemap import RESULT
from ..reading.entries import text_of_entries
from ..reading.sources import Subset
from ..reading.taking import names_of_layer
from ..text import number, tr
from .definitions import algorithm_of, definitions_of
from .groups import is_emptied
from .messages import show_message
from .run import Input, Run

ENTRIES_OF_LAYERS = {layers: entries for entries, layers in LAYERS_OF_ENTRIES.items()}
# A dialog that Python no longer refers to stays on the screen, but loses its Python half.
_open_dialogs: set[QWidget] = set()


class Restored(NamedTuple):
    parameters: dict[str, Any]
    warnings: list[str]  # on layers that are missing, or no longer what the run read


def open_dialog(
    algorithm_id: str, parameters: dict[str, Any] | None = None, earlier: Run | None = None
) -> QWidget:
    """Its first run is named by what differs from the `earlier` one."""
    from qgis.processing import createAlgorithmDialog

    dialog = createAlgorithmDialog(algorithm_of(algorithm_id), parameters or {})
    dialog.algorithm().series.last_run = earlier
    hide_results(dialog)
    _open_dialogs.add(dialog)
    dialog.destroyed.connect(lambda: _open_dialogs.discard(dialog))
    dialog.show()
    return dialog


def adjust(run: Run, project: QgsProject, earlier: Run | None) -> QWidget:
    parameters, warnings = restore(run, project)
    dialog = open_dialog(run.algorithm, parameters, earlier)
    if warnings:
        show_message(dialog.messageBar(), " ".join(warnings), is_warning=True)
    return dialog


def restore(run: Run, project: QgsProject) -> Restored:
    """A value for every parameter, so that the dialog suggests nothing that the run did not have.

    The outputs are temporary, or the new run would write over the old one's files.
    """
    restored = Restored({}, [])
    for name, definition in definitions_of(run.algorithm).items():
        if definition.isDestination():
            restored.parameters[name] = (
                _output(definition, project) if name in run.outputs else None
            )
        elif definition.type() in LAYER_TYPES:
            _restore_layers(run.inputs.get(name, ()), definition, project, restored)
        elif name not in LAYERS_OF_ENTRIES:
            restored.parameters[name] = _value(definition, run.values.get(name))
    return restored


def _output(definition: Definition, project: QgsProject) -> object:
    if definition.type() == "sink":
        return QgsProcessingOutputLayerDefinition(QgsProcessing.TEMPORARY_OUTPUT, project)
    return QgsProcessing.TEMPORARY_OUTPUT


def _value(definition: Definition, stored: str | None) -> object:
    if stored is None:
        is_suggested = definition.defaultValueForGui() != definition.defaultValue()
        if is_suggested and definition.type() in NUMBER_TYPES:
            return definition.minimum()  # an empty box would fall back to the suggestion
        return definition.defaultValue()
    if definition.type() == "enum":
        return int(stored)
    return float(stored) if definition.type() in NUMBER_TYPES else stored


def _restore_layers(
    inputs: tuple[Input, ...], definition: Definition, project: QgsProject, restored: Restored
) -> None:
    """Sets the parameter, and the one with a value for each of its layers if there is one."""
    found: list[tuple[Input, str]] = []
    for used in inputs:
        role = title_of(definition) + (f", {used.entry}" if used.entry else "")
        value = _find(used, project)
        if value is None and (value := _find_namesake(used, project)):
            warning = tr("“{}” ({}) is no longer where it was. The layer of that name stands in.")
            restored.warnings.append(warning.format(used.name, role))
        if value is None:
            warning = tr("The layer “{}” ({}) is missing. Choose it, or another, before you run.")
            restored.warnings.append(warning.format(used.name, role))
            continue
        found.append((used, value))
        if change := _change_in(used, project.mapLayer(value)):
            restored.warnings.append(change)

    name = definition.name()
    if definition.type() == "source":
        restored.parameters[name] = _with_subset(*found[0]) if found else None
    else:
        restored.parameters[name] = [value for _, value in found]
    if entries_name := ENTRIES_OF_LAYERS.get(name):
        context = QgsProcessingContext()
        context.setProject(project)
        names = [names_of_layer(value, context).shown for _, value in found]
        restored.parameters[entries_name] = text_of_entries(
            names, [used.entry for used, _ in found]
        )


def _find(used: Input, project: QgsProject) -> str | None:
    """The id of the project's layer, or else its address if it may still be there."""
    layer = used.layer_in(project)
    if layer is not None and _is_usable(layer, used):
        return layer.id()
    if not used.address:
        return None
    for layer in project.mapLayers().values():
        address = public_address(layer.providerType(), layer.source())
        if address.text == used.address and _is_usable(layer, used):
            return layer.id()
    return used.address if used.file is None or os.path.exists(used.file) else None


def _find_namesake(used: Input, project: QgsProject) -> str | None:
    """Results are passed over, as those of all runs have the same names."""
    namesakes = [
        layer
        for layer in project.mapLayersByName(used.name)
        if _is_usable(layer, used) and not layer.customProperty(RESULT)
    ]
    return namesakes[0].id() if len(namesakes) == 1 else None


def _is_usable(layer: QgsMapLayer, used: Input) -> bool:
    return layer.isValid() and not (is_emptied(layer) and used.count != 0)


def _with_subset(used: Input, value: str) -> object:
    subset = used.subset
    if subset == Subset():
        return value
    definition = QgsProcessingFeatureSourceDefinition(
        value, subset.is_selection, subset.most_features
    )
    if subset.condition:
        definition.filterExpression = subset.condition
    return definition


def _change_in(used: Input, layer: QgsMapLayer | None) -> str:
    """A warning if the layer's selection or size is no longer what the run read."""
    if used.subset.is_selection:
        selected = 0 if layer is None else layer.selectedFeatureCount()
        if selected != used.count:
            warning = tr("The run read only selected features of “{}”. Select them again.")
            return warning.format(used.name)
    elif isinstance(layer, QgsVectorLayer) and used.subset == Subset():
        count = layer.featureCount()
        if min(count, used.count) >= 0 and count != used.count:
            warning = tr("“{}” has {} features now, and the run read {}.")
            return warning.format(used.name, number(count), number(used.count))
    return ""
