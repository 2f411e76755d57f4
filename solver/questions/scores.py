"""Proposed sites, measured and ranked against the best lawful site."""

from __future__ import annotations

import numpy as np

from ..geometry.arrays import Places
from ..model.rules import Problem
from ..optimum.lawful import lawful_optimum
from ..results import Scores

BATCH = 5000


def score(problem: Problem, sites: Places) -> Scores:
    progress = problem.region.progress
    with progress.stage(0, 0.2):
        best = lawful_optimum(problem)
    batches = []
    for start in range(0, len(sites), BATCH):
        with progress.stage(
            *(0.2 + 0.8 * min(end / len(sites), 1) for end in (start, start + BATCH))
        ):
            batches.append(problem.measure(sites[start : start + BATCH]))
    at = batches[0].join(*batches[1:])
    lawful, margin = problem.lawful(at), at.margin
    rank = np.empty(len(sites), int)
    rank[np.lexsort((at.reach, -margin, ~lawful))] = np.arange(1, len(sites) + 1)
    loss = (np.nan if best.margin is None else best.margin) - margin
    return Scores(
        at.reach,
        at.clearance,
        margin,
        # Only an unlawful site can beat the best; for the others a negative loss is rounding.
        np.where(lawful, np.maximum(loss, 0), loss),
        lawful,
        rank,
        problem.demand.source_of(at.corner),
        np.where(at.holder >= 0, at.holder, problem.region.source_of(at.edge)),
        best,
    )
