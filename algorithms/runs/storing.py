"""The text in which projects and GeoPackages store a run: JSON with the number of its format.

Whatever a release has stored must open in all later ones. So a change here needs a new `FORMAT`,
and a step in `parse_run` from the old one. tests/released holds a sample of each.
"""

from __future__ import annotations

import json
from typing import Any

from ..declare.summary import MEASURES, Figure, Summary, Whereabouts
from ..reading.sources import Subset
from ..text import Units, tr
from .inputs import Input
from .run import Report, Run, RunError

FORMAT = 1
TOO_NEW = tr("This run was stored by a later release. Update the plugin.")
DAMAGED = tr("The stored settings of this run are damaged. Its layers' metadata lists them too.")


def text_of_run(run: Run) -> str:
    summary = run.summary
    whereabouts = summary.whereabouts
    stored = {
        "format": FORMAT,
        "id": run.id,
        "algorithm": run.algorithm,
        "inputs": {name: list(map(_stored_input, used)) for name, used in run.inputs.items()},
        "values": dict(run.values),
        "outputs": run.outputs,
        "loaded": run.loaded,
        "has_crs": run.has_crs,
        "answer": run.answer,
        "figures": [[one.measure.key, one.value, one.units.name] for one in summary.figures],
        "headline": [measure.key for measure in summary.headline],
        "is_on_earth": whereabouts.is_on_earth,
        "sites": [[place.real, place.imag] for place in whereabouts.sites],
        "frame": [[place.real, place.imag] for place in whereabouts.frame],
        "report": {"path": run.report.path, "sha256": run.report.digest},
    }
    return json.dumps(stored)


def parse_run(text: str) -> Run:
    try:
        stored = json.loads(text)
        if stored["format"] > FORMAT:
            raise RunError(TOO_NEW)
        return _run_from(stored)
    except (AttributeError, KeyError, TypeError, ValueError):
        raise RunError(DAMAGED) from None


def _run_from(stored: dict[str, Any]) -> Run:
    """Figures that only a later release knows are passed over."""
    figures = [
        Figure(MEASURES[key], float(value), Units(unit))
        for key, value, unit in stored["figures"]
        if key in MEASURES
    ]
    headline = [MEASURES[key] for key in stored["headline"] if key in MEASURES]
    whereabouts = Whereabouts(
        stored["is_on_earth"],
        sites=tuple(complex(x, y) for x, y in stored["sites"]),
        frame=tuple(complex(x, y) for x, y in stored["frame"]),
    )
    return Run(
        algorithm=stored["algorithm"],
        inputs={name: tuple(map(_input_from, used)) for name, used in stored["inputs"].items()},
        values=dict(stored["values"]),
        outputs=tuple(stored["outputs"]),
        loaded=tuple(stored["loaded"]),
        has_crs=stored["has_crs"],
        answer=stored["answer"],
        summary=Summary(tuple(figures), tuple(headline), whereabouts),
        report=Report(stored["report"]["path"], stored["report"]["sha256"]),
        id=stored["id"],
    )


def _stored_input(used: Input) -> dict[str, object]:
    return {
        "name": used.name,
        "address": used.address,
        "key": used.key,
        "entry": used.entry,
        "count": used.count,
        "limits": used.limits,
        "is_selection": used.subset.is_selection,
        "most_features": used.subset.most_features,
        "condition": used.subset.condition,
        "selection_key": used.subset.selection_key,
    }


def _input_from(stored: dict[str, Any]) -> Input:
    return Input(
        name=stored["name"],
        address=stored["address"],
        key=stored["key"],
        entry=stored["entry"],
        count=stored["count"],
        limits=tuple(stored["limits"]),
        subset=Subset(
            stored["is_selection"],
            stored["most_features"],
            stored["condition"],
            stored["selection_key"],
        ),
    )
