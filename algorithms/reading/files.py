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
KEPT_RUN = "pushpull_run"  # the table that makes a GeoPackage a kept run
HOUSEKEEPING = "layer_styles", "qgis_projects"


@contextmanager
def gdal_errors() -> Iterator[list[str]]:
    """Collects GDAL's failures on this thread, whether or not its exceptions are switched on.

    If they are, a failure ends the block, and the code after the block runs.
    """
    errors: list[str] = []

    def collect(level: int, _code: int, text: str) -> None:
        if level >= gdal.CE_Failure:
            errors.append(text)

    gdal.PushErrorHandler(collect)
    try:
        yield errors
    except RuntimeError as error:
        errors.append(str(error))
    finally:
        gdal.PopErrorHandler()


def open_dataset(path: Path | str, update: bool = False) -> Any:
    """GDAL's vector dataset, or None if it cannot be opened."""
    mode = gdal.OF_UPDATE if update else gdal.OF_READONLY
    with gdal_errors():
        return gdal.OpenEx(str(path), gdal.OF_VECTOR | mode)
    return None


def layers_of(dataset: gdal.Dataset) -> list[Any]:
    """Its OGR layers. They are of use only as long as the dataset is kept."""
    return [dataset.GetLayer(number) for number in range(dataset.GetLayerCount())]


def layers_in(path: Path) -> dict[str, int]:
    """Each layer's name and OGR geometry type, in the file's order. It is empty for a format that
    holds only one layer."""
    dataset = None if path.suffix.lower() in ONE_LAYER else open_dataset(path)
    if not dataset:
        return {}
    return {
        layer.GetName(): layer.GetGeomType()
        for layer in layers_of(dataset)
        if layer.GetName() not in HOUSEKEEPING
    }


def family_of(path: Path) -> list[Path]:
    """The files that exist and belong to the dataset at this path."""
    members = [path, *(Path(f"{path}-{end}") for end in ("wal", "shm", "journal"))]
    if suffixes := SIDECARS.get(path.suffix.lower()):
        with suppress(OSError):
            for other in path.parent.iterdir():
                if other.stem == path.stem and other.suffix.lower() in suffixes and other != path:
                    members.append(other)
    return [member for member in members if member.exists()]


def same_file(first: Path, second: Path) -> bool:
    try:
        return first.samefile(second)
    except OSError:
        return first == second


def contents_of(path: Path) -> list[str]:
    """What a file holds beside its vector layers and our own styles, in words."""
    projects = query_file(path, "SELECT name FROM qgis_projects")
    styles = query_file(path, "SELECT styleName FROM layer_styles")
    found = [("raster", name) for name in rasters_in(path)]
    found += [("saved project", name) for (name,) in projects]
    found += [("style", name) for (name,) in styles]
    return [f"the {kind} “{name}”" for kind, name in found if name != OUR_STYLE]


def deleted_rows(uri: str) -> int:
    """The number of rows that a Shapefile's table marks as deleted. Its count includes them."""
    family = family_of(Path(uri.split("|")[0]))
    tables = [member for member in family if member.suffix.lower() == ".dbf"]
    if not tables:
        return 0
    content = tables[0].read_bytes()
    header_size = int.from_bytes(content[8:10], "little")
    row_size = int.from_bytes(content[10:12], "little")
    first_bytes = content[header_size :: row_size or 1]
    return first_bytes.count(b"*")


def gdal_files(uri: str) -> list[Path]:
    """All the files that a dataset is made of, such as the sources of a VRT."""
    with gdal_errors():
        dataset = gdal.OpenEx(uri)
        names = dataset.GetFileList() if dataset else None
        return [Path(name) for name in names or ()]
    return []
