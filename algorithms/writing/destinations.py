"""Where each output goes: from the text of its parameter to a file or table, as QGIS reads it."""

from __future__ import annotations

import re
from dataclasses import dataclass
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

DATABASES = "GPKG", "SQLite"  # the drivers whose files can be changed in a transaction
Kind = Literal[
    "scratch",  # a layer in memory
    "file",  # a whole file
    "table",  # one table in a file
    "server",  # a table in PostGIS
    "direct",  # anything that cannot be written aside first, and so cannot be undone
]


@dataclass(frozen=True)
class Output:
    """An output that was asked for."""

    name: str
    label: str  # for messages
    title: str  # for its layer
    text: str  # its destination, as it was given
    details: QgsProcessingOutputLayerDefinition | None = None
    kind: QgsProcessing.SourceType | None = None  # of its geometry; None for a page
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
    output: Output
    kind: Kind
    text: str  # as the results name it
    store: Store
    driver: str = ""  # GDAL's
    extends: Source | None = None  # the input whose own table it is, and which gains our fields
    cut_name: str = ""  # of the table, if the server will not hold the name that was given

    @property
    def appends(self) -> bool:
        return self.output.appends

    @property
    def path(self) -> Path:
        return self.store.path or Path()

    @property
    def is_in_file(self) -> bool:
        return self.kind in ("file", "table")

    @property
    def is_changed_in_place(self) -> bool:
        """Whether its file is changed in a transaction and not swapped, as others may have it
        open."""
        changes_one_table = self.kind == "table" or self.appends
        return self.driver in DATABASES and changes_one_table and self.path.exists()

    def error(self, problem: str) -> QgsProcessingException:
        place = public_text(self.text)
        if self.cut_name:
            place += f", whose name the server cuts to “{self.cut_name}”"
        return QgsProcessingException(
            f"{self.output.label} cannot be written to {place}: {problem}"
        )


def resolve(output: Output) -> Destination:
    """Finds the output's destination. It may raise `OSError` or `ServerError`."""
    text = output.text
    if output.kind is None:
        return Destination(output, "file", text, Store(Path(text).resolve()))
    provider, uri = split_provider(text)
    if text == "TEMPORARY_OUTPUT" or provider == "memory":
        return Destination(output, "scratch", text, Store(None))
    if provider == "postgres":
        database = Database(uri)
        cut_name = database.table_name if database.is_name_cut else ""
        return Destination(output, "server", text, table_store(database), cut_name=cut_name)

    link = QgsDataSourceUri(uri if provider else "")
    if provider == "spatialite":
        store = Store(Path(link.database()).resolve(), link.table())
        return Destination(output, "table", text, store, "SQLite")
    if provider not in ("", "ogr") or is_remote(uri):
        store = Store(None, link.table().lower(), server=(provider,))
        return Destination(output, "direct", text, store)
    if link.database():  # as in ogr:dbname='a.gpkg' table="b"
        return _resolve_file(output, link.database(), link.table(), names_provider=True)
    file, _, options = uri.partition("|")
    named = re.search(r"(?:^|\|)layername=([^|]*)", options)
    return _resolve_file(output, file, named[1] if named else None, names_provider=bool(provider))


def _resolve_file(
    output: Output, file: str, table: str | None, names_provider: bool
) -> Destination:
    """For a file that GDAL writes. `names_provider` says whether the text began with ogr."""
    suffix = Path(file).suffix
    driver = QgsVectorFileWriter.driverForExtension(suffix) if suffix else ""
    if not driver:
        if names_provider:
            return Destination(output, "direct", output.text, Store(Path(file).resolve(), table))
        file += ".gpkg"
        driver = "GPKG"

    path = Path(file).resolve()
    is_in_geodatabase = path.is_dir() and path.suffix == ".gdb" and table
    if file.startswith("/vsi") or is_in_geodatabase:
        return Destination(output, "direct", output.text, Store(path, table), driver)

    holds_one_layer = path.suffix.lower() in SIDECARS
    if holds_one_layer or not (names_provider or table):
        if driver == "ESRI Shapefile":  # its writer puts the suffixes in lower case
            file = str(Path(file).with_suffix(".shp"))
            path = path.with_suffix(".shp")
        return Destination(output, "file", file, Store(path), driver)

    if not table:
        existing = list(layers_in(path)) if output.appends else []
        table = existing[0] if existing else path.stem
    return Destination(output, "table", f"{file}|layername={table}", Store(path, table), driver)
