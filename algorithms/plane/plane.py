"""The plane, in ground metres, that a run measures in.

Every layer comes to it by way of the demand's CRS, so that the layers meet as the project's
transform context makes them meet, and results go back the way that the demand came.
"""

from __future__ import annotations

import numpy as np
from osgeo import osr
from qgis.core import QgsCoordinateReferenceSystem, QgsDistanceArea, QgsPointXY

from ...solver.geometry.arrays import Floats, Places, as_xy
from ..reading.files import gdal_errors
from . import lonlat
from .transforms import Transform, Transforms, crs_name, definition_of, metres_per_unit, wgs84

TRUE_ENOUGH = 0.005
EDGE_OF_THE_WORLD = 19_900_000.0  # from the centre of a local projection
WGS84_AXES = 6_378_137.0, 6_356_752.314245
SCALE_STEP = 50.0  # metres: far above the rounding of a transform, and short for its curvature
DATUM_SHIFT = 0.05  # degrees; a way round that differs by more has left the demand CRS's domain


class Plane:
    """`centre` is the data's longitude and latitude; None if the CRS is not tied to the Earth.

    If the user has chosen the CRS, `chosen` is what messages call that choice.
    """

    def __init__(
        self,
        transforms: Transforms,
        demand_crs: QgsCoordinateReferenceSystem,
        crs: QgsCoordinateReferenceSystem,
        centre: complex | None,
        local: bool = False,
        chosen: str = "",
    ) -> None:
        self.transforms, self.demand_crs = transforms, demand_crs
        self.crs, self.centre, self.local, self.chosen = crs, centre, local, chosen
        self.metres = metres_per_unit(crs)

    def around(self, centre: complex) -> Plane:
        """Azimuthal equidistant: true in distance and direction from its centre."""
        lon, lat = round(centre.real, 6), round(centre.imag, 6)
        definition = f"+proj=aeqd +lat_0={lat:.6f} +lon_0={lon:.6f} +datum=WGS84 +units=m +no_defs"
        crs = QgsCoordinateReferenceSystem.fromProj(definition)
        return Plane(self.transforms, self.demand_crs, crs, complex(lon, lat), local=True)

    def describe(self) -> str:
        if not self.crs.isValid():
            return "The layers have no CRS, so lengths are in map units."
        if self.local and self.centre is not None:
            return (
                "Measuring in a local projection: azimuthal equidistant, centred on longitude "
                f"{self.centre.real:.4f}, latitude {self.centre.imag:.4f}."
            )
        whose = "the CRS that was chosen" if self.chosen else "the demand layer's CRS"
        converted = "" if self.metres == 1 else ", converted to metres"
        return f"Measuring in {whose}, {crs_name(self.crs)}{converted}."

    def from_crs(self, places: Places, crs: QgsCoordinateReferenceSystem) -> Places:
        if self.local:
            return self.from_lonlat(self.lonlat_of(places, crs))
        if crs != self.crs:
            places = self._move(self._move(places, crs, self.demand_crs), self.demand_crs, self.crs)
        return places * self.metres if self.metres != 1 else places

    def from_lonlat(self, places: Places) -> Places:
        if self.local:
            return self._move(places, wgs84(), self.crs)
        return self.from_crs(self._move(places, wgs84(), self.demand_crs), self.demand_crs)

    def lonlat_of(self, places: Places, crs: QgsCoordinateReferenceSystem) -> Places:
        direct = self._move(places, crs, wgs84())
        if self.demand_crs in (crs, wgs84()):
            return direct
        near = np.flatnonzero(lonlat.degrees_from(self.centre or 0j, direct) < 30)
        via = self._move(self._move(places[near], crs, self.demand_crs), self.demand_crs, wgs84())
        shift = lonlat.wrapped((via - direct[near]).real) + 1j * (via - direct[near]).imag
        moved = direct.copy()
        moved[near] += np.where(np.abs(shift) < DATUM_SHIFT, shift, 0)
        return moved

    def to_demand_crs(self, places: Places) -> Places:
        """NaN for what lies off the Earth or outside that CRS."""
        if self.local:
            return self._move(self.to_lonlat(places), wgs84(), self.demand_crs)
        return self._move(places / self.metres, self.crs, self.demand_crs)

    def to_lonlat(self, places: Places) -> Places:
        if self.local:
            places = np.where(np.abs(places) <= EDGE_OF_THE_WORLD * 1.001, places, np.nan)
        return self._move(places / self.metres, self.crs, wgs84())

    def scale(self, places: Places) -> Floats:
        """Two rows: the least and the greatest length on the plane of a metre on the ground."""
        here, east, north = (
            lonlat.on_ellipsoid(self.to_lonlat(places + step), *WGS84_AXES)
            for step in (0, SCALE_STEP, 1j * SCALE_STEP)
        )
        east, north = (east - here) / SCALE_STEP, (north - here) / SCALE_STEP
        e, f, g = ((a * b).sum(axis=0) for a, b in ((east, east), (east, north), (north, north)))
        spread = np.hypot((e - g) / 2, f)
        return np.maximum((e + g) / 2 + np.array([spread, -spread]), 1e-6) ** -0.5

    def true_lengths(self, starts: Places, ends: Places) -> Floats:
        """On the ellipsoid, where the CRS has one; NaN for a place that lies off it."""
        if self.centre is None:
            return self._lengths_off_earth(starts, ends)
        ruler = QgsDistanceArea()
        ruler.setSourceCrs(wgs84(), self.transforms.context)
        ruler.setEllipsoid("EPSG:7030")
        pairs = np.stack([self.to_lonlat(starts), self.to_lonlat(ends)], axis=1)
        lengths = np.full(len(pairs), np.nan)
        for row in np.flatnonzero(np.isfinite(pairs).all(axis=1)):
            lengths[row] = ruler.measureLine(*(QgsPointXY(z.real, z.imag) for z in pairs[row]))
        return lengths

    def error(self, starts: Places, ends: Places) -> float:
        """The greatest share by which these distances differ from those on the ground."""
        lengths = np.abs(ends - starts)
        rows = np.flatnonzero(lengths > 0.01)
        true = self.true_lengths(starts[rows], ends[rows])
        errors = np.nan_to_num(
            np.abs(lengths[rows] / np.maximum(true, 1e-9) - 1), nan=np.inf, posinf=np.inf
        )
        return float(errors.max(initial=0))

    def _lengths_off_earth(self, starts: Places, ends: Places) -> Floats:
        """QGIS measures on another planet only by way of the Earth, and so not at all."""
        definition = definition_of(self.crs) if self.crs.isValid() and len(starts) else None
        with gdal_errors():
            if definition and definition.IsProjected():
                geographic = definition.CloneGeogCS()
                geographic.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
                xy = as_xy(np.append(starts, ends) / self.metres).tolist()
                moved = np.array(
                    osr.CoordinateTransformation(definition, geographic).TransformPoints(xy)
                )
                moved[~np.isfinite(moved)] = np.nan
                axes = definition.GetSemiMajor(), definition.GetSemiMinor()
                on_planet = lonlat.on_ellipsoid(moved[:, 0] + 1j * moved[:, 1], *axes)
                first, second = np.split(on_planet, 2, axis=1)
                across = 2 * (2 * axes[0] + axes[1]) / 3
                return across * np.arcsin(
                    np.minimum(np.linalg.norm(first - second, axis=0) / across, 1)
                )
        return np.abs(ends - starts)

    def _move(
        self,
        places: Places,
        source: QgsCoordinateReferenceSystem,
        target: QgsCoordinateReferenceSystem,
    ) -> Places:
        return Transform(self.transforms, source, target)(places)
