"""Fetches a source's features in batches, and fails unless all of them came."""

from __future__ import annotations

import re
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
)
from qgis.PyQt.QtCore import QByteArray, Qt

from ..feedback import Feedback
from ..text import number
from .decoding import Decoded, decode
from .files import deleted_rows
from .sources import Request, Source

# Together they take about 5 GB.
MOST_FEATURES = 5_000_000
MOST_VERTICES = 50_000_000
# The most bytes of WKB for each.
VERTEX_BYTES = 16
HEADER_BYTES = 32
# Cancel is heard between batches, so huge features come in small ones.
FIRST_BATCH = 16  # features
BATCH = 2000
BATCH_BYTES = 2_000_000
DATABASE_TAGS = "PostGIS", "SpatiaLite", "Oracle", "MSSQL", "SAP HANA", "WFS"  # in the message log


class Reader:
    """Reads a source once. `ids`, `values` and `features` grow as its batches are taken."""

    def __init__(self, request: Request, feedback: Feedback) -> None:
        self._source = request.source
        self._keeps_features = request.keeps_features
        self._keeps_heights = request.keeps_heights
        self._feedback = feedback
        self.ids: list[int] = []
        self.features: list[QgsFeature] = []
        self.values: dict[int, list[object]] = {position: [] for position in request.positions}

    def batches(self) -> Iterator[Decoded]:
        """Yields the shapes, with rows that count from the first feature of all."""
        positions = None if self._keeps_features else list(self.values)
        with _provider_complaints() as complaints:
            iterator = self._source.features(None, positions)
            yield from self._decode_batches(iterator)
        is_connected = not hasattr(iterator, "isValid") or iterator.isValid()
        if complaints or not is_connected:
            said = re.search(r"(?:ERROR|FATAL): +([^\n\]]*)", " ".join(complaints))
            cause = said[1] if said else "its source broke off"
            raise self._source.error(
                f"could not be read to its end: {cause}. Check its source and the connection, and "
                "run again."
            )
        self._check_count()

    def _check_count(self) -> None:
        source = self._source
        read = len(self.ids)
        if read >= source.count:
            return
        shortfall = f"gave only {number(read)} of its {number(source.count)} features."
        if not source.count_is_exact:
            self._feedback.warn(f"{source.label} {shortfall} That count is only an estimate.")
        elif read < source.count - deleted_rows(source.uri):
            raise source.error(
                f"{shortfall} If others have edited it, remove the layer and add it again. "
                "Otherwise it is damaged: restore it, or export what is left and use that."
            )

    def _decode_batches(self, iterator: Iterator[QgsFeature]) -> Iterator[Decoded]:
        progress = self._feedback.progress
        bytes_read = 0
        batch_size = FIRST_BATCH
        while blobs := self._fetch(iterator, batch_size):
            read = len(self.ids)
            bytes_read += sum(map(len, blobs))
            most_bytes = VERTEX_BYTES * MOST_VERTICES + HEADER_BYTES * read
            if read > MOST_FEATURES or bytes_read > most_bytes:
                raise _too_large(self._source)
            if self._source.count > 0:
                progress.reach(0.9 * read / self._source.count)
            else:
                progress.tick()
            batch_size = int(np.clip(BATCH_BYTES * read // max(bytes_read, 1), 1, BATCH))
            batch = decode(blobs, self._keeps_heights)
            yield Decoded(batch.shapes, batch.rows + read - len(blobs))

    def _fetch(self, iterator: Iterator[QgsFeature], count: int) -> list[bytes]:
        """Returns the WKB of the next features, and keeps what else was asked for."""
        # Most of a run is spent here, so one feature is filled again and again, and the methods
        # are looked up once.
        feature = QgsFeature()
        advance = getattr(iterator, "nextFeature", None) or partial(_copy_next, iterator)
        get_geometry = feature.geometry
        get_id = feature.id
        as_wkb = QgsGeometry.asWkb
        as_bytes = QByteArray.data
        ids = self.ids
        columns = list(self.values.items())
        needs_attributes = self._keeps_features or bool(columns)

        blobs = []
        for _ in range(count):
            if not advance(feature):
                break
            blobs.append(as_bytes(as_wkb(get_geometry())))
            ids.append(get_id())
            if needs_attributes:
                for position, values in columns:
                    values.append(feature[position])
                if self._keeps_features:
                    self.features.append(QgsFeature(feature))
        return blobs


def refuse_if_too_many(source: Source) -> None:
    if source.count > MOST_FEATURES:
        raise _too_large(source)


def _copy_next(features: Iterator[QgsFeature], into: QgsFeature) -> bool:
    """Does for a Python iterator what `QgsFeatureIterator.nextFeature` does."""
    if (found := next(features, None)) is not None:
        into.setId(found.id())
        into.setGeometry(found.geometry())
        into.setFields(found.fields())
        into.setAttributes(found.attributes())
    return found is not None


@contextmanager
def _provider_complaints() -> Iterator[list[str]]:
    """Collects this thread's database errors. A provider tells of a failed fetch only in the
    message log."""
    complaints: list[str] = []
    thread = threading.get_ident()
    log = QgsApplication.messageLog()
    signal = getattr(log, "messageReceivedWithFormat", None) or log.messageReceived

    def hear(text: str, tag: str, level: Qgis.MessageLevel, *_: object) -> None:
        serious = level in (Qgis.MessageLevel.Warning, Qgis.MessageLevel.Critical)
        if serious and tag in DATABASE_TAGS and threading.get_ident() == thread:
            complaints.append(text)
            if "retry after reset succeeded" in text and len(complaints) <= 3:
                complaints.clear()  # an idle connection had gone stale

    signal.connect(hear, Qt.ConnectionType.DirectConnection)
    try:
        yield complaints
    finally:
        signal.disconnect(hear)


def _too_large(source: Source) -> QgsProcessingException:
    return source.error(
        f"is over the limit of {number(MOST_FEATURES)} features and {number(MOST_VERTICES)} "
        "vertices. Filter it to the area of interest, or simplify it."
    )
