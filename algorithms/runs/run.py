"""What is remembered of a run: enough to run it again and to compare it, and no password."""

from __future__ import annotations

import hashlib
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from uuid import uuid4

from ..declare.record import LAYERS_OF_ENTRIES, Setting
from ..declare.summary import Summary
from ..reading.entries import pair_entries
from ..reading.sources import Names, Source
from .inputs import Input, input_of, moved_file


class RunError(Exception):
    """Its text tells the user the cause and the cure."""


@dataclass(frozen=True)
class Report:
    path: str = ""
    digest: str = ""  # of its content

    @classmethod
    def at(cls, path: str) -> Report:
        try:
            return cls(os.path.abspath(path), hashlib.sha256(Path(path).read_bytes()).hexdigest())
        except OSError:
            return cls()

    @property
    def is_intact(self) -> bool:
        """A temporary file goes when QGIS closes, and a later run may have written over another."""
        return bool(self.digest) and Report.at(self.path).digest == self.digest


@dataclass(frozen=True)
class Run:
    """The mappings are by the name of the parameter."""

    algorithm: str  # its id
    inputs: Mapping[str, tuple[Input, ...]]
    values: Mapping[str, str]  # of all other settings, as a script gives them
    outputs: tuple[str, ...]  # those that were asked for
    has_crs: bool = True  # so that its lengths are metres
    answer: str = ""
    summary: Summary = field(default_factory=Summary)
    report: Report = field(default_factory=Report)
    loaded: tuple[str, ...] = ()  # the outputs that came into its group
    id: str = ""

    @property
    def title(self) -> str:
        return self.values.get("TITLE", "").strip()

    @property
    def all_inputs(self) -> list[Input]:
        return [used for layers in self.inputs.values() for used in layers]

    def with_inputs(self, change: Callable[[Input], Input]) -> Run:
        inputs = {name: tuple(map(change, layers)) for name, layers in self.inputs.items()}
        return replace(self, inputs=inputs)

    def moved(self, old_folder: str, new_folder: str) -> Run:
        """The run once what holds it has moved. Files that have come along are found there."""
        report = self.report
        if report.path:
            path = moved_file(Path(report.path), old_folder, new_folder)
            report = replace(report, path=str(path))
        followed = self.with_inputs(lambda used: used.moved(old_folder, new_folder))
        return replace(followed, report=report)


def new_run(
    algorithm: str,
    record: Sequence[Setting],
    sources: Mapping[str, list[Source]],
    outputs: Sequence[str],
) -> Run:
    """A new run with these settings, and as yet no answer."""
    inputs = {name: tuple(map(input_of, layers)) for name, layers in sources.items() if layers}
    values = {setting.name: setting.value for setting in record if setting.name not in sources}
    has_crs = any(source.crs.isValid() for layers in sources.values() for source in layers)
    run = Run(algorithm, inputs, values, tuple(outputs), has_crs, id=uuid4().hex)
    return with_entries_paired(run)


def with_entries_paired(run: Run) -> Run:
    """Moves texts such as the setbacks out of the values, each entry to its layer."""
    inputs = dict(run.inputs)
    values = dict(run.values)
    for entries_name, layers_name in LAYERS_OF_ENTRIES.items():
        text = values.pop(entries_name, "")
        if layers := inputs.get(layers_name):
            names = [Names(layer.name, "") for layer in layers]
            entries = pair_entries(text, names, layers_name, entries_name)
            inputs[layers_name] = tuple(
                replace(layer, entry=entry) for layer, entry in zip(layers, entries, strict=True)
            )
    return replace(run, inputs=inputs, values=values)
