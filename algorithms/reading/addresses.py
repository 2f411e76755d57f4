"""Describes where a layer lies from the parts of its source that are safe to show.

Reports and metadata are passed on, so nothing is shown that is not known to be free of secrets.
"""

from __future__ import annotations

import re
from urllib.parse import urlsplit

from qgis.core import QgsDataSourceUri, QgsProcessingUtils, QgsProviderRegistry

SERVERS = "postgres", "mssql", "oracle", "hana", "DB2"
UNSTORED = {"memory": "a scratch layer", "virtual": "a virtual layer"}
# A URL, a connection string such as PG:…, or a setting such as password=…
REMOTE = re.compile(r"(?i)^(?!file:|gpkg:)\w{2,}:|://|/vsi(?!mem|zip|gzip|tar)|(password|pwd)\s*=")
# One raster among several in a file, as GDAL names it: NETCDF:"rain.nc":june or GPKG:a.gpkg:slope
SUBDATASET = re.compile(
    r'(?i)(?:netcdf|hdf[45]\w*|gpkg|zarr):(?:(?:\w+:)?"([^"]+)":/*|([^"]+):(?!//))(?P<name>[^:]+)'
)


def split_subdataset(uri: object) -> tuple[str, str] | None:
    """The file and the name of the raster in it, if this is the address of such a one."""
    found = SUBDATASET.fullmatch(uri) if isinstance(uri, str) else None
    return (found[1] or found[2], found["name"]) if found else None


def split_provider(text: str) -> tuple[str, str]:
    """The provider, or "" for a plain path, and the source, from a parameter's text."""
    decoded, provider, uri = QgsProcessingUtils.decodeProviderKeyAndUri(text)
    if not decoded:
        provider, _, uri = text.partition(":")
    provider = "postgres" if provider == "postgis" else provider
    known = provider in QgsProviderRegistry.instance().providerList()
    return (provider, uri) if known and (uri or provider == "memory") else ("", text)


def is_remote(uri: str) -> bool:
    if (subdataset := split_subdataset(uri)) and not REMOTE.search(subdataset[1]):
        uri = subdataset[0]
    return bool(REMOTE.search(uri.split("|")[0].removeprefix("file://")))


def public_address(provider: str, uri: str) -> str:
    """As a script would give the layer, or in words where that cannot be done safely."""
    if provider in UNSTORED:
        return UNSTORED[provider]
    if provider in SERVERS or "dbname=" in uri:
        return _table_address(provider, QgsDataSourceUri(re.sub(r"(?i)^PG:", "", uri)))
    if provider in ("", "ogr", "gdal", "delimitedtext", "gpx") and not is_remote(uri):
        return uri if provider in ("", "ogr", "gdal") else f"{provider}://{uri}"
    host = re.search(r"https?://[^\s'\"|]+", uri)
    try:
        server = host and urlsplit(host[0]).hostname
    except ValueError:
        server = None
    return f"a layer on {server or 'a server'}"


def public_text(text: str) -> str:
    """A parameter's value or a layer's name, which QGIS may have made of the whole source."""
    return public_address(*split_provider(text))


def _table_address(provider: str, link: QgsDataSourceUri) -> str:
    if link.table().startswith("("):
        return f"a query on the database “{link.database() or link.service()}”"
    safe = QgsDataSourceUri()
    safe.setConnection(link.host(), link.port(), link.database(), link.username(), "")
    if link.service():
        safe.setConnection(link.service(), link.database(), link.username(), "")
    safe.setDataSource(
        link.schema(), link.table(), link.geometryColumn(), link.sql(), link.keyColumn()
    )
    safe.setWkbType(link.wkbType())
    safe.setSrid(link.srid())
    return f"{provider or 'postgres'}://{safe.uri(False)}"
