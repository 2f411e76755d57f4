"""Where each output goes, judged as QGIS resolves it, before any work is done."""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import numpy as np
from qgis.core import (
    QgsDataSourceUri,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsVectorFileWriter,
    QgsWkbTypes,
)

from ..display.text import listed
from ..job import Job
from ..parameters import POINTS
from ..reading.files import SIDECARS, Store, family_of, layers_in, same_file, stores_of
from ..reading.layers import Layer
from ..reading.sources import Source
from .formats import why_unfit

# Outputs that keep every row of an input, and so may take its table's place.
SUCCESSORS = {"SCORED": "SITES", "ASSIGNED": "DEMAND"}


@dataclass(frozen=True)
class Destination:
    """A `direct` one, such as a database server, cannot be written aside and put in place."""

    output: str
    label: str
    kind: Literal["scratch", "file", "table", "direct"]
    text: str  # as the results name it
    store: Store
    driver: str = ""
    given: QgsProcessingOutputLayerDefinition | None = None

    @property
    def appends(self) -> bool:
        return self.given is not None and self.given.useRemapping()

    @property
    def path(self) -> Path:
        return self.store.path or Path()

    def error(self, problem: str) -> QgsProcessingException:
        place = QgsDataSourceUri.removePassword(self.text)
        return QgsProcessingException(f"{self.label} cannot be written to {place}: {problem}")


def check_destinations(job: Job) -> dict[str, Destination]:
    wanted = [d for d in job.algorithm.destinationParameterDefinitions() if job.wants(d.name())]
    found = {definition.name(): _resolve(job, definition) for definition in wanted}
    real = [destination for destination in found.values() if destination.kind != "scratch"]
    inputs = input_stores(job) if real else []
    for number, destination in enumerate(real):
        for source, store in inputs:
            if _overlap(destination, store):
                _refuse_unless_harmless(destination, source, store)
        for other in real[:number]:
            both_append = (
                destination.appends and other.appends and destination.kind == other.kind == "table"
            )
            if (
                _overlap(destination, other.store if other.kind != "file" else Store(other.path))
                and not both_append
            ):
                what = "table" if "file" not in (destination.kind, other.kind) else "file"
                raise destination.error(f"it is also the {what} of {other.label}. Choose another.")
        if destination.kind != "direct":
            _check_file(job, destination)
    return found


def check_blank_rows(job: Job, destination: Destination | None, layer: Layer) -> None:
    """For an output that keeps the layer's features without geometry, once it has been read."""
    if destination and destination.driver and len(np.unique(layer.rows)) < len(layer.feature_ids):
        problem = why_unfit(job, destination.driver, destination.path.suffix, POINTS, blank=True)
        if problem:
            raise destination.error(f"{problem}. Choose another format, or remove those features.")


def input_stores(job: Job) -> list[tuple[Source, Store]]:
    return [
        (s, store) for s in job.sources.all for origin in s.origins for store in stores_of(*origin)
    ]


def _resolve(job: Job, definition: QgsProcessingParameterDefinition) -> Destination:
    name, given = definition.name(), job.parameters.get(definition.name())
    given = given if isinstance(given, QgsProcessingOutputLayerDefinition) else None
    text, registry = str(job.raw(name)), QgsProviderRegistry.instance()

    def made(kind: Any, text: str, store: Store, driver: str = "") -> Destination:
        return Destination(name, job.label(name), kind, text, store, driver, given)

    if definition.type() != "sink":
        text = job.algorithm.parameterAsFileOutput(job.parameters, name, job.context)
        return made("file", text, Store(Path(text).resolve()))
    decoded, provider, uri = QgsProcessingUtils.decodeProviderKeyAndUri(text)
    if not decoded:
        provider, _, uri = text.partition(":")
    if text == "TEMPORARY_OUTPUT" or (provider == "memory" and not decoded):
        return made("scratch", text, Store(None))
    provider = "postgres" if provider == "postgis" else provider
    if provider not in registry.providerList() or not uri:
        provider, uri = "", text
    if provider not in ("", "ogr"):
        return made("direct", text, next(iter(stores_of(provider, uri)), Store(None)))

    link = QgsDataSourceUri(uri) if provider else None
    file, _, options = uri.partition("|")
    table = next(iter(re.findall(r"(?:^|\|)layername=([^|]*)", options)), None)
    if link and link.database():
        file, table = link.database(), link.table()
    if (
        not (driver := QgsVectorFileWriter.driverForExtension(Path(file).suffix))
        or not Path(file).suffix
    ):
        if provider:
            return made("direct", text, Store(None))
        file, driver = f"{file}.gpkg", "GPKG"
    path = Path(file).resolve()
    if file.startswith("/vsi") or (path.is_dir() and path.suffix == ".gdb" and table):
        return made("direct", text, Store(path, table), driver)
    if path.suffix.lower() in SIDECARS or not (provider or table):
        # A Shapefile's writer puts its suffixes in lower case.
        if driver == "ESRI Shapefile":
            file, path = str(Path(file).with_suffix(".shp")), path.with_suffix(".shp")
        return made("file", file, Store(path), driver)
    table = table or next(
        iter(layers_in(path) if given and given.useRemapping() else ()), path.stem
    )
    return made("table", f"{file}|layername={table}", Store(path, table), driver)


def _overlap(destination: Destination, other: Store) -> bool:
    mine = destination.store
    if mine.path is None or other.path is None:
        return bool(mine.server) and (mine.server, mine.table) == (other.server, other.table)
    shared = any(same_file(a, b) for a in family_of(mine.path) for b in family_of(other.path))
    # Names that differ only in case are one file on some disks.
    if not (
        shared or (str(mine.path).lower() == str(other.path).lower() and not mine.path.exists())
    ):
        return False
    return not (mine.table and other.table) or mine.table.lower() == other.table.lower()


def _refuse_unless_harmless(destination: Destination, source: Source, store: Store) -> None:
    if destination.store.table is None:
        raise destination.error(f"it is also the file of {source.role}. Choose another file.")
    if destination.appends:
        return
    points = QgsWkbTypes.flatType(QgsWkbTypes.singleType(source.wkb_type)) == QgsWkbTypes.Type.Point
    own = SUCCESSORS.get(destination.output) == source.parameter and store.table is not None
    if not (own and points):
        raise destination.error(f"it is also the table of {source.role}. Choose another table.")
    if source.limits:
        raise destination.error(
            f"it is the table of {source.role}, which is read {listed(source.limits)}, so rows or "
            "edits would be lost. Choose another table."
        )


def _check_file(job: Job, destination: Destination) -> None:
    path, problem = destination.path, None
    if path.is_dir():
        problem = "it is a folder"
    elif not path.parent.is_dir():
        problem = "its folder does not exist"
    elif not all(os.access(place, os.W_OK) for place in (path.parent, *family_of(path))):
        problem = "it or its folder is read-only"
    elif destination.appends and not path.exists():
        problem = "there is no such file to append to"
    elif destination.driver and not destination.appends:
        kind = job.algorithm.parameterDefinition(destination.output).dataType()
        problem = why_unfit(job, destination.driver, path.suffix, kind)
    if problem:
        raise destination.error(f"{problem}. Choose another file.")
    if destination.kind == "file" and path.exists() and not destination.appends:
        layers = list(layers_in(path))
        lost = [name for name in layers if name.lower() != path.stem.lower()]
        if lost and (len(layers) > 1 or destination.driver in ("GPKG", "SQLite")):
            job.warn(
                f"{destination.label} replaces all of {path.name}, and so also its layers "
                f"{listed(f'“{name}”' for name in lost)}. To keep such layers, save to a table in "
                "the file."
            )
