"""What is wrong with a file that QGIS cannot read, or reads wrongly, without saying why."""

from __future__ import annotations

import codecs
import json
import os
import re
from pathlib import Path
from urllib.parse import urlsplit
from urllib.request import url2pathname

from qgis.core import Qgis, QgsApplication, QgsVectorLayer
from qgis.PyQt.QtCore import QCoreApplication, Qt

MOST_BYTES = 50_000_000


def why_unreadable(source: object) -> str:
    """A sentence or two on the cause and the cure."""
    path = _file_in(source) if isinstance(source, str) else None
    if path is None or not os.path.isfile(path):
        return "Check that the layer exists and that QGIS can draw it."
    try:
        with path.open("rb") as file:
            content = file.read(MOST_BYTES)
    except OSError as error:
        return f"The file cannot be opened: {error.strerror}."
    suffix = path.suffix.lower()
    if not content.strip():
        return "The file is empty. Export it again."
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "The file is encoded as UTF-16. Save it as UTF-8."
    text = content.decode("utf-8-sig", "replace")
    if suffix in (".json", ".geojson") and len(content) < MOST_BYTES:
        try:
            json.loads(text)
        except json.JSONDecodeError as error:
            return f"The file is not valid JSON at line {error.lineno}: {error.msg}. Correct it."
        return "Check that it is GeoJSON, with coordinates that are numbers and not text."
    if suffix in (".csv", ".tsv", ".txt"):
        return (
            f"Its first line is “{text.splitlines()[0][:80]}”. Add it with Layer > Add Layer > Add "
            "Delimited Text Layer, and check the delimiter, the header and the X and Y fields."
        )
    if suffix == ".shp" and not any(path.with_suffix(end).exists() for end in (".shx", ".SHX")):
        return "Its .shx file is missing. Keep all the files of a Shapefile together."
    return "The file is there, but QGIS finds no such layer in it. Check it for damage."


def mixes_line_ends(layer: QgsVectorLayer) -> bool:
    """QGIS splits delimited text at the first kind of line end only, and runs the rest together."""
    path = _file_in(layer.source())
    content = path.read_bytes() if path.is_file() else b""
    if b"\r" not in content or b"\0" in content[:100]:
        return False
    ends = re.findall(rb"\r\n|\r|\n", re.sub(rb'"[^"]*"', b"x", content).rstrip())
    return any(ends[0][:1] not in end for end in set(ends))


def unread_lines(layer: QgsVectorLayer) -> list[str]:
    """Why QGIS discarded lines of a delimited text layer, which it tells only its message log."""
    messages: list[str] = []

    def note(message: str, tag: str, level: object) -> None:
        if tag == "DelimitedText":
            messages.append(message)

    received = QgsApplication.messageLog().messageReceived[str, str, Qgis.MessageLevel]
    received.connect(note, Qt.ConnectionType.DirectConnection)
    try:
        QgsVectorLayer(layer.source(), "", "delimitedtext")
    finally:
        received.disconnect(note)
    heading = QCoreApplication.translate(
        "QgsDelimitedTextProvider", "The following lines were not loaded into QGIS due to errors:"
    )
    return messages[messages.index(heading) + 1 :] if heading in messages else []


def _file_in(source: str) -> Path:
    source = source.removeprefix("delimitedtext://")
    if source.startswith("file:"):
        return Path(url2pathname(urlsplit(source).path))
    return Path(source.split("|")[0])
