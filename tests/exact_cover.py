"""Exact answers for several facilities, by integer programming (HiGHS)."""

import numpy as np
import shapely
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import csr_matrix, hstack, identity


def clustered(seed, count, villages=8):
    random = np.random.default_rng([seed, 13])
    centres, spreads = random.uniform(0, 1000, (villages, 2)), random.uniform(20, 90, villages)
    village = random.integers(villages, size=count)
    return centres[village] + random.normal(size=(count, 2)) * spreads[village, None]


def distances(sites, points):
    return np.hypot(*(np.asarray(sites)[:, None] - points).T).T


def disc_sets(points, radius):
    """Which points each disc holds, for the discs round one point or through two."""
    z = points @ [1, 1j]
    a, b = z[np.argwhere(distances(points, points) <= 2 * radius)].T
    a, b = a[a != b], b[a != b]
    centres = (a + b) / 2 + 1j * (b - a) * np.sqrt(
        np.maximum(radius**2 / abs(b - a) ** 2 - 0.25, 0)
    )
    return maximal(np.abs(np.append(z, centres)[:, None] - z) <= radius * (1 + 1e-9))


def maximal(sets):
    sets = sets[np.unique(np.packbits(sets, axis=1), axis=0, return_index=True)[1]]
    sizes, kept = sets.sum(axis=1), sets[:0]
    for size in np.unique(sizes)[::-1]:
        same = sets[sizes == size]
        inside = (same.astype("f") @ kept.T.astype("f") == size).any(axis=1)
        kept = np.concatenate([kept, same[~inside]])
    return kept


def least_cover(sets):
    """The numbers of the fewest sets that hold every point; None if none do."""
    ones = np.ones(len(sets))
    found = milp(
        ones, constraints=LinearConstraint(csr_matrix(sets.T * 1.0), lb=1), integrality=ones
    )
    return None if found.x is None else np.flatnonzero(found.x > 0.5)


def most_covered(sets, weights, count):
    """The maximal covering location problem."""
    m, n = sets.shape
    is_site = np.append(np.ones(m), np.zeros(n))
    reached = LinearConstraint(hstack([csr_matrix(sets.T * 1.0), -identity(n)]), lb=0)
    limits = [reached, LinearConstraint(is_site[None], ub=count)]
    gains = np.append(np.zeros(m), weights)
    exactly = {"mip_rel_gap": 0}
    return -milp(
        -gains, constraints=limits, integrality=is_site, bounds=Bounds(0, 1), options=exactly
    ).fun


def can_cover(points, radius, count):
    """Solves for a few points, and adds those that its cover misses."""
    active = np.arange(len(points)) % 10 == 0
    while True:
        some = points[active]
        sets = disc_sets(some, radius)
        if len(chosen := least_cover(sets)) > count:
            return False
        away = distances([_middle(some[sets[k]]) for k in chosen], points)
        missed = np.flatnonzero((away.min(axis=0) > radius * (1 + 1e-7)) & ~active)
        if not len(missed):
            return True
        missed = missed[np.argsort(-away.min(axis=0)[missed])]
        active[missed[np.unique(away.argmin(axis=0)[missed], return_index=True)[1]]] = True


def _middle(points):
    shape = shapely.multipoints(points)
    circle = shapely.minimum_bounding_circle(shape)
    return np.reshape((shape if circle.is_empty else circle).bounds, (2, 2)).mean(axis=0)


# Of the OR-Library's p-median cases: the least sum of trips, and the shortest longest trip.
ORLIB = {1: (5819, 127), 5: (1355, 48), 6: (7824, 84), 10: (1255, 20)}
ORLIB |= {13: (4374, 36), 20: (1789, 13), 26: (9917, 38), 40: (5128, 13)}


def read_orlib(path):
    """The numbers of nodes and facilities, and each edge's length: of repeated edges the last."""
    (nodes, _, count), *rows = np.array(path.read_text().split(), int).reshape(-1, 3).tolist()
    return nodes, count, {(min(a, b) - 1, max(a, b) - 1): length for a, b, length in rows if a != b}
