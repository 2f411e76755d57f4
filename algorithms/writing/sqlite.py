"""Changes the tables of a GeoPackage or SQLite file in one transaction, through GDAL."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from osgeo import ogr

from ..reading.files import OUR_STYLE, gdal_errors, open_dataset
from ..reading.postgis import identifier
from ..reading.sqlite import folded
from .tables import OutputTable, Unwritten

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


class Transaction:
    """Changes to the tables of a GeoPackage or SQLite file, which others may have open."""

    def __init__(self, path: Path) -> None:
        self._dataset = open_dataset(path, update=True)
        if self._dataset is None:
            raise Unwritten("it cannot be opened as a database")
        self._checked(self._dataset.StartTransaction)

    def take(
        self, draft: Path, table: str, append: bool, style: str | None, poll: Callable[[], None]
    ) -> None:
        source = open_dataset(draft)
        self._checked(lambda: self._copy(source.GetLayer(0), table, append, poll))
        if style:
            self.set_style(table, style)

    def extend(self, table: str, output: OutputTable, poll: Callable[[], None]) -> None:
        """The table gains our fields, and is otherwise left as it is."""
        self._checked(lambda: self._extend(identifier(table), output, poll))

    def set_style(self, table: str, style: str) -> None:
        self._checked(lambda: self._set_style(table, style))

    def commit(self) -> None:
        self._checked(self._dataset.CommitTransaction)
        self._close()

    def __enter__(self) -> Transaction:
        return self

    def __exit__(self, *_: object) -> None:
        """Rolls back what was not committed."""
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
                self._dataset.thisown = False  # or a close that fails is repeated, and crashes
                self._dataset.Close()
        with gdal_errors():
            self._dataset = None

    def _copy(self, rows: ogr.Layer, table: str, append: bool, poll: Callable[[], None]) -> int:
        dataset = self._dataset
        names = [folded(dataset.GetLayer(k).GetName()) for k in range(dataset.GetLayerCount())]
        if append:
            target = dataset.GetLayerByName(table)
        else:
            if folded(table) in names and (
                failure := dataset.DeleteLayer(names.index(folded(table)))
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

    def _extend(self, table: str, output: OutputTable, poll: Callable[[], None]) -> int:
        dataset, names = self._dataset, list(map(identifier, output.names.values()))
        types = {float: "REAL", str: "TEXT", int: "INTEGER", bool: "INTEGER"}
        if dataset.GetDriver().ShortName == "GPKG":
            types[bool] = "BOOLEAN"
        for name, field in zip(names, output.names, strict=True):
            dataset.ExecuteSQL(f"ALTER TABLE {table} ADD COLUMN {name} {types[field.kind]}")
        rows = zip(
            output.feature_ids, *(output.values[k] for k in output.own_positions), strict=True
        )
        for fid, *values in rows:
            poll()
            changes = ", ".join(f"{n} = {_literal(v)}" for n, v in zip(names, values, strict=True))
            dataset.ExecuteSQL(f"UPDATE {table} SET {changes} WHERE _rowid_ = {fid}")  # nosec B608
            counted = dataset.ExecuteSQL("SELECT changes()")
            changed = counted.GetNextFeature().GetField(0)
            dataset.ReleaseResultSet(counted)
            if changed != 1:
                raise Unwritten(f"the table did not take the values for its feature {fid}")
        return ogr.OGRERR_NONE

    def _set_style(self, table: str, style: str) -> int:
        """In QGIS's own table of styles. A default style of the user's stays the default."""
        dataset, name = self._dataset, OUR_STYLE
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


def _literal(value: str | float | None) -> str:
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    return "NULL" if value is None else repr(value + 0)


def check_database(path: Path) -> None:
    try:
        with closing(sqlite3.connect(path)) as database:
            (verdict,) = database.execute("PRAGMA quick_check").fetchone()
    except sqlite3.Error as error:
        verdict = str(error)
    if verdict != "ok":
        raise Unwritten(f"it is damaged when read back: {verdict}")
