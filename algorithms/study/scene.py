"""The inputs, read and laid on one plane, with the solver's index of them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np
import shapely
from qgis.core import QgsProcessingException

from ...solver import Land, Study
from ...solver.geometry.arrays import Floats, Indices, Places, as_xy
from ...solver.results import Contact, Distances
from ..feedback import Feedback
from ..plane.choosing import choose_plane, with_crs
from ..plane.drawing import Drawing
from ..plane.plane import Plane
from ..plane.projecting import project
from ..plane.repair import repaired
from ..plane.transforms import Transforms, crs_name
from ..reading.layers import Layer, check_source, read_layer
from ..reading.ranges import FitValues
from ..reading.rasters import Raster
from ..reading.sources import Request, Source
from ..text import Units
from .cells import FitCells, area_beyond, choose_cells, read_fit_cells
from .goals import Goal
from .rules import common
from .scopes import EVERYWHERE, Scope, under_sites, where_rules_allow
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
    sources = [request.source for request in requests]
    # A raster without a CRS will share the first one, and its outline depends on that.
    shared = next((x.crs for x in sources if x.crs.isValid()), sources[0].crs)
    rasters = {
        x: Raster(x, x.crs if x.crs.isValid() else shared).footprint()
        for x in sources
        if x.is_raster
    }
    for request in requests:
        check_source(request, feedback)
    layers, marks = [], np.cumsum([0, *(max(r.source.count, 1) for r in requests)], dtype=float)
    for number, request in enumerate(requests):
        with feedback.progress.stage(*(0.75 * marks[number : number + 2] / marks[-1])):
            layers.append(rasters.get(request.source) or read_layer(request, feedback))
    with feedback.progress.stage(0.75, 1):
        layers = [
            repaired(x, feedback) for x in with_crs(layers, transforms, feedback) if len(x.shapes)
        ]
        if not layers:
            raise QgsProcessingException(
                "All the layers are empty. Check their filters and selections."
            )
        plane = choose_plane(layers, transforms, settings.work_crs, settings.labels["WORK_CRS"])
        return lay_out(settings, layers, plane, feedback)


def lay_out(settings: Settings, layers: Sequence[Layer], plane: Plane, feedback: Feedback) -> Scene:
    """The outputs are in the first layer's CRS."""
    scene = Scene(
        settings,
        {layer.source: layer for layer in layers},
        {layer.source: project(layer, plane, feedback) for layer in layers},
        plane,
        Drawing(plane, layers[0], any(x.crs != plane.crs for x in layers), feedback),
        feedback.warn,
    )
    derived = [cells for rule in settings.rules for cells in rule.derived(scene, feedback)]
    return replace(
        scene,
        on_plane=scene.on_plane | {cells.layer.source: cells.layer for cells in derived},
        footprints=(*scene.on_plane.values(),),
        scopes={cells.layer.source: cells.scope for cells in derived},
    )


@dataclass(frozen=True)
class Scene:
    """Empty layers are left out."""

    settings: Settings
    as_read: dict[Source, Layer]
    on_plane: dict[Source, Layer]
    plane: Plane
    drawing: Drawing
    warn: Callable[[str], None]
    footprints: tuple[Layer, ...] = ()  # the layers on the plane, with each raster as its outline
    scopes: dict[Source, Scope] = field(default_factory=dict)  # where each raster was read

    @property
    def units(self) -> Units:
        return Units("m" if self.plane.crs.isValid() else "map units")

    @cached_property
    def demand(self) -> Layer:
        return self.on_plane[self.settings.sources["DEMAND"][0]].by_feature()

    @cached_property
    def weights(self) -> Floats:
        return self.demand.weights(self.settings.weight_field)

    @cached_property
    def protected(self) -> list[Layer]:
        return self.given("PROTECTED") + self.given("ALSO_PROTECTED")

    @cached_property
    def parcels(self) -> Layer | None:
        """The allowed land with one shape for each feature, as a shortlist counts features."""
        return next((x.by_feature() for x in self.given("ALLOWED")), None)

    @cached_property
    def land(self) -> Land:
        rules: dict[str, Any] = {r.name.lower(): r.argument(self) for r in self.settings.rules}
        return Land(
            np.concatenate([layer.shapes for layer in self.protected]) if self.protected else None,
            progress=self.plane.transforms.progress.reach,
            scale=None if self.plane.centre is None else self.plane.scale,
            warn=self.warn,
            **rules,
        )

    def label(self, parameter: str) -> str:
        return self.settings.labels[parameter]

    def layers(self, *sources: Source) -> list[Layer]:
        return [self.on_plane[source] for source in sources if source in self.on_plane]

    def given(self, parameter: str) -> list[Layer]:
        return self.layers(*self.settings.sources.get(parameter, ()))

    def extent(self) -> Floats:
        """Of all the inputs, with the land round those that a site must be near."""
        boxes = [layer.bounds() for layer in self.footprints]
        boxes += [
            box for rule in self.settings.rules if (box := rule.extent(self.on_plane)) is not None
        ]
        return np.append(np.min(boxes, axis=0)[:2], np.max(boxes, axis=0)[2:])

    def fit_cells(self, source: Source, values: FitValues, feedback: Feedback) -> FitCells:
        raster = Raster(source, self.as_read[source].crs, (self.plane.centre or 0j).real)
        footprint, scopes = self.on_plane[source], self._raster_scopes()
        narrow = f"{self.label('ALLOWED')} or {self.label('NEAR')}"
        cure = f"Narrow the search with {narrow}, or clip the raster."
        needed = choose_cells(raster, footprint, scopes, self.plane, cure)
        found = read_fit_cells(raster, values, needed, self.plane, self.units, feedback)
        self._note_land_beyond(footprint, scopes[0], feedback)
        return found

    def _note_land_beyond(self, footprint: Layer, scope: Scope, feedback: Feedback) -> None:
        if allowed := self.given("ALLOWED"):
            land, amount = allowed[0].shapes, "of the allowed land"
        else:  # the bounds that the other rules leave hold more than their land
            land, amount = shapely.box(*scope.bounds.T), "at most"
        if area := area_beyond(land[shapely.area(land) > 0], footprint, feedback.progress):
            feedback.note(
                f"{footprint.source.label} leaves unlawful {self.units.area(area)} beyond its "
                f"edge, {amount}."
            )

    def _raster_scopes(self) -> list[Scope]:
        """Where their cells are needed, from the most that is of use to the least that will do."""
        settings = self.settings
        sites = np.empty(0, complex)
        for proposed in self.given("SITES"):  # they are judged wherever they are
            sites = proposed.by_feature().inner_points()
        # A patch, and all that is shown as lawful, go on beyond the sites and the maximum reach.
        needs_all_land = "MIN_AREA" in settings.changed or "LAWFUL" in settings.outputs
        if settings.keeps_to_given_sites and not needs_all_land:
            return [under_sites(sites)]

        limits = [box for rule in settings.rules if (box := rule.extent(self.on_plane)) is not None]
        if settings.max_reach is not None and not needs_all_land:
            limits.append(self.demand.bounds(settings.max_reach))
        scopes = [EVERYWHERE]
        if limits:
            parcels = next((layer.shapes for layer in self.given("ALLOWED")), None)
            around = [
                boxes for rule in settings.rules for boxes in rule.surroundings(self.on_plane)
            ]
            scopes = where_rules_allow(common(limits), parcels, around, sites)
        if len(sites) and not needs_all_land:
            scopes.append(under_sites(sites))
        return scopes

    def study(self, members: Indices | slice = slice(None), goal: Goal | None = None) -> Study:
        shapes = self.demand.shapes[members]
        return self.land.study(
            as_xy(shapes) if self.demand.is_points else shapes,
            goal=(goal or self.settings.goal).name,
            weights=self.weights[members],
            cover_percent=self.settings.cover_percent,
        )

    def distances(self, sites: Places, layer: int | None = None, rule: str = "avoid") -> Distances:
        return self.land.distances(as_xy(sites), layer, rule=rule)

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
            away = self.units.length(np.abs(places - self.footprints[0].outermost()[0][0]).max())
            raise QgsProcessingException(
                f"A site lies {away} from the demand, beyond what {crs_name(self.drawing.crs)} can "
                f"show. Keep it nearer with {labels['MAX_REACH']} or {labels['ALLOWED']}."
            )
        return drawn

    def positions(self, places: Places) -> list[str]:
        """Latitude and longitude, or off the Earth X and Y."""
        if self.plane.centre is None:
            return list(map(", ".join, self.coordinates(places)))
        return [
            f"{abs(z.imag):.5f}° {'NS'[z.imag < 0]}, {abs(z.real):.5f}° {'EW'[z.real < 0]}"
            for z in self.plane.to_lonlat(places).tolist()
        ]

    def parcel_name(self, index: int | None) -> str:
        return "" if index is None or self.parcels is None else self.parcels.name_of(index)

    def contact_layer(self, contact: Contact, members: Indices | None = None) -> tuple[Layer, int]:
        """With the position in it. `members` are the demand's shapes that the study was given."""
        if contact.layer is not None:
            return self.given(contact.side.upper())[contact.layer], contact.index
        if contact.side == "demand":
            return self.demand, contact.index if members is None else members[contact.index]
        return self.protected_shape(contact.index)

    def coordinates(self, places: Places) -> list[tuple[str, str]]:
        """As text, in the demand's CRS."""
        digits = 6 if self.drawing.crs.isGeographic() else 2 if self.plane.crs.isValid() else 4
        rounded = self.draw_sites(places).round(digits) + 0j  # which also turns −0 into 0
        return [(f"{z.real:.{digits}f}", f"{z.imag:.{digits}f}") for z in rounded]
