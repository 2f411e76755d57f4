"""The solver's public functions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeAlias

import shapely
from numpy.typing import ArrayLike

from .enumeration.candidates import best_candidates
from .geometry.arrays import checked_places
from .geometry.pieces import decompose
from .geometry.region import Region
from .land import Scene
from .optimum.lawful import lawful_optimum
from .progress import Callback, Progress
from .questions.scores import score
from .questions.tradeoff import trace
from .questions.zone import near_best
from .results import Candidates, Location, Plan, Scores, Tradeoff
from .several.plan import DEFAULT_EFFORT, make_plan

Polygons: TypeAlias = "Sequence[shapely.Polygon | shapely.MultiPolygon]"


def locate(
    points: ArrayLike,
    polygons: Polygons,
    *,
    allowed: Polygons | None = None,
    min_clearance: float = 0.0,
    max_reach: float | None = None,
    progress: Callback | None = None,
) -> Location:
    """The site with the greatest margin r−² − r+², and its proof.

    r+ is the distance to the farthest of `points`, an (n, 2) array, and r− the distance to the
    nearest of `polygons`, 0 inside one. Of sites that tie, the one of least r+ is returned.
    The site lies in `allowed`, with r− ≥ `min_clearance` and r+ ≤ `max_reach`.

    `progress` is called with the share of work done; if it returns a true value, `Cancelled`
    is raised. Bad input raises `ValueError`.

    The model is from Plastria, Gordillo and Carrizosa, "Locating a semi-obnoxious covering
    facility with repelling polygonal regions", 2013, doi:10.1016/j.dam.2013.05.010.

    >>> walls = [shapely.box(-9, 3, 9, 4), shapely.box(-9, -3, 9, -2)]
    >>> site = locate([(0, 1)], walls)
    >>> site.status, round(site.y, 9), round(site.margin, 9)
    ('separated', 0.5, 6.0)
    """
    scene = Scene(polygons, allowed, min_clearance, max_reach, Progress(progress))
    return lawful_optimum(scene.problem(points))


def candidates(
    points: ArrayLike,
    polygons: Polygons,
    *,
    max_candidates: int = 10_000,
    allowed: Polygons | None = None,
    min_clearance: float = 0.0,
    max_reach: float | None = None,
    progress: Callback | None = None,
) -> Candidates:
    """The best sites of types 1 to 7: the facility, then the lawful ones, then the others."""
    problem = Scene(polygons, allowed, min_clearance, max_reach, Progress(progress)).problem(points)
    return best_candidates(problem, lawful_optimum(problem, advise=False), max_candidates)


def zone(
    points: ArrayLike,
    polygons: Polygons,
    *,
    tolerance: float = 5.0,
    allowed: Polygons | None = None,
    min_clearance: float = 0.0,
    max_reach: float | None = None,
    progress: Callback | None = None,
) -> shapely.MultiPolygon:
    """The lawful sites whose margin falls short of the best by at most `tolerance`.

    That is a percentage of the best site's r+² + r−². Empty if there is no best site.
    """
    problem = Scene(polygons, allowed, min_clearance, max_reach, Progress(progress)).problem(points)
    return near_best(problem, lawful_optimum(problem, advise=False), tolerance)


def convex_pieces(polygons: Polygons, *, progress: Callback | None = None) -> list[shapely.Polygon]:
    """Convex polygons with disjoint interiors whose union is the union of `polygons`."""
    region = Region(polygons, Progress(progress))
    return decompose(region.parts, region.progress)


def locate_several(
    points: ArrayLike,
    polygons: Polygons,
    count: int | None = None,
    *,
    existing: ArrayLike = (),
    seed: int = 0,
    effort: int = DEFAULT_EFFORT,
    allowed: Polygons | None = None,
    min_clearance: float = 0.0,
    max_reach: float | None = None,
    progress: Callback | None = None,
) -> Plan:
    """`count` new facilities that, with the `existing` ones, make the worst margin large.

    Without `count`, as few as can be found that bring all points within `max_reach`. Dividing
    the points is a heuristic, whose time grows with `effort`; each share's site is exact.
    Without `allowed`, sites stay in the convex hull of the points and polygons.
    """
    problem = Scene(polygons, allowed, min_clearance, max_reach, Progress(progress)).problem(points)
    standing = checked_places(existing, "existing", allow_empty=True)
    return make_plan(problem, count, standing, seed, effort)


def tradeoff(
    points: ArrayLike,
    polygons: Polygons,
    *,
    steps: int = 25,
    max_clearance: float | None = None,
    allowed: Polygons | None = None,
    min_clearance: float = 0.0,
    max_reach: float | None = None,
    progress: Callback | None = None,
) -> Tradeoff:
    """The lawful site of least reach for each of `steps` evenly spaced clearances.

    They run from `min_clearance` to `max_clearance` or, without that, over the range in which
    the reach changes. Repeated and dominated sites are left out.
    """
    problem = Scene(polygons, allowed, min_clearance, max_reach, Progress(progress)).problem(points)
    return trace(problem, steps, max_clearance)


def score_sites(
    points: ArrayLike,
    polygons: Polygons,
    sites: ArrayLike,
    *,
    allowed: Polygons | None = None,
    min_clearance: float = 0.0,
    max_reach: float | None = None,
    progress: Callback | None = None,
) -> Scores:
    """Measure proposed `sites`, an (n, 2) array, and rank them: lawful first, then by margin."""
    problem = Scene(polygons, allowed, min_clearance, max_reach, Progress(progress)).problem(points)
    return score(problem, checked_places(sites, "sites"))
