"""From the search to a plan: exact sites, the worst margin and its bound."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..geometry.arrays import Array, Indices, Places
from ..model.rules import Problem
from ..optimum.free import margin_of
from ..results import Location, Plan, status_of
from .bounds import count_bound, margin_bound
from .cover import fewest, greedy_cover
from .search import Division, Search, shares_of
from .shares import Post, Shares

DEFAULT_EFFORT = 10
SOLVES_PER_EFFORT = 24  # or two for each facility, if that is more


def make_plan(
    problem: Problem, count: int | None, existing: Places, seed: int, effort: int
) -> Plan:
    reach = problem.rules.max_reach
    if count is None and reach is None:
        raise ValueError("give count, or max_reach to find the fewest facilities that cover all")
    if (count is not None and count < 1) or effort < 1 or seed < 0:
        raise ValueError("count and effort must be at least 1, and seed at least 0")
    progress, generator = problem.region.progress, np.random.default_rng(seed)
    # Sorted, so that the order of the input changes nothing.
    points, back = np.unique(problem.demand.points, return_inverse=True)
    clearances = problem.measure(existing).clearance
    fixed = [Post(*pair, 0, 0) for pair in zip(existing.tolist(), clearances.tolist(), strict=True)]
    search = Search(Shares(problem, push=True), points, fixed, generator)

    def budget(facilities: int) -> int:
        return effort * max(SOLVES_PER_EFFORT, 2 * facilities)

    starts, least = [], None
    if reach is not None:
        with progress.stage(0, 0.4):
            covering = Search(Shares(problem, push=False), points, fixed, generator)
            reach += problem.leeway
            needy = points[covering.assign([])[1] < -(reach**2)] if fixed else points
            posts, stranded = greedy_cover(covering, needy, reach)
            if len(stranded):
                lost = np.flatnonzero(np.isin(problem.demand.points, stranded))
                return _no_plan(stranded=tuple(lost.tolist()))
            least = count_bound(needy, reach, covering)
            if count is not None and count < least:
                return _no_plan(least)
            cover = fewest(covering, posts, reach, count or least, budget(len(posts)))
        found = len(cover.posts)
        if count is not None and found > count:
            return _no_plan(least)
        count = count or found
        starts.append(np.where(cover.labels < found, cover.labels, cover.labels + count - found))
    count = count or 0
    if count > len(points):
        starts = [np.where(s < count, s, s - count + len(points)) for s in starts]
        count = len(points)

    with progress.stage(0.4 * (reach is not None), 0.85):
        best = _best_division(search, starts, count, budget(count), effort)
    if best.values[0] == -np.inf:
        return _no_plan(least)
    with progress.stage(0.85, 1):
        return replace(_finish(search, best, back), least_count=least)


def _no_plan(least: int | None = None, stranded: tuple[int, ...] = ()) -> Plan:
    return Plan("no_site", (), (), np.empty(0, int), least_count=least, stranded=stranded)


def _best_division(
    search: Search, starts: list[Array], count: int, budget: int, effort: int
) -> Division:
    if count:
        starts = starts + [search.k_means(count) for _ in range(1 + effort // 4)]
    divisions = sorted((search.settle(labels, count) for labels in starts), key=lambda d: d.values)
    best = divisions[-1]
    stop = search.shares.work + budget // 2
    for division in reversed(divisions):
        division = search.descend(division, stop if division is not divisions[-1] else np.inf)
        best = division if division.beats(best) else best
    if count + len(search.existing) == 1 or not search.shares.best(search.points[:1]):
        return best
    left = max(stop - search.shares.work, 0) + budget // 2
    if best.values[0] == -np.inf:
        return search.improve(best, left)
    ceiling = margin_bound(search, best)
    return search.improve(best, left, enough=ceiling - 1e-7 * abs(ceiling))


def _finish(search: Search, division: Division, back: Indices) -> Plan:
    count = len(division.posts)
    members = shares_of(division.labels, count + len(search.existing))
    serving = np.array([len(share) > 0 or k >= count for k, share in enumerate(members)])
    labels = (np.cumsum(serving) - 1)[division.labels][back]
    first_copy = np.unique(back, return_index=True)[1]

    facilities = []
    for share in filter(len, members[:count]):
        found = search.shares.exact(search.points[share])
        contacts = tuple(
            replace(c, index=int(first_copy[share[c.index]])) if c.side == "demand" else c
            for c in found.contacts
        )
        facilities.append(replace(found, contacts=contacts))
    existing = [
        _standing(post, search.points[share])
        for post, share in zip(search.existing, members[count:], strict=True)
    ]
    margin = min(margin_of(f) for f in (*facilities, *existing) if f.margin is not None)
    bound = max(margin_bound(search, division), margin)
    placed = tuple(facilities), tuple(existing)
    return Plan(status_of(margin), *placed, labels, margin, bound, bound - margin)


def _standing(post: Post, points: Places) -> Location:
    """An existing facility as it serves its share. With no share it has no reach or margin."""
    reach = float(np.abs(points - post.site).max(initial=0))
    margin = post.clearance**2 - reach**2
    place = post.site.real, post.site.imag
    found = Location(status_of(margin), *place, reach, post.clearance, margin, proved=False)
    return found if len(points) else replace(found, r_plus=None, margin=None)
