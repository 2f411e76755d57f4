"""Finds the patches on a plane where their areas are true, or else says how far off they are."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import shapely

from ....solver import Loss, Patch
from ....solver.geometry.arrays import Floats, Places, as_complex
from ...feedback import Feedback
from ...plane import lonlat
from ...plane.plane import TRUE_ENOUGH, Plane
from ..scene import Scene, move_scene
from ..settings import Settings

AREA_ERROR = (1 + TRUE_ENOUGH) ** 2 - 1  # of a plane whose lengths are just true enough
SAMPLED = 1000  # vertices


class SuitableLand(NamedTuple):
    """The patches, largest first, with the scene on whose plane they lie and what was asked."""

    scene: Scene
    min_share: float
    extent: Floats
    patches: tuple[Patch, ...]

    def measure_area(self) -> float:
        """The ground that the patches cover. Where parcels overlap, it counts once."""
        return self.scene.land.suitable_area(self.min_share, extent=self.extent)

    def measure_losses(self) -> tuple[Loss, ...]:
        return self.scene.land.losses(self.min_share, extent=self.extent)


def find_land(
    settings: Settings, scene: Scene, min_share: float, feedback: Feedback
) -> SuitableLand:
    """Finds the patches, and logs the plane.

    They may lie far from the middle of a worldwide input. They are then found again on a plane
    round them, if that at least halves the error of their areas.
    """
    found = _find_patches(scene, min_share)
    plane = scene.layers.plane
    error = _area_error(found.patches, plane)
    if error > AREA_ERROR and plane.is_local:
        lonlats = plane.to_lonlat(_sample(found.patches))
        lonlats = lonlats[np.isfinite(lonlats)]
        nearer = plane.centred_on(lonlat.middle(lonlats))
        if _error_at(nearer.from_lonlat(lonlats), nearer) < error / 2:
            feedback.say("The land lies far from the inputs' middle, and is measured again.")
            plane = nearer
            found = _find_patches(move_scene(settings, scene.layers, plane, feedback), min_share)
            error = _area_error(found.patches, plane)

    feedback.say(plane.describe())
    if error > AREA_ERROR:
        cure = f"Search one region at a time, with {settings.labels['ALLOWED']}."
        if plane.is_chosen:
            cure = f"Leave {plane.chosen_in} empty, or choose another."
        percent = math.ceil(1000 * error) / 10
        feedback.warn(f"Areas differ from those on the ground by up to {percent:g}%. {cure}")
    return found


def _find_patches(scene: Scene, min_share: float) -> SuitableLand:
    """Searches the bounds of all the inputs, with the land round those that a site must be near."""
    boxes = [layer.bounds() for layer in scene.layers.footprints] + scene.rulebook.extents()
    extent = np.append(np.min(boxes, axis=0)[:2], np.max(boxes, axis=0)[2:])
    return SuitableLand(scene, min_share, extent, scene.land.patches(min_share, extent=extent))


def _sample(patches: tuple[Patch, ...]) -> Places:
    """Some of the patches' vertices, with those that lie farthest out."""
    vertices = as_complex(shapely.get_coordinates([patch.polygon for patch in patches]))
    x = vertices.real
    y = vertices.imag
    extremes = [x.argmin(), x.argmax(), y.argmin(), y.argmax(), np.abs(vertices).argmax()]
    return np.append(vertices[:: len(vertices) // SAMPLED + 1], vertices[extremes])


def _area_error(patches: tuple[Patch, ...], plane: Plane) -> float:
    if not patches or plane.centre is None:
        return 0.0
    return _error_at(_sample(patches), plane)


def _error_at(places: Places, plane: Plane) -> float:
    """The greatest share by which a small area at these places differs from that on the ground."""
    errors = np.abs(plane.scale(places).prod(axis=0) - 1)
    return float(errors[np.isfinite(errors)].max(initial=0))
