"""Proposed sites, measured and ranked against the best lawful site."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ..geometry.arrays import Floats, Mask, Places, as_xy, turns
from ..model.goals import best_first, merit
from ..model.keepout import Keepout
from ..model.problem import Problem, Readings
from ..optimum.best import merit_of
from ..results import Distances, Location, Scores

BATCH = 5000
RULES = "allowed", "min_clearance", "max_reach", "avoid"


def score(problem: Problem, best: Location, sites: Places) -> Scores:
    batches = []
    for start in range(0, len(sites), BATCH):
        with problem.progress.stage(start / len(sites), min((start + BATCH) / len(sites), 1)):
            batches.append(_measure(problem, sites[start : start + BATCH]))
    at = batches[0][0].join(*(readings for readings, _ in batches[1:]))
    covered, layers = np.concatenate([c for _, c in batches]), len(problem.rules.avoid)
    breached = at.too_near[:, :layers] > problem.leeway
    for layer, keepout in enumerate(problem.rules.avoid):
        breached[:, layer] &= ~_on_outer_border(keepout, sites, at.too_near[:, layer])
    too_near = at.too_near[:, layers:].max(axis=1, initial=0)
    broken = np.column_stack([at.outside, too_near, at.too_far]) > problem.leeway
    broken = np.column_stack([broken, breached.any(axis=1)])
    lawful, merits = broken.sum(axis=1) == 0, merit(problem.goal, at.reach, at.clearance, covered)
    order = best_first(merits, at.reach, at.clearance)
    rank = np.empty(len(sites), int)
    rank[order[np.argsort(~lawful[order], kind="stable")]] = np.arange(1, len(sites) + 1)
    loss = (np.nan if best.margin is None else merit_of(problem, best)) - merits
    farthest, reaching = np.full(len(sites), -1), ~np.isnan(at.far)
    farthest[reaching] = problem.demand.source_of(at.far[reaching])
    names = [tuple(rule for k, rule in enumerate(RULES) if code >> k & 1) for code in range(16)]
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
        tuple(names[code] for code in (broken @ [1, 2, 4, 8]).tolist()),
        breached,
    )


def distances(keepout: Keepout, sites: Places) -> Distances:
    region, near = keepout.region, keepout.region.proximity(sites)
    edge, inside = keepout.breaches(sites, near).edge, near.holder >= 0
    nearest = np.where(inside, near.holder, region.source_of(near.edge))
    tightest = np.where(inside, near.holder, region.source_of(edge))
    offset = region.offsets(sites, edge) * ~inside
    distance, setback = np.maximum(near.distance, 0), keepout.given[tightest]
    return Distances(nearest, distance, tightest, np.abs(offset), setback, as_xy(sites + offset))


def _measure(problem: Problem, sites: Places) -> tuple[Readings, Floats]:
    """The readings, and the percentage of the weight that each site covers."""
    share = problem.share
    if share is None:
        return problem.measure(sites), np.full(len(sites), 100.0)
    if problem.goal == "coverage":
        far = share.last_within(sites, (problem.rules.max_reach or 0.0) + problem.leeway)
        reach, too_far = np.nan_to_num(np.abs(far - sites)), np.where(np.isnan(far), np.inf, 0.0)
        at = replace(problem.land_only.measure(sites), far=far, reach=reach, too_far=too_far)
    else:
        at = problem.measure(sites)
    held = share.within(sites, problem.rim(at.reach[:, None]))[:, 0]
    # Rounded, so that equal weights that were added in another order rank as equal.
    return at, np.round(100 * held / share.total, 10)


def _on_outer_border(keepout: Keepout, sites: Places, depth: Floats) -> Mask:
    """Such a site is not inside, though it is within the hair that bars shared borders."""
    hair, outer = keepout.region.hair, np.zeros(len(sites), bool)
    rows = np.flatnonzero((depth > 0) & (depth <= 2 * hair))
    probes = (sites[rows, None] + 32 * hair * turns(16)).ravel()
    outer[rows] = (keepout.breaches(probes).depth <= 0).reshape(-1, 16).any(axis=1)
    return outer
