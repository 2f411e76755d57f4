"""Turns a run back into Processing's parameters, and says where its layers have changed."""

from __future__ import annotations

import os
from itertools import compress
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

from ..declare.given import LAYER_TYPES, NUMBER_TYPES
from ..declare.parameters import Definition, title_of
from ..declare.record import LAYERS_OF_ENTRIES
from ..reading.basemap import RESULT
from ..reading.entries import text_of_entries
from ..reading.sources import Subset
from ..reading.taking import names_of_layer, take_source
from ..text import number, tr
from .definitions import definitions_of
from .groups import is_emptied
from .inputs import Input, address_of, dataset_of, input_of
from .run import Run

SELECT_AGAIN = tr("The run read only selected features of “{}”. Select them again.")
ENTRIES_OF_LAYERS = {layers: entries for entries, layers in LAYERS_OF_ENTRIES.items()}


class Restored(NamedTuple):
    parameters: dict[str, Any]
    warnings: list[str]  # on layers that are missing, or no longer what the run read


def restore(run: Run, project: QgsProject) -> Restored:
    """A value for every parameter, so that the dialog suggests nothing of its own.

    The outputs are temporary, or the new run would write over the old one's files.
    """
    restored = Restored({}, [])
    for name, definition in definitions_of(run.algorithm).items():
        if definition.isDestination():
            is_wanted = name in run.outputs
            restored.parameters[name] = _output(definition, project) if is_wanted else None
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
        return definition.defaultValue()
    if definition.type() == "enum":
        return int(stored)
    return float(stored) if definition.type() in NUMBER_TYPES else stored


def _restore_layers(
    inputs: tuple[Input, ...], definition: Definition, project: QgsProject, restored: Restored
) -> None:
    """Sets the parameter, and the one with a value for each of its layers if there is one."""
    name = definition.name()
    values = [_restore_layer(used, definition, project, restored.warnings) for used in inputs]
    if definition.type() == "source":
        restored.parameters[name] = None
        if inputs:
            # The dialog would put any layer in an empty box. No run accepts this text.
            missing = tr("{} (missing)").format(inputs[0].name)
            restored.parameters[name] = _with_subset(inputs[0], values[0]) if values[0] else missing
        return

    found = [value for value in values if value]
    restored.parameters[name] = found
    if entries_name := ENTRIES_OF_LAYERS.get(name):
        names = [names_of_layer(value, _context_of(project)).shown for value in found]
        entries = [used.entry for used in compress(inputs, values)]
        restored.parameters[entries_name] = text_of_entries(names, entries)


def _restore_layer(
    used: Input, definition: Definition, project: QgsProject, warnings: list[str]
) -> str | None:
    """The layer's id or address, or None if it is missing."""
    role = title_of(definition) + (f", {used.entry}" if used.entry else "")
    if value := _find(used, project):
        warnings.extend(_changes_in(used, value, project))
        return value
    if value := _find_namesake(used, project):
        warning = tr("“{}” ({}) is no longer where it was. The layer of that name stands in.")
        warnings.append(warning.format(used.name, role))
        if used.subset.is_selection:
            warnings.append(SELECT_AGAIN.format(used.name))
        return value
    warning = tr("The layer “{}” ({}) is missing. Choose it, or another, before you run.")
    warnings.append(warning.format(used.name, role))
    return None


def _find(used: Input, project: QgsProject) -> str | None:
    """The id of the project's layer, or else its address if it may still be there."""
    layer = used.layer_in(project)
    if layer is not None and _is_usable(layer, used):
        return layer.id()
    if not used.address:
        return None
    for layer in project.mapLayers().values():
        if address_of(layer) == used.address and _is_usable(layer, used):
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


def _changes_in(used: Input, value: str, project: QgsProject) -> list[str]:
    """Warnings on how the layer with this id or address differs from what the run read."""
    layer = project.mapLayer(value)
    if layer is None:
        return [SELECT_AGAIN.format(used.name)] if used.subset.is_selection else []
    warnings = []
    dataset = dataset_of(layer)
    if used.dataset and dataset and dataset != used.dataset:
        warning = tr("“{}” reads {} now, and the run read {}.")
        warnings.append(warning.format(used.name, dataset, used.dataset))
    if not isinstance(layer, QgsVectorLayer):
        return warnings

    now = input_of(take_source(_with_subset(used, value), "", _context_of(project)))
    if now.subset.selection_key != used.subset.selection_key:
        warnings.append(SELECT_AGAIN.format(used.name))
    elif min(now.count, used.count) >= 0 and now.count != used.count:
        warning = tr("“{}” has {} features now, and the run read {}.")
        warnings.append(warning.format(used.name, number(now.count), number(used.count)))
    elif now.limits != used.limits:
        warnings.append(tr("The filter or the edits of “{}” have changed.").format(used.name))
    return warnings


def _context_of(project: QgsProject) -> QgsProcessingContext:
    context = QgsProcessingContext()
    context.setProject(project)
    return context
