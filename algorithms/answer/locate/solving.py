"""Asks the solver for the best site: once for all the demand, or for each group."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ....solver import Contact, Location, Study
from ....solver.geometry.arrays import Indices, members_of
from ...declare.goals import Goal
from ...feedback import Feedback
from ...plane.plane import TRUE_ENOUGH, Plane
from ...reading.sources import is_null
from ...text import text_of
from ..inputs.features import Demand, Feature
from ..inputs.positions import places_of
from ..scene import Scene, demand_of, move_scene
from ..settings import Settings
from ..shared.checks import contact_lines
from ..shared.landmarks import Landmarks
from ..shared.portions import Portions, left_out_by

MOST_ADVISED = 20  # groups without a site that are told how far to relax each rule
CENTRED_ENOUGH = 1e-4  # the error up to which a local projection is left where it is
MOST_MOVES = 8  # of the projection


@dataclass(frozen=True)
class Options:
    """The parameters that only pushpull:locate has."""

    group_field: int | None
    tolerance: float  # percent
    max_candidates: int
    shortlist_size: int
    shortlist_spacing: float


@dataclass(frozen=True)
class Answer:
    """The best site for all the demand, or for one group of it."""

    study: Study
    members: Indices  # the shapes of the demand that the study was given
    location: Location
    group: object = None  # the value of the group field
    group_name: str | None = None  # None without groups

    @property
    def has_site(self) -> bool:
        return self.location.x is not None

    def about(self, message: str) -> str:
        """The message, with the group that it is about."""
        return message if self.group_name is None else f"Group {self.group_name}: {message}"


@dataclass(frozen=True)
class Solution:
    """All the answers, with the scene and the demand on whose plane they lie."""

    scene: Scene
    demand: Demand
    answers: list[Answer]
    worst: Answer

    @property
    def sited(self) -> list[Answer]:
        return [answer for answer in self.answers if answer.has_site]

    @property
    def landmarks(self) -> Landmarks:
        scene = self.scene
        return Landmarks(scene.parcels, self.demand, scene.protected, scene.positions)

    def feature_at(self, contact: Contact, answer: Answer) -> Feature:
        """The feature that a contact of this answer's site lies on."""
        if contact.layer is not None:
            return Feature(self.scene.rulebook.layer(contact.side, contact.layer), contact.index)
        if contact.side == "demand":
            return Feature(self.demand.layer, answer.members[contact.index])
        return self.scene.protected.feature(contact.index)

    def left_out(self) -> tuple[Portions, list[Answer]]:
        """The demand beyond the reach, and for each portion the answer that leaves it out."""
        each = []
        owners = []
        for answer in self.answers:
            portions = left_out_by(answer.location, answer.study, self.demand, answer.members)
            each.append(portions)
            owners += [answer] * len(portions)
        return Portions.join(*each), owners


def solve_whole(settings: Settings, scene: Scene, demand: Demand, feedback: Feedback) -> Solution:
    """Finds one site for all the demand.

    The site may lie where the plane is no longer true to scale. The projection is then centred on
    it, and the search is repeated.
    """
    solution = _solve_once(scene, demand, settings.goal)
    error = _plane_error(solution)
    for _ in range(MOST_MOVES):
        layers = solution.scene.layers
        if not _should_move(layers.plane, error):
            break
        centre = complex(layers.plane.to_lonlat(places_of([solution.worst.location]))[0])
        if not np.isfinite(centre):
            break
        moved = move_scene(settings, layers, layers.plane.centred_on(centre), feedback)
        again = _solve_once(moved, demand_of(settings, moved.layers), settings.goal)
        error = _plane_error(again)
        if again.worst.location.status == "unbounded" or not np.isfinite(error):
            break
        solution = again
    return solution


def solve_groups(
    settings: Settings, scene: Scene, demand: Demand, group_field: int, feedback: Feedback
) -> Solution:
    """Finds a site for each value of the demand's field at this position, in sorted order."""
    groups = _groups_of(demand, group_field)
    answers: list[Answer] = []
    advised = 0
    for value, members in groups:
        name = "NULL" if value is None else text_of(value)
        if not demand.weights[members].any():
            lack = "weight" if len(members) else "geometry"
            feedback.warn(f"Group {name} has no point with a {lack}, and so no facility.")
            continue
        with feedback.progress.stage(len(answers) / len(groups), (len(answers) + 1) / len(groups)):
            study = demand.study(scene.land, settings.goal, members)
            location = study.locate(advise=advised < MOST_ADVISED)
        if location.status == "no_site":
            advised += 1
        answers.append(Answer(study, members, location, value, name))
    return Solution(scene, demand, answers, worst_of(answers, settings.goal))


def worst_of(answers: list[Answer], goal: Goal) -> Answer:
    """The answer that fares worst. No site is the worst of all, and an unbounded goal the best."""

    def merit(answer: Answer) -> float:
        site = answer.location
        if site.r_plus is None:
            return np.inf if site.status == "unbounded" else -np.inf
        return goal.sign * getattr(site, goal.measure)

    return min(answers, key=merit)


def _solve_once(scene: Scene, demand: Demand, goal: Goal) -> Solution:
    study = demand.study(scene.land, goal)
    answer = Answer(study, demand.all_indices(), study.locate())
    return Solution(scene, demand, [answer], answer)


def _plane_error(solution: Solution) -> float:
    """The greatest share by which the distance to a contact differs on the ground."""
    lines = contact_lines([solution.worst.location])
    return solution.scene.layers.plane.error(lines.starts, lines.ends)


def _should_move(plane: Plane, error: float) -> bool:
    if plane.is_chosen or plane.centre is None:
        return False
    return error > (CENTRED_ENOUGH if plane.is_local else TRUE_ENOUGH)


def _groups_of(demand: Demand, field: int) -> list[tuple[object, Indices]]:
    """Each value of the field, or None for NULL, with the shapes that have it. NULL comes last."""
    numbers: dict[str, int] = {}  # by repr, as not all of Qt's values can be hashed
    values: list[object] = []
    group_of_feature = []
    for value in demand.layer.values[field]:
        key = repr(value)
        if key not in numbers:
            numbers[key] = len(values)
            values.append(None if is_null(value) else value)
        group_of_feature.append(numbers[key])
    members = members_of(np.array(group_of_feature)[demand.layer.rows], len(values))
    return sorted(zip(values, members, strict=True), key=lambda group: _sort_key(group[0]))


def _sort_key(value: object) -> tuple[bool, float, str]:
    size = value if isinstance(value, int | float) else 0
    return value is None, size, text_of(value)
