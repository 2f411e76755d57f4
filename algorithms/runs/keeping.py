"""Keeps a run: saves it into a file of its own, and points the project at that."""

from __future__ import annotations

import os
from dataclasses import replace
from pathlib import Path

from qgis.core import (
    QgsDataProvider,
    QgsLayerTreeGroup,
    QgsProject,
    QgsVectorLayer,
)

from ..declare.parameters import title_of
from ..reading.basemap import RESULT
from ..reading.files import family_of
from ..text import tr
from .definitions import definitions_of
from .groups import is_emptied, result_nodes, run_of_group, store
from .inputs import Input, address_of, dataset_of
from .kept_file import write_kept
from .run import Report, Run, RunError


def check_keepable(group: QgsLayerTreeGroup) -> None:
    """Refuses a group whose layers cannot be saved whole."""
    layers = [node.layer() for node in result_nodes(group)]
    run = run_of_group(group)
    main_output = run.outputs[0]
    if not layers or main_output in _absent_outputs(run, group):
        problem = tr(
            "“{}” is no longer in this run's group. It may have been moved, or a later run has "
            "written over its file. Move it back, or adjust the run and run it again."
        )
        raise RunError(problem.format(_output_title(run, main_output)))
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
    run = run_of_group(group).with_inputs(lambda used: _with_present_address(used, project))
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

    nodes = write_kept(kept, group, pages, path)

    omissions = _omissions(kept, group, project)
    input_datasets = {used.dataset for used in run.all_inputs if used.dataset}
    for name, node in nodes.items():
        layer = node.layer()
        if dataset_of(layer) in input_datasets:  # the output has extended the user's own table
            note = tr("“{}” is also an input, so it was copied and still reads its own source.")
            omissions.append(note.format(layer.name()))
        elif not _point_at(layer, f"{path}|layername={name}"):
            note = tr("The filter of “{}” does not work on a GeoPackage, and was taken off.")
            omissions.append(note.format(layer.name()))
    store(kept, group)
    project.setDirty(True)
    return omissions


def _absent_outputs(run: Run, group: QgsLayerTreeGroup) -> list[str]:
    present = {node.layer().customProperty(RESULT) for node in result_nodes(group)}
    return [output for output in run.loaded if output not in present]


def _output_title(run: Run, output: str) -> str:
    return title_of(definitions_of(run.algorithm)[output])


def _with_present_address(used: Input, project: QgsProject) -> Input:
    """An input that was a scratch layer may have been saved since."""
    layer = used.layer_in(project)
    return used if used.address or layer is None else replace(used, address=address_of(layer))


def _check_new(path: Path) -> None:
    """A file that exists may hold another run, which some project points at."""
    if "|" in str(path):
        raise RunError(tr("QGIS cannot open a file with | in its path. Choose another name."))
    if os.path.lexists(path) or family_of(path):
        problem = tr("{} exists already, and keeping never replaces a file. Choose another name.")
        raise RunError(problem.format(path.name))


def _point_at(layer: QgsVectorLayer, source: str) -> bool:
    """It keeps its id and its style, so that layouts and later runs still find it. Returns whether
    it keeps its filter too, which a file reads as SQL and a scratch layer as an expression."""
    crs = layer.crs()
    condition = layer.subsetString()
    shown = _count_features(layer) if condition else None
    layer.setDataSource(source, layer.name(), "ogr", QgsDataProvider.ProviderOptions())
    layer.setCrs(crs)
    layer.setSubsetString(condition)
    keeps_filter = shown is None or _count_features(layer) == shown
    if not keeps_filter:
        layer.setSubsetString("")
    return keeps_filter


def _count_features(layer: QgsVectorLayer) -> int:
    """By reading, as QGIS may not know the count of a filtered layer."""
    return sum(1 for _ in layer.getFeatures())


def _omissions(run: Run, group: QgsLayerTreeGroup, project: QgsProject) -> list[str]:
    omissions = []
    if absent := _absent_outputs(run, group):
        titles = ", ".join(_output_title(run, output) for output in absent)
        omissions.append(tr("No longer in its group, and so not kept: {}.").format(titles))
    if not run.report.path:
        omissions.append(tr("It has no report, or no longer. Adjust it and run it again for one."))
    for used in run.all_inputs:
        layer = used.layer_in(project)
        if layer is not None and layer.providerType() == "memory":
            warning = tr(
                "Its input “{}” is temporary. To adjust the run later, save that layer or keep its "
                "run, and then keep this one again."
            )
            omissions.append(warning.format(used.name))
    return omissions
