"""Keeps a CRS from dying with the thread that first made it.

QGIS caches each CRS by its definition. When a thread ends, QGIS frees the definition of every CRS
in that cache which the thread made, even if other threads or layers share it. Such a CRS is dead:
it still claims to be valid, but its WKT is empty and a transform from it can return its input.
A CRS that is no longer in the cache is not touched.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsProcessingException,
)

if hasattr(Qgis, "CrsWktVariant"):
    PREFERRED_WKT = Qgis.CrsWktVariant.Preferred
    UNCACHED_WKT = Qgis.CrsWktVariant.Wkt2_2019Simplified
else:
    PREFERRED_WKT = QgsCoordinateReferenceSystem.WKT_PREFERRED
    UNCACHED_WKT = QgsCoordinateReferenceSystem.WKT2_2019_SIMPLIFIED


@contextmanager
def lasting_crs() -> Iterator[None]:
    """Within it no CRS comes from an earlier thread, and those that are made outlive this one."""
    _empty_caches()
    try:
        yield
    finally:
        QgsCoordinateReferenceSystem.invalidateCache()


def is_dead(crs: QgsCoordinateReferenceSystem) -> bool:
    return crs.isValid() and not crs.toWkt(UNCACHED_WKT)


def alive(crs: QgsCoordinateReferenceSystem, owner: str) -> QgsCoordinateReferenceSystem:
    """The CRS, made anew if it has died with another tool's thread. `owner` is for the error."""
    if not is_dead(crs):
        return crs
    _empty_caches()
    made = QgsCoordinateReferenceSystem(crs.authid() or f"WKT:{crs.toWkt(PREFERRED_WKT)}")
    if not made.isValid():
        raise QgsProcessingException(
            f"{owner} has a CRS whose definition QGIS has lost. Assign the CRS again, or restart "
            "QGIS."
        )
    made.setCoordinateEpoch(crs.coordinateEpoch())
    return made


def _empty_caches() -> None:
    QgsCoordinateReferenceSystem.invalidateCache()
    QgsCoordinateTransform.invalidateCache()  # a cached transform keeps the CRSs it was made of
