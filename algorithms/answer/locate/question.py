"""The steps of pushpull:locate: solve, check and log, and make the tables and the report."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache, partial

from ....solver import Location
from ...declare.given import Given
from ...declare.goals import Goal
from ...declare.summary import SITES, Figure, Summary
from ...feedback import Feedback
from ..inputs.positions import Positions, places_of
from ..question import Outcome, Question
from ..scene import Scene, demand_of
from ..settings import Settings
from ..shared.checks import check_sites, contact_lines
from ..shared.idle import warn_if_changed, warn_of_idle_settings
from ..shared.sentences import measure_of, site_figures
from .log import conclusion_of, log_findings
from .report import report_of
from .shortlist import find_shortlist
from .solving import Options, Solution, solve_groups, solve_whole, worst_of
from .tables import SLOW_OUTPUTS, Tables

CHECKING = 0.06  # of the progress


@dataclass(frozen=True)
class Locate(Question):
    options: Options

    @classmethod
    def parse(cls, given: Given) -> Locate:
        options = Options(
            group_field=given.field("GROUP_FIELD", given.sources("DEMAND")[0]),
            tolerance=given.number("TOLERANCE") or 0.0,
            max_candidates=given.integer("MAX_CANDIDATES"),
            shortlist_size=given.integer("SHORTLIST_SIZE"),
            shortlist_spacing=given.number("SHORTLIST_SPACING") or 0.0,
        )
        return cls(options)

    def answer(self, settings: Settings, scene: Scene, feedback: Feedback) -> Outcome:
        """With groups, the single values and the conclusion are those of the one that fares
        worst."""
        demand = demand_of(settings, scene.layers)
        warn_of_idle_settings(settings, demand, scene.protected, feedback)
        _warn_of_idle_options(settings, feedback)

        has_slow_output = any(name in settings.outputs for name in SLOW_OUTPUTS)
        solved = 0.3 if has_slow_output else 0.8
        with feedback.progress.stage(0, solved):
            if self.options.group_field is None:
                solution = solve_whole(settings, scene, demand, feedback)
            else:
                solution = solve_groups(settings, scene, demand, self.options.group_field, feedback)
        scene = solution.scene  # which may lie on another plane

        with feedback.progress.stage(solved, solved + CHECKING):
            sites = [answer.location for answer in solution.sited]
            reaches = contact_lines(sites, "demand")
            compliance = check_sites(
                settings, scene, feedback, places_of(sites), reaches, contact_lines(sites)
            )
            log_findings(settings, solution, feedback)
        values = _values(solution.worst.location, scene.positions)
        conclusion = conclusion_of(solution)

        # Both a table and the report may need the shortlist, which is slow to find.
        shortlist = cache(
            partial(find_shortlist, settings.labels, solution, self.options, feedback)
        )
        with feedback.progress.stage(solved + CHECKING, 1):
            tables = Tables(settings, solution, self.options, shortlist, feedback).make_all()
        report = partial(report_of, settings, solution, shortlist, conclusion, compliance, feedback)
        return Outcome(conclusion, _summary(solution, settings.goal), tables, report, values)


def _warn_of_idle_options(settings: Settings, feedback: Feedback) -> None:
    made = set(settings.outputs)
    if "REPORT" in made:
        made.add("SHORTLIST")  # the report has it too
    output_of_option = {
        "TOLERANCE": "ZONE",
        "MAX_CANDIDATES": "CANDIDATES",
        "SHORTLIST_SIZE": "SHORTLIST",
        "SHORTLIST_SPACING": "SHORTLIST",
    }
    for option, output in output_of_option.items():
        if output not in made:
            reason = f"without the output {settings.labels[output]}"
            warn_if_changed(settings, feedback, option, reason)


def _summary(solution: Solution, goal: Goal) -> Summary:
    """With groups, the figures are those of the site that fares worst."""
    sited = solution.sited
    if not sited:
        return Summary()
    scene = solution.scene
    figures = site_figures(worst_of(sited, goal).location, scene.units)
    headline = [measure_of(goal)]
    if solution.worst.group_name is not None:
        figures.insert(0, Figure(SITES, len(sited), scene.units))
        headline.insert(0, SITES)
    sites = places_of([answer.location for answer in sited])
    whereabouts = scene.positions.whereabouts(sites, scene.layers.outermost())
    return Summary(tuple(figures), tuple(headline), whereabouts)


def _values(site: Location, positions: Positions) -> dict[str, object]:
    place = None
    if site.x is not None:
        place = complex(positions.in_output_crs(places_of([site]))[0])
    return {
        "STATUS": site.status,
        "X": None if place is None else place.real,
        "Y": None if place is None else place.imag,
        "R_PLUS": site.r_plus,
        "R_MINUS": site.r_minus,
        "MARGIN": site.margin,
        "COVERED": site.covered,
    }
