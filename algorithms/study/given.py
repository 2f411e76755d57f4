"""Reads Processing's parameter values as plain, checked values. Only for the main thread."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsMapLayer,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingParameterDefinition,
)

from ..reading.addresses import public_address
from ..reading.basemap import visible_layers
from ..reading.crs_cache import alive
from ..reading.entries import pair_entries, split_entries
from ..reading.sources import Source, evaluated, take_raster, take_source
from ..reading.stores import EditedLayer, edited_layers

ENTRIES = {
    "SETBACKS": "AVOID",
    "WITHIN": "NEAR",
    "RANGES": "RASTERS",
}  # and the layers they are for
OPTIONAL = QgsProcessingParameterDefinition.Flag.FlagOptional


@dataclass(frozen=True)
class Setting:
    """One line of the record from which a run can be repeated."""

    name: str
    label: str
    value: str  # as a script gives it
    remark: str = ""

    def __str__(self) -> str:
        return f"{self.label}: {self.value}" + (f" ({self.remark})" if self.remark else "")


class Given:
    """A parameter that the algorithm does not have counts as not given."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        self._algorithm, self._parameters, self._context = algorithm, parameters, context
        self.definitions = {d.name(): d for d in algorithm.parameterDefinitions()}
        self.labels = {
            name: f"{d.description().split(',')[0].removesuffix(' (%)')} ({name})"
            for name, d in self.definitions.items()
        }
        self._sources: dict[str, list[Source]] = {}

    def has(self, name: str) -> bool:
        return self._value(name) is not None

    def text(self, name: str) -> str:
        value = self._value(name)
        members = value if isinstance(value, list) else [] if value is None else [value]
        # With three decimals, a number would read as one of thousands too.
        return ";".join(
            f"{v}0" if isinstance(v, float) and v % 1 and "e" not in str(v) else str(v)
            for v in members
        )

    def number(self, name: str) -> float | None:
        """The value, else the default. `parameterAsDouble` would take a typing error for that."""
        definition, value = self.definitions.get(name), self._value(name)
        if definition and value is None:
            value = evaluated(definition.defaultValue(), self._context)
        if definition is None or value is None:
            return None
        try:
            result = float(value)
        except (TypeError, ValueError):
            result = math.nan
        least, most = definition.minimum(), definition.maximum()
        if not (math.isfinite(result) and least <= result <= most):
            limits = f"from {least:g} to {most:g}" if most < 2**31 - 1 else f"of at least {least:g}"
            raise QgsProcessingException(
                f"{self.labels[name]} must be a number {limits}, not {value}."
            )
        return result

    def integer(self, name: str) -> int:
        return round(self.number(name) or 0)

    def choice(self, name: str) -> int:
        if (definition := self.definitions.get(name)) is None:
            return 0
        value = definition.defaultValue() if self._value(name) is None else self._value(name)
        if str(value).removesuffix(".0") not in map(str, range(len(definition.options()))):
            listed = ", ".join(f"{k} ({text})" for k, text in enumerate(definition.options()))
            raise QgsProcessingException(
                f"{self.labels[name]} must be one of {listed}, not {value}."
            )
        return int(float(value))

    def crs(self, name: str) -> QgsCoordinateReferenceSystem | None:
        """It may be invalid, if what was given names none."""
        value = self._value(name)
        if value is None or (
            isinstance(value, QgsCoordinateReferenceSystem) and not value.isValid()
        ):
            return None
        crs = self._algorithm.parameterAsCrs(self._parameters, name, self._context)
        return alive(crs, self.labels[name])

    def field(self, name: str, source: Source) -> int | None:
        if (position := source.fields.lookupField(self.text(name))) < 0 and self.has(name):
            raise source.error(
                f"has no field “{self.text(name)}” for {self.labels[name]}. {source.its_fields}"
            )
        return position if self.has(name) else None

    def sources(self, name: str) -> list[Source]:
        """One by one, as QGIS drops a layer that it cannot find without a word."""
        if name not in self._sources:
            values = self._flat(self._value(name))
            if (
                not values
                and name in self.definitions
                and not self.definitions[name].flags() & OPTIONAL
            ):
                raise QgsProcessingException(f"{self.labels[name]} must be given.")
            kind = getattr(self.definitions.get(name), "layerType", lambda: None)()
            take = take_raster if kind == QgsProcessing.SourceType.TypeRaster else take_source
            self._sources[name] = [take(v, self.labels[name], self._context) for v in values]
        return self._sources[name]

    def source(self, name: str) -> Source | None:
        return next(iter(self.sources(name)), None)

    def basemap(self) -> tuple[QgsMapLayer, ...]:
        """The project's visible layers, but for the inputs that were taken."""
        inputs = {source.layer_id for sources in self._sources.values() for source in sources}
        return visible_layers(self._context.project(), inputs)

    def edited_layers(self) -> tuple[EditedLayer, ...]:
        return edited_layers(self._context.project())

    def need_protected(self, what: str) -> None:
        if not (self.has("PROTECTED") or self.sources("ALSO_PROTECTED")):
            raise QgsProcessingException(
                f"{what} needs a clearance, which is measured from {self.labels['PROTECTED']}. "
                "Give that layer."
            )

    def output(self, name: str) -> tuple[str, QgsProcessingOutputLayerDefinition | None]:
        """Its place, and the rest of what a dialog or a model says of it."""
        details = self._parameters[name]
        if self.definitions[name].type() != "sink":
            return self._algorithm.parameterAsFileOutput(
                self._parameters, name, self._context
            ), None
        return self.text(name), details if isinstance(
            details, QgsProcessingOutputLayerDefinition
        ) else None

    def is_changed(self, name: str) -> bool:
        definition = self.definitions[name]
        value = self.number(name) if hasattr(definition, "minimum") else self._value(name)
        return self.has(name) and value != definition.defaultValue()

    def record(self, name: str) -> list[Setting]:
        kind, label = self.definitions[name].type(), self.labels[name]
        if kind in ("source", "multilayer"):
            return [
                Setting(name, label, public_address(*s.origins[0]), ", ".join([s.name, *s.limits]))
                for s in self.sources(name)
            ]
        if kind == "enum":
            choice = self.choice(name)
            return [Setting(name, label, str(choice), self.definitions[name].options()[choice])]
        if kind == "crs" and (crs := self.crs(name)):
            return [Setting(name, label, crs.authid() or f"PROJ:{crs.toProj()}")]
        if kind in ("number", "distance") and (amount := self.number(name)) is not None:
            return [Setting(name, label, f"{amount:.15g}")]
        text = self.text(name)
        if (layers := ENTRIES.get(name)) and any(named for named, _ in split_entries(text)):
            # In order, as the layers may have other names where the run is repeated.
            names = [source.names for source in self.sources(layers)]
            return [
                Setting(
                    name,
                    label,
                    "; ".join(pair_entries(text, names, self.labels[layers], label)),
                    text,
                )
            ]
        return [Setting(name, label, text)] * (kind in ("field", "string") and self.has(name))

    def _value(self, name: str) -> Any:
        return (
            evaluated(self._parameters.get(name), self._context)
            if name in self.definitions
            else None
        )

    def _flat(self, value: object) -> list[object]:
        value = evaluated(value, self._context)
        if isinstance(value, (list, tuple)):
            return [item for member in value for item in self._flat(member)]
        return [] if value is None else [value]
