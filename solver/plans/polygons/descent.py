"""Improves a cover of all of the polygons, by Suzuki and Drezner's Voronoi method.

Each site moves to the best place for what its district holds, and the districts are drawn anew.
Such a descent ends in a local optimum, so it is restarted from random sites. It is a heuristic.
"""

from __future__ import annotations

import numpy as np

from ...cover import work
from ...cover.sites import Sites
from ...geometry.hull import enclosing_circle
from .layout import Layout, PolygonTask
from .tuning import DESCENT


def improve_cover_of_all(
    task: PolygonTask, start: Layout, generator: np.random.Generator | None
) -> Layout:
    """The best layout that is seen. Without a generator there are no restarts."""
    best = _descend(task, start, incumbent=start)
    count = len(best.sites)
    if generator is None or count == 1:
        return best

    idle = 0
    while idle < DESCENT.most_idle_restarts * task.budget.thoroughness and task.budget.check_in():
        # A restart moves one site and all of them by turns.
        moved = generator.permutation(count)
        if idle % 2 == 0:
            moved = moved[:1]
        places = best.sites.place.copy()
        places[moved] = generator.choice(task.sample.points, len(moved))
        restart = task.measure(Sites(places, best.sites.gain))
        found = _descend(task, restart, incumbent=best)
        has_improved = found.value > best.value + DESCENT.least_improvement * abs(best.value)
        idle = 0 if has_improved else idle + 1
        best = found
    return best


def _descend(task: PolygonTask, layout: Layout, incumbent: Layout) -> Layout:
    """The best layout on the way down, or the incumbent if none beats that.

    A layout that is not the incumbent is a restart. Its random sites may be unlawful, so it counts
    only once all of them have moved.
    """
    is_restart = layout is not incumbent
    best = incumbent
    last_value = -np.inf
    for number in range(DESCENT.most_rounds):
        is_improving = layout.value > last_value
        sites = _centre_sites(task, layout, overshoot=is_improving, must_move=is_restart)
        if sites is None:
            break
        last_value = layout.value
        layout = task.measure(sites)
        if layout.value > best.value:
            best = layout

        squared_reach = float(layout.radii.max() ** 2)
        if is_restart and number >= DESCENT.trial_rounds:
            allowed_lag = DESCENT.hopeful * squared_reach * DESCENT.trial_rounds / number
            if layout.value < incumbent.value - allowed_lag:
                break
        # Both values may be −∞, whose difference is no number.
        is_unchanged = layout.value == last_value
        if is_unchanged or abs(layout.value - last_value) < DESCENT.stalled * squared_reach:
            break
        if not task.budget.check_in():
            break
    return best


def _centre_sites(
    task: PolygonTask, layout: Layout, overshoot: bool, must_move: bool
) -> Sites | None:
    """Each new site at the best place for its district.

    One that has no lawful place within reach stays. With `must_move`, the result is then None.
    """
    sample = task.sample
    sites = layout.sites
    is_free = not sample.problem.rules and not sample.is_for_margin
    stride = DESCENT.overshoot if overshoot and len(sites) > 1 else 1
    moves = {}
    for number, corners in enumerate(layout.partition.corners()[: len(sites)]):
        if is_free and len(corners):
            task.budget.spend(work.ENCLOSING_CIRCLE)
            centre, _ = enclosing_circle(corners)
            place = sites.place[number] + (centre - sites.place[number]) * stride
            moves[number] = Sites(np.array([place]), sites.gain[[number]])
            continue
        if not len(corners):  # an idle site goes to the worst served corner of all
            corners = layout.partition.far_corners()[:1]
        best = sample.best_site_for(corners).site
        if len(best):
            moves[number] = best
        elif must_move:
            return None
    return sites.with_moved(moves)
