"""Reads a source whole. Every feature is either used or named in the log."""

from __future__ import annotations

from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import shapely
from qgis.core import QgsCoordinateReferenceSystem, QgsWkbTypes

from ...solver import Progress
from ...solver.geometry.arrays import Mask, as_complex
from ..feedback import Feedback
from ..text import counted
from .checking import check_table
from .decoding import Decoded
from .fetching import Reader
from .layers import Layer
from .sources import LINES, POINTS, POLYGONS, Request, Source

KIND_NAMES = {POINTS: "points", LINES: "lines", POLYGONS: "polygons"}
IS_EMPTY = "is empty. Check its filter and selection, or choose another layer."


def read_layer(request: Request, feedback: Feedback) -> Layer:
    """Reads the shapes that the request asks for, in the layer's own CRS and as yet unrepaired."""
    source = request.source
    if not source.has_geometry:
        return _read_rows(request, feedback)
    reader = Reader(request, feedback)
    batches, validities = _read_and_validate(reader, feedback.progress)
    stays_points = request.dimension == POINTS and all(batch.is_points for batch in batches)
    if stays_points:
        shapes = [np.empty(0, complex), *(batch.shapes for batch in batches)]
    else:
        shapes = [np.empty(0, object), *(batch.as_shapes() for batch in batches)]
    found = Layer(
        source=source,
        crs=source.crs,
        shapes=np.concatenate(shapes),
        rows=np.concatenate([np.empty(0, int), *(batch.rows for batch in batches)]),
        valid=np.concatenate([np.empty(0, bool), *validities]),
        feature_ids=np.array(reader.ids, np.int64),
        values=reader.values,
        features=reader.features,
    )
    kept = found if stays_points else _keep_wanted_kind(found, request, feedback)
    _account_for_features(found, kept, request.may_be_empty, feedback)
    _refuse_infinite_coordinates(kept)
    return kept


def read_columns(
    source: Source, positions: tuple[int, ...], feedback: Feedback
) -> list[list[object]]:
    """The values of the fields at these positions, from a table that need have no geometry."""
    check_table(source, feedback)
    table = _read_rows(Request(source, positions=positions), feedback)
    return [table.values[position] for position in positions]


def _read_rows(request: Request, feedback: Feedback) -> Layer:
    """A layer without a CRS, in which each row is a point at NaN."""
    source = request.source
    reader = Reader(request, feedback)
    for _ in reader.batches():
        pass  # the reader keeps the values
    count = len(reader.ids)
    details = ", ".join([counted(count, "row"), *map(str, source.limits)])
    feedback.say(f"{source.role}: “{source.name}”, {details}.")
    if count == 0:
        _refuse_or_warn_of_empty(source, request.may_be_empty, feedback)
    return Layer(
        source=source,
        crs=QgsCoordinateReferenceSystem(),
        shapes=np.full(count, complex(np.nan, np.nan)),
        rows=np.arange(count),
        valid=np.ones(count, bool),
        feature_ids=np.array(reader.ids, np.int64),
        values=reader.values,
        features=reader.features,
    )


def _refuse_or_warn_of_empty(source: Source, may_be_empty: bool, feedback: Feedback) -> None:
    if not may_be_empty:
        raise source.error(IS_EMPTY)
    feedback.warn(f"{source.label} is empty.")


def _read_and_validate(reader: Reader, progress: Progress) -> tuple[list[Decoded], list[Mask]]:
    """All the batches, and for each of them which shapes are valid."""
    # GEOS checks one batch, without the interpreter's lock, while QGIS reads the next.
    checker = ThreadPoolExecutor(1)
    batches = []
    checks: list[Future[Mask] | None] = []
    try:
        for batch in reader.batches():
            batches.append(batch)
            checks.append(
                None if batch.is_points else checker.submit(shapely.is_valid, batch.shapes)
            )
        validities = [
            np.isfinite(batch.shapes) if check is None else progress.wait_for(check)
            for batch, check in zip(batches, checks, strict=True)
        ]
    finally:
        checker.shutdown(wait=False, cancel_futures=True)
    return batches, validities


def _keep_wanted_kind(layer: Layer, request: Request, feedback: Feedback) -> Layer:
    """Drops the shapes of other dimensions, with a warning. It fails if that leaves none."""
    source = layer.source
    dimensions = shapely.get_dimensions(layer.shapes)
    wanted = request.dimension
    takes_polygons_instead = request.or_polygons and not (dimensions == wanted).any()
    if (request.polygons_first or takes_polygons_instead) and (dimensions == POLYGONS).any():
        wanted = POLYGONS
    if wanted is None:
        return layer

    kind = KIND_NAMES[wanted]
    is_stray = dimensions != wanted
    if is_stray.any() and is_stray.all():
        if request.or_polygons:
            kind += " or polygons"
        cure = request.cure or f"Choose a layer of {kind}."
        found = QgsWkbTypes.displayString(source.wkb_type)
        raise source.error(f"holds no {kind}: its geometry type is {found}. {cure}")
    if is_stray.any():
        warning = (
            f"{source.label} has parts that are not {kind}, which were skipped, in "
            f"{source.names_of(layer.ids[is_stray])}."
        )
        if request.polygons_first and request.cure:
            warning += f" {request.cure}"
        feedback.warn(warning)
        layer = layer.only(~is_stray)
    if wanted == POINTS:
        return replace(layer, shapes=as_complex(shapely.get_coordinates(layer.shapes)))
    return layer


def _account_for_features(
    found: Layer, kept: Layer, may_be_empty: bool, feedback: Feedback
) -> None:
    """Logs how many features there are, and names those without a shape."""
    source = kept.source
    total = len(kept.feature_ids)
    details = ", ".join([counted(total, "feature"), *map(str, source.limits)])
    feedback.say(f"{source.role}: “{source.name}”, {details}.")
    if total == 0:
        _refuse_or_warn_of_empty(source, may_be_empty, feedback)
    elif not len(kept.shapes):
        raise source.error(
            "has only null or empty geometries. Check that it loaded properly, or choose another "
            "layer."
        )
    blank = kept.feature_ids[np.bincount(found.rows, minlength=total) == 0]
    if len(blank):
        feedback.warn(
            f"{source.label} has {source.names_of(blank)} with null or empty geometry, which were "
            "skipped."
        )


def _refuse_infinite_coordinates(layer: Layer) -> None:
    culprits = np.flatnonzero(~layer.valid)  # no valid shape has any
    if not layer.is_points:
        xy, owners = shapely.get_coordinates(layer.shapes[culprits], return_index=True)
        culprits = culprits[owners[~np.isfinite(xy).all(axis=1)]]
    if len(culprits):
        names = layer.source.names_of(layer.ids[culprits])
        raise layer.source.error(
            f"has coordinates that are not finite numbers in {names}. Correct or delete them."
        )
