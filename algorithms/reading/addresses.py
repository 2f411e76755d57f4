"""Describes where a layer lies from the parts of its source that are safe to show.

Reports and metadata are passed on, so nothing is shown that is not known to be free of secrets.
"""

from __future__ import annotations

import re
from typing import NamedTuple
from urllib.parse import urlsplit

from qgis.core import QgsDataSourceUri, QgsProcessingUtils, QgsProviderRegistry

SERVERS = "postgres", "mssql", "oracle", "hana", "DB2"
PLAIN_PATHS = "", "ogr", "gdal"  # the providers that a script need not name
UNSTORED = {"memory": "a scratch layer", "virtual": "a virtual layer"}
# A URL, a connection string such as PG:…, or a setting such as password=…
REMOTE = re.compile(r"(?i)^(?!file:|gpkg:)\w{2,}:|://|/vsi(?!mem|zip|gzip|tar)|(password|pwd)\s*=")
# One raster among several in a file, as GDAL names it: NETCDF:"rain.nc":june or GPKG:a.gpkg:slope
SUBDATASET = re.compile(
    r'(?i)(?:netcdf|hdf[45]\w*|gpkg|zarr):(?:(?:\w+:)?"([^"]+)":/*|([^"]+):(?!//))(?P<name>[^:]+)'
)


class Origin(NamedTuple):
    """Where QGIS reads a layer from."""

    provider: str
    uri: str


class Subdataset(NamedTuple):
    file: str
    name: str  # of the raster in it


class Address(NamedTuple):
    text: str
    is_usable: bool  # whether a script can open the layer by it; if not, it is only words


def split_subdataset(uri: object) -> Subdataset | None:
    """None unless this is the address of one raster among several in a file."""
    found = SUBDATASET.fullmatch(uri) if isinstance(uri, str) else None
    return Subdataset(found[1] or found[2], found["name"]) if found else None


def split_provider(text: str) -> Origin:
    """The provider and the URI in a parameter's text. A plain path has the provider ""."""
    is_decoded, provider, uri = QgsProcessingUtils.decodeProviderKeyAndUri(text)
    if not is_decoded:
        provider, _, uri = text.partition(":")
    if provider == "postgis":
        provider = "postgres"
    is_known = provider in QgsProviderRegistry.instance().providerList()
    if is_known and (uri or provider == "memory"):
        return Origin(provider, uri)
    return Origin("", text)


def is_remote(uri: str) -> bool:
    """Whether it is a URL or a connection, which may hold a secret, and not a local file."""
    subdataset = split_subdataset(uri)
    if subdataset and not REMOTE.search(subdataset.file):
        uri = subdataset.file
    path = uri.split("|")[0].removeprefix("file://")
    return bool(REMOTE.search(path))


def public_address(provider: str, uri: str) -> Address:
    """The layer as a script would give it, or in words where that cannot be done safely."""
    if provider in UNSTORED:
        return Address(UNSTORED[provider], is_usable=False)
    if provider in SERVERS or "dbname=" in uri:
        return _table_address(provider, QgsDataSourceUri(re.sub(r"(?i)^PG:", "", uri)))
    if provider in PLAIN_PATHS and not is_remote(uri):
        return Address(uri, is_usable=True)
    if provider in ("delimitedtext", "gpx") and not is_remote(uri):
        return Address(f"{provider}://{uri}", is_usable=True)
    return Address(f"a layer on {_host_in(uri) or 'a server'}", is_usable=False)


def public_text(text: str) -> str:
    """What is safe to show of a parameter's value, or of a layer's name, which QGIS may have made
    of the whole source."""
    return public_address(*split_provider(text)).text


def _host_in(uri: str) -> str | None:
    url = re.search(r"https?://[^\s'\"|]+", uri)
    try:
        return urlsplit(url[0]).hostname if url else None
    except ValueError:
        return None


def _table_address(provider: str, link: QgsDataSourceUri) -> Address:
    """Builds the address anew from its harmless parts, so that nothing unknown is passed on."""
    if link.table().startswith("("):
        database = link.database() or link.service()
        return Address(f"a query on the database “{database}”", is_usable=False)
    safe = QgsDataSourceUri()
    safe.setConnection(link.host(), link.port(), link.database(), link.username(), "")
    if link.service():
        safe.setConnection(link.service(), link.database(), link.username(), "")
    safe.setDataSource(
        link.schema(), link.table(), link.geometryColumn(), link.sql(), link.keyColumn()
    )
    safe.setWkbType(link.wkbType())
    safe.setSrid(link.srid())
    return Address(f"{provider or 'postgres'}://{safe.uri(False)}", is_usable=True)
