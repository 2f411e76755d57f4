"""Chooses the plane: the user's CRS, or the demand's if that is true enough, or a local one."""

from __future__ import annotations

import numpy as np
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException

from ...solver.geometry.arrays import Array, Places
from ..reading.layers import Layer
from . import lonlat
from .checking import is_on_earth
from .plane import TRUE_ENOUGH, Plane
from .transforms import Transform, Transforms, crs_name, definition_of, vertices_of, wgs84

SAMPLED = 200  # shapes of a layer, and vertices of those
GRID = 5  # places along each side of the data's bounds, at which the scale is tried
STEPS = 100 * np.exp(0.25j * np.pi * np.arange(4))  # of 100 m, in four directions


def choose_plane(
    layers: list[Layer],
    transforms: Transforms,
    chosen: QgsCoordinateReferenceSystem | None,
    label: str,
) -> Plane:
    """The first layer is the demand. `chosen` is the user's CRS, and `label` its parameter's."""
    demand = layers[0]
    crs = demand.crs
    if not crs.isValid():
        if chosen is not None:
            raise demand.source.error(
                f"has no CRS, so {label} cannot be used. Assign the layers a CRS."
            )
        return Plane(transforms, crs, crs, centre=None)
    if not is_on_earth(crs, transforms):
        others = [layer.crs for layer in layers]
        if chosen:
            others.append(chosen)
        if crs.isGeographic() or any(other != crs for other in others):
            raise demand.source.error(
                f"has a CRS, {crs_name(crs)}, that QGIS cannot transform. Put all layers in one "
                "projected CRS."
            )
        return Plane(transforms, crs, crs, centre=None)

    centre = _middle_of(demand, transforms)
    if chosen is not None:
        return Plane(transforms, crs, chosen, centre, chosen_in=label)
    own = Plane(transforms, crs, crs, centre)
    if not crs.isGeographic() and _is_true_enough(own, layers):
        return own
    return own.centred_on(centre)


def check_work_crs(crs: QgsCoordinateReferenceSystem, label: str) -> None:
    if not crs.isValid() or not definition_of(crs).IsProjected():
        name = crs_name(crs) if crs.isValid() else "this"
        raise QgsProcessingException(
            f"{label} must be a projected CRS, and {name} is not one. Choose one that suits the "
            "area, or leave it empty."
        )


def _middle_of(layer: Layer, transforms: Transforms) -> complex:
    """The layer's middle, as a lonlat."""
    if not layer.crs.isGeographic():
        places = layer.outermost().places
    elif layer.is_points:  # in degrees, the extremes say nothing of data across 180°
        places = layer.shapes
    else:
        places = vertices_of(layer.shapes)
    return lonlat.middle(Transform(transforms, layer.crs, wgs84())(places))


def _is_true_enough(plane: Plane, layers: list[Layer]) -> bool:
    """Whether short lengths are true in every direction, all over the data."""
    samples = [plane.from_crs(_sample(layer), layer.crs) for layer in layers if len(layer.shapes)]
    places = np.concatenate(samples)
    if not np.isfinite(places).all():
        return False
    x = np.linspace(places.real.min(), places.real.max(), GRID)
    y = np.linspace(places.imag.min(), places.imag.max(), GRID)
    grid = (x + 1j * y[:, None]).ravel()
    starts = np.repeat(grid, len(STEPS))
    return plane.error(starts, starts + np.tile(STEPS, len(grid))) <= TRUE_ENOUGH


def _sample(layer: Layer) -> Places:
    """Some of the layer's vertices, with the outermost."""
    some = _thinned(layer.shapes)
    vertices = some if layer.is_points else vertices_of(some)
    return np.append(layer.outermost().places, _thinned(vertices))


def _thinned(items: Array) -> Array:
    return items[:: len(items) // SAMPLED + 1]
