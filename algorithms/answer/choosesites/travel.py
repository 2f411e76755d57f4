"""What every way to measure trips must do, and the simplest: by straight line."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ....solver import Progress
from ....solver.geometry.arrays import Floats, Indices, Places, Shapes, Table
from ...feedback import Feedback
from ...reading.layers import Layer
from ...reading.sources import Request, Source
from ...text import Units
from ..inputs.layers import Layers
from ..inputs.positions import Positions
from ..shared.portions import Portions

MOST_DOUBLES = 20_000_000  # costs; more are held in single precision
BATCH = 1_000_000  # costs, between which Cancel is heard


@dataclass(frozen=True)
class Ends:
    """Some shapes of one layer on the plane, as the ends of trips."""

    layer: Layer
    indices: Indices

    @classmethod
    def all_of(cls, layer: Layer) -> Ends:
        return cls(layer, np.arange(len(layer.shapes)))

    @property
    def places(self) -> Places:
        return self.layer.only(self.indices).inner_points()

    @property
    def rows(self) -> Indices:
        """The position of each one's feature among those that were read."""
        return self.layer.rows[self.indices]


@dataclass(frozen=True)
class Routes(Table):
    """Stretches of road, each with the weight that travels along it from one facility."""

    line: Shapes
    facility: Indices
    weight: Floats

    @classmethod
    def none(cls) -> Routes:
        return cls(np.empty(0, object), np.empty(0, int), np.empty(0))


class Router(ABC):
    """Knows the ways that some measured trips take."""

    title: str  # of the `roads`, on a map
    roads: Shapes  # those that may be used

    @abstractmethod
    def routes(self, sites: Indices, served: Portions, progress: Progress) -> Routes:
        """The ways to the `served` demand. `sites` has each facility's column of the costs."""


class Measured(NamedTuple):
    """The `costs` have a row for each end of the demand and a column for each site. They are
    infinite where there is no way."""

    costs: Floats
    router: Router | None = None


class Travel(ABC):
    is_straight = False
    needs_places = True  # of the demand and the sites

    @property
    @abstractmethod
    def manner(self) -> str:
        """For the report's heading, such as "by road"."""

    @abstractmethod
    def measure(
        self,
        demand: Ends,
        sites: list[Ends],
        layers: Layers,
        positions: Positions,
        feedback: Feedback,
    ) -> Measured:
        """Every trip from a site to the demand."""

    def units(self, lengths: Units) -> Units:
        """The units of the costs, given those of the plane."""
        return lengths

    def requests(self) -> list[Request]:
        """The layers that must be laid on the plane for it."""
        return []

    def needed_fields(self, sites: Source) -> tuple[int, ...]:
        """The positions of the fields that it needs of the candidates or existing facilities."""
        return ()

    def id_of(self, sites: Layer, shape: int) -> str:
        """The user's own id of a site, if trips are looked up by that."""
        return ""


class ByStraightLine(Travel):
    is_straight = True
    manner = "by straight line"

    def measure(
        self,
        demand: Ends,
        sites: list[Ends],
        layers: Layers,
        positions: Positions,
        feedback: Feedback,
    ) -> Measured:
        points = demand.places
        places = np.concatenate([ends.places for ends in sites])
        costs = zero_costs(len(points), len(places))
        for rows in np.array_split(np.arange(len(points)), costs.size // BATCH + 1):
            feedback.progress.tick()
            costs[rows] = np.abs(points[rows, None] - places)
        return Measured(costs)


def zero_costs(rows: int, columns: int) -> Floats:
    return np.zeros((rows, columns), np.float32 if rows * columns > MOST_DOUBLES else float)
