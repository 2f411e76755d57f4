"""Better plans, and plans with fewer facilities, by asking for ever harder covers.

Few points decide a cover of all, so it is sought for an active few, which the worst served then
join. A cover of a share is sought for a coarser copy of the demand.
"""

from __future__ import annotations

import numpy as np

from ..geometry.arrays import Floats, Mask, Places, as_complex, run_argmin
from ..geometry.tolerances import SEARCHED
from .pool import Pool, survey
from .swaps import Cover
from .task import NO_SITES, Service, Sites, Task, clusters, merged

# By how much the reach is asked to fall, and the share of the patience that each ask gets.
ASKS = (0.2, 0.05), (0.04, 0.2), (0.01, 0.5), (0.003, 1.0), (0.001, 1.0), (SEARCHED, 0.5)
MOST_REMEMBERED, COARSE = 4000, 1200
DENSE, MANY_POINTS = 50, 2000  # to a facility, and in all
ANNEALING_ROUNDS, ANNEALING_SHARE = 120, 0.7


def harder(task: Task, service: Service, part: float) -> float:
    """The threshold at which the worst facility's radii would be shorter by this part."""
    worst = service.labels[np.flatnonzero(service.scores == service.value)[0]]
    size = 2 * float(service.sites.join(task.existing).gain[worst]) - service.value
    return service.value + size * part * (2 - part)


class Search:
    def __init__(self, task: Task, generator: np.random.Generator, effort: int) -> None:
        self.task, self._generator, self._effort = task, generator, effort
        self.survey, self._seen = survey(task), NO_SITES
        self.active: Mask = np.zeros(len(task.points), bool)
        self._coarse: tuple[Places, Floats, float] | None = None
        self._start = self._stop = 0.0

    def allow(self, count: int, share: float = 1.0) -> None:
        """Grant the work for the next step: more for a large task."""
        size = min(max(len(self.task.points) / 2000, count / 100, 1), 2.5)
        self._start = self.task.work.done
        self._stop = self._start + share * self._effort * size * 550_000

    def filled(self, sites: Sites, count: int) -> Service:
        """With more facilities, each for the point that is then worst served."""
        task, service = self.task, self.task.serve(sites)
        scores, places = service.scores.copy(), []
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

    def improved(self, best: Service) -> Service:
        task = self.task
        if 1 < len(best.sites) < len(task.points) / DENSE and len(task.points) > MANY_POINTS:
            best = self._annealed(best)
        for _ in range(30):
            last, best = best, task.polished(best)
            if not (best.value > harder(task, last, 0.003) and self._has_time()):
                break
        for part, patience in ASKS:
            while (
                len(best.sites)
                and self._has_time()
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

    def _annealed(self, best: Service) -> Service:
        """Among dense points, moving all facilities a little does more than swapping one.

        Siting and sharing out in turn would soon stick. So the sharing is from shaken sites, ever
        less so, and the facilities that did worst are made to shed points.
        """
        task, sites, handicaps, heat, rounds = self.task, best.sites, 0 * best.sites.gain, 1.0, 0
        radius = float(
            np.median(np.abs(task.points - sites.join(task.existing).place[best.labels]))
        )
        while heat > -0.1 and self._has_time():
            shake = as_complex(self._generator.normal(size=(len(sites), 2))) * radius / 10
            shaken = Sites(sites.place + max(heat, 0) * shake, sites.gain + handicaps)
            sites, values = task.centred(sites, task.groups(task.serve(shaken)))
            if not len(known := values[~np.isnan(values)]):
                break
            handicaps = np.nan_to_num(values - known.mean()) * max(heat, 0) / 2
            if known.min() > best.value and (moved := task.serve(sites)).value > best.value:
                best = moved
            rounds += 1
            heat = 1 - max(rounds / ANNEALING_ROUNDS, self._spent / ANNEALING_SHARE)
        return best

    def covering(self, threshold: float) -> Service | None:
        """Any cover, with as many facilities as it takes."""
        task, sites = self.task, NO_SITES
        self._activate(len(task.points) // 8 if len(task.points) < 4000 else 500)
        for round_ in range(6 if task.partial else len(task.points) + 1):
            cover, needed = self._cover(sites, threshold)
            if task.partial:
                cover.grow(needed + round_ * (task.weights.sum() - task.needed) / 5)
            elif not cover.complete(self._patience(cover, 0.1) if self._has_time() else 0):
                cover.grow(np.inf)
            service = task.serve(sites := cover.sites)
            if self._meets(service, threshold):
                return service
            if not task.partial and not self._add_worst(service, threshold):
                return None
        # The coarse copy misled: serve the points that are still needed one by one.
        for point in np.argsort(-task.weights, kind="stable").tolist():
            if service.scores[point] == -np.inf:
                service = task.serve(service.sites.join(task.best_for(task.points[[point]])[0]))
                if self._meets(service, threshold):
                    return service
        return None

    def fewer(self, best: Service, threshold: float, least: int, patience: float = 1.0) -> Service:
        """Take facilities away, down to `least`, while the rest can close the gap."""
        step = max((len(best.sites) - least) // 8, 1)
        while len(best.sites) > least and self._has_time():
            count = max(len(best.sites) - step, least)
            found = self._attempt(best.sites, threshold, patience if step == 1 else 0.1, count)
            if found is None and step == 1:
                break
            best, step = found or best, step if found else step // 2
        return best

    def most_covered(self, count: int) -> Service:
        cover, _ = self._cover(NO_SITES, -np.inf, count)
        cover.grow(float(cover.weights.sum()) - self.task.grain, count)
        for _ in range(4):
            if self._has_time():
                cover.gather(np.inf, self._patience(cover, 1.5))
        best = self.task.serve(cover.sites)
        return self._resited(best) if len(cover.weights) < len(self.task.points) else best

    def _resited(self, best: Service) -> Service:
        """What the coarse copy missed: each facility in turn covers the most of the rest nearby."""
        task, sites = self.task, best.sites[np.arange(len(best.sites))]
        points, reach = task.points, task.max_reach + task.problem.leeway
        times = np.zeros(len(points), int)
        for place in np.append(sites.place, task.standing):
            times += np.abs(points - place) <= reach
        self.allow(len(sites))
        number = idle = 0
        while idle < len(sites) and self._has_time():
            away = np.abs(points - sites.place[number])
            times -= away <= reach
            rest = np.flatnonzero((times == 0) & (away <= 1.5 * reach))
            for place in task.most_within_reach(rest):
                gain = task.weights[rest] @ (np.abs(points[rest] - place) <= reach)
                if gain > task.weights[rest] @ (away[rest] <= reach) + task.grain:
                    sites.place[number], idle = place, 0
            times += np.abs(points - sites.place[number]) <= reach
            number, idle = (number + 1) % len(sites), idle + 1
        return task.serve(sites)

    def _attempt(
        self, sites: Sites, threshold: float, patience: float, count: int, beat: float = np.inf
    ) -> Service | None:
        """A cover by `count` facilities or, failing that, a plan whose value is above `beat`."""
        task, best, short = self.task, None, 0.0
        self._activate(4 * count)
        while self._has_time():
            cover, needed = self._cover(sites, threshold, count)
            while len(cover) > count:
                cover.shrink()
            swaps = self._patience(cover, patience)
            done = cover.gather(needed + short, swaps) if task.partial else cover.complete(swaps)
            service = task.serve(sites := cover.sites)
            if self._meets(service, threshold):
                return service
            moved = task.polished(service, min(beat, threshold))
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
                    - float(task.weights @ self._covered(service, threshold))
                )
            elif not self._add_worst(service, threshold):
                break
        return best

    def _cover(self, sites: Sites, threshold: float, count: int = 0) -> tuple[Cover, float]:
        """For the points that the existing facilities leave, and the weight needed of them."""
        task = self.task
        points, weights = task.points[self.active], np.ones(self.active.sum())
        if task.partial:
            if self._coarse is None:
                self._coarse = merged(task.points, task.weights, max(COARSE, 8 * count))
            points, weights, _ = self._coarse
        left = np.ones(len(points), bool)
        for place, radius in zip(task.standing, task.radii(task.existing, threshold), strict=True):
            left &= np.abs(points - place) > radius
        pool = Pool(task, points[left], threshold, self.survey.join(self._seen), self._generator)
        cover = Cover(task, points[left], weights[left], pool, self._generator)
        cover.place(sites, task.radii(sites, threshold))
        return cover, task.needed - float(weights @ ~left)

    def _covered(self, service: Service, threshold: float) -> Mask:
        sites = service.sites.join(self.task.existing)
        if not len(sites):
            return np.zeros(len(service.labels), bool)
        radii = self.task.radii(sites, threshold) + self.task.problem.leeway / 4
        return np.abs(self.task.points - sites.place[service.labels]) <= radii[service.labels]

    def _meets(self, service: Service, threshold: float) -> bool:
        covered = self._covered(service, threshold)
        return bool(
            self.task.weights @ covered >= self.task.needed if self.task.partial else covered.all()
        )

    def _activate(self, count: int) -> None:
        if len(self.active) <= max(2 * count, 40):
            self.active[:] = True
        elif not self.active.any():
            labels = clusters(self.task.points, max(count, 8))
            self.active[np.unique(labels, return_index=True)[1]] = True

    def _add_worst(self, service: Service, threshold: float) -> bool:
        """Activate the farthest uncovered point in each quarter round each facility, if any."""
        rows = np.flatnonzero(~self._covered(service, threshold) & ~self.active)
        places = np.append(service.sites.place, [*self.task.standing, 0])[service.labels[rows]]
        away = self.task.points[rows] - places
        sectors = 4 * service.labels[rows] + 2 * (away.real > 0) + (away.imag > 0)
        order = np.argsort(sectors, kind="stable")
        self.active[rows[order][run_argmin(-np.abs(away[order]), sectors[order])]] = True
        return len(rows) > 0

    def _remember(self, sites: Sites) -> None:
        fresh = sites[~np.isin(sites.place, self._seen.place)]
        self._seen = fresh.join(self._seen)[:MOST_REMEMBERED]

    def _patience(self, cover: Cover, share: float) -> int:
        swaps = self._effort * min(300 + len(cover), 4 * len(cover.weights), 40 * len(cover))
        return int(min(share * swaps, max(self._stop - self.task.work.done, 0) / 100)) + 10

    @property
    def _spent(self) -> float:
        return (self.task.work.done - self._start) / (self._stop - self._start)

    def _has_time(self) -> bool:
        self.task.problem.progress.reach(self._spent)
        return self._spent < 1
