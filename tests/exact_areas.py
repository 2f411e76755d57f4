"""Scenes of weighted boxes, and what discs hold of them. They use shapely and numpy alone.

One disc is weighed by a closed form, and several by overlaying them. The solver gets each scene
turned and moved, so that nothing lies along its axes.
"""

from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import shapely
from exact_sites import xy

SEGMENTS = 128  # of a quarter circle, which then lacks 0.003% of its area
OVERLAY_ERROR = 1e-4


def _in_corner(x, y, radius):
    """The signed area that a disc round 0 holds of the box between 0 and (x, y)."""
    radius = np.maximum(radius, 1e-150)
    width = np.minimum(np.abs(x), radius)
    height = np.minimum(np.abs(y), radius)
    flat = np.minimum(width, np.sqrt(radius**2 - height**2))

    def under_arc(to):
        return (to * np.sqrt(radius**2 - to**2) + radius**2 * np.arcsin(to / radius)) / 2

    return np.sign(x * y) * (flat * height + under_arc(width) - under_arc(flat))


@dataclass(frozen=True)
class Boxes:
    """Places are complex numbers. Each box runs from its `low` to its `high` corner."""

    low: np.ndarray
    high: np.ndarray
    weights: np.ndarray
    turn: complex = 1
    origin: complex = 0

    def but(self, **changes):
        return replace(self, **changes)

    @property
    def total(self):
        return self.weights.sum()

    @property
    def density(self):
        sides = self.high - self.low
        return self.weights / (sides.real * sides.imag)

    def outward(self, places):
        """As the solver gets them."""
        return xy(self.origin + self.turn * np.asarray(places, complex))

    def inward(self, places):
        return (np.reshape(places, (-1, 2)) @ [1, 1j] - self.origin) / self.turn

    def polygon(self, low, high):
        corners = [low, complex(high.real, low.imag), high, complex(low.real, high.imag)]
        return shapely.Polygon(self.outward(corners))

    @property
    def polygons(self):
        return [self.polygon(*box) for box in zip(self.low, self.high, strict=True)]

    def percent_within(self, sites, radii):
        """Of each disc by itself."""
        low = self.low - sites[:, None]
        high = self.high - sites[:, None]
        radii = np.broadcast_to(radii, len(sites))[:, None]
        areas = _in_corner(high.real, high.imag, radii) + _in_corner(low.real, low.imag, radii)
        areas -= _in_corner(low.real, high.imag, radii) + _in_corner(high.real, low.imag, radii)
        return 100 * areas @ self.density / self.total

    def reach(self, sites, percent):
        low = np.zeros(len(sites))
        high = self.longest(sites)
        for _ in range(50):
            middle = (low + high) / 2
            is_enough = self.percent_within(sites, middle) >= percent - 1e-8
            high = np.where(is_enough, middle, high)
            low = np.where(is_enough, low, middle)
        return high

    def longest(self, sites):
        ends = np.stack([self.low, self.high])[:, None] - sites[:, None]
        return np.hypot(np.abs(ends.real).max(axis=0), np.abs(ends.imag).max(axis=0)).max(axis=1)

    def percent_covered(self, sites, radii):
        """By all the discs together; a little too low."""
        discs = shapely.buffer(shapely.points(xy(sites)), radii, quad_segs=SEGMENTS)
        boxes = shapely.box(*xy(self.low).T, *xy(self.high).T)
        areas = shapely.area(shapely.intersection(boxes, shapely.union_all(discs)))
        return 100 * areas @ self.density / self.total

    def covers(self, sites, radii, percent):
        """All is covered only if nothing is left, however light."""
        if percent < 100:
            return self.percent_covered(sites, radii) >= percent
        discs = shapely.buffer(shapely.points(xy(sites)), radii, quad_segs=SEGMENTS)
        boxes = shapely.box(*xy(self.low).T, *xy(self.high).T)
        return shapely.covers(shapely.union_all(discs), boxes).all()

    def best_margin(self, sites, gains, percent, limit):
        """The greatest t at which discs of radius √(gain − t), or the limit, cover the share."""

        def radii(leader):
            return np.minimum(np.sqrt(np.maximum(leader**2 - gains.max() + gains, 0)), limit)

        low = 0.0
        high = 1.01 * np.sqrt(self.longest(sites).max() ** 2 + np.ptp(gains))
        if not self.covers(sites, radii(high), percent):
            return -np.inf
        while (radii(high) - radii(low)).max() > 1e-5 * radii(high).max():
            middle = (low + high) / 2
            if self.covers(sites, radii(middle), percent):
                high = middle
            else:
                low = middle
        return gains.max() - high**2

    def mean_trip(self, sites, percent, reach):
        """The reach less what the trips fall short of it, summed on a grid round each site."""
        steps = (np.arange(300) + 0.5) / 300
        short = 0.0
        for number, box in product(range(len(sites)), range(len(self.low))):
            west, south = np.maximum(xy(self.low[box]), xy(sites[number]) - reach)[0]
            east, north = np.minimum(xy(self.high[box]), xy(sites[number]) + reach)[0]
            if west < east and south < north:
                grid = (
                    west + (east - west) * steps + 1j * (south + (north - south) * steps[:, None])
                )
                trips = np.abs(grid[..., None] - sites)
                is_own = trips.argmin(axis=-1) == number
                weight = self.density[box] * (east - west) * (north - south)
                short += weight * (np.maximum(reach - trips[..., number], 0) * is_own).mean()
        return reach - short / (self.total * percent / 100)


def draw_frame(random, size):
    """A turn and an origin."""
    if random.random() < 0.3:
        return 1, 0
    return np.exp(2j * np.pi * random.random()), 100 * size * complex(*random.uniform(-1, 1, 2))


def draw_boxes(random):
    """The size of a scene, and its boxes. Sizes and weights span four orders of magnitude.

    On the grid, boxes share their sides and much ties.
    """
    size = 10 ** random.uniform(-1, 3)
    count = random.integers(1, 6)
    if random.random() < 0.3:
        cells = random.permutation(list(product(range(-1, 2), repeat=2)))[:count] @ [1, 1j]
        low = size * cells / 2
        high = low + size * (0.5 + 0.5j)
        weights = random.integers(1, 3, count).astype(float)
    else:
        low = size * random.uniform(-1, 0.5, (count, 2)) @ [1, 1j]
        sides = size * 10 ** random.uniform(-random.choice([1, 4]), 0, count)
        high = low + sides * (random.uniform(0.3, 1, (count, 2)) @ [1, 1j])
        weights = 10 ** (random.choice([0.5, 2]) * random.uniform(-1, 1, count))
    return size, Boxes(low, high, weights, *draw_frame(random, size))


def climb(merit, starts, size):
    """The greatest merit found by zooming in on the best few of these places."""
    steps = np.array([complex(*step) for step in product(range(-2, 3), repeat=2)])
    places = starts
    for level in range(22):
        merits = merit(places)
        best = places[np.argsort(-merits)[:6]]
        places = (best[:, None] + steps * size / 16 / 1.8**level).ravel()
    return merits.max()
