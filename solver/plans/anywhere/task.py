"""The demand to be shared out among facilities, and its allocation to given sites."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from ...geometry.arrays import Floats, Indices, Places, Table, members_of
from ...geometry.tolerances import SAME_PLACE, SINGULAR
from ...model.goals import COVERAGE
from ...model.problem import Problem
from ...model.share import Share
from ...single.optimum.boundary_search import search_boundary
from ...single.optimum.lawful import best_lawful
from ...single.optimum.simplex import estimate
from .work import Work

BATCH = 200_000  # scores held at a time


@dataclass(frozen=True)
class Sites(Table):
    place: Places
    gain: Floats  # r−² for the margin, else 0


NO_SITES = Sites(np.empty(0, complex), np.empty(0))


@dataclass(frozen=True)
class Allocation:
    """Each point's best facility and its score there. The share scores at least `value`."""

    sites: Sites
    labels: Indices  # the new facilities are numbered first
    scores: Floats
    value: float


@dataclass(frozen=True)
class Task:
    """`points` are distinct, and those served must weigh `needed`. The goal is margin or reach.

    `hull` holds the corners of the convex limit that we have added to the rules, if any.
    """

    problem: Problem
    points: Places
    weights: Floats
    needed: float
    standing: Places
    work: Work
    hull: Places | None = None

    @cached_property
    def existing(self) -> Sites:
        return Sites(self.standing, self.push * self.problem.measure(self.standing).clearance ** 2)

    @cached_property
    def _solved(self) -> dict[bytes, tuple[Sites, float]]:
        return {}

    @property
    def push(self) -> bool:
        return self.problem.goal.pushes

    @cached_property
    def partial(self) -> bool:
        return bool(self.needed <= self.weights.sum() - self.weights.min())

    @property
    def weight_tolerance(self) -> float:
        return SINGULAR * float(self.weights.sum())

    @property
    def max_reach(self) -> float:
        limit = self.problem.max_reach
        return np.inf if limit is None else limit

    def lawful_sites(self, places: Places) -> Sites:
        land = self.problem.land_only
        if not (land.rules or self.push):
            return Sites(places, np.zeros(len(places)))
        self.work.done += 1000 + 14 * len(places)
        if self.push:
            at = land.measure(places)
            return Sites(places, at.clearance**2)[land.lawful(at)]
        for rule in land.rules:
            places = places[rule.breaches(places).depth <= land.tolerance]
        return Sites(places, np.zeros(len(places)))

    def radii(self, sites: Sites, threshold: float) -> Floats:
        """How far each site serves; negative if it serves nobody."""
        room = sites.gain - threshold
        radii = (
            np.minimum(np.sqrt(np.maximum(room, 0)), self.max_reach) + self.problem.tolerance / 2
        )
        return np.where(room < 0, -1, radii)

    def serve(self, new: Sites) -> Allocation:
        sites, count = new.join(self.existing), len(self.points)
        labels, scores = np.zeros(count, int), np.full(count, -np.inf)
        step, limit = (
            BATCH // max(len(sites), 1) + 1,
            (self.max_reach + self.problem.tolerance) ** 2,
        )
        self.work.done += 100 + count * len(sites) / 200
        for start in range(0, count if len(sites) else 0, step):
            self.problem.progress.poll()
            rows = slice(start, start + step)
            away = squared_distances(self.points[rows], sites.place)
            score = sites.gain - away
            if limit < np.inf:
                score[away > limit] = -np.inf
            labels[rows] = score.argmax(axis=1)
            scores[rows] = score[np.arange(len(score)), labels[rows]]
            beyond = np.flatnonzero(np.isinf(scores[rows]))
            labels[start + beyond] = away[beyond].argmin(axis=1)
        return Allocation(new, labels, scores, float(scores[self.counted(scores)].min()))

    def counted(self, scores: Floats) -> Indices:
        """The best served points that make up the share."""
        if not self.partial:
            return np.arange(len(scores))
        order = np.argsort(-scores, kind="stable")
        return order[: np.searchsorted(np.cumsum(self.weights[order]), self.needed) + 1]

    def groups(self, allocation: Allocation) -> list[Indices]:
        """The points of the share that each facility serves."""
        rows = np.sort(self.counted(allocation.scores))
        count = len(allocation.sites) + len(self.existing)
        return [rows[members] for members in members_of(allocation.labels[rows], count)]

    def best_for(self, points: Places) -> tuple[Sites, float]:
        """The best lawful site for some points, if any, and a bound on their least score."""
        part, solved = self.problem.serving(points), self._solved
        self.work.done += 150 + len(points) / 4
        if (key := part.demand.corners.tobytes()) not in solved:
            solved[key] = self._solve(part)
        return solved[key]

    def most_within_reach(self, rows: Indices) -> Places:
        """The lawful site, if any, that has the most of these points within the maximum reach."""
        self.work.done += len(self.points) / 30 + (30_000 + 30 * len(rows)) * bool(len(rows))
        if not len(rows):
            return self.points[:0]
        part = self.problem.serving(self.points[rows])
        share = Share(part.demand, self.weights[rows], 1, part.progress)
        found = best_lawful(replace(part, goal=COVERAGE, share=share))
        return found.best.place if found else self.points[:0]

    def _solve(self, part: Problem) -> tuple[Sites, float]:
        demand, region = part.demand, part.region
        if demand.radius > self.max_reach + part.tolerance:
            return NO_SITES, -np.inf
        site, bound, clearance = demand.centre, -(demand.radius**2), 0.0
        settled = not self.push or region.holder(site) >= 0
        if not settled and (rough := estimate(demand, region, SAME_PLACE / 2, self.hull)):
            site, bound, settled = rough.site, rough.bound, True
            clearance = region.distance_to_edge(site)
            self.work.done += 1500
        ruled = part if self.hull is None else part.within(None, "hull")
        if ruled.land_rules:
            self.work.done += 1000
            settled = settled and bool(ruled.lawful(ruled.at(site))[0])
        if settled and np.abs(demand.corners - site).max() <= self.max_reach + part.tolerance:
            return Sites(np.array([site]), np.array([clearance**2])), bound
        self.work.done += 40_000
        if (found := search_boundary(part)) is None:
            return NO_SITES, -np.inf
        bound = found.bound if self.push else -(found.bound**2)
        return Sites(found.best.place, self.push * found.best.clearance**2), bound

    def centred(self, sites: Sites, groups: list[Indices]) -> tuple[Sites, Floats]:
        """Each at the best site for its group, and a bound on its score; NaN if it has to stay."""
        sites, values = sites[np.arange(len(sites))], np.full(len(sites), np.nan)
        for number, group in enumerate(groups[: len(sites)]):
            if len(group) and (found := self.best_for(self.points[group]))[0]:
                best, values[number] = found
                sites.place[number], sites.gain[number] = best.place[0], best.gain[0]
        return sites, values

    def polished(self, allocation: Allocation, worth: float = -np.inf) -> Allocation:
        """Move the worst facilities to the best sites for their points, and share out again.

        It is given up once it cannot pass the value `worth`.
        """
        sites, groups = allocation.sites[np.arange(len(allocation.sites))], self.groups(allocation)
        values = np.array([allocation.scores[group].min(initial=np.inf) for group in groups])
        least = values[len(sites) :].min(initial=np.inf)
        for number in np.argsort(values[: len(sites)], kind="stable").tolist():
            if values[number] >= least or least <= worth:
                break
            best, bound = self.best_for(self.points[groups[number]])
            least = min(least, bound)
            sites.place[number : number + len(best)] = best.place
            sites.gain[number : number + len(best)] = best.gain
        if least <= worth:
            return allocation
        moved = self.serve(sites)
        return moved if moved.value >= allocation.value else allocation


def squared_distances(rows: Places, columns: Places) -> Floats:
    away = (rows.real[:, None] - columns.real) ** 2
    away += (rows.imag[:, None] - columns.imag) ** 2
    return away
