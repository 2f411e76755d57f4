"""Weights and setbacks: numbers that users type, or keep in a field."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from qgis.core import QgsProcessingException

from ...solver.geometry.arrays import Floats
from ..display.text import listed
from ..job import Job
from .entries import pair_entries, unquoted
from .layers import Layer
from .numerals import length_readings, readings
from .sources import Source, is_null

MOST_WEIGHT = 1e300  # in all; beyond it, sums and percentages overflow
TWO_READINGS = "Write thousands without a separator (1500) and decimals with a point (1.5)."


@dataclass(frozen=True)
class Setback:
    """A length, or else the position of the field that holds one for each feature."""

    length: float = 0.0
    position: int | None = None


def field_position(job: Job, source: Source, parameter: str) -> int | None:
    if (name := job.raw(parameter)) is None:
        return None
    if (position := source.fields.lookupField(str(name))) < 0:
        raise source.error(
            f"has no field “{name}” for {job.label(parameter)}. {_its_fields(source)}"
        )
    return position


def parse_setbacks(job: Job) -> list[Setback]:
    """One for each layer to avoid."""
    given, sources, label = job.raw("SETBACKS"), job.sources.of("AVOID"), job.label("SETBACKS")
    text = ";".join(map(str, given)) if isinstance(given, list) else "" if given is None else given
    if not sources:
        if str(text).strip("; "):
            raise QgsProcessingException(
                f"{label} is given, but {job.label('AVOID')} is empty. Choose the layers, or "
                "clear the setbacks."
            )
        return []
    entries = pair_entries(f"{text:.17e}" if isinstance(text, float) else str(text), sources, label)
    return [_setback(source, entry, label) for source, entry in zip(sources, entries, strict=True)]


def _setback(source: Source, entry: str, label: str) -> Setback:
    position, lengths = source.fields.lookupField(unquoted(entry)), length_readings(unquoted(entry))
    if position >= 0 and not readings(entry):
        return Setback(position=position)
    if len(lengths) > 1:
        raise source.error(
            f"has “{entry}” in {label}, which can be read in two ways. {TWO_READINGS}"
        )
    if entry and not lengths:
        raise source.error(
            f"has no field “{unquoted(entry)}”, and that is no length for {label}, such as 300, "
            f"0.5 km or 500 ft. {_its_fields(source)}"
        )
    if not 0 <= (length := max(lengths, default=0.0)) < np.inf:
        raise source.error(f"has “{entry}” in {label}. Give a length of 0 or more.")
    return Setback(length)


def numbers_in(values: Sequence[object]) -> Floats:
    """NaN where there is none, or two. Of text, the whole column settles the decimal mark."""
    if set(map(type, values)) <= {int, float}:
        return np.array(values, float)
    texts = {value: readings(value) for value in {v for v in values if isinstance(v, str)}}
    marks = {mark for found in texts.values() if len(found) == 1 for mark in found}

    def number(value: object) -> float:
        if not isinstance(value, str):
            return (
                float(value)
                if isinstance(value, int | float) and not isinstance(value, bool)
                else np.nan
            )
        found = texts[value]
        if len(set(found.values())) > 1:
            return found[min(marks)] if len(marks) == 1 else np.nan
        return max(found.values(), default=np.nan)

    return np.array(list(map(number, values)), float)


def amounts_in(layer: Layer, position: int, what: str) -> Floats:
    """One for each feature. Those that have a geometry must have a number of 0 or more."""
    values, source = layer.values[position], layer.source
    amounts = numbers_in(values)
    if len(wrong := np.unique(layer.rows[~((amounts >= 0) & (amounts < np.inf))[layer.rows]])):
        first = "NULL" if is_null(values[wrong[0]]) else f"“{values[wrong[0]]}”"
        raise source.error(
            f"has no usable {what} in the field “{source.fields.at(position).name()}” for "
            f"{source.names_of(layer.feature_ids[wrong])}: the first is {first}. Give each a "
            f"plain number of 0 or more. {TWO_READINGS}"
        )
    return amounts


def weights_of(layer: Layer, position: int | None) -> Floats:
    """One for each point. A multipoint's is split among its points."""
    amounts = (
        np.ones(len(layer.feature_ids))
        if position is None
        else amounts_in(layer, position, "weight")
    )
    weights = amounts[layer.rows] / np.bincount(layer.rows)[layer.rows]
    if not weights.any():
        raise layer.source.error("has a weight of 0 for every point. Choose another weight field.")
    if weights.max() > MOST_WEIGHT / len(weights):
        raise layer.source.error(
            f"has weights of up to {weights.max():g}, which are too large to add up. Correct any "
            "that stand for “no data”, or divide all by one number."
        )
    return weights


def _its_fields(source: Source) -> str:
    return f"Its fields are: {listed(source.fields.names()) or 'none'}."
