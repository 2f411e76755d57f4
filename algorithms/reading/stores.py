"""Traces a layer to the files and tables that it really reads, however its source is spelled."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from qgis.core import QgsDataSourceUri, QgsProviderRegistry, QgsVirtualLayerDefinition
from qgis.PyQt.QtCore import QUrl

from .addresses import is_remote
from .files import family_of, gdal_files, layers_in, query_file, same_file
from .postgis import Database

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
        # Names that differ only in case are one file on some disks.
        alike = str(self.path).lower() == str(other.path).lower() and not self.path.exists()
        tables = {table and table.lower() for table in (self.table, other.table)}
        return (shared or alike) and (None in tables or len(tables) == 1)


ANY_SERVER = Store(None, None, ("unknown",))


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
    if not parts.get("path") or is_remote(parts["path"]):
        return []
    path = Path(parts["path"]).resolve()
    table, number = parts.get("layerName"), parts.get("layerId")
    if provider == "gdal":
        listed = gdal_files(uri)
        rasters = query_file(
            path, "SELECT table_name FROM gpkg_contents WHERE data_type <> 'features'"
        )
        return [Store(path, name) for (name,) in rasters] or [
            Store(p.resolve()) for p in (path, *listed)
        ]
    if not (isinstance(table, str) and table):
        number = number if isinstance(number, int) else 0
        table = next(iter(list(layers_in(path))[number:]), None)
    condition = QgsDataSourceUri(uri).sql() if provider == "spatialite" else parts.get("subset")
    behind = _tables_behind(path, table or "", f"{table} {condition}")
    stores = [Store(path, name) for name in (table, *behind)]
    if path.is_dir():
        stores += [Store(path / f"{table}{suffix}") for suffix in (".shp", ".tab", ".mif", ".csv")]
    elif path.suffix.lower() == ".vrt":
        stores += [Store(member.resolve()) for member in gdal_files(str(path))]
        stores += [ANY_SERVER] * bool(UNTRACEABLE.search(path.read_text("utf-8", "replace")))
    return stores


def _tables_behind(path: Path, table: str, query: str) -> list[str]:
    """In an SQLite file: every table that the layer's views and queries mention."""
    listing = "SELECT lower(name), CASE type WHEN 'view' THEN sql ELSE '' END FROM sqlite_master"
    views = dict(query_file(path, f"{listing} WHERE type IN ('table', 'view')"))
    texts, found = [views.get(table.lower(), ""), query * ("select" in query.lower())], []
    while texts:
        text = texts.pop()
        for name, view in views.items():
            if name not in found and re.search(rf"(?i)(?<!\w){re.escape(name)}(?!\w)", text):
                found.append(name)
                texts.append(view)
    return found
