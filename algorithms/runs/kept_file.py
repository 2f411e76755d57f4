"""The GeoPackage of a kept run: writes it, and adds it to a project again.

Each layer is a table with its style. One more table, of one row, has the run and its layers' names.
"""

from __future__ import annotations

import json
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsGeometry,
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsVectorLayer,
)

from ..declare.parameters import ANY_GEOMETRY
from ..desktop.describing import style_text
from ..feedback import Feedback
from ..reading.basemap import RESULT
from ..reading.files import KEPT_RUN
from ..reading.sources import is_null
from ..reading.sqlite import query_file
from ..text import tr
from ..writing.checking import check_destinations
from ..writing.copies import can_be_fid
from ..writing.destinations import Output
from ..writing.fields import claim_name, unlimited_text_field
from ..writing.outputs import write_all
from ..writing.tables import NO_GEOMETRY, OutputTable
from .groups import add_group, result_nodes, show_only
from .run import Run, RunError
from .storing import DAMAGED, parse_run, text_of_run

RUN_QUERY = f"SELECT name, folder, layers, run FROM {KEPT_RUN}"  # nosec B608


class KeptLayer(NamedTuple):
    """As the file stores it, so these names must stay."""

    table: str
    output: str
    name: str
    is_ticked: bool
    is_expanded: bool


def write_kept(
    run: Run, group: QgsLayerTreeGroup, pages: dict[str, str], path: Path
) -> dict[str, QgsLayerTreeLayer]:
    """Writes the file and any report beside it, or nothing. Returns the node of each table."""
    taken = {KEPT_RUN}
    nodes = {
        claim_name(node.layer().customProperty(RESULT).lower(), taken): node
        for node in result_nodes(group)
    }
    tables = [_table_of(node.layer(), name) for name, node in nodes.items()]
    tables.append(_run_table(run, group.name(), nodes, path.parent))
    _write(tables, pages, {name: node.layer() for name, node in nodes.items()}, path)
    return nodes


def open_kept(path: Path, project: QgsProject) -> QgsLayerTreeGroup:
    """Adds the run in the file to the project, as it was when it was kept."""
    rows = query_file(path, RUN_QUERY)
    if not rows:
        problem = tr("{} holds no kept run. Choose a file that “Keep the run” has made.")
        raise RunError(problem.format(path.name))
    name, old_folder, listing, text = rows[0]
    run = parse_run(text).moved(old_folder, str(path.parent))
    report_beside = replace(run.report, path=str(path.with_suffix(".html")))
    if report_beside.is_intact:
        run = replace(run, report=report_beside)
    try:
        entries = [KeptLayer(**entry) for entry in json.loads(listing)]
    except (TypeError, ValueError):
        raise RunError(DAMAGED) from None
    layers = [QgsVectorLayer(f"{path}|layername={one.table}", one.name) for one in entries]
    for layer in layers:
        if not layer.isValid():
            problem = tr("{} no longer holds the layer “{}”. Add its other layers as usual.")
            raise RunError(problem.format(path.name, layer.name()))

    group = add_group(run, name, project)
    for entry, layer in zip(entries, layers, strict=True):
        layer.setCustomProperty(RESULT, entry.output)
        node = group.addLayer(project.addMapLayer(layer, False))
        node.setItemVisibilityChecked(entry.is_ticked)
        node.setExpanded(entry.is_expanded)
    show_only([group], project)
    return group


def _table_of(layer: QgsVectorLayer, name: str) -> OutputTable:
    """All its stored rows, also those that a filter hides. Virtual fields are in its style."""
    provider = layer.dataProvider()
    condition = layer.subsetString()
    try:
        layer.setSubsetString("")
        features = list(provider.getFeatures())
    finally:
        layer.setSubsetString(condition)
    rows = [[None if is_null(value) else value for value in one.attributes()] for one in features]
    fields = list(provider.fields())
    columns = [[row[position] for row in rows] for position in range(len(fields))]
    for field, column in zip(fields, columns, strict=True):
        if field.name().lower() == "fid" and not can_be_fid(column):
            problem = tr("A GeoPackage reserves the name fid. Rename that field of “{}”.")
            raise RunError(problem.format(layer.name()))
    return OutputTable(
        output=name,
        wkb_type=layer.wkbType(),
        crs=layer.crs(),
        geometries=[feature.geometry() for feature in features],
        fields=fields,
        values=columns,
        names={},
    )


def _run_table(
    run: Run, name: str, nodes: dict[str, QgsLayerTreeLayer], folder: Path
) -> OutputTable:
    layers = [
        KeptLayer(
            table,
            output=node.layer().customProperty(RESULT),
            name=node.layer().name(),
            is_ticked=node.itemVisibilityChecked(),
            is_expanded=node.isExpanded(),
        )._asdict()
        for table, node in nodes.items()
    ]
    row = {
        "name": name,
        "folder": str(folder),
        "layers": json.dumps(layers),
        "run": text_of_run(run),
    }
    return OutputTable(
        output=KEPT_RUN,
        wkb_type=NO_GEOMETRY,
        crs=QgsCoordinateReferenceSystem(),
        geometries=[QgsGeometry()],
        fields=list(map(unlimited_text_field, row)),
        values=[[value] for value in row.values()],
        names={},
    )


def _write(
    tables: list[OutputTable],
    pages: dict[str, str],
    layers: dict[str, QgsVectorLayer],
    path: Path,
) -> None:
    label = tr("The run")
    outputs = [
        Output(table.output, label, "", f"{path}|layername={table.output}", kind=ANY_GEOMETRY)
        for table in tables
    ]
    outputs += [Output(name, label, "", str(path.with_suffix(".html"))) for name in pages]
    styles = {name: style_text(layer) for name, layer in layers.items()}
    log = QgsProcessingFeedback()
    feedback = Feedback(log)
    try:
        destinations = check_destinations(outputs, inputs=(), edited=(), feedback=feedback)
        write_all(
            destinations,
            tables,
            pages,
            inputs=(),
            style_of=lambda table: styles.get(table.output, ""),
            context=QgsProcessingContext(),
            feedback=feedback,
        )
    except QgsProcessingException as error:
        raise RunError(str(error)) from None
