"""One question in one call. Each function builds a `Land` and a `Study`, which explain them.

`more` takes their keywords.
"""

from __future__ import annotations

import inspect
from collections.abc import Callable
from typing import Any, TypeVar

import shapely
from numpy.typing import ArrayLike

from .checks import Geometries
from .cover.budget import DEFAULT_EFFORT
from .land import Land
from .progress import Callback
from .results import Candidates, Location, Plan, Scores, Tradeoff
from .study import Study

F = TypeVar("F", bound=Callable[..., object])


def _with_land_keywords(function: F) -> F:
    """Show the main keywords of `Land` in the function's signature, for `help` and for editors."""
    signature = inspect.signature(function)
    of_land = inspect.signature(Land).parameters
    shown = [of_land[name] for name in ("allowed", "min_clearance", "max_reach", "progress")]
    *named, more = signature.parameters.values()
    vars(function)["__signature__"] = signature.replace(parameters=[*named, *shown, more])
    return function


@_with_land_keywords
def locate(points: ArrayLike, polygons: Geometries | None, **more: Any) -> Location:
    """The best site, by default that of greatest margin r−² − r+², and its proof.

    r+ is the distance to the farthest of `points`, an (n, 2) array, and r− the distance to the
    nearest of `polygons`, 0 inside one.

    The model is from Plastria, Gordillo and Carrizosa, "Locating a semi-obnoxious covering
    facility with repelling polygonal regions", 2013, doi:10.1016/j.dam.2013.05.010.

    >>> walls = [shapely.box(-9, 3, 9, 4), shapely.box(-9, -3, 9, -2)]
    >>> site = locate([(0, 1)], walls)
    >>> site.status, round(site.y, 9), round(site.margin, 9)
    ('separated', 0.5, 6.0)
    """
    return _study(points, polygons, **more).locate()


@_with_land_keywords
def candidates(
    points: ArrayLike, polygons: Geometries | None, *, max_candidates: int = 10_000, **more: Any
) -> Candidates:
    """The best sites of types 1 to 7: the facility, then the lawful ones, then the others."""
    return _study(points, polygons, **more).candidates(max_candidates)


@_with_land_keywords
def zone(
    points: ArrayLike, polygons: Geometries | None, *, tolerance: float = 5.0, **more: Any
) -> shapely.MultiPolygon:
    """The lawful sites that fall short of the best by at most `tolerance` per cent."""
    return _study(points, polygons, **more).zone(tolerance)


def convex_pieces(
    polygons: Geometries | None, *, progress: Callback | None = None
) -> list[shapely.Polygon]:
    """Convex polygons with disjoint interiors whose union is the union of `polygons`."""
    return Land(polygons, progress=progress).convex_pieces()


@_with_land_keywords
def locate_several(
    points: ArrayLike,
    polygons: Geometries | None,
    count: int | None = None,
    *,
    existing: ArrayLike = (),
    seed: int = 0,
    effort: int = DEFAULT_EFFORT,
    curve: bool = False,
    **more: Any,
) -> Plan:
    """`count` new facilities or, without it, as few as bring the demand within `max_reach`."""
    return _study(points, polygons, **more).locate_several(
        count, existing=existing, seed=seed, effort=effort, curve=curve
    )


@_with_land_keywords
def tradeoff(
    points: ArrayLike,
    polygons: Geometries | None,
    *,
    steps: int = 25,
    max_clearance: float | None = None,
    **more: Any,
) -> Tradeoff:
    """The lawful site of least reach for each of `steps` evenly spaced clearances."""
    return _study(points, polygons, **more).tradeoff(steps, max_clearance)


@_with_land_keywords
def score_sites(
    points: ArrayLike, polygons: Geometries | None, sites: ArrayLike, **more: Any
) -> Scores:
    """Measure proposed `sites`, an (n, 2) array, and rank them: lawful first, then by goal."""
    return _study(points, polygons, **more).score_sites(sites)


def _study(points: ArrayLike, polygons: Geometries | None, **more: Any) -> Study:
    aim = {name: more.pop(name) for name in ("goal", "weights", "cover_percent") if name in more}
    return Land(polygons, **more).study(points, **aim)
