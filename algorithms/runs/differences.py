"""How the settings of runs differ, in words, and the name that this gives a run."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from ..declare.given import LAYER_TYPES, NUMBER_TYPES
from ..declare.parameters import Definition, title_of, unit_of
from ..declare.rules import RULES, DeclaredRule
from ..reading.entries import unquoted
from ..reading.numerals import length_readings
from ..reading.sources import UNKNOWN_COUNT
from ..text import number, tr
from .definitions import algorithm_of, definitions_of
from .inputs import Input
from .run import Run

MOST_CHANGES = 2  # in the name of a run
ALL_DIGITS = 12
RULES_WITH_ENTRIES = {rule.name: rule for rule in RULES if rule.entries}


class Difference(NamedTuple):
    title: str
    texts: list[str]  # for each run; empty where it is not set
    is_choice: bool = False  # whose texts need no title


class _Shown(NamedTuple):
    text: str
    is_default: bool = False
    is_choice: bool = False


def name_of(run: Run, earlier: Run | None) -> str:
    """Such as "Setback from schools 500 m: reach 1,902 m", given the run that it was adjusted from.

    A title that is new says what the user has changed. One that was carried over does not.
    """
    parts = [run.title] if run.title else []
    if earlier is not None and (not run.title or run.title == earlier.title):
        parts += _changes(run, earlier)
    name = ", ".join(parts) or algorithm_of(run.algorithm).displayName()
    figures = {figure.measure: figure for figure in run.summary.figures}
    phrases = [figures[measure].phrase for measure in run.summary.headline if measure in figures]
    return f"{name}: {', '.join(phrases)}" if phrases else name


def differences(runs: Sequence[Run]) -> list[Difference]:
    """The settings that are not the same in all, in the dialog's order."""
    layers = _Layers(runs)
    settings = [_settings_of(run, layers) for run in runs]
    found = []
    for title in dict.fromkeys(title for shown in settings for title in shown):
        each = [shown.get(title, _Shown("", is_default=True)) for shown in settings]
        texts = [one.text for one in each]
        # A default that another algorithm does not have is no difference.
        if len(set(texts)) > 1 and not all(one.is_default for one in each):
            found.append(Difference(title, texts, any(one.is_choice for one in each)))
    return found


def _changes(run: Run, earlier: Run) -> list[str]:
    changes = []
    for title, (_, text), is_choice in differences([earlier, run]):
        if not text:
            changes.append(tr("{} removed").format(title))
        else:
            changes.append(text if is_choice else f"{title} {text}")
    if len(changes) > MOST_CHANGES:
        return [changes[0], tr("{} more changes").format(len(changes) - 1)]
    return changes


class _Layers:
    """Tells the layers of some runs apart, though they may share a name or have been renamed."""

    def __init__(self, runs: Sequence[Run]) -> None:
        self._uses = [used for run in runs for used in run.all_inputs]

    def name(self, used: Input) -> str:
        """Its name in the last run. If another layer has that too, a number follows."""
        latest = self._latest(used)
        everyone = dict.fromkeys(map(self._latest, self._uses))
        namesakes = [other for other in everyone if other.name == latest.name]
        if len(namesakes) == 1:
            return latest.name
        return f"{latest.name} #{namesakes.index(latest) + 1}"

    def state(self, used: Input) -> str:
        """Brackets on what was read of it. Its file, selection and size are told only where they
        differ among the runs."""
        uses = [other for other in self._uses if other.is_same_layer(used)]
        remarks = list(used.limits)
        # A run that is known only from metadata has no key, and did not follow its project's moves.
        datasets = {other.dataset for other in uses if other.dataset and other.key}
        if used.dataset and len(datasets) > 1:
            names = {Path(dataset).name for dataset in datasets}
            remarks.append(Path(used.dataset).name if len(names) == len(datasets) else used.dataset)
        selections = list(dict.fromkeys(filter(None, (one.subset.selection_key for one in uses))))
        if used.subset.selection_key and len(selections) > 1:
            position = selections.index(used.subset.selection_key)
            remarks.append(tr("selection {}").format(position + 1))
        counts = {other.count for other in uses} - {UNKNOWN_COUNT}
        if used.count != UNKNOWN_COUNT and len(counts) > 1:
            remarks.append(tr("features: {}").format(number(used.count)))
        return f" ({', '.join(remarks)})" if remarks else ""

    def _latest(self, used: Input) -> Input:
        latest = next(other for other in reversed(self._uses) if other.is_same_layer(used))
        return replace(latest, entry="")


def _settings_of(run: Run, layers: _Layers) -> dict[str, _Shown]:
    """By their titles. A layer that has a value beside it is a setting of its own."""
    settings = {tr("Algorithm"): _Shown(algorithm_of(run.algorithm).displayName(), is_choice=True)}
    length_unit = "m" if run.has_crs else ""
    for name, definition in definitions_of(run.algorithm).items():
        inputs = run.inputs.get(name, ())
        if rule := RULES_WITH_ENTRIES.get(name):
            for used in inputs:
                text = _entry_text(rule, used.entry, length_unit) + layers.state(used)
                settings[rule.entry_title.format(layers.name(used))] = _Shown(text)
        elif definition.type() in LAYER_TYPES:
            names = sorted(f"“{layers.name(used)}”{layers.state(used)}" for used in inputs)
            settings[title_of(definition)] = _Shown(", ".join(names), is_default=not names)
        elif name != "TITLE" and not definition.isDestination():
            text = _value_text(definition, run.values.get(name), length_unit)
            is_default = text == _value_text(definition, None, length_unit)
            settings[title_of(definition)] = _Shown(text, is_default, definition.type() == "enum")
    return settings


def _entry_text(rule: DeclaredRule, entry: str, length_unit: str) -> str:
    """A length is given in metres, so that 0.5 km is no change from 500."""
    lengths = length_readings(unquoted(entry) or "0") if rule.has_lengths else ()
    return _amount(max(lengths), length_unit) if lengths else entry


def _value_text(definition: Definition, stored: str | None, length_unit: str) -> str:
    """Without a `stored` value, the default's."""
    value = definition.defaultValue() if stored is None else stored
    if value is None or (definition.name() == "COUNT" and not float(value)):
        return ""
    if definition.type() == "enum":
        return dict(enumerate(definition.options())).get(int(value), value)
    if definition.type() in NUMBER_TYPES:
        unit = length_unit if definition.type() == "distance" else unit_of(definition)
        return _amount(float(value), unit)
    return f"“{value}”"


def _amount(value: float, unit: str) -> str:
    space = " " if unit not in ("", "%") else ""
    return f"{number(value, digits=ALL_DIGITS)}{space}{unit}"
