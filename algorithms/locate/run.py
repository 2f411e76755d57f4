"""Runs pushpull:locate."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import NULL, QgsField

from ...solver import Location
from ...solver.geometry.arrays import Indices
from ...solver.optimum.free import margin_of
from ...solver.optimum.lawful import lawful_optimum
from ...solver.several.search import shares_of
from ..display.findings import contact_lines, sites_of
from ..ground import READING_SHARE, Ground, Inputs, lay_out, open_inputs
from ..job import Job
from ..plane.plane import TRUE_ENOUGH, Plane
from ..writing.outputs import plain, write_all
from .log import log_findings
from .tables import Answer, build_tables

MOST_ADVISED = 20  # groups without a site that are told how far to relax each rule
CENTRED_ENOUGH = 1e-4  # error at which a local projection is moved onto the site


def run(job: Job) -> dict[str, Any]:
    inputs = open_inputs(job)
    position = _group_position(job, inputs)
    group_field = None
    if position is None:
        ground = lay_out(job, inputs)
    else:
        ground = lay_out(job, inputs, lambda feature: feature.attribute(position), [position])
        group_field = QgsField(inputs.demand.source.fields().at(position))

    laborious = any(job.raw(name) is not None for name in ("CANDIDATES", "ZONE", "PIECES"))
    solved = 0.55 if laborious else 0.85
    with job.progress.stage(READING_SHARE, solved):
        if group_field is None:
            ground, answer = _solve_centred(ground)
            answers = [answer]
        else:
            answers = _solve_groups(ground)
    ground.report_plane(*contact_lines([answer.location for answer in answers]))
    with job.progress.stage(solved, 0.9):
        tables = build_tables(ground, answers, group_field)
    with job.progress.stage(0.9, 1):
        results = write_all(job, tables)
    worst = min(answers, key=lambda answer: margin_of(answer.location))
    log_findings(ground, answers, worst)
    return results | _values(ground, worst.location)


def _group_position(job: Job, inputs: Inputs) -> int | None:
    name, fields = job.raw("GROUP_FIELD"), inputs.demand.source.fields()
    if name is None:
        return None
    if (position := fields.lookupField(str(name))) < 0:
        raise inputs.demand.error(
            f"has no field “{name}” for GROUP_FIELD. Its fields are: {', '.join(fields.names())}."
        )
    return position


def _solve(ground: Ground, members: Indices, advise: bool = True) -> Answer:
    problem = ground.problem(members)
    return Answer(problem, members, lawful_optimum(problem, advise))


def _solve_centred(ground: Ground) -> tuple[Ground, Answer]:
    """Moves the projection onto the site while that makes its distances truer."""
    everyone = np.arange(len(ground.points))
    answer = _solve(ground, everyone)
    for _ in range(8):
        plane = ground.plane
        error = plane.error(*contact_lines([answer.location]))
        if plane.chosen or error <= (CENTRED_ENOUGH if plane.local else TRUE_ENOUGH):
            break
        centre = complex(plane.to_lonlat(sites_of([answer.location]))[0])
        if not np.isfinite(centre):
            break
        moved = Ground(ground.inputs, Plane.around(plane.job, centre))
        again = _solve(moved, everyone)
        if again.location.status == "unbounded" or not np.isfinite(
            moved.plane.error(*contact_lines([again.location]))
        ):
            break
        ground, answer = moved, again
    return ground, answer


def _solve_groups(ground: Ground) -> list[Answer]:
    demand, progress = ground.inputs.demand, ground.plane.job.progress
    numbers: dict[str, int] = {}
    labels = np.array([numbers.setdefault(repr(value), len(numbers)) for value in demand.kept])
    values = [demand.kept[row] for row in np.unique(labels, return_index=True)[1]]
    values = [None if value is None or value == NULL else value for value in values]
    shares = shares_of(labels[demand.rows], len(values))
    answers: list[Answer] = []
    advised = 0
    for label in sorted(range(len(values)), key=lambda label: _sort_key(values[label])):
        name = "NULL" if values[label] is None else _text(values[label])
        if not len(shares[label]):
            ground.plane.job.warn(f"Group {name} has no point with a geometry, and so no facility.")
            continue
        with progress.stage(len(answers) / len(values), (len(answers) + 1) / len(values)):
            answer = _solve(ground, shares[label], advised < MOST_ADVISED)
        answer.group, answer.name = values[label], name
        advised += answer.location.status == "no_site"
        answers.append(answer)
    return answers


def _text(value: Any) -> str:
    """Qt's dates and times print as Python code unless asked."""
    return str(value.toString() if hasattr(value, "toString") else value)


def _sort_key(value: Any) -> tuple[bool, float, str]:
    return value is None, value if isinstance(value, int | float) else 0, _text(value)


def _values(ground: Ground, location: Location) -> dict[str, Any]:
    x = y = None
    if location.x is not None:
        place = complex(ground.draw_sites(sites_of([location]))[0])
        x, y = place.real, place.imag
    numbers = {
        "X": x,
        "Y": y,
        "R_PLUS": location.r_plus,
        "R_MINUS": location.r_minus,
        "MARGIN": location.margin,
    }
    return {"STATUS": location.status} | {name: plain(value) for name, value in numbers.items()}
