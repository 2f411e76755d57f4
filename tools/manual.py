"""The users' pages of docs/ as one HTML page. It knows only the Markdown that they use."""

from __future__ import annotations

import re
from html import escape
from pathlib import Path

PAGES = (
    "walkthrough",
    "algorithms",
    "runs",
    "findland",
    "locate",
    "locateseveral",
    "choosesites",
    "roads",
    "tradeoff",
    "scoresites",
    "layers",
    "install",
    "solver",
    "method",
    "performance",
)
STYLE = """
body { font: 15px/1.5 sans-serif; color: #222; max-width: 860px; margin: 1.5em auto; padding: 1em }
h1 { border-top: 2px solid #ccc; padding-top: .8em; margin-top: 1.5em } img { max-width: 100% }
table { border-collapse: collapse; margin: 1em 0 } code, pre { background: #f3f3f3 }
th, td { padding: 3px 8px; text-align: left; vertical-align: top; border-bottom: 1px solid #ddd }
pre { padding: .6em; overflow-x: auto }
blockquote { border-left: 3px solid #ccc; margin-left: 0; padding-left: 1em }
"""


def manual_of(docs: Path) -> str:
    texts = {name: (docs / f"{name}.md").read_text(encoding="utf-8") for name in PAGES}
    links = (
        f'<a href="#{name}">{escape(text.splitlines()[0][2:])}</a>' for name, text in texts.items()
    )
    pages = (f'<div id="{name}">\n{_blocks(text)}</div>\n' for name, text in texts.items())
    return (
        '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">'
        f"<title>Push-Pull Location</title><style>{STYLE}</style></head>\n"
        f"<body><p><b>Push-Pull Location</b>: {' · '.join(links)}</p>\n{''.join(pages)}"
        "</body></html>\n"
    )


def _blocks(text: str) -> str:
    made = []
    for number, part in enumerate(re.split(r"^```\w*\n", text, flags=re.MULTILINE)):
        blocks = filter(str.strip, part.split("\n\n"))
        made += (
            [f"<pre>{escape(part)}</pre>"]
            if number % 2
            else [_block(b.strip("\n")) for b in blocks]
        )
    return "\n".join(made)


def _block(text: str) -> str:
    if heading := re.fullmatch(r"(#+) (.*)", text):
        level, anchor = (
            len(heading[1]),
            re.sub(r"[^\w -]", "", heading[2].lower()).replace(" ", "-"),
        )
        return f'<h{level} id="{anchor}">{_inline(heading[2])}</h{level}>'
    if text.startswith("    "):
        return f"<pre>{escape(re.sub(r'(?m)^    ', '', text))}</pre>"
    if text.startswith("|"):
        head, _, *rows = (re.split(r"(?<!\\)\|", line)[1:-1] for line in text.splitlines())
        tagged = [("th", head), *(("td", row) for row in rows)]
        lines = ("".join(f"<{tag}>{_inline(cell)}</{tag}>" for cell in row) for tag, row in tagged)
        return "<table>" + "".join(f"<tr>{line}</tr>\n" for line in lines) + "</table>"
    if text.startswith("> "):
        return f"<blockquote>{_inline(re.sub(r'(?m)^> ?', '', text))}</blockquote>"
    if re.match(r"- |1\. ", text):
        tag, items = "ul" if text[0] == "-" else "ol", re.split(r"(?m)^(?:-|\d+\.) ", text)[1:]
        return f"<{tag}>{''.join(f'<li>{_inline(item)}</li>' for item in items)}</{tag}>"
    return f"<p>{_inline(text)}</p>"


def _inline(text: str) -> str:
    def link(found: re.Match[str]) -> str:
        page, _, anchor = found[2].partition("#")
        return f'<a href="#{anchor or page.removesuffix(".md")}">{found[1]}</a>'

    text = re.sub(r"`([^`]*)`", r"<code>\1</code>", escape(text.strip().replace("\\|", "|")))
    text = re.sub(r"!\[([^]]*)\]\(([^)]*)\)", r'<img alt="\1" src="\2">', text)
    text = re.sub(r"\*\*([^*]+)\*\*", r"<b>\1</b>", re.sub(r"\[([^]]*)\]\(([^)]*)\)", link, text))
    return re.sub(r"\*([^*]+)\*", r"<i>\1</i>", text)
