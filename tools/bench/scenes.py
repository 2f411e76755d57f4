"""Seeded scenes in metres, round the middle of UTM zone 33N."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from pushpull.solver.geometry.arrays import turns

ORIGIN = complex(500_000, 5_600_000)
HALF, DEMAND_RADIUS, CLEARING = 50_000, 15_000, 20_000
Scene = tuple[Any, Any]


def xy(places: Any) -> Any:
    return np.stack([(places + ORIGIN).real, (places + ORIGIN).imag], axis=-1)


def scattered(count: int, seed: int, half: float = HALF) -> Any:
    return np.random.default_rng(seed).uniform(-half, half, (count, 2)) @ [1, 1j]


def disc(count: int, radius: float = DEMAND_RADIUS) -> Any:
    random = np.random.default_rng(1)
    return xy(radius * np.sqrt(random.random(count)) * np.exp(2j * np.pi * random.random(count)))


def stars(count: int, clearing: bool) -> Any:
    """Non-convex polygons of 20 vertices that cover about an eighth of a 100 km square."""
    centres = scattered(2 * count, 2)
    size = 0.6 * HALF / np.sqrt(count)
    # A polygon over the demand's own centre would give the answer away with no search at all.
    centres = centres[np.abs(centres) > (CLEARING if clearing else 2 * size)][:count]
    radii = size * np.random.default_rng(3).uniform(0.35, 1, (count, 20))
    return shapely.polygons(xy(centres[:, None] + radii * turns(20)))


def large(clearing: bool, scale: float = 1) -> Scene:
    return disc(round(100_000 * scale)), stars(round(50_000 * scale), clearing)


def parcels(count: int = 10_000, size: float = 90) -> Any:
    return shapely.polygons(xy(scattered(count, 4)[:, None] + size * turns(4)))


def avoided(scale: float = 1) -> tuple[Any, Any]:
    """Points, and winding lines of ten vertices, as dense at any scale for their setbacks."""
    count = round(20_000 * scale)
    steps = scattered(10 * count, 10, 100 / scale**0.5).reshape(count, 10)
    lines = shapely.linestrings(xy(scattered(count, 11)[:, None] + steps.cumsum(axis=1)))
    return xy(scattered(round(100_000 * scale), 9)), lines


def residents(count: int) -> Any:
    return np.ceil(np.random.default_rng(12).lognormal(1, 1, count))


def coastline(scale: float) -> Scene:
    """A rugged shore all round a sea."""
    count = round(1_000_000 * scale)
    waves = np.arange(2, count // 2 + 1)
    spectrum = scattered(len(waves), 5, 1) / waves**1.3
    wobble = np.fft.irfft(np.append([0, 0], spectrum), count)
    shore = (30_000 + 6000 * wobble / np.abs(wobble).max()) * turns(count)
    return disc(10_000), [shapely.Polygon(xy(70_000 * turns(4)), [xy(shore)])]


def demand_on_a_circle(scale: float) -> Scene:
    return xy(DEMAND_RADIUS * turns(round(100_000 * scale))), stars(round(5000 * scale), True)


def round_hole(scale: float) -> Scene:
    hole = xy(CLEARING * turns(round(100_000 * scale)))
    return disc(10_000), [shapely.Polygon(xy(70_000 * turns(4)), [hole])]


def raster(scale: float) -> Scene:
    """The outlines of the high cells of a smooth random field, as gdal_polygonize gives them."""
    cells = round(1000 * scale**0.5)
    frequencies = np.hypot(*np.meshgrid(np.fft.rfftfreq(cells), np.fft.fftfreq(cells)))
    noise = np.fft.rfft2(np.random.default_rng(6).normal(size=(cells, cells)))
    field = np.fft.irfft2(noise * np.exp(-((frequencies * 20) ** 2)), (cells, cells))
    high = field > np.quantile(field, 0.7)
    high[cells // 2 - 3 : cells // 2 + 3, cells // 2 - 3 : cells // 2 + 3] = False
    rows, columns = np.nonzero(np.diff(high, axis=1, prepend=False, append=False))
    runs = shapely.box(columns[::2], rows[::2], columns[1::2], rows[::2] + 1)
    outlines = shapely.get_parts(shapely.union_all(runs))
    placed = shapely.transform(outlines, lambda at: xy((at - cells / 2) @ [100, 100j]))
    return disc(10_000, 150 * cells / 10), placed


def fabric(scale: float) -> Scene:
    """Parcels that share all their borders, but for a village green in the middle."""
    seeds = scattered(round(100_000 * scale), 7)
    cells = shapely.get_parts(shapely.voronoi_polygons(shapely.multipoints(xy(seeds))))
    cells = shapely.intersection(
        cells, shapely.box(*xy(HALF * np.array([-1 - 1j, 1 + 1j])).ravel())
    )
    return disc(10_000), cells[~shapely.dwithin(cells, shapely.Point(xy(0j)), 1000)]
