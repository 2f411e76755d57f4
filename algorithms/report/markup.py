"""The elements of the page. Each takes plain text, and only these make markup of it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from itertools import zip_longest
from typing import NamedTuple

from ..text import NO_VALUE, number

MOST_ROWS = 200  # of a table or a list
ROWS_ON_PAGE_ONE = 8  # of a table, which leaves the map half of the page


class Split(NamedTuple):
    """Markup in two parts, either of which may be empty."""

    page_one: str
    appendix: str


class Point(NamedTuple):
    """One of the things that a committee asks, such as "Why there", and its answer."""

    question: str
    answer: str


def points(items: Iterable[Point]) -> str:
    """Those without an answer are left out."""
    lines = [
        f"<dt>{escape(item.question)}</dt><dd>{escape(item.answer)}</dd>\n"
        for item in items
        if item.answer
    ]
    return f"<dl>{''.join(lines)}</dl>\n" if lines else ""


def heading(text: str) -> str:
    return f"<h1>{escape(text)}</h1>\n"


def section(title: str, *parts: str) -> str:
    return f"<h2>{escape(title)}</h2>\n{''.join(parts)}"


def paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>\n"


def small(text: str) -> str:
    return f'<p class="small">{escape(text)}</p>\n'


def bullets(texts: Sequence[str]) -> str:
    items = "".join(f"<li>{escape(text)}</li>" for text in texts[:MOST_ROWS])
    return f"<ul>{items}</ul>\n{_count_of_rest(len(texts))}"


def table(heads: Sequence[str], rows: Iterable[Sequence[object]], text_columns: int = 1) -> str:
    """A table whose first columns hold text, and the others figures. Empty columns are dropped."""
    all_rows = list(rows)
    columns = [
        column
        for column in range(len(heads))
        if not all_rows or any(row[column] not in ("", NO_VALUE) for row in all_rows)
    ]

    def line(row: Sequence[object], tag: str) -> str:
        cells = []
        for column in columns:
            style = "" if column < text_columns else ' class="figure"'
            cells.append(f"<{tag}{style}>{escape(str(row[column]))}</{tag}>")
        return f"<tr>{''.join(cells)}</tr>\n"

    body = "".join(line(row, "td") for row in all_rows[:MOST_ROWS])
    rest = _count_of_rest(len(all_rows))
    return f"<table>\n<thead>{line(heads, 'th')}</thead>{body}</table>\n{rest}"


def split_table(
    title: str,
    heads: Sequence[str],
    rows: Sequence[Sequence[object]],
    text_columns: int,
    ids: Sequence[int | None] = (),
) -> Split:
    """A section with a table. The appendix has it whole if it is too long for page one, or if its
    rows are features with `ids`."""
    if not rows:
        return Split("", "")
    is_long = len(rows) > ROWS_ON_PAGE_ONE
    if is_long:
        start = table(heads, rows[: ROWS_ON_PAGE_ONE - 2], text_columns)
        start += small(f"The appendix goes on to list {number(min(len(rows), MOST_ROWS))}.")
    else:
        start = table(heads, rows, text_columns)
    whole = ""
    if is_long or any(fid is not None for fid in ids):
        whole = section(title, table_with_ids(heads, rows, text_columns, ids))
    return Split(section(title, start), whole)


def table_with_ids(
    heads: Sequence[str],
    rows: Sequence[Sequence[object]],
    text_columns: int,
    ids: Sequence[int | None],
) -> str:
    """A table whose last column has the id of each row's feature, if it has one."""
    with_ids = [(*row, "" if fid is None else fid) for row, fid in zip_longest(rows, ids)]
    return table([*heads, "Feature id"], with_ids, text_columns)


def _count_of_rest(count: int) -> str:
    return small(f"And {number(count - MOST_ROWS)} more.") if count > MOST_ROWS else ""
