"""The report of pushpull:tradeoff."""

from __future__ import annotations

from itertools import pairwise

from ....solver import Tradeoff
from ...colours import BLUE
from ...declare.summary import CLEARANCE, REACH, Figure, contrast, figures_of
from ...feedback import Feedback
from ...report import markup
from ...report.canvas import Mark
from ...report.chart import Chart, Dot
from ...report.map import map_of_sites
from ...report.markup import Point
from ...report.page import Content
from ...text import Units, number
from ..inputs.features import Demand
from ..inputs.positions import Positions, places_of
from ..rules.rule import Compliance
from ..scene import Scene
from ..settings import Settings
from ..shared.landmarks import Landmarks
from ..shared.reporting import backdrop_of, report_page, rules_section, terms_note

SUBJECT = "What more clearance costs in reach"
HOW_TO_READ = (
    "Each dot is the site with the shortest reach for its clearance. Its line marks the lesser "
    "clearances that it also meets."
)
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
    points = []
    appendix = []
    if curve.sites:
        landmarks = Landmarks(scene.parcels, demand, scene.protected, scene.positions)
        points = _points(curve, landmarks)
        chart = _chart(curve, scene.units)
        decision = [
            chart,
            markup.small(HOW_TO_READ),
            site_map,
            terms_note(settings.goal, has_clearance=True),
        ]
        appendix.append(_sites_section(curve, scene.positions))
        if compliance:
            appendix.append(rules_section(compliance))
    content = Content(SUBJECT, conclusion, points, decision, appendix)
    return report_page(content, settings, scene.drawing, feedback)


def _marks(curve: Tradeoff) -> list[Mark]:
    sites = places_of(curve.sites)
    numbers = range(1, len(sites) + 1)
    marks = [Mark("Sites, numbered as in the chart", sites, BLUE, numbers, star=False)]
    if curve.sites and curve.best.x is not None:
        marks.append(Mark("Best balance", places_of([curve.best])))
    return marks


def _points(curve: Tradeoff, landmarks: Landmarks) -> list[Point]:
    """The site of best margin, against the nearest site and against the next with more room."""
    certainty = Point("How sure", _certainty(landmarks.demand))
    best = curve.best
    if best.x is None:
        balance = "There is none, as farther away is always better. Choose the clearance you need."
        return [Point("Best balance", balance), certainty]

    units = landmarks.positions.units
    balance = f"It is {landmarks.address_of(best)}."
    of_best = _figures(best.r_minus, best.r_plus, units)
    of_first = _figures(curve.sites[0].r_minus, curve.sites[0].r_plus, units)
    gain = f"Against site 1, the nearest, {contrast(of_best, of_first)}."
    if list(map(str, of_best)) == list(map(str, of_first)):
        gain = "It is also site 1, which has the shortest reach."
    beyond = ""
    for position, site in enumerate(curve.sites, 1):
        if units.rounded(site.r_minus) > units.rounded(best.r_minus or 0.0):
            cost = contrast(_figures(site.r_minus, site.r_plus, units), of_best)
            beyond = f"Site {position} is the next with more clearance. There {cost}."
            break
    return [
        Point("Best balance", balance),
        Point("What it gains", gain),
        Point("Runner-up", beyond),
        certainty,
    ]


def _certainty(demand: Demand) -> str:
    if demand.layer.is_points or demand.cover_percent == 100:
        return "Each site is proved best: no other with as much clearance has a shorter reach."
    return "For a share of polygons the searches are short, so shorter reaches may be possible."


def _figures(clearance: float | None, reach: float | None, units: Units) -> list[Figure]:
    return figures_of({CLEARANCE: clearance, REACH: reach}, units)


def _sites_section(curve: Tradeoff, positions: Positions) -> str:
    units = positions.units
    unit = units.name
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
        extra = units.rounded(site.r_plus) - units.rounded(curve.sites[0].r_plus)
        lengths = [number(units.rounded(length)) for length in (site.r_minus, site.r_plus, extra)]
        rows.append((index + 1, *lengths, latlons[index]))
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
        chart.draw_ring(ring, "best balance")
    return chart.svg()
