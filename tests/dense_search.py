"""Independent references for setbacks, goals and shares. They use shapely and numpy alone."""

from itertools import combinations

import numpy as np
import shapely
from scenes import star


def mixed_layer(random, count=3, spread=9):
    """Points, a line and a polygon."""
    dots = list(shapely.points(random.uniform(-spread, spread, (count, 2))))
    line = shapely.LineString(random.uniform(-spread, spread, 2) + random.normal(0, 3, (4, 2)))
    return [*dots, line, star(random, random.uniform(-spread, spread, 2), 3, 5)]


def spare(sites, shapes, setbacks):
    """The least distance to spare over a setback; negative inside a polygon."""
    places, shapes = shapely.points(np.reshape(sites, (-1, 2)))[:, None], np.array(shapes)
    distance = shapely.distance(places, shapes)
    rows, columns = np.nonzero((distance == 0) & (shapely.area(shapes) > 0))
    distance[rows, columns] = -shapely.distance(places[rows, 0], shapely.boundary(shapes[columns]))
    return (distance - setbacks).min(axis=1)


def measure(sites, points, polygons, weights=None, cover_percent=100, goal="margin", **rules):
    """Merit, reach, clearance, and by how much the rules are broken."""
    sites, points = np.reshape(sites, (-1, 2)), np.asarray(points, float)
    weights = np.ones(len(points)) if weights is None else np.asarray(weights, float)
    away = np.hypot(*(sites[:, None] - points).T).T
    order = np.argsort(away, axis=1)
    sums = weights[order].cumsum(axis=1)
    last = (sums >= weights.sum() * (cover_percent / 100 - 1e-12)).argmax(axis=1)
    reach = np.take_along_axis(away, order, 1)[np.arange(len(sites)), last]
    clearance = np.maximum(spare(sites, polygons, 0), 0)
    limit, covered = rules.get("max_reach", np.inf), None
    if goal == "coverage":
        held = (away <= limit + 1e-9) & (weights > 0)
        covered, reach = 100 * (held @ weights) / weights.sum(), (away * held).max(axis=1)
        reach[covered == 0] = np.inf
    breach = [
        reach - limit if limit < np.inf else 0 * reach,
        rules.get("min_clearance", 0) - clearance,
    ]
    breach += [-spare(sites, *pair) for pair in rules.get("avoid", ())]
    if "allowed" in rules:
        breach.append(spare(sites, rules["allowed"], 0))
    merits = {"margin": clearance**2 - reach**2, "reach": -reach, "coverage": covered}
    return merits.get(goal, clearance), reach, clearance, np.max(breach, axis=0)


def densely_best(points, polygons, half=24, **how):
    """The best merit on a grid, and on finer ones round its best; −inf if none is lawful."""

    def merits(sites):
        merit, _, _, breach = measure(sites, points, polygons, **how)
        return np.where(breach <= 0, merit, -np.inf)

    def grid(count):
        return np.stack(np.meshgrid(*[np.linspace(-1, 1, count)] * 2), axis=-1).reshape(-1, 2)

    sites, step = half * grid(61) + 0.0123, half / 30
    for _ in range(9):
        found = merits(sites)
        sites, step = (
            (sites[np.argsort(-found)[:6], None] + step * grid(7)).reshape(-1, 2),
            step / 3,
        )
    return found.max()


def sufficient_subsets(weights, needed):
    """Every subset that weighs enough, and would not without any one member."""
    for size in range(1, len(weights) + 1):
        for subset in map(list, combinations(range(len(weights)), size)):
            if weights[subset].sum() >= needed > weights[subset].sum() - weights[subset].min():
                yield subset
