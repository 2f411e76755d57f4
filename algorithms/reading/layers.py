"""Reads a feature source whole. Every feature is either used or named in the log."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import shapely
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsFeatureIterator,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingException,
    QgsProcessingFeatureSource,
    QgsVectorLayer,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QByteArray

from ...solver.geometry.arrays import Array, Indices
from ..display.text import features, listed
from ..job import Job
from .decoding import Decoded, decode_points, decode_polygons
from .diagnosis import mixes_line_ends, unread_lines, why_unreadable
from .sources import layer_behind

MOST_FEATURES, MOST_VERTICES = 5_000_000, 50_000_000
BATCH = 2000
# Picks what to remember of a feature. To keep the feature itself, it must copy it.
Keep = Callable[[QgsFeature], Any]


@dataclass
class Layer:
    """`shapes` are complex points or shapely polygons, each from the feature at its row."""

    label: str
    source: QgsProcessingFeatureSource
    crs: QgsCoordinateReferenceSystem
    shapes: Array = field(default_factory=lambda: np.empty(0))
    rows: Array = field(default_factory=lambda: np.empty(0, int))
    feature_ids: Array = field(default_factory=lambda: np.empty(0, int))
    kept: list[Any] = field(default_factory=list)  # what the caller asked to keep of each feature
    valid: Array = field(default_factory=lambda: np.empty(0, bool))

    @property
    def ids(self) -> Indices:
        """The feature id of each shape."""
        return self.feature_ids[self.rows]

    @property
    def is_points(self) -> bool:
        return self.shapes.dtype == complex

    def error(self, problem: str) -> QgsProcessingException:
        return QgsProcessingException(f"{self.label} {problem}")


def open_layer(job: Job, name: str) -> Layer | None:
    """Checks what can be checked without reading."""
    source = job.source(name)
    if source is None:
        return None
    layer = Layer(f"The {name} layer “{source.sourceName()}”", source, source.sourceCrs())
    behind = layer_behind(job, name)
    # First, as the feature count of a layer that failed to load is arbitrary.
    if behind is not None and not behind.isValid():
        raise layer.error(f"cannot be read. {why_unreadable(behind.source())}")
    if source.featureCount() > MOST_FEATURES:
        raise _too_large(layer)
    if behind is not None and behind.providerType() == "delimitedtext":
        _check_delimited_text(job, layer, behind)
    if source.wkbType() == QgsWkbTypes.Type.NoGeometry:
        raise layer.error(
            f"has no geometry. {why_unreadable(behind.source() if behind is not None else None)}"
        )
    return layer


def _check_delimited_text(job: Job, layer: Layer, behind: QgsVectorLayer) -> None:
    if mixes_line_ends(behind):
        raise layer.error(
            "mixes two kinds of line end, so QGIS runs some of its lines together. Save it with "
            "one kind, for example from a spreadsheet."
        )
    if unread := unread_lines(behind):
        problem = (
            f"has lines that QGIS could not read ({listed(unread, 10)}). Check them, and the "
            "layer's delimiter, decimal separator and X and Y fields."
        )
        if layer.source.featureCount() <= 0:
            raise layer.error(problem)
        job.warn(f"{layer.label} {problem} They were skipped.")


def read_points(
    job: Job,
    layer: Layer,
    keep: Keep | None = None,
    attributes: list[int] | None = None,
    may_be_empty: bool = False,
) -> None:
    """`keep` sees these `attributes`, or else all."""
    batches = [decode_points(blobs) for blobs in _blobs(job, layer, keep, attributes)]
    _gather(job, layer, batches, np.empty(0, complex), "points", may_be_empty)
    refuse_non_finite(layer, ~np.isfinite(layer.shapes))


def read_polygons(job: Job, layer: Layer) -> None:
    # GEOS checks one batch, without the interpreter's lock, while QGIS reads the next.
    checker = ThreadPoolExecutor(1)
    batches: list[Decoded] = []
    checks: list[Future[Array]] = []
    try:
        for blobs in _blobs(job, layer, None, None):
            batches.append(decode_polygons(blobs))
            checks.append(checker.submit(shapely.is_valid, batches[-1].shapes))
        _gather(job, layer, batches, np.empty(0, object), "polygons", may_be_empty=False)
        layer.valid = np.concatenate([job.progress.wait_for(check) for check in checks])
    finally:
        checker.shutdown(wait=False, cancel_futures=True)
    suspects = np.flatnonzero(~layer.valid)
    xy, owners = shapely.get_coordinates(layer.shapes[suspects], return_index=True)
    refuse_non_finite(layer, suspects[owners[~np.isfinite(xy).all(axis=1)]])


def refuse_non_finite(layer: Layer, shapes: Array) -> None:
    if len(culprits := layer.ids[shapes]):
        raise layer.error(
            f"has coordinates that are not finite numbers in {features(culprits)}. "
            "Correct or delete them."
        )


def _blobs(
    job: Job, layer: Layer, keep: Keep | None, attributes: list[int] | None
) -> Iterator[list[bytes]]:
    request = QgsFeatureRequest()
    if keep is None or attributes is not None:
        request.setSubsetOfAttributes(attributes or [])
    # Invalid polygons are repaired later, whatever Processing's settings say about them.
    unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
    iterator, total = layer.source.getFeatures(request, unchecked), layer.source.featureCount()
    ids: list[int] = []
    size, step = 0, 16
    while blobs := _fetch(iterator, step, ids, keep, layer.kept):
        size += sum(map(len, blobs))
        if len(ids) > MOST_FEATURES or size > 16 * MOST_VERTICES + 32 * len(ids):
            raise _too_large(layer)
        job.progress.reach(0.9 * len(ids) / total) if total > 0 else job.progress.tick()
        # Huge features come in small batches, so that Cancel need not wait.
        step = int(np.clip(2_000_000 * len(ids) // max(size, 1), 1, BATCH))
        yield blobs
    layer.feature_ids = np.array(ids, np.int64)
    if len(ids) < total:
        job.warn(
            f"{layer.label} gave only {len(ids):,} of the {total:,} features that it claims. "
            "Unless that count is an estimate, check its source for damage."
        )


def _fetch(
    iterator: QgsFeatureIterator, count: int, ids: list[int], keep: Keep | None, kept: list[Any]
) -> list[bytes]:
    """The next features' WKB. Most of a run is spent here: one feature is filled again and
    again, and the methods are looked up once."""
    feature, blobs = QgsFeature(), []
    advance, geometry, identify = iterator.nextFeature, feature.geometry, feature.id
    as_wkb, as_bytes = QgsGeometry.asWkb, QByteArray.data
    for _ in range(count):
        if not advance(feature):
            break
        blobs.append(as_bytes(as_wkb(geometry())))
        ids.append(identify())
        if keep is not None:
            kept.append(keep(feature))
    return blobs


def _gather(
    job: Job, layer: Layer, batches: list[Decoded], nothing: Array, kind: str, may_be_empty: bool
) -> None:
    starts = np.cumsum([0, *(batch.size for batch in batches)])
    pairs = list(zip(batches, starts, strict=False))
    layer.shapes = np.concatenate([nothing, *(batch.shapes for batch in batches)])
    layer.rows = np.concatenate([layer.rows, *(batch.rows + start for batch, start in pairs)])
    strays = np.concatenate([layer.rows[:0], *(batch.strays + start for batch, start in pairs)])
    if not len(layer.shapes):
        if len(strays):
            found = QgsWkbTypes.displayString(layer.source.wkbType())
            raise layer.error(
                f"holds no {kind}: its geometry type is {found}. Choose a layer of {kind}."
            )
        if len(layer.feature_ids):
            raise layer.error(
                "has only null or empty geometries. Check that it loaded properly, or choose "
                f"another layer of {kind}."
            )
        if not may_be_empty:
            raise layer.error("is empty. Check its filter and selection, or choose another layer.")
        job.warn(f"{layer.label} is empty.")
    if len(strays):
        job.warn(
            f"{layer.label} has parts that are not {kind}, which were skipped, in "
            f"{features(layer.feature_ids[strays])}."
        )
    blank = np.ones(len(layer.feature_ids), bool)
    blank[layer.rows] = blank[strays] = False
    if blank.any():
        job.warn(
            f"{layer.label} has {features(layer.feature_ids[blank])} with null or empty "
            "geometry, which were skipped."
        )


def _too_large(layer: Layer) -> QgsProcessingException:
    return layer.error(
        f"is over the limit of {MOST_FEATURES:,} features and {MOST_VERTICES:,} vertices. "
        "Filter it to the area of interest, or simplify it."
    )
