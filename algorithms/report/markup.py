"""The elements of the page. Each takes plain text, and only these make markup of it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from typing import NamedTuple

from ..text import NO_VALUE, number

MOST_ROWS = 200  # of a table or a list
ROWS_ON_PAGE_ONE = 8  # of a table, which leaves the map half of the page


class Split(NamedTuple):
    """Markup in two parts, either of which may be empty."""

    page_one: str
    appendix: str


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
    title: str, heads: Sequence[str], rows: Sequence[Sequence[object]], text_columns: int
) -> Split:
    """A section with a table. If it is too long for page one, the appendix has it whole."""
    if not rows:
        return Split("", "")
    whole = section(title, table(heads, rows, text_columns))
    if len(rows) <= ROWS_ON_PAGE_ONE:
        return Split(whole, "")
    start = table(heads, rows[: ROWS_ON_PAGE_ONE - 2], text_columns)
    pointer = small(f"The appendix goes on to list {number(min(len(rows), MOST_ROWS))}.")
    return Split(section(title, start, pointer), whole)


def _count_of_rest(count: int) -> str:
    return small(f"And {number(count - MOST_ROWS)} more.") if count > MOST_ROWS else ""
