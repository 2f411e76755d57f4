"""Asks a PostgreSQL database who it is, and which tables a layer really reads.

QGIS's connections bind no parameters, so every name and value in our SQL goes through `identifier`
or `literal`. The lines marked nosec have been checked for that.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsException,
    QgsProviderConnectionException,
    QgsProviderRegistry,
)


class ServerError(Exception):
    """Its text is the server's own complaint, without our SQL or the connection's password."""


def identifier(*names: str) -> str:
    return ".".join('"' + name.replace('"', '""') + '"' for name in names if name)


def literal(text: str) -> str:
    return "E'" + text.replace("\\", "\\\\").replace("'", "''") + "'"


class Database:
    """A connection to the database of the table that the URI names."""

    def __init__(self, uri: str) -> None:
        self.link = QgsDataSourceUri(uri)
        postgres = QgsProviderRegistry.instance().providerMetadata("postgres")
        self._connection = postgres.createConnection(uri, {})

    def run(self, *statements: str) -> list[list[Any]]:
        """Runs the statements in one transaction, and returns the rows of the last."""
        try:
            return self._connection.executeSql(";\n".join(statements))
        except (QgsException, QgsProviderConnectionException) as error:
            complaints = re.findall(r"\[(?:ERROR|FATAL): +([^\n\]]*)", str(error))
        raise ServerError(complaints[-1] if complaints else "the server refuses the connection")

    @cached_property
    def identity(self) -> tuple[str, ...]:
        """A key for the database that is the same by whichever host, socket or service it is
        reached."""
        started = "extract(epoch FROM pg_postmaster_start_time())::text"
        return tuple(self.run(f"SELECT {started}, current_database()::text")[0])

    def held(self, names: Sequence[str]) -> list[str]:
        """The names as the server will hold them: cut to 63 bytes, in its own encoding."""
        array = f"ARRAY[{', '.join(map(literal, names))}]::text[]"
        numbered = f"unnest({array}) WITH ORDINALITY AS given (whole, position)"
        query = f"SELECT whole::name::text FROM {numbered} ORDER BY position"  # nosec B608
        return [name for (name,) in self.run(query)]

    @cached_property
    def schema(self) -> str:
        """The table's schema as the server holds it. If none is given, it is the one the server
        takes."""
        if self.link.schema():
            return self.held([self.link.schema()])[0]
        found = f"oid = to_regclass({literal(identifier(self.table_name))})"
        owner = f"SELECT relnamespace FROM pg_class WHERE {found}"  # nosec B608
        name = f"SELECT nspname FROM pg_namespace WHERE oid = ({owner})"  # nosec B608
        return self.run(f"SELECT coalesce(({name}), current_schema(), '')::text")[0][0]

    @cached_property
    def table_name(self) -> str:
        """The table's name as the server holds it, which may be cut short."""
        return self.held([self.link.table()])[0]

    @property
    def is_name_cut(self) -> bool:
        return self.table_name != self.link.table()

    @property
    def table(self) -> str:
        """The table's name for SQL: quoted, and with its schema."""
        return identifier(self.schema, self.table_name)

    def tables_read(self) -> list[str]:
        """The tables that reading the layer locks, which include those behind views and
        functions."""
        table = self.link.table()
        condition = self.link.sql() or "true"
        source = f"{table} AS query" if table.startswith("(") else self.table
        rows = f"SELECT * FROM {source} WHERE ({condition})"  # nosec B608
        locked = self.run(
            f"SELECT count(layer.*) FROM ({rows}) AS layer",  # nosec B608
            "SELECT nspname::text, relname::text FROM pg_locks JOIN pg_class c ON c.oid = relation "
            "JOIN pg_namespace n ON n.oid = relnamespace WHERE pid = pg_backend_pid()",
        )
        return [identifier(*row) for row in locked]
