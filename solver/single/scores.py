"""Proposed sites, measured and ranked against the best lawful site."""

from __future__ import annotations

from dataclasses import replace
from itertools import compress

import numpy as np

from ..geometry.arrays import Floats, Indices, Mask, Places, as_xy, unit
from ..model.area_share import AreaShare
from ..model.problem import Measurements, Problem
from ..model.rules import DistanceRule, names_of
from ..results import Distances, Location, Scores
from .optimum.best import merit_of

BATCH = 5000  # sites, between which Cancel is heard


def score(problem: Problem, best: Location, sites: Places) -> Scores:
    batches = []
    for start in range(0, len(sites), BATCH):
        with problem.progress.stage(start / len(sites), min((start + BATCH) / len(sites), 1)):
            batches.append(_measured(problem, sites[start : start + BATCH]))
    at = batches[0][0].join(*(measured for measured, _ in batches[1:]))
    covered, rules = np.concatenate([c for _, c in batches]), problem.rules
    broken = broken_rules(problem, at)
    lawful, merits = broken.sum(axis=1) == 0, problem.goal.merit(at.reach, at.clearance, covered)
    order = _from_the_best(problem, at, covered)
    rank = np.empty(len(sites), int)
    rank[order[np.argsort(~lawful[order], kind="stable")]] = np.arange(1, len(sites) + 1)
    loss = (np.nan if best.x is None else merit_of(problem, best)) - merits
    farthest, reaching = np.full(len(sites), -1), ~np.isnan(at.far)
    farthest[reaching] = (problem.share or problem.demand).source_of(at.far[reaching])
    patterns, pattern = (
        np.unique(broken, axis=0, return_inverse=True) if rules else (broken[:1], 0 * rank)
    )
    names = [names_of(list(compress(rules, row))) for row in patterns]
    return Scores(
        at.reach,
        at.clearance,
        at.margin,
        # Only an unlawful site can beat the best; for the others a negative loss is rounding.
        np.where(lawful, np.maximum(loss, 0), loss),
        lawful,
        rank,
        farthest,
        np.where(at.holder >= 0, at.holder, problem.region.source_of(at.edge)),
        best,
        covered,
        tuple(names[code] for code in pattern.ravel().tolist()),
        broken[:, np.array([rule.name == "avoid" for rule in rules], bool)],
        as_xy(sites + at.reach * unit(np.where(reaching, at.far, sites) - sites)),
    )


def _from_the_best(problem: Problem, at: Measurements, covered: Floats) -> Indices:
    reach = at.reach
    if isinstance(problem.share, AreaShare):  # equal reaches differ in their last digits
        reach = reach.astype(np.float32).astype(float)
    merits = problem.goal.merit(reach, at.clearance, covered)
    return np.lexsort((-at.clearance, reach, -merits))


def broken_rules(problem: Problem, at: Measurements) -> Mask:
    """With a row for each place, and a column for each rule."""
    sites, rules = at.place, problem.rules
    broken = np.zeros((len(sites), len(rules)), bool)
    for column, rule in enumerate(rules):
        broken[:, column] = rule.is_broken(sites, at.depth[:, column], problem.tolerance)
    if problem.min_area:  # unlawful land is in no patch, which says nothing new
        implied = [rules.index(rule) for rule in problem.min_area.implied]
        broken[:, rules.index(problem.min_area)] &= ~broken[:, implied].any(axis=1)
    return broken


def distances(rule: DistanceRule, sites: Places) -> Distances:
    region, near = rule.region, rule.region.proximity(sites)
    edge, inside = rule.offset.depths(sites, near).edge, near.holder >= 0
    nearest = np.where(inside, near.holder, region.source_of(near.edge))
    tightest = np.where(inside, near.holder, region.source_of(edge))
    offset = region.offsets(sites, edge) * ~inside
    distance, setback = np.maximum(near.distance, 0), rule.given[tightest]
    return Distances(nearest, distance, tightest, np.abs(offset), setback, as_xy(sites + offset))


def _measured(problem: Problem, sites: Places) -> tuple[Measurements, Floats]:
    """The measured, and the percentage of the weight that each site covers."""
    share = problem.share
    if share is None:
        return problem.measure(sites), np.full(len(sites), 100.0)
    if problem.goal.counts_weight:
        far = share.last_within(sites, (problem.max_reach or 0.0) + problem.tolerance)
        at = replace(problem, share=None).measure(sites)
        at.depth[:, -1] = np.where(np.isnan(far), np.inf, 0.0)  # to reach anyone is enough
        at = replace(at, far=far, reach=np.nan_to_num(np.abs(far - sites)))
    else:
        at = problem.measure(sites)
    held = share.within(sites, problem.rim(at.reach[:, None]))[:, 0]
    # Rounded, so that equal weights that were added in another order rank as equal.
    return at, np.round(100 * held / share.total, 10)
