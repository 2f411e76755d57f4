"""The parts of the page. Each takes plain text, and only these make markup of it."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import astuple
from html import escape
from itertools import islice

import numpy as np

from ..plane.transforms import crs_name
from ..study.portions import Portions
from ..study.rules import Compliance
from ..study.scene import Scene
from ..text import counted, number, percent
from .command import command_of

MOST_ROWS, MOST_LEFT_OUT = 200, 15
STYLE = """
@page { size: A4; margin: 16mm }
body { font: 14px/1.45 sans-serif; color: #222; background: #fff; max-width: 720px;
       margin: 1.5em auto; padding: 0 1em; overflow-wrap: anywhere }
h1 { font-size: 22px; margin: 0 0 .4em }
h2 { font-size: 16px; margin: 1.3em 0 .3em; break-after: avoid }
.answer { font-size: 16px } .small, pre { font-size: 12px } pre { white-space: pre-wrap }
body > svg { width: 100%; height: auto; font-size: 12px; display: block }
svg, tr, pre { break-inside: avoid }
table { border-collapse: collapse; width: 100%; font-size: 13px }
th, td { padding: 3px 6px; text-align: left; vertical-align: top; border-bottom: 1px solid #ddd }
th, td:first-child, .figure { overflow-wrap: normal }
.figure { text-align: right } td.figure { white-space: nowrap }
@media print { body { margin: 0; padding: 0 2px; max-width: none } }
"""


def page(scene: Scene, cautions: Collection[str], title: str, answer: str, *parts: str) -> str:
    """Ends with the warnings so far, and the settings."""
    items = "".join(f"<li>{escape(text)}</li>\n" for text in islice(cautions, MOST_ROWS))
    rows = [
        (s.label, s.value + (f" ({s.remark})" if s.remark else "")) for s in scene.settings.record
    ]
    crs = scene.drawing.crs
    measured = scene.plane.describe() + (
        f" X and Y are in {crs_name(crs)}." if crs.isValid() else ""
    )
    body = [
        f'<h1>{escape(title)}</h1>\n<p class="answer">{escape(answer)}</p>\n',
        *parts,
        section("Warnings", f"<ul>\n{items}</ul>\n" + _more(len(cautions))) if cautions else "",
        section("Inputs and settings", table(["Setting", "Value"], rows, texts=2), small(measured)),
        f"<pre>{escape(command_of(scene.settings))}</pre>\n",
    ]
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{escape(title)}'
        "</title>"
        f"<style>{STYLE}</style></head>\n<body>{''.join(body)}</body></html>\n"
    )


def section(title: str, *parts: str) -> str:
    return f"<h2>{escape(title)}</h2>\n{''.join(parts)}"


def paragraph(text: str) -> str:
    return f"<p>{escape(text)}</p>\n"


def small(text: str) -> str:
    return f'<p class="small">{escape(text)}</p>\n'


def table(heads: Sequence[str], rows: Iterable[Sequence[object]], texts: int = 1) -> str:
    """The first so many columns are `texts`, and the others figures."""

    def line(cells: Sequence[object], tag: str) -> str:
        kinds = [""] * texts + [' class="figure"'] * len(cells)
        made = (
            f"<{tag}{kind}>{escape(str(cell))}</{tag}>"
            for kind, cell in zip(kinds, cells, strict=False)
        )
        return f"<tr>{''.join(made)}</tr>\n"

    listed = list(rows)
    body = "".join(line(row, "td") for row in listed[:MOST_ROWS])
    return f"<table>\n<thead>{line(heads, 'th')}</thead>{body}</table>\n{_more(len(listed))}"


def rules_section(compliance: Sequence[Compliance]) -> str:
    rows = list(map(astuple, compliance))
    content = table(["Rule", "Feature", "Required", "Achieved"], rows, texts=2)
    return section("Rules", content if rows else paragraph("No rule was set."))


def left_out_section(scene: Scene, lost: Portions) -> str:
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
        map(scene.units.length, shown.distance),
        strict=True,
    )
    more = small(f"These are the {len(shown)} that weigh most.") if len(shown) < len(lost) else ""
    return section(
        "Who is left out", paragraph(text), table(["Demand", "Weight", "Distance"], rows), more
    )


def _more(count: int) -> str:
    return small(f"And {number(count - MOST_ROWS)} more.") if count > MOST_ROWS else ""
