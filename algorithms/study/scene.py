"""The inputs, read and laid on one plane, with the solver's index of them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Protocol

import numpy as np
from qgis.core import QgsProcessingException

from ...solver import Land, Study
from ...solver.geometry.arrays import Floats, Indices, Places, as_xy
from ...solver.results import Distances
from ..feedback import Feedback
from ..plane.choosing import choose_plane, with_crs
from ..plane.drawing import Drawing
from ..plane.plane import Plane
from ..plane.projecting import project
from ..plane.repair import repaired
from ..plane.transforms import Transforms, crs_name
from ..reading.layers import Layer, check_source, read_layer
from ..reading.sources import Request, Source
from ..text import Units
from .settings import Settings


class Placed(Protocol):
    @property
    def x(self) -> float | None: ...
    @property
    def y(self) -> float | None: ...


def places_of(sites: Sequence[Placed]) -> Places:
    return np.array([(site.x, site.y) for site in sites], float).reshape(-1, 2) @ np.array([1, 1j])


def read_scene(
    settings: Settings, requests: Sequence[Request], transforms: Transforms, feedback: Feedback
) -> Scene:
    """Fails on whatever can be seen to be wrong before any reading."""
    for request in requests:
        check_source(request, feedback)
    layers, marks = [], np.cumsum([0, *(max(r.source.count, 1) for r in requests)], dtype=float)
    for number, request in enumerate(requests):
        with feedback.progress.stage(*(0.75 * marks[number : number + 2] / marks[-1])):
            layers.append(read_layer(request, feedback))
    with feedback.progress.stage(0.75, 1):
        layers = [
            repaired(x, feedback) for x in with_crs(layers, transforms, feedback) if len(x.shapes)
        ]
        plane = choose_plane(layers, transforms, settings.work_crs, settings.labels["WORK_CRS"])
        return lay_out(settings, layers, plane, feedback)


def lay_out(settings: Settings, layers: Sequence[Layer], plane: Plane, feedback: Feedback) -> Scene:
    """The outputs are in the first layer's CRS."""
    return Scene(
        settings,
        {layer.source: layer for layer in layers},
        {layer.source: project(layer, plane, feedback) for layer in layers},
        plane,
        Drawing(plane, layers[0], any(x.crs != plane.crs for x in layers), feedback),
    )


@dataclass(frozen=True)
class Scene:
    """Empty layers are left out."""

    settings: Settings
    as_read: dict[Source, Layer]
    on_plane: dict[Source, Layer]
    plane: Plane
    drawing: Drawing

    @property
    def units(self) -> Units:
        return Units("m" if self.plane.crs.isValid() else "map units")

    @property
    def demand(self) -> Layer:
        return self.on_plane[self.settings.sources["DEMAND"][0]]

    @cached_property
    def weights(self) -> Floats:
        return self.demand.weights(self.settings.weight_field)

    @cached_property
    def protected(self) -> list[Layer]:
        sources = self.settings.sources
        return self.layers(*sources["PROTECTED"], *sources["ALSO_PROTECTED"])

    @cached_property
    def parcels(self) -> Layer | None:
        """The allowed land with one shape for each feature, as a shortlist counts features."""
        return next((x.by_feature() for x in self.layers(*self.settings.sources["ALLOWED"])), None)

    @cached_property
    def land(self) -> Land:
        rules: dict[str, Any] = {r.name.lower(): r.argument(self) for r in self.settings.rules}
        return Land(
            np.concatenate([layer.shapes for layer in self.protected]),
            progress=self.plane.transforms.progress.reach,
            scale=None if self.plane.centre is None else self.plane.scale,
            **rules,
        )

    def label(self, parameter: str) -> str:
        return self.settings.labels[parameter]

    def layers(self, *sources: Source) -> list[Layer]:
        return [self.on_plane[source] for source in sources if source in self.on_plane]

    def study(self, members: Indices | slice = slice(None)) -> Study:
        return self.land.study(
            as_xy(self.demand.shapes[members]),
            goal=self.settings.goal.name,
            weights=self.weights[members],
            cover_percent=self.settings.cover_percent,
        )

    def distances(self, sites: Places, layer: int | None = None) -> Distances:
        return self.land.distances(as_xy(sites), layer)

    def least_length(self, site: complex, contact: Floats) -> float:
        """On the plane or on the ground, whichever is less."""
        ends = np.array([site]), np.array([complex(*contact)])
        return float(np.fmin(np.abs(ends[1] - ends[0]), self.plane.true_lengths(*ends))[0])

    def protected_shape(self, index: int) -> tuple[Layer, int]:
        """The layer and the position in it, from a position among all protected shapes."""
        for layer in self.protected:
            if index < len(layer.shapes):
                break
            index -= len(layer.shapes)
        return layer, index

    def allowed_id(self, index: int | None) -> int | None:
        return None if index is None or self.parcels is None else int(self.parcels.ids[index])

    def draw_sites(self, places: Places) -> Places:
        """Like `drawing.points`, for sites that must not go missing."""
        drawn, labels = self.drawing.points(places), self.settings.labels
        if not np.isfinite(drawn).all():
            away = self.units.length(np.abs(places - self.demand.outermost()[0][0]).max())
            raise QgsProcessingException(
                f"A site lies {away} from the demand, beyond what {crs_name(self.drawing.crs)} can "
                f"show. Keep it nearer with {labels['MAX_REACH']} or {labels['ALLOWED']}."
            )
        return drawn

    def coordinates(self, places: Places) -> list[tuple[str, str]]:
        """As text, in the demand's CRS."""
        digits = 6 if self.drawing.crs.isGeographic() else 2 if self.plane.crs.isValid() else 4
        rounded = self.draw_sites(places).round(digits) + 0j  # which also turns −0 into 0
        return [(f"{z.real:.{digits}f}", f"{z.imag:.{digits}f}") for z in rounded]
