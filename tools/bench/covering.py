"""Polygons as demand: tracts, a town in a county, a square's best known coverings. And ties."""

from __future__ import annotations

import re
import time
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from pushpull import solver

from . import scenes
from .timing import duration, heading, row

# The least known radius at which so many circles cover the unit square (Nurmela and Östergård).
KNOWN = (
    0.559017,
    0.503891,
    0.353553,
    0.326161,
    0.298727,
    0.274292,
    0.2603,
    0.230637,
    0.218234,
    0.212516,
)


def timed(work: Any) -> tuple[Any, str]:
    start = time.perf_counter()
    return work(), duration(time.perf_counter() - start)


def census() -> Any:
    """5,000 tracts of about 200 vertices that tile a town."""
    seeds = shapely.multipoints(scenes.disc(5000))
    town = shapely.Point(scenes.xy(0j)).buffer(scenes.DEMAND_RADIUS)
    tracts = shapely.intersection(shapely.get_parts(shapely.voronoi_polygons(seeds)), town)
    tracts = shapely.segmentize(tracts, shapely.length(tracts) / 197)
    return shapely.transform(tracts, lambda xy: xy + 20 * np.sin(xy[:, ::-1] / 40))


def squares() -> None:
    heading("Circles", "Over the best known", "Bound under the reach", "Time")
    for count, known in enumerate(KNOWN, 2):
        plan, seconds = timed(
            partial(solver.locate_several, [shapely.box(0, 0, 1, 1)], None, count)
        )
        row(count, f"{plan.reach / known - 1:.2%}", f"{1 - plan.bound / plan.reach:.1%}", seconds)


def plans(title: str, questions: dict[str, partial]) -> None:
    heading(title, "Time", "Facilities", "Reach", "Covered", "Mean", "Bound")
    for name, question in questions.items():
        plan, seconds = timed(question)
        mean = "" if plan.mean is None else f"{plan.mean:.1f}"
        bound = plan.least_count if plan.bound is None else f"{plan.bound:.1f}"
        figures = f"{plan.reach:.1f}", f"{plan.covered:.2f}", mean, bound
        row(name, seconds, len(plan.facilities), *figures)
    print()


def town_in_a_county() -> None:
    """Nine in ten live on a square of 500 m, in a county of 20 km."""
    county = [shapely.box(0, 0, 20000, 20000), shapely.box(8000, 8000, 8500, 8500)]
    locate = partial(solver.locate_several, county, None, weights=[1, 9])
    questions = {
        "4 for 80%": partial(locate, 4, cover_percent=80),
        "4 for the most within 150 m": partial(locate, 4, goal="coverage", max_reach=150),
        "the fewest for 80% within 150 m": partial(
            locate, goal="coverage", max_reach=150, cover_percent=80
        ),
    }
    plans("A town in a county", questions)


def tracts() -> None:
    shapes = census()
    people = scenes.residents(5000)
    sites = np.random.default_rng(0).permutation(scenes.disc(5000))[:300]
    locate = partial(solver.locate_several, shapes, None, weights=people)
    choose = partial(solver.choose_sites_for_polygons, shapes, sites, 20, weights=people)
    questions = {
        "20 for all": partial(locate, 20),
        "20 for 95%": partial(locate, 20, cover_percent=95),
        "20 for the most within 3 km": partial(locate, 20, goal="coverage", max_reach=3000),
        "the fewest for 95% within 3.5 km": partial(
            locate, goal="coverage", max_reach=3500, cover_percent=95
        ),
        "20 of 300 sites, for the least mean": choose,
        "20 of 300 sites, for 95%": partial(choose, goal="reach", cover_percent=95),
        "20 of 300 sites, for the most": partial(choose, goal="coverage", max_cost=3000),
    }
    plans("5,000 tracts", questions)
    peak = int(re.search(r"VmHWM:\D*(\d+)", Path("/proc/self/status").read_text())[1]) / 1e6
    print(f"Peak memory {peak:.2f} GB\n")


def ties() -> dict[str, Any]:
    circle = 1000 * np.exp(2j * np.pi * np.arange(120) / 120)
    disc, land = [shapely.Point(0, 0).buffer(300)], [shapely.box(-2000, -2000, 2000, 2000)]
    x, y = np.mgrid[:10, :10].reshape(2, -1) * 200
    parcels = solver.Land(
        [shapely.Point(0, -900)], allowed=shapely.box(x, y, x + 150, y + 150), max_reach=450
    )
    rules = {
        "avoid": list(
            zip(
                (shapely.points(scenes.avoided(0.05)[0]), scenes.avoided(0.05)[1]),
                (300, 200),
                strict=True,
            )
        )
    }
    rules |= {"weights": scenes.residents(5000), "cover_percent": 95, "goal": "reach"}
    return {
        "half of 120 points round a disc": partial(
            solver.locate,
            np.column_stack([circle.real, circle.imag]),
            disc,
            allowed=land,
            min_clearance=100,
            cover_percent=50,
        ),
        "coverage shortlist, 20 × 20 grid on 100 parcels": parcels.study(
            np.mgrid[:20, :20].reshape(2, -1).T * 100, goal="coverage"
        ).shortlist,
        "20 facilities for 95% of 5,000 points, with setbacks": partial(
            solver.locate_several, scenes.disc(5000), scenes.stars(500, False), 20, **rules
        ),
    }


def main() -> None:
    tracts()
    town_in_a_county()
    squares()
    print()
    heading("Scene", "Time", "Reach", "Bound")
    for name, work in ties().items():
        found, seconds = timed(work)
        row(
            name,
            seconds,
            *(
                f"{getattr(found, key):.0f}" if hasattr(found, key) else ""
                for key in ("reach", "bound")
            ),
        )
