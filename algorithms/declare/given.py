"""Reads Processing's parameter values as plain, checked values. Only for the main thread."""

from __future__ import annotations

import math
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
)

from ..reading.basemap import visible_layers
from ..reading.crs_cache import alive
from ..reading.sources import Source
from ..reading.stores import EditedLayer, edited_layers
from ..reading.taking import evaluated, take_raster, take_source
from .parameters import RASTERS, Definition, title_of

LAYER_TYPES = "source", "multilayer"  # Processing's types of the parameters that take layers
NUMBER_TYPES = "number", "distance"
NO_MAXIMUM = 2**31 - 1  # a parameter's maximum from here on is only that of its type


class Given:
    """The values of one run. A parameter that the algorithm does not have counts as not given.

    A value that cannot be used raises a `QgsProcessingException` that names the parameter.
    """

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self._algorithm = algorithm
        self._parameters = parameters
        self._context = context
        self._taken: dict[str, list[Source]] = {}
        self.definitions = {one.name(): one for one in algorithm.parameterDefinitions()}
        # Messages call a parameter by its label, such as "Maximum reach (MAX_REACH)".
        self.titles = {name: title_of(one) for name, one in self.definitions.items()}
        self.labels = {name: f"{title} ({name})" for name, title in self.titles.items()}

    def has(self, name: str) -> bool:
        return self._value(name) is not None

    def has_protected(self) -> bool:
        return self.has("PROTECTED") or bool(self.sources("ALSO_PROTECTED"))

    def require_protected(self, what: str) -> None:
        """Refuses the run without a protected layer. `what` is the subject of the message."""
        if not self.has_protected():
            raise QgsProcessingException(
                f"{what} needs a clearance, which is measured from {self.labels['PROTECTED']}. "
                "Give that layer."
            )

    def is_changed(self, name: str) -> bool:
        """Whether a value was given that differs from the default."""
        definition = self.definitions[name]
        value = self._value(name)
        if definition.type() in NUMBER_TYPES:
            value = self.number(name)
        elif definition.type() == "enum":
            value = self.choice(name)
        return self.has(name) and value != definition.defaultValue()

    def text(self, name: str) -> str:
        """The value as text, or "". The members of a list are joined by semicolons."""
        value = self._value(name)
        if value is None:
            return ""
        members = value if isinstance(value, list) else [value]
        return ";".join(map(_unambiguous_text, members))

    def number(self, name: str) -> float | None:
        """The value, or else the default. `parameterAsDouble` would give the default for a typing
        error too."""
        definition = self.definitions.get(name)
        if definition is None:
            return None
        value = self._value(name)
        if value is None:
            value = evaluated(definition.defaultValue(), self._context)
        if value is None:
            return None
        try:
            number = float(value)
        except (TypeError, ValueError):
            number = math.nan
        least = definition.minimum()
        most = definition.maximum()
        if math.isfinite(number) and least <= number <= most:
            return number
        limits = f"from {least:g} to {most:g}" if most < NO_MAXIMUM else f"of at least {least:g}"
        raise QgsProcessingException(f"{self.labels[name]} must be a number {limits}, not {value}.")

    def integer(self, name: str) -> int:
        """The rounded number, or 0 if there is none."""
        return round(self.number(name) or 0)

    def choice(self, name: str) -> int:
        """The position of the chosen option, or 0 if the algorithm offers no such choice."""
        definition = self.definitions.get(name)
        if definition is None:
            return 0
        value = self._value(name) if self.has(name) else definition.defaultValue()
        options = definition.options()
        if str(value).removesuffix(".0") not in map(str, range(len(options))):
            offered = ", ".join(f"{position} ({text})" for position, text in enumerate(options))
            raise QgsProcessingException(
                f"{self.labels[name]} must be one of {offered}, not {value}."
            )
        return int(float(value))

    def crs(self, name: str) -> QgsCoordinateReferenceSystem | None:
        """None if it was left empty. A text that names no CRS gives an invalid one."""
        value = self._value(name)
        is_blank = isinstance(value, QgsCoordinateReferenceSystem) and not value.isValid()
        if value is None or is_blank:
            return None
        crs = self._algorithm.parameterAsCrs(self._parameters, name, self._context)
        return alive(crs, self.labels[name])

    def field(self, name: str, source: Source) -> int | None:
        """The position of the chosen field among those of the `source`."""
        if not self.has(name):
            return None
        position = source.fields.lookupField(self.text(name))
        if position < 0:
            raise source.error(
                f"has no field “{self.text(name)}” for {self.labels[name]}. {source.its_fields}"
            )
        return position

    def sources(self, name: str) -> list[Source]:
        """The parameter's layers. Each is taken only once, so that a `Source` can be a key."""
        if name not in self._taken:
            self._taken[name] = self._take_sources(name)
        return self._taken[name]

    def source(self, name: str) -> Source | None:
        return next(iter(self.sources(name)), None)

    def destination(self, name: str) -> str:
        """Where an output is to go: a path, a table's address, or TEMPORARY_OUTPUT."""
        if self.definitions[name].type() == "sink":
            return self.text(name)
        return self._algorithm.parameterAsFileOutput(self._parameters, name, self._context)

    def sink_details(self, name: str) -> QgsProcessingOutputLayerDefinition | None:
        """What else a dialog or a model says of an output layer, such as to load it."""
        value = self._parameters[name]
        is_sink = self.definitions[name].type() == "sink"
        return value if is_sink and isinstance(value, QgsProcessingOutputLayerDefinition) else None

    def basemap(self) -> tuple[QgsMapLayer, ...]:
        """Copies of the project's visible layers, but for the inputs that were taken so far."""
        inputs = {source.layer_id for sources in self._taken.values() for source in sources}
        return visible_layers(self._context.project(), inputs)

    def edited_layers(self) -> tuple[EditedLayer, ...]:
        return edited_layers(self._context.project())

    def _take_sources(self, name: str) -> list[Source]:
        """Takes them one by one, as QGIS drops a layer that it cannot find without a word."""
        definition = self.definitions.get(name)
        if definition is None:
            return []
        values = self._flattened(self._value(name))
        if not values and not definition.flags() & Definition.Flag.FlagOptional:
            raise QgsProcessingException(f"{self.labels[name]} must be given.")
        takes_rasters = definition.type() == "multilayer" and definition.layerType() == RASTERS
        take = take_raster if takes_rasters else take_source
        return [take(value, self.labels[name], self._context) for value in values]

    def _value(self, name: str) -> Any:
        if name not in self.definitions:
            return None
        return evaluated(self._parameters.get(name), self._context)

    def _flattened(self, value: object) -> list[object]:
        value = evaluated(value, self._context)
        if isinstance(value, (list, tuple)):
            return [item for member in value for item in self._flattened(member)]
        return [] if value is None else [value]


def _unambiguous_text(value: object) -> str:
    """A fraction gains a trailing 0, as 1.125 could also be read as 1,125."""
    text = str(value)
    has_decimals = isinstance(value, float) and value % 1 != 0 and "e" not in text
    return f"{text}0" if has_decimals else text
