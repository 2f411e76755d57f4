"""Puts the page together: the decision on page one, and then the appendix."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from html import escape
from textwrap import shorten
from typing import NamedTuple

from ..declare.record import Setting
from . import markup

ON_PAGE_ONE = 2  # cautions
MOST_LETTERS = 300  # of a caution there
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
dl { display: grid; grid-template-columns: max-content 1fr; gap: .25em 1em; margin: .6em 0 }
dt { font-weight: bold } dd { margin: 0 }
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


@dataclass(frozen=True)
class Content:
    """What an algorithm has to say. The decision and the appendix are markup."""

    subject: str
    answer: str
    points: Sequence[markup.Point]  # why, what it gains, the runner-up, and how sure
    decision: Sequence[str]  # page one, on which pictures shrink to fit
    appendix: Sequence[str] = ()


@dataclass(frozen=True)
class Provenance:
    """How the answer came about."""

    record: Sequence[Setting]
    measuring: str  # a sentence on the plane and the CRS
    command: str  # that repeats the run


class Cautions(NamedTuple):
    plain: list[str]  # for page one
    in_full: list[str]  # as the log has them


def page(own_title: str, content: Content, cautions: Cautions, provenance: Provenance) -> str:
    """The HTML document. Without the user's `own_title`, its title is the subject."""
    title = own_title or content.subject
    today = date.today().isoformat()
    front = [
        markup.heading(title),
        markup.small(f"{content.subject}, {today}" if own_title else today),
        f'<p class="answer">{escape(content.answer)}</p>\n',
        markup.points(content.points),
        *content.decision,
    ]
    warnings = _cautions(cautions)
    front.append(warnings.page_one)

    rows = [(setting.label, setting.value_with_remark) for setting in provenance.record]
    settings = markup.table(["Setting", "Value"], rows, text_columns=2)
    back = [
        markup.heading("Appendix"),
        *content.appendix,
        warnings.appendix,
        markup.section("Inputs and settings", settings, markup.small(provenance.measuring)),
        f"<pre>{escape(provenance.command)}</pre>\n",
    ]
    return document(title, f"<main>{''.join(front)}</main>\n<section>{''.join(back)}</section>")


def document(title: str, body: str) -> str:
    return (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>{escape(title)}'
        f"</title><style>{STYLE}</style></head>\n<body>{body}</body></html>\n"
    )


def _cautions(cautions: Cautions) -> markup.Split:
    """Page one has the first few, shortened. If that leaves anything out, the appendix has all."""
    first = [shorten(text, MOST_LETTERS, placeholder=" …") for text in cautions.plain[:ON_PAGE_ONE]]
    start = markup.section("Please note", markup.bullets(first)) if first else ""
    if first != cautions.plain:
        start += markup.small("The appendix has all warnings in full.")
    if first == cautions.in_full:
        return markup.Split(start, "")
    return markup.Split(start, markup.section("Warnings", markup.bullets(cautions.in_full)))
