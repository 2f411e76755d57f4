"""Answers pushpull:locate: the best site for one facility, or for one in each group."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from ..feedback import Feedback
from ..study.findings import check_sites, contact_lines, warn_if_idle, warn_of_idle_aims
from ..study.given import Given
from ..study.question import Outcome, Question
from ..study.scene import Scene, places_of
from .answers import Options, solve_centred, solve_groups, worst_of
from .log import conclusion_of, log_findings
from .report import report_of
from .tables import SLOW, Tables


@dataclass(frozen=True)
class Asked(Question):
    options: Options

    @classmethod
    def parse(cls, given: Given) -> Asked:
        group, tolerance = (
            given.field("GROUP_FIELD", given.sources("DEMAND")[0]),
            given.number("TOLERANCE"),
        )
        most, size = map(given.integer, ("MAX_CANDIDATES", "SHORTLIST_SIZE"))
        spacing = given.number("SHORTLIST_SPACING") or 0.0
        return cls(Options(group, tolerance or 0.0, most, size, spacing))

    def answer(self, scene: Scene, feedback: Feedback) -> Outcome:
        settings, group = scene.settings, self.options.group_field
        warn_of_idle_aims(scene, feedback)
        for name, output in (
            ("TOLERANCE", "ZONE"),
            ("MAX_CANDIDATES", "CANDIDATES"),
            ("SHORTLIST_SIZE", "SHORTLIST"),
            ("SHORTLIST_SPACING", "SHORTLIST"),
        ):
            shown = output in settings.outputs or (
                output == "SHORTLIST" and "REPORT" in settings.outputs
            )
            warn_if_idle(
                settings, feedback, name, shown, f"without the output {settings.labels[output]}"
            )
        solved = 0.8 if set(SLOW).isdisjoint(settings.outputs) else 0.3
        with feedback.progress.stage(0, solved):
            if group is None:
                scene, answers = solve_centred(scene, feedback)
            else:
                answers = solve_groups(scene, feedback, scene.demand.values[group])
        tables, worst = (
            Tables(scene, feedback, self.options, answers),
            worst_of(answers, settings.goal),
        )
        sited, best = [answer.location for answer in tables.sited], worst.location
        with feedback.progress.stage(solved, solved + 0.06):
            lines = contact_lines(sited, "demand"), contact_lines(sited)
            compliance = check_sites(scene, feedback, places_of(sited), *lines)
            log_findings(scene, feedback, answers, worst)
        place = None if best.x is None else complex(scene.draw_sites(places_of([best]))[0])
        values: dict[str, object] = {
            "STATUS": best.status,
            "X": None if place is None else place.real,
            "Y": None if place is None else place.imag,
            "R_PLUS": best.r_plus,
            "R_MINUS": best.r_minus,
            "MARGIN": best.margin,
            "COVERED": best.covered,
        }
        conclusion = conclusion_of(scene, answers, worst)
        report = partial(report_of, scene, feedback.cautions, tables, conclusion, compliance)
        with feedback.progress.stage(solved + 0.06, 1):
            return Outcome(conclusion, tables.all(), report, values)
