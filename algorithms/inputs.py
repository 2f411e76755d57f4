"""The layers and settings that all algorithms share, checked and read."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from qgis.core import QgsProcessingException

from ..solver.geometry.arrays import Floats
from .job import Job
from .parameters import GOALS
from .plane.choosing import with_crs
from .plane.repair import repaired
from .reading.amounts import Setback, amounts_in, field_position, parse_setbacks, weights_of
from .reading.layers import Layer, check_source, read_layer
from .reading.sources import Source


@dataclass(frozen=True)
class Inputs:
    layers: list[Layer]  # in their own CRSs, the demand first; none is empty
    weights: Floats  # of the demand's points
    groups: list[Any] | None  # of the demand's features
    avoided: list[tuple[Setback, Floats]]  # for each such layer, as given and for each feature
    goal: Any
    cover_percent: float
    min_clearance: float
    max_reach: float | None

    @property
    def demand(self) -> Layer:
        return self.layers[0]

    def of(self, *parameters: str) -> list[Layer]:
        return [layer for layer in self.layers if layer.source.parameter in parameters]


def read_inputs(job: Job) -> Inputs:
    """Fails on whatever is wrong with the settings before any reading."""
    sources, goal = job.sources.all, list(GOALS)[job.choice("GOAL")]
    rules = job.number("MIN_CLEARANCE") or 0.0, job.number("MAX_REACH")
    percent = job.number("COVER_PERCENT") or 100.0
    if goal == "coverage" and rules[1] is None:
        raise QgsProcessingException(
            f"The goal “{GOALS[goal]}” needs a {job.label('MAX_REACH')}. Give one, or choose "
            "another goal."
        )
    for source in sources:
        check_source(job, source)
    weight, group = (
        field_position(job, sources[0], name) for name in ("WEIGHT_FIELD", "GROUP_FIELD")
    )
    setbacks = dict(zip(map(id, job.sources.of("AVOID")), parse_setbacks(job), strict=True))

    def read(source: Source) -> Layer:
        positions, whole = (
            [setbacks.get(id(source), Setback()).position],
            source.parameter == "SITES",
        )
        if source is sources[0]:
            positions, whole = [weight, group], job.wants("ASSIGNED") or job.wants("LEFT_OUT")
        return read_layer(job, source, [p for p in positions if p is not None], whole)

    layers = []
    marks = np.cumsum([0, *(max(source.count, 1) for source in sources)], dtype=float)
    for number, source in enumerate(sources):
        with job.progress.stage(*(0.9 * marks[number : number + 2] / marks[-1])):
            layers.append(read(source))
    with job.progress.stage(0.9, 1):
        layers = [repaired(job, layer) for layer in with_crs(job, layers) if len(layer.shapes)]
    avoided = [(setbacks[id(x.source)], x) for x in layers if x.source.parameter == "AVOID"]
    return Inputs(
        layers,
        weights_of(layers[0], weight),
        None if group is None else layers[0].values[group],
        [(setback, _of_each_feature(layer, setback)) for setback, layer in avoided],
        goal,
        percent,
        *rules,
    )


def _of_each_feature(layer: Layer, setback: Setback) -> Floats:
    if setback.position is None:
        return np.full(len(layer.feature_ids), setback.length)
    return amounts_in(layer, setback.position, "setback")
