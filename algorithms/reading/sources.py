"""Checks on the files behind the parameters, made before anything is read or overwritten."""

from __future__ import annotations

import os
import re
from pathlib import Path

from qgis.core import (
    QgsProcessingException,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorLayer,
)

from ..job import Job


def layer_behind(job: Job, name: str) -> QgsVectorLayer | None:
    value = job.raw(name)
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source.value(job.context.expressionContext())[0]
    if isinstance(value, str):
        value = QgsProcessingUtils.mapLayerFromString(value, job.context, True)
    return value if isinstance(value, QgsVectorLayer) else None


def file_of(layer: QgsVectorLayer | None) -> Path | None:
    if layer is None:
        return None
    path = (
        QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()).get("path")
    )
    return Path(path).resolve() if path else None


def destination_file(job: Job, name: str) -> Path | None:
    """The file that an output replaces; None for scratch layers and tables in a database."""
    value = job.raw(name)
    if not isinstance(value, str) or value == "TEMPORARY_OUTPUT" or re.match(r"\w{2,}:", value):
        return None
    return Path(value).resolve()


def check_destinations(job: Job) -> None:
    definitions = job.algorithm.parameterDefinitions()
    inputs = [d.name() for d in definitions if d.type() == "source"]
    taken = {file_of(layer_behind(job, name)): name for name in inputs}
    for name in (d.name() for d in definitions if d.isDestination()):
        path = destination_file(job, name)
        if path is None:
            continue
        problem = None
        if path in taken:
            problem = f"it is also the file of {taken[path]}"
        elif path.is_dir():
            problem = "it is a folder"
        elif not path.parent.is_dir():
            problem = "its folder does not exist"
        elif not os.access(path if path.exists() else path.parent, os.W_OK):
            problem = "it is read-only"
        if problem:
            raise QgsProcessingException(
                f"The {name} output cannot be written to {path}: {problem}. Choose another file."
            )
        taken[path] = name
