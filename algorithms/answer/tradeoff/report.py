"""The report of pushpull:tradeoff."""

from __future__ import annotations

from itertools import pairwise

from ....solver import Tradeoff
from ...colours import BLUE
from ...feedback import Feedback
from ...report import markup
from ...report.canvas import Mark
from ...report.chart import Chart, Dot
from ...report.map import map_of_sites
from ...report.page import Content
from ...text import Units, number
from ..inputs.features import Demand
from ..inputs.positions import Positions, places_of
from ..rules.rule import Compliance
from ..scene import Scene
from ..settings import Settings
from ..shared.reporting import backdrop_of, report_page, rules_section
from ..shared.sentences import measures

SUBJECT = "Reach against clearance"
MOST_LABELLED = 30  # dots of the chart


def report_of(
    settings: Settings,
    scene: Scene,
    demand: Demand,
    curve: Tradeoff,
    conclusion: str,
    compliance: list[Compliance],
    feedback: Feedback,
) -> str:
    """The page: a chart and a map, whose sites are numbered as in the appendix's table."""
    site_map = map_of_sites(backdrop_of(settings, scene.layers), demand.layer, _marks(curve))
    decision = [site_map]
    appendix = []
    if curve.sites:
        decision = [_chart(curve, scene.units), _explanation(curve, scene.units), site_map]
        appendix.append(_sites_section(curve, scene.positions))
        if compliance:
            appendix.append(rules_section(compliance))
    content = Content(SUBJECT, conclusion, decision, appendix)
    return report_page(content, settings, scene.drawing, feedback)


def _marks(curve: Tradeoff) -> list[Mark]:
    sites = places_of(curve.sites)
    numbers = range(1, len(sites) + 1)
    marks = [Mark("Sites, numbered as in the table", sites, BLUE, numbers, star=False)]
    if curve.sites and curve.best.x is not None:
        marks.append(Mark("Best margin", places_of([curve.best])))
    return marks


def _explanation(curve: Tradeoff, units: Units) -> str:
    best = "No site has the best margin: it grows without end away from the protected land."
    if curve.best.x is not None:
        best = f"The best-margin site has {measures(curve.best, units)}."
    return markup.paragraph(
        "Each dot is the lawful site with the smallest reach (the distance to the farthest "
        "demand point covered) for its clearance (the distance to the nearest protected "
        f"feature). Its line marks the lesser clearances that it also meets. {best}"
    )


def _sites_section(curve: Tradeoff, positions: Positions) -> str:
    unit = positions.units.name
    heads = [
        "Site",
        f"Clearance ({unit})",
        f"Reach ({unit})",
        f"Extra reach ({unit})",
        "Latitude and longitude",
    ]
    latlons = positions.latlon_texts(places_of(curve.sites))
    rows = []
    for index, site in enumerate(curve.sites):
        extra = site.r_plus - curve.sites[0].r_plus
        rows.append(
            (index + 1, number(site.r_minus), number(site.r_plus), number(extra), latlons[index])
        )
    note = markup.small("Extra reach is counted from site 1.")
    return markup.section("Sites", markup.table(heads, rows), note)


def _chart(curve: Tradeoff, units: Units) -> str:
    dots = [Dot(site.r_minus, site.r_plus) for site in curve.sites]
    rings = []
    if curve.best.x is not None:
        rings.append(Dot(curve.best.r_minus or 0.0, curve.best.r_plus or 0.0))
    chart = Chart([*dots, *rings], f"Clearance ({units.name})", f"Reach ({units.name})")
    # A site also serves any lesser clearance. A line from dot to dot would promise sites between.
    for earlier, dot in pairwise(dots):
        chart.draw_line([Dot(earlier.x, dot.y), dot])
    label_step = len(dots) // MOST_LABELLED + 1
    for index, dot in enumerate(dots):
        chart.draw_dot(dot, str(index + 1) if index % label_step == 0 else "")
    for ring in rings:
        chart.draw_ring(ring, "best margin")
    return chart.svg()
