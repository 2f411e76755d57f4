"""Chooses among given sites for polygons: on sample points, and then measured on the polygons.

To cover all, the worst-served corners join the sample until none is left, which is exact. Otherwise
each point stands for its cell. Trips to the cells' near sides make an easier choice, whose bound
holds for the polygons, and the cells along the rims are cut finer to tighten it.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ...geometry.arrays import Floats, Indices, Places
from ...geometry.tolerances import SEARCHED, SINGULAR
from ...model.goals import MEAN, REACH
from ...results import Plan
from ..anywhere.plan import no_plan
from ..given.choice import Aim, as_plan, choose
from .cells import Cells, cells_by_size, cells_by_weight, refined_along_rims
from .demand import AreaDemand
from .partition import Partition
from .service import Service, best_service, most_served

CENTRE = 0  # the sides of a cell: how many of its radii a trip there is longer
NEAR_SIDE = -1
FAR_SIDE = 1
CELLS = 6000
RIM_CELLS = 1500
CORNERS = 400  # in the sample for all the demand
MOST_ROUNDS = 12  # in which corners join
SECTORS = 6  # round each site, in each of which one corner joins
NEARLY = 0.02  # of the way from the true margin to the sample's
FEW_SITES = 30  # up to which a choice is quick, and so is made again on finer cells
MOST_REFINEMENTS = 3
LEAST_GROWTH = 1.05  # in the number of cells, for which a choice is made again
CLOSE = 0.01  # of the plan's measure; a bound that is so near ends the refinement


def choose_for_areas(demand: AreaDemand, sites: Places, count: int | None, aim: Aim) -> Plan:
    chooser = _Chooser(demand, sites, count, aim)
    if aim.fraction == 1 and aim.goal is not MEAN and not chooser.seeks_most:
        return chooser.on_corners()
    return chooser.on_cells()


class _Chooser:
    """Keeps the best of the choices that it has measured on the polygons."""

    def __init__(self, demand: AreaDemand, sites: Places, count: int | None, aim: Aim) -> None:
        self._demand = demand
        self._sites = sites
        self._count = count
        self._aim = aim
        self.seeks_most = aim.goal.counts_weight and count is not None
        self._best: Plan | None = None
        self._services: dict[tuple[int, ...], Service] = {}

    def on_corners(self) -> Plan:
        demand = self._demand
        aim = self._aim
        inner = cells_by_size(demand, CELLS).corners(CORNERS)
        outer = demand.outline.corners
        points = np.append(inner, outer[:: len(outer) // CORNERS + 1])
        for number in range(MOST_ROUNDS):
            with aim.progress.stage(number / MOST_ROUNDS, (number + 1) / MOST_ROUNDS):
                found = self._choice(self._distances(points), np.ones(len(points)), 1 / 3)
            if found.status == "no_site":
                return self._bounded(found, demand.owners_near(points))
            self._offer(found)
            if self._is_within(SEARCHED / 2, found, self._merit(found)):
                break
            points = np.unique(np.append(points, self._worst_served(found)))
        return self._bounded(found, np.empty(0, int))

    def on_cells(self) -> Plan:
        progress = self._aim.progress
        cells = cells_by_weight(self._demand, CELLS)
        rounds = MOST_REFINEMENTS if len(self._sites) <= FEW_SITES else 1
        with progress.stage(0, 0.4):
            found = self._choice_for(cells, CENTRE)
        for number in range(rounds):
            finer = self._refined(cells, found)
            if number and len(finer) < LEAST_GROWTH * len(cells):
                break
            cells = finer
            with progress.stage(0.4 + 0.5 * number / rounds, 0.4 + 0.5 * (number + 1) / rounds):
                found = self._choice_for(cells, NEAR_SIDE)
            if found.status == "no_site" or self._is_settled(found):
                break
        if found.status != "no_site" and not self._is_settled(found):
            with progress.stage(0.9, 1):
                self._try_safer(cells, found)
        return self._bounded(found, cells.owner)

    def _choice_for(self, cells: Cells, side: int) -> Plan:
        """By trips to that side of each cell."""
        costs = np.maximum(self._distances(cells.centre) + side * cells.radius[:, None], 0)
        found = self._choice(costs, cells.weight, 0.7)
        self._offer(found)
        return found

    def _try_safer(self, cells: Cells, easier: Plan) -> None:
        """Where the choices so far broke the maximum cost, or may be more than are needed."""
        is_quick = len(self._sites) <= FEW_SITES
        may_gain = is_quick and self._aim.goal is not MEAN  # cells on the rims hardly alter a mean
        if self._best is not None and not may_gain:
            return
        cells = self._refined(cells, easier)
        if is_quick:
            self._choice_for(cells, CENTRE)
        if self._best is not None:
            return
        if self._aim.fraction < 1:
            self._choice_for(cells, FAR_SIDE)
        else:
            by_reach = replace(self._aim, goal=REACH)
            self._offer(_Chooser(self._demand, self._sites, self._count, by_reach).on_corners())

    def _choice(self, costs: Floats, weights: Floats, share_of_effort: float) -> Plan:
        aim = replace(self._aim, effort=share_of_effort * self._aim.effort)
        return choose(costs, weights, self._count, aim)

    def _distances(self, points: Places) -> Floats:
        return np.array([np.abs(point - self._sites) for point in points.tolist()])

    def _refined(self, cells: Cells, found: Plan) -> Cells:
        if found.status == "no_site":
            return cells
        service = self._service(found.chosen)
        sites = service.partition.sites
        return refined_along_rims(cells, sites, service.radii, RIM_CELLS, self._aim.progress)

    def _worst_served(self, found: Plan) -> Places:
        """Corners of the polygons that show why these sites do worse than on the sample."""
        aim = self._aim
        service = self._service(found.chosen)
        if aim.gains is None or aim.limit == np.inf or found.margin is None:
            return service.partition.far_corners(SECTORS)
        # Capped discs leave other gaps at each margin. Those at nearly the true one rule out most.
        margins = [found.margin]
        if service.value > -np.inf:
            margins.append(service.value + NEARLY * (found.margin - service.value))
        gains = aim.gains[[*found.chosen, *aim.standing]]
        corners = []
        for margin in margins:
            powers = np.minimum(gains - margin, aim.limit**2)
            partition = Partition(self._demand, service.partition.sites, powers)
            corners.append(partition.far_corners(SECTORS))
        return np.concatenate(corners)

    def _service(self, chosen: tuple[int, ...]) -> Service:
        if chosen not in self._services:
            aim = self._aim
            everyone = [*chosen, *aim.standing]
            sites = self._sites[everyone]
            if self.seeks_most:
                self._services[chosen] = most_served(self._demand, sites, aim.limit)
            else:
                gains = np.zeros(len(sites)) if aim.gains is None else aim.gains[everyone]
                needed = aim.fraction * self._demand.total
                limit = aim.limit * (1 + SINGULAR)
                self._services[chosen] = best_service(self._demand, sites, gains, needed, limit)
        return self._services[chosen]

    def _offer(self, found: Plan) -> None:
        """Keeps a choice if it is the best so far on the polygons, and keeps the maximum cost."""
        if found.status == "no_site" or found.chosen in self._services:
            return
        service = self._service(found.chosen)
        if service.value == -np.inf or (self.seeks_most and not service.value):
            return
        plan = _described(service, found.chosen, self._aim)
        if self._best is None or self._rank(plan) > self._rank(self._best):
            self._best = plan

    def _rank(self, plan: Plan) -> tuple[int, float]:
        """More is better."""
        if self._count is None:
            return -len(plan.chosen), self._merit(plan)
        return 0, self._merit(plan)

    def _merit(self, plan: Plan) -> float:
        """More is better."""
        goal = self._aim.goal
        if self.seeks_most:
            return plan.covered or 0.0
        if goal is MEAN:
            return -(plan.mean or 0.0)
        if not goal.pulls:
            return min((found.r_minus or 0.0 for found in plan.facilities), default=0.0)
        return (plan.margin or 0.0) if goal.pushes else -(plan.reach or 0.0)

    def _is_within(self, tolerance: float, easier: Plan, merit: float) -> bool:
        """Whether the best choice is that near a merit, and has no more sites than it needs."""
        best = self._best
        if best is None or (self._count is None and len(best.chosen) > len(easier.chosen)):
            return False
        size = (best.reach or 0.0) ** 2 if self._aim.gains is not None else abs(merit)
        return self._merit(best) >= merit - tolerance * size

    def _is_settled(self, easier: Plan) -> bool:
        return self._is_within(CLOSE, easier, self._merit(easier))

    def _bounded(self, easier: Plan, owners: Indices) -> Plan:
        """The best choice, with the bounds of an easier one whose rows lie in these polygons."""
        plan = self._best
        if plan is None:
            stranded = tuple(np.unique(owners[list(easier.stranded)]).tolist())
            is_proved = easier.status == "no_site" and easier.proved
            return no_plan(is_proved, easier.least_count, stranded)
        sign = self._aim.goal.sign
        bound = easier.bound
        proved = False
        if self._count is None and len(easier.chosen) != len(plan.chosen):
            bound = None
        if bound is not None:
            proved = self._is_within(SEARCHED, easier, sign * bound)
            bound = sign * max(sign * bound, self._merit(plan))
        if self._count is None:
            proved = easier.least_count == len(plan.chosen)
        return replace(plan, bound=bound, least_count=easier.least_count, proved=proved)


def _described(service: Service, chosen: tuple[int, ...], aim: Aim) -> Plan:
    partition = service.partition
    parts = partition.parts(service.radii)
    labels = np.array([part.facility for part in parts])
    weights = np.array([part.weight for part in parts])
    longest = np.array([part.distance for part in parts])
    served = np.bincount(labels + 1, weights, len(service.radii) + 1)[1:]
    means = partition.travelled(service.radii) / np.where(served > 0, served, np.inf)
    plan = as_plan(np.array(chosen, int), labels, means[labels], weights, longest, aim)
    parts = tuple(
        replace(part, facility=int(facility))
        for part, facility in zip(parts, plan.assignment, strict=True)
    )
    assignment = partition.demand.assignment(parts)
    return replace(plan, parts=parts, assignment=assignment, trips=np.empty(0))
