"""Finitely many discs that stand for the discs of all lawful sites, as a bound needs them.

The guarantee: whatever points a lawful site covers at a threshold, one of these discs covers too.
There are three ways to have that.

- *Squares* hold every lawful site of use. A site is within a square's radius, the *blur*, of its
  centre. So a disc round the centre that is wider by the blur holds the site's disc.
- A *lattice* does the same for every place, lawful or not.
- The *crossings* of the points' circles need no widening, but ignore the rules and are many.
  `geometry.point_sets.circle_crossings` has the proof.

The last two give every disc the longest radius that any lawful site has.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from ...cover.sites import NO_SITES, Sites
from ...cover.task import Task
from ...geometry.arrays import Floats, Indices, Pairs, Places, as_xy, run_starts
from ...geometry.point_sets import (
    about_so_many,
    circle_crossings,
    lattice_near,
    points_in_discs,
    squared_distances,
)
from ...geometry.squares import Squares, square_over
from ...geometry.tolerances import TINY
from ...model.demand import Demand
from ...model.rules.rule import HULL
from ...model.share import Share
from ...progress import Progress
from .tuning import DISCS

FEW_PROBES = 200  # points from which a mean over all is estimated
MANY_PROBES = 5000


class LawfulSquares(NamedTuple):
    """Every lawful site of use is within `blur` of one of the `sites`, and has no greater gain."""

    sites: Sites
    blur: float


EVERYWHERE = LawfulSquares(Sites(np.zeros(1, complex), np.zeros(1)), blur=np.inf)


@dataclass(frozen=True)
class MovableDiscs(Squares):
    """A disc whose centre may be anywhere in a square. The inherited `radius` is the square's."""

    disc_radius: Floats


def lawful_squares(task: Task, lowest_threshold: float) -> LawfulSquares:
    """Quarter a square over the land, and drop the parts that are unlawful or reach no point."""
    land = task.problem.land_only
    if not (land.rules or task.is_for_margin):
        return EVERYWHERE
    bounds = land.bounds
    if not land.is_confined:
        # This is for the reach, as a task for the margin is always confined. A site beyond the
        # demand and all the rules could then move in, and lose no point.
        xy = as_xy(land.demand.corners)
        south_west = np.minimum(bounds[:2], xy.min(axis=0))
        north_east = np.maximum(bounds[2:], xy.max(axis=0))
        bounds = np.append(south_west, north_east)
    squares = square_over(bounds, land.tolerance)
    if not len(squares):
        return LawfulSquares(NO_SITES, 0.0)
    tree = shapely.STRtree(shapely.points(as_xy(task.points)))

    def nearest_points(places: Places) -> Indices:
        return tree.nearest(shapely.points(as_xy(places)))

    most_to_quarter = DISCS.most_quartered * task.budget.thoroughness
    for _ in range(DISCS.most_quarterings):
        blur = float(squares.radius[0])
        measured = land.measure(squares.centre)
        greatest_clearances = np.maximum(measured.distance + blur, 0)
        sites = Sites(squares.centre, task.gains(greatest_clearances))
        nearest = task.points[land.progress.call(nearest_points, sites.place)]
        may_reach = np.abs(sites.place - nearest) - blur <= task.radii(sites, lowest_threshold)
        is_kept = may_reach & land.may_be_lawful_within(measured, blur)
        if not 0 < is_kept.sum() <= most_to_quarter:
            break
        squares = squares[is_kept].quartered()
    return LawfulSquares(sites[is_kept], blur)


def list_discs(
    task: Task, squares: LawfulSquares, points: Places, threshold: float, widening: float = 0.0
) -> Pairs:
    """Every pair of a disc and a point in it, sorted by disc. No two discs hold the same points."""
    tolerance = task.problem.tolerance
    radii = task.radii(squares.sites, threshold)
    centres = squares.sites.place[radii >= 0]
    radii = radii[radii >= 0] + widening + tolerance
    if not len(centres):
        return np.empty(0, int), np.empty(0, int)

    longest = radii.max()
    # Where all sites are much alike, one radius anywhere is nearer the truth than the squares are.
    are_alike = longest <= radii.min() + squares.blur and _is_mostly_lawful(task, points)
    if not are_alike and squares.blur <= longest / DISCS.radius_over_square:
        radii = radii + squares.blur
    elif task.is_for_share and _has_too_many_crossings(points, longest):
        blur = longest / DISCS.radius_over_lattice
        radii = longest + blur
        centres = lattice_near(points, radii, blur)
    else:
        radii = longest + tolerance
        centres = circle_crossings(points, longest, tolerance)
    members = task.problem.progress.call(points_in_discs, centres, radii, points)
    return _without_repeats(members, len(centres), len(points))


def movable_discs(
    task: Task, squares: LawfulSquares, points: Places, threshold: float
) -> MovableDiscs | None:
    """Discs that are not widened, but may each move in a square. None if they cover nothing."""
    radii = task.radii(squares.sites, threshold)
    centres = squares.sites.place[radii > 0]
    radii = radii[radii > 0] + task.problem.tolerance
    if not len(centres) or not len(points):
        return None
    blur = squares.blur
    longest = radii.max()
    if blur > longest / DISCS.radius_over_square:
        blur = longest / DISCS.radius_over_lattice
        centres = lattice_near(points, longest + blur, blur)
        radii = np.full(len(centres), longest)
    return MovableDiscs(centres, half=np.full(len(centres), blur / 2**0.5), disc_radius=radii)


def fullest_disc(discs: MovableDiscs, points: Places, weights: Floats, progress: Progress) -> float:
    """A weight that none of the discs exceeds, wherever it moves, by branch and bound."""
    share = Share(Demand(points, progress), weights, 1, progress)
    incumbent = TINY  # not 0, as the result is divided by
    for _ in range(DISCS.checking_levels):
        both_radii = np.column_stack([discs.disc_radius, discs.disc_radius + discs.radius])
        at_centre, upper_bounds = share.within(discs.centre, both_radii).T
        incumbent = max(incumbent, at_centre.max())
        may_be_fuller = upper_bounds > incumbent
        if not 0 < may_be_fuller.sum() <= DISCS.most_checked:
            break
        discs = discs[may_be_fuller].quartered()
    return float(max(incumbent, upper_bounds.max()))


def affordable_points(points: Places, radius: float) -> int:
    """How many of the points may have a disc listed for each crossing of their circles."""
    some = points[about_so_many(FEW_PROBES, of=len(points))]
    others = points[about_so_many(MANY_PROBES, of=len(points))]
    neighbours = len(points) * float((squared_distances(some, others) <= 4 * radius**2).mean())
    # Each pair of neighbours gives one disc, which holds about a third of a point's neighbours.
    entries = len(points) * neighbours**2 / 6
    # Thinning the points thins their neighbours too, so the entries fall as the cube.
    return int(len(points) * min(DISCS.most_entries / entries, 1) ** (1 / 3))


def _has_too_many_crossings(points: Places, radius: float) -> bool:
    return affordable_points(points, radius) < DISCS.least_affordable * len(points)


def _is_mostly_lawful(task: Task, points: Places) -> bool:
    """Whether most of the points would be lawful sites themselves."""
    land = task.problem.land_only.without_named(HULL)
    if not land.rules:
        return True
    probes = points[about_so_many(FEW_PROBES, of=len(points))]
    return bool(land.is_lawful(land.measure(probes)).mean() > DISCS.mostly_lawful)


def _without_repeats(members: Pairs, discs: int, points: int) -> Pairs:
    """Keep one of the discs that hold the same points, and number the kept ones anew."""
    disc, point = members
    if not len(disc):
        return members
    # Sums of random numbers tell sets apart. If two sets shared a sum, a disc would be lost and the
    # bound could be false, but the chance of that is 2⁻⁶² for any two.
    hashes = np.random.default_rng(0).integers(2**62, size=points).astype(np.uint64)
    starts = run_starts(disc)
    _, distinct = np.unique(np.add.reduceat(hashes[point], starts), return_index=True)
    is_kept = np.zeros(discs, bool)
    is_kept[disc[starts][distinct]] = True
    new_numbers = np.cumsum(is_kept) - 1
    is_pair_kept = is_kept[disc]
    return new_numbers[disc[is_pair_kept]], point[is_pair_kept]
