"""Lines of a delimited text file that QGIS loses without saying so."""

from __future__ import annotations

import os
import re
from urllib.parse import parse_qs, urlsplit

from qgis.core import QgsFeatureRequest, QgsVectorLayer
from qgis.PyQt.QtCore import QUrl

from .diagnosis import file_in


def mixes_line_ends(uri: str) -> bool:
    """QGIS splits the text at the first kind of line end only, and runs the rest together."""
    path = file_in(uri)
    content = path.read_bytes() if os.path.isfile(path) else b""
    if b"\r" not in content or b"\0" in content[:100]:
        return False
    ends = re.findall(rb"\r\n|\r|\n", re.sub(rb'"[^"]*"', b"x", content).rstrip())
    return any(ends[0][:1] not in end for end in set(ends))


def unread_lines(uri: str) -> list[int]:
    """The lines that hold something, yet are in no feature. A feature's id is its first line."""
    path, options = file_in(uri), parse_qs(urlsplit(uri).query)
    if not os.path.isfile(path):
        return []
    unfiltered = re.sub(
        r"&subset=[^&]*", "", QUrl.fromEncoded(uri.encode()).toEncoded().data().decode()
    )
    request = QgsFeatureRequest().setNoAttributes()
    layer = QgsVectorLayer(unfiltered, "", "delimitedtext")
    read = {feature.id() for feature in layer.getFeatures(request)}
    content = path.read_bytes()
    text = content.decode("utf-16" if b"\0" in content[:100] else "utf-8", "replace")
    lines = re.split(r"\r\n|\r|\n", text)
    quote = options.get("quote", ['"'])[0][:1] if options.get("type") != ["regexp"] else ""
    number = int(options.get("skipLines", ["0"])[0])
    header, unread = options.get("useHeader", ["yes"])[0].lower()[:1] != "n", []
    delimiters = options.get("delimiter", [","])[0].replace("\\t", "\t")
    mark = re.escape(quote or "\0")
    open_cell = re.compile(rf"(^|[{re.escape(delimiters)}])\s*{mark}([^{mark}]|{mark * 2})*\Z")
    while number < len(lines):
        first, record, number = number + 1, lines[number], number + 1
        if not re.search(r"\w", record):
            continue
        # A quoted cell may run on over several lines.
        while quote and record.count(quote) % 2 and open_cell.search(record):
            if number == len(lines) or number + 1 in read:
                break
            record, number = f"{record}\n{lines[number]}", number + 1
        if not header and first not in read:
            unread.append(first)
        header = False
    return unread
