"""What is wrong with a file that QGIS cannot read, without saying why."""

from __future__ import annotations

import codecs
import json
import os
from pathlib import Path

from osgeo import gdal
from qgis.PyQt.QtCore import QUrl

from ..text import listed
from .addresses import is_remote, split_subdataset
from .files import gdal_errors

MOST_BYTES = 50_000_000


def why_unreadable(source: object) -> str:
    """A sentence or two on the cause and the cure."""
    subdataset = split_subdataset(source)
    if subdataset and not is_remote(subdataset.file) and (cure := rasters_within(subdataset.file)):
        return cure
    path = file_in(source) if isinstance(source, str) else None
    if path is not None and os.path.isfile(path):
        return _why_file_is_unreadable(path)
    if path is not None and any(map(_is_closed_folder, path.parents)):
        return "You may not enter its folder. Ask for access, or use a copy."
    return "Check that the layer exists and that QGIS can draw it."


def _is_closed_folder(path: Path) -> bool:
    return os.path.isdir(path) and not os.access(path, os.X_OK)


def _why_file_is_unreadable(path: Path) -> str:
    """Looks for the usual faults of each format."""
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES)
    except OSError as error:
        return f"The file cannot be opened: {error.strerror}."
    if not content.strip():
        return "The file is empty. Export it again."
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "The file is encoded as UTF-16. Save it as UTF-8."
    if cure := rasters_within(str(path)):
        return cure

    suffix = path.suffix.lower()
    text = content.decode("utf-8-sig", "replace")
    if suffix in (".json", ".geojson") and len(content) < MOST_BYTES:
        try:
            json.loads(text)
        except json.JSONDecodeError as error:
            return f"The file is not valid JSON at line {error.lineno}: {error.msg}. Correct it."
        return "Check that it is GeoJSON, with coordinates that are numbers and not text."
    if suffix == ".csv" and not set(text.splitlines()[0]) & set(",;\t| "):
        return (
            "It has only one column, and this QGIS opens no such file by its path. Add a second "
            "column, or add it with Layer > Add Layer > Add Delimited Text Layer."
        )
    if suffix in (".csv", ".tsv", ".txt"):
        return (
            f"Its first line is “{text.splitlines()[0][:80]}”. Add it with Layer > Add Layer > Add "
            "Delimited Text Layer, and check the delimiter, the header and the X and Y fields."
        )
    if suffix == ".shp" and not any(path.with_suffix(end).exists() for end in (".shx", ".SHX")):
        return "Its .shx file is missing. Keep all the files of a Shapefile together."
    return "The file is there, but QGIS finds no such layer in it. Check it for damage."


def rasters_within(path: str) -> str | None:
    """Advice on how to choose among the rasters of a file such as NetCDF. None if it has not
    several."""
    addresses = []
    with gdal_errors():
        if dataset := gdal.OpenEx(path, gdal.OF_RASTER):
            addresses = [address for address, _ in dataset.GetSubDatasets()]
    if not addresses:
        return None
    names = listed(f"“{address.rpartition(':')[2].lstrip('/')}”" for address in addresses)
    return (
        f"The file holds several rasters or variables: {names}. Add one to the project and choose "
        f"that layer, or name it as in {addresses[0]}"
    )


def file_in(source: str) -> Path:
    """The path in a layer's source, without the options that follow it."""
    source = source.removeprefix("delimitedtext://")
    if source.startswith("file:"):
        return Path(QUrl.fromEncoded(source.encode()).toLocalFile())  # with the host of a share
    return Path(source.split("|")[0])
