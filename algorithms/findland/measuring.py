"""Finds the patches on a plane where their areas are true, or else says how far off they are."""

from __future__ import annotations

import math

import numpy as np
import shapely

from ...solver.geometry.arrays import Places, as_complex
from ...solver.results import Patch
from ..feedback import Feedback
from ..plane import lonlat
from ..plane.plane import TRUE_ENOUGH, Plane
from ..study.scene import Scene, lay_out

AREA_ERROR = (1 + TRUE_ENOUGH) ** 2 - 1  # of a plane whose lengths are just true enough
SAMPLED = 1000  # vertices


def true_patches(
    scene: Scene, min_share: float, feedback: Feedback
) -> tuple[Scene, tuple[Patch, ...]]:
    """With the scene that they lie in. The land may be far from the middle of a worldwide input."""
    patches = scene.land.patches(min_share, extent=scene.extent())
    error = _area_error(patches, scene.plane)
    if error > AREA_ERROR and scene.plane.local:
        places = scene.plane.to_lonlat(_sample(patches))
        places = places[np.isfinite(places)]
        plane = scene.plane.around(lonlat.middle(places))
        if _error_at(plane.from_lonlat(places), plane) < error / 2:
            feedback.say("The land lies far from the inputs' middle, and is measured again.")
            scene = lay_out(scene.settings, list(scene.as_read.values()), plane, feedback)
            patches = scene.land.patches(min_share, extent=scene.extent())
            error = _area_error(patches, plane)
    feedback.say(scene.plane.describe())
    if error > AREA_ERROR:
        cure = f"Search one region at a time, with {scene.label('ALLOWED')}."
        if scene.plane.chosen:
            cure = f"Leave {scene.plane.chosen} empty, or choose another."
        percent = math.ceil(1000 * error) / 10
        feedback.warn(f"Areas differ from those on the ground by up to {percent:g}%. {cure}")
    return scene, patches


def _sample(patches: tuple[Patch, ...]) -> Places:
    """Of their vertices, with the farthest out."""
    vertices = as_complex(shapely.get_coordinates([patch.polygon for patch in patches]))
    extremes = [pick(v) for v in (vertices.real, vertices.imag) for pick in (np.argmin, np.argmax)]
    farthest = np.abs(vertices).argmax()
    return np.append(vertices[:: len(vertices) // SAMPLED + 1], vertices[[*extremes, farthest]])


def _area_error(patches: tuple[Patch, ...], plane: Plane) -> float:
    if not patches or plane.centre is None:
        return 0.0
    return _error_at(_sample(patches), plane)


def _error_at(places: Places, plane: Plane) -> float:
    """The greatest share by which a small area there differs from that on the ground."""
    errors = np.abs(plane.scale(places).prod(axis=0) - 1)
    return float(errors[np.isfinite(errors)].max(initial=0))
