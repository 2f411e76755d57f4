"""What several algorithms say about one site, or about there being none."""

from __future__ import annotations

from collections.abc import Mapping

from ....solver import Location
from ...declare.goals import MARGIN
from ...text import Units, percent
from ..inputs.features import Protected
from ..rules.rulebook import Rulebook
from ..settings import Settings


def measures(site: Location, units: Units) -> str:
    """Such as "a reach of 1,902 m and a clearance of 850 m"."""
    text = f"a reach of {units.length(site.r_plus)}"
    if site.r_minus is not None:
        text += f" and a clearance of {units.length(site.r_minus)}"
    if site.covered != 100:
        text += f", covering {percent(site.covered)} of the demand"
    return text


def unbounded_warning(settings: Settings) -> str:
    cause = "The clearance is unbounded:"
    if settings.goal is MARGIN:
        demand = "the demand" if settings.cover_percent == 100 else "enough of the demand"
        cause = (
            f"The margin is unbounded: a straight line separates {demand} from all the protected "
            "land, so"
        )
    return (
        f"{cause} a site gains for ever by moving away and none is best. To get one, limit the "
        f"sites with {settings.labels['ALLOWED']} or {settings.labels['MAX_REACH']}."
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
