"""Runs pushpull:locate."""

from __future__ import annotations

from typing import Any

from ...solver import Location
from ..display.compliance import check_rules, contact_lines, report_plane
from ..display.findings import warn_of_idle_aims
from ..ground import READING_SHARE, Ground, lay_out, places_of
from ..job import Job
from ..writing.destinations import check_destinations
from ..writing.outputs import WRITING, write_all
from ..writing.sheets import plain
from .answers import solve_centred, solve_groups, worst_of
from .log import conclusion_of, log_findings
from .report import report_of
from .tables import Tables


def run(job: Job) -> dict[str, Any]:
    destinations, ground = check_destinations(job), lay_out(job)
    _warn_of_idle_settings(ground)
    laborious = any(map(job.wants, ("CANDIDATES", "ZONE", "PIECES", "LAWFUL", "SHORTLIST")))
    solved = 0.55 if laborious else 0.8
    with job.progress.stage(READING_SHARE, solved):
        if ground.inputs.groups is None:
            ground, answer = solve_centred(ground)
            answers = [answer]
        else:
            answers = solve_groups(ground, ground.inputs.groups)
    tables, worst = Tables(ground, answers), worst_of(answers, ground.inputs.goal)
    with job.progress.stage(solved, solved + 0.03):
        sited = [answer.location for answer in tables.sited]
        report_plane(ground, *contact_lines(sited))
        kept = check_rules(ground, places_of(sited), contact_lines(sited, "demand"))
        log_findings(ground, answers, worst)
    with job.progress.stage(solved + 0.03, WRITING):
        sheets, conclusion = tables.all(), conclusion_of(ground, answers, worst)
        report = report_of(ground, tables, conclusion, kept) if job.wants("REPORT") else None
        values = _values(ground, worst.location)
    results = write_all(job, destinations, sheets, report)
    job.say(conclusion)
    return results | values


def _warn_of_idle_settings(ground: Ground) -> None:
    job = ground.job
    warn_of_idle_aims(ground, shares_count=ground.inputs.goal != "coverage")
    for name, output in (
        ("TOLERANCE", "ZONE"),
        ("MAX_CANDIDATES", "CANDIDATES"),
        ("SHORTLIST_SIZE", "SHORTLIST"),
    ):
        shown = job.wants(output) or (output == "SHORTLIST" and job.wants("REPORT"))
        job.warn_if_idle(name, shown, f"without the output {job.label(output)}")


def _values(ground: Ground, location: Location) -> dict[str, Any]:
    place = None if location.x is None else complex(ground.draw_sites(places_of([location]))[0])
    numbers = {
        "X": None if place is None else place.real,
        "Y": None if place is None else place.imag,
        "R_PLUS": location.r_plus,
        "R_MINUS": location.r_minus,
        "MARGIN": location.margin,
        "COVERED": location.covered,
    }
    return {"STATUS": location.status} | {name: plain(value) for name, value in numbers.items()}
