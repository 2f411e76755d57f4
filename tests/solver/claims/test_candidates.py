"""A list of candidates that calls itself exhaustive is the head of all that there are."""

from itertools import combinations

import numpy as np
import pytest
import shapely
from exact_sites import xy
from pytest import approx
from seeds import seeds
from tuned import tune

from pushpull import solver
from pushpull.solver.enumeration import search
from pushpull.solver.enumeration.tuning import TUNING


def draw(seed):
    """Two homes far to either side of a row of trees, and the candidates' margins, best first.

    The candidates lie on the homes' bisector, the x axis, where the nearest tree changes.
    """
    random = np.random.default_rng([seed, 40])
    size = 10 ** random.uniform(-1, 3)
    trees = size * (random.uniform(-1, 1, 60) + 0.03j * random.uniform(-1, 1, 60))
    homes = 30j * size * np.array([1, -1])
    margins = []
    for first, second in combinations(trees, 2):
        site = (abs(first) ** 2 - abs(second) ** 2) / (2 * (first - second).real)
        clearance = np.abs(trees - site).min()
        if clearance >= abs(first - site) * (1 - 1e-11):
            margins.append(clearance**2 - abs(homes[0] - site) ** 2)
    return xy(homes), shapely.points(xy(trees)), sorted(margins, reverse=True)


def margins_of(found):
    return [site.margin for site in found.sites if site.type == 2]


@pytest.mark.parametrize("seed", seeds(4))
def test_a_short_list_has_the_best_of_many_near_ties(seed):
    homes, trees, margins = draw(seed)
    found = solver.candidates(homes, trees, max_candidates=4)
    assert (found.exhaustive, found.cut) == (True, True)
    listed = margins_of(found)
    assert len(listed) >= 3
    assert listed == approx(margins[: len(listed)], rel=1e-9)


@pytest.mark.parametrize("is_hopeless", [False, True])
@pytest.mark.parametrize("budget", [100, 3000, 10**6])
@pytest.mark.parametrize("seed", seeds(2))
def test_a_starved_list_is_not_called_exhaustive(seed, budget, is_hopeless, monkeypatch):
    """Past a quarter of its budget the search drops hopeless cells: here all, or none."""

    def hopeless(_, cells):
        return np.full(len(cells), is_hopeless)

    run = search.CellSearch.run
    monkeypatch.setattr(search.CellSearch, "run", lambda own, cells, _: run(own, cells, budget))
    monkeypatch.setattr(search.CellSearch, "_is_hopeless", hopeless)
    homes, trees, margins = draw(seed)
    found = solver.candidates(homes, trees)
    assert found.exhaustive or budget < 10**6
    assert not found.exhaustive or margins_of(found) == approx(margins, rel=1e-9)


@pytest.mark.parametrize("seed", seeds(4))
def test_a_search_in_waves_keeps_the_best_of_many_near_ties(seed, monkeypatch):
    """The bisector is cut up, so that what the first waves find trims the later stretches."""

    def run_on_short_stretches(searching, cells, budget):
        if not cells.are_squares:
            for _ in range(12):
                cells = searching._split(cells)
        return run(searching, cells, budget)

    run = search.CellSearch.run
    monkeypatch.setattr(search.CellSearch, "run", run_on_short_stretches)
    tune(monkeypatch, TUNING, waves=tuple(2**k for k in range(14)))
    homes, trees, margins = draw(seed)
    found = solver.candidates(homes, trees, max_candidates=4)
    assert found.exhaustive
    listed = margins_of(found)
    assert len(listed) >= 3
    assert listed == approx(margins[: len(listed)], rel=1e-9)
