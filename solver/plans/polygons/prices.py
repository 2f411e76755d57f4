"""Fits the cells' prices for `share_bound`, as Lagrange multipliers for a sample of discs.

It takes each cell for a point, and looks at only some discs. So its own figure is no bound: it only
says whether the prices are worth the true search.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ...cover.lagrangian import LagrangianBound
from ...cover.merging import cluster_by_weight, first_of_each
from ...cover.multipliers import fit_for_share
from ...cover.sites import Sites
from ...cover.survey import survey_land
from ...cover.task import Task
from ...cover.tuning import MULTIPLIERS
from ...geometry.arrays import Floats
from ...geometry.point_sets import about_so_many, points_in_discs
from .cells import Cells
from .tuning import BOUNDS


class FittedPrices(NamedTuple):
    """A price from 0 to 1 for each cell, and about what they would bound the covered weight by."""

    prices: Floats
    likely_most: float


def fit_prices(
    task: Task, cells: Cells, planned: Sites, threshold: float, count: int
) -> FittedPrices:
    """For `count` new discs at a threshold. The `planned` sites are among those that are tried."""
    # What an existing facility covers is free anyway, so it gets the price 0.
    is_open = task.beyond_existing(cells.centre, threshold)
    prices = np.where(is_open, 1.0, 0.0)
    sites = _sites_to_try(task, cells, threshold).join(planned)
    radii = np.maximum(task.radii(sites, threshold), 0)
    disc, cell = task.problem.progress.call(
        points_in_discs, sites.place, radii, cells.centre[is_open]
    )
    if not len(disc):
        return FittedPrices(prices, float(cells.weight @ ~is_open))

    weights = cells.weight[is_open]
    multipliers = fit_for_share((disc, cell), weights, count, task.budget)
    prices[is_open] = multipliers.values / weights
    unpriced = float(cells.weight.sum() - multipliers.values.sum())
    return FittedPrices(prices, LagrangianBound(unpriced, multipliers.fullest).most_weight(count))


def _sites_to_try(task: Task, cells: Cells, threshold: float) -> Sites:
    """Lawful sites that serve something at the threshold, as many as the fit can afford."""
    sites = task.lawful_sites(cells.centre).join(survey_land(task))
    sites = sites[task.radii(sites, threshold) > 0]
    probes = sites[about_so_many(MULTIPLIERS.probes, of=len(sites))]
    distances = np.abs(probes.place[:, None] - cells.centre)
    entries = np.count_nonzero(distances <= task.radii(probes, threshold)[:, None])
    cells_per_disc = entries / max(len(probes), 1) + 1
    affordable = int(BOUNDS.most_entries / cells_per_disc)
    if len(sites) <= affordable:
        return sites
    greatest_gain_first = sites[np.argsort(-sites.gain, kind="stable")]
    labels = cluster_by_weight(greatest_gain_first.place, np.ones(len(sites)), affordable)
    return greatest_gain_first[first_of_each(labels)]
