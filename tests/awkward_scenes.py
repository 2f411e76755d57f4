"""Seeded families of scenes in which borders are shared and distances tie, with rules to match."""

import numpy as np
import shapely
from scenes import moved

OFFSET = (5e5, 5e6)


def squares(count, size, step):
    x, y = (np.argwhere(np.ones((count, count))) - count / 2).T * step
    return list(shapely.box(x, y, x + size, y + size))


def fabric(random):
    seeds = shapely.multipoints(random.uniform(-1000, 1000, (150, 2)))
    cells = shapely.get_parts(shapely.voronoi_polygons(seeds))
    return list(shapely.intersection(cells, shapely.box(-1000, -1000, 1000, 1000)))


FAMILIES = {
    "halves": lambda random: [
        shapely.box(-1000, -1000, 0, 1000),
        shapely.box(0, -1000, 1000, 1000),
    ],
    "gapless": lambda random: squares(20, 100, 100),
    "raster": lambda random: [cell for cell in squares(20, 100, 100) if random.random() < 0.7],
    "grid": lambda random: squares(16, 80, 100),
    "fabric": fabric,
    "streets": lambda random: [shapely.box(-900, 100 * j, 900, 100 * j + 8) for j in range(-9, 9)],
}
RULES = {
    "keep out": lambda shapes: {"min_clearance": 0.01},
    "keep out, in reach": lambda shapes: {"min_clearance": 50, "max_reach": 300},
    "allowed is protected": lambda shapes: {"min_clearance": 0.5, "allowed": shapes},
    "one parcel of it": lambda shapes: {
        "min_clearance": 20,
        "allowed": shapes[len(shapes) // 2 :][:1],
    },
    "not inside": lambda shapes: {"avoid": [(shapes, 0)], "max_reach": 700},
    "setbacks differ": lambda shapes: {"avoid": [(shapes, np.arange(len(shapes)) % 3 * 5.0)]},
    "clearest": lambda shapes: {"goal": "clearance", "max_reach": 400},
    "a share": lambda shapes: {"goal": "reach", "cover_percent": 60, "min_clearance": 0.01},
    "coverage": lambda shapes: {"goal": "coverage", "max_reach": 100, "avoid": [(shapes, 0)]},
}


def sweep(seeds=1):
    """A name, points, polygons and the other arguments of `locate`."""
    for seed in range(seeds):
        for family, build in FAMILIES.items():
            for angle in (0, 0.3 + seed):
                random = np.random.default_rng(seed)
                homes = np.append([(-50, 0), (50, 0)], 50 * random.integers(-3, 4, (3, 2)), axis=0)
                points, shapes, _ = moved(homes, build(random), angle, shift=OFFSET)
                for rule, arguments in RULES.items():
                    name = f"{family}{', turned' if angle else ''}: {rule}"
                    yield name, points, shapes, arguments(shapes)


def ring_round_a_disc(count, jitter=0.0):
    """Points on a circle of 1,000, a protected disc of 300 in its middle, and rules for them."""
    angles = np.arange(count) * 2 * np.pi / count
    points = 1000 * np.column_stack([np.cos(angles), np.sin(angles)])
    points += jitter * np.random.default_rng(0).normal(size=points.shape)
    rules = {"min_clearance": 100, "allowed": [shapely.box(-2000, -2000, 2000, 2000)]}
    return points, [shapely.Point(0, 0).buffer(300)], rules


def corridor(kind, across=0.0, angle=0.0):
    """Points in a square of 300, within an outline whose middle line has a clearance of 5,000."""
    grid = np.argwhere(np.ones((30, 30))) * 300 / 29
    cloud = np.random.default_rng(0).uniform(0, 300, (5000, 2))
    points = {"grid": grid, "cloud": cloud}[kind] + [2000, across]
    outline = shapely.box(-4000, -5000, 22000, 5000).exterior
    return moved(points, [outline], angle)[:2]
