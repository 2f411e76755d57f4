"""A bound on the value of every plan with so many facilities. It is the least of three.

1. No point scores more than the greatest gain of any site.
2. A threshold is out of reach if a cover at it needs too many discs, which `relaxation` can prove.
   A short bisection seeks the lowest such threshold.
3. For a cover of all by p new facilities, take any p + 1 points. One of them goes to an existing
   facility, or two share a new one. The plan is no better than the best of those cases.

Each is true by itself, so a search that is cut short only leaves the bound weaker.
"""

from __future__ import annotations

from itertools import combinations

import numpy as np

from ...cover.sites import Allocation
from ...cover.task import Task
from ...geometry.arrays import Places
from ...geometry.tolerances import SEARCHED
from .relaxation import Relaxation
from .tuning import BOUNDS

PROVING_SHORTENING = SEARCHED / 4  # a plan that cannot be beaten by so much is proved best


def best_possible_value(task: Task, relaxation: Relaxation, best: Allocation, count: int) -> float:
    """No plan with `count` new facilities has a greater value. `best` is the plan in hand."""
    by_pairs = np.inf if task.is_for_share else _bound_by_pairs(task, best, count)
    by_covers = _lowest_ruled_out(task, relaxation, best, count, known=by_pairs)
    return min(by_covers, relaxation.most_gain)


def _lowest_ruled_out(
    task: Task, relaxation: Relaxation, best: Allocation, count: int, known: float
) -> float:
    """The lowest threshold that is found to need too many discs, or else the `known` bound.

    It bisects the *shortening*: the fraction of the reach by which a threshold beats the plan.
    """
    radius = float(np.median(task.radii(best.sites.join(task.existing), best.value)))
    is_quick = task.budget.is_quick
    bound = known
    in_doubt = 0.0  # the greatest that could not be ruled out
    ruled_out = 1.0  # the least that was
    shortening = BOUNDS.quick_first_shortening if is_quick else PROVING_SHORTENING
    for _ in range(BOUNDS.quick_thresholds if is_quick else BOUNDS.thresholds):
        threshold = task.threshold_above(best, shortening)
        least_count = count + 1
        if threshold < bound:
            least_count = relaxation.judge(threshold, count, radius * (1 - shortening)).least_count
        if least_count > count:
            bound = min(bound, threshold)
            ruled_out = shortening
        else:
            in_doubt = shortening

        accuracy = max(BOUNDS.accuracy, ruled_out * BOUNDS.relative_accuracy)
        if ruled_out - in_doubt < accuracy or in_doubt > BOUNDS.hopeless:
            break
        if ruled_out < 1:
            shortening = (in_doubt + ruled_out) / 2
        else:
            shortening = _guess_ruled_out(in_doubt, least_count, count)
    return bound


def _guess_ruled_out(in_doubt: float, least_count: int, count: int) -> float:
    """A shortening that may need more than `count` discs, if that in doubt needs `least_count`."""
    # The discs that are needed grow about as the inverse square of their radius. The true need
    # may be one more than the bound, and the aim is one more than the count, with one to spare.
    radius = (1 - in_doubt) * ((least_count + 1) / (count + 2)) ** 0.5
    at_least_doubled = max(1 - radius, 2 * in_doubt, BOUNDS.least_guess)
    two_thirds_of_the_way_to_1 = (2 + in_doubt) / 3
    return min(at_least_doubled, two_thirds_of_the_way_to_1)


def _bound_by_pairs(task: Task, best: Allocation, count: int) -> float:
    """No facility does better for all its points than the best site does for one or two of them."""
    existing = task.existing

    def at_new(*points: complex) -> float:
        """The best that one new facility can do for all of these."""
        return task.best_site_for(np.array(points)).bound if count else -np.inf

    def at_existing(point: complex) -> float:
        distances = np.abs(existing.place - point)
        is_in_reach = distances <= task.problem.reach_limit
        return float((existing.gain - distances**2)[is_in_reach].max(initial=-np.inf))

    if count == 1 and not len(existing):
        return task.best_site_for(task.points).bound
    spread = _spread_points(task, best, min(count, BOUNDS.most_paired) + 1).tolist()
    by_one = min(max(at_new(point), at_existing(point)) for point in spread)

    is_affordable = not task.budget.is_quick or count <= BOUNDS.most_paired_quickly
    is_still_open = by_one > task.threshold_above(best, PROVING_SHORTENING)
    if len(spread) <= count or not is_affordable or not is_still_open:
        return by_one
    cases = [at_new(first, second) for first, second in combinations(spread, 2)]
    cases += [at_existing(point) for point in spread]
    return min(by_one, max(cases))


def _spread_points(task: Task, best: Allocation, most: int) -> Places:
    """The worst served point, and then always the farthest from those that were chosen."""
    points = task.points
    gaps = np.full(len(points), np.inf)
    # Two points share a new facility at half their distance, so an existing one counts double.
    for place in task.existing_places:
        gaps = np.minimum(gaps, 2 * np.abs(points - place))
    chosen = [int(best.scores.argmin())]
    while len(chosen) < most:
        gaps = np.minimum(gaps, np.abs(points - points[chosen[-1]]))
        if gaps.max() == 0:
            break
        chosen.append(int(gaps.argmax()))
    return points[chosen]
