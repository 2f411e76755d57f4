"""Improves a cover of a share of the polygons, or of the most weight. It is a heuristic.

Facilities that hold little jump to open ground. All then climb the gradient of the covered weight.
For a given share, more weight in the same discs means that smaller discs will do. A move is kept
only if the layout that it gives, measured on the polygons, is better.
"""

from __future__ import annotations

import numpy as np

from ...cover import work
from ...cover.sites import Sites
from ...geometry.arrays import Places, turns
from .layout import Layout, PolygonTask
from .tuning import ASCENT

RIM = turns(96)  # the directions in which the density is read round a disc


def improve_cover_of_share(task: PolygonTask, start: Layout) -> Layout:
    best = start
    if np.isfinite(best.value) and not task.sample.is_for_margin:
        best = _jump_to_open_ground(task, best)
    best = _climb(task, best)
    if task.needed is not None:
        best = _centre_on_whole_polygons(task, best)
    return best


def _jump_to_open_ground(task: PolygonTask, best: Layout) -> Layout:
    """Move the facility that holds least to the best place that no disc touches, while that helps.

    The search on the sample misses such places. A sample point says how much its cell weighs, but
    not how much of that a small disc holds.
    """
    radius = float(best.radii.max())
    places = _farther_than(2 * radius, best.partition.sites, task.sample.points)
    places = task.sample.lawful_sites(places).place
    radii = np.full(len(places), radius)
    weights = task.demand.polygons.most_within(places, radii, radii / ASCENT.radius_over_blur)
    places = places[np.argsort(-weights, kind="stable")]

    while len(places) and task.budget.check_in():
        partition = best.partition
        held = np.bincount(
            partition.facility, partition.weights_within(best.radii), len(best.radii)
        )
        moved = best.sites.place.copy()
        moved[held[: len(moved)].argmin()] = places[0]
        found = task.measure(Sites(moved, best.sites.gain))
        if found.value <= best.value:
            break
        best = found
        places = _farther_than(2 * radius, places[:1], places)
    return best


def _climb(task: PolygonTask, best: Layout) -> Layout:
    """Gradient ascent. A site whose step would end on unlawful land stays where it is."""
    count = len(best.sites)
    step = ASCENT.first_step
    while step > ASCENT.last_step and np.isfinite(best.value) and task.budget.check_in():
        gradients = np.array([_gradient(task, best, number) for number in range(count)])
        steepest = np.abs(gradients).max() or 1.0
        targets = best.sites.place + gradients * (step * best.radii[:count] / steepest)
        lawful = task.sample.lawful_sites(targets)
        movers = np.flatnonzero(np.isin(targets, lawful.place)).tolist()
        moves = {number: lawful[[row]] for row, number in enumerate(movers)}
        found = task.measure(best.sites.with_moved(moves))
        if found.value > best.value:
            best = found
            step *= ASCENT.step_growth
        else:
            step *= ASCENT.step_shrinkage
    return best


def _gradient(task: PolygonTask, layout: Layout, number: int) -> complex:
    """The way in which one disc gains weight fastest: by the density along its uncovered rim."""
    task.budget.spend(work.GRADIENT)
    centres = layout.partition.sites
    rim = centres[number] + layout.radii[number] * RIM
    other_centres = np.delete(centres, number)
    other_radii = np.delete(layout.radii, number)
    is_uncovered = (np.abs(rim[:, None] - other_centres) > other_radii).all(axis=1)
    return complex(task.demand.polygons.density_at(rim[is_uncovered]) @ RIM[is_uncovered])


def _centre_on_whole_polygons(task: PolygonTask, best: Layout) -> Layout:
    """Where whole polygons make up the share there is no gradient, but an exact best site."""
    served = best.partition.corners_if_uncut(best.radii)
    if served is None:
        return best
    moves = {}
    for number, corners in enumerate(served[: len(best.sites)]):
        if len(corners):
            site = task.sample.best_site_for(corners).site
            if len(site):
                moves[number] = site
    centred = task.measure(best.sites.with_moved(moves))
    return centred if centred.value > best.value else best


def _farther_than(distance: float, sites: Places, places: Places) -> Places:
    """Those of the places that are farther than the distance from every site."""
    for site in sites:
        places = places[np.abs(places - site) > distance]
    return places
