"""The record of a run's settings, from which it can be repeated. It holds no passwords."""

from __future__ import annotations

from dataclasses import dataclass

from ..reading.addresses import public_address
from ..reading.entries import pair_entries, split_entries
from ..reading.sources import Source
from .given import LAYER_TYPES, NUMBER_TYPES, Given
from .rules import RULES

LAYERS_OF_ENTRIES = {rule.entries: rule.name for rule in RULES if rule.entries}


@dataclass(frozen=True)
class Setting:
    """One line of the record. A parameter with several layers has a line for each."""

    name: str
    label: str
    value: str  # as a script gives it
    remark: str = ""  # what the value stands for, such as a layer's name

    @property
    def value_with_remark(self) -> str:
        return f"{self.value} ({self.remark})" if self.remark else self.value

    def __str__(self) -> str:
        return f"{self.label}: {self.value_with_remark}"


def record_of(given: Given) -> tuple[Setting, ...]:
    """The settings of all inputs, in the dialog's order. Raises if one cannot be used."""
    return tuple(setting for name in given.definitions for setting in _settings_of(given, name))


def _settings_of(given: Given, name: str) -> list[Setting]:
    definition = given.definitions[name]
    kind = definition.type()
    label = given.labels[name]
    if definition.isDestination():
        return []
    if kind in LAYER_TYPES:
        return [_layer_setting(name, label, source) for source in given.sources(name)]
    if kind == "enum":
        choice = given.choice(name)
        return [Setting(name, label, str(choice), definition.options()[choice])]
    if kind == "crs":
        crs = given.crs(name)
        return [Setting(name, label, crs.authid() or f"PROJ:{crs.toProj()}")] if crs else []
    if kind in NUMBER_TYPES:
        number = given.number(name)
        return [] if number is None else [Setting(name, label, f"{number:.15g}")]
    if kind in ("field", "string"):
        return [_text_setting(given, name)] if given.has(name) else []
    # Left out, the parameter would make the recorded command repeat another run.
    raise NotImplementedError(f"the record has no form for {name}, whose type is {kind}")


def _layer_setting(name: str, label: str, source: Source) -> Setting:
    address = public_address(source.provider, source.uri)
    return Setting(name, label, address.text, ", ".join([source.name, *map(str, source.limits)]))


def _text_setting(given: Given, name: str) -> Setting:
    """Entries that name their layers are recorded in the layers' order instead, as the layers may
    have other names where the run is repeated."""
    text = given.text(name)
    label = given.labels[name]
    layers = LAYERS_OF_ENTRIES.get(name)
    if layers is None or not any(entry.name for entry in split_entries(text)):
        return Setting(name, label, text)
    names = [source.names for source in given.sources(layers)]
    in_order = pair_entries(text, names, given.labels[layers], label)
    return Setting(name, label, "; ".join(in_order), remark=text)
