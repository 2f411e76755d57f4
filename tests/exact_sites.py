"""Scenes whose best sites can be listed, and their exact optima. They use shapely and numpy alone.

All that is protected or avoided is a point, and the allowed land is boxes. Every goal is then best
where two lines or circles cross, or at an extreme of one: the lines are bisectors and the boxes'
sides, and the circles are the setbacks and the maximum reach.
"""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations

import numpy as np
import shapely


def xy(places):
    return np.column_stack([np.real(places), np.imag(places)])


@dataclass(frozen=True)
class Scene:
    """Places are complex numbers, and a box is its lowest and highest corner."""

    size: float
    points: np.ndarray
    weights: np.ndarray
    protected: np.ndarray
    goal: str
    percent: float = 100.0
    boxes: tuple = ()
    avoided: tuple = ()  # pairs of a place and its setback
    min_clearance: float = 0.0
    max_reach: float | None = None

    def but(self, **changes):
        return replace(self, **changes)

    def study(self, solver):
        rules = {"min_clearance": self.min_clearance, "max_reach": self.max_reach}
        if self.boxes:
            rules["allowed"] = [shapely.box(*xy(box).ravel()) for box in self.boxes]
        if self.avoided:
            places, setbacks = zip(*self.avoided, strict=True)
            rules["avoid"] = [(shapely.points(xy(places)), setbacks)]
        land = solver.Land(shapely.points(xy(self.protected)), warn=lambda _: None, **rules)
        aim = {"goal": self.goal, "weights": self.weights, "cover_percent": self.percent}
        return land.study(xy(self.points), **aim)

    @property
    def needed(self):
        return self.weights.sum() * (self.percent / 100 - 1e-11)

    @property
    def limit(self):
        return np.inf if self.max_reach is None else self.max_reach + 1e-11 * self.size

    def slack(self, merit):
        """Above what a proof allows, and far below 1% of the merit."""
        units = {"margin": self.size**2, "coverage": 1.0}
        return 1e-5 * (units.get(self.goal, self.size) + abs(merit))

    def clearance(self, sites):
        return np.abs(sites[:, None] - self.protected).min(axis=1)

    def breach(self, sites):
        """Of the rules on the land; negative where there is room to spare."""
        breaches = [np.full(len(sites), -np.inf)]
        if self.min_clearance:
            breaches.append(self.min_clearance - self.clearance(sites))
        breaches += [setback - np.abs(sites - place) for place, setback in self.avoided]
        outside = [
            np.hstack([xy(low - sites), xy(sites - high)]).max(axis=1) for low, high in self.boxes
        ]
        if outside:
            breaches.append(np.min(outside, axis=0))
        return np.max(breaches, axis=0)

    def reach(self, sites):
        away = np.abs(sites[:, None] - self.points)
        order = np.argsort(away, axis=1)
        last = (self.weights[order].cumsum(axis=1) >= self.needed).argmax(axis=1)
        return np.take_along_axis(away, order, 1)[np.arange(len(sites)), last]

    def merit(self, sites, leeway=0.0):
        """More is better. It is −∞ where a rule is broken by more than the leeway."""
        reach = self.reach(sites)
        clearance = self.clearance(sites)
        is_lawful = reach <= self.limit + leeway
        merits = {"reach": -reach, "margin": clearance**2 - reach**2, "clearance": clearance}
        if self.goal == "coverage":
            held = (np.abs(sites[:, None] - self.points) <= self.limit + leeway) @ self.weights
            merits["coverage"] = 100 * held / self.weights.sum()
            is_lawful = held > 0
        is_lawful &= self.breach(sites) <= leeway + 1e-11 * self.size
        return np.where(is_lawful, merits[self.goal], -np.inf)

    @cached_property
    def optimum(self):
        is_free = not self.boxes and self.max_reach is None
        if self.goal == "margin" and is_free and self.most_separable() >= self.needed:
            return np.inf
        return self.merit(self.sites).max(initial=-np.inf)

    def most_separable(self):
        """The greatest weight of points whose hull is clear of the protected hull."""
        protected = shapely.multipoints(xy(self.protected)).convex_hull
        numbers = np.arange(1, 2 ** len(self.points))
        subsets = (numbers[:, None] >> np.arange(len(self.points))) & 1
        subset, point = np.nonzero(subsets)
        hulls = shapely.convex_hull(shapely.multipoints(xy(self.points[point]), indices=subset))
        is_clear = shapely.distance(hulls, protected) > 1e-9 * self.size
        return (subsets[is_clear] @ self.weights).max(initial=0)

    @cached_property
    def sites(self):
        """Places that obey the rules on the land, among which is a best one for any subset."""
        through, along = self._lines()
        centres, radii = self._circles()
        everything = np.append(self.points, self.protected)
        feet = through + along * ((everything[:, None] - through) / along).real
        ways = np.append(everything[:, None] - centres, self.points[:, None] - self.protected)
        ways = np.exp(1j * np.angle(ways))
        extremes = centres + radii * np.append(ways, -ways)[:, None]
        sites = np.concatenate(
            [
                self.points,
                feet.ravel(),
                extremes.ravel(),
                _lines_by_lines(through, along),
                _lines_by_circles(through, along, centres, radii),
                _circles_by_circles(centres, radii),
            ]
        )
        return sites[self.breach(sites) <= 1e-11 * self.size]

    def _lines(self):
        pairs = [*combinations(set(self.points), 2), *combinations(set(self.protected), 2)]
        lines = [((a + b) / 2, 1j * (a - b) / abs(a - b)) for a, b in pairs]
        lines += [(corner, way) for box in self.boxes for corner in box for way in (1, 1j)]
        return np.array(lines, complex).reshape(-1, 2).T

    def _circles(self):
        circles = list(self.avoided)
        if self.min_clearance:
            circles += [(place, self.min_clearance) for place in self.protected]
        if self.max_reach is not None:
            circles += [(place, self.max_reach) for place in self.points]
        centres, radii = np.array(circles, complex).reshape(-1, 2).T
        return centres, radii.real


def _lines_by_lines(through, along):
    first, second = np.nonzero(np.triu(np.abs((along[:, None] / along).imag) > 1e-9))
    steps = ((through[second] - through[first]) / along[second]).imag
    return through[first] + along[first] * steps / (along[first] / along[second]).imag


def _lines_by_circles(through, along, centres, radii):
    local = (centres[:, None] - through) / along
    half = np.sqrt(np.maximum(radii[:, None] ** 2 - local.imag**2, 0))
    return (through + along * np.stack([local.real - half, local.real + half])).ravel()


def _circles_by_circles(centres, radii):
    first, second = np.nonzero(centres[:, None] != centres)
    way = centres[second] - centres[first]
    ahead = (np.abs(way) ** 2 + radii[first] ** 2 - radii[second] ** 2) / (2 * np.abs(way))
    aside = np.sqrt(np.maximum(radii[first] ** 2 - ahead**2, 0))
    return centres[first] + way / np.abs(way) * (ahead + 1j * aside)


def draw_weights(random, count):
    """Equal, nearly equal, whole, or spread over four orders of magnitude."""
    kinds = (
        np.ones(count),
        1 + 0.004 * random.random(count),
        random.integers(1, 9, count).astype(float),
        10 ** random.uniform(-2, 2, count),
    )
    return kinds[random.integers(len(kinds))]


def draw_scene(random, goal, most_points=11):
    """Its size spans four orders of magnitude. On the grid and the circle, much ties or nearly."""
    size = 10 ** random.uniform(-1, 3)
    layout = random.choice(["cloud", "grid", "circle", "villages"])
    count = random.integers(3, most_points + 1)

    def places(number, spread=1.0):
        drawn = random.uniform(-spread, spread, (number, 2))
        if layout == "grid":
            drawn = (4 * drawn).round() / 4
        return size * (drawn @ [1, 1j])

    def length(low, high):
        drawn = random.uniform(low, high)
        return size * (np.ceil(8 * drawn) / 8 if layout == "grid" else drawn)

    points = places(count)
    protected = places(random.integers(1, 6), 1.5)
    if layout == "circle":
        points = size * np.exp(2j * np.pi * np.arange(count) / count)
        points += places(count, random.choice([0, 1e-4, 1e-2]))
        protected[0] = 0
    if layout == "villages":
        points = random.choice(places(3), count) + places(count) * 10 ** random.uniform(
            -3, 0, count
        )
    scene = Scene(size, points, draw_weights(random, count), protected, goal)

    if goal != "coverage" and random.random() < 0.7:
        scene = scene.but(percent=random.choice([30, 50, 75, 90, random.uniform(20, 99)]))
    if random.random() < 0.5:
        scene = scene.but(min_clearance=length(0.1, 0.9))
    if random.random() < 0.4:
        scene = scene.but(avoided=tuple((place, length(0.1, 0.9)) for place in places(3)))
    if goal == "coverage" or random.random() < 0.4:
        scene = scene.but(max_reach=length(0.2, 1.0 if goal == "coverage" else 1.8))
    if random.random() < 0.5 or (goal == "clearance" and scene.max_reach is None):
        wests = np.linspace(-1.5, 1.5, random.integers(2, 5)) * size
        width = 0.75 * (wests[1] - wests[0])
        lows = [west - 1j * length(0.1, 1.5) for west in wests[:-1]]
        scene = scene.but(boxes=tuple((low, low + width + 1j * length(0.5, 3)) for low in lows))
    return scene
