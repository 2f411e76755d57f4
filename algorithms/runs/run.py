"""What is remembered of a run: enough to run it again and to compare it, and no password."""

from __future__ import annotations

import hashlib
import os
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from uuid import uuid4

from qgis.core import QgsMapLayer, QgsProject
from qgis.PyQt.QtCore import QUrl

from ..declare.record import LAYERS_OF_ENTRIES, Setting
from ..declare.summary import Summary
from ..reading.addresses import public_address, split_subdataset
from ..reading.diagnosis import file_in
from ..reading.entries import pair_entries
from ..reading.sources import UNKNOWN_COUNT, Names, Source, Subset

KEY_DIGITS = 20


class RunError(Exception):
    """Its text tells the user the cause and the cure."""


@dataclass(frozen=True)
class Input:
    """A layer that the run read."""

    name: str
    address: str = ""  # as a script gives it; empty for a scratch layer or a web service
    key: str = ""  # of its id in the project
    entry: str = ""  # the value beside it, such as its setback
    count: int = UNKNOWN_COUNT  # of the features that were read
    limits: tuple[str, ...] = ()  # in words, why those were not just what is stored
    subset: Subset = field(default_factory=Subset)

    @property
    def file(self) -> Path | None:
        """None unless it lies in one on this computer."""
        subdataset = split_subdataset(self.address)
        path = Path(subdataset.file) if subdataset else file_in(self.address)
        return path if path.is_absolute() else None

    @property
    def place(self) -> str:
        """Its file and table, however the address spells them and whatever it filters."""
        if self.file is None:
            return self.address
        table = re.search(r"\|layername=[^|]*", self.address)
        return os.path.realpath(self.file) + (table[0] if table else "")

    def moved(self, old_folder: str, new_folder: str) -> Input:
        if self.file is None:
            return self
        found = _moved_file(self.file, old_folder, new_folder)
        address = self.address.replace(self.file.as_posix(), found.as_posix())
        if address == self.address:  # that of a delimited text is a URL
            address = address.replace(_as_url(self.file), _as_url(found))
        return replace(self, address=address)

    def is_same_layer(self, other: Input) -> bool:
        if self.address and self.address == other.address:
            return True
        if self.key and other.key:
            return self.key == other.key
        # One is known only from metadata, and its project may have moved since.
        file_names = {used.file and used.file.name for used in (self, other)}
        return self.name == other.name and len(file_names) == 1

    def layer_in(self, project: QgsProject) -> QgsMapLayer | None:
        """The very layer, wherever it points by now."""
        layers = project.mapLayers().values()
        return next((layer for layer in layers if _key_of(layer.id()) == self.key), None)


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
            report = replace(
                report, path=str(_moved_file(Path(report.path), old_folder, new_folder))
            )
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
    return with_entries_paired(
        Run(algorithm, inputs, values, tuple(outputs), has_crs, id=uuid4().hex)
    )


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


def place_of(layer: QgsMapLayer) -> str:
    """As an `Input` has it."""
    return Input(layer.name(), address_of(layer)).place


def address_of(layer: QgsMapLayer) -> str:
    """As an `Input` has it."""
    return _usable_address(layer.providerType(), layer.source())


def input_of(source: Source) -> Input:
    return Input(
        name=source.name,
        address=_usable_address(source.provider, source.uri),
        key=_key_of(source.layer_id),
        count=source.count,
        limits=tuple(map(str, source.limits)),
        subset=source.subset,
    )


def _usable_address(provider: str, uri: str) -> str:
    address = public_address(provider, uri)
    return address.text if address.is_usable else ""


def _as_url(file: Path) -> str:
    return QUrl.fromLocalFile(str(file)).toEncoded().data().decode()


def _key_of(layer_id: str) -> str:
    """The id itself is not stored. QGIS may have made it of a source, password and all."""
    return hashlib.sha256(layer_id.encode()).hexdigest()[:KEY_DIGITS]


def _moved_file(file: Path, old_folder: str, new_folder: str) -> Path:
    with suppress(ValueError):  # on Windows, no relative path leads to another drive
        moved = Path(os.path.normpath(Path(new_folder) / os.path.relpath(file, old_folder)))
        if os.path.exists(moved):
            return moved
    return file
