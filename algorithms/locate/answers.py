"""Solves pushpull:locate: once, or for each group."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ...solver import Location, Study
from ...solver.geometry.arrays import Indices, members_of
from ..feedback import Feedback
from ..plane.plane import TRUE_ENOUGH
from ..reading.sources import is_null
from ..study.findings import contact_lines
from ..study.goals import Goal
from ..study.portions import Portions, left_out_by
from ..study.scene import Scene, lay_out, places_of
from ..text import text_of

MOST_ADVISED = 20  # groups without a site that are told how far to relax each rule
CENTRED_ENOUGH = 1e-4  # error at which a local projection is moved onto the site


@dataclass(frozen=True)
class Options:
    group_field: int | None
    tolerance: float
    max_candidates: int
    shortlist_size: int
    shortlist_spacing: float


@dataclass(frozen=True)
class Answer:
    """`members` are the positions of this group's points among all the demand."""

    study: Study
    members: Indices
    location: Location
    group: object = None
    name: str | None = None

    def about(self, message: str) -> str:
        return message if self.name is None else f"Group {self.name}: {message}"


def solve_centred(scene: Scene, feedback: Feedback) -> tuple[Scene, list[Answer]]:
    """Moves the projection onto the site while that makes its distances truer."""

    def solve(scene: Scene) -> tuple[Answer, float]:
        study = scene.study()
        answer = Answer(study, np.arange(len(scene.demand.shapes)), study.locate())
        return answer, scene.plane.error(*contact_lines([answer.location]))

    answer, error = solve(scene)
    for _ in range(8):
        plane = scene.plane
        if (
            plane.chosen
            or plane.centre is None
            or error <= (CENTRED_ENOUGH if plane.local else TRUE_ENOUGH)
        ):
            break
        centre = complex(plane.to_lonlat(places_of([answer.location]))[0])
        if not np.isfinite(centre):
            break
        moved = lay_out(
            scene.settings, list(scene.as_read.values()), plane.around(centre), feedback
        )
        again, error = solve(moved)
        if again.location.status == "unbounded" or not np.isfinite(error):
            break
        scene, answer = moved, again
    return scene, [answer]


def solve_groups(scene: Scene, feedback: Feedback, groups: list[object]) -> list[Answer]:
    numbers: dict[str, int] = {}
    labels = np.array([numbers.setdefault(repr(value), len(numbers)) for value in groups])
    values = [groups[row] for row in np.unique(labels, return_index=True)[1]]
    values = [None if is_null(value) else value for value in values]
    shares = members_of(labels[scene.demand.rows], len(values))
    answers: list[Answer] = []
    advised = 0
    for label in sorted(range(len(values)), key=lambda label: _sort_key(values[label])):
        name, members = "NULL" if values[label] is None else text_of(values[label]), shares[label]
        if not scene.weights[members].any():
            lack = "weight" if len(members) else "geometry"
            feedback.warn(f"Group {name} has no point with a {lack}, and so no facility.")
            continue
        with feedback.progress.stage(len(answers) / len(values), (len(answers) + 1) / len(values)):
            study = scene.study(members)
            location = study.locate(advise=advised < MOST_ADVISED)
        advised += location.status == "no_site"
        answers.append(Answer(study, members, location, values[label], name))
    return answers


def worst_of(answers: list[Answer], goal: Goal) -> Answer:
    def merit(answer: Answer) -> float:
        found = answer.location
        if found.r_plus is None:
            return np.inf if found.status == "unbounded" else -np.inf
        return goal.sign * getattr(found, goal.measure)

    return min(answers, key=merit)


def left_out_of(scene: Scene, answers: list[Answer]) -> tuple[Portions, list[Answer]]:
    """The demand beyond the reach, and whose each portion is."""
    each = [left_out_by(scene, a.study, a.location, a.members) for a in answers]
    owners = [answer for answer, some in zip(answers, each, strict=True) for _ in range(len(some))]
    return each[0].join(*each[1:]), owners


def _sort_key(value: object) -> tuple[bool, float, str]:
    return value is None, value if isinstance(value, int | float) else 0, text_of(value)
