"""The ways to measure a trip: by straight line, along roads, or from a table."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...solver.geometry.arrays import Floats, Indices, Places, Shapes
from ..feedback import Feedback
from ..reading.layers import Layer
from ..reading.sources import Request, Source
from ..study.scene import Scene
from ..text import Units

SINGLE = 20_000_000  # costs, from which they are held in single precision


@dataclass(frozen=True)
class Ends:
    """Some shapes of one layer, as the ends of trips."""

    layer: Layer
    shapes: Indices

    @property
    def places(self) -> Places:
        return self.layer.only(self.shapes).inner_points()

    def names(self, chosen: Indices) -> str:
        return self.layer.source.names_of(self.layer.ids[self.shapes[chosen]])


@dataclass(frozen=True)
class Travel:
    """By straight line."""

    is_straight = True
    is_length = True

    def requests(self) -> list[Request]:
        return []

    def id_positions(self, sites: Source) -> tuple[int, ...]:
        """Of the fields that it needs of the candidates, or of the existing facilities."""
        return ()

    def units(self, scene: Scene) -> Units:
        return scene.units

    def mapped(self, scene: Scene) -> list[tuple[Shapes, str, str]]:
        return []

    def costs(self, scene: Scene, feedback: Feedback, sites: list[Ends]) -> Floats:
        """With a row for each of the demand's shapes, and a column for each of the sites."""
        points, places = scene.demand.shapes, np.concatenate([ends.places for ends in sites])
        costs = empty_costs(len(points), len(places))
        for rows in np.array_split(np.arange(len(points)), costs.size // 10**6 + 1):
            feedback.progress.tick()
            costs[rows] = np.abs(points[rows, None] - places)
        return costs


def empty_costs(rows: int, columns: int) -> Floats:
    return np.zeros((rows, columns), np.float32 if rows * columns > SINGLE else float)
