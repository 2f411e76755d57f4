"""The inputs laid on one plane and handed to the solver, and its indices as features again."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from qgis.core import QgsProcessingException

from ..solver import Land, Study
from ..solver.geometry.arrays import Indices, Places, as_xy
from .display.text import number
from .inputs import Inputs, read_inputs
from .job import Job
from .plane.choosing import choose_plane
from .plane.drawing import Drawing
from .plane.plane import Plane
from .plane.projecting import project
from .plane.transforms import crs_name
from .reading.layers import Layer
from .reading.sources import Source

READING_SHARE = 0.4  # of the progress bar


def lay_out(job: Job) -> Ground:
    with job.progress.stage(0, 0.85 * READING_SHARE):
        inputs = read_inputs(job)
    with job.progress.stage(0.85 * READING_SHARE, READING_SHARE):
        return Ground(job, inputs, choose_plane(job, inputs.layers))


def places_of(sites: Sequence[Any]) -> Places:
    """Of anything that has an x and a y."""
    return np.array([complex(site.x, site.y) for site in sites], complex)


class Ground:
    """Its layers are on the plane; those of `inputs` are as they were read."""

    def __init__(self, job: Job, inputs: Inputs, plane: Plane) -> None:
        self.job, self.inputs, self.plane = job, inputs, plane
        placed = replace(inputs, layers=[project(job, layer, plane) for layer in inputs.layers])
        self.demand, self.points = placed.demand, placed.demand.shapes
        self.protected, self.avoided = placed.of("PROTECTED", "ALSO_PROTECTED"), placed.of("AVOID")
        self.allowed = next(map(_by_feature, placed.of("ALLOWED")), None)
        # The proposed or the existing sites.
        self.sites = np.concatenate(
            [self.points[:0], *(x.shapes for x in placed.of("SITES", "EXISTING"))]
        )
        self.setbacks = [
            each[x.rows] for x, (_, each) in zip(self.avoided, inputs.avoided, strict=True)
        ]
        self.land = Land(
            np.concatenate([layer.shapes for layer in self.protected]),
            allowed=self.allowed.shapes if self.allowed else None,
            min_clearance=inputs.min_clearance,
            max_reach=inputs.max_reach,
            avoid=[(x.shapes, each) for x, each in zip(self.avoided, self.setbacks, strict=True)],
            progress=job.progress.reach,
            scale=None if plane.centre is None else plane.scale,
        )
        reprojected = any(layer.crs != plane.crs for layer in inputs.layers)
        self.drawing = Drawing(job, plane, inputs.demand, reprojected)

    @property
    def is_ruled(self) -> bool:
        inputs = self.inputs
        return bool(
            self.allowed or self.avoided or inputs.min_clearance or inputs.max_reach is not None
        )

    def study(self, members: Indices | slice = slice(None)) -> Study:
        inputs, points = self.inputs, as_xy(self.points[members])
        weights, percent = inputs.weights[members], inputs.cover_percent
        return self.land.study(points, goal=inputs.goal, weights=weights, cover_percent=percent)

    def protected_feature(self, index: int) -> tuple[Source, int]:
        for layer in self.protected:
            if index < len(layer.shapes):
                break
            index -= len(layer.shapes)
        return feature_at(layer, index)

    def allowed_id(self, index: int | None) -> int | None:
        return None if index is None or self.allowed is None else feature_at(self.allowed, index)[1]

    def length(self, value: float | None, rounding: Callable[[float], float] = round) -> str:
        return f"{number(value or 0.0, rounding)} {self.plane.unit}"

    def area(self, value: float | None) -> str:
        return f"{number(value or 0.0)} {self.plane.unit}²"

    def in_goal_measure(self, value: float | None) -> str:
        if self.inputs.goal == "coverage":
            return f"{number(value or 0.0)}% of the demand"
        return self.area(value) if self.inputs.goal == "margin" else self.length(value)

    def draw_sites(self, places: Places) -> Places:
        """Like `drawing.points`, for sites that must not go missing."""
        drawn = self.drawing.points(places)
        if not np.isfinite(drawn).all():
            raise QgsProcessingException(
                f"A site lies {self.length(np.abs(places - self.points[0]).max())} from the "
                f"demand, beyond what {crs_name(self.drawing.crs)} can show. Keep it nearer with "
                f"{self.job.label('MAX_REACH')} or {self.job.label('ALLOWED')}."
            )
        return drawn

    def coordinates(self, places: Places) -> list[tuple[str, str]]:
        """As text, in the demand's CRS."""
        digits = 6 if self.drawing.crs.isGeographic() else 2 if self.plane.unit == "m" else 4
        rounded = self.draw_sites(places).round(digits) + 0j  # which also turns −0 into 0
        return [(f"{z.real:.{digits}f}", f"{z.imag:.{digits}f}") for z in rounded]


def feature_at(layer: Layer, index: int) -> tuple[Source, int]:
    return layer.source, int(layer.feature_ids[layer.rows[index]])


def _by_feature(layer: Layer) -> Layer:
    """One shape for each feature, as a shortlist counts parcels and not their parts."""
    rows, first, owners = np.unique(layer.rows, return_index=True, return_inverse=True)
    if len(rows) == len(layer.rows):
        return layer
    order = np.argsort(owners, kind="stable")
    return replace(
        layer.only(first), shapes=shapely.multipolygons(layer.shapes[order], indices=owners[order])
    )
