"""Solves the p-centre and set cover problems heuristically, as a series of covers by discs.

For the p-centre problem, each cover is sought at a higher threshold than the last plan met. For the
set cover problem, each has fewer discs. `covers` seeks the single cover. After every success, the
facilities move to the best sites for their points. `bounds` says how good the result is.
"""

from __future__ import annotations

import numpy as np

from ...cover.budget import growth_of_work
from ...cover.sites import Allocation, Sites
from ...cover.survey import survey_land
from ...cover.task import Task
from ...geometry.arrays import Floats, Mask
from .annealing import anneal
from .covers import Covers
from .moves import polish, relocate_to_cover_more
from .tuning import SEARCH, STAGES, Ask


class Search:
    """The searches on one task, which share what they learn about its sites and points.

    `is_decisive` marks the few points that have decided the covers of all the demand so far. They
    are also the points that a bound does best to look at.
    """

    def __init__(
        self,
        task: Task,
        generator: np.random.Generator,
        effort: float,
        is_decisive: Mask | None = None,
    ) -> None:
        self.task = task
        self.survey = survey_land(task)
        self.is_decisive = np.zeros(len(task.points), bool) if is_decisive is None else is_decisive
        self._generator = generator
        self._effort = effort
        self._covers = Covers(task, self.survey, self.is_decisive, generator, effort)

    def grant_work(self, count: int, share: float = 1.0) -> None:
        """Grant this share of the usual work for a plan of `count` facilities to the next step."""
        task = self.task
        usual_points = STAGES.points_for_share if task.is_for_share else STAGES.points_for_all
        size = max(len(task.points) / usual_points, count / STAGES.facilities)
        growth = growth_of_work(size, STAGES.most_growth)
        task.budget.grant(share * self._effort * growth * STAGES.work_per_effort)

    def find_any_cover(self) -> Allocation | None:
        """A plan that keeps the maximum reach, with as many facilities as it takes."""
        if self.task.is_for_share:
            return self._covers.cover_share_with_any_count()
        return self._covers.cover_all_with_any_count()

    def cover_most(self, count: int) -> Allocation:
        """A plan of so many facilities with much weight within the maximum reach."""
        best, points_seen = self._covers.cover_most(count)
        self.grant_work(len(best.sites) or 1)
        if points_seen < len(self.task.points):
            return relocate_to_cover_more(self.task, best)
        return best

    def add_facilities(self, sites: Sites, count: int) -> Allocation:
        """Fill up to `count` facilities, each at or near a point that is then poorly served."""
        task = self.task
        scores = task.allocate(sites).scores
        places = []
        for _ in range(count - len(sites)):
            task.problem.progress.poll()
            place = task.points[self._poorly_served(scores)]
            places.append(place)
            # The new site is given a gain that lets it win the points round it.
            gain = max(scores.max(), 0)
            scores = np.maximum(scores, gain - np.abs(task.points - place) ** 2)
        new = task.lawful_sites(np.array(places, complex))
        for unlawful in np.setdiff1d(places, new.place).tolist():
            new = new.join(self._lawful_site_near(unlawful))
        return task.allocate(sites.join(new))

    def improve(self, best: Allocation) -> Allocation:
        """The plan of greatest value that is found with as many facilities."""
        points = len(self.task.points)
        few_facilities = 1 < len(best.sites) < points / SEARCH.dense_points_per_facility
        if few_facilities and points > SEARCH.dense_points:
            best = anneal(self.task, best, self._generator)
        best = self._polish_while_it_pays(best)
        if len(best.sites):
            for ask in SEARCH.asks:
                best = self._ask_while_met(best, ask)
        self._covers.remember(best.sites)
        return best

    def remove_facilities(
        self, best: Allocation, threshold: float, least: int, patience: float
    ) -> Allocation:
        """Take facilities away, down to `least`, while the rest can still meet the threshold."""
        step = max((len(best.sites) - least) // SEARCH.removal_steps, 1)
        while step and len(best.sites) > least and self.task.budget.check_in():
            count = max(len(best.sites) - step, least)
            own_patience = patience if step == 1 else SEARCH.patience_for_several
            found = self._covers.attempt(best.sites, threshold, count, own_patience)
            if found is None:
                step //= 2
            else:
                best = found
        return best

    def _poorly_served(self, scores: Floats) -> int:
        """The worst served point or, for a share, one that is drawn by its weight and its need."""
        # A share would leave the very worst out.
        if self.task.is_for_share:
            needs = self.task.weights
            if np.isfinite(scores).all():
                needs = needs * (scores.max() - scores)
            if needs.any():
                return int(self._generator.choice(len(needs), p=needs / needs.sum()))
        return int(scores.argmin())

    def _lawful_site_near(self, place: complex) -> Sites:
        """A table of one site, or of none if no lawful site has the place within reach."""
        if not len(self.survey):
            return self.task.best_site_for(np.array([place])).site
        nearest_first = np.argsort(np.abs(self.survey.place - place))
        return self.survey[nearest_first[:1]]

    def _polish_while_it_pays(self, best: Allocation) -> Allocation:
        task = self.task
        for _ in range(SEARCH.most_polishes):
            worthwhile = task.threshold_above(best, SEARCH.least_polish_shortening)
            best = polish(task, best)
            if not (best.value > worthwhile and task.budget.check_in()):
                break
        return best

    def _ask_while_met(self, best: Allocation, ask: Ask) -> Allocation:
        """Seek covers that beat the best plan by the asked shortening, until one is not found."""
        task = self.task
        while task.budget.check_in():
            threshold = task.threshold_above(best, ask.shortening)
            if not threshold > best.value:
                break
            self._covers.remember(best.sites)
            count = len(best.sites)
            found = self._covers.attempt(best.sites, threshold, count, ask.patience, best.value)
            if found is None or found.value <= best.value:
                break
            best = polish(task, found)
            if not self._covers.is_met(threshold, best):
                break
        return best
