"""Improves sites for polygons, measuring on the polygons themselves. Both ways are heuristics.

To cover all, each site moves to the best place for its cell, from many starts (Suzuki and Drezner's
Voronoi method). To cover a part, the sites climb the gradient of the covered weight.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Floats, Places, turns
from ...geometry.hull import enclosing_circle
from ...geometry.tolerances import SINGULAR
from ..anywhere.task import Sites, Task
from .demand import AreaDemand
from .partition import Partition
from .service import best_service, most_served

TRIAL_ROUNDS = 14  # after which a start that lags by more than HOPEFUL is dropped
HOPEFUL = 0.05  # of the squared reach
MOST_ROUNDS, STALLED = 150, 3e-5  # a descent ends after so many rounds, or one that gains so little
OVERSHOOT = 1.7  # of each move, which about halves the rounds that are needed
MOST_IDLE = 60  # starts without a gain, after which more are not worth the time
RIM = turns(96)  # where the density is read, round a disc
FIRST_STEP, LAST_STEP = 0.08, 0.001  # of the radius
ROUGHLY = 0.02  # of the squared maximum reach: how closely a margin under it is measured on the way


@dataclass(frozen=True)
class Layout:
    """The new `sites`, and with the existing ones their cells and true reaches.

    The `value` is the covered weight, or the worst facility's r−² − r+², with r− = 0 for the reach.
    """

    sites: Sites
    partition: Partition
    radii: Floats
    value: float


class Covering:
    """It needs so much weight covered; or, without `needed`, the most within the maximum reach."""

    def __init__(self, task: Task, demand: AreaDemand, needed: float | None) -> None:
        self.task, self._demand, self._needed = task, demand, needed
        self.is_whole = needed is not None and needed >= demand.total * (1 - SINGULAR)

    def measure(self, sites: Sites, accuracy: float = ROUGHLY) -> Layout:
        """The value is −∞ if the maximum reach cannot be kept."""
        task = self.task
        everyone = sites.join(task.existing)
        if self._needed is None:
            service = most_served(self._demand, everyone.place, task.max_reach)
        else:
            limit = task.max_reach + task.problem.tolerance
            service = best_service(
                self._demand, everyone.place, everyone.gain, self._needed, limit, accuracy
            )
        partition = service.partition
        work = 700 + 130 * len(everyone) + 2 * partition.cut_vertices + 8 * len(partition.piece)
        if self._needed is not None and not self.is_whole and service.value > -np.inf:
            work += 5000 + 4 * partition.cut_vertices
        task.work.done += service.partitions * work
        return Layout(sites, partition, service.radii, service.value)

    def improved(self, best: Layout, generator: np.random.Generator | None = None) -> Layout:
        """With a generator, from random starts too."""
        if not len(best.sites):
            return best
        if not self.is_whole:
            return self._centred(self._climbed(self._jumped(best)))
        best, idle = self._descended(best), 0
        while (
            generator
            and len(best.sites) > 1
            and idle < MOST_IDLE * self.task.work.thoroughness
            and self.task.work.is_left()
        ):
            moved = generator.permutation(len(best.sites))[: len(best.sites) if idle % 2 else 1]
            places = best.sites.place.copy()
            places[moved] = generator.choice(self.task.points, len(moved))
            start = self.measure(Sites(places, best.sites.gain))
            found = self._descended(start, best, lawful=False)
            gained = found.value > best.value + 10 * STALLED * abs(best.value)
            best, idle = (
                max(best, found, key=lambda layout: layout.value),
                0 if gained else idle + 1,
            )
        return best

    def _descended(self, now: Layout, rival: Layout | None = None, lawful: bool = True) -> Layout:
        task, best = self.task, now if lawful or rival is None else rival
        free, last = not (task.problem.rules or task.push), -np.inf
        for number in range(MOST_ROUNDS):
            sites = now.sites[np.arange(len(now.sites))]
            for k, corners in enumerate(now.partition.corners()[: len(sites)]):
                if free and len(corners):
                    step = enclosing_circle(corners)[0] - sites.place[k]
                    sites.place[k] += step * (
                        OVERSHOOT if now.value > last and len(sites) > 1 else 1
                    )
                    task.work.done += 100
                elif found := task.best_for(
                    corners if len(corners) else now.partition.far_corners()[:1]
                )[0]:
                    sites.place[k], sites.gain[k] = found.place[0], found.gain[0]
                elif not lawful:
                    return best
            last, now = now.value, self.measure(sites)
            best, size = (
                max(best, now, key=lambda layout: layout.value),
                float(now.radii.max() ** 2),
            )
            lags = (
                rival
                and number >= TRIAL_ROUNDS
                and now.value < rival.value - HOPEFUL * size * TRIAL_ROUNDS / number
            )
            if (
                lags
                or now.value == last
                or abs(now.value - last) < STALLED * size
                or not task.work.is_left()
            ):
                break
        return best

    def _jumped(self, best: Layout) -> Layout:
        """With the facilities that hold least moved to open ground, where they hold more.

        A sample point says how much its cell weighs, but not how much of that a small disc holds.
        """
        radius = float(best.radii.max())
        if self.task.push or not np.isfinite(best.value):
            return best
        places = _clear_of(self.task.points, best.partition.sites, 2 * radius)
        places = self.task.lawful_sites(places).place
        radii = np.full(len(places), radius)
        weights = self._demand.spread.most_within(places, radii, radii / 20)
        places = places[np.argsort(-weights, kind="stable")]
        count = len(best.sites)
        while len(places) and self.task.work.is_left():
            partition = best.partition
            held = np.bincount(partition.facility, partition.held(best.radii), len(best.radii))
            moved = best.sites.place.copy()
            moved[held[:count].argmin()] = places[0]
            found = self.measure(Sites(moved, best.sites.gain))
            if found.value <= best.value:
                break
            best = found
            places = _clear_of(places, places[:1], 2 * radius)
        return best

    def _climbed(self, best: Layout) -> Layout:
        step, count = FIRST_STEP, len(best.sites)
        while step > LAST_STEP and np.isfinite(best.value) and self.task.work.is_left():
            radii, centres = best.radii, best.partition.sites
            moves = np.array([self._pull(centres, radii, k) for k in range(count)])
            moves *= step * radii[:count] / (np.abs(moves).max() or 1.0)
            lawful, sites = (
                self.task.lawful_sites(best.sites.place + moves),
                best.sites[np.arange(count)],
            )
            rows = np.isin(best.sites.place + moves, lawful.place)
            sites.place[rows], sites.gain[rows] = lawful.place, lawful.gain
            found = self.measure(sites)
            best, step = (found, 1.2 * step) if found.value > best.value else (best, step / 2)
        return best

    def _centred(self, best: Layout) -> Layout:
        """Where whole polygons make up the share there is no gradient, but an exact best site."""
        if self._needed is None:
            return best
        served = best.partition.corners_if_whole(best.radii)
        if served is None:
            return best
        places = best.sites.place.copy()
        gains = best.sites.gain.copy()
        for number, corners in enumerate(served[: len(places)]):
            if len(corners) and (found := self.task.best_for(corners)[0]):
                places[number] = found.place[0]
                gains[number] = found.gain[0]
        centred = self.measure(Sites(places, gains))
        return centred if centred.value > best.value else best

    def _pull(self, centres: Places, radii: Floats, number: int) -> complex:
        """The gradient: the density along the part of a disc's rim that no other disc holds."""
        rim, others = centres[number] + radii[number] * RIM, np.arange(len(centres)) != number
        alone = (np.abs(rim[:, None] - centres[others]) > radii[others]).all(axis=1)
        self.task.work.done += 1000
        return complex(self._demand.spread.at(rim[alone]) @ RIM[alone])


def _clear_of(places: Places, sites: Places, distance: float) -> Places:
    for site in sites:
        places = places[np.abs(places - site) > distance]
    return places
