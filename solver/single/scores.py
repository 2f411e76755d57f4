"""Proposed sites, measured and ranked against the best lawful site."""

from __future__ import annotations

from dataclasses import replace
from itertools import compress

import numpy as np

from ..geometry.arrays import Floats, Indices, Mask, Places, as_xy, unit
from ..model.problem import Measurements, Problem
from ..model.rules.distance import DistanceRule
from ..model.rules.rule import AVOID, Rule, names_of
from ..results import Distances, Location, Scores
from .optimum.locations import merit_of

BATCH = 5000  # sites, between which Cancel is heard


def score(problem: Problem, best: Location, sites: Places) -> Scores:
    """What each site measures, which rules it breaks, and its loss against the `best` site."""
    at, covered = _measure_in_batches(problem, sites)
    is_broken = broken_rules(problem, at)
    is_lawful = is_broken.sum(axis=1) == 0
    best_merit = np.nan if best.x is None else merit_of(problem, best)
    loss = best_merit - problem.goal.merit(at.reach, at.clearance, covered)

    reaches_any = ~np.isnan(at.far)
    farthest = np.full(len(sites), -1)
    farthest[reaches_any] = (problem.share or problem.demand).source_of(at.far[reaches_any])
    towards_farthest = unit(np.where(reaches_any, at.far, sites) - sites)
    is_avoided_layer = np.array([rule.name == AVOID for rule in problem.rules], bool)
    return Scores(
        r_plus=at.reach,
        r_minus=at.clearance,
        margin=at.margin,
        # Only an unlawful site can beat the best; for the others a negative loss is rounding.
        loss=np.where(is_lawful, np.maximum(loss, 0), loss),
        lawful=is_lawful,
        rank=_ranks(problem, at, covered, is_lawful),
        farthest=farthest,
        nearest=np.where(at.holder >= 0, at.holder, problem.protected.source_of(at.edge)),
        best=best,
        covered=covered,
        breaks=_names_of_broken(problem.rules, is_broken),
        breached=is_broken[:, is_avoided_layer],
        rim=as_xy(sites + at.reach * towards_farthest),
    )


def broken_rules(problem: Problem, at: Measurements) -> Mask:
    """Which rules each place breaks, with a row for each place and a column for each rule."""
    rules = problem.rules
    is_broken = np.zeros((len(at), len(rules)), bool)
    for column, rule in enumerate(rules):
        is_broken[:, column] = rule.is_broken(at.place, at.depth[:, column], problem.tolerance)
    if problem.min_area:  # unlawful land is in no patch, which says nothing new
        implied = [rules.index(rule) for rule in problem.min_area.implied]
        is_broken[:, rules.index(problem.min_area)] &= ~is_broken[:, implied].any(axis=1)
    return is_broken


def distances(rule: DistanceRule, sites: Places) -> Distances:
    """The distances from the sites to the rule's features. Inside a polygon they are 0."""
    region = rule.region
    near = region.proximity(sites)
    is_inside = near.holder >= 0
    tightest_edge = rule.offset.depths(sites, near).edge
    tightest = np.where(is_inside, near.holder, region.source_of(tightest_edge))
    to_tightest = np.where(is_inside, 0, region.offsets(sites, tightest_edge))
    return Distances(
        nearest=np.where(is_inside, near.holder, region.source_of(near.edge)),
        distance=np.maximum(near.distance, 0),
        tightest=tightest,
        tightest_distance=np.abs(to_tightest),
        setback=rule.given[tightest],
        contact=as_xy(sites + to_tightest),
    )


def _measure_in_batches(problem: Problem, sites: Places) -> tuple[Measurements, Floats]:
    """What each site measures, and the percentage of the weight that it covers."""
    measured = []
    covered = []
    for start in range(0, len(sites), BATCH):
        end = min(start + BATCH, len(sites))
        with problem.progress.stage(start / len(sites), end / len(sites)):
            at = _measure(problem, sites[start:end])
            measured.append(at)
            covered.append(_percent_covered(problem, at))
    return Measurements.join(*measured), np.concatenate(covered)


def _measure(problem: Problem, sites: Places) -> Measurements:
    """For the most covered, the reach ends at the last demand within the maximum.

    A site that has none there breaks that rule, and its `far` is NaN.
    """
    if problem.share is None or not problem.goal.counts_weight:
        return problem.measure(sites)
    far = problem.share.last_within(sites, (problem.max_reach or 0.0) + problem.tolerance)
    at = replace(problem, share=None).measure(sites)
    at.depth[:, -1] = np.where(np.isnan(far), np.inf, 0.0)  # the last rule is the maximum reach
    return replace(at, far=far, reach=np.nan_to_num(np.abs(far - sites)))


def _percent_covered(problem: Problem, at: Measurements) -> Floats:
    share = problem.share
    if share is None:
        return np.full(len(at), 100.0)
    held = share.within(at.place, problem.rim(at.reach[:, None]))[:, 0]
    # Rounded, so that equal weights that were added in another order rank as equal.
    return np.round(100 * held / share.total, 10)


def _ranks(problem: Problem, at: Measurements, covered: Floats, is_lawful: Mask) -> Indices:
    """Each site's rank from 1: lawful first, then by merit, the reach and the clearance."""
    reach = at.reach if problem.share is None else problem.share.comparable(at.reach)
    merits = problem.goal.merit(reach, at.clearance, covered)
    order = np.lexsort((-at.clearance, reach, -merits, ~is_lawful))
    ranks = np.empty(len(at), int)
    ranks[order] = np.arange(1, len(at) + 1)
    return ranks


def _names_of_broken(rules: tuple[Rule, ...], is_broken: Mask) -> tuple[tuple[str, ...], ...]:
    """For each site, the names of the rules that it breaks. Many sites share each such list."""
    if not rules:
        return ((),) * len(is_broken)
    patterns, pattern_of_site = np.unique(is_broken, axis=0, return_inverse=True)
    names = [names_of(list(compress(rules, pattern))) for pattern in patterns]
    return tuple(names[pattern] for pattern in pattern_of_site.ravel().tolist())
