"""Turns the search's sites into a plan, by moving each to the exact best site for its points."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geometry.arrays import Floats, Indices, Places, members_of
from ...model.demand import Demand
from ...model.goals import margin
from ...model.problem import Found, Problem
from ...results import Location, Plan, status_of
from ...single.optimum.best import best_site, merit_of
from ...single.optimum.binding import describe_found
from ...single.optimum.free import site_of
from .task import Allocation, Sites, Task, squared_distances

MOST_ROUNDS, MOST_WORK = 20, 2_000_000  # of the last alternation, which as a rule ends in a few
FEW_FACILITIES = 3  # of a quick plan: with more, the exact search is not worth its time


def finish(
    task: Task, best: Allocation, asked: Problem, points: Places, weights: Floats
) -> tuple[Plan, Allocation]:
    """`asked` is the caller's problem, and `points` and `weights` are the caller's."""
    if not task.push:
        best = _settled(task, best)
    labels = (
        _with_none_idle(task, best) if task.push else _labels(task, best, asked.goal.counts_weight)
    )
    count, weighty = len(best.sites), np.flatnonzero(weights > 0)
    assignment = np.full(len(points), -1)
    assignment[weighty] = labels[np.searchsorted(task.points, points[weighty])]
    groups = members_of(assignment + 1, count + len(task.standing) + 1)[1:]
    used = np.array([len(group) > 0 or k >= count for k, group in enumerate(groups)])
    assignment = np.where(assignment < 0, -1, (np.cumsum(used) - 1)[assignment])

    new, quick = [], task.work.is_quick and count > FEW_FACILITIES
    clearances = task.problem.land_only.measure(
        best.sites.place[: count * quick]
    ).clearance.tolist()
    for number, group in enumerate(groups[:count]):
        task.problem.progress.reach(number / count)
        if len(group):
            part = replace(task.problem, demand=Demand(points[group], asked.progress, group))
            site = complex(best.sites.place[number])
            new.append(
                _standing(site, clearances[number], points[group]) if quick else _sited(part, site)
            )
    at = task.problem.measure(task.standing)
    pairs = zip(task.standing.tolist(), at.clearance.tolist(), groups[count:], strict=True)
    existing = [_standing(site, clearance, points[group]) for site, clearance, group in pairs]
    everyone = [*new, *existing]
    _adopt(assignment, points, everyone, task)

    served = np.bincount(assignment + 1, weights, len(everyone) + 1)[1:]
    shares = (100 * served / weights.sum()).tolist()
    everyone = [replace(f, covered=share) for f, share in zip(everyone, shares, strict=True)]
    worst = min(f.margin for f in everyone if f.margin is not None)
    plan = Plan(
        status_of(worst),
        tuple(everyone[: len(new)]),
        tuple(everyone[len(new) :]),
        assignment,
        worst,
        reach=max(f.r_plus or 0.0 for f in everyone),
        covered=100 * float(1 - weights @ (assignment < 0) / weights.sum()),
        served=tuple(served.tolist()),
    )
    places = np.array([site_of(facility) for facility in new], complex)
    gains = task.push * np.array([facility.r_minus for facility in new], float) ** 2
    return plan, task.serve(Sites(places, gains))


def _settled(task: Task, best: Allocation) -> Allocation:
    """Alternate the nearest facility for each point and the best site for each facility."""
    stop = task.work.done + MOST_WORK
    for _ in range(MOST_ROUNDS):
        count = len(best.sites) + len(task.standing) + 1
        sites, _ = task.centred(best.sites, members_of(_with_none_idle(task, best) + 1, count)[1:])
        if (sites.place == best.sites.place).all():
            break
        best = task.serve(sites)
        if task.work.done > stop:
            break
    return best


def _labels(task: Task, allocation: Allocation, all_in_reach: bool = False) -> Indices:
    """-1 for the points that are left out."""
    floor = -np.finfo(float).max if all_in_reach else allocation.value
    return np.where(allocation.scores >= floor, allocation.labels, -1)


def _with_none_idle(task: Task, allocation: Allocation) -> Indices:
    """A new facility that serves nobody takes over a poorly served point."""
    labels, count = _labels(task, allocation), len(allocation.sites)
    sizes = np.bincount(labels[labels >= 0], minlength=count)
    idle = np.flatnonzero(sizes[:count] == 0).tolist()
    for point in np.argsort(allocation.scores, kind="stable").tolist() if idle else ():
        owner = labels[point]
        if owner >= 0 and sizes[owner] > 1:
            if task.best_for(task.points[[point]])[1] >= allocation.value:
                sizes[owner], labels[point] = sizes[owner] - 1, idle.pop()
            if not idle:
                break
    return labels


def _sited(part: Problem, planned: complex) -> Location:
    """Where each point must have its nearest facility, a site stays as it was planned."""
    found = best_site(part)
    if found.x is None or (not part.goal.pushes and site_of(found) != planned):
        at = part.at(planned)
        bound = max(
            merit_of(part, found), float(at.margin[0] if part.goal.pushes else -at.reach[0])
        )
        found = replace(describe_found(part, Found(at, bound)), cost=found.cost)
    return found


def _standing(site: complex, clearance: float, points: Places) -> Location:
    """An existing facility as it serves its points. With none it has no reach or margin."""
    reach = float(np.abs(points - site).max(initial=0))
    value = margin(reach, clearance)
    found = Location(status_of(value), site.real, site.imag, reach, clearance, value, proved=False)
    return found if len(points) else replace(found, r_plus=None, margin=None)


def _adopt(assignment: Indices, points: Places, facilities: list[Location], task: Task) -> None:
    """Points that were not needed go to the nearest facility, if that has them within its reach."""
    sites = np.array([site_of(facility) for facility in facilities])
    reaches = np.array(
        [-1.0 if f.r_plus is None else f.r_plus + task.problem.tolerance for f in facilities]
    )
    rows = np.flatnonzero(assignment < 0)
    for batch in np.array_split(rows, len(rows) * len(sites) // 200_000 + 1):
        task.problem.progress.poll()
        away = np.sqrt(squared_distances(points[batch], sites))
        if task.push:
            away[away > reaches] = np.inf
        nearest = away.argmin(axis=1)
        assignment[batch] = np.where(away.min(axis=1) <= reaches[nearest], nearest, -1)
