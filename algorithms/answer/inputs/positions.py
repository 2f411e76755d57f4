"""Says where sites on the plane are: in the outputs' CRS, and in words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from qgis.core import QgsProcessingException

from ....solver.geometry.arrays import Places
from ...declare.summary import Whereabouts
from ...plane.drawing import Drawing
from ...plane.lonlat import wrapped
from ...plane.transforms import crs_name
from ...text import Units

COMPASS = "east", "north-east", "north", "north-west", "west", "south-west", "south", "south-east"


class Placed(Protocol):
    """Any result of the solver that has a place on the plane."""

    @property
    def x(self) -> float | None: ...
    @property
    def y(self) -> float | None: ...


def places_of(sites: Sequence[Placed]) -> Places:
    xy = np.array([(site.x, site.y) for site in sites], float).reshape(-1, 2)
    return xy @ np.array([1, 1j])


@dataclass(frozen=True)
class Positions:
    """The methods take places on the plane."""

    drawing: Drawing
    units: Units
    demand_place: complex  # some vertex of the demand, to say how far off a lost site is
    labels: Mapping[str, str]

    def in_output_crs(self, places: Places) -> Places:
        """Like `Drawing.points`, but fails for a site that the CRS cannot show."""
        drawn = self.drawing.points(places)
        if not np.isfinite(drawn).all():
            away = self.units.length(np.abs(places - self.demand_place).max())
            raise QgsProcessingException(
                f"A site lies {away} from the demand, beyond what {crs_name(self.drawing.crs)} can "
                f"show. Keep it nearer with {self.labels['MAX_REACH']} or {self.labels['ALLOWED']}."
            )
        return drawn

    def xy_text(self, place: complex) -> str:
        """X and Y in the outputs' CRS, such as "511832.00, 5632289.00"."""
        return self._xy_texts(np.array([place]))[0]

    def latlon_texts(self, places: Places) -> list[str]:
        """Latitude and longitude, or X and Y if the CRS is not tied to the Earth."""
        plane = self.drawing.plane
        if plane.centre is None:
            return self._xy_texts(places)
        return [_latlon_text(lonlat) for lonlat in plane.to_lonlat(places).tolist()]

    def latlon_text(self, site: Placed) -> str:
        return self.latlon_texts(places_of([site]))[0]

    def direction(self, start: complex, end: complex) -> str:
        """The point of the compass in which the end lies. Off the Earth, north is up."""
        step = end - start
        if self.drawing.plane.centre is not None:
            here, there = self.drawing.plane.to_lonlat(np.array([start, end]))
            eastwards = wrapped(there.real - here.real) * np.cos(np.radians(here.imag))
            step = complex(eastwards, there.imag - here.imag)
        eighths = np.nan_to_num(np.angle(step)) / (np.pi / 4)
        return COMPASS[round(eighths) % len(COMPASS)]

    def whereabouts(self, sites: Places, frame: Places) -> Whereabouts:
        """The places in a form that outlasts the plane."""
        plane = self.drawing.plane
        is_on_earth = plane.centre is not None

        def lasting(places: Places) -> tuple[complex, ...]:
            moved = plane.to_lonlat(places) if is_on_earth else plane.to_demand_crs(places)
            return tuple(moved[np.isfinite(moved)].tolist())

        return Whereabouts(is_on_earth, lasting(sites), lasting(frame))

    def _xy_texts(self, places: Places) -> list[str]:
        if self.drawing.crs.isGeographic():
            decimals = 6
        elif self.drawing.plane.crs.isValid():
            decimals = 2
        else:
            decimals = 4
        rounded = self.in_output_crs(places).round(decimals) + 0j  # adding 0 turns −0 into 0
        return [f"{place.real:.{decimals}f}, {place.imag:.{decimals}f}" for place in rounded]


def _latlon_text(lonlat: complex) -> str:
    north_south = "S" if lonlat.imag < 0 else "N"
    east_west = "W" if lonlat.real < 0 else "E"
    return f"{abs(lonlat.imag):.5f}° {north_south}, {abs(lonlat.real):.5f}° {east_west}"
