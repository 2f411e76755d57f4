"""Says where a site is by what people know: its parcel, or a named feature nearby."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from ....solver import Location
from ..inputs.features import Demand, Feature, Parcels, Protected
from ..inputs.positions import Positions, places_of

AT = 0.5  # metres, within which a site is at a feature


@dataclass(frozen=True)
class Landmarks:
    parcels: Parcels
    demand: Demand
    protected: Protected
    positions: Positions

    def place_of(self, site: Location) -> str:
        """Such as "in parcel “P23”" or "320 m east of “Westby” (homes)". It is empty if nothing
        there has a name."""
        if title := self.parcels.title_of(site.allowed_index):
            return f"in parcel “{title}”"
        (place,) = places_of([site]).tolist()
        nearby = [self._nearest_demand(place)]
        for contact in site.contacts:
            if contact.side == "protected":
                nearby.append(
                    (self.protected.feature(contact.index), complex(contact.x, contact.y))
                )
        for feature, nearest in nearby:
            if title := feature.title:
                relation = self._relation(place, nearest, feature.layer.is_points)
                return f"{relation} “{title}” ({feature.layer.source.name})"
        return ""

    def address_of(self, site: Location) -> str:
        """The place, and then the coordinates."""
        coordinates = f"at {self.positions.latlon_text(site)}"
        place = self.place_of(site)
        return f"{place}, {coordinates}" if place else coordinates

    def _nearest_demand(self, place: complex) -> tuple[Feature, complex]:
        """The feature, and its point that is nearest."""
        layer = self.demand.layer
        if layer.is_points:
            shape = int(np.abs(layer.shapes - place).argmin())
            return Feature(layer, shape), layer.shapes[shape]
        point = shapely.Point(place.real, place.imag)
        with np.errstate(invalid="ignore"):  # GEOS 3.11 raises that flag on some real polygons
            shape = int(np.nanargmin(shapely.distance(layer.shapes, point)))
            nearest, _ = shapely.shortest_line(layer.shapes[shape], point).coords
        return Feature(layer, shape), complex(*nearest)

    def _relation(self, place: complex, landmark: complex, is_point: bool) -> str:
        units = self.positions.units
        distance = abs(place - landmark)
        if distance <= (AT if units.name == "m" else 0):
            return "at" if is_point else "in"
        return f"{units.length(distance)} {self.positions.direction(landmark, place)} of"
