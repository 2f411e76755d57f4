"""What several algorithms say about one site, or about there being none."""

from __future__ import annotations

import math
from collections.abc import Mapping

from ....solver import Location
from ...declare import summary as S
from ...declare.goals import CLEARANCE, MARGIN, MEAN, Goal
from ...declare.summary import Figure, Measure, contrast, figures_of
from ...text import Units, number, percent
from ..inputs.features import Demand, Protected
from ..rules.rulebook import Rulebook
from ..settings import Settings

NO_LIMIT = "a much better one cannot be ruled out"


def measures(site: Location, units: Units) -> str:
    """Such as "a reach of 1,902 m and a clearance of 850 m"."""
    text = f"a reach of {units.length(site.r_plus)}"
    if site.r_minus is not None:
        text += f" and a clearance of {units.length(site.r_minus)}"
    if site.covered != 100:
        text += f", covering {percent(site.covered)} of the demand"
    return text


def site_figures(site: Location, units: Units) -> list[Figure]:
    values = {S.REACH: site.r_plus, S.CLEARANCE: site.r_minus, S.COVERED: site.covered}
    return figures_of(values, units)


def measure_of(goal: Goal, farthest: Measure = S.REACH) -> Measure:
    """The figure that tells best how a site or a plan does under the goal. A margin tells a planner
    nothing, so the trip to the `farthest` demand stands for it."""
    if goal.counts_weight:
        return S.COVERED
    if goal is CLEARANCE:
        return S.CLEARANCE
    return S.MEAN_TRIP if goal is MEAN else farthest


def service(site: Location, demand: Demand) -> str:
    """A sentence on whom the site serves."""
    served = demand.share_text(site.covered or 0.0)
    return f"It serves {served} within {demand.units.length(site.r_plus)}."


def room_for_better(goal: Goal, figure: Figure, bound: float | None) -> str:
    """A clause on how much better than the `figure` any other answer could be, given a bound on
    it."""
    if bound is None or not math.isfinite(bound):
        return NO_LIMIT
    gap = abs(bound - figure.value)
    if goal.counts_weight:
        amount = f"{number(math.ceil(10 * gap) / 10)} percentage points"
    else:
        amount = _at_most(gap, figure.value, figure.units)
    direction = figure.measure.more if goal.maximises else figure.measure.less
    return f"the {figure.measure.noun} could be at most {amount} {direction}"


def site_cost(other: Location, best: Location, goal: Goal, units: Units) -> str:
    """How the `other` site differs from the best: the end of a sentence, and maybe one more."""
    figures = site_figures(other, units)
    best_figures = site_figures(best, units)
    if goal is not MARGIN:
        return f"{contrast(figures, best_figures, measure_of(goal))}."
    return f"{contrast(figures, best_figures)}. {shortfall(other, best.margin, units)}".rstrip()


def shortfall(site: Location, margin: float | None, units: Units, who: str = "it") -> str:
    """A sentence on what the site lacks for this margin, if anything. Its reach and clearance
    alone can make it look the better."""
    if margin is None or site.margin is None or site.margin >= margin:
        return ""
    more = clearance_for_margin(site, margin, units)
    return f"For as good a balance {who} would need {more} more clearance."


def clearance_for_margin(site: Location, margin: float | None, units: Units) -> str | None:
    """How much more clearance would give the site this margin. That is how a planner is told of a
    bound on the margin. None if there is no such bound."""
    if margin is None or not math.isfinite(margin):
        return None
    clearance = site.r_minus or 0.0
    needed = math.sqrt(max(margin + (site.r_plus or 0.0) ** 2, 0.0))
    return _at_most(max(needed - clearance, 0.0), needed, units)


def _at_most(gap: float, length: float, units: Units) -> str:
    """The gap, rounded up to the last digit that is shown of the length."""
    return units.exact(units.rounded(gap, math.ceil, like=length))


def unbounded_warning(settings: Settings) -> str:
    cause = "Farther away is always better,"
    if settings.goal is MARGIN:
        demand = "the demand" if settings.cover_percent == 100 else "enough of the demand"
        cause = (
            f"A straight line separates {demand} from all the protected land. Farther away is "
            "then always better,"
        )
    return (
        f"{cause} so no site is best. To get one, limit the sites with "
        f"{settings.labels['ALLOWED']} or {settings.labels['MAX_REACH']}."
    )


def inside_warning(
    who: str, site: Location, protected: Protected, labels: Mapping[str, str]
) -> str:
    """For a site whose clearance is 0. `who` is the subject of the sentence."""
    contact = next(contact for contact in site.contacts if contact.side == "protected")
    return (
        f"{who} lies in or on protected {protected.feature(contact.index).name_with_layer}. To "
        f"keep it out, set {labels['MIN_CLEARANCE']} above 0."
    )


def no_site_warning(result: Location, rulebook: Rulebook) -> str:
    """Says that there is no site, and which rules to relax."""
    cures = []
    for relaxation in reversed(result.relaxations):
        cure = rulebook.advice(relaxation.rule, relaxation.layer, relaxation.value)
        if not relaxation.is_tightest:
            cure += (
                " (that does give a site, but a smaller change may too: the search was cut short)"
            )
        cures.append(cure)
    if not cures:
        cures.append(f"relax more than one of {', '.join(rulebook.labels())}")
    return f"{no_site_verdict(result).capitalize()}. To get one, {'; or '.join(cures)}."


def no_site_verdict(result: Location) -> str:
    if result.proved:
        return "no site obeys the rules"
    return "no site was found that obeys the rules, though one may exist"
