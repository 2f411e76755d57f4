"""Brings each i18n/*.ts up to date with the texts in the code: `make translations`."""

from __future__ import annotations

import ast
from pathlib import Path
from xml.etree import ElementTree

from package import ROOT


def source_texts() -> list[str]:
    """The argument of every call of `tr`, which has to be a literal."""
    paths = ROOT / "plugin.py", *(ROOT / "algorithms").rglob("*.py")
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in paths)
    calls = (node for tree in trees for node in ast.walk(tree) if isinstance(node, ast.Call))
    return sorted(
        {ast.literal_eval(call.args[0]) for call in calls if getattr(call.func, "id", "") == "tr"}
    )


def translations_in(path: Path) -> dict[str, str]:
    messages = ElementTree.parse(path).iter("message")
    return {m.findtext("source", ""): m.findtext("translation", "") for m in messages}


def update(path: Path) -> None:
    known, tree = translations_in(path), ElementTree.parse(path)
    (context,) = tree.iter("context")
    for message in context.findall("message"):
        context.remove(message)
    for text in source_texts():
        message = ElementTree.SubElement(context, "message")
        ElementTree.SubElement(message, "source").text = text
        state = {} if known.get(text) else {"type": "unfinished"}
        ElementTree.SubElement(message, "translation", state).text = known.get(text)
    ElementTree.indent(tree)
    tree.write(path, "utf-8", xml_declaration=True)


if __name__ == "__main__":
    for file in (ROOT / "i18n").glob("*.ts"):
        update(file)
