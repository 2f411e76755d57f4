"""Weights and setbacks: numbers that users type, or keep in a field."""

from __future__ import annotations

import re
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
from qgis.core import QgsProcessingException

from ...solver.geometry.arrays import Floats
from ..display.text import counted, listed
from ..job import Job
from .layers import Layer
from .sources import Source, is_null

NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?")
# A comma is a decimal mark to some and groups thousands for others, and so is the point in 1.500.
AMBIGUOUS = re.compile(r"[\d.]*(,[\d.]+)+|[1-9]\d{0,2}(\.\d{3})+")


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
    entries = (
        given.split(";")
        if isinstance(given, str)
        else given
        if isinstance(given, list)
        else [given]
    )
    entries = [entry.strip() if isinstance(entry, str) else entry for entry in entries]
    if not sources:
        if any(entry not in (None, "") for entry in entries):
            raise QgsProcessingException(
                f"{label} is given, but {job.label('AVOID')} is empty. Choose the layers, or "
                "clear the setbacks."
            )
        return []
    if len(entries) not in (1, len(sources)):
        raise QgsProcessingException(
            f"{label} has {counted(len(entries), 'entry', 'entries')} for "
            f"{counted(len(sources), 'layer')} to avoid: "
            f"{listed(f'“{source.name}”' for source in sources)}. Give one for each in that "
            "order, separated by semicolons, or one for all."
        )
    return [_setback(source, entries[k % len(entries)], label) for k, source in enumerate(sources)]


def _setback(source: Source, entry: Any, label: str) -> Setback:
    if entry in (None, ""):
        return Setback()
    digits = re.sub(r"(?<=\d)\s*m$", "", entry) if isinstance(entry, str) else entry
    if (
        isinstance(entry, str)
        and not NUMBER.fullmatch(entry)
        and source.fields.lookupField(entry) >= 0
    ):
        return Setback(position=source.fields.lookupField(entry))
    if 0 <= (length := _amount(digits)) < np.inf:
        return Setback(length)
    if isinstance(digits, str) and AMBIGUOUS.fullmatch(digits):
        raise source.error(
            f"has “{entry}” in {label}, which can be read in two ways. Write thousands without a "
            "separator (1500) and decimals with a point (1.5), and separate entries by semicolons."
        )
    if not np.isnan(length):
        raise source.error(f"has “{entry}” in {label}. Give a length of 0 or more.")
    raise source.error(
        f"has no field “{entry}”, and that is no number for {label}. {_its_fields(source)}"
    )


def amounts_in(layer: Layer, position: int, what: str) -> Floats:
    """One for each feature. Those that have a geometry must have a number of 0 or more."""
    values, source = layer.values[position], layer.source
    if set(map(type, values)) <= {int, float}:
        amounts = np.array(values, float)
    else:
        amounts = np.array([_amount(value) for value in values], float)
    if len(wrong := np.unique(layer.rows[~((amounts >= 0) & (amounts < np.inf))[layer.rows]])):
        first = "NULL" if is_null(values[wrong[0]]) else f"“{values[wrong[0]]}”"
        raise source.error(
            f"has no usable {what} in the field “{source.fields.at(position).name()}” for "
            f"{source.names_of(layer.feature_ids[wrong])}: the first is {first}. Give each a "
            "plain number of 0 or more."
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
    return weights


def _amount(value: Any) -> float:
    if isinstance(value, str):
        text = value.strip()
        return float(text) if NUMBER.fullmatch(text) and not AMBIGUOUS.fullmatch(text) else np.nan
    return float(value) if isinstance(value, Real) and not isinstance(value, bool) else np.nan


def _its_fields(source: Source) -> str:
    return f"Its fields are: {listed(source.fields.names()) or 'none'}."
