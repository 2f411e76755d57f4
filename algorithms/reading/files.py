"""Looks into data files: their sidecars, their layers and what else they hold."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from osgeo import gdal

from .sqlite import query_file, rasters_in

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
OUR_STYLE = "Push-Pull Location"
HOUSEKEEPING = "layer_styles", "qgis_projects"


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


def contents_of(path: Path) -> list[str]:
    """What a file holds beside its vector layers, in words."""
    queries = {
        "saved project": "SELECT name FROM qgis_projects",
        "style": "SELECT styleName FROM layer_styles",
    }
    found = [("raster", name) for name in rasters_in(path)]
    found += [
        (kind, name) for kind, query in queries.items() for (name,) in query_file(path, query)
    ]
    return [f"the {kind} “{name}”" for kind, name in found if name != OUR_STYLE]


def deleted_rows(uri: str) -> int:
    """A Shapefile counts the rows that are marked as deleted in its table."""
    tables = [p for p in family_of(Path(uri.split("|")[0])) if p.suffix.lower() == ".dbf"]
    content = tables[0].read_bytes() if tables else b""
    start, width = (int.from_bytes(content[k : k + 2], "little") for k in (8, 10))
    return content[start :: width or 1].count(b"*")


def gdal_files(uri: str) -> list[Path]:
    """All that a dataset is made of, as the sources of a VRT."""
    with gdal_errors():
        dataset = gdal.OpenEx(uri)
        return [Path(name) for name in (dataset and dataset.GetFileList()) or ()]
    return []
