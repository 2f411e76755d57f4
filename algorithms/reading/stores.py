"""Traces a layer to the files and tables that it really reads, however its source is spelled."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

from qgis.core import (
    QgsDataSourceUri,
    QgsProject,
    QgsProviderRegistry,
    QgsVectorLayer,
    QgsVirtualLayerDefinition,
)
from qgis.PyQt.QtCore import QUrl

from .addresses import is_remote, public_text, split_subdataset
from .files import family_of, gdal_files, layers_in, same_file
from .postgis import Database, ServerError
from .sqlite import folded, rasters_in, tables_behind, tables_mentioned

# GDAL's own ways to a database, behind which we cannot look.
UNTRACEABLE = re.compile(r"(?i)(^|>)\s*(PG|ODBC|postgresql):")


@dataclass(frozen=True)
class Store:
    """A file or else a server's database, and the table in it. No table means all of them."""

    path: Path | None
    table: str | None = None
    server: tuple[str, ...] = ()

    def overlaps(self, other: Store) -> bool:
        """Whether writing to the one may change the other."""
        if self.path is None or other.path is None:
            return bool(self.server) and (self.server, self.table) == (other.server, other.table)
        if not _may_be_one_dataset(self.path, other.path):
            return False
        if self.table is None or other.table is None:
            return True
        return folded(self.table) == folded(other.table)


ANY_SERVER = Store(None, None, ("unknown",))


@dataclass(frozen=True)
class EditedLayer:
    """A layer of the project that has unsaved edits."""

    name: str
    provider: str
    uri: str

    def lies_in(self, store: Store) -> bool:
        if self.provider != "postgres":
            return any(map(store.overlaps, stores_of(self.provider, self.uri)))
        if store.path is not None:
            return False
        try:
            return store.overlaps(table_store(Database(self.uri)))
        except ServerError:  # so it is not the server of `store`, which has answered
            return False


def edited_layers(project: QgsProject | None) -> tuple[EditedLayer, ...]:
    layers = (project or QgsProject.instance()).mapLayers().values()
    return tuple(
        EditedLayer(public_text(layer.name()), layer.providerType(), layer.source())
        for layer in layers
        if isinstance(layer, QgsVectorLayer) and layer.isModified()
    )


def table_store(database: Database) -> Store:
    return Store(None, database.table, database.identity)


def stores_of(provider: str, uri: str, ask_server: bool = False) -> list[Store]:
    """Where a layer's data lie, its own place first.

    A layer on a PostgreSQL server has none unless `ask_server`, as asking may take a full read.
    """
    if provider == "virtual":
        parts = QgsVirtualLayerDefinition.fromUrl(QUrl.fromEncoded(uri.encode())).sourceLayers()
        embedded = [part for part in parts if not part.isReferenced()]
        return [
            store
            for part in embedded
            for store in stores_of(part.provider(), part.source(), ask_server)
        ]
    if provider == "postgres":
        return _server_stores(Database(uri)) if ask_server else []
    if UNTRACEABLE.search(uri):
        return [ANY_SERVER]

    parts = QgsProviderRegistry.instance().decodeUri(provider, uri)
    subdataset = split_subdataset(uri)
    file = subdataset.file if subdataset else parts.get("path")
    if not file or is_remote(file):
        return []
    path = Path(file).resolve()
    if provider == "gdal":
        return _raster_stores(path, uri)
    condition = QgsDataSourceUri(uri).sql() if provider == "spatialite" else parts.get("subset")
    return _vector_stores(path, _table_named(path, parts), str(condition))


def _server_stores(database: Database) -> list[Store]:
    tables = [database.table, *database.tables_read()]
    return [Store(None, table, database.identity) for table in tables]


def _raster_stores(path: Path, uri: str) -> list[Store]:
    """A GeoPackage's tables of tiles, or else all the files of the raster."""
    if tables := rasters_in(path):
        return [Store(path, table) for table in tables]
    return [Store(file.resolve()) for file in (path, *gdal_files(uri))]


def _table_named(path: Path, uri_parts: dict[str, object]) -> str | None:
    """The table that a source names or numbers, or else the first. None in a file of one layer."""
    name = uri_parts.get("layerName")
    if isinstance(name, str) and name:
        return name
    number = uri_parts.get("layerId")
    first = number if isinstance(number, int) else 0
    return next(iter(list(layers_in(path))[first:]), None)


def _vector_stores(path: Path, table: str | None, condition: str) -> list[Store]:
    """The table, and whatever it reads as a view, a query, a folder of files or a VRT."""
    behind = tables_behind(path, table or "")
    for text in (table or "", condition):  # either may be a whole query
        if "select" in text.lower():
            behind |= tables_mentioned(path, text)
    stores = [Store(path, name) for name in (table, *sorted(behind))]
    if path.is_dir():
        stores += [Store(path / f"{table}{suffix}") for suffix in (".shp", ".tab", ".mif", ".csv")]
    elif path.suffix.lower() == ".vrt":
        stores += [Store(member.resolve()) for member in gdal_files(str(path))]
        if UNTRACEABLE.search(path.read_text("utf-8", "replace")):
            stores.append(ANY_SERVER)
    return stores


def _may_be_one_dataset(first: Path, second: Path) -> bool:
    """Whether they share any file or, if the first is yet to be made, may come to."""
    if any(same_file(one, other) for one in family_of(first) for other in family_of(second)):
        return True
    return _on_any_disk(first) == _on_any_disk(second) and not first.exists()


def _on_any_disk(path: Path) -> str:
    """Names that differ only in case, or in how an accent is encoded, are one on some disks."""
    return unicodedata.normalize("NFC", str(path)).lower()
