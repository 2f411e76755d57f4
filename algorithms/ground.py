"""The inputs that all algorithms share, read and laid on one plane."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsFeature, QgsProcessingException

from ..solver.geometry.arrays import Indices, Places, as_xy
from ..solver.land import Scene
from ..solver.model.rules import Problem
from .display.text import number
from .job import Job
from .plane.drawing import Drawing
from .plane.plane import TRUE_ENOUGH, Plane, choose_plane, crs_name, settle_crs
from .plane.projecting import project_points, project_polygons
from .plane.repair import repair_layer
from .reading.layers import Keep, Layer, open_layer, read_points, read_polygons
from .reading.sources import check_destinations

READING_SHARE = 0.4  # of the progress bar


@dataclass
class Inputs:
    demand: Layer
    protected: Layer
    allowed: Layer | None
    extra: Layer | None  # proposed sites or existing facilities

    @property
    def layers(self) -> list[Layer]:
        return [layer for layer in vars(self).values() if layer is not None]


def open_inputs(job: Job, extra: str | None = None) -> Inputs:
    """Fails early on whatever is wrong before any reading."""
    demand, protected = open_layer(job, "DEMAND"), open_layer(job, "PROTECTED")
    if demand is None or protected is None:
        raise QgsProcessingException("Both DEMAND and PROTECTED must be given.")
    check_destinations(job)
    return Inputs(
        demand, protected, open_layer(job, "ALLOWED"), open_layer(job, extra) if extra else None
    )


def lay_out(
    job: Job,
    inputs: Inputs,
    keep: Keep | None = None,
    attributes: list[int] | None = None,
    keep_extra: bool = False,
) -> Ground:
    """`keep` and `attributes` say what to remember of the demand features."""
    polygons = [inputs.protected, *([inputs.allowed] if inputs.allowed else [])]
    with job.progress.stage(0, READING_SHARE):
        for position, layer in enumerate(polygons):
            with job.progress.stage(
                0.5 * position / len(polygons), 0.5 * (position + 1) / len(polygons)
            ):
                read_polygons(job, layer)
        with job.progress.stage(0.5, 0.7):
            read_points(job, inputs.demand, keep, attributes)
        with job.progress.stage(0.7, 0.8):
            if inputs.extra:
                keeping = QgsFeature if keep_extra else None
                read_points(job, inputs.extra, keeping, may_be_empty=not keep_extra)
            settle_crs(job, inputs.layers)
            for layer in polygons:
                repair_layer(job, layer)
        with job.progress.stage(0.8, 1):
            return Ground(inputs, choose_plane(job, inputs.layers))


class Ground:
    """The solver's indices become feature ids through the `…_ids` arrays."""

    def __init__(self, inputs: Inputs, plane: Plane) -> None:
        job = plane.job
        self.inputs, self.plane = inputs, plane
        self.points, self.demand_ids = project_points(inputs.demand, plane), inputs.demand.ids
        self.extra = project_points(inputs.extra, plane) if inputs.extra else self.points[:0]
        protected, self.protected_ids = project_polygons(inputs.protected, plane)
        allowed, self.allowed_ids = None, np.empty(0, int)
        if inputs.allowed:
            allowed, self.allowed_ids = project_polygons(inputs.allowed, plane)
        rules = job.number("MIN_CLEARANCE") or 0.0, job.number("MAX_REACH")
        self.scene = Scene(protected, allowed, *rules, job.progress)
        reprojected = any(layer.crs != plane.crs for layer in inputs.layers)
        self.drawing = Drawing(plane, inputs.demand, reprojected)

    def problem(self, members: Indices | slice = slice(None)) -> Problem:
        return self.scene.problem(as_xy(self.points[members]))

    def length(self, value: float | None, rounding: Callable[[float], float] = round) -> str:
        return f"{number(value or 0.0, rounding)} {self.plane.unit}"

    def area(self, value: float | None) -> str:
        return f"{number(value or 0.0)} {self.plane.unit}²"

    def allowed_id(self, index: int | None) -> int | None:
        return None if index is None else int(self.allowed_ids[index])

    def draw_sites(self, places: Places) -> Places:
        """Like `drawing.points`, for sites that must not go missing."""
        drawn = self.drawing.points(places)
        if not np.isfinite(drawn).all():
            raise QgsProcessingException(
                f"A site lies {self.length(np.abs(places - self.points[0]).max())} from the "
                f"demand, beyond what {crs_name(self.drawing.crs)} can show. Keep it nearer with "
                "MAX_REACH or ALLOWED."
            )
        return drawn

    def report_plane(self, sites: Places, contacts: Places) -> None:
        """Say what was measured in, and warn if these distances are off."""
        job = self.plane.job
        job.say(self.plane.describe())
        outermost = np.argsort(-np.abs(sites - self.points[0]) - np.abs(contacts - self.points[0]))[
            :300
        ]
        rows = np.union1d(outermost, np.arange(0, len(sites), len(sites) // 300 + 1))
        error = self.plane.error(sites[rows], contacts[rows])
        if error > TRUE_ENOUGH:
            size = (
                f"by up to {error:.1%}"
                if np.isfinite(error)
                else "without limit, as a site lies off the Earth"
            )
            cause, cure = (
                "The scene is too large for one plane",
                "Run it on smaller areas, or set MAX_REACH",
            )
            if self.plane.chosen:
                cause, cure = (
                    "WORK_CRS does not suit this scene",
                    "Leave it empty, or choose another",
                )
            job.warn(f"{cause}: distances differ from those on the ground {size}. {cure}.")
