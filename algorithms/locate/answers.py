"""Solves pushpull:locate: once, or for each group."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

from ...solver import Location, Study
from ...solver.geometry.arrays import Floats, Indices, members_of
from ..display.compliance import contact_lines
from ..display.text import text_of
from ..ground import Ground, places_of
from ..plane.plane import TRUE_ENOUGH
from ..reading.sources import is_null

MOST_ADVISED = 20  # groups without a site that are told how far to relax each rule
CENTRED_ENOUGH = 1e-4  # error at which a local projection is moved onto the site


@dataclass(frozen=True)
class Answer:
    """`members` are the positions of this group's points among all the demand."""

    study: Study
    members: Indices
    location: Location
    group: Any = None
    name: str | None = None

    def about(self, message: str) -> str:
        return message if self.name is None else f"Group {self.name}: {message}"


def solve_centred(ground: Ground) -> tuple[Ground, Answer]:
    """Moves the projection onto the site while that makes its distances truer."""

    def solve(ground: Ground) -> tuple[Answer, float]:
        study = ground.study()
        answer = Answer(study, np.arange(len(ground.points)), study.locate())
        return answer, ground.plane.error(*contact_lines([answer.location]))

    answer, error = solve(ground)
    for _ in range(8):
        plane = ground.plane
        if (
            plane.chosen
            or plane.centre is None
            or error <= (CENTRED_ENOUGH if plane.local else TRUE_ENOUGH)
        ):
            break
        centre = complex(plane.to_lonlat(places_of([answer.location]))[0])
        if not np.isfinite(centre):
            break
        moved = Ground(ground.job, ground.inputs, plane.around(centre))
        again, error = solve(moved)
        if again.location.status == "unbounded" or not np.isfinite(error):
            break
        ground, answer = moved, again
    return ground, answer


def solve_groups(ground: Ground, groups: list[Any]) -> list[Answer]:
    job = ground.job
    numbers: dict[str, int] = {}
    labels = np.array([numbers.setdefault(repr(value), len(numbers)) for value in groups])
    values = [groups[row] for row in np.unique(labels, return_index=True)[1]]
    values = [None if is_null(value) else value for value in values]
    shares = members_of(labels[ground.demand.rows], len(values))
    answers: list[Answer] = []
    advised = 0
    for label in sorted(range(len(values)), key=lambda label: _sort_key(values[label])):
        name, members = "NULL" if values[label] is None else text_of(values[label]), shares[label]
        if not ground.inputs.weights[members].any():
            lack = "weight" if len(members) else "geometry"
            job.warn(f"Group {name} has no point with a {lack}, and so no facility.")
            continue
        with job.progress.stage(len(answers) / len(values), (len(answers) + 1) / len(values)):
            study = ground.study(members)
            location = study.locate(advise=advised < MOST_ADVISED)
        advised += location.status == "no_site"
        answers.append(Answer(study, members, location, values[label], name))
    return answers


def worst_of(answers: list[Answer], goal: str) -> Answer:
    def merit(answer: Answer) -> float:
        found = answer.location
        if found.r_plus is None:
            return np.inf if found.status == "unbounded" else -np.inf
        measures = {"margin": found.margin, "reach": -found.r_plus, "coverage": found.covered}
        return measures.get(goal, found.r_minus) or 0.0

    return min(answers, key=merit)


def left_out_by(ground: Ground, answers: list[Answer]) -> tuple[Indices, Floats, list[Answer]]:
    """The points beyond the reach, their distances, and whose each is."""
    owners = [answer for answer in answers for _ in answer.location.left_out]
    points = np.concatenate([a.members[list(a.location.left_out)] for a in answers])
    return points, np.abs(ground.points[points] - places_of([a.location for a in owners])), owners


def _sort_key(value: Any) -> tuple[bool, float, str]:
    return value is None, value if isinstance(value, int | float) else 0, text_of(value)
