"""Checks that each layer has a CRS that fits its coordinates and leads to the demand's."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsDatumTransform

from ...solver.geometry.arrays import Mask, Places
from ..feedback import Feedback
from ..reading.layers import Layer
from .transforms import Transform, Transforms, crs_name, definition_of, metres_per_unit, wgs84

ROUND_TRIP_ERROR = 10_000  # metres; a place that comes back from farther is outside its CRS
WHOLE_TURN = 4.1e7  # metres, a little over the equator


def settle_crs(layers: list[Layer], transforms: Transforms, feedback: Feedback) -> list[Layer]:
    """Gives the layers without a CRS that of the first with one, and checks them all.

    The first layer is the demand.
    """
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
            _refuse_impossible_coordinates(layer, transforms)
            _warn_of_ballpark(layer, settled[0].crs, transforms, feedback)
    return settled


def is_on_earth(crs: QgsCoordinateReferenceSystem, transforms: Transforms) -> bool:
    """False for the CRS of another planet, and for a local one such as that of a building site."""
    if not Transform(transforms, crs, wgs84()).exists():
        return False
    return not crs.toWkt().startswith(("LOCAL_CS", "ENGCRS"))


def _refuse_impossible_coordinates(layer: Layer, transforms: Transforms) -> None:
    places, shapes = layer.outermost()
    if layer.crs.isGeographic():
        is_impossible = (np.abs(places.real) > 360.001) | (np.abs(places.imag) > 90.001)
    elif is_on_earth(layer.crs, transforms):
        is_impossible = ~_survive_round_trip(places, layer.crs, transforms)
    else:
        return
    if is_impossible.any():
        first = is_impossible.argmax()
        place = places[first]
        raise layer.source.error(
            f"has coordinates that are impossible in its CRS, {crs_name(layer.crs)}: "
            f"({place.real:.10g}, {place.imag:.10g}) in "
            f"{layer.source.names_of([layer.ids[shapes[first]]])}. Assign the CRS that they "
            "are really in, and check that X and Y are not swapped."
        )


def _survive_round_trip(
    places: Places, crs: QgsCoordinateReferenceSystem, transforms: Transforms
) -> Mask:
    """Whether each place comes back from its longitude and latitude to where it was."""
    lonlats = Transform(transforms, crs, wgs84())(places)
    back = Transform(transforms, wgs84(), crs)(lonlats)
    metres = metres_per_unit(crs)
    is_back = np.abs(back - places) * metres < ROUND_TRIP_ERROR
    # A world map may run on past 180°, in which case x comes back a whole turn away.
    keeps_y = np.abs(back.imag - places.imag) * metres < 1
    has_plausible_x = np.abs(places.real) * metres < WHOLE_TURN
    return is_back | (keeps_y & has_plausible_x)


def _warn_of_ballpark(
    layer: Layer,
    demand_crs: QgsCoordinateReferenceSystem,
    transforms: Transforms,
    feedback: Feedback,
) -> None:
    if layer.crs == demand_crs or transforms.context.hasTransform(layer.crs, demand_crs):
        return
    operations = QgsDatumTransform.operations(layer.crs, demand_crs)
    names = [operation.name.lower() for operation in operations if operation.isAvailable]
    # QGIS tells that an operation is a guess only by PROJ's name for it.
    if all("ballpark" in name for name in names) and is_on_earth(layer.crs, transforms):
        feedback.warn(
            f"{layer.source.label} is in {crs_name(layer.crs)}, and only a ballpark datum shift "
            f"leads from that to the demand's {crs_name(demand_crs)}. The two may lie 100 m or "
            "more apart. Assign a CRS that names its datum, or choose a transformation for the "
            "project."
        )
