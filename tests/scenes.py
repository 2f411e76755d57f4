"""Seeded scenes, and measurements of them that use shapely and numpy alone."""

import json
from pathlib import Path

import numpy as np
import shapely

UTM = np.array([500_000.0, 7_000_000.0])


def cases(name):
    return json.loads((Path(__file__).parent / "cases" / f"{name}.json").read_text())


def star(random, centre, radius, corners):
    angles = (np.arange(corners) + random.uniform(0, 0.8, corners)) * 2 * np.pi / corners
    radii = radius * random.uniform(0.35, 1, corners)
    return shapely.Polygon(
        centre + np.column_stack([np.cos(angles), np.sin(angles)]) * radii[:, None]
    )


def random_scene(seed):
    """Non-convex polygons that overlap, some holed, with the demand clear of them or not."""
    random = np.random.default_rng(seed)
    points = random.uniform(-1, 1, (random.integers(1, 7), 2)) * random.choice([2, 6])
    polygons = []
    for number in range(count := random.integers(2, 5)):
        angle = (number + random.uniform(0, 0.7)) * 2 * np.pi / count
        centre = random.uniform(2, 14) * np.array([np.cos(angle), np.sin(angle)])
        polygon = star(random, centre, random.uniform(2, 6), random.integers(4, 7))
        polygons.append(polygon - star(random, centre, 0.8, 3) if seed % 3 == 0 else polygon)
    return points, polygons


def grid_scene(seed):
    """Small integers, so that points line up, circles tie and edges are parallel or shared."""
    random = np.random.default_rng(seed)
    points = random.integers(-2, 3, (random.integers(1, 6), 2)).astype(float)
    polygons = []
    for _ in range(random.integers(1, 5)):
        (x, y), (width, height) = random.integers(-6, 5, 2), random.integers(1, 5, 2)
        corners = [(x, y), (x + width, y), (x + width, y + height), (x, y + height)]
        polygons.append(shapely.Polygon(corners if random.random() < 0.7 else corners[:3]))
    if seed % 3 == 0:
        points = np.concatenate([points, points * [-1, 1]])
        polygons += list(shapely.transform(polygons[:2], lambda xy: xy * [-1, 1]))
    return points, polygons


def paper_scene(seed, points, squares):
    """Section 5 of the paper: points in (−5, 5)², squares in (−20, 20)², and a circle between."""
    random = np.random.default_rng(seed)
    demand, half = random.uniform(-5, 5, (points, 2)), 1.0 if squares <= 20 else 0.5
    around, polygons = shapely.minimum_bounding_circle(shapely.multipoints(demand)), []
    while len(polygons) < squares:
        centre = random.uniform(-20, 20, 2)
        square = shapely.box(*(centre - half), *(centre + half))
        if not shapely.dwithin(square, [around, *polygons], 0.1).any():
            polygons.append(square)
    return demand, polygons


def moved(points, polygons, angle=0.0, scale=1.0, shift=(0.0, 0.0)):
    """The scene turned, scaled and shifted, and the function that does so."""
    turn = np.array([[np.cos(angle), np.sin(angle)], [-np.sin(angle), np.cos(angle)]])

    def move(xy):
        return np.asarray(xy, float) @ turn * scale + shift

    return move(points), list(shapely.transform(polygons, move)), move


def radii(sites, points, polygons):
    """Reach and clearance at each site."""
    sites = np.asarray(sites, float).reshape(-1, 2)
    reach = np.hypot(*(sites[:, None] - np.asarray(points, float)).T).max(axis=0)
    return reach, shapely.distance(
        shapely.points(sites), shapely.GeometryCollection(list(polygons))
    )


def check_proof(found, points, polygons, slack=1e-9):
    """Weak duality, from the contacts alone."""
    site = np.array([found.x, found.y])
    (reach,), (clearance,) = radii(site, points, polygons)
    size = max(np.hypot(reach, clearance), 1e-3)
    np.testing.assert_allclose([found.r_plus, found.r_minus], [reach, clearance], 0, slack * size)
    sums = {}
    for side in ("demand", "protected"):
        contacts = [contact for contact in found.contacts if contact.side == side]
        weights = np.array([contact.weight for contact in contacts])
        places = np.array([(contact.x, contact.y) for contact in contacts])
        assert (weights > 0).all()
        assert abs(weights.sum() - 1) < 1e-12
        for contact, place in zip(contacts, shapely.points(places), strict=True):
            source = (
                polygons[contact.index]
                if side == "protected"
                else shapely.Point(points[contact.index])
            )
            assert source.distance(place) <= slack * size
        sums[side] = weights @ (places - site), weights @ ((places - site) ** 2).sum(axis=1)
    assert np.hypot(*(sums["demand"][0] - sums["protected"][0])) <= slack * size
    bound = sums["protected"][1] - sums["demand"][1]
    assert abs(bound - (clearance**2 - reach**2)) <= slack * size**2
    assert len(found.contacts) <= 4
    assert found.proved
    assert 0 <= found.gap <= slack * size**2


def assert_same_candidates(found, expected, tolerance):
    """Rows of (type, x, y), matched one for one."""
    assert len(found) == len(expected), (found, expected)
    left = list(found)
    for kind, x, y in expected:
        match = min(left, key=lambda row: np.hypot(row[1] - x, row[2] - y))
        assert np.hypot(match[1] - x, match[2] - y) <= tolerance(x, y), (kind, x, y, match)
        assert match[0] == kind, (kind, x, y, match)
        left.remove(match)


def typed(candidates):
    return [(site.type, site.x, site.y) for site in candidates.sites]
