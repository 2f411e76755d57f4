"""Solves the p-centre and set cover problems heuristically, as a series of covers by discs, each
with a higher threshold or with fewer discs than the last.

Few points decide a cover of all, so it is sought for an active few, which the worst served then
join. A cover of a share is sought for a coarser copy of the demand.
"""

from __future__ import annotations

import numpy as np

from ...geometry.arrays import Floats, Mask, Places, run_argmin
from ...geometry.tolerances import SEARCHED
from .annealing import annealed
from .merging import clusters, coarse_copy
from .pool import Pool, survey
from .relocation import relocated
from .swaps import Cover
from .task import NO_SITES, Allocation, Sites, Task

# By how much the reach is asked to fall, and the share of the patience that each ask gets.
ASKS = (0.2, 0.05), (0.04, 0.2), (0.01, 0.5), (0.003, 1.0), (0.001, 1.0), (SEARCHED, 0.5)
WORK_PER_EFFORT = 550_000  # about half a second, so that the default effort takes five
MOST_REMEMBERED = 4000  # sites of earlier plans, which every pool must then sort
COARSE = 1200  # points in the copy for a share: their crossings still fit one pool
DENSE, MANY_POINTS = 50, 2000  # to a facility and in all, from which annealing beats swaps


def harder(task: Task, allocation: Allocation, part: float) -> float:
    """The threshold at which the worst facility's radii would be shorter by this part."""
    worst = allocation.labels[np.flatnonzero(allocation.scores == allocation.value)[0]]
    size = 2 * float(allocation.sites.join(task.existing).gain[worst]) - allocation.value
    return allocation.value + size * part * (2 - part)


class Search:
    def __init__(self, task: Task, generator: np.random.Generator, effort: float) -> None:
        self.task, self._generator, self._effort = task, generator, effort
        self.survey, self._seen = survey(task), NO_SITES
        self.active: Mask = np.zeros(len(task.points), bool)
        self._coarse: tuple[Places, Floats] | None = None

    def allow(self, count: int, share: float = 1.0) -> None:
        """Grant the work for the next step: more for a large task."""
        size = min(
            max(len(self.task.points) / (6000 if self.task.partial else 2000), count / 100, 1), 2.5
        )
        self.task.work.grant(share * self._effort * size * WORK_PER_EFFORT)

    def filled(self, sites: Sites, count: int) -> Allocation:
        """With more facilities, each for the point that is then worst served."""
        task, allocation = self.task, self.task.serve(sites)
        scores, places = allocation.scores.copy(), []
        for _ in range(count - len(sites)):
            task.problem.progress.poll()
            worst = int(scores.argmin())
            if task.partial:  # the very worst are the ones to leave out
                need = task.weights * (1 if np.isinf(scores).any() else scores.max() - scores)
                worst = (
                    int(self._generator.choice(len(need), p=need / need.sum()))
                    if need.any()
                    else worst
                )
            gain = max(scores[worst], scores.max(), 0)
            places.append(task.points[worst])
            scores = np.maximum(scores, gain - np.abs(task.points - places[-1]) ** 2)
        new = task.lawful_sites(np.array(places, complex))
        for place in np.setdiff1d(places, new.place).tolist():
            nearest = np.argsort(np.abs(self.survey.place - place))[:1]
            new = new.join(
                self.survey[nearest] if len(nearest) else task.best_for(np.array([place]))[0]
            )
        return task.serve(sites.join(new))

    def improved(self, best: Allocation) -> Allocation:
        task = self.task
        if 1 < len(best.sites) < len(task.points) / DENSE and len(task.points) > MANY_POINTS:
            best = annealed(task, best, self._generator)
        for _ in range(30):
            last, best = best, task.polished(best)
            if not (best.value > harder(task, last, 0.003) and self.task.work.is_left()):
                break
        for part, patience in ASKS:
            while (
                len(best.sites)
                and self.task.work.is_left()
                and (asked := harder(task, best, part)) > best.value
            ):
                self._remember(best.sites)
                before = best.value
                found = self._attempt(best.sites, asked, patience, len(best.sites), before)
                best = task.polished(found) if found and found.value > before else best
                if found is None or not self._meets(best, asked) or best.value <= before:
                    break
        self._remember(best.sites)
        return best

    def covering(self, threshold: float) -> Allocation | None:
        """Any cover, with as many facilities as it takes."""
        task, sites = self.task, NO_SITES
        self._activate(len(task.points) // 8 if len(task.points) < 4000 else 500)
        for round_ in range(6 if task.partial else len(task.points) + 1):
            cover, needed = self._cover(sites, threshold)
            if task.partial:
                cover.grow(needed + round_ * (task.weights.sum() - task.needed) / 5)
            elif not cover.complete(self._patience(cover, 0.1) if self.task.work.is_left() else 0):
                cover.grow(np.inf)
            allocation = task.serve(sites := NO_SITES.join(*cover.sites))
            if self._meets(allocation, threshold):
                return allocation
            if not task.partial and not self._add_worst(allocation, threshold):
                return None
        # The coarse copy misled: serve the points that are still needed one by one.
        for point in np.argsort(-task.weights, kind="stable").tolist():
            if allocation.scores[point] == -np.inf:
                allocation = task.serve(
                    allocation.sites.join(task.best_for(task.points[[point]])[0])
                )
                if self._meets(allocation, threshold):
                    return allocation
        return None

    def fewer(
        self, best: Allocation, threshold: float, least: int, patience: float = 1.0
    ) -> Allocation:
        """Take facilities away, down to `least`, while the rest can close the gap."""
        step = max((len(best.sites) - least) // 8, 1)
        while len(best.sites) > least and self.task.work.is_left():
            count = max(len(best.sites) - step, least)
            found = self._attempt(best.sites, threshold, patience if step == 1 else 0.1, count)
            if found is None and step == 1:
                break
            best, step = found or best, step if found else step // 2
        return best

    def most_covered(self, count: int) -> Allocation:
        cover, _ = self._cover(NO_SITES, -np.inf, count)
        cover.grow(float(cover.weights.sum()) - self.task.weight_tolerance, count)
        for _ in range(4):
            if self.task.work.is_left():
                cover.gather(np.inf, self._patience(cover, 1.5))
        best = self.task.serve(NO_SITES.join(*cover.sites))
        self.allow(len(best.sites) or 1)
        return relocated(self.task, best) if len(cover.weights) < len(self.task.points) else best

    def _attempt(
        self, sites: Sites, threshold: float, patience: float, count: int, beat: float = np.inf
    ) -> Allocation | None:
        """A cover by `count` facilities or, failing that, a plan whose value is above `beat`."""
        task, best, short = self.task, None, 0.0
        self._activate(4 * count)
        while self.task.work.is_left():
            cover, needed = self._cover(sites, threshold, count)
            while len(cover) > count:
                cover.shrink()
            swaps = self._patience(cover, patience)
            done = cover.gather(needed + short, swaps) if task.partial else cover.complete(swaps)
            allocation = task.serve(sites := NO_SITES.join(*cover.sites))
            if self._meets(allocation, threshold):
                return allocation
            moved = task.polished(allocation, min(beat, threshold))
            if self._meets(moved, threshold):
                return moved
            if moved.value > beat:
                best, beat = moved, moved.value
            if not done:
                break
            if task.partial:
                short = (
                    2 * short
                    + task.needed
                    - float(task.weights @ self._covered(allocation, threshold))
                )
            elif not self._add_worst(allocation, threshold):
                break
        return best

    def _cover(self, sites: Sites, threshold: float, count: int = 0) -> tuple[Cover, float]:
        """For the points that the existing facilities leave, and the weight needed of them."""
        task = self.task
        points, weights = task.points[self.active], np.ones(self.active.sum())
        if task.partial:
            if self._coarse is None:
                self._coarse = coarse_copy(task.points, task.weights, max(COARSE, 8 * count))
            points, weights = self._coarse
        left = np.ones(len(points), bool)
        for place, radius in zip(task.standing, task.radii(task.existing, threshold), strict=True):
            left &= np.abs(points - place) > radius
        pool = Pool(task, points[left], threshold, self.survey.join(self._seen), self._generator)
        points = points[left]
        outward = np.abs(points - points.sum() / max(len(points), 1))
        cover = Cover(weights[left], outward, pool.block, task.work, self._generator)
        for k, radius in enumerate(task.radii(sites, threshold)):
            cover.place(sites[k : k + 1], np.abs(points - sites.place[k]) <= radius)
        return cover, task.needed - float(weights @ ~left)

    def _covered(self, allocation: Allocation, threshold: float) -> Mask:
        sites = allocation.sites.join(self.task.existing)
        if not len(sites):
            return np.zeros(len(allocation.labels), bool)
        radii = self.task.radii(sites, threshold) + self.task.problem.tolerance / 4
        return np.abs(self.task.points - sites.place[allocation.labels]) <= radii[allocation.labels]

    def _meets(self, allocation: Allocation, threshold: float) -> bool:
        covered = self._covered(allocation, threshold)
        return bool(
            self.task.weights @ covered >= self.task.needed if self.task.partial else covered.all()
        )

    def _activate(self, count: int) -> None:
        if len(self.active) <= max(2 * count, 40):
            self.active[:] = True
        elif not self.active.any():
            labels = clusters(self.task.points, max(count, 8))
            self.active[np.unique(labels, return_index=True)[1]] = True

    def _add_worst(self, allocation: Allocation, threshold: float) -> bool:
        """Activate the farthest uncovered point in each quarter round each facility, if any."""
        rows = np.flatnonzero(~self._covered(allocation, threshold) & ~self.active)
        places = np.append(allocation.sites.place, [*self.task.standing, 0])[
            allocation.labels[rows]
        ]
        away = self.task.points[rows] - places
        sectors = 4 * allocation.labels[rows] + 2 * (away.real > 0) + (away.imag > 0)
        order = np.argsort(sectors, kind="stable")
        self.active[rows[order][run_argmin(-np.abs(away[order]), sectors[order])]] = True
        return len(rows) > 0

    def _remember(self, sites: Sites) -> None:
        fresh = sites[~np.isin(sites.place, self._seen.place)]
        self._seen = fresh.join(self._seen)[:MOST_REMEMBERED]

    def _patience(self, cover: Cover, share: float) -> int:
        swaps = self._effort * min(300 + len(cover), 4 * len(cover.weights), 40 * len(cover))
        return (
            int(min(share * swaps, max(self.task.work.limit - self.task.work.done, 0) / 100)) + 10
        )
