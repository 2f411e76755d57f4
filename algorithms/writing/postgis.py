"""Writes tables to PostGIS: each into a staging table, then all into place in one transaction."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import NamedTuple

from qgis.core import QgsField, QgsGeometry, QgsWkbTypes
from qgis.PyQt.QtCore import QByteArray, QDateTime, QMetaType, Qt

from ..reading.postgis import Database, ServerError, identifier, literal
from ..reading.sources import is_null
from .fields import claim_name
from .tables import OutputTable, can_be_key

BATCH = 1000  # rows in one statement, between which Cancel is heard
LOCK_WAIT = "10s"  # for others to let go of a table
KINDS = QMetaType.Type
# By the number of Qt's type, which is an integer on Qt 5 and the value of an enum on Qt 6.
COLUMN_TYPES = {
    int(getattr(kind, "value", kind)): name
    for kind, name in {
        KINDS.Bool: "boolean",
        KINDS.Int: "integer",
        KINDS.UInt: "bigint",
        KINDS.LongLong: "bigint",
        KINDS.ULongLong: "numeric",
        KINDS.Double: "double precision",
        KINDS.QDate: "date",
        KINDS.QTime: "time",
        KINDS.QDateTime: "timestamp",
        KINDS.QByteArray: "bytea",
    }.items()
}


def table_exists(database: Database) -> bool:
    return database.run(f"SELECT to_regclass({literal(database.table)}) IS NOT NULL")[0][0]


def is_cut_to_other_table(database: Database) -> bool:
    """Whether the cut name is taken, and not by an earlier run that gave the same long name."""
    if not (database.is_name_cut and table_exists(database)):
        return False
    table = f"to_regclass({literal(database.table)})"
    ((comment,),) = database.run(f"SELECT coalesce(obj_description({table}, 'pg_class'), '')")
    return comment != _whole_name_comment(database)


def why_unwritable(database: Database, replaces: bool, appends: bool) -> str | None:
    """A clause on why the table may not be written, or None. It changes nothing, and raises
    `ServerError` if the role may make no table there."""
    probe = _staging_name(database)
    database.run(f"CREATE TABLE {probe} (shape geometry)", f"DROP TABLE {probe}")
    if not table_exists(database):
        return "there is no such table to append to" if appends else None
    if appends:
        return None
    ((is_table, is_owned, inherits, is_needed),) = database.run(
        "SELECT relkind = 'r', pg_has_role(relowner, 'USAGE'), "  # nosec B608
        "EXISTS (SELECT FROM pg_inherits WHERE c.oid IN (inhrelid, inhparent)), "
        "EXISTS (SELECT FROM pg_depend JOIN pg_rewrite r ON r.oid = objid WHERE refobjid = c.oid "
        "UNION ALL SELECT FROM pg_constraint WHERE confrelid = c.oid) "
        f"FROM pg_class c WHERE oid = to_regclass({literal(database.table)})"
    )
    if inherits or not is_table:
        return "it is a view, or part of a family of tables"
    if not is_owned:
        return "it belongs to another role"
    if is_needed and replaces:
        return "views or other tables depend on it"
    return None


class ColumnNames(NamedTuple):
    key: str
    geometry: str


class StagedTable:
    """Rows that have arrived on the server, and the `statements` that put them in place.

    Call one of `replace`, `append` and `extend`. None of them touches the target.
    """

    def __init__(self, database: Database, poll: Callable[[], None]) -> None:
        self.database = database
        self.statements: list[str] = []
        self._poll = poll
        self._staging = _staging_name(database)
        self._target = database.table

    def replace(self, table: OutputTable) -> ColumnNames:
        """Stages a table that takes the place of the target, if there is one."""
        link = self.database.link
        key, geometry = self.database.held([link.keyColumn().strip('"'), link.geometryColumn()])
        taken: set[str] = set()
        cut_names = self.database.held([field.name() for field in table.fields])
        names = [claim_name(name, taken) for name in cut_names]
        geometry = claim_name(geometry or "geom", taken)

        srid = table.crs.postgisSrid()
        columns = list(map(_column, names, table.fields))
        columns.append(f"{identifier(geometry)} geometry({_geometry_type(table)}, {srid})")
        self.database.run(f"CREATE TABLE {self._staging} ({', '.join(columns)})")
        self._fill([*table.values, table.geometries], srid)

        if key in names and can_be_key(table.values[names.index(key)]):
            add_key = f"ADD PRIMARY KEY ({identifier(key)})"
        else:
            key = claim_name(key or "id", taken)
            add_key = f"ADD {identifier(key)} bigserial PRIMARY KEY"
        self.statements = [
            f"DROP TABLE IF EXISTS {self._target}",
            f"ALTER TABLE {self._staging} RENAME TO {identifier(self.database.table_name)}",
            f"ALTER TABLE {self._target} {add_key}",
            f"CREATE INDEX ON {self._target} USING gist ({identifier(geometry)})",
        ]
        if self.database.is_name_cut:
            comment = literal(_whole_name_comment(self.database))
            self.statements.append(f"COMMENT ON TABLE {self._target} IS {comment}")
        return ColumnNames(key, geometry)

    def append(self, table: OutputTable) -> None:
        """Stages rows that have the target's fields. A field without any value keeps its
        default."""
        names = []
        columns: list[Sequence[object]] = []
        for field, values in zip(table.fields, table.values, strict=True):
            if not all(map(is_null, values)):
                names.append(field.name())
                columns.append(values)
        if geometry := self.database.link.geometryColumn():
            names.append(geometry)
            columns.append(table.geometries)
        column_list = ", ".join(map(identifier, names))
        self._create_like_target(column_list)
        self._fill(columns, table.crs.postgisSrid())
        insert = f"INSERT INTO {self._target} ({column_list}) TABLE {self._staging}"
        self.statements = self._checked_change(insert, len(table.geometries))

    def extend(self, table: OutputTable, key: Sequence[int]) -> None:
        """Stages our fields, which the target gains. `key` has the positions of the fields that
        identify a row."""
        key_names = [identifier(table.fields[position].name()) for position in key]
        own_fields = [table.fields[position] for position in table.own_positions]
        own_names = [identifier(field.name()) for field in own_fields]
        add_columns = ", ".join(f"ADD {_column(field.name(), field)}" for field in own_fields)
        self._create_like_target(", ".join(key_names))
        self.database.run(f"ALTER TABLE {self._staging} {add_columns}")
        self._fill([table.values[position] for position in (*key, *table.own_positions)])

        settings = ", ".join(f"{name} = new.{name}" for name in own_names)
        is_same_row = " AND ".join(f"old.{name} = new.{name}" for name in key_names)
        update = (
            f"UPDATE {self._target} old SET {settings} "  # nosec B608
            f"FROM {self._staging} new WHERE {is_same_row}"
        )
        self.statements = [
            f"ALTER TABLE {self._target} {add_columns}",
            *self._checked_change(update, len(table.geometries)),
        ]

    def clear(self) -> None:
        """Drops the staging table, if it is still there."""
        with suppress(ServerError):
            self.database.run(f"DROP TABLE IF EXISTS {self._staging}")

    def _create_like_target(self, column_list: str) -> None:
        select = f"SELECT {column_list} FROM {self._target} LIMIT 0"  # nosec B608
        self.database.run(f"CREATE TABLE {self._staging} AS {select}")

    def _fill(self, columns: Sequence[Sequence[object]], srid: int = 0) -> None:
        count = len(columns[0])
        for start in range(0, count, BATCH):
            self._poll()
            rows = zip(*(column[start : start + BATCH] for column in columns), strict=True)
            values = ", ".join(_row(row, srid) for row in rows)
            self.database.run(f"INSERT INTO {self._staging} VALUES {values}")  # nosec B608
        ((arrived,),) = self.database.run(f"SELECT count(*) FROM {self._staging}")  # nosec B608
        if arrived != count:
            raise ServerError(f"{arrived} of {count} rows arrived")

    def _checked_change(self, change: str, count: int) -> list[str]:
        """The statements that make a change to so many rows, and drop the staging table.

        Any other count fails, as a trigger or a policy can turn a row away without an error.
        """
        block = (
            f"DECLARE taken bigint; BEGIN {change}; GET DIAGNOSTICS taken = ROW_COUNT; "
            f"IF taken <> {count} THEN RAISE 'the table took % of {count} rows', taken; END IF; END"
        )
        return [f"DO {literal(block)}", f"DROP TABLE {self._staging}"]


def commit(tables: Sequence[StagedTable]) -> None:
    """Puts staged tables in place in one transaction. They must be of one database and one role."""
    statements = [statement for table in tables for statement in table.statements]
    tables[0].database.run(f"SET LOCAL lock_timeout = '{LOCK_WAIT}'", *statements)


def _staging_name(database: Database) -> str:
    return identifier(database.schema, f"pushpull_{uuid.uuid4().hex}")


def _whole_name_comment(database: Database) -> str:
    """The comment by which a later run tells its own table from one whose name is cut to the
    same."""
    return f"Push-Pull Location wrote this table as {database.link.table()}"


def _column(name: str, field: QgsField) -> str:
    kind = int(getattr(field.type(), "value", field.type()))
    return f"{identifier(name)} {COLUMN_TYPES.get(kind, 'text')}"


def _geometry_type(table: OutputTable) -> str:
    """PostGIS's name for it."""
    name = QgsWkbTypes.displayString(table.wkb_type).replace("25D", "Z")
    return "Geometry" if name in ("Unknown", "NoGeometry") else name


def _row(values: Sequence[object], srid: int) -> str:
    return f"({', '.join(_value(value, srid) for value in values)})"


def _value(value: object, srid: int) -> str:
    """The value in SQL. Most are given as text, which the server casts to the column's type."""
    if isinstance(value, QgsGeometry):
        wkb = value.asWkb().data().hex()
        return f"ST_SetSRID('{wkb}'::geometry, {srid})" if wkb else "NULL"
    if is_null(value):
        return "NULL"
    if isinstance(value, QByteArray):
        return literal("\\x" + value.data().hex())
    if hasattr(value, "toString"):
        style = (
            Qt.DateFormat.ISODateWithMs if isinstance(value, QDateTime) else Qt.DateFormat.ISODate
        )
        value = value.toString(style)
    return literal(str(value))
