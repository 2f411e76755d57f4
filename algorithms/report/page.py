"""The parts of the page. Each takes plain text, and only these make markup of it."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Sequence
from dataclasses import astuple
from datetime import date
from html import escape
from itertools import islice
from textwrap import shorten

import numpy as np

from ..plane.transforms import crs_name
from ..study.goals import MARGIN, Goal
from ..study.portions import Portions
from ..study.rules import Compliance
from ..study.scene import Scene
from ..text import Units, counted, number, percent
from .command import command_of

MOST_ROWS, MOST_LEFT_OUT = 200, 15
ROWS_ON_PAGE_ONE = 8  # of a table, which leaves the map half of the page
ON_PAGE_ONE, MOST_LETTERS = 2, 300  # warnings, and their length there
STYLE = """
@page { size: A4; margin: 16mm }
body { font: 14px/1.45 sans-serif; color: #222; background: #fff; max-width: 720px;
       margin: 1.5em auto; padding: 0 1em; overflow-wrap: anywhere }
h1 { font-size: 22px; margin: 0 0 .4em }
h2 { font-size: 16px; margin: 1.3em 0 .3em; break-after: avoid }
.answer { font-size: 16px } .small, pre { font-size: 12px } pre { white-space: pre-wrap }
p, ul { margin: .4em 0 } section { margin-top: 3em }
main > svg, section > svg { width: 100%; font-size: 12px; display: block; margin-top: .6em }
svg, tr, pre { break-inside: avoid }
table { border-collapse: collapse; width: 100%; font-size: 13px }
th, td { padding: 3px 6px; text-align: left; vertical-align: top; border-bottom: 1px solid #ddd }
th, td:first-child, .figure { overflow-wrap: normal }
.figure { text-align: right } td.figure { white-space: nowrap }
@media print {
  body { margin: 0; padding: 0 2px; max-width: none; font-size: 13px } table { font-size: 12px }
  main { display: flex; flex-direction: column; max-height: 260mm } .answer { font-size: 14px }
  main > * { flex: none } main > svg { flex: 0 1 auto; min-height: 45mm }
  main p, main ul { margin: .2em 0 } main h2 { margin: .6em 0 .1em }
  section { break-before: page; margin: 0 }
}
"""


def page(
    scene: Scene,
    cautions: Collection[str],
    subject: str,
    answer: str,
    decision: Sequence[str],
    appendix: Sequence[str] = (),
) -> str:
    """The `decision` is page one, on which its pictures shrink to fit. The appendix ends with the
    warnings so far, and the settings."""
    settings, crs = scene.settings, scene.drawing.crs
    rows = [(s.label, s.value + (f" ({s.remark})" if s.remark else "")) for s in settings.record]
    measured = scene.plane.describe() + f" X and Y are in {crs_name(crs)}." * crs.isValid()
    title, today = settings.report_title or subject, date.today().isoformat()
    first = [
        shorten(text, MOST_LETTERS, placeholder=" …") for text in islice(cautions, ON_PAGE_ONE)
    ]
    more = small("The appendix has all warnings in full.") * (first != list(cautions))
    front = [
        f"<h1>{escape(title)}</h1>\n",
        small(f"{subject}, {today}" if settings.report_title else today),
        f'<p class="answer">{escape(answer)}</p>\n',
        *decision,
        section("Please note", _items(first), more) if first else "",
    ]
    back = [
        "<h1>Appendix</h1>\n",
        *appendix,
        section("Warnings", _items(cautions), _more(len(cautions))) if more else "",
        section("Inputs and settings", table(["Setting", "Value"], rows, texts=2), small(measured)),
        f"<pre>{escape(command_of(settings))}</pre>\n",
    ]
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{escape(title)}'
        f"</title><style>{STYLE}</style></head>\n<body><main>{''.join(front)}</main>\n"
        f"<section>{''.join(back)}</section></body></html>\n"
    )


def proof(
    goal: Goal, units: Units, what: str, value: float | None, bound: float | None, proved: bool
) -> str:
    """In plain words, how far the `value` of the goal's measure may be from the best."""
    text = f"The goal was “{goal.title}”. "
    if proved:
        return paragraph(
            f"{text}This {what} is proved best: no other that keeps the rules does better."
        )
    if value is None or bound is None or not math.isfinite(bound):
        return paragraph(f"{text}This is the best {what} that was found. It is not proved best.")
    gain = f"{number(math.ceil(1000 * abs(bound - value) / (abs(value) or 1)) / 10)}%"
    if goal.counts_weight:
        gain = f"{number(math.ceil(10 * abs(bound - value)) / 10)} percentage points"
    elif goal is MARGIN:
        gain = f"{goal.amount(abs(bound - value), units, True)} of margin"
    return paragraph(
        f"{text}This is the best {what} that was found. It is not proved best, but no other can "
        f"beat it by more than {gain}."
    )


def short_table(
    title: str, heads: Sequence[str], rows: Sequence[Sequence[object]], texts: int
) -> tuple[str, str]:
    """For page one, and for the appendix if it does not fit there whole."""
    if len(rows) <= ROWS_ON_PAGE_ONE:
        return section(title, table(heads, rows, texts)) * bool(rows), ""
    some = table(heads, rows[: ROWS_ON_PAGE_ONE - 2], texts) + small(
        f"The appendix goes on to list {number(min(len(rows), MOST_ROWS))}."
    )
    return section(title, some), section(title, table(heads, rows, texts))


def section(title: str, *parts: str) -> str:
    return f"<h2>{escape(title)}</h2>\n{''.join(parts)}"


def paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>\n"


def small(text: str) -> str:
    return f'<p class="small">{escape(text)}</p>\n'


def table(heads: Sequence[str], rows: Iterable[Sequence[object]], texts: int = 1) -> str:
    """The first so many columns are `texts`, and the others figures. Empty ones go."""

    def line(cells: Sequence[object], tag: str) -> str:
        kinds = [""] * texts + [' class="figure"'] * len(cells)
        made = (
            f"<{tag}{kind}>{escape(str(cell))}</{tag}>"
            for kind, cell in zip(kinds, cells, strict=False)
        )
        return f"<tr>{''.join(made)}</tr>\n"

    listed = list(rows)
    filled = [
        k for k in range(len(heads)) if not listed or any(row[k] not in ("", "–") for row in listed)
    ]
    heads, texts = [heads[k] for k in filled], sum(k < texts for k in filled)
    listed = [[row[k] for k in filled] for row in listed]
    body = "".join(line(row, "td") for row in listed[:MOST_ROWS])
    return f"<table>\n<thead>{line(heads, 'th')}</thead>{body}</table>\n{_more(len(listed))}"


def rules_section(compliance: Sequence[Compliance]) -> str:
    rows = list(map(astuple, compliance))
    content = table(["Rule", "Feature", "Required", "Achieved"], rows, texts=2)
    return section("Rules", content if rows else paragraph("No rule was set."))


def left_out_section(scene: Scene, lost: Portions, units: Units) -> str:
    if not len(lost):
        return section("Who is left out", paragraph("Nobody: all the demand is within reach."))
    total, weight = scene.weights.sum(), lost.weight.sum()
    shown = lost[np.lexsort((-lost.distance, -lost.weight))[:MOST_LEFT_OUT]]
    who = (
        counted(len(lost), "demand point")
        if scene.demand.is_points
        else f"All or part of {counted(len(lost), 'polygon')}"
    )
    text = (
        f"{who}, with a weight of {number(weight)} out of {number(total)}. That leaves "
        f"{percent(100 - 100 * weight / total)} covered."
    )
    rows = zip(
        map(scene.demand.name_of, shown.index),
        map(number, shown.weight),
        map(units.length, shown.distance),
        strict=True,
    )
    more = small(f"These are the {len(shown)} that weigh most.") if len(shown) < len(lost) else ""
    return section(
        "Who is left out", paragraph(text), table(["Demand", "Weight", "Distance"], rows), more
    )


def _items(texts: Iterable[str]) -> str:
    return f"<ul>{''.join(f'<li>{escape(text)}</li>' for text in islice(texts, MOST_ROWS))}</ul>\n"


def _more(count: int) -> str:
    return small(f"And {number(count - MOST_ROWS)} more.") if count > MOST_ROWS else ""
