"""The lawful sites whose margin is nearly the best, as polygons that lie inside the true set."""

from __future__ import annotations

import numpy as np
import shapely

from ..geometry.arrays import Floats, Places, Shapes, dot, square, turns, unit
from ..geometry.hull import hull_shape
from ..geometry.region import Region
from ..model.rules import Problem
from ..optimum.free import margin_of, site_of
from ..results import Location

ACCURACY = 1e-4  # of the outline, as a share of √(r+² + r−²)
# A zone that runs on past the first multiple of that length is endless, and stops at the second.
ENDLESS, OPEN_END = 1000, 10


def near_best(problem: Problem, best: Location, tolerance: float) -> shapely.MultiPolygon:
    if not (np.isfinite(tolerance) and tolerance >= 0):
        raise ValueError(f"tolerance must be a percentage of 0 or more, not {tolerance}")
    size = float(np.hypot(best.r_plus or 0, best.r_minus or 0))
    if size == 0 or tolerance == 0:
        return shapely.MultiPolygon()
    rules, progress = problem.rules, problem.region.progress
    floor = zone_floor(best, tolerance)
    site, confined = site_of(best), _farthest_lawful(problem)
    outline = _outline(problem, site, floor, size, confined or ENDLESS * size)
    if not confined and np.abs(outline - site).max() > 0.99 * ENDLESS * size:
        outline = _outline(problem, site, floor, size, OPEN_END * size)
    zone = hull_shape(outline)
    if rules.allowed is not None:
        land = progress.call(_union_within, _parts_near(rules.allowed, zone, 0), zone.envelope)
        zone = progress.call(shapely.intersection, zone, land)
    if rules.min_clearance > 0 and zone.area > 0:
        zone = _keep_clear(zone, problem.region, rules.min_clearance, ACCURACY * size)
    parts = shapely.get_parts(shapely.get_parts(zone))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def zone_floor(best: Location, tolerance: float) -> float:
    """The least margin in the zone."""
    return margin_of(best) - tolerance / 100 * ((best.r_plus or 0) ** 2 + (best.r_minus or 0) ** 2)


def _outline(problem: Problem, site: complex, floor: float, size: float, limit: float) -> Places:
    """Points on the edge of the convex set, added until the chords between them are close to it."""
    directions = turns(32)
    inner = site
    for _ in range(2):  # the site may be on the edge itself, so shoot again from well inside
        starts = np.full(32, inner)
        outline = starts + directions * _shoot(
            problem, floor, site, limit, starts, directions, size
        )
        inner = complex(outline.mean())
    accuracy = min(ACCURACY * size, 1e-3 * np.abs(outline - inner).max()) / 4
    unsure = np.ones(len(outline), bool)
    for _ in range(24):
        chords = np.flatnonzero(unsure)
        if not len(chords):
            break
        start, end = outline[chords], np.roll(outline, -1)[chords]
        middles, outward = (start + end) / 2, -1j * unit(end - start)
        bulge = _shoot(problem, floor, site, limit, middles, outward, size)
        coarse = (bulge > accuracy) & (start != end)
        unsure[chords] = coarse
        outline = np.insert(outline, chords[coarse] + 1, (middles + bulge * outward)[coarse])
        unsure = np.insert(unsure, chords[coarse] + 1, True)
    return outline


def _farthest_lawful(problem: Problem) -> float | None:
    rules = problem.rules
    if rules.max_reach is not None:
        return 2 * rules.max_reach
    if rules.allowed is not None:
        west, south, east, north = rules.allowed.bounds
        return 1.1 * abs(complex(east - west, north - south))
    return None


def _shoot(
    problem: Problem,
    floor: float,
    site: complex,
    limit: float,
    starts: Places,
    directions: Places,
    size: float,
) -> Floats:
    """How far each ray stays in the set. Newton's method from outside never overshoots it."""
    demand, region, max_reach = problem.demand, problem.region, problem.rules.max_reach
    lengths = _exit_circle(starts - site, directions, limit)
    moving = np.arange(len(starts))
    for _ in range(100):
        start, heading, length = starts[moving], directions[moving], lengths[moving]
        at = start + length * heading
        far = demand.corners[demand.farthest(at)]
        near = np.where(region.holders(at) >= 0, at, at + region.nearest(at)[1])
        lack = floor - square(near - at) + square(far - at)
        falling = np.maximum(2 * dot(near - far, heading), 1e-30)
        shorter = np.maximum(length - np.maximum(lack, 0) / falling, 0)
        if max_reach is not None:
            shorter = np.minimum(shorter, _exit_circle(start - far, heading, max_reach))
        lengths[moving] = shorter
        moving = moving[length - shorter > 1e-10 * size + problem.noise]
        if not len(moving):
            break
    return np.maximum(lengths - 1e-9 * size - problem.noise, 0)


def _exit_circle(from_centre: Places, directions: Places, radius: float) -> Floats:
    ahead = dot(from_centre, directions)
    return np.maximum(np.sqrt(np.maximum(ahead**2 + radius**2 - square(from_centre), 0)) - ahead, 0)


def _window(zone: shapely.Geometry, margin: float) -> shapely.Polygon:
    west, south, east, north = zone.bounds
    return shapely.box(west - margin, south - margin, east + margin, north + margin)


def _parts_near(region: Region, zone: shapely.Geometry, distance: float) -> Shapes:
    return region.parts[region.part_tree.query(_window(zone, distance))]


def _union_within(polygons: Shapes, window: shapely.Geometry) -> shapely.Geometry:
    return shapely.union_all(shapely.intersection(shapely.make_valid(polygons), window))


def _keep_clear(
    zone: shapely.Geometry, region: Region, clearance: float, accuracy: float
) -> shapely.Geometry:
    """Cut the protected polygons, widened by the clearance, out of the zone."""
    progress = region.progress
    # GEOS draws arcs as chords of up to 1.5 nominal steps, and simplification eats a little:
    # widen by both, so that what remains is lawful.
    slack = min(accuracy / 4, clearance / 1000)
    steps = int(np.ceil(0.375 * np.pi / np.arccos(clearance / (clearance + slack))))
    window = _window(zone, 2 * clearance)

    def cut(remaining: shapely.Geometry, polygons: Shapes) -> shapely.Geometry:
        polygons = polygons[shapely.dwithin(remaining, polygons, clearance + 2 * slack)]
        land = shapely.intersection(shapely.make_valid(polygons), window)
        land = shapely.simplify(land, slack / 2)
        widened = shapely.buffer(land, clearance + 2 * slack, quad_segs=steps)
        return shapely.difference(remaining, shapely.union_all(widened))

    polygons = _parts_near(region, zone, clearance)
    # A sparse sample goes first: with a wide clearance it leaves little for the rest to do.
    for stride, skip in ((256, 0), (16, 16), (1, 16)):
        batch = polygons[::stride]
        if skip:
            batch = batch[np.arange(len(batch)) % skip > 0]
        if len(batch) and not zone.is_empty:
            shapely.prepare(zone)
            zone = progress.call(cut, zone, batch)
    return zone
