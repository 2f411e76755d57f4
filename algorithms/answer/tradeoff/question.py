"""The steps of pushpull:tradeoff, with its table and its conclusion."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

import numpy as np
from qgis.core import QgsProcessingException

from ....solver import Tradeoff
from ....solver.geometry.arrays import as_complex, as_xy
from ...declare import fields as F
from ...declare import summary as S
from ...declare.given import Given
from ...declare.summary import Summary, figures_of
from ...feedback import Feedback
from ...text import Units, number
from ...writing.tables import Columns
from ..inputs.positions import places_of
from ..question import Outcome, Question
from ..scene import Scene, demand_of
from ..settings import Settings
from ..shared.checks import Lines, check_sites
from ..shared.idle import warn_of_idle_settings
from ..shared.sentences import measures, no_site_verdict, no_site_warning
from ..shared.tables import lawful_table, measure_columns, site_table
from .report import report_of


@dataclass(frozen=True)
class TradeOff(Question):
    steps: int
    max_clearance: float | None

    @classmethod
    def parse(cls, given: Given) -> TradeOff:
        given.require_protected("The trade-off")
        greatest = given.number("MAX_CLEARANCE")
        if greatest is not None and greatest < (given.number("MIN_CLEARANCE") or 0):
            raise QgsProcessingException(
                f"{given.labels['MAX_CLEARANCE']} is less than {given.labels['MIN_CLEARANCE']}. "
                "Raise it, or leave it empty."
            )
        return cls(given.integer("STEPS"), greatest)

    def answer(self, settings: Settings, scene: Scene, feedback: Feedback) -> Outcome:
        """Asks for the curve, and checks all its sites against the rules."""
        demand = demand_of(settings, scene.layers)
        warn_of_idle_settings(settings, demand, scene.protected, feedback)
        study = demand.study(scene.land, settings.goal)
        with feedback.progress.stage(0, 0.9):
            curve = study.tradeoff(self.steps, self.max_clearance)

        sites = places_of(curve.sites)
        # The curve does not tell where each reach ends, nor what it covers.
        scores = study.score_sites(as_xy(sites)) if curve.sites else None
        reaches = Lines(sites, as_complex(scores.rim) if scores else sites)
        compliance = check_sites(settings, scene, feedback, sites, reaches, reaches)

        columns: Columns = {
            F.SITE: range(1, len(sites) + 1),
            F.REQUIRED: [site.clearance for site in curve.sites],
            **measure_columns(curve.sites),
            F.COVERED: scores.covered if scores else (),
        }
        tables = [site_table("SITES", curve.sites, columns, scene.positions)]
        if "LAWFUL" in settings.outputs:
            tables.append(lawful_table(settings, [study.lawful()], {}, scene.drawing, feedback))

        if curve.sites:
            _note_early_end(curve, scene.units, feedback)
        else:
            feedback.advise(no_site_warning(curve.best, scene.rulebook))
        conclusion = _conclusion(curve, scene.units)
        report = partial(
            report_of, settings, scene, demand, curve, conclusion, compliance, feedback
        )
        return Outcome(conclusion, _summary(curve, scene), tables, report)


def _note_early_end(curve: Tradeoff, units: Units, feedback: Feedback) -> None:
    reached = curve.sites[-1].r_minus
    if reached < curve.max_clearance and not np.isclose(reached, curve.max_clearance):
        feedback.note(
            "The curve ends early: no lawful site has a clearance of "
            f"{units.length(curve.max_clearance)}."
        )


def _conclusion(curve: Tradeoff, units: Units) -> str:
    if not curve.sites:
        return f"There is no trade-off: {no_site_verdict(curve.best)}."
    first = curve.sites[0]
    last = curve.sites[-1]
    if len(curve.sites) == 1:
        return (
            "There is nothing to trade: one site has both the shortest reach, "
            f"{units.length(first.r_plus)}, and the greatest clearance that was tried, "
            f"{units.length(first.r_minus)}."
        )
    span = (
        f"The {number(len(curve.sites))} sites range from a clearance of "
        f"{units.length(first.r_minus)} at a reach of {units.length(first.r_plus)}, to "
        f"{units.length(last.r_minus)} at {units.length(last.r_plus)}."
    )
    if curve.best.x is None:
        return f"More clearance costs reach. {span}"
    return (
        f"If both count, take the site of best balance, with {measures(curve.best, units)}. {span}"
    )


def _summary(curve: Tradeoff, scene: Scene) -> Summary:
    if not curve.sites:
        return Summary()
    values = {
        S.SITES: len(curve.sites),
        S.SHORTEST_REACH: curve.sites[0].r_plus,
        S.MOST_CLEARANCE: curve.sites[-1].r_minus,
    }
    whereabouts = scene.positions.whereabouts(places_of(curve.sites), scene.layers.outermost())
    figures = figures_of(values, scene.units)
    return Summary(tuple(figures), (S.SHORTEST_REACH, S.MOST_CLEARANCE), whereabouts)
