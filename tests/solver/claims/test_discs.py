"""The discs that a bound lists must stand for every lawful disc, or it would rule out plans."""

import numpy as np
import pytest
import shapely
from seeds import seeds
from tuned import tune

from pushpull import solver
from pushpull.solver.cover.budget import Budget
from pushpull.solver.cover.task import Task
from pushpull.solver.plans.anywhere.discs import lawful_squares, list_discs
from pushpull.solver.plans.anywhere.tuning import DISCS

RADIUS = 4.0
# The allowed land, the points, the weight that is needed, and the entries that can be afforded.
LISTINGS = {
    "squares": ((-3, -1, 3, 1), 300, np.inf, 10**6),
    "crossings": ((-9, -9, 9, 9), 40, np.inf, 10**6),
    "lattice": ((-9, -9, 9, 9), 300, 1.0, 10),
}


@pytest.mark.parametrize("listing", LISTINGS)
@pytest.mark.parametrize("seed", seeds(3))
def test_whatever_a_lawful_site_covers_a_listed_disc_covers_too(seed, listing, monkeypatch):
    box, count, needed, entries = LISTINGS[listing]
    tune(monkeypatch, DISCS, most_quartered=200, most_entries=entries)
    random = np.random.default_rng([seed, 23])
    xy = random.uniform(-8, 8, (count, 2))
    points = np.unique(xy @ [1, 1j])
    land = solver.Land(allowed=[shapely.box(*box)], max_reach=RADIUS)
    problem = land.study(xy, goal="reach")._problem
    task = Task(problem, points, np.ones(count), needed, points[:0], Budget(problem.progress))

    disc, point = list_discs(task, lawful_squares(task, -np.inf), points, -np.inf)
    is_listed = np.zeros((disc.max() + 1, count), bool)
    is_listed[disc, point] = True
    for site in random.uniform(box[:2], box[2:], (300, 2)) @ [1, 1j]:
        is_covered = np.abs(points - site) <= RADIUS
        assert is_listed[:, is_covered].all(axis=1).any()
    assert is_listed.sum(axis=1).max() < count / 2  # and not by holding everything
