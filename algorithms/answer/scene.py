"""Lays a run's inputs on one plane.

A `Scene` only holds the parts together. The main steps of an algorithm take it, and hand each
function that they call just the parts that it needs.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...solver import Land
from ..feedback import Feedback
from ..plane.choosing import choose_plane
from ..plane.drawing import Drawing
from ..plane.plane import Plane
from ..plane.transforms import Transforms
from ..reading.layers import Layer
from ..reading.sources import Request, Source
from ..text import Units
from .inputs.features import Demand, Parcels, Protected
from .inputs.layers import Layers, project_layers, read_layers, repair_layers
from .inputs.positions import Positions
from .rasters.cells import FitCells
from .rasters.scopes import EVERYWHERE, Scope, under_sites, where_rules_allow
from .rules.rasters import Rasters
from .rules.rule import common_bounds
from .rules.rulebook import Rulebook
from .settings import Settings

FETCHED = 0.75  # of the progress of reading; repairing and projecting take the rest


@dataclass(frozen=True)
class Scene:
    layers: Layers
    units: Units
    protected: Protected
    parcels: Parcels
    rulebook: Rulebook
    drawing: Drawing  # carries results to the outputs' CRS
    positions: Positions
    raster_scopes: dict[Source, Scope]  # where each raster was read
    warn: Callable[[str], None]  # for the solver's own warnings

    @cached_property
    def land(self) -> Land:
        """The solver's index of the protected land and the rules. It is built when first needed."""
        plane = self.layers.plane
        return Land(
            self.protected.shapes(),
            progress=plane.progress.reach,
            scale=None if plane.centre is None else plane.scale,
            warn=self.warn,
            **self.rulebook.solver_keywords(),
        )


def read_scene(
    settings: Settings, requests: Sequence[Request], transforms: Transforms, feedback: Feedback
) -> Scene:
    with feedback.progress.stage(0, FETCHED):
        layers = read_layers(requests, feedback)
    with feedback.progress.stage(FETCHED, 1):
        tables = [layer for layer in layers if not layer.source.has_geometry and len(layer.rows)]
        placed = _placed_layers(layers, settings, transforms, feedback)
        label = settings.labels["WORK_CRS"]
        plane = choose_plane(placed or tables, transforms, settings.work_crs, label)
        return _lay_out(settings, [*placed, *tables], plane, feedback)


def move_scene(settings: Settings, layers: Layers, plane: Plane, feedback: Feedback) -> Scene:
    """The scene of the same layers on another plane."""
    return _lay_out(settings, list(layers.as_read.values()), plane, feedback)


def demand_of(settings: Settings, layers: Layers) -> Demand:
    (source,) = settings.sources["DEMAND"]
    return Demand(
        layers.on_plane[source].by_feature(),
        layers.as_read[source],
        settings.weight_field,
        settings.cover_percent,
        layers.units,
    )


def _placed_layers(
    layers: list[Layer], settings: Settings, transforms: Transforms, feedback: Feedback
) -> list[Layer]:
    """Those with geometry, repaired. If the demand has none, the sites come first."""
    placed = [layer for layer in layers if layer.source.has_geometry]
    if not layers[0].source.has_geometry:
        if not any(len(layer.shapes) for layer in placed):
            return []
        placed.sort(key=lambda layer: layer.source not in settings.sources["SITES"])
    return repair_layers(placed, transforms, feedback)


def _lay_out(
    settings: Settings, as_read: Sequence[Layer], plane: Plane, feedback: Feedback
) -> Scene:
    """Projects the layers and reads the rasters' cells. Outputs get the first layer's CRS."""
    layers = project_layers(as_read, settings.sources, plane, feedback)
    is_reprojected = any(layer.crs != plane.crs for layer in as_read if layer.source.has_geometry)
    drawing = Drawing(plane, as_read[0], is_reprojected, feedback)
    rasters = _read_rasters(settings, layers, feedback)
    layers = layers.with_cells(cells.layer for cells in rasters)
    return Scene(
        layers=layers,
        units=layers.units,
        protected=Protected.among(layers),
        parcels=Parcels.among(layers),
        rulebook=Rulebook(settings.rules, layers),
        drawing=drawing,
        positions=Positions(drawing, layers.units, layers.outermost()[0], settings.labels),
        raster_scopes={cells.layer.source: cells.scope for cells in rasters},
        warn=feedback.warn,
    )


def _read_rasters(settings: Settings, layers: Layers, feedback: Feedback) -> list[FitCells]:
    for rule in settings.rules:
        if isinstance(rule, Rasters):
            return rule.read_cells(layers, _raster_scopes(settings, layers), feedback)
    return []


def _raster_scopes(settings: Settings, layers: Layers) -> list[Scope]:
    """Where the rasters' cells are needed, from the most that is of use to the least that will
    do."""
    sites = np.empty(0, complex)
    for proposed in layers.given("SITES"):  # they are judged wherever they are
        sites = proposed.by_feature().inner_points()
    # A patch, and all that is shown as lawful, go on beyond the sites and the maximum reach.
    needs_all_land = "LAWFUL" in settings.outputs or any(
        rule.needs_all_land for rule in settings.rules
    )
    if settings.algorithm.keeps_to_given_sites and not needs_all_land:
        return [under_sites(sites)]

    rulebook = Rulebook(settings.rules, layers)
    limits = rulebook.extents()
    if settings.max_reach is not None and not needs_all_land:
        limits.append(layers.given("DEMAND")[0].bounds(settings.max_reach))
    scopes = [EVERYWHERE]
    if limits:
        parcels = next((layer.shapes for layer in layers.given("ALLOWED")), None)
        scopes = where_rules_allow(common_bounds(limits), parcels, rulebook.surroundings(), sites)
    if len(sites) and not needs_all_land:
        scopes.append(under_sites(sites))
    return scopes
