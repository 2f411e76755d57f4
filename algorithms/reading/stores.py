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
        if self.path is None or other.path is None:
            return bool(self.server) and (self.server, self.table) == (other.server, other.table)
        shared = any(same_file(a, b) for a in family_of(self.path) for b in family_of(other.path))
        alike = _on_any_disk(self.path) == _on_any_disk(other.path) and not self.path.exists()
        tables = {table and folded(table) for table in (self.table, other.table)}
        return (shared or alike) and (None in tables or len(tables) == 1)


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
    """Where a layer's data lie, its own place first. Asking a server may take a full read."""
    if provider == "virtual":
        parts = QgsVirtualLayerDefinition.fromUrl(QUrl.fromEncoded(uri.encode())).sourceLayers()
        embedded = [(x.provider(), x.source()) for x in parts if not x.isReferenced()]
        return [store for origin in embedded for store in stores_of(*origin, ask_server)]
    if provider == "postgres":
        if not ask_server:
            return []
        database = Database(uri)
        tables = [database.table, *database.tables_read()]
        return [Store(None, table, database.identity) for table in tables]
    parts = QgsProviderRegistry.instance().decodeUri(provider, uri)
    if UNTRACEABLE.search(uri):
        return [ANY_SERVER]
    if subdataset := split_subdataset(uri):
        parts["path"] = subdataset[0]
    if not parts.get("path") or is_remote(parts["path"]):
        return []
    path = Path(parts["path"]).resolve()
    table, number = parts.get("layerName"), parts.get("layerId")
    if provider == "gdal":
        listed = gdal_files(uri)
        return [Store(path, name) for name in rasters_in(path)] or [
            Store(p.resolve()) for p in (path, *listed)
        ]
    if not (isinstance(table, str) and table):
        number = number if isinstance(number, int) else 0
        table = next(iter(list(layers_in(path))[number:]), None)
    condition = QgsDataSourceUri(uri).sql() if provider == "spatialite" else parts.get("subset")
    behind = tables_behind(path, table or "")
    for text in (str(table), str(condition)):  # either may be a whole query
        if "select" in text.lower():
            behind |= tables_mentioned(path, text)
    stores = [Store(path, name) for name in (table, *sorted(behind))]
    if path.is_dir():
        stores += [Store(path / f"{table}{suffix}") for suffix in (".shp", ".tab", ".mif", ".csv")]
    elif path.suffix.lower() == ".vrt":
        stores += [Store(member.resolve()) for member in gdal_files(str(path))]
        stores += [ANY_SERVER] * bool(UNTRACEABLE.search(path.read_text("utf-8", "replace")))
    return stores


def _on_any_disk(path: Path) -> str:
    """Names that differ only in case, or in how an accent is encoded, are one on some disks."""
    return unicodedata.normalize("NFC", str(path)).lower()
