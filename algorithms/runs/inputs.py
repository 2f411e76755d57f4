"""What is remembered of a layer that a run read, so that it can be found again."""

from __future__ import annotations

import hashlib
import os
import re
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

from qgis.core import QgsMapLayer, QgsProject
from qgis.PyQt.QtCore import QUrl

from ..reading.addresses import public_address, split_subdataset
from ..reading.diagnosis import file_in
from ..reading.sources import UNKNOWN_COUNT, Source, Subset

KEY_DIGITS = 20
IN_ARCHIVE = re.compile(r"(?i)/vsi(?:zip|gzip|tar)/(.+?\.(?:zip|tar\.gz|tgz|tar|gz))\b([^|]*)")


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
        if in_archive := IN_ARCHIVE.match(self.address):
            return Path(in_archive[1])
        subdataset = split_subdataset(self.address)
        path = Path(subdataset.file) if subdataset else file_in(self.address)
        return path if path.is_absolute() else None

    @property
    def dataset(self) -> str:
        """Its file and table, however the address spells them and whatever it filters."""
        if self.file is None:
            return self.address
        in_archive = IN_ARCHIVE.match(self.address)
        table = re.search(r"\|layername=[^|]*", self.address)
        within = (in_archive[2] if in_archive else "") + (table[0] if table else "")
        return os.path.realpath(self.file) + within

    def moved(self, old_folder: str, new_folder: str) -> Input:
        if self.file is None:
            return self
        found = moved_file(self.file, old_folder, new_folder)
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


def dataset_of(layer: QgsMapLayer) -> str:
    """What `Input.dataset` would be for the layer."""
    return Input(layer.name(), address_of(layer)).dataset


def address_of(layer: QgsMapLayer) -> str:
    """What `Input.address` would be for the layer."""
    return usable_address(layer.providerType(), layer.source())


def input_of(source: Source) -> Input:
    return Input(
        name=source.name,
        address=usable_address(source.provider, source.uri),
        key=_key_of(source.layer_id),
        count=source.count,
        limits=tuple(map(str, source.limits)),
        subset=source.subset,
    )


def usable_address(provider: str, uri: str) -> str:
    """Empty unless a script could open the layer by an address that holds no secret."""
    address = public_address(provider, uri)
    return address.text if address.is_usable else ""


def _as_url(file: Path) -> str:
    return QUrl.fromLocalFile(str(file)).toEncoded().data().decode()


def _key_of(layer_id: str) -> str:
    """The id itself is not stored. QGIS may have made it of a source, password and all."""
    return hashlib.sha256(layer_id.encode()).hexdigest()[:KEY_DIGITS]


def moved_file(file: Path, old_folder: str, new_folder: str) -> Path:
    """Where it lies relative to the new folder as it did to the old, if there is such a file."""
    with suppress(ValueError):  # on Windows, no relative path leads to another drive
        moved = Path(os.path.normpath(Path(new_folder) / os.path.relpath(file, old_folder)))
        if os.path.exists(moved):
            return moved
    return file
