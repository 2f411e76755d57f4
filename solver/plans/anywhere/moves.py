"""Moves facilities to the best sites for the points that they serve.

Each is a step of a local search: the plan does not get worse, but may end in a local optimum.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ...cover import work
from ...cover.one_site import BestSite
from ...cover.sites import Allocation, Sites
from ...cover.task import Task
from ...geometry.arrays import Floats, Indices, Places
from ...model.goals import COVERAGE
from ...model.share import Share
from ...single.optimum.lawful import best_lawful
from .tuning import SEARCH

# Places to try round a centre that is not lawful, in radii of the group. It is a sunflower's
# spiral.
SPIRAL = np.linspace(0.1, 0.5, 48) ** 2 * np.exp(2.4j * np.arange(48))


class Centred(NamedTuple):
    """The `sites` after the move. `values` has each one's worst score, or NaN if it had to stay."""

    sites: Sites
    values: Floats


def centre(task: Task, sites: Sites, groups: list[Indices], *, roughly: bool = False) -> Centred:
    """Move each site to the best one for its group of points.

    `roughly` is for the reach under rules, where the exact search would take most of the time.
    """
    served = {k: task.points[group] for k, group in enumerate(groups[: len(sites)]) if len(group)}
    if roughly:
        best_sites = _roughly_best_sites(task, served, sites.place)
    else:
        best_sites = {number: task.best_site_for(points) for number, points in served.items()}
    moves = {number: best.site for number, best in best_sites.items() if len(best.site)}
    values = np.full(len(sites), np.nan)
    for number in moves:
        values[number] = best_sites[number].bound
    return Centred(sites.with_moved(moves), values)


def _roughly_best_sites(
    task: Task, served: dict[int, Places], present: Places
) -> dict[int, BestSite]:
    """For each group, the best of the present sites and of a few places round the groups' centres.

    A result's `bound` is only the score at that site. A group that none of them reaches has none.
    """
    demands = {number: task.problem.serving(points).demand for number, points in served.items()}
    task.budget.spend(work.rough_centres(len(demands), len(task.points)))
    centres = np.array([demand.centre for demand in demands.values()], complex)
    lawful_centres = task.lawful_sites(centres).place
    spirals = [
        demand.centre + demand.radius * SPIRAL
        for demand in demands.values()
        if demand.centre not in lawful_centres
    ]
    on_spirals = task.lawful_sites(np.array(spirals, complex).ravel()).place
    places = np.concatenate([lawful_centres, present, on_spirals])

    best_sites = {}
    for number, demand in demands.items():
        reaches = np.abs(demand.farthest(places) - places)
        if reaches.min() <= task.max_reach:
            site = Sites(places[[reaches.argmin()]], np.zeros(1))
            best_sites[number] = BestSite(site, -(reaches.min() ** 2))
    return best_sites


def polish(task: Task, allocation: Allocation, to_beat: float = -np.inf) -> Allocation:
    """Move the worst facilities to the best sites for their points, and share the points out again.

    The plan comes back unchanged once it is clear that the moves cannot pass the value `to_beat`.
    """
    count = len(allocation.sites)
    groups = task.groups(allocation)
    values = np.array([allocation.scores[group].min(initial=np.inf) for group in groups])
    # With these groups, no plan is better than an existing facility or one that is at its best.
    ceiling = values[count:].min(initial=np.inf)
    moves = {}
    for number in np.argsort(values[:count], kind="stable").tolist():
        if values[number] >= ceiling or ceiling <= to_beat:
            break
        best = task.best_site_for(task.points[groups[number]])
        ceiling = min(ceiling, best.bound)
        if len(best.site):
            moves[number] = best.site
    if ceiling <= to_beat:
        return allocation
    moved = task.allocate(allocation.sites.with_moved(moves))
    return moved if moved.value >= allocation.value else allocation


def relocate_to_cover_more(task: Task, best: Allocation) -> Allocation:
    """Move one facility at a time to where it covers most of the points that the others leave."""
    points = task.points
    reach = task.problem.reach_limit
    places = best.sites.place.copy()
    times_covered = np.zeros(len(points), int)
    for place in np.append(places, task.existing_places):
        times_covered[np.abs(points - place) <= reach] += 1

    number = 0
    settled = 0  # facilities in a row that are known to be at their best
    while settled < len(places) and task.budget.check_in():
        distances = np.abs(points - places[number])
        times_covered[distances <= reach] -= 1
        is_near = distances <= SEARCH.relocation_reaches * reach
        task.budget.spend(work.points_near_a_site(len(points)))
        better = _place_covering_more(
            task, np.flatnonzero(is_near & (times_covered == 0)), places[number]
        )
        if better is not None:
            places[number] = better
            settled = 0
        times_covered[np.abs(points - places[number]) <= reach] += 1
        settled += 1
        number = (number + 1) % len(places)
    return task.allocate(Sites(places, best.sites.gain))


def _place_covering_more(task: Task, rows: Indices, present: complex) -> complex | None:
    """The lawful place that covers most of these points, if that is more than the present one."""
    if not len(rows):
        return None
    points = task.points[rows]
    weights = task.weights[rows]
    task.budget.spend(work.most_covering_site(len(points)))
    problem = task.problem.serving(points)
    share = Share(problem.demand, weights, 1, problem.progress)
    found = best_lawful(replace(problem, goal=COVERAGE, share=share))
    if found is None:
        return None

    def covered_from(place: complex) -> float:
        return float(weights @ (np.abs(points - place) <= task.problem.reach_limit))

    place = found.site
    return place if covered_from(place) > covered_from(present) + task.weight_tolerance else None
