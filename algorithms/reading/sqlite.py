"""Asks a GeoPackage or another SQLite file which of its tables depend on which."""

from __future__ import annotations

import re
import sqlite3
from contextlib import closing, suppress
from pathlib import Path
from typing import Any

from .postgis import identifier

JOIN_BY_NAME = re.compile(r"(?i)\b(using|natural)\b")


def folded(name: str) -> str:
    """The name as SQLite and GDAL compare it: “A” is “a”, but “Ä” is not “ä”."""
    return re.sub("[A-Z]", lambda capital: capital[0].lower(), name)


def query_file(path: Path, query: str) -> list[Any]:
    """The rows from an SQLite file; none if it is no such file, or lacks the table."""
    with suppress(sqlite3.Error), closing(_connect(path)) as file:
        return file.execute(query).fetchall()
    return []


def kind_of(path: Path, name: str) -> str | None:
    """What has this name in the file: "table", "view", "index", or None for nothing."""
    rows = query_file(path, "SELECT name, type FROM sqlite_master WHERE type <> 'trigger'")
    return next((kind for found, kind in rows if folded(found) == folded(name)), None)


def tables_behind(path: Path, view: str) -> set[str]:
    """The folded names of the tables and views that a view reads, to any depth."""
    definitions = _definitions(path)
    if not definitions.get(folded(view)):
        return set()
    mentioned = tables_mentioned(path, definitions[folded(view)])
    # SQLite does not tell of a table that only lends its columns to such a join.
    if not any(JOIN_BY_NAME.search(definitions[name]) for name in mentioned):
        with suppress(sqlite3.Error):  # as where it calls a spatial function, which SQLite lacks
            return _tables_opened(path, view) - {folded(view)}
    return mentioned - {folded(view)}


def tables_mentioned(path: Path, sql: str) -> set[str]:
    """The folded names of the tables and views that are words of the SQL, or of those views.

    A column that is named like a table counts too, which errs on the safe side.
    """
    definitions = _definitions(path)
    found: set[str] = set()
    unread = [sql]
    while unread:
        text = folded(unread.pop())
        for name, definition in definitions.items():
            if name not in found and re.search(rf"(?<!\w){re.escape(name)}(?!\w)", text):
                found.add(name)
                unread.append(definition)
    return found


def dependants(path: Path, table: str) -> list[str]:
    """The views that read the table, and other tables whose foreign keys or triggers need it."""
    views = query_file(path, "SELECT name FROM sqlite_master WHERE type = 'view'")
    found = [view for (view,) in views if folded(table) in tables_behind(path, view)]
    foreign_keys = query_file(
        path,
        'SELECT DISTINCT child.name, key."table" FROM sqlite_master child, '
        "pragma_foreign_key_list(child.name) key WHERE child.sql NOT LIKE 'CREATE VIRTUAL%'",
    )
    for child, parent in foreign_keys:
        if folded(parent) == folded(table) and folded(child) != folded(table):
            found.append(child)
    use = rf"\b(into|update|from|join)\s+[\"'`\[]?{re.escape(folded(table))}(?!\w)"
    triggers = query_file(path, "SELECT tbl_name, sql FROM sqlite_master WHERE type = 'trigger'")
    for owner, sql in triggers:
        if folded(owner) != folded(table) and re.search(use, folded(sql)):
            found.append(owner)
    return list(dict.fromkeys(found))


def rasters_in(path: Path) -> list[str]:
    """The names of a GeoPackage's tables of tiles."""
    kinds = "('features', 'attributes', 'aspatial')"
    query = f"SELECT table_name FROM gpkg_contents WHERE data_type NOT IN {kinds}"  # nosec B608
    return [name for (name,) in query_file(path, query)]


def _definitions(path: Path) -> dict[str, str]:
    """By folded name: each view's SQL, and "" for each table."""
    query = "SELECT name, type, sql FROM sqlite_master WHERE type IN ('table', 'view')"
    return {
        folded(name): sql if kind == "view" else "" for name, kind, sql in query_file(path, query)
    }


def _tables_opened(path: Path, view: str) -> set[str]:
    """As SQLite tells while it compiles a query of the view."""
    read: set[str] = set()

    def note_read(action: int, table: str | None, *_: str | None) -> int:
        if action == sqlite3.SQLITE_READ and table:
            read.add(folded(table))
        return sqlite3.SQLITE_OK

    with closing(_connect(path)) as file:
        file.set_authorizer(note_read)
        file.execute(f"EXPLAIN SELECT * FROM {identifier(view)}")  # nosec B608
    return read


def _connect(path: Path) -> sqlite3.Connection:
    """It makes no file where there is none."""
    return sqlite3.connect(f"{path.as_uri()}?mode=rw", uri=True)
