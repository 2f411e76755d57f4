"""The plane, in ground metres, that a run measures in.

Every layer comes to it by way of the demand's CRS, so that the layers meet as the project's
transform context makes them meet, and results go back the way that the demand came.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from osgeo import osr
from qgis.core import QgsCoordinateReferenceSystem, QgsDistanceArea, QgsPointXY

from ...solver import Progress
from ...solver.geometry.arrays import Floats, Places, as_xy
from ..reading.files import gdal_errors
from . import lonlat
from .transforms import Transform, Transforms, crs_name, definition_of, metres_per_unit, wgs84

TRUE_ENOUGH = 0.005  # the share by which a length on the plane may differ from that on the ground
EDGE_OF_THE_WORLD = 19_900_000.0  # metres from the centre of a local projection
NEARBY = 30  # degrees from the centre, within which places get the demand's datum shift
WGS84_AXES = 6_378_137.0, 6_356_752.314245
SCALE_STEP = 50.0  # metres: far above the rounding of a transform, and short for its curvature
DATUM_SHIFT = 0.05  # degrees; a way round that differs by more has left the demand CRS's domain


@dataclass(frozen=True, eq=False)
class Plane:
    """A place on it is the complex number x + iy, in metres. A lonlat is longitude + i·latitude,
    in degrees on WGS 84. A place that cannot be transformed becomes NaN."""

    transforms: Transforms
    demand_crs: QgsCoordinateReferenceSystem
    crs: QgsCoordinateReferenceSystem
    centre: complex | None  # the lonlat of the data; None if the CRS is not tied to the Earth
    is_local: bool = False  # whether it is a projection of our own, round the centre
    chosen_in: str | None = None  # the label of the parameter in which the user chose the CRS

    @property
    def is_chosen(self) -> bool:
        return self.chosen_in is not None

    @property
    def progress(self) -> Progress:
        return self.transforms.progress

    @cached_property
    def metres(self) -> float:
        """The length of the CRS's unit."""
        return metres_per_unit(self.crs)

    def centred_on(self, centre: complex) -> Plane:
        """A local, azimuthal equidistant plane: true in distance and direction from the lonlat."""
        lon = round(centre.real, 6)
        lat = round(centre.imag, 6)
        definition = f"+proj=aeqd +lat_0={lat:.6f} +lon_0={lon:.6f} +datum=WGS84 +units=m +no_defs"
        crs = QgsCoordinateReferenceSystem.fromProj(definition)
        return Plane(self.transforms, self.demand_crs, crs, complex(lon, lat), is_local=True)

    def describe(self) -> str:
        if not self.crs.isValid():
            return "The layers have no CRS, so lengths are in map units."
        if self.is_local and self.centre is not None:
            return (
                "Measuring in a local projection: azimuthal equidistant, centred on longitude "
                f"{self.centre.real:.4f}, latitude {self.centre.imag:.4f}."
            )
        whose = "the CRS that was chosen" if self.is_chosen else "the demand layer's CRS"
        converted = "" if self.metres == 1 else ", converted to metres"
        return f"Measuring in {whose}, {crs_name(self.crs)}{converted}."

    def from_crs(self, places: Places, crs: QgsCoordinateReferenceSystem) -> Places:
        if self.is_local:
            return self.from_lonlat(self.lonlat_of(places, crs))
        if crs != self.crs:
            in_demand_crs = self._move(places, crs, self.demand_crs)
            places = self._move(in_demand_crs, self.demand_crs, self.crs)
        return places * self.metres if self.metres != 1 else places

    def from_lonlat(self, lonlats: Places) -> Places:
        if self.is_local:
            return self._move(lonlats, wgs84(), self.crs)
        return self.from_crs(self._move(lonlats, wgs84(), self.demand_crs), self.demand_crs)

    def lonlat_of(self, places: Places, crs: QgsCoordinateReferenceSystem) -> Places:
        """The lonlats of places in a CRS. Near the centre they go by way of the demand's CRS."""
        direct = self._move(places, crs, wgs84())
        if self.demand_crs in (crs, wgs84()):
            return direct
        near = np.flatnonzero(lonlat.degrees_from(self.centre or 0j, direct) < NEARBY)
        in_demand_crs = self._move(places[near], crs, self.demand_crs)
        shift = self._move(in_demand_crs, self.demand_crs, wgs84()) - direct[near]
        shift = lonlat.wrapped(shift.real) + 1j * shift.imag
        moved = direct.copy()
        moved[near] += np.where(np.abs(shift) < DATUM_SHIFT, shift, 0)
        return moved

    def to_demand_crs(self, places: Places) -> Places:
        if self.is_local:
            return self._move(self.to_lonlat(places), wgs84(), self.demand_crs)
        return self._move(places / self.metres, self.crs, self.demand_crs)

    def to_lonlat(self, places: Places) -> Places:
        if self.is_local:
            places = np.where(np.abs(places) <= EDGE_OF_THE_WORLD * 1.001, places, np.nan)
        return self._move(places / self.metres, self.crs, wgs84())

    def scale(self, places: Places) -> Floats:
        """Two rows: the least and the greatest length on the plane of a metre on the ground.

        They are the axes of Tissot's indicatrix, from the eigenvalues of the metric tensor.
        """

        def on_ground(step: complex) -> Floats:
            return lonlat.on_ellipsoid(self.to_lonlat(places + step), *WGS84_AXES)

        here = on_ground(0)
        along_x = (on_ground(SCALE_STEP) - here) / SCALE_STEP
        along_y = (on_ground(1j * SCALE_STEP) - here) / SCALE_STEP
        xx = (along_x * along_x).sum(axis=0)
        xy = (along_x * along_y).sum(axis=0)
        yy = (along_y * along_y).sum(axis=0)
        spread = np.hypot((xx - yy) / 2, xy)
        eigenvalues = (xx + yy) / 2 + np.array([spread, -spread])
        return np.maximum(eigenvalues, 1e-6) ** -0.5

    def true_lengths(self, starts: Places, ends: Places) -> Floats:
        """The distances in metres on the ellipsoid, if the CRS has one. NaN for a place off it."""
        if self.centre is None:
            return self._lengths_off_earth(starts, ends)
        ruler = QgsDistanceArea()
        ruler.setSourceCrs(wgs84(), self.transforms.context)
        ruler.setEllipsoid("EPSG:7030")
        pairs = np.stack([self.to_lonlat(starts), self.to_lonlat(ends)], axis=1)
        lengths = np.full(len(pairs), np.nan)
        for row in np.flatnonzero(np.isfinite(pairs).all(axis=1)):
            start, end = (QgsPointXY(place.real, place.imag) for place in pairs[row])
            lengths[row] = ruler.measureLine(start, end)
        return lengths

    def least_length(self, start: complex, end: complex) -> float:
        """The distance on the plane or on the ground, whichever is less."""
        (on_ground,) = self.true_lengths(np.array([start]), np.array([end]))
        return float(np.fmin(np.abs(end - start), on_ground))

    def error(self, starts: Places, ends: Places) -> float:
        """The greatest share by which these distances differ from those on the ground. It is
        infinite if a place lies off the Earth."""
        lengths = np.abs(ends - starts)
        rows = np.flatnonzero(lengths > 0.01)
        on_ground = self.true_lengths(starts[rows], ends[rows])
        errors = np.abs(lengths[rows] / np.maximum(on_ground, 1e-9) - 1)
        return float(np.where(np.isnan(errors), np.inf, errors).max(initial=0))

    def _lengths_off_earth(self, starts: Places, ends: Places) -> Floats:
        """The distances on another planet, or else on the plane.

        QGIS measures on another planet only by way of the Earth, and so not at all.
        """
        definition = definition_of(self.crs) if self.crs.isValid() and len(starts) else None
        with gdal_errors():
            if definition and definition.IsProjected():
                return _lengths_on_planet(definition, np.append(starts, ends) / self.metres)
        return np.abs(ends - starts)

    def _move(
        self,
        places: Places,
        source: QgsCoordinateReferenceSystem,
        target: QgsCoordinateReferenceSystem,
    ) -> Places:
        return Transform(self.transforms, source, target)(places)


def _lengths_on_planet(projection: osr.SpatialReference, places: Places) -> Floats:
    """From each of the first half of the places to its match in the second half: the arc over the
    chord between them, on a sphere of the planet's mean radius."""
    geographic = projection.CloneGeogCS()
    geographic.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    transform = osr.CoordinateTransformation(projection, geographic)
    degrees = np.array(transform.TransformPoints(as_xy(places).tolist()))
    degrees[~np.isfinite(degrees)] = np.nan
    major = projection.GetSemiMajor()
    minor = projection.GetSemiMinor()
    in_space = lonlat.on_ellipsoid(degrees[:, 0] + 1j * degrees[:, 1], major, minor)
    starts, ends = np.split(in_space, 2, axis=1)
    chords = np.linalg.norm(starts - ends, axis=0)
    diameter = 2 * (2 * major + minor) / 3
    return diameter * np.arcsin(np.minimum(chords / diameter, 1))
