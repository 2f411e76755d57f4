"""A delimited text file: its delimiter, and the lines that QGIS loses without saying so."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from urllib.parse import parse_qs, urlsplit

from qgis.core import QgsFeatureRequest, QgsVectorLayer
from qgis.PyQt.QtCore import QUrl

from .diagnosis import file_in


def is_comma_separated(uri: str) -> bool:
    """Whether it is a text file whose first line has more commas than other delimiters."""
    path = file_in(uri)
    if path.suffix.lower() not in (".csv", ".txt") or not os.path.isfile(path):
        return False
    with path.open("rb") as file:
        header = re.sub(rb'"[^"]*"', b"", file.readline())
    return header.count(b",") > max(header.count(b";"), header.count(b"\t"))


def mixes_line_ends(uri: str) -> bool:
    """Whether QGIS will run lines together, as it splits only at the first kind of line end."""
    path = file_in(uri)
    content = path.read_bytes() if os.path.isfile(path) else b""
    if b"\r" not in content or _is_utf16(content):
        return False
    unquoted = re.sub(rb'"[^"]*"', b"x", content)
    ends = re.findall(rb"\r\n|\r|\n", unquoted.rstrip())
    return any(ends[0][:1] not in end for end in set(ends))


def unread_lines(uri: str) -> list[int]:
    """The numbers of the lines, from 1, that hold something and yet are in no feature."""
    path = file_in(uri)
    if not os.path.isfile(path):
        return []
    read = _first_lines_of_features(uri)
    content = path.read_bytes()
    text = content.decode("utf-16" if _is_utf16(content) else "utf-8", "replace")
    options = {name: values[0] for name, values in parse_qs(urlsplit(uri).query).items()}
    starts = list(_record_starts(re.split(r"\r\n|\r|\n", text), options, read))
    has_header = not options.get("useHeader", "yes").lower().startswith("n")
    if has_header:
        starts = starts[1:]
    return [start for start in starts if start not in read]


def _first_lines_of_features(uri: str) -> set[int]:
    """QGIS gives each feature the number of its first line as its id."""
    encoded = QUrl.fromEncoded(uri.encode()).toEncoded().data().decode()
    unfiltered = re.sub(r"&subset=[^&]*", "", encoded)
    layer = QgsVectorLayer(unfiltered, "", "delimitedtext")
    return {feature.id() for feature in layer.getFeatures(QgsFeatureRequest().setNoAttributes())}


def _record_starts(lines: list[str], options: dict[str, str], read: set[int]) -> Iterator[int]:
    """Yields the number of the first line of each record that is not blank.

    A quoted cell may run on over several lines, but not into one at which a feature was `read`.
    """
    quote = "" if options.get("type") == "regexp" else options.get("quote", '"')[:1]
    delimiters = re.escape(options.get("delimiter", ",").replace("\\t", "\t"))
    mark = re.escape(quote or "\0")
    open_cell = re.compile(rf"(^|[{delimiters}])\s*{mark}([^{mark}]|{mark}{mark})*\Z")
    taken = int(options.get("skipLines", "0"))  # lines so far
    while taken < len(lines):
        record = lines[taken]
        taken += 1
        if not re.search(r"\w", record):
            continue
        yield taken
        while quote and record.count(quote) % 2 == 1 and open_cell.search(record):
            if taken == len(lines) or taken + 1 in read:
                break
            record += f"\n{lines[taken]}"
            taken += 1


def _is_utf16(content: bytes) -> bool:
    return b"\0" in content[:100]
