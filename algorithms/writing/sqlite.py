"""Changes the tables of a GeoPackage or SQLite file in one transaction, through GDAL."""

from __future__ import annotations

import sqlite3
from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from osgeo import ogr

from ..reading.files import OUR_STYLE, gdal_errors, layers_of, open_dataset
from ..reading.postgis import identifier
from ..reading.sqlite import folded
from .failures import Unwritten, failure_from
from .tables import OutputTable

BATCH = 1000  # rows, between which Cancel is heard
Poll = Callable[[], None]  # raises if the run was cancelled
# Of the table layer_styles, as QGIS makes it.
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
    """Changes to the tables of a GeoPackage or SQLite file, which others may have open.

    A change that fails raises `Unwritten`. The private steps return OGR's error code."""

    def __init__(self, path: Path) -> None:
        self._dataset = open_dataset(path, update=True)
        if self._dataset is None:
            raise Unwritten("it cannot be opened as a database")
        self._checked(self._dataset.StartTransaction)

    def take(self, draft: Path, name: str, append: bool, style: str | None, poll: Poll) -> None:
        """The one table of the `draft` replaces the table of this name, or is appended to it."""
        source = open_dataset(draft)
        self._checked(lambda: self._copy(source.GetLayer(0), name, append, poll))
        if style:
            self.set_style(name, style)

    def extend(self, name: str, table: OutputTable, poll: Poll) -> None:
        """The table of this name gains our fields, and is otherwise left as it is."""
        self._checked(lambda: self._extend(identifier(name), table, poll))

    def set_style(self, name: str, style: str) -> None:
        """Stores our style of a table in QGIS's own table of styles, in place of an earlier one."""
        self._checked(lambda: self._set_style(name, style))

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

    def _copy(self, rows: ogr.Layer, name: str, append: bool, poll: Poll) -> int:
        if append:
            target = self._dataset.GetLayerByName(name)
        else:
            if failure := self._drop_if_exists(name):
                return failure
            target = self._create_like(rows, name)
            if target is None:
                return ogr.OGRERR_FAILURE
        for number, row in enumerate(rows):
            if number % BATCH == 0:
                poll()
            copy = ogr.Feature(target.GetLayerDefn())
            copy.SetFrom(row)
            copy.SetFID(ogr.NullFID if append else row.GetFID())
            if failure := target.CreateFeature(copy):
                return failure
        return target.SyncToDisk()

    def _drop_if_exists(self, name: str) -> int:
        names = [folded(layer.GetName()) for layer in layers_of(self._dataset)]
        if folded(name) not in names:
            return ogr.OGRERR_NONE
        return self._dataset.DeleteLayer(names.index(folded(name)))

    def _create_like(self, model: ogr.Layer, name: str) -> ogr.Layer | None:
        """An empty table with the columns of the `model`, or None if that fails."""
        options = [f"FID={model.GetFIDColumn()}", f"GEOMETRY_NAME={model.GetGeometryColumn()}"]
        if self._dataset.GetDriver().ShortName == "SQLite":
            options.append("LAUNDER=NO")
        made = self._dataset.CreateLayer(name, model.GetSpatialRef(), model.GetGeomType(), options)
        if made is None:
            return None
        for field in model.schema:
            if made.CreateField(field) != ogr.OGRERR_NONE:
                return None
        return made

    def _extend(self, quoted_name: str, table: OutputTable, poll: Poll) -> int:
        dataset = self._dataset
        sql_types = {float: "REAL", str: "TEXT", int: "INTEGER", bool: "INTEGER"}
        if dataset.GetDriver().ShortName == "GPKG":
            sql_types[bool] = "BOOLEAN"
        columns = [identifier(name) for name in table.names.values()]
        for column, field in zip(columns, table.names, strict=True):
            sql_type = sql_types[field.kind]
            dataset.ExecuteSQL(f"ALTER TABLE {quoted_name} ADD COLUMN {column} {sql_type}")

        own_values = [table.values[position] for position in table.own_positions]
        for fid, *values in zip(table.feature_ids, *own_values, strict=True):
            poll()
            changes = ", ".join(
                f"{column} = {_literal(value)}"
                for column, value in zip(columns, values, strict=True)
            )
            dataset.ExecuteSQL(f"UPDATE {quoted_name} SET {changes} WHERE _rowid_ = {fid}")  # nosec B608
            if self._rows_changed() != 1:
                raise Unwritten(f"the table did not take the values for its feature {fid}")
        return ogr.OGRERR_NONE

    def _rows_changed(self) -> int:
        """By the last statement."""
        result = self._dataset.ExecuteSQL("SELECT changes()")
        count = result.GetNextFeature().GetField(0)
        self._dataset.ReleaseResultSet(result)
        return count

    def _set_style(self, name: str, style: str) -> int:
        styles = self._dataset.GetLayerByName("layer_styles")
        if styles is None:
            styles = self._create_styles_table()
        is_default = True
        for earlier in [row for row in styles if row["f_table_name"] == name]:
            if earlier["styleName"] == OUR_STYLE:
                styles.DeleteFeature(earlier.GetFID())
            elif earlier["useAsDefault"]:
                is_default = False  # a default style of the user's stays the default
        values = {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": name,
            "f_geometry_column": self._dataset.GetLayerByName(name).GetGeometryColumn(),
            "styleName": OUR_STYLE,
            "styleQML": style,
            "styleSLD": "",
            "useAsDefault": int(is_default),
        }
        row = ogr.Feature(styles.GetLayerDefn())
        for field, value in values.items():
            row.SetField(field, value)
        return styles.CreateFeature(row)

    def _create_styles_table(self) -> ogr.Layer:
        styles = self._dataset.CreateLayer("layer_styles", None, ogr.wkbNone, ["FID=id"])
        types = {"useAsDefault": ogr.OFTInteger, "update_time": ogr.OFTDateTime}
        for name in STYLE_FIELDS:
            field = ogr.FieldDefn(name, types.get(name, ogr.OFTString))
            if name == "useAsDefault":
                field.SetSubType(ogr.OFSTBoolean)
            styles.CreateField(field)
        return styles

    def _checked(self, step: Callable[[], int]) -> None:
        failure = ogr.OGRERR_FAILURE
        with gdal_errors() as errors:
            failure = step()
        if failure or errors:
            raise failure_from(errors[0] if errors else "the database refused the change")


def _literal(value: str | float | None) -> str:
    if isinstance(value, str):
        return "'" + value.replace("'", "''") + "'"
    if value is None:
        return "NULL"
    return repr(value + 0)  # adding 0 turns True into 1, and −0 into 0


def check_database(path: Path) -> None:
    try:
        with closing(sqlite3.connect(path)) as database:
            (verdict,) = database.execute("PRAGMA quick_check").fetchone()
    except sqlite3.Error as error:
        verdict = str(error)
    if verdict != "ok":
        raise failure_from(f"it is damaged when read back: {verdict}")
