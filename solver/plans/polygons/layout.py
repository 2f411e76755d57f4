"""Measures sites on the polygons themselves, for a search that counts its work."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...cover import work
from ...cover.budget import Budget
from ...cover.sites import Sites
from ...cover.task import Task
from ...geometry.arrays import Floats
from ...geometry.tolerances import SINGULAR
from ...model.area_demand import AreaDemand
from .partition import Partition
from .service import Service, serve_most, serve_needed
from .tuning import DRAFT


@dataclass(frozen=True)
class Layout:
    """New `sites`, and how they serve the polygons together with the existing facilities.

    The `partition` and the `radii` count the new facilities first. The `value` is a `Service`'s.
    """

    sites: Sites
    partition: Partition
    radii: Floats
    value: float


@dataclass(frozen=True)
class PolygonTask:
    """To cover the `needed` weight or, without that, the most within the maximum reach.

    The `sample`'s task gives the goal, the rules, the existing facilities and the budget. Its
    points are only places to try.
    """

    sample: Task
    demand: AreaDemand
    needed: float | None

    @property
    def budget(self) -> Budget:
        return self.sample.budget

    @property
    def covers_all(self) -> bool:
        """A share within rounding of 100% counts too, as `serve_needed` then measures it as all."""
        return self.needed is not None and self.needed >= self.demand.total * (1 - SINGULAR)

    def measure(self, sites: Sites, accuracy: float | None = None) -> Layout:
        """The `accuracy` is that of `serve_needed`. By default it is enough for a search."""
        sample = self.sample
        serving = sites.join(sample.existing)
        if self.needed is None:
            service = serve_most(self.demand, serving.place, sample.max_reach)
        else:
            longest = sample.problem.reach_limit
            accuracy = DRAFT.rough_accuracy if accuracy is None else accuracy
            service = serve_needed(self.demand, serving, self.needed, longest, accuracy)
        self.budget.spend(self._work_of(service))
        return Layout(sites, service.partition, service.radii, service.value)

    def _work_of(self, service: Service) -> float:
        partition = service.partition
        each = work.partition(len(partition.sites), partition.cut_vertices, len(partition.piece))
        has_sought_radii = self.needed is not None and not self.covers_all
        if has_sought_radii and service.value > -np.inf:
            each += work.radii_for_share(partition.cut_vertices)
        return service.partitions_tried * each
