"""Merges many weighted points into fewer, which stand for them.

A cluster is a set of points that are merged. Functions that find clusters return a label for each
point: the number of its cluster, counted from 0.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..geometry.arrays import Floats, Indices, Mask, Places, as_xy

FINEST_LEVEL = 24  # a grid of the level k has 2^k cells along its longer side
LEVELS_TRIED = 8
MOST_HALVINGS = 60
UNEVEN = 2  # a grid is given up if it moves the weight so many times farther than need be
TOO_MUCH = 1.5  # times its fair share, from which a cluster is halved


class WeightedPoints(NamedTuple):
    points: Places
    weights: Floats


class Merged(NamedTuple):
    """No original point is farther than `moved` from the point that stands for it."""

    points: Places
    weights: Floats
    moved: float


def cluster_on_grid(points: Places, most: int) -> Indices:
    """The cells of the finest square grid that has at most so many in use, found by bisection."""
    if len(points) <= most:
        return np.arange(len(points))
    xy = as_xy(points) - as_xy(points).min(axis=0)
    labels = np.zeros(len(points), int)
    coarse_enough = 0.0
    too_fine = float(FINEST_LEVEL)
    for _ in range(LEVELS_TRIED):
        level = (coarse_enough + too_fine) / 2
        columns_and_rows = (xy * (2**level / xy.max())).astype(np.int64)
        cells = columns_and_rows @ [1, 2 ** (FINEST_LEVEL + 1)]
        in_use, cell_labels = np.unique(cells, return_inverse=True)
        if len(in_use) <= most:
            labels = cell_labels
            coarse_enough = level
        else:
            too_fine = level
    return labels


def cluster_by_weight(points: Places, weights: Floats, count: int) -> Indices:
    """About so many clusters that are small where the weight is, by halving the coarse ones."""
    labels = np.zeros(len(points), int)
    for _ in range(MOST_HALVINGS):
        clusters = _centroids(points, weights, labels)
        offsets = points - clusters.points[labels]
        variance_x = np.bincount(labels, weights * offsets.real**2) / clusters.weights
        variance_y = np.bincount(labels, weights * offsets.imag**2) / clusters.weights
        is_coarse = too_coarse(clusters.weights, np.sqrt(variance_x + variance_y), count)
        is_wide = variance_x > variance_y
        in_second_half = np.where(is_wide[labels], offsets.real, offsets.imag) > 0
        halves = np.where(is_coarse[labels] & in_second_half, 2 * labels + 1, 2 * labels)
        in_use, labels = np.unique(halves, return_inverse=True)
        if len(in_use) == len(clusters.points) or len(in_use) > count:
            break
    return labels


def too_coarse(weights: Floats, radii: Floats, count: int) -> Mask:
    """The clusters to halve, so that in the end about `count` have the same weight times radius.

    That product bounds how far a cluster's weight is moved. Cut into n parts, each has n^1.5 times
    less of it. So a cluster's claim to parts goes with the product to the power 2/3.
    """
    claims = (weights * radii) ** (2 / 3)
    return claims > TOO_MUCH * claims.sum() / count


def first_of_each(labels: Indices) -> Indices:
    """The index of the first point of each cluster."""
    _, firsts = np.unique(labels, return_index=True)
    return firsts


def merge_on_grid(points: Places, weights: Floats, most: int) -> Merged:
    """At most so many points. A bound can allow for this merging, as it moves no point far."""
    if len(points) <= most:
        return Merged(points, weights, 0.0)
    labels = cluster_on_grid(points, most)
    clusters = _centroids(points, weights, labels)
    moved = float(np.abs(points - clusters.points[labels]).max())
    return Merged(clusters.points, clusters.weights, moved)


def coarse_copy(points: Places, weights: Floats, most: int) -> WeightedPoints:
    """About so many points. A grid is used unless it would make one point of a town in a county."""
    if len(points) <= most:
        return WeightedPoints(points, weights)

    def weight_times_move(labels: Indices) -> float:
        centroids = _centroids(points, weights, labels).points
        return float(weights @ np.abs(points - centroids[labels]))

    on_grid = cluster_on_grid(points, most)
    by_weight = cluster_by_weight(points, weights, most)
    is_uneven = weight_times_move(on_grid) > UNEVEN * weight_times_move(by_weight)
    return _centroids(points, weights, by_weight if is_uneven else on_grid)


def _centroids(points: Places, weights: Floats, labels: Indices) -> WeightedPoints:
    sums = np.bincount(labels, weights).astype(float)
    x = np.bincount(labels, weights * points.real)
    y = np.bincount(labels, weights * points.imag)
    return WeightedPoints(((x + 1j * y) / sums).astype(complex), sums)
