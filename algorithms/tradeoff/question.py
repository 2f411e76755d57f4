"""Answers pushpull:tradeoff: the least reach at each of a series of clearances."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np
from qgis.core import QgsProcessingException

from ...solver import Tradeoff
from ...solver.geometry.arrays import as_complex, as_xy
from ..colours import BLUE
from ..feedback import Feedback
from ..report import page
from ..report.canvas import Mark
from ..report.chart import Chart
from ..report.map import map_of
from ..study import fields as F
from ..study.findings import (
    check_sites,
    measures,
    no_site_verdict,
    no_site_warning,
    warn_of_idle_aims,
)
from ..study.given import Given
from ..study.question import Outcome, Question
from ..study.rules import Compliance
from ..study.scene import Scene, places_of
from ..study.tables import lawful_table, radii, site_table
from ..text import counted, number
from ..writing.tables import Columns


@dataclass(frozen=True)
class Asked(Question):
    steps: int
    max_clearance: float | None

    @classmethod
    def parse(cls, given: Given) -> Asked:
        given.need_protected("The trade-off")
        greatest = given.number("MAX_CLEARANCE")
        if greatest is not None and greatest < (given.number("MIN_CLEARANCE") or 0):
            raise QgsProcessingException(
                f"{given.labels['MAX_CLEARANCE']} is less than {given.labels['MIN_CLEARANCE']}. "
                "Raise it, or leave it empty."
            )
        return cls(given.integer("STEPS"), greatest)

    def answer(self, scene: Scene, feedback: Feedback) -> Outcome:
        warn_of_idle_aims(scene, feedback)
        study = scene.study()
        with feedback.progress.stage(0, 0.9):
            curve = study.tradeoff(self.steps, self.max_clearance)
        sites = places_of(curve.sites)
        scores = study.score_sites(as_xy(sites)) if len(sites) else None
        farthest = as_complex(scores.rim) if scores else sites
        compliance = check_sites(scene, feedback, sites, (sites, farthest))
        columns: Columns = {
            F.SITE: range(1, len(sites) + 1),
            F.REQUIRED: [site.clearance for site in curve.sites],
            **radii(curve.sites),
            F.COVERED: scores.covered if scores else (),
        }
        tables = [site_table(scene, "SITES", curve.sites, columns)]
        if "LAWFUL" in scene.settings.outputs:
            tables.append(lawful_table(scene, feedback, [study.lawful()], {}))
        conclusion = _conclusion(scene, feedback, curve)
        return Outcome(
            conclusion, tables, partial(_report, scene, feedback, curve, conclusion, compliance)
        )


def _conclusion(scene: Scene, feedback: Feedback, curve: Tradeoff) -> str:
    if not curve.sites:
        feedback.advise(no_site_warning(scene, curve.best))
        return f"There is no trade-off: {no_site_verdict(curve.best)}."
    first, last = curve.sites[0], curve.sites[-1]
    if last.r_minus < curve.max_clearance and not np.isclose(last.r_minus, curve.max_clearance):
        feedback.note(
            "The curve ends early: no lawful site has a clearance of "
            f"{scene.units.length(curve.max_clearance)}."
        )
    return (
        f"Found {counted(len(curve.sites), 'site')}: from a clearance of "
        f"{scene.units.length(first.r_minus)} at a reach of {scene.units.length(first.r_plus)}, "
        f"to {scene.units.length(last.r_minus)} at {scene.units.length(last.r_plus)}."
    )


def _report(
    scene: Scene, feedback: Feedback, curve: Tradeoff, conclusion: str, compliance: list[Compliance]
) -> str:
    title, sites, unit = "Reach against clearance", places_of(curve.sites), scene.units.name
    if not curve.sites:
        return page.page(scene, feedback.cautions, title, conclusion, [map_of(scene, [])])
    best = "No site has the best margin: it grows without end away from the protected land."
    marks = [
        Mark("Sites, numbered as in the table", sites, BLUE, range(1, len(sites) + 1), star=False)
    ]
    if curve.best.x is not None:
        best = f"The best-margin site has {measures(scene.units, curve.best)}."
        marks.append(Mark("Best margin", places_of([curve.best])))
    heads = [
        "Site",
        f"Clearance ({unit})",
        f"Reach ({unit})",
        f"Extra reach ({unit})",
        "Latitude and longitude",
    ]
    rows = [
        [
            k,
            *map(number, (site.r_minus, site.r_plus, site.r_plus - curve.sites[0].r_plus)),
            position,
        ]
        for k, (site, position) in enumerate(
            zip(curve.sites, scene.positions(sites), strict=True), 1
        )
    ]
    explanation = (
        "Each dot is the lawful site with the smallest reach (the distance to the farthest "
        "demand point covered) for its clearance (the distance to the nearest protected "
        f"feature). Its line marks the lesser clearances that it also meets. {best}"
    )
    decision = [_chart(curve, unit), page.paragraph(explanation), map_of(scene, marks)]
    appendix = [
        page.section(
            "Sites", page.table(heads, rows), page.small("Extra reach is counted from site 1.")
        ),
        page.rules_section(compliance) if compliance else "",
    ]
    return page.page(scene, feedback.cautions, title, conclusion, decision, appendix)


def _chart(curve: Tradeoff, unit: str) -> str:
    dots = [(site.r_minus, site.r_plus) for site in curve.sites]
    best = [] if curve.best.x is None else [(curve.best.r_minus or 0.0, curve.best.r_plus or 0.0)]
    clearances, reaches = map(list, zip(*dots, *best, strict=True))
    chart = Chart(clearances, reaches, f"Clearance ({unit})", f"Reach ({unit})")
    # A site also serves any lesser clearance. A line from dot to dot would promise sites between.
    for (start, _), (x, y) in pairwise(dots):
        chart.line([(start, y), (x, y)])
    for k, dot in enumerate(dots):
        chart.dot(dot, str(k + 1) * (k % (len(dots) // 30 + 1) == 0))
    for dot in best:
        chart.ring(dot, "best margin")
    return chart.finished()
