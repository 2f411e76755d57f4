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

MOST_FEATURES, MOST_VERTICES = 5_000_000, 50_000_000  # which take about 5 GB
BATCH = 2000  # features, between which Cancel is heard
DATABASE_TAGS = "PostGIS", "SpatiaLite", "Oracle", "MSSQL", "SAP HANA", "WFS"  # in the message log


class Reader:
    def __init__(self, request: Request, feedback: Feedback) -> None:
        self._progress, self._source, self._whole = (
            feedback.progress,
            request.source,
            request.keeps_features,
        )
        self._warn = feedback.warn
        self.ids: list[int] = []
        self.features: list[QgsFeature] = []
        self.values: dict[int, list[object]] = {position: [] for position in request.positions}

    def batches(self) -> Iterator[Decoded]:
        with _provider_complaints() as complaints:
            iterator = self._source.features(None, None if self._whole else list(self.values))
            yield from self._decoded(iterator)
        self._refuse_if_partial(complaints, not hasattr(iterator, "isValid") or iterator.isValid())

    def _refuse_if_partial(self, complaints: list[str], connected: bool) -> None:
        source, read = self._source, len(self.ids)
        if complaints or not connected:
            said = re.search(r"(?:ERROR|FATAL): +([^\n\]]*)", " ".join(complaints))
            raise source.error(
                f"could not be read to its end: {said[1] if said else 'its source broke off'}. "
                "Check its source and the connection, and run again."
            )
        if read < source.count:
            shortfall = f"gave only {number(read)} of its {number(source.count)} features."
            if source.count_is_exact and read < source.count - deleted_rows(source.origins[0][1]):
                raise source.error(
                    f"{shortfall} If others have edited it, remove the layer and add it again. "
                    "Otherwise it is damaged: restore it, or export what is left and use that."
                )
            if not source.count_is_exact:
                self._warn(f"{source.label} {shortfall} That count is only an estimate.")

    def _decoded(self, iterator: Iterator[QgsFeature]) -> Iterator[Decoded]:
        ids, total, size, step = self.ids, self._source.count, 0, 16
        while blobs := self._fetch(iterator, step):
            size += sum(map(len, blobs))
            if len(ids) > MOST_FEATURES or size > 16 * MOST_VERTICES + 32 * len(ids):
                raise too_large(self._source)
            self._progress.reach(0.9 * len(ids) / total) if total > 0 else self._progress.tick()
            # Huge features come in small batches, so that Cancel need not wait.
            step = int(np.clip(2_000_000 * len(ids) // max(size, 1), 1, BATCH))
            batch = decode(blobs)
            yield Decoded(batch.shapes, batch.rows + len(ids) - len(blobs))

    def _fetch(self, iterator: Iterator[QgsFeature], count: int) -> list[bytes]:
        """The next features' WKB. Most of a run is spent here: one feature is filled again and
        again, and the methods are looked up once."""
        feature, blobs, ids, columns = QgsFeature(), [], self.ids, list(self.values.items())
        geometry, identify = feature.geometry, feature.id
        advance = getattr(iterator, "nextFeature", None) or partial(_copy_next, iterator)
        as_wkb, as_bytes, more = QgsGeometry.asWkb, QByteArray.data, self._whole or columns
        for _ in range(count):
            if not advance(feature):
                break
            blobs.append(as_bytes(as_wkb(geometry())))
            ids.append(identify())
            if more:
                for position, values in columns:
                    values.append(feature[position])
                if self._whole:
                    self.features.append(QgsFeature(feature))
        return blobs


def _copy_next(features: Iterator[QgsFeature], into: QgsFeature) -> bool:
    if (found := next(features, None)) is not None:
        into.setId(found.id())
        into.setGeometry(found.geometry())
        into.setFields(found.fields())
        into.setAttributes(found.attributes())
    return found is not None


@contextmanager
def _provider_complaints() -> Iterator[list[str]]:
    """A database's provider tells of a failed fetch only in the message log."""
    log, thread, complaints = QgsApplication.messageLog(), threading.get_ident(), []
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


def too_large(source: Source) -> QgsProcessingException:
    return source.error(
        f"is over the limit of {number(MOST_FEATURES)} features and {number(MOST_VERTICES)} "
        "vertices. Filter it to the area of interest, or simplify it."
    )
