"""Writes tables to PostGIS: each into a staging table, then all into place in one transaction."""

from __future__ import annotations

import uuid
from collections.abc import Callable, Sequence
from contextlib import suppress

from qgis.core import QgsField, QgsGeometry, QgsWkbTypes
from qgis.PyQt.QtCore import QByteArray, QDateTime, QMetaType, Qt

from ..reading.postgis import Database, ServerError, identifier, literal
from ..reading.sources import is_null
from .tables import OutputTable, can_be_key, free_name

BATCH = 1000  # rows in one statement, between which Cancel is heard
LOCK_WAIT = "10s"  # for others to let go of a table
KINDS = QMetaType.Type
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
    """Tries what can be tried without changing anything."""
    probe = _staging_name(database)
    database.run(f"CREATE TABLE {probe} (shape geometry)", f"DROP TABLE {probe}")
    if not table_exists(database):
        return "there is no such table to append to" if appends else None
    ((plain, owned, inherits, needed),) = database.run(
        "SELECT relkind = 'r', pg_has_role(relowner, 'USAGE'), "  # nosec B608
        "EXISTS (SELECT FROM pg_inherits WHERE c.oid IN (inhrelid, inhparent)), "
        "EXISTS (SELECT FROM pg_depend JOIN pg_rewrite r ON r.oid = objid WHERE refobjid = c.oid "
        "UNION ALL SELECT FROM pg_constraint WHERE confrelid = c.oid) "
        f"FROM pg_class c WHERE oid = to_regclass({literal(database.table)})"
    )
    problems = {
        "it is a view, or part of a family of tables": not plain or inherits,
        "it belongs to another role": not owned,
        "views or other tables depend on it": needed and replaces,
    }
    return next((problem for problem, found in problems.items() if found and not appends), None)


class StagedTable:
    """Rows that have arrived on the server, and the `statements` that put them in place."""

    def __init__(self, database: Database, poll: Callable[[], None]) -> None:
        self.database, self._poll = database, poll
        self._name, self._target = _staging_name(database), database.table
        self.statements: list[str] = []

    def replace(self, table: OutputTable) -> tuple[str, str]:
        """Returns the names of the key and of the geometry column."""
        link = self.database.link
        key, shape = self.database.held([link.keyColumn().strip('"'), link.geometryColumn()])
        taken: set[str] = set()
        cut_names = self.database.held([field.name() for field in table.fields])
        names = [free_name(name, taken) for name in cut_names]
        shape = free_name(shape or "geom", taken)
        srid = table.crs.postgisSrid()
        kind = QgsWkbTypes.displayString(table.wkb_type).replace("25D", "Z")
        kind = "Geometry" if kind in ("Unknown", "NoGeometry") else kind
        columns = list(map(_column, names, table.fields))
        columns.append(f"{identifier(shape)} geometry({kind}, {srid})")
        self.database.run(f"CREATE TABLE {self._name} ({', '.join(columns)})")
        self._fill([*table.values, table.geometries], srid)
        if key in names and can_be_key(table.values[names.index(key)]):
            keying = f"ADD PRIMARY KEY ({identifier(key)})"
        else:
            key = free_name(key or "id", taken)
            keying = f"ADD {identifier(key)} bigserial PRIMARY KEY"
        self.statements = [
            f"DROP TABLE IF EXISTS {self._target}",
            f"ALTER TABLE {self._name} RENAME TO {identifier(self.database.table_name)}",
            f"ALTER TABLE {self._target} {keying}",
            f"CREATE INDEX ON {self._target} USING gist ({identifier(shape)})",
        ]
        if self.database.is_name_cut:
            comment = literal(_whole_name_comment(self.database))
            self.statements.append(f"COMMENT ON TABLE {self._target} IS {comment}")
        return key, shape

    def append(self, table: OutputTable) -> None:
        """The table has the table's fields. Those without any value keep their defaults."""
        used = [k for k, values in enumerate(table.values) if not all(map(is_null, values))]
        names, columns = [table.fields[k].name() for k in used], [table.values[k] for k in used]
        if shape := self.database.link.geometryColumn():
            names, columns = [*names, shape], [*columns, list(table.geometries)]
        listed = self._like_target(names)
        self._fill(columns, table.crs.postgisSrid())
        change = f"INSERT INTO {self._target} ({listed}) TABLE {self._name}"
        self.statements = self._counted(change, len(table.geometries))

    def extend(self, table: OutputTable, key: Sequence[int]) -> None:
        """The table gains our fields. `key` holds the positions of those that identify a row."""
        keys, own = [identifier(table.fields[k].name()) for k in key], table.own_positions
        added = ", ".join(f"ADD {_column(table.fields[k].name(), table.fields[k])}" for k in own)
        self._like_target([table.fields[k].name() for k in key])
        self.database.run(f"ALTER TABLE {self._name} {added}")
        self._fill([table.values[k] for k in (*key, *own)])
        names = [identifier(table.fields[k].name()) for k in own]
        settings = ", ".join(f"{name} = new.{name}" for name in names)
        change = (
            f"UPDATE {self._target} old SET {settings} "  # nosec B608
            f"FROM {self._name} new WHERE {' AND '.join(f'old.{k} = new.{k}' for k in keys)}"
        )
        self.statements = [
            f"ALTER TABLE {self._target} {added}",
            *self._counted(change, len(table.geometries)),
        ]

    def clear(self) -> None:
        with suppress(ServerError):
            self.database.run(f"DROP TABLE IF EXISTS {self._name}")

    def _like_target(self, names: Sequence[str]) -> str:
        listed = ", ".join(map(identifier, names))
        self.database.run(
            f"CREATE TABLE {self._name} AS SELECT {listed} FROM {self._target} LIMIT 0"  # nosec B608
        )
        return listed

    def _fill(self, columns: Sequence[Sequence[object]], srid: int = 0) -> None:
        count = len(columns[0])
        for start in range(0, count, BATCH):
            self._poll()
            rows = zip(*(column[start : start + BATCH] for column in columns), strict=True)
            values = (f"({', '.join(_value(value, srid) for value in row)})" for row in rows)
            self.database.run(f"INSERT INTO {self._name} VALUES {', '.join(values)}")  # nosec B608
        ((arrived,),) = self.database.run(f"SELECT count(*) FROM {self._name}")  # nosec B608
        if arrived != count:
            raise ServerError(f"{arrived} of {count} rows arrived")

    def _counted(self, change: str, count: int) -> list[str]:
        """A trigger or a policy can turn a row away without an error."""
        block = (
            f"DECLARE taken bigint; BEGIN {change}; GET DIAGNOSTICS taken = ROW_COUNT; "
            f"IF taken <> {count} THEN RAISE 'the table took % of {count} rows', taken; END IF; END"
        )
        return [f"DO {literal(block)}", f"DROP TABLE {self._name}"]


def commit(tables: Sequence[StagedTable]) -> None:
    """They are of one database and one role."""
    statements = [statement for table in tables for statement in table.statements]
    tables[0].database.run(f"SET LOCAL lock_timeout = '{LOCK_WAIT}'", *statements)


def _staging_name(database: Database) -> str:
    return identifier(database.schema, f"pushpull_{uuid.uuid4().hex}")


def _whole_name_comment(database: Database) -> str:
    """It lets the next run tell its own table from another whose name is cut to the same."""
    return f"Push-Pull Location wrote this table as {database.link.table()}"


def _column(name: str, field: QgsField) -> str:
    kind = int(getattr(field.type(), "value", field.type()))
    return f"{identifier(name)} {COLUMN_TYPES.get(kind, 'text')}"


def _value(value: object, srid: int) -> str:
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
