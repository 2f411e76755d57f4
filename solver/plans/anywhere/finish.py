"""Turns the search's sites into a `Plan` about the caller's own points.

Each new facility is described as the answer for one site, with its contacts and its proof, for the
points that it serves.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...cover.building import LEFT_OUT, build_plan, percent_assigned, renumber, sums_by_facility
from ...cover.sites import Allocation, Sites
from ...cover.task import BATCH, Task
from ...geometry.arrays import Floats, Indices, Places, members_of
from ...geometry.point_sets import squared_distances
from ...model.demand import Demand
from ...model.goals import Goal, margin
from ...model.problem import Found, Problem
from ...results import Location, Plan, status_of
from ...single.optimum.best import best_site
from ...single.optimum.binding import describe_found
from ...single.optimum.locations import merit_of, site_of
from .moves import centre
from .tuning import SEARCH


def finish(
    task: Task, best: Allocation, goal: Goal, points: Places, weights: Floats
) -> tuple[Plan, Allocation]:
    """The plan without its bounds, and the task's allocation to the sites that the plan shows.

    The `goal`, the `points` and the `weights` are the caller's. An idle new facility is left out.
    """
    if task.is_for_margin:
        by_task_point = _assign_with_none_idle(task, best)
    else:
        best = _settle(task, best)
        is_served = np.isfinite(best.scores) if goal.counts_weight else best.scores >= best.value
        by_task_point = np.where(is_served, best.facility, LEFT_OUT)
    has_weight = weights > 0
    assignment = np.full(len(points), LEFT_OUT)
    assignment[has_weight] = by_task_point[np.searchsorted(task.points, points[has_weight])]

    count = len(best.sites)
    groups = _groups_of(assignment, count + len(task.existing))
    new = _describe_new(task, best.sites.place, groups[:count], points)
    existing = _describe_in_place(task.problem, task.existing_places, groups[count:], points)
    facilities = [*new, *existing]

    is_kept = np.array([len(group) > 0 for group in groups])
    is_kept[count:] = True
    assignment = _assign_the_rest(renumber(assignment, is_kept), points, facilities, task)
    served = sums_by_facility(assignment, weights, len(facilities))
    covered = percent_assigned(assignment, weights)
    plan = build_plan(facilities, len(new), assignment, served, weights.sum(), covered)

    places = np.array([site_of(facility) for facility in new], complex)
    clearances = np.array([facility.r_minus for facility in new], float)
    return plan, task.allocate(Sites(places, task.gains(clearances)))


def _settle(task: Task, best: Allocation) -> Allocation:
    """Alternate the nearest facility for each point with the best site for each facility."""
    most_spent = task.budget.spent + SEARCH.most_settling_work
    for _ in range(SEARCH.most_settling_rounds):
        assignment = _assign_with_none_idle(task, best)
        groups = _groups_of(assignment, len(best.sites) + len(task.existing))
        sites = centre(task, best.sites, groups).sites
        if (sites.place == best.sites.place).all():
            break
        best = task.allocate(sites)
        if task.budget.spent > most_spent:
            break
    return best


def _assign_with_none_idle(task: Task, allocation: Allocation) -> Indices:
    """The facility of each point that the plan needs. An idle one takes a poorly served point."""
    assignment = np.where(allocation.scores >= allocation.value, allocation.facility, LEFT_OUT)
    count = len(allocation.sites)
    sizes = np.bincount(assignment[assignment != LEFT_OUT], minlength=count)
    idle = np.flatnonzero(sizes[:count] == 0).tolist()
    if not idle:
        return assignment
    for point in np.argsort(allocation.scores, kind="stable").tolist():
        facility = assignment[point]
        if facility == LEFT_OUT or sizes[facility] == 1:
            continue
        if task.best_site_for(task.points[[point]]).bound >= allocation.value:
            sizes[facility] -= 1
            assignment[point] = idle.pop()
            if not idle:
                break
    return assignment


def _groups_of(assignment: Indices, facilities: int) -> list[Indices]:
    """The points of each facility."""
    _left_out, *groups = members_of(assignment - LEFT_OUT, facilities + 1)
    return groups


def _describe_new(
    task: Task, places: Places, groups: list[Indices], points: Places
) -> list[Location]:
    """The new facilities that serve some of the points."""
    problem = task.problem
    if task.budget.is_quick and len(places) > SEARCH.few_facilities:
        facilities = _describe_in_place(problem, places, groups, points)
        return [facility for facility in facilities if facility.r_plus is not None]

    facilities = []
    for number, group in enumerate(groups):
        problem.progress.reach(number / len(groups))
        if len(group):
            own = replace(problem, demand=Demand(points[group], problem.progress, group))
            facilities.append(_describe_best_site(own, complex(places[number])))
    return facilities


def _describe_best_site(problem: Problem, planned: complex) -> Location:
    """The best site for one facility's points, or else the planned site with its gap to that.

    For the reach a site stays as planned, so that every point keeps its nearest facility.
    """
    best = best_site(problem)
    if best.x is not None and (problem.goal.pushes or site_of(best) == planned):
        return best
    measured = problem.measure_site(planned)
    merit = measured.margin[0] if problem.goal.pushes else -measured.reach[0]
    bound = max(merit_of(problem, best), float(merit))
    return replace(describe_found(problem, Found(measured, bound)), cost=best.cost)


def _describe_in_place(
    problem: Problem, places: Places, groups: list[Indices], points: Places
) -> list[Location]:
    """Facilities as they stand, with no proof. One without points has no reach and no margin."""
    clearances = problem.land_only.measure(places).clearance
    facilities = []
    for site, clearance, group in zip(places.tolist(), clearances.tolist(), groups, strict=True):
        reach = float(np.abs(points[group] - site).max(initial=0))
        own_margin = margin(reach, clearance)
        facility = Location(
            status=status_of(own_margin), x=site.real, y=site.imag, r_minus=clearance, proved=False
        )
        if len(group):
            facility = replace(facility, r_plus=reach, margin=own_margin)
        facilities.append(facility)
    return facilities


def _assign_the_rest(
    assignment: Indices, points: Places, facilities: list[Location], task: Task
) -> Indices:
    """Give the points that were not needed to a facility that has them within its reach anyway.

    For the reach that must be the nearest facility. For the margin it is the nearest of those.
    """
    sites = np.array([site_of(facility) for facility in facilities])
    reaches = np.array(
        [
            -np.inf if facility.r_plus is None else facility.r_plus + task.problem.tolerance
            for facility in facilities
        ]
    )
    assignment = assignment.copy()
    rest = np.flatnonzero(assignment == LEFT_OUT)
    for batch in np.array_split(rest, len(rest) * len(sites) // BATCH + 1):
        task.problem.progress.poll()
        distances = np.sqrt(squared_distances(points[batch], sites))
        if task.is_for_margin:
            distances[distances > reaches] = np.inf
        nearest = distances.argmin(axis=1)
        is_within_reach = distances.min(axis=1) <= reaches[nearest]
        assignment[batch] = np.where(is_within_reach, nearest, LEFT_OUT)
    return assignment
