"""Bounds on every plan, by Lagrangian relaxation of the cover by discs.

Give some points multipliers, so that no disc holds more than 1 in all. Covering them then takes at
least as many discs as they add up to. Any multipliers give a true bound, provided that the discs
tried hold every set of points that a lawful site can.
"""

from __future__ import annotations

from dataclasses import dataclass
from itertools import combinations

import numpy as np
import shapely

from ...geometry.arrays import Floats, Indices, Mask, Places, as_xy, run_starts
from ...geometry.squares import Squares, square_over
from ...geometry.tolerances import SEARCHED, TINY
from ...model.demand import Demand
from ...model.share import Share
from .merging import clusters, merged
from .multipliers import multipliers_for
from .pool import crossings, near_pairs
from .search import harder
from .task import NO_SITES, Allocation, Sites, Task, squared_distances

MOST_ENTRIES = 1_000_000  # pairs of a disc and a point, which every round must add up
SQUARES = 24_000  # that stand for all lawful sites
MOST_PAIRED = 8  # facilities, up to which solving all pairs of spread points pays
LATTICE, ON_LATTICE = 12, 5000  # a disc's radius over the lattice's blur; the most points
MANY_POINTS = 1000  # from which the multipliers of a share are checked, and not the discs widened
TESTS = 6  # thresholds tried, which finds the bound to about 0.5%
FIRST_GUESS = 0.15  # of the reach, by which a quick bound is likely to be off
HOPELESS = 0.6  # of the reach; a bound that is farther off is not worth the search


@dataclass(frozen=True)
class Verdict:
    """No plan meets the threshold with fewer facilities, nor covers more with as many as asked."""

    least_count: int
    most_weight: float


@dataclass(frozen=True)
class _Discs(Squares):
    reach: Floats


class LagrangianBound:
    """`active` marks the points that decided the search, which are the ones worth a multiplier.

    No threshold below `floor` will be judged.
    """

    def __init__(self, task: Task, active: Mask, floor: float) -> None:
        self._task, self._active = task, active
        self._squares: tuple[Sites, float] | None = None
        if task.problem.land_only.rules or task.push:
            self._squares = self._hopeful_squares(floor)

    @property
    def most_gain(self) -> float:
        """No point scores more."""
        sites = self._task.existing.join(*(self._squares or ())[:1])
        return float(sites.gain.max(initial=0))

    def judge(self, threshold: float, count: int, radius: float) -> Verdict:
        """`radius` is about that of the discs."""
        task = self._task
        points, weights, moved = self._sample(radius)
        left = np.ones(len(points), bool)
        for place, reach in zip(task.standing, task.radii(task.existing, threshold), strict=True):
            left &= np.abs(points - place) > reach + moved
        served, points, weights = float(weights @ ~left), points[left], weights[left]
        if not len(points):
            return Verdict(0, served)
        if task.partial and len(points) > max(MANY_POINTS, _affordable(points, radius)):
            return self._judge_dense(threshold, count)
        disc, point = self._discs(points, threshold, moved)
        reached = np.bincount(point, minlength=len(points)) > 0
        weights = weights * reached
        if (task.partial and not reached.any()) or (not task.partial and not reached.all()):
            return Verdict(
                0 if task.partial and served >= task.needed else len(task.points) + 1, served
            )
        least, most = 0.0, served + float(weights.sum())
        for multipliers, top in multipliers_for(
            task.work, task.partial, disc, point, weights, max(count, 1)
        ):
            if task.partial:
                unclaimed = served + float((weights - multipliers).sum())
                least, most = (
                    max(least, (task.needed - unclaimed) / top),
                    min(most, unclaimed + count * top),
                )
            else:
                least = max(least, float(multipliers.sum()) / top)
            if least > count + SEARCHED and not task.partial:
                break
        return Verdict(int(np.ceil(least - SEARCHED)), most)

    def _judge_dense(self, threshold: float, count: int) -> Verdict:
        """Among many points, discs that are widened to stand for others give a weak bound.
        So the multipliers are fitted to some true discs, and only checked against all others."""
        task, points, weights = self._task, self._task.points, self._task.weights
        for place, reach in zip(task.standing, task.radii(task.existing, threshold), strict=True):
            weights = weights * (np.abs(points - place) > reach)
        points, weights, served = (
            points[weights > 0],
            weights[weights > 0],
            float((task.weights - weights).sum()),
        )
        sites, blur = self._squares or (Sites(points[:1], np.zeros(1)), np.inf)
        radii = task.radii(sites, threshold)
        centres, radii = sites.place[radii > 0], radii[radii > 0] + task.problem.tolerance
        if not len(centres) or not len(points):
            return Verdict(0 if served >= task.needed else len(task.points) + 1, served)
        if blur > radii.max() / 4:
            blur = radii.max() / LATTICE
            centres = _lattice(points, radii.max() + blur, blur)
            radii = np.full(len(centres), radii.max())
        labels = clusters(points, ON_LATTICE)
        coarse, sums, _ = merged(points, weights, ON_LATTICE)
        held = task.problem.progress.call(
            near_pairs, centres[:: len(centres) // 50 + 1], coarse, radii.max()
        )[0]
        most = int(MOST_ENTRIES / 2 / (len(held) / min(len(centres), 50) + 1))
        order = np.argsort(-radii, kind="stable")
        some = order[np.unique(clusters(centres[order], most), return_index=True)[1]]
        disc, point = task.problem.progress.call(
            near_pairs, centres[some], coarse, radii[some] + blur / 4
        )
        *_, (fitted, _) = multipliers_for(task.work, task.partial, disc, point, sums, max(count, 1))
        multipliers = weights * (fitted / sums)[labels]
        share = Share(Demand(points, task.problem.progress), multipliers, 1, task.problem.progress)
        top = _fullest(share, _Discs(centres, np.full(len(centres), blur / 2**0.5), radii))
        unclaimed = served + float((weights - multipliers).sum())
        least = int(np.ceil((task.needed - unclaimed) / top - SEARCHED))
        return Verdict(max(least, 0), min(unclaimed + count * top, float(task.weights.sum())))

    def _sample(self, radius: float) -> tuple[Places, Floats, float]:
        """Few enough points that all their discs can be listed; their weights, and how far off."""
        task, points = self._task, self._task.points
        if task.partial:
            coarse = merged(points, task.weights, _affordable(points, radius))
            fine = coarse[2] <= radius / LATTICE
            return coarse if fine else merged(points, task.weights, ON_LATTICE)
        if self._active.any() and _affordable(points, 2 * radius) < len(points):
            points = points[self._active]
        labels = clusters(points, _affordable(points, radius))
        points = points[np.unique(labels, return_index=True)[1]]
        return points, np.ones(len(points)), 0.0

    def _discs(self, points: Places, threshold: float, moved: float) -> tuple[Indices, Indices]:
        """Pairs of a disc and a point in it. No two discs hold the same points."""
        task, tolerance = self._task, self._task.problem.tolerance
        sites, blur = self._squares or (Sites(points[:1], np.zeros(1)), np.inf)
        radii = task.radii(sites, threshold)
        centres, radii = sites.place[radii >= 0], radii[radii >= 0] + moved + tolerance
        if not len(centres):
            return np.empty(0, int), np.empty(0, int)
        # Where all sites are much alike, one radius anywhere is nearer the truth than squares are.
        alike = radii.max() <= radii.min() + blur and self._mostly_lawful(points)
        if not alike and blur <= radii.max() / 4:
            radii = radii + blur
        elif task.partial and _affordable(points, radii.max()) < 0.6 * len(points):
            blur = radii.max() / LATTICE
            centres, radii = _lattice(points, radii.max() + blur, blur), radii.max() + blur
        else:
            centres, radii = crossings(points, radii.max(), tolerance), radii.max() + tolerance
        disc, point = task.problem.progress.call(near_pairs, centres, points, radii)
        marks = np.random.default_rng(0).integers(2**62, size=len(points)).astype(np.uint64)
        kept = np.zeros(len(centres), bool)
        if len(starts := run_starts(disc)):
            kept[
                disc[starts][np.unique(np.add.reduceat(marks[point], starts), return_index=True)[1]]
            ] = True
        return (np.cumsum(kept) - 1)[disc[kept[disc]]], point[kept[disc]]

    def _mostly_lawful(self, points: Places) -> bool:
        land = self._task.problem.land_only
        land = land.within(None, "hull")
        return (
            not land.rules
            or land.lawful(land.measure(points[:: len(points) // 200 + 1])).mean() > 0.8
        )

    def _hopeful_squares(self, floor: float) -> tuple[Sites, float]:
        """Squares that hold every lawful site of use, with the most gain in each; their radius."""
        task, land = self._task, self._task.problem.land_only
        xy, bounds = as_xy(land.demand.corners), land.bounds
        low, high = xy.min(axis=0), xy.max(axis=0)
        if not land.is_confined:
            bounds = np.append(np.minimum(bounds[:2], low), np.maximum(bounds[2:], high))
        if not len(squares := square_over(bounds, land.tolerance)):
            return NO_SITES, 0.0
        tree = shapely.STRtree(shapely.points(as_xy(task.points)))

        def nearest(places: Places) -> Indices:
            return tree.nearest(shapely.points(as_xy(places)))

        for _ in range(16):
            at, blur = land.measure(squares.centre), float(squares.radius[0])
            sites = Sites(squares.centre, task.push * np.maximum(at.distance + blur, 0) ** 2)
            away = np.abs(sites.place - task.points[land.progress.call(nearest, sites.place)])
            useful = away - blur <= task.radii(sites, floor)
            hopeful = useful & land.lawful(at, within=blur)
            if not 0 < hopeful.sum() <= SQUARES // 3 * task.work.thoroughness:
                break
            squares = squares[hopeful].quartered()
        return sites[hopeful], blur


def _fullest(share: Share, discs: _Discs) -> float:
    """No disc with its centre in one of the squares holds more weight. By branch and bound."""
    floor = TINY
    for _ in range(5):
        true, most = share.within(
            discs.centre, np.column_stack([discs.reach, discs.reach + discs.radius])
        ).T
        floor = max(floor, true.max())
        if not 0 < (most > floor).sum() <= SQUARES:
            break
        discs = discs[most > floor].quartered()
    return float(max(floor, most.max()))


def _affordable(points: Places, radius: float) -> int:
    """How many of the points may have a disc listed for each of their crossings."""
    some, others = (points[:: len(points) // count + 1] for count in (200, 5000))
    crowd = len(points) * float((squared_distances(some, others) <= 4 * radius**2).mean())
    return int(len(points) * min(MOST_ENTRIES / (len(points) * crowd**2 / 6), 1) ** (1 / 3))


def _lattice(points: Places, radius: float, blur: float) -> Places:
    """Nodes within the radius of the points, of a lattice that no place is over `blur` from."""
    step, origin = blur * 2**0.5, points[0]
    span = np.arange(-int(radius / step) - 1, int(radius / step) + 2)
    nodes = np.unique(np.round((points - origin) / step))
    return origin + step * np.unique(np.unique(nodes[:, None] + span)[:, None] + 1j * span)


def value_bound(task: Task, relaxation: LagrangianBound, best: Allocation, count: int) -> float:
    """No plan with `count` new facilities has a greater value."""
    bound = np.inf if task.partial else _bound_by_pairs(task, best, count)
    radius = float(np.median(task.radii(best.sites.join(task.existing), best.value)))
    low, high, part = 0.0, 1.0, FIRST_GUESS if task.work.is_quick else SEARCHED / 4
    for _ in range(2 if task.work.is_quick else TESTS):
        asked, least = harder(task, best, part), count + 1
        if asked < bound:
            least = relaxation.judge(asked, count, radius * (1 - part)).least_count
        if least > count:
            bound, high = min(bound, asked), part
        else:
            low = part
        if high <= SEARCHED or high - low < max(0.005, high / 12) or low > HOPELESS:
            break
        # The discs needed grow about as the inverse square of their radius.
        guess = 1 - (1 - low) * ((least + 1) / (count + 2)) ** 0.5
        part = (low + high) / 2 if high < 1 else min(max(guess, 2 * low, 0.03), (2 + low) / 3)
    return min(bound, relaxation.most_gain)


def _bound_by_pairs(task: Task, best: Allocation, count: int) -> float:
    """No facility does better for its points than the best site does for any part of them. Of any
    count + 1 points, one goes to an existing facility or two share a new one."""
    points, existing = task.points, task.existing

    def as_new(*chosen: int) -> float:
        return task.best_for(points[list(chosen)])[1] if count else -np.inf

    def as_existing(point: int) -> float:
        away = np.abs(existing.place - points[point])
        within = away <= task.max_reach + task.problem.tolerance
        return float((existing.gain - away**2)[within].max(initial=-np.inf))

    if count == 1 and not len(existing):
        return as_new(*range(len(points)))
    spread, gaps = [int(best.scores.argmin())], np.full(len(points), np.inf)
    for place in existing.place:
        gaps = np.minimum(gaps, 2 * np.abs(points - place))
    while len(spread) <= min(count, MOST_PAIRED):
        gaps = np.minimum(gaps, np.abs(points - points[spread[-1]]))
        if gaps.max() == 0:
            break
        spread.append(int(gaps.argmax()))
    bound = min(max(as_new(point), as_existing(point)) for point in spread)
    if (
        len(spread) == count + 1
        and (not task.work.is_quick or count < 4)
        and bound > harder(task, best, SEARCHED / 4)
    ):
        pairs = (as_new(first, second) for first, second in combinations(spread, 2))
        bound = min(bound, max(*pairs, *map(as_existing, spread), -np.inf))
    return bound
