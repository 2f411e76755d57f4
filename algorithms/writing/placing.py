"""Puts finished work in place, in ways that can be undone until all of it is there."""

from __future__ import annotations

import os
import shutil
import sqlite3
import tempfile
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

from osgeo import ogr

from ..reading.files import family_of, gdal_errors, open_dataset
from .formats import Unwritten

STYLE_FIELDS = (
    "f_table_catalog",
    "f_table_schema",
    "f_table_name",
    "f_geometry_column",
    "styleName",
    "styleQML",
    "styleSLD",
    "useAsDefault",
    "description",
    "owner",
    "ui",
    "update_time",
)


class Workshop:
    """A folder beside a destination, and so on the same disk, in which its file is made."""

    def __init__(self, target: Path) -> None:
        self.target = target
        self._folder = Path(tempfile.mkdtemp(prefix=".pushpull-", dir=target.parent))
        self.draft = self._folder / "new" / target.name
        self.draft.parent.mkdir()
        self._moves: list[tuple[Path, Path]] = []

    def copy_target(self) -> None:
        for member in family_of(self.target):
            shutil.copy2(member, self.draft.parent)

    def overwritten(self) -> list[Path]:
        """The files that a swap takes away."""
        clashes = [self.target.parent / made.name for made in self.draft.parent.iterdir()]
        return list(
            dict.fromkeys(family_of(self.target) + [path for path in clashes if path.exists()])
        )

    def swap(self) -> None:
        old, made = self._folder / "old", list(self.draft.parent.iterdir())
        old.mkdir()
        for path in filter(Path.is_file, made):
            with path.open("rb+") as file:
                os.fsync(file.fileno())
            if (self.target.parent / path.name).is_file():
                shutil.copymode(self.target.parent / path.name, path)
        moves = [(path, old / path.name) for path in self.overwritten()]
        for move in moves + [(path, self.target.parent / path.name) for path in made]:
            if move[0].exists():  # two names may be one file
                os.replace(*move)
                self._moves.append(move)

    def undo(self) -> None:
        while self._moves:
            os.replace(*reversed(self._moves[-1]))
            self._moves.pop()

    def clear(self, swapped: bool) -> None:
        """The folder stays if it holds originals that could not be put back."""
        if swapped or not self._moves:
            shutil.rmtree(self._folder, ignore_errors=True)


class Transaction:
    """Changes to the tables of a GeoPackage or SQLite file, which others may have open."""

    def __init__(self, path: Path) -> None:
        self._dataset = open_dataset(path, update=True)
        if self._dataset is None:
            raise Unwritten("it cannot be opened as a database")
        self._checked(self._dataset.StartTransaction)

    def take(self, draft: Path, table: str, append: bool, poll: Callable[[], None]) -> None:
        source = open_dataset(draft)
        self._checked(lambda: self._copy(source.GetLayer(0), table, append, poll))

    def set_style(self, table: str, style: str) -> None:
        self._checked(lambda: self._set_style(table, style))

    def commit(self) -> None:
        self._checked(self._dataset.CommitTransaction)
        self._close()

    def undo(self) -> None:
        if self._dataset is not None:
            # GDAL would finish its own tables on closing, over those that the rollback restores.
            with gdal_errors():
                self._dataset.ExecuteSQL("PRAGMA query_only = 1")
            with gdal_errors():
                self._dataset.RollbackTransaction()
            self._close()

    def _close(self) -> None:
        with gdal_errors():
            if hasattr(self._dataset, "Close"):  # from GDAL 3.8, where layers keep it open
                self._dataset.Close()
        with gdal_errors():
            self._dataset = None

    def _copy(self, rows: Any, table: str, append: bool, poll: Callable[[], None]) -> int:
        dataset = self._dataset
        names = [dataset.GetLayer(k).GetName().lower() for k in range(dataset.GetLayerCount())]
        if append:
            target = dataset.GetLayerByName(table)
        else:
            if table.lower() in names and (
                failure := dataset.DeleteLayer(names.index(table.lower()))
            ):
                return failure
            options = [f"FID={rows.GetFIDColumn()}", f"GEOMETRY_NAME={rows.GetGeometryColumn()}"]
            options += ["LAUNDER=NO"] * (dataset.GetDriver().ShortName == "SQLite")
            target = dataset.CreateLayer(table, rows.GetSpatialRef(), rows.GetGeomType(), options)
            if target is None or any(map(target.CreateField, rows.schema)):
                return ogr.OGRERR_FAILURE
        for number, row in enumerate(rows):
            if number % 1000 == 0:
                poll()
            copy = ogr.Feature(target.GetLayerDefn())
            copy.SetFrom(row)
            copy.SetFID(ogr.NullFID if append else row.GetFID())
            if failure := target.CreateFeature(copy):
                return failure
        return target.SyncToDisk()

    def _set_style(self, table: str, style: str) -> int:
        """In QGIS's own table of styles. A default style of the user's stays the default."""
        dataset, name = self._dataset, "Push-Pull Location"
        styles = dataset.GetLayerByName("layer_styles")
        if styles is None:
            styles = dataset.CreateLayer("layer_styles", None, ogr.wkbNone, ["FID=id"])
            for title in STYLE_FIELDS:
                kinds = {"useAsDefault": ogr.OFTInteger, "update_time": ogr.OFTDateTime}
                field = ogr.FieldDefn(title, kinds.get(title, ogr.OFTString))
                field.SetSubType(ogr.OFSTBoolean if title == "useAsDefault" else ogr.OFSTNone)
                styles.CreateField(field)
        others = [row for row in styles if row["f_table_name"] == table]
        for row in others:
            if row["styleName"] == name:
                styles.DeleteFeature(row.GetFID())
        default = not any(row["useAsDefault"] and row["styleName"] != name for row in others)
        values = (
            "",
            "",
            table,
            dataset.GetLayerByName(table).GetGeometryColumn(),
            name,
            style,
            "",
            int(default),
        )
        row = ogr.Feature(styles.GetLayerDefn())
        for title, value in zip(STYLE_FIELDS, values, strict=False):
            row.SetField(title, value)
        return styles.CreateFeature(row)

    def _checked(self, step: Callable[[], int]) -> None:
        failure = ogr.OGRERR_FAILURE
        with gdal_errors() as errors:
            failure = step()
        if failure or errors:
            raise Unwritten(errors[0] if errors else "the database refused the change")


def check_database(path: Path) -> None:
    try:
        with closing(sqlite3.connect(path)) as database:
            (verdict,) = database.execute("PRAGMA quick_check").fetchone()
    except sqlite3.Error as error:
        verdict = str(error)
    if verdict != "ok":
        raise Unwritten(f"it is damaged when read back: {verdict}")
