"""Merges many weighted points into fewer, which stand for them."""

from __future__ import annotations

import numpy as np

from ...geometry.arrays import Floats, Indices, Mask, Places, as_xy

UNEVEN = 2  # weight that a grid moves so many times farther than need be is merged by weight
MOST_HALVINGS = 60


def clusters(points: Places, most: int) -> Indices:
    """A label for each point, from the finest grid that has at most so many cells in use."""
    labels = np.arange(len(points))
    if len(points) > most:
        xy = as_xy(points) - as_xy(points).min(axis=0)
        labels, low, high = 0 * labels, 0.0, 24.0
        for _ in range(8):
            level = (low + high) / 2
            cells = (xy * (2**level / xy.max())).astype(np.int64) @ [1, 2**25]
            used, trial = np.unique(cells, return_inverse=True)
            labels, low, high = (trial, level, high) if len(used) <= most else (labels, low, level)
    return labels


def merged(points: Places, weights: Floats, most: int) -> tuple[Places, Floats, float]:
    """At most so many weighted points from a grid, and how far any was moved."""
    if len(points) <= most:
        return points, weights, 0.0
    labels = clusters(points, most)
    middles, sums = _centroids(points, weights, labels)
    return middles, sums, float(np.abs(points - middles[labels]).max())


def coarse_copy(points: Places, weights: Floats, most: int) -> tuple[Places, Floats]:
    """About so many weighted points. A grid would make one point of a town in a county."""
    if len(points) <= most:
        return points, weights

    def moved(labels: Indices) -> float:
        return float(weights @ np.abs(points - _centroids(points, weights, labels)[0][labels]))

    on_grid = clusters(points, most)
    by_weight = clusters_by_weight(points, weights, most)
    is_uneven = moved(on_grid) > UNEVEN * moved(by_weight)
    return _centroids(points, weights, by_weight if is_uneven else on_grid)


def clusters_by_weight(points: Places, weights: Floats, count: int) -> Indices:
    """A label for each point, from about so many clusters that are small where the weight is."""
    labels = np.zeros(len(points), int)
    for _ in range(MOST_HALVINGS):
        middles, sums = _centroids(points, weights, labels)
        away = points - middles[labels]
        along_x = np.bincount(labels, weights * away.real**2) / sums
        along_y = np.bincount(labels, weights * away.imag**2) / sums
        is_coarse = over_fair_share(sums, np.sqrt(along_x + along_y), count)
        is_beyond = np.where((along_x > along_y)[labels], away.real, away.imag) > 0
        labels = np.unique(2 * labels + (is_coarse[labels] & is_beyond), return_inverse=True)[1]
        if not len(sums) <= labels.max() < count:
            break
    return labels


def over_fair_share(weights: Floats, radii: Floats, count: int) -> Mask:
    """The groups to halve, so that in the end about so many have the same weight times radius.

    That product bounds how far a group's weight is moved. Cut into n, each has n^1.5 times less.
    """
    claims = (weights * radii) ** (2 / 3)
    return claims > 1.5 * claims.sum() / count


def _centroids(points: Places, weights: Floats, labels: Indices) -> tuple[Places, Floats]:
    sums = np.bincount(labels, weights).astype(float)
    x = np.bincount(labels, weights * points.real)
    y = np.bincount(labels, weights * points.imag)
    return ((x + 1j * y) / sums).astype(complex), sums
