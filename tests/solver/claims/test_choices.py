"""What is claimed of a choice on a matrix of costs, against the enumeration of every choice.

A bound is never shown as worse than the plan, so a false one hides behind a good plan. Parts of the
search are therefore made to lose the sites that they find, and to keep their bounds.
"""

from itertools import combinations

import numpy as np
import pytest
import scipy.optimize
from exact_choice import best_of, measure, merit
from exact_cover import distances
from exact_sites import draw_weights
from seeds import seeds
from tuned import tune

from pushpull.solver import choose_sites
from pushpull.solver.cover.budget import Budget
from pushpull.solver.plans.given import (
    by_mean,
    choice,
    max_cover,
    programmes,
    set_cover,
    subgradient,
)
from pushpull.solver.plans.given.bisection import Attempt
from pushpull.solver.plans.given.by_covers import CoverSearch
from pushpull.solver.plans.given.matrix import NO_SITES, Matrix
from pushpull.solver.plans.given.median import PMedian
from pushpull.solver.plans.given.set_cover import SetCover
from pushpull.solver.plans.given.tuning import CHOICE, PROGRAMMES, SIZES
from pushpull.solver.progress import Progress

GOALS = "margin", "reach", "coverage", "clearance", "mean"


def draw(seed, goal):
    """Costs, a count and the other arguments. Whole costs tie, and those near them nearly do."""
    random = np.random.default_rng([seed, 30])
    rows = random.integers(2, 16)
    columns = random.integers(2, 9)
    costs = distances(random.uniform(0, 10, (rows, 2)), random.uniform(0, 10, (columns, 2)))
    if random.random() < 0.3:
        costs = random.uniform(0, 10, costs.shape)
    clearances = random.uniform(0, 12, columns)
    unit = 10 ** random.uniform(-2, 2)
    kind = random.choice(["any", "whole", "nearly whole"])
    if kind != "any":
        costs = costs.round()
        clearances = clearances.round()
    if kind == "whole":
        unit = np.ceil(unit)
    if kind == "nearly whole":
        costs *= 1 + 0.004 * random.random(costs.shape)
        clearances *= 1 + 0.004 * random.random(columns)
    costs[1:][random.random((rows - 1, columns)) < random.choice([0, 0.3])] = np.nan
    weights = draw_weights(random, rows)
    weights[1:][random.random(rows - 1) < 0.05] = 0
    asked = {
        "goal": goal,
        "weights": weights,
        "clearances": unit * clearances,
        "existing": list(range(min(random.choice([0, 0, 1, 2]), columns - 1))),
        "cover_percent": random.choice([100, 100, 50, 75, random.uniform(10, 100)]),
        "max_cost": unit * random.integers(2, 9),
    }
    if goal != "coverage" and random.random() < 0.5:
        asked["max_cost"] = None
    count = min(random.integers(1, 5), columns - len(asked["existing"]))
    return unit * costs, int(count), asked


def fewest(costs, asked):
    counts = range(costs.shape[1] - len(asked["existing"]) + 1)
    by_reach = asked | {"goal": "reach"}
    return next((k for k in counts if best_of(k, costs, by_reach) < np.inf), np.inf)


def slack_for(best, asked):
    """Above what a proof allows, and far below 1% of the merit."""
    gain = asked["clearances"].max() ** 2 if asked["goal"] == "margin" else 0
    return 1e-5 * (abs(best) + gain) + 1e-9


def as_merit(bound, goal):
    return bound if goal in ("reach", "mean") else -bound


def check_claims(plan, costs, count, asked):
    goal = asked["goal"]
    best = best_of(count, costs, asked)
    if plan.least_count is not None:
        assert plan.least_count <= fewest(costs, asked)
    if plan.status == "no_site":
        assert not plan.proved or best == (0 if goal == "coverage" else np.inf)
        return
    slack = slack_for(best, asked)
    found = measure(plan, goal)
    assert found >= merit(plan.chosen, costs, **asked) - slack
    assert as_merit(plan.bound, goal) - slack <= best <= found + slack
    assert not plan.proved or found <= best + slack
    assert not any(facility.proved for facility in plan.facilities)  # only the whole choice is


def first_columns(problem, start, count, *more):
    """In place of `solve_median`: poor sites, and no bound."""
    return subgradient.MedianSolution(np.flatnonzero(problem.may_be_chosen)[:count], 0.0)


def solve_medians_by(monkeypatch, solve):
    monkeypatch.setattr(by_mean, "solve_median", solve)
    monkeypatch.setattr(max_cover, "solve_median", solve)


def without_enumeration(monkeypatch):
    tune(monkeypatch, CHOICE, share_for_enumeration=0, work_per_effort=30_000)


def without_work(monkeypatch):
    tune(monkeypatch, CHOICE, work_per_effort=30)


def as_if_large(monkeypatch):
    without_enumeration(monkeypatch)
    tune(monkeypatch, SIZES, large=1)


def losing_covers(monkeypatch):
    """The bisections learn what is impossible, and get no better sites than their first."""

    def forgetful(self, radii, needed, count, start, *, prove):
        found = attempt(self, radii, needed, count, start, prove=prove)
        return Attempt(None, found.is_impossible) if len(start) else found

    attempt = CoverSearch.attempt
    without_enumeration(monkeypatch)
    monkeypatch.setattr(CoverSearch, "attempt", forgetful)


def losing_medians(monkeypatch):
    """The relaxation gives its bound, with the first columns. HiGHS only gives its bound too."""

    def forgetful(problem, start, count, *more):
        bound = subgradient.solve_median(problem, start, count, *more).bound
        return first_columns(problem, start, count)._replace(bound=bound)

    def only_bounding(*given):
        return programmes.solve_max_cover(*given)._replace(columns=None)

    def only_refuting(*given):
        return Attempt(None, programmes.solve_set_cover(*given).is_impossible)

    without_enumeration(monkeypatch)
    solve_medians_by(monkeypatch, forgetful)
    monkeypatch.setattr(max_cover, "solve_max_cover", only_bounding)
    monkeypatch.setattr(set_cover, "solve_set_cover", only_refuting)


def with_highs_alone(monkeypatch):
    """The swaps find nothing, and the relaxations neither find nor bound anything."""
    without_enumeration(monkeypatch)
    monkeypatch.setattr(SetCover, "_swap", lambda *_: None)
    monkeypatch.setattr(SetCover, "_needs_more_than", lambda *_: False)
    solve_medians_by(monkeypatch, first_columns)


def with_highs_bounding_alone(monkeypatch):
    losing_medians(monkeypatch)
    solve_medians_by(monkeypatch, first_columns)


def without_swaps(monkeypatch):
    """So the multipliers are asked about covers that do exist."""
    without_enumeration(monkeypatch)
    monkeypatch.setattr(SetCover, "_swap", lambda *_: None)


def without_swaps_or_highs(monkeypatch):
    without_swaps(monkeypatch)
    tune(monkeypatch, PROGRAMMES, most_entries=0)


def with_highs_out_of_time(monkeypatch):
    timed_out = scipy.optimize.OptimizeResult(status=1, x=None)
    with_highs_alone(monkeypatch)
    monkeypatch.setattr(scipy.optimize, "milp", lambda *_, **__: timed_out)


HANDICAPS = (
    without_enumeration,
    without_work,
    as_if_large,
    losing_covers,
    losing_medians,
    with_highs_alone,
    with_highs_bounding_alone,
    without_swaps,
    without_swaps_or_highs,
    with_highs_out_of_time,
)


@pytest.mark.parametrize("seed", seeds(40))
def test_a_small_choice_is_the_proved_optimum(seed):
    for goal in GOALS:
        costs, count, asked = draw(seed, goal)
        plan = choose_sites(costs, count, **asked)
        check_claims(plan, costs, count, asked)
        assert plan.proved


@pytest.mark.parametrize("handicap", HANDICAPS)
@pytest.mark.parametrize("seed", seeds(8))
def test_a_handicapped_choice_claims_no_more_than_the_optimum(seed, handicap, monkeypatch):
    handicap(monkeypatch)
    for goal in GOALS:
        costs, count, asked = draw(seed, goal)
        check_claims(choose_sites(costs, count, **asked), costs, count, asked)


@pytest.mark.parametrize("handicap", [without_work, losing_covers, without_swaps])
@pytest.mark.parametrize("seed", seeds(20))
def test_the_least_count_is_true(seed, handicap, monkeypatch):
    handicap(monkeypatch)
    costs, _, asked = draw(seed, "coverage")
    asked["goal"] = GOALS[seed % len(GOALS)]
    plan = choose_sites(costs, **asked)
    least = fewest(costs, asked)
    assert plan.least_count is None or plan.least_count <= least
    if plan.status == "no_site":
        assert plan.proved
        assert least == np.inf
        assert not (costs[list(plan.stranded)] <= asked["max_cost"]).any()
    else:
        assert least <= len(plan.chosen)
        assert not plan.proved or least == len(plan.chosen)


@pytest.mark.parametrize("goal", ["margin", "reach", "coverage", "mean"])
@pytest.mark.parametrize("seed", seeds(8))
def test_the_bounds_of_a_curve_are_true(seed, goal, monkeypatch):
    losing_covers(monkeypatch)
    losing_medians(monkeypatch)
    costs, count, asked = draw(seed, goal)
    for point in choose_sites(costs, count, curve=True, **asked).curve:
        best = best_of(point.count, costs, asked)
        if best == np.inf and goal != "reach":
            assert point.bound is None  # the row shows a reach, which is not the goal's measure
        elif point.bound is not None and best < np.inf:
            assert as_merit(point.bound, goal) <= best + slack_for(best, asked)


@pytest.mark.parametrize("handicap", HANDICAPS)
@pytest.mark.parametrize("seed", seeds(12))
def test_no_site_is_not_proved_where_a_choice_barely_does(seed, handicap, monkeypatch):
    handicap(monkeypatch)
    costs, count, asked = draw(seed, "coverage")
    if most := -best_of(count, costs, asked):
        asked |= {"goal": "reach", "cover_percent": 0.9999 * most}
        check_claims(choose_sites(costs, count, **asked), costs, count, asked)
    asked |= {"goal": "reach", "cover_percent": 100, "max_cost": None}
    if 0 < (shortest := best_of(count, costs, asked)) < np.inf:
        asked["max_cost"] = shortest
        check_claims(choose_sites(costs, count, **asked), costs, count, asked)


@pytest.mark.parametrize("goal", ["reach", "mean"])
@pytest.mark.parametrize("seed", seeds(12))
def test_a_choice_that_is_nearly_the_best_is_not_proved(seed, goal, monkeypatch):
    """Every trip is made so much longer that all choices are within 1% of the best."""
    losing_covers(monkeypatch)
    losing_medians(monkeypatch)
    for module in (by_mean, choice):
        monkeypatch.setattr(module, "fill_up", lambda _, sites, *more, **named: sites)
    costs, count, asked = draw(seed, goal)
    costs += 100 * np.nanmax(costs)
    asked["max_cost"] = None
    check_claims(choose_sites(costs, count, **asked), costs, count, asked)


@pytest.mark.parametrize("seed", seeds(8))
def test_trying_every_choice_finds_the_least_mean_among_near_ties(seed):
    """Its result is its own bound, so it must tell apart choices that are within 1%."""
    costs, count, asked = draw(seed, "mean")
    costs += 100 * np.nanmax(costs)
    asked["max_cost"] = None
    check_claims(choose_sites(costs, count, **asked), costs, count, asked)


@pytest.mark.parametrize("seed", seeds(8))
def test_just_the_points_beyond_the_maximum_are_stranded(seed):
    random = np.random.default_rng([seed, 31])
    limit = 10 ** random.uniform(-2, 2)
    costs = limit * random.choice([0.999, 1, 1.001], (20, 2))
    costs[0] = 1.001 * limit
    plan = choose_sites(costs, 2, max_cost=limit)
    assert (plan.status, plan.proved) == ("no_site", True)
    assert plan.stranded == tuple(np.flatnonzero((costs > limit).all(axis=1)))


def ample_budget():
    budget = Budget(Progress(None))
    budget.grant(1e6)
    return budget


@pytest.mark.parametrize("handicap", [with_highs_alone, without_swaps_or_highs])
@pytest.mark.parametrize("seed", seeds(24))
def test_the_covers_admit_the_greatest_weight(seed, handicap, monkeypatch):
    """They are asked directly, so that no plan can stand in for their bound."""
    handicap(monkeypatch)
    costs, count, asked = draw(seed, "coverage")
    costs = np.nan_to_num(costs, nan=np.inf)
    weights = asked["weights"] = asked["weights"] + 1
    if seed % 2:  # all new sites reach one heavy point, so their choices are within 1% of the best
        costs[0, len(asked["existing"]) :] = 0
        weights[0] = 100 * weights.sum()
    most = -best_of(count, costs, asked) / 100 * weights.sum()
    radii = np.full(costs.shape[1], asked["max_cost"])
    matrix = Matrix(costs, weights, np.array(asked["existing"], int), np.inf, ample_budget())
    _, bound = max_cover.cover_most(matrix, radii, count, NO_SITES, enough=None, prove=True)
    assert bound >= most * (1 - 1e-6)
    search = CoverSearch(matrix, np.random.default_rng(0))
    for prove in (False, True):
        assert not search.attempt(radii, most, count, NO_SITES, prove=prove).is_impossible


def test_highs_finds_the_best_cover_among_nearly_equal_weights():
    """With its presolve, HiGHS in SciPy 1.10 proves the last column best, and not the third."""
    rows = ["000011", "000100", "001000", "001001", "001100", "011111"]
    sets = np.array([list(row) for row in rows]) == "1"
    weights = np.array([1.00003940, 1.99718561, 0.999960597, 0.999538355, 0.999899878, 1299.33776])
    sites, bound = programmes.solve_max_cover(sets, weights, 1, weights[-1], ample_budget())
    assert sites.tolist() == [2]
    assert bound == pytest.approx(weights[2:].sum())


@pytest.mark.parametrize("seed", seeds(6))
def test_the_bound_of_a_median_holds_for_the_points_that_it_merged(seed, monkeypatch):
    tune(monkeypatch, SIZES, large=1)
    random = np.random.default_rng([seed, 32])
    costs = 10 ** random.uniform(-2, 2) * random.random((12, 6))
    weights = draw_weights(random, 12)
    least = min(weights @ costs[:, pair].min(axis=1) for pair in combinations(range(6), 2))
    caps = np.full(12, costs.max())
    problem = PMedian(costs, weights, caps, np.full(6, np.inf), ample_budget())
    _, bound = subgradient.solve_median(problem, NO_SITES, 2, neighbourhoods=np.arange(12) % 3)
    assert bound <= least * (1 + 1e-6)


@pytest.mark.parametrize("unit", [1e-18, 1, 1e18])
@pytest.mark.parametrize("seed", seeds(4))
def test_the_bound_of_a_median_is_true_in_any_unit_of_weight(seed, unit, monkeypatch):
    """The interchange is kept on the first two sites, so that it cannot hide a false bound."""
    monkeypatch.setattr(subgradient, "interchange", lambda *_: np.arange(2))
    random = np.random.default_rng([seed, 33])
    costs = random.random((12, 6))
    weights = unit * random.uniform(1, 2, 12)
    least = min(weights @ costs[:, pair].min(axis=1) for pair in combinations(range(6), 2))
    problem = PMedian(costs, weights, np.ones(12), np.full(6, np.inf), ample_budget())
    _, bound = subgradient.solve_median(problem, NO_SITES, 2, neighbourhoods=np.arange(12))
    assert 0.8 * least <= bound <= least * (1 + 1e-6)
