"""Reads a source whole. Every feature is either used or named in the log."""

from __future__ import annotations

import re
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from osgeo import ogr
from qgis.core import (
    Qgis,
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsGeometry,
    QgsProcessingException,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QByteArray, Qt

from ...solver.geometry.arrays import Array, Indices, Mask, as_complex
from ..display.text import counted, listed, number
from ..job import Job
from .decoding import Decoded, decode
from .delimited import mixes_line_ends, unread_lines
from .diagnosis import why_unreadable
from .files import deleted_rows, layers_in
from .sources import Source

MOST_FEATURES, MOST_VERTICES = 5_000_000, 50_000_000
BATCH = 2000
DATABASE_TAGS = "PostGIS", "SpatiaLite", "Oracle", "MSSQL", "SAP HANA", "WFS"  # in the message log
POINTS, POLYGONS = 0, 2
# The dimension that a parameter takes, where it does not take all.
DIMENSIONS = {"DEMAND": POINTS, "SITES": POINTS, "EXISTING": POINTS, "ALLOWED": POLYGONS}
MAY_BE_EMPTY = "EXISTING", "AVOID", "ALSO_PROTECTED"


@dataclass(frozen=True)
class Layer:
    """`shapes` are complex points or shapely geometries, each from the feature at its row."""

    source: Source
    crs: QgsCoordinateReferenceSystem
    shapes: Array
    rows: Indices
    valid: Mask
    feature_ids: Indices
    values: dict[int, list[Any]]  # of the fields that were asked for, by position
    features: list[QgsFeature]  # if they were asked for

    @property
    def ids(self) -> Indices:
        """The feature id of each shape."""
        return self.feature_ids[self.rows]

    @property
    def is_points(self) -> bool:
        return self.shapes.dtype == complex

    def only(self, kept: Mask | Indices) -> Layer:
        return replace(self, shapes=self.shapes[kept], rows=self.rows[kept], valid=self.valid[kept])


def check_source(job: Job, source: Source) -> None:
    """What can be checked without reading."""
    provider, uri = source.origins[0]
    if source.count > MOST_FEATURES:
        raise _too_large(source)
    if provider == "delimitedtext":
        _check_delimited_text(job, source, uri)
    if source.wkb_type == QgsWkbTypes.Type.NoGeometry:
        raise source.error(f"has no geometry. {why_unreadable(uri)}")
    if source.by_path and provider == "ogr" and "|" not in uri:
        _warn_of_other_layers(job, source, Path(uri))


def _warn_of_other_layers(job: Job, source: Source, path: Path) -> None:
    kinds = {
        POINTS: (ogr.wkbPoint, ogr.wkbMultiPoint),
        POLYGONS: (ogr.wkbPolygon, ogr.wkbMultiPolygon),
    }
    wanted = kinds.get(DIMENSIONS.get(source.parameter, -1))

    def usable(kind: int) -> bool:
        flat = ogr.GT_Flatten(ogr.GT_GetLinear(kind))
        return flat != ogr.wkbNone and (
            not wanted or flat in (*wanted, ogr.wkbUnknown, ogr.wkbGeometryCollection)
        )

    layers = list(layers_in(path).items())
    if others := [name for name, kind in layers[1:] if usable(kind)]:
        job.warn(
            f"{source.role}: only the first layer of {path.name} was read, “{layers[0][0]}”. It "
            "also "
            f"holds {listed(f'“{name}”' for name in others)}. To choose, add "
            f"|layername={others[0]} to the path."
        )


def _check_delimited_text(job: Job, source: Source, uri: str) -> None:
    if mixes_line_ends(uri):
        raise source.error(
            "mixes two kinds of line end, so QGIS runs some of its lines together. Save it with "
            "one kind, for example from a spreadsheet."
        )
    if unread := unread_lines(uri):
        problem = (
            f"has lines that QGIS could not read ({listed((f'line {n}' for n in unread), 10)}). "
            "Check them, and the layer's delimiter, decimal separator and X and Y fields."
        )
        if source.count <= 0:
            raise source.error(problem)
        job.warn(f"{source.label} {problem} They were skipped.")


def read_layer(
    job: Job, source: Source, positions: Sequence[int] = (), whole: bool = False
) -> Layer:
    """Keeps the values of the fields at these `positions` and, if `whole`, the features too."""
    wanted, reader = DIMENSIONS.get(source.parameter), _Reader(job, source, positions, whole)
    # GEOS checks one batch, without the interpreter's lock, while QGIS reads the next.
    checker, batches, checks = ThreadPoolExecutor(1), [], []
    try:
        for batch in reader.batches():
            batches.append(batch)
            if batch.shapes.dtype == object:
                checks.append(checker.submit(shapely.is_valid, batch.shapes))
        verdicts = map(job.progress.wait_for, checks)
        valid = [
            next(verdicts) if b.shapes.dtype == object else np.isfinite(b.shapes) for b in batches
        ]
    finally:
        checker.shutdown(wait=False, cancel_futures=True)
    plain = wanted == POINTS and not checks
    shapes = [np.empty(0, complex if plain else object)]
    shapes += [batch.shapes if plain else batch.as_shapes() for batch in batches]
    rows = np.concatenate([np.empty(0, int), *(batch.rows for batch in batches)])
    ids, good = np.array(reader.ids, np.int64), np.concatenate([np.empty(0, bool), *valid])
    found = Layer(
        source, source.crs, np.concatenate(shapes), rows, good, ids, reader.values, reader.features
    )
    layer = found if plain else _of_wanted_kind(job, found, wanted)
    _account_for(job, found, layer)
    return layer


def _of_wanted_kind(job: Job, layer: Layer, wanted: int | None) -> Layer:
    source, dimensions, cure = layer.source, shapely.get_dimensions(layer.shapes), ""
    if source.parameter == "PROTECTED" and (dimensions == POLYGONS).any():
        wanted, cure = (
            POLYGONS,
            f" To count them, add the layer to {job.label('ALSO_PROTECTED')} too.",
        )
    if wanted is None:
        return layer
    kind, strays = "points" if wanted == POINTS else "polygons", dimensions != wanted
    if strays.any() and strays.all():
        cure = f"Choose a layer of {kind}."
        if source.parameter == "DEMAND":
            cure = (
                "Run Centroids on it to serve their middles, or Extract vertices to cover them "
                "whole."
            )
        found = QgsWkbTypes.displayString(source.wkb_type)
        raise source.error(f"holds no {kind}: its geometry type is {found}. {cure}")
    if strays.any():
        culprits = source.names_of(layer.ids[strays])
        job.warn(
            f"{source.label} has parts that are not {kind}, which were skipped, in "
            f"{culprits}.{cure}"
        )
        layer = layer.only(~strays)
    if wanted == POINTS:
        return replace(layer, shapes=as_complex(shapely.get_coordinates(layer.shapes)))
    return layer


def _account_for(job: Job, found: Layer, layer: Layer) -> None:
    """`layer` is what is kept of all that was `found`."""
    source, total = layer.source, len(layer.feature_ids)
    limits = f", {', '.join(source.limits)}" if source.limits else ""
    job.say(f"{source.role}: “{source.name}”, {counted(total, 'feature')}{limits}.")
    if total and not len(layer.shapes):
        raise source.error(
            "has only null or empty geometries. Check that it loaded properly, or choose another "
            "layer."
        )
    if not total:
        if source.parameter not in MAY_BE_EMPTY:
            raise source.error("is empty. Check its filter and selection, or choose another layer.")
        job.warn(f"{source.label} is empty.")
    if len(blank := layer.feature_ids[np.bincount(found.rows, minlength=total) == 0]):
        job.warn(
            f"{source.label} has {source.names_of(blank)} with null or empty geometry, which were "
            "skipped."
        )
    suspects = np.flatnonzero(~layer.valid)
    if not layer.is_points:
        xy, owners = shapely.get_coordinates(layer.shapes[suspects], return_index=True)
        suspects = suspects[owners[~np.isfinite(xy).all(axis=1)]]
    if len(suspects):
        culprits = source.names_of(layer.ids[suspects])
        raise source.error(
            f"has coordinates that are not finite numbers in {culprits}. Correct or delete them."
        )


class _Reader:
    def __init__(self, job: Job, source: Source, positions: Sequence[int], whole: bool) -> None:
        self._progress, self._source, self._whole = job.progress, source, whole
        self._warn = job.warn
        self.ids: list[int] = []
        self.features: list[QgsFeature] = []
        self.values: dict[int, list[Any]] = {position: [] for position in positions}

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
                raise _too_large(self._source)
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


def _too_large(source: Source) -> QgsProcessingException:
    return source.error(
        f"is over the limit of {number(MOST_FEATURES)} features and {number(MOST_VERTICES)} "
        "vertices. Filter it to the area of interest, or simplify it."
    )
