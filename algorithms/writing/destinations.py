"""Where each output goes, judged as QGIS resolves it, before any work is done."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Literal

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsVectorFileWriter,
)

from ..reading.addresses import is_remote, public_text, split_provider
from ..reading.files import SIDECARS, layers_in
from ..reading.postgis import Database
from ..reading.sources import Source
from ..reading.stores import Store, table_store

DATABASES = "GPKG", "SQLite"


@dataclass(frozen=True)
class Output:
    """One that was asked for. Without a `kind` of geometry it is a page."""

    name: str
    label: str
    title: str
    text: str
    details: QgsProcessingOutputLayerDefinition | None = None
    kind: QgsProcessing.SourceType | None = None
    copies: Source | None = None  # the input of which it has every row

    @property
    def project(self) -> QgsProject | None:
        """The project that it is to be loaded into, if any."""
        return self.details.destinationProject if self.details else None

    @property
    def appends(self) -> bool:
        return bool(self.details and self.details.useRemapping())


@dataclass(frozen=True)
class Destination:
    """A `table` is in a file and a `server` is PostGIS. A `direct` one cannot be written aside."""

    output: Output
    kind: Literal["scratch", "file", "table", "server", "direct"]
    text: str  # as the results name it
    store: Store
    driver: str = ""
    extends: Source | None = None  # the input whose own table it is, and which gains our fields
    cut_name: str = ""  # of the table, if the server will not hold the name that was given

    @property
    def appends(self) -> bool:
        return self.output.appends

    @property
    def path(self) -> Path:
        return self.store.path or Path()

    @property
    def is_changed_in_place(self) -> bool:
        """Within a transaction, as others may have the file open."""
        one_table = self.kind == "table" or self.appends
        return self.driver in DATABASES and one_table and self.path.exists()

    def error(self, problem: str) -> QgsProcessingException:
        place = public_text(self.text)
        if self.cut_name:
            place += f", whose name the server cuts to “{self.cut_name}”"
        return QgsProcessingException(
            f"{self.output.label} cannot be written to {place}: {problem}"
        )


def resolve(output: Output) -> Destination:
    text, given, made = output.text, output.details, partial(Destination, output)
    if output.kind is None:
        return made("file", text, Store(Path(text).resolve()))
    provider, uri = split_provider(text)
    link = QgsDataSourceUri(uri if provider else "")
    if text == "TEMPORARY_OUTPUT" or provider == "memory":
        return made("scratch", text, Store(None))
    if provider == "postgres":
        database = Database(uri)
        cut_name = database.table_name if database.is_name_cut else ""
        return made("server", text, table_store(database), cut_name=cut_name)
    if provider == "spatialite":
        return made("table", text, Store(Path(link.database()).resolve(), link.table()), "SQLite")
    if provider not in ("", "ogr") or is_remote(uri):
        return made("direct", text, Store(None, link.table().lower(), (provider,)))
    file, _, options = uri.partition("|")
    table = next(iter(re.findall(r"(?:^|\|)layername=([^|]*)", options)), None)
    if link.database():
        file, table = link.database(), link.table()
    if not (
        Path(file).suffix and (driver := QgsVectorFileWriter.driverForExtension(Path(file).suffix))
    ):
        if provider:
            return made("direct", text, Store(Path(file).resolve(), table))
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
