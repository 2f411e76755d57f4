"""The sites that the swaps may try for one cover by discs.

Without rules, and for the reach, the crossings of the points' circles are all that a cover needs
(Church). Rules add the places where those circles cross the lawful boundary. The survey of the land
and the sites of earlier plans are added to both, and they matter most for the margin.
"""

from __future__ import annotations

import numpy as np

from ...cover import work
from ...cover.sites import Sites
from ...cover.swaps import Block
from ...cover.task import Task
from ...geometry.arrays import Floats, Places
from ...geometry.point_sets import circle_crossings, squared_distances
from ...model.rules.rule import Rule
from .tuning import POOL

ROOM = 1.001  # on the distance within which a block's points lie, so that rounding loses none


class Pool:
    """The `known` sites and new ones for these points, each with its radius at a threshold."""

    def __init__(
        self,
        task: Task,
        points: Places,
        threshold: float,
        known: Sites,
        generator: np.random.Generator,
    ) -> None:
        self._task = task
        self._points = points
        self._threshold = threshold
        self._generator = generator
        self._radius_without_gain = min(np.sqrt(max(-threshold, 0)), task.max_reach)

        sites = known.join(task.lawful_sites(self._draw_places()))
        sites = sites[sites.gain >= threshold]
        # From west to east, so that the sites near a point lie in one stretch.
        self._sites = sites[np.argsort(sites.place.real, kind="stable")]
        self._eastings = self._sites.place.real.copy()
        self._radii = task.radii(self._sites, threshold)
        self._longest_radius = self._radii.max(initial=0)

    def block(self, point: int) -> Block:
        """The sites that cover one point, and which of the points round it each covers."""
        place = self._points[point]
        sites, radii = self._sites_covering(place)
        farthest_covered = (np.abs(sites.place - place) + radii).max(initial=0)
        near = np.flatnonzero(np.abs(self._points - place) <= farthest_covered * ROOM)
        if len(sites) * len(near) > POOL.most_entries:
            affordable = POOL.most_entries // len(near) + 1
            drawn = self._generator.choice(len(sites), affordable, replace=False)
            sites = sites[drawn]
            radii = radii[drawn]
        covers = squared_distances(sites.place, self._points[near]) <= radii[:, None] ** 2
        covers[:, near == point] = True  # whatever the squares round to
        return Block(sites, near, covers)

    def _draw_places(self) -> Places:
        """The points and the crossings of their circles, or a sample if those are too many."""
        task = self._task
        points = self._points
        radius = self._radius_without_gain
        if radius == 0 or not len(points):
            return points
        crossings = circle_crossings(points, radius, task.problem.tolerance / 2)
        on_rules = [_crossings_with(rule, points, radius) for rule in task.problem.land_rules]
        places = np.concatenate([crossings, *on_rules])
        task.budget.spend(work.pool(len(points), len(places)))

        is_coarse = task.is_for_share and len(task.points) > 2 * len(points)
        most = POOL.most_coarse_crossings if is_coarse else POOL.most_crossings
        if len(places) <= most + len(points):
            return places
        drawn = self._generator.choice(len(places), most, replace=False)
        return np.append(points, places[drawn])

    def _sites_covering(self, place: complex) -> tuple[Sites, Floats]:
        """With their radii. If the pool has none, the exact search for one site is asked."""
        task = self._task
        west = np.searchsorted(self._eastings, place.real - self._longest_radius)
        east = np.searchsorted(self._eastings, place.real + self._longest_radius)
        task.budget.spend(work.scan_of_pool(int(east - west)))
        distances = np.abs(self._sites.place[west:east] - place)
        covering = west + np.flatnonzero(distances <= self._radii[west:east])
        if len(covering) or not self._is_worth_exact_search(place):
            return self._sites[covering], self._radii[covering]

        best = task.best_site_for(np.array([place])).site
        best = best[np.abs(best.place - place) <= task.radii(best, self._threshold)]
        return best, task.radii(best, self._threshold)

    def _is_worth_exact_search(self, place: complex) -> bool:
        """A cover of all needs every point, but a share can do without any one of them."""
        task = self._task
        if not task.is_for_share:
            return True
        task.budget.spend(work.DISTANCE_TO_LAWFUL_LAND)
        if task.is_for_margin or len(task.points) >= POOL.few_points:
            return False
        return bool(task.problem.land_breach(np.array([place]))[0] <= self._radius_without_gain)


def _crossings_with(rule: Rule, points: Places, radius: float) -> Places:
    """Where circles round the points cross a rule's boundary, except where that is intricate."""
    radii = np.full(len(points), radius)
    point_of_item, items, _ = rule.nearby_items(points, radii, POOL.most_edges)
    curves, item_of_curve = rule.curves(items)
    crossings = []
    for positions in curves.meet_circle(points[point_of_item[item_of_curve]], radius):
        is_on_curve = (curves.low <= positions) & (positions <= curves.high)
        crossings.append(curves[is_on_curve].at(positions[is_on_curve]))
    return np.concatenate(crossings)
