"""An independent, slow way to the best lawful site: sample every curve that can bound the
lawful set densely, then zoom in on the best samples. It uses shapely and numpy alone."""

import itertools

import numpy as np
import shapely
from scenes import radii


def lawful(sites, points, polygons, allowed=None, min_clearance=0.0, max_reach=None, slack=1e-9):
    reach, clearance = radii(sites, points, polygons)
    good = (clearance >= min_clearance - slack) & (reach <= (max_reach or np.inf) + slack)
    if allowed is not None:
        land = shapely.GeometryCollection(list(allowed))
        good &= shapely.distance(shapely.points(np.reshape(sites, (-1, 2))), land) <= slack
    return good


def _edges(polygons):
    for ring in shapely.get_rings(shapely.get_parts(polygons)):
        corners = shapely.get_coordinates(ring)
        yield from itertools.pairwise(corners)


def _curves(points, polygons, allowed=None, min_clearance=0.0, max_reach=None):
    def line(start, end):
        return lambda t: start + np.clip(t, 0, 1)[:, None] * (end - start)

    def circle(centre, radius):
        return lambda t: centre + radius * np.column_stack([np.cos(7 * t), np.sin(7 * t)])

    yield from (line(*edge) for edge in _edges(allowed or []))
    for start, end in _edges(polygons) if min_clearance else ():
        side = (end - start)[::-1] * [1, -1] * min_clearance / np.hypot(*(end - start))
        yield from (line(start + side, end + side), line(start - side, end - side))
        yield circle(start, min_clearance)
    yield from (circle(point, max_reach) for point in (points if max_reach else ()))


def best_on_boundary(points, polygons, push=1.0, **rules):
    """The greatest push · r−² − r+² found on the lawful set's boundary; −inf if none is lawful."""

    def values(sites):
        reach, clearance = radii(sites, points, polygons)
        good = lawful(sites, points, polygons, **rules, slack=1e-12)
        return np.where(good, push * clearance**2 - reach**2, -np.inf)

    t = np.linspace(0, 1, 200)
    sampled = [(values(curve(t)), curve) for curve in _curves(points, polygons, **rules)]
    best = -np.inf
    for found, curve in sorted(sampled, key=lambda pair: -pair[0].max())[:6]:
        centre, step = t[found.argmax()], t[1]
        for _ in range(8):
            zoom = centre + step * np.linspace(-1, 1, 21)
            found = values(curve(zoom))
            centre, step, best = zoom[found.argmax()], step / 10, max(best, found.max())
    return best
