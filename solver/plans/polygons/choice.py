"""Chooses among given sites for polygons: on sample points, and then measured on the polygons.

- To cover all, the points are corners of the demand. Those that the chosen sites serve worst join
  the sample, until the choice does as well on the polygons as on the sample.
- For a share or the mean, each point stands for its cell. No trip from a cell is shorter than that
  from its near side, and the cells along the rims are cut finer to make that difference small.

Either way the sample is easier to serve than the polygons, so the bounds of `given` hold for them.
"""

from __future__ import annotations

from dataclasses import replace
from enum import Enum

import numpy as np

from ...geometry.arrays import Floats, Places
from ...geometry.point_sets import about_so_many
from ...geometry.tolerances import SEARCHED
from ...model.area_demand import AreaDemand
from ...model.goals import MEAN, REACH
from ...results import Plan
from ..given import Aim, choose
from .cells import Cells, cells_by_size, cells_by_weight, refine_along_rims
from .incumbent import Incumbent
from .partition import Partition
from .tuning import CHOICE


class _Side(Enum):
    """Where in a cell its trips start. The value is how many of its radii they are longer by."""

    NEAR = -1  # the choice gives bounds, but may break the maximum cost
    CENTRE = 0  # it is likely to be the best
    FAR = 1  # it is sure to keep the maximum cost


def choose_for_polygons(demand: AreaDemand, places: Places, count: int | None, aim: Aim) -> Plan:
    """The best choice found of `count` of the places or, without that, of the fewest."""
    chooser = _Chooser(demand, places, count, aim)
    if aim.fraction == 1 and aim.goal is not MEAN and not aim.seeks_most(count):
        return chooser.choose_on_corners()
    return chooser.choose_on_cells()


class _Chooser:
    def __init__(self, demand: AreaDemand, places: Places, count: int | None, aim: Aim) -> None:
        self._demand = demand
        self._places = places
        self._count = count
        self._aim = aim
        self._incumbent = Incumbent(demand, places, count, aim)
        self._is_quick = len(places) <= CHOICE.few_sites

    def choose_on_corners(self) -> Plan:
        demand = self._demand
        inner = cells_by_size(demand, CHOICE.cells).some_corners(CHOICE.corners)
        outer = demand.outline.corners
        points = np.append(inner, outer[about_so_many(CHOICE.corners, of=len(outer))])
        rounds = CHOICE.most_rounds
        for number in range(rounds):
            with self._aim.progress.stage(number / rounds, (number + 1) / rounds):
                costs = self._distances_from(points)
                easier = self._choose(costs, np.ones(len(points)), CHOICE.effort_on_corners)
            if easier.status == "no_site":
                return self._incumbent.with_bounds_of(easier, demand.owners_near(points))
            if self._incumbent.nearly_matches(easier, SEARCHED / 2):
                break
            points = np.unique(np.append(points, self._worst_served_corners(easier)))
        return self._incumbent.with_bounds_of(easier, owners=np.empty(0, int))

    def choose_on_cells(self) -> Plan:
        progress = self._aim.progress
        cells = cells_by_weight(self._demand, CHOICE.cells)
        with progress.stage(0, 0.4):
            likely = self._choose_from(_Side.CENTRE, cells)

        cells = self._refine(cells, likely)
        rounds = CHOICE.most_refinements if self._is_quick else 1
        for number in range(rounds):
            with progress.stage(0.4 + 0.5 * number / rounds, 0.4 + 0.5 * (number + 1) / rounds):
                easier = self._choose_from(_Side.NEAR, cells)
            if easier.status == "no_site" or self._incumbent.nearly_matches(easier, CHOICE.close):
                return self._incumbent.with_bounds_of(easier, cells.owner)
            if number == rounds - 1:
                break
            finer = self._refine(cells, easier)
            if len(finer) < CHOICE.least_growth * len(cells):
                break
            cells = finer

        with progress.stage(0.9, 1):
            self._offer_safer_choices(cells, easier)
        return self._incumbent.with_bounds_of(easier, cells.owner)

    def _offer_safer_choices(self, cells: Cells, easier: Plan) -> None:
        """For when the choices so far broke the maximum cost, or fall short of their bound."""
        # Finer cells along the rims hardly alter a mean.
        may_gain = self._is_quick and self._aim.goal is not MEAN
        if self._incumbent.best is not None and not may_gain:
            return
        cells = self._refine(cells, easier)
        if self._is_quick:
            self._choose_from(_Side.CENTRE, cells)
        if self._incumbent.best is not None:
            return
        if self._aim.fraction < 1:
            self._choose_from(_Side.FAR, cells)
        else:
            by_reach = _Chooser(
                self._demand, self._places, self._count, replace(self._aim, goal=REACH)
            )
            self._incumbent.offer(by_reach.choose_on_corners())

    def _choose_from(self, side: _Side, cells: Cells) -> Plan:
        costs = self._distances_from(cells.centre) + side.value * cells.radius[:, None]
        return self._choose(np.maximum(costs, 0), cells.weight, CHOICE.effort_on_cells)

    def _choose(self, costs: Floats, weights: Floats, share_of_effort: float) -> Plan:
        """Offer the incumbent a choice on this matrix, and return it with the matrix's figures."""
        aim = replace(self._aim, effort=share_of_effort * self._aim.effort)
        choice = choose(costs, weights, self._count, aim)
        self._incumbent.offer(choice)
        return choice

    def _distances_from(self, points: Places) -> Floats:
        """Row by row, as a matrix of complex differences would take twice the memory."""
        return np.array([np.abs(point - self._places) for point in points.tolist()])

    def _refine(self, cells: Cells, choice: Plan) -> Cells:
        """The cells, cut finer along the rims that a choice has on the polygons."""
        if choice.status == "no_site":
            return cells
        service = self._incumbent.service_of(choice.chosen)
        places = service.partition.sites
        return refine_along_rims(cells, places, service.radii, CHOICE.rim_cells, self._aim.progress)

    def _worst_served_corners(self, choice: Plan) -> Places:
        """Corners of the polygons that show why a choice does worse there than on the sample."""
        aim = self._aim
        service = self._incumbent.service_of(choice.chosen)
        if aim.gains is None or aim.max_cost == np.inf or choice.margin is None:
            return service.partition.far_corners(CHOICE.sectors)

        # Capped discs leave other gaps at each margin. Those at nearly the true one rule out most.
        margins = [choice.margin]
        if service.value > -np.inf:
            margins.append(service.value + CHOICE.nearly * (choice.margin - service.value))
        gains = aim.gains[[*choice.chosen, *aim.existing]]
        corners = []
        for margin in margins:
            squared_radii = np.minimum(gains - margin, aim.max_cost**2)
            partition = Partition(self._demand, service.partition.sites, squared_radii)
            corners.append(partition.far_corners(CHOICE.sectors))
        return np.concatenate(corners)
