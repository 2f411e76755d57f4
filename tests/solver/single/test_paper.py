"""The paper's three experiments, on seeded data, and its theorems."""

import numpy as np
import pytest
import shapely
from oracle import plain_candidates
from scenes import assert_same_candidates, check_proof, paper_scene, typed

from pushpull import solver

SIZES = [(4, 4), (50, 20), (100, 50)]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("size", SIZES, ids=str)
def test_theorems(size, seed):
    points, squares = paper_scene(seed, *size)
    if seed % 3 == 2:
        points = 3 * points  # among the squares, where r+ exceeds r−
        points = points[~shapely.intersects_xy(shapely.union_all(squares), *points.T)]
    found = solver.locate(points, squares)
    apart = shapely.multipoints(points).convex_hull.disjoint(shapely.union_all(squares).convex_hull)
    assert (found.status == "unbounded") == apart  # Theorem 9
    if apart:
        return
    check_proof(found, points, squares)
    site = shapely.Point(found.x, found.y)
    active_points = points[
        abs(shapely.distance(site, shapely.points(points)) - found.r_plus) < 1e-8
    ]
    active_squares = np.array(squares)[abs(shapely.distance(site, squares) - found.r_minus) < 1e-8]
    assert min(len(active_points), len(active_squares)) >= 1  # Theorem 1
    assert len(active_squares if found.r_plus <= found.r_minus else active_points) >= 2  # Theorem 2
    hulls = (
        shapely.multipoints(active_points).convex_hull,
        shapely.union_all(active_squares).convex_hull,
    )
    assert shapely.distance(*hulls) < 1e-8  # Theorem 4


def test_theorem_9_the_margin_grows_without_end():
    points, squares = paper_scene(0, 50, 20)
    points = points + np.array([40, 0])
    lines = solver.locate(points, squares).separation
    away = np.subtract(lines.demand_line[0], lines.protected_line[0])
    margins = solver.score_sites(points, squares, np.outer([1e2, 1e4, 1e6], away)).margin
    assert margins[2] > 90 * margins[1] > 8100 * margins[0] > 0


@pytest.mark.parametrize("size", SIZES[:2], ids=str)
def test_enumeration_equals_the_complete_one(size):
    points, squares = paper_scene(1, *size)
    corners = shapely.get_coordinates(shapely.multipoints(points).convex_hull)  # section 4.6.2
    expected = [row[:3] for row in plain_candidates(corners, squares)]
    assert_same_candidates(typed(solver.candidates(points, squares)), expected, lambda x, y: 1e-5)
