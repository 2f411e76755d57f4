"""What every way to measure trips must do, and the simplest: by straight line."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from ....solver.geometry.arrays import Floats, Indices, Places
from ...feedback import Feedback
from ...reading.layers import Layer
from ...reading.sources import Request, Source
from ...report.map import LineLayer
from ...text import Units
from ..inputs.layers import Layers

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

    def names(self, most: int) -> list[str]:
        return [self.layer.name_of(index) for index in self.indices[:most]]


class Travel(ABC):
    is_straight = False

    @property
    @abstractmethod
    def is_length(self) -> bool:
        """Whether a trip's cost is a length, and not minutes or a table's own unit."""

    @abstractmethod
    def costs(self, demand: Ends, sites: list[Ends], layers: Layers, feedback: Feedback) -> Floats:
        """The cost of every trip, with a row for each end of the demand and a column for each
        site. It is infinite where there is no way."""

    def units(self, lengths: Units) -> Units:
        """The units of the costs, given those of the plane."""
        return lengths

    def requests(self) -> list[Request]:
        """The layers that must be laid on the plane for it."""
        return []

    def needed_fields(self, sites: Source) -> tuple[int, ...]:
        """The positions of the fields that it needs of the candidates or existing facilities."""
        return ()

    def map_layers(self, layers: Layers) -> list[LineLayer]:
        return []


class ByStraightLine(Travel):
    is_straight = True
    is_length = True

    def costs(self, demand: Ends, sites: list[Ends], layers: Layers, feedback: Feedback) -> Floats:
        points = demand.places
        places = np.concatenate([ends.places for ends in sites])
        costs = zero_costs(len(points), len(places))
        for rows in np.array_split(np.arange(len(points)), costs.size // BATCH + 1):
            feedback.progress.tick()
            costs[rows] = np.abs(points[rows, None] - places)
        return costs


def zero_costs(rows: int, columns: int) -> Floats:
    return np.zeros((rows, columns), np.float32 if rows * columns > MOST_DOUBLES else float)
