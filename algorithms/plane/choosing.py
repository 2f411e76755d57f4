"""Checks the layers' CRSs, and chooses the plane."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import shapely
from qgis.core import QgsCoordinateReferenceSystem, QgsDatumTransform, QgsProcessingException

from ..feedback import Feedback
from ..reading.layers import Layer
from . import lonlat
from .plane import TRUE_ENOUGH, Plane
from .transforms import (
    Transform,
    Transforms,
    crs_name,
    definition_of,
    metres_per_unit,
    places_of,
    wgs84,
)


def with_crs(layers: list[Layer], transforms: Transforms, feedback: Feedback) -> list[Layer]:
    """Layers without a CRS get that of the first with one. The first layer is the demand."""
    known = next((layer.crs for layer in layers if layer.crs.isValid()), None)
    if known is None:
        return layers
    settled = [layer if layer.crs.isValid() else replace(layer, crs=known) for layer in layers]
    for layer in settled:
        if not layer.source.crs.isValid():
            feedback.warn(
                f"{layer.source.label} has no CRS, and is taken to share {crs_name(known)}."
            )
        if definition_of(layer.crs).IsGeocentric():
            raise layer.source.error(
                f"has a geocentric CRS, {crs_name(layer.crs)}, whose X and Y are no map. "
                "Reproject it."
            )
        if len(layer.shapes):
            _refuse_impossible(transforms, layer)
            _warn_of_ballpark(transforms, layer, settled[0].crs, feedback)
    return settled


def choose_plane(
    layers: list[Layer],
    transforms: Transforms,
    chosen: QgsCoordinateReferenceSystem | None,
    label: str,
) -> Plane:
    """The first layer is the demand."""
    crs, demand = layers[0].crs, layers[0].source
    if not crs.isValid():
        if chosen is not None:
            raise demand.error(f"has no CRS, so {label} cannot be used. Assign the layers a CRS.")
        return Plane(transforms, crs, crs, None)
    if not _is_on_earth(transforms, crs):
        others = [layer.crs for layer in layers] + ([chosen] if chosen else [])
        if crs.isGeographic() or any(other != crs for other in others):
            raise demand.error(
                f"has a CRS, {crs_name(crs)}, that QGIS cannot transform. Put all layers in one "
                "projected CRS."
            )
        return Plane(transforms, crs, crs, None)
    points = layers[0].outermost()[0]
    if crs.isGeographic():  # the extremes say nothing of data across 180°
        points = layers[0].shapes if layers[0].is_points else places_of(layers[0].shapes)
    centre = lonlat.middle(Transform(transforms, crs, wgs84())(points))
    if chosen is not None:
        return Plane(transforms, crs, chosen, centre, chosen=label)
    own = Plane(transforms, crs, crs, centre)
    return own if not crs.isGeographic() and _is_true(own, layers) else own.around(centre)


def check_work_crs(crs: QgsCoordinateReferenceSystem, label: str) -> None:
    if not crs.isValid() or not definition_of(crs).IsProjected():
        raise QgsProcessingException(
            f"{label} must be a projected CRS, and {crs_name(crs) if crs.isValid() else 'this'} is "
            "not one. Choose one that suits the area, or leave it empty."
        )


def _warn_of_ballpark(
    transforms: Transforms,
    layer: Layer,
    demand_crs: QgsCoordinateReferenceSystem,
    feedback: Feedback,
) -> None:
    if layer.crs == demand_crs or transforms.context.hasTransform(layer.crs, demand_crs):
        return
    known = [way for way in QgsDatumTransform.operations(layer.crs, demand_crs) if way.isAvailable]
    if all("ballpark" in way.name.lower() for way in known) and _is_on_earth(transforms, layer.crs):
        feedback.warn(
            f"{layer.source.label} is in {crs_name(layer.crs)}, and only a ballpark datum shift "
            f"leads from that to the demand's {crs_name(demand_crs)}. The two may lie 100 m or "
            "more apart. Assign a CRS that names its datum, or choose a transformation for the "
            "project."
        )


def _is_on_earth(transforms: Transforms, crs: QgsCoordinateReferenceSystem) -> bool:
    return Transform(transforms, crs, wgs84()).exists() and not crs.toWkt().startswith(
        ("LOCAL_CS", "ENGCRS")
    )


def _refuse_impossible(transforms: Transforms, layer: Layer) -> None:
    places, rows = layer.outermost()
    if layer.crs.isGeographic():
        impossible = (np.abs(places.real) > 360.001) | (np.abs(places.imag) > 90.001)
    elif _is_on_earth(transforms, layer.crs):
        on_earth = Transform(transforms, layer.crs, wgs84())(places)
        back = Transform(transforms, wgs84(), layer.crs)(on_earth)
        # A world map may run on past 180°, in which case x comes back a whole turn away.
        metres = metres_per_unit(layer.crs)
        shifted = (np.abs(back.imag - places.imag) * metres < 1) & (
            np.abs(places.real) * metres < 4.1e7
        )
        impossible = ~((np.abs(back - places) * metres < 10_000) | shifted)
    else:
        return
    if impossible.any():
        place = places[impossible][0]
        raise layer.source.error(
            f"has coordinates that are impossible in its CRS, {crs_name(layer.crs)}: "
            f"({place.real:.10g}, {place.imag:.10g}) in "
            f"{layer.source.names_of(layer.ids[rows[impossible][:1]])}. Assign the CRS that they "
            "are really in, and check that X and Y are not swapped."
        )


def _is_true(plane: Plane, layers: list[Layer]) -> bool:
    """Whether short lengths are true in every direction, all over the data."""
    samples = []
    for layer in layers:
        if len(layer.shapes):
            some = layer.shapes[:: len(layer.shapes) // 200 + 1]
            if not layer.is_points:
                some = shapely.get_coordinates(some).view(complex).ravel()
            places = np.append(layer.outermost()[0], some[:: len(some) // 200 + 1])
            samples.append(plane.from_crs(places, layer.crs))
    places = np.concatenate(samples)
    if not np.isfinite(places).all():
        return False
    x, y = (np.linspace(values.min(), values.max(), 5) for values in (places.real, places.imag))
    grid = np.repeat((x + 1j * y[:, None]).ravel(), 4)
    steps = np.tile(100 * np.exp(0.25j * np.pi * np.arange(4)), 25)
    return plane.error(grid, grid + steps) <= TRUE_ENOUGH
