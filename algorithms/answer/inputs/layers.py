"""All the layers of a run, as they were read and as they lie on the plane."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from qgis.core import QgsProcessingException

from ....solver.geometry.arrays import Places
from ...feedback import Feedback
from ...plane.checking import settle_crs
from ...plane.plane import Plane
from ...plane.projecting import project
from ...plane.repair import repair
from ...plane.transforms import Transforms
from ...reading.checking import check_source
from ...reading.layers import Layer
from ...reading.loading import read_layer
from ...reading.rasters import Raster
from ...reading.sources import Request, Source
from ...text import Units


@dataclass(frozen=True)
class Layers:
    """Empty layers are left out. The first is the demand, if there is any. Those without geometry
    come last."""

    plane: Plane
    sources: Mapping[str, list[Source]]  # by parameter
    as_read: dict[Source, Layer]
    on_plane: dict[Source, Layer]
    footprints: tuple[Layer, ...]  # the same as `on_plane`, but a raster is only its outline

    @property
    def units(self) -> Units:
        return Units("m" if self.plane.crs.isValid() else "map units")

    def of(self, sources: Iterable[Source]) -> list[Layer]:
        """The layers on the plane of those sources that are not empty."""
        return [self.on_plane[source] for source in sources if source in self.on_plane]

    def given(self, parameter: str) -> list[Layer]:
        """The layers on the plane that were given in this parameter."""
        return self.of(self.sources.get(parameter, ()))

    def outermost(self) -> Places:
        """Some vertices at the extremes of the first layer, on the plane."""
        return self.footprints[0].outermost().places

    def with_cells(self, rasters: Iterable[Layer]) -> Layers:
        """The same layers, with the fit cells of rasters in place of their outlines."""
        cells = {layer.source: layer for layer in rasters}
        return replace(self, on_plane=self.on_plane | cells)


def read_layers(requests: Sequence[Request], feedback: Feedback) -> list[Layer]:
    """Reads the layers, each in its own CRS. Of a raster it reads only the outline.

    Whatever can be seen to be wrong without reading is refused first.
    """
    outlines = _raster_outlines([request.source for request in requests])
    for request in requests:
        check_source(request, feedback)

    sizes = [max(request.source.count, 1) for request in requests]
    shares_done = np.cumsum([0, *sizes], dtype=float) / sum(sizes)
    layers = []
    for request, start, end in zip(requests, shares_done[:-1], shares_done[1:], strict=True):
        with feedback.progress.stage(start, end):
            layers.append(outlines.get(request.source) or read_layer(request, feedback))
    return layers


def repair_layers(layers: list[Layer], transforms: Transforms, feedback: Feedback) -> list[Layer]:
    """The layers that are not empty, with checked CRSs and valid polygons."""
    layers = settle_crs(layers, transforms, feedback)
    repaired = [repair(layer, feedback) for layer in layers if len(layer.shapes)]
    if not repaired:
        raise QgsProcessingException(
            "All the layers are empty. Check their filters and selections."
        )
    return repaired


def project_layers(
    layers: Sequence[Layer], sources: Mapping[str, list[Source]], plane: Plane, feedback: Feedback
) -> Layers:
    as_read = {layer.source: layer for layer in layers}
    on_plane = {layer.source: project(layer, plane, feedback) for layer in layers}
    return Layers(plane, sources, as_read, on_plane, tuple(on_plane.values()))


def _raster_outlines(sources: Sequence[Source]) -> dict[Source, Layer]:
    # A raster without a CRS will share the first one, and its outline depends on that.
    shared = next((source.crs for source in sources if source.crs.isValid()), sources[0].crs)
    return {
        source: Raster(source, source.crs if source.crs.isValid() else shared).footprint()
        for source in sources
        if source.is_raster
    }
