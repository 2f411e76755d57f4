"""Lists the sites to try for a cover by discs: the circle intersection points (Church), and a
survey of the lawful land.
"""

from __future__ import annotations

import numpy as np
import shapely

from ...geometry.arrays import Floats, Indices, Pairs, Places, as_complex, as_xy, square, unit
from ...geometry.overlay import pieces_of
from ...model.patches import in_turn
from ...model.problem import Problem
from ...model.rules import OUTWARD
from .swaps import BLOCK, Block
from .task import NO_SITES, Sites, Task, squared_distances

MOST_CROSSINGS = 60_000  # in one pool, all of which must be checked against the rules
FEW_ITEMS = 2000  # edges of all rules, up to which outlining the lawful land is quick
FEW_POINTS = 200  # of which each can afford a search for its nearest lawful site
SURVEY = 16_000  # places on a grid over the land
MOST_EDGES = 64  # boxes of edges near one point, beyond which the survey must do


def near_pairs(first: Places, second: Places, distance: Floats | float) -> Pairs:
    """All pairs of indices whose places are at most the first's distance apart."""
    room = distance * (1 + 1j)
    low, high = first - room, first + room
    tree = shapely.STRtree(shapely.points(as_xy(second)))
    rows, columns = tree.query(shapely.box(low.real, low.imag, high.real, high.imag))
    near = np.abs(first[rows] - second[columns]) <= np.broadcast_to(distance, len(first))[rows]
    return rows[near], columns[near]


def crossings(points: Places, radius: float, tolerance: float) -> Places:
    """Centres of discs, among which is one for each greatest set of the points that a disc holds.

    The centres for such a set form a convex patch. Round it, the number of the circle that bounds
    it must rise somewhere, so one of the two crossings of each pair is enough.
    """
    first, second = near_pairs(points, points, 2 * radius + tolerance)
    start, end = points[first[first < second]], points[second[first < second]]
    height = np.sqrt(np.maximum(radius**2 - np.abs(end - start) ** 2 / 4, 0))
    return np.append(points, (start + end) / 2 + 1j * unit(end - start) * height)


def grid_over(bounds: Floats, count: int) -> Places:
    """About so many evenly spread places."""
    low, sides = bounds[:2], np.maximum(bounds[2:] - bounds[:2], 0)
    step = max(float(np.sqrt(sides.prod() / count)), float(sides.max()) / count) or 1.0
    x, y = (
        start + step * (np.arange(side // step + 1) + 0.5)
        for start, side in zip(low, sides, strict=True)
    )
    return (x[:, None] + 1j * y).ravel()


def survey(task: Task) -> Sites:
    """Lawful sites all over the land, where the rules or the clearance make places differ."""
    problem, rules = task.problem, task.problem.land_rules
    if not (rules or task.push):
        return NO_SITES
    xy = as_xy(problem.demand.corners)
    around = np.append(xy.min(axis=0), xy.max(axis=0))
    around += np.ptp(xy, axis=0).max() / 8 * np.array([-1, -1, 1, 1])
    places = [grid_over(around, SURVEY)]
    for rule in filter(lambda rule: rule.confines, rules):
        curves = rule.curves(rule.items[:: len(rule.items) // SURVEY + 1])[0]
        places += [grid_over(rule.bounds, SURVEY // 4), curves.at(curves.low)]
    if rules and task.hull is None and sum(len(rule.items) for rule in rules) < FEW_ITEMS:
        places.append(_on_patches(task, around))
    if task.push:
        places.append(_on_ridges(problem, grid_over(around, min(8 * len(task.points), SURVEY))))
    sites = task.lawful_sites(np.concatenate(places))
    # Where nothing pushes or is barred, the crossings do better.
    return sites if sites.gain.any() or task.hull is None or len(rules) > 1 else NO_SITES


def _on_patches(task: Task, around: Floats) -> Places:
    """A patch that is smaller than the grid's step may lie wholly inside the points' circles."""
    room = task.max_reach if task.max_reach < np.inf else np.ptp(around.reshape(2, 2), axis=0).max()
    window = pieces_of(
        np.array([shapely.box(*(around + OUTWARD * (room + task.problem.widest_setback)))])
    )
    patches = [left for _, left in in_turn(task.problem.land_rules, window)][-1].shape
    corners = shapely.get_coordinates(shapely.simplify(patches, shapely.length(patches) / 300))
    return as_complex(
        np.vstack([corners, shapely.get_coordinates(shapely.point_on_surface(patches))])
    )


def _on_ridges(problem: Problem, places: Places) -> Places:
    """Moved away from their nearest protected points for about as long as that gains clearance."""
    at = problem.land_only.measure(places)
    at = at[at.distance > 0]
    contacts, ways, radii = at.contact, -unit(at.to_edge), 4 * at.distance
    for _ in range(4 if len(at) else 0):
        # The circle through the contact shrinks until it passes through the point that it held.
        chords = problem.land_only.measure(contacts + radii * ways).contact - contacts
        along = (chords * ways.conj()).real
        held = along > 0
        radii[held] = np.minimum(radii[held], square(chords[held]) / (2 * along[held]))
    return contacts + radii * ways


class Pool:
    """Sites with their radii under one threshold."""

    def __init__(
        self,
        task: Task,
        points: Places,
        threshold: float,
        known: Sites,
        generator: np.random.Generator,
    ) -> None:
        self._task, self._points, self._threshold = task, points, threshold
        self._generator = generator
        radius, places = min(np.sqrt(max(-threshold, 0)), task.max_reach), points
        if radius > 0 and len(points):
            places = crossings(points, radius, task.problem.tolerance / 2)
            places = np.append(places, _on_boundary(task.problem, points, radius))
            task.work.done += 10 * len(points) + len(places)
            # A dense share gains little from the crossings of its coarse copy.
            most = MOST_CROSSINGS // (
                6 if task.partial and len(task.points) > 2 * len(points) else 1
            )
            if len(places) > most + len(points):
                chosen = generator.choice(len(places), most, replace=False)
                places = np.append(points, places[chosen])
        sites = known.join(task.lawful_sites(places))
        sites = sites[sites.gain >= threshold]
        self._sites = sites[np.argsort(sites.place.real, kind="stable")]
        self._radii = task.radii(self._sites, threshold)
        self._x, self._widest = self._sites.place.real.copy(), self._radii.max(initial=0)

    def block(self, point: int) -> Block:
        (sites, radii), place = self._covering(point), self._points[point]
        span = (np.abs(sites.place - place) + radii).max(initial=0)
        around = np.flatnonzero(np.abs(self._points - place) <= span * 1.001)
        if len(sites) * len(around) > 20 * BLOCK:
            rows = self._generator.choice(len(sites), 20 * BLOCK // len(around) + 1, replace=False)
            sites, radii = sites[rows], radii[rows]
        covers = squared_distances(sites.place, self._points[around]) <= radii[:, None] ** 2
        covers[:, around == point] = True
        return Block(sites, around, covers)

    def _covering(self, point: int) -> tuple[Sites, Floats]:
        """Where every point counts, there is such a site if any place is one."""
        task, place = self._task, self._points[point]
        strip = slice(*np.searchsorted(self._x, place.real + self._widest * np.array([-1, 1])))
        rows: Indices = np.flatnonzero(
            np.abs(self._sites.place[strip] - place) <= self._radii[strip]
        )
        task.work.done += (strip.stop - strip.start) / 100
        if len(rows) or (task.partial and not self._may_be_reached(place)):
            return self._sites[strip.start + rows], self._radii[strip.start + rows]
        best = task.best_for(self._points[[point]])[0]
        best = best[np.abs(best.place - place) <= task.radii(best, self._threshold)]
        return best, task.radii(best, self._threshold)

    def _may_be_reached(self, place: complex) -> bool:
        """A share can do without any one point, so the exact search must be worth its time."""
        task, radius = self._task, min(max(-self._threshold, 0) ** 0.5, self._task.max_reach)
        task.work.done += 500
        near = task.problem.land_breach(np.array([place]))[0] <= radius
        return bool(near) and not task.push and len(task.points) < FEW_POINTS


def _on_boundary(problem: Problem, points: Places, radius: float) -> Places:
    """Where the points' circles cross the boundary of the lawful land, unless that is intricate."""
    found, radii = [np.empty(0, complex)], np.full(len(points), radius)
    for rule in problem.land_rules:
        crowded, most = np.zeros(len(points), bool), np.full(len(points), MOST_EDGES)
        owners, items = rule.items_near(points, radii, crowded, most)
        curves, rows = rule.curves(items)
        for t in curves.meet_circle(points[owners[rows]], radius):
            on_curve = (curves.low <= t) & (t <= curves.high)
            found.append(curves[on_curve].at(t[on_curve]))
    return np.concatenate(found)
