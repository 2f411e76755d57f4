"""Lawful sites all over the land, for searches to try.

Where every place is lawful and alike, the demand points say where a site is worth trying. Rules and
clearances make places differ, so the survey adds a grid, the corners of the lawful patches, and the
ridges where the clearance is greatest. It is a sample: no bound relies on it.
"""

from __future__ import annotations

import numpy as np
import shapely

from ..geometry.arrays import Floats, Places, as_complex, as_xy, square, unit
from ..geometry.bounds import grown, longer_side
from ..geometry.overlay import pieces_of
from ..geometry.point_sets import about_so_many, grid_over
from ..model.problem import Problem
from ..model.rules.patches import lawful_pieces
from ..model.rules.rule import Rule
from .sites import NO_SITES, Sites
from .task import Task
from .tuning import SURVEY


def survey_land(task: Task) -> Sites:
    """No sites if all places are alike."""
    problem = task.problem
    rules = problem.land_rules
    if not (rules or task.is_for_margin):
        return NO_SITES

    bounds = _bounds_round(problem.demand.corners)
    places = [grid_over(bounds, SURVEY.places)]
    places += [_on_confining_land(rule) for rule in rules if rule.confines]
    has_few_edges = sum(len(rule.items) for rule in rules) < SURVEY.few_edges
    if rules and task.hull is None and has_few_edges:
        places.append(_on_lawful_patches(task, bounds))
    if task.is_for_margin:
        count = min(SURVEY.ridge_places_per_point * len(task.points), SURVEY.places)
        places.append(_move_to_ridges(grid_over(bounds, count), problem.land_only))
    sites = task.lawful_sites(np.concatenate(places))

    hull_is_only_rule = task.hull is not None and len(rules) == 1
    if hull_is_only_rule and not sites.gain.any():
        return NO_SITES
    return sites


def _bounds_round(points: Places) -> Floats:
    xy = as_xy(points)
    bounds = np.append(xy.min(axis=0), xy.max(axis=0))
    return grown(bounds, longer_side(bounds) * SURVEY.margin)


def _on_confining_land(rule: Rule) -> Places:
    """A grid over the land that a rule confines the site to, and some corners of its boundary."""
    some_edges = rule.items[about_so_many(SURVEY.places, of=len(rule.items))]
    curves, _ = rule.curves(some_edges)
    return np.append(grid_over(rule.bounds, SURVEY.places // 4), curves.at(curves.low))


def _on_lawful_patches(task: Task, bounds: Floats) -> Places:
    """The corners of each patch of lawful land near the demand, and one place inside it.

    The grid can miss a small patch, and so can the circles round the demand points.
    """
    reach = task.max_reach
    if reach == np.inf:
        reach = longer_side(bounds)
    window = shapely.box(*grown(bounds, reach + task.problem.widest_setback))
    patches = lawful_pieces(task.problem.land_rules, pieces_of(np.array([window]))).shape
    outlines = shapely.simplify(patches, shapely.length(patches) / SURVEY.outline_steps)
    corners = shapely.get_coordinates(outlines)
    insides = shapely.get_coordinates(shapely.point_on_surface(patches))
    return as_complex(np.vstack([corners, insides]))


def _move_to_ridges(places: Places, land: Problem) -> Places:
    """Move each place straight away from its nearest protected point, while that gains clearance.

    The place is the centre of a circle through that contact. The circle starts too large, and
    shrinks until it passes through whichever other protected point it held.
    """
    measured = land.measure(places)
    measured = measured[measured.distance > 0]
    if not len(measured):
        return measured.place
    contacts = measured.contact
    directions = -unit(measured.to_edge)
    radii = SURVEY.ridge_overshoot * measured.distance
    for _ in range(SURVEY.ridge_steps):
        chords = land.measure(contacts + radii * directions).contact - contacts
        ahead = (chords * directions.conj()).real
        is_held = ahead > 0
        through_both = square(chords[is_held]) / (2 * ahead[is_held])
        radii[is_held] = np.minimum(radii[is_held], through_both)
    return contacts + radii * directions
