"""The plane, in ground metres, that a run measures in."""

from __future__ import annotations

import numpy as np
import shapely
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsDistanceArea,
    QgsPointXY,
    QgsProcessingException,
)

from ...solver.geometry.arrays import Indices, Places
from ..display.text import features
from ..job import Job
from ..reading.layers import Layer
from . import lonlat
from .transforms import Transform, metres_per_unit, wgs84

TRUE_ENOUGH = 0.005
EDGE_OF_THE_WORLD = 19_900_000.0  # from the centre of a local projection


class Plane:
    """`centre` is the data's longitude and latitude; None if the CRS is not tied to the Earth."""

    def __init__(
        self,
        job: Job,
        crs: QgsCoordinateReferenceSystem,
        centre: complex | None,
        local: bool = False,
        chosen: bool = False,
    ) -> None:
        self.job, self.crs, self.centre, self.local, self.chosen = job, crs, centre, local, chosen
        self.metres = metres_per_unit(crs) if crs.isValid() else 1.0
        self.unit = "m" if crs.isValid() else "map units"

    @classmethod
    def around(cls, job: Job, centre: complex) -> Plane:
        """Azimuthal equidistant: true in distance and direction from its centre."""
        lon, lat = round(centre.real, 6), round(centre.imag, 6)
        definition = f"+proj=aeqd +lat_0={lat:.6f} +lon_0={lon:.6f} +datum=WGS84 +units=m +no_defs"
        return cls(job, QgsCoordinateReferenceSystem.fromProj(definition), complex(lon, lat), True)

    def describe(self) -> str:
        if not self.crs.isValid():
            return "The layers have no CRS, so lengths are in map units."
        if self.local and self.centre is not None:
            return (
                "Measuring in a local projection: azimuthal equidistant, centred on longitude "
                f"{self.centre.real:.4f}, latitude {self.centre.imag:.4f}."
            )
        whose = "WORK_CRS" if self.chosen else "the demand layer's CRS"
        converted = "" if self.metres == 1 else ", converted to metres"
        return f"Measuring in {whose}, {crs_name(self.crs)}{converted}."

    def to_crs(self, places: Places, crs: QgsCoordinateReferenceSystem) -> Places:
        """NaN for what lies off the Earth or outside the CRS."""
        if self.local:
            places = np.where(np.abs(places) <= EDGE_OF_THE_WORLD * 1.001, places, np.nan)
        return Transform(self.job, self.crs, crs)(
            places / self.metres if self.metres != 1 else places
        )

    def from_crs(self, places: Places, crs: QgsCoordinateReferenceSystem) -> Places:
        places = Transform(self.job, crs, self.crs)(places)
        return places * self.metres if self.metres != 1 else places

    def to_lonlat(self, places: Places) -> Places:
        return self.to_crs(places, wgs84())

    def error(self, starts: Places, ends: Places) -> float:
        """The greatest share by which these distances differ from those on the ellipsoid."""
        lengths = np.abs(ends - starts)
        rows = np.flatnonzero(lengths > 0.01)
        if self.centre is None or not len(rows):
            return 0.0
        pairs = np.stack([self.to_lonlat(starts[rows]), self.to_lonlat(ends[rows])], axis=1)
        if not np.isfinite(pairs).all():
            return np.inf
        ruler = QgsDistanceArea()
        ruler.setSourceCrs(wgs84(), self.job.context.transformContext())
        ruler.setEllipsoid("EPSG:7030")
        true = [ruler.measureLine(*(QgsPointXY(z.real, z.imag) for z in pair)) for pair in pairs]
        return float(np.abs(lengths[rows] / np.maximum(true, 1e-9) - 1).max())


def crs_name(crs: QgsCoordinateReferenceSystem) -> str:
    return crs.authid() or crs.description() or "a CRS without a code"


def settle_crs(job: Job, layers: list[Layer]) -> None:
    """Give layers without a CRS that of the first with one, and refuse impossible coordinates."""
    known = next((layer for layer in layers if layer.crs.isValid()), None)
    for layer in layers if known else ():
        if known and not layer.crs.isValid():
            layer.crs = known.crs
            job.warn(f"{layer.label} has no CRS, and is taken to share {crs_name(known.crs)}.")
        if len(layer.shapes):
            _refuse_impossible(job, layer)


def choose_plane(job: Job, layers: list[Layer]) -> Plane:
    """The first layer is the demand."""
    crs, chosen = layers[0].crs, _work_crs(job)
    if not crs.isValid():
        if chosen is not None:
            raise layers[0].error(
                "has no CRS, so WORK_CRS cannot be used. Assign the layers a CRS."
            )
        return Plane(job, crs, None)
    if not _is_on_earth(job, crs):
        others = [layer.crs for layer in layers] + ([chosen] if chosen else [])
        if crs.isGeographic() or any(other != crs for other in others):
            raise layers[0].error(
                f"has a CRS, {crs_name(crs)}, that QGIS cannot transform. Put all layers in one "
                "projected CRS."
            )
        return Plane(job, crs, None)
    points = layers[0].shapes
    points = points if crs.isGeographic() else points[_outermost(layers[0])[1]]
    centre = lonlat.middle(Transform(job, crs, wgs84())(points))
    if chosen is not None:
        return Plane(job, chosen, centre, chosen=True)
    own = Plane(job, crs, centre)
    if not crs.isGeographic() and _is_true(own, layers):
        return own
    return Plane.around(job, centre)


def _work_crs(job: Job) -> QgsCoordinateReferenceSystem | None:
    given = job.raw("WORK_CRS")
    if given is None or (isinstance(given, QgsCoordinateReferenceSystem) and not given.isValid()):
        return None
    crs = job.algorithm.parameterAsCrs(job.parameters, "WORK_CRS", job.context)
    if not crs.isValid() or crs.isGeographic():
        raise QgsProcessingException(
            f"WORK_CRS must be a projected CRS, and {crs_name(crs) if crs.isValid() else given} "
            "is not one. Choose one that suits the area, or leave it empty."
        )
    return crs


def _is_on_earth(job: Job, crs: QgsCoordinateReferenceSystem) -> bool:
    return Transform(job, crs, wgs84()).exists() and not crs.toWkt().startswith(
        ("LOCAL_CS", "ENGCRS")
    )


def _outermost(layer: Layer) -> tuple[Places, Indices]:
    """Real vertices at the layer's extremes, and the shapes that they belong to."""
    if layer.is_points:
        x, y = layer.shapes.real, layer.shapes.imag
        rows = np.array([pick(v) for v in (x, y, x + y, x - y) for pick in (np.argmin, np.argmax)])
        return layer.shapes[rows], rows
    bounds = shapely.bounds(layer.shapes)
    rows = np.concatenate([bounds[:, :2].argmin(axis=0), bounds[:, 2:].argmax(axis=0)])
    places = []
    for side, row in enumerate(rows):
        xy = shapely.get_coordinates(layer.shapes[row])
        places.append(complex(*xy[(xy[:, side % 2] == bounds[row, side]).argmax()]))
    return np.array(places), rows


def _refuse_impossible(job: Job, layer: Layer) -> None:
    places, rows = _outermost(layer)
    if layer.crs.isGeographic():
        impossible = (np.abs(places.real) > 360.001) | (np.abs(places.imag) > 90.001)
    elif _is_on_earth(job, layer.crs):
        on_earth = Transform(job, layer.crs, wgs84())(places)
        back = Transform(job, wgs84(), layer.crs)(on_earth)
        # A world map may run on past 180°, in which case x comes back a whole turn away.
        metres = metres_per_unit(layer.crs)
        shifted = (np.abs(back.imag - places.imag) * metres < 1) & (
            np.abs(places.real) * metres < 4.1e7
        )
        impossible = ~((np.abs(back - places) * metres < 10_000) | shifted)
    else:
        return
    if impossible.any():
        place = places[impossible][0]
        raise layer.error(
            f"has coordinates that are impossible in its CRS, {crs_name(layer.crs)}: "
            f"({place.real:.10g}, {place.imag:.10g}) in "
            f"{features(layer.ids[rows[impossible][:1]])}. Assign the CRS that they are really in, "
            "and check that X and Y are not swapped."
        )


def _is_true(plane: Plane, layers: list[Layer]) -> bool:
    """Whether short lengths are true in every direction, all over the data."""
    samples = []
    for layer in layers:
        if len(layer.shapes):
            some = layer.shapes[:: len(layer.shapes) // 200 + 1]
            if not layer.is_points:
                some = shapely.get_coordinates(some).view(complex).ravel()
            places = np.append(_outermost(layer)[0], some[:: len(some) // 200 + 1])
            samples.append(plane.from_crs(places, layer.crs))
    places = np.concatenate(samples)
    if not np.isfinite(places).all():
        return False
    x, y = (np.linspace(values.min(), values.max(), 5) for values in (places.real, places.imag))
    grid = np.repeat((x + 1j * y[:, None]).ravel(), 4)
    steps = np.tile(100 * np.exp(0.25j * np.pi * np.arange(4)), 25)
    return plane.error(grid, grid + steps) <= TRUE_ENOUGH
