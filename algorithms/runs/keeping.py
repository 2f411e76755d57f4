"""Saves a run into a GeoPackage of its own, with its report beside it, and opens it again.

Each layer is a table with its style. One more table, of one row, has the run and its layers' names.
"""

from __future__ import annotations

import json
import os
from dataclasses import replace
from pathlib import Path

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDataProvider,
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
from ..reading.files import family_of
from ..reading.sources import is_null
from ..reading.sqlite import query_file
from ..text import tr
from ..writing.checking import check_destinations
from ..writing.destinations import Output
from ..writing.fields import claim_name, unlimited_text_field
from ..writing.outputs import write_all
from ..writing.tables import NO_GEOMETRY, OutputTable
from .groups import add_group, is_emptied, result_nodes, run_of_group, show_only, store
from .run import Report, Run, RunError
from .storing import run_in, text_of_run

RUN_TABLE = "pushpull_run"
RUN_QUERY = "SELECT name, folder, layers, run FROM pushpull_run"


def check_keepable(group: QgsLayerTreeGroup) -> None:
    """Refuses a group whose layers cannot be saved whole."""
    layers = [node.layer() for node in result_nodes(group)]
    if not layers:
        raise RunError(tr("This run has no layers left. Adjust it, run it again, and keep that."))
    for layer in layers:
        if not layer.isValid() or is_emptied(layer):
            problem = tr(
                "The layer “{}” has lost its features, as temporary layers do when a project is "
                "closed. Adjust the run, run it again, and keep that."
            )
            raise RunError(problem.format(layer.name()))
        if layer.isEditable():
            problem = tr("The layer “{}” is being edited. Stop editing it, and keep the run then.")
            raise RunError(problem.format(layer.name()))


def keep(group: QgsLayerTreeGroup, path: Path, project: QgsProject) -> list[str]:
    """Writes all or nothing, and then points the project at it. Returns what was not kept."""
    check_keepable(group)
    run = run_of_group(group)
    page_path = path.with_suffix(".html")
    has_report = run.report.is_intact
    _check_new(path)
    pages = {}
    kept = replace(run, report=Report())
    if has_report:
        if not (page_path.exists() and page_path.samefile(run.report.path)):
            _check_new(page_path)
            pages["REPORT"] = Path(run.report.path).read_text(encoding="utf-8")
        kept = replace(run, report=replace(run.report, path=str(page_path)))

    taken = {RUN_TABLE}
    nodes = {
        claim_name(node.layer().customProperty(RESULT).lower(), taken): node
        for node in result_nodes(group)
    }
    tables = [_table_of(node.layer(), name) for name, node in nodes.items()]
    tables.append(_run_table(kept, group.name(), nodes, path.parent))
    _write(tables, pages, {name: node.layer() for name, node in nodes.items()}, path)

    for name, node in nodes.items():
        _point_at(node.layer(), f"{path}|layername={name}")
    store(kept, group)
    project.setDirty(True)
    return _omissions(run, has_report, project)


def open_kept(path: Path, project: QgsProject) -> QgsLayerTreeGroup:
    """Adds the run in the file to the project, as it was when it was kept."""
    rows = query_file(path, RUN_QUERY)
    if not rows:
        problem = tr("{} holds no kept run. Choose a file that “Keep the run” has made.")
        raise RunError(problem.format(path.name))
    name, old_folder, listing, text = rows[0]
    run = run_in(text).moved(old_folder, str(path.parent))
    report_beside = replace(run.report, path=str(path.with_suffix(".html")))
    if report_beside.is_intact:
        run = replace(run, report=report_beside)
    entries = json.loads(listing)
    layers = [QgsVectorLayer(f"{path}|layername={one['table']}", one["name"]) for one in entries]
    for layer in layers:
        if not layer.isValid():
            problem = tr("{} no longer holds the layer “{}”. Add its other layers as usual.")
            raise RunError(problem.format(path.name, layer.name()))

    group = add_group(run, name, project)
    for entry, layer in zip(entries, layers, strict=True):
        layer.setCustomProperty(RESULT, entry["output"])
        node = group.addLayer(project.addMapLayer(layer, False))
        node.setItemVisibilityChecked(entry["is_ticked"])
        node.setExpanded(entry["is_expanded"])
    show_only([group], project)
    return group


def _check_new(path: Path) -> None:
    """A file that exists may hold another run, which some project points at."""
    if "|" in str(path):
        raise RunError(tr("QGIS cannot open a file with | in its path. Choose another name."))
    if os.path.lexists(path) or family_of(path):
        problem = tr("{} exists already, and keeping never replaces a file. Choose another name.")
        raise RunError(problem.format(path.name))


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
    return OutputTable(
        output=name,
        wkb_type=layer.wkbType(),
        crs=layer.crs(),
        geometries=[feature.geometry() for feature in features],
        fields=fields,
        values=[[row[position] for row in rows] for position in range(len(fields))],
        names={},
    )


def _run_table(
    run: Run, name: str, nodes: dict[str, QgsLayerTreeLayer], folder: Path
) -> OutputTable:
    layers = [
        {
            "table": table,
            "output": node.layer().customProperty(RESULT),
            "name": node.layer().name(),
            "is_ticked": node.itemVisibilityChecked(),
            "is_expanded": node.isExpanded(),
        }
        for table, node in nodes.items()
    ]
    row = {
        "name": name,
        "folder": str(folder),
        "layers": json.dumps(layers),
        "run": text_of_run(run),
    }
    return OutputTable(
        output=RUN_TABLE,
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


def _point_at(layer: QgsVectorLayer, source: str) -> None:
    """It keeps its id and its style, so that layouts and later runs still find it."""
    crs = layer.crs()
    extent = layer.extent()  # which may be narrower than that of its features
    condition = layer.subsetString()
    layer.setDataSource(source, layer.name(), "ogr", QgsDataProvider.ProviderOptions())
    layer.setCrs(crs)
    layer.setSubsetString(condition)
    layer.extent()  # or QGIS would work it out later, over ours
    layer.setExtent(extent)


def _omissions(run: Run, has_report: bool, project: QgsProject) -> list[str]:
    omissions = []
    if not has_report:
        omissions.append(tr("It has no report, or no longer. Adjust it and run it again for one."))
    for used in (used for inputs in run.inputs.values() for used in inputs):
        layer = used.layer_in(project)
        if layer is not None and layer.providerType() == "memory":
            warning = tr("Its input “{}” is temporary. Save that too, to adjust the run later.")
            omissions.append(warning.format(used.name))
    return omissions
