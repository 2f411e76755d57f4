"""The files and tables behind a layer or a destination."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import QgsDataSourceUri, QgsProviderRegistry, QgsVirtualLayerDefinition
from qgis.PyQt.QtCore import QUrl

SHAPEFILE = ".shp", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".qpj", ".sbn", ".sbx"
SIDECARS = {
    ".shp": SHAPEFILE,
    ".dbf": SHAPEFILE,
    ".tab": (".tab", ".dat", ".map", ".id", ".ind"),
    ".mif": (".mif", ".mid"),
    ".gml": (".xsd", ".gfs"),
    ".csv": (".csvt",),
}
ONE_LAYER = ".shp", ".geojson", ".json", ".geojsonl", ".csv", ".fgb", ".tab", ".mif", ".html"
HOUSEKEEPING = "layer_styles", "qgis_projects"


@dataclass(frozen=True)
class Store:
    """A file or else a server, and the table in it if one is named."""

    path: Path | None
    table: str | None = None
    server: tuple[str, ...] = ()


@contextmanager
def gdal_errors() -> Iterator[list[str]]:
    """GDAL's failures on this thread, whether or not someone has switched its exceptions on."""
    errors: list[str] = []
    gdal.PushErrorHandler(
        lambda level, _, text: errors.append(text) if level >= gdal.CE_Failure else None
    )
    try:
        yield errors
    except RuntimeError as error:
        errors.append(str(error))
    finally:
        gdal.PopErrorHandler()


def open_dataset(path: Path | str, update: bool = False) -> Any:
    with gdal_errors():
        return gdal.OpenEx(str(path), gdal.OF_VECTOR | (gdal.OF_UPDATE if update else 0))
    return None


def layers_in(path: Path) -> dict[str, int]:
    """Each layer's name and OGR geometry type, in the file's order."""
    dataset = None if path.suffix.lower() in ONE_LAYER else open_dataset(path)
    layers = map(dataset.GetLayer, range(dataset.GetLayerCount())) if dataset else ()
    return {x.GetName(): x.GetGeomType() for x in layers if x.GetName() not in HOUSEKEEPING}


def family_of(path: Path) -> list[Path]:
    """The files that exist and belong to the dataset at this path."""
    suffixes = SIDECARS.get(path.suffix.lower(), ())
    members = [path, *(Path(f"{path}-{end}") for end in ("wal", "shm", "journal"))]
    with suppress(OSError):
        for other in path.parent.iterdir() if suffixes else ():
            if other.stem == path.stem and other.suffix.lower() in suffixes and other != path:
                members.append(other)
    return [member for member in members if member.exists()]


def same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return first == second


def stores_of(provider: str, uri: str) -> list[Store]:
    """Where a layer's data lie. The first is its own place."""
    if provider == "virtual":
        parts = QgsVirtualLayerDefinition.fromUrl(QUrl.fromEncoded(uri.encode())).sourceLayers()
        return [
            s for x in parts if not x.isReferenced() for s in stores_of(x.provider(), x.source())
        ]
    parts = QgsProviderRegistry.instance().decodeUri(provider, uri)
    if not parts.get("path"):
        link = QgsDataSourceUri(uri)
        server = provider, link.service(), link.host(), link.database(), link.schema() or "public"
        return [Store(None, link.table(), server)] if link.table() else []
    path = Path(parts["path"]).resolve()
    table, number = parts.get("layerName"), parts.get("layerId")
    if not (isinstance(table, str) and table):
        number = number if isinstance(number, int) else 0
        table = next(iter(list(layers_in(path))[number:]), None)
    stores = [Store(path, table)]
    if path.is_dir():
        stores += [Store(path / f"{table}{suffix}") for suffix in (".shp", ".tab", ".mif", ".csv")]
    elif path.suffix.lower() == ".vrt" and (dataset := open_dataset(path)):
        stores += [Store(Path(name).resolve()) for name in dataset.GetFileList() or ()]
    return stores
