"""A large choice among sites along roads, and what the curve of a plan costs."""

from __future__ import annotations

import re
import subprocess
import sys
from functools import partial
from pathlib import Path

import numpy as np
import shapely
from headless import start_qgis

AIMS = {
    "least mean": {"COUNT": 20},
    "shortest reach": {"COUNT": 20, "GOAL": 1},
    "most within 3 km": {"COUNT": 20, "GOAL": 2, "MAX_REACH": 3000},
}


def grid_links() -> np.ndarray:
    """The two ends of each street of an uneven grid over the demand."""
    from . import scenes

    x, y = np.mgrid[-1:1:225j, -1:1:225j] * scenes.DEMAND_RADIUS
    nodes = scenes.xy(x + 1j * y) + np.random.default_rng(0).normal(0, 25, (225, 225, 2))
    links = [np.stack([grid[:-1], grid[1:]], axis=2) for grid in (nodes, nodes.swapaxes(0, 1))]
    return np.reshape(links, (-1, 2, 2))


def grid() -> np.ndarray:
    """100,000 straight streets."""
    return shapely.linestrings(grid_links())


def town() -> np.ndarray:
    """100,000 streets of four segments each. A quarter stop half way, as dead ends."""
    random = np.random.default_rng(1)
    starts, ends = grid_links().swapaxes(0, 1)
    lengths = np.where(random.random(len(starts)) < 0.25, 0.5, 1)
    shares = np.linspace(0, 1, 5)[:, None] * lengths[:, None, None]
    vertices = (1 - shares) * starts[:, None] + shares * ends[:, None]
    vertices[:, 1:-1] += random.normal(0, 5, (len(starts), 3, 2))
    return shapely.linestrings(vertices)


NETWORKS = {"grid": grid, "town": town}


def large_choices() -> None:
    """Each runs in a process of its own, whose memory is then that of QGIS and the run alone."""
    from . import scenes
    from .files import save

    points = scenes.disc(52_000)
    demand = save(points[2000:], people=scenes.residents(50_000))
    sites = save(points[:2000])
    for network, make_roads in NETWORKS.items():
        roads = save(make_roads())
        for aim in AIMS:
            arguments = network, aim, demand, sites, roads
            subprocess.run([sys.executable, "-m", "bench.choosing", *arguments], check=True)


def at_scale(network: str, aim: str, demand: str, sites: str, roads: str) -> None:
    from .awkward import watched
    from .timing import duration, row

    scene = {"DEMAND": demand, "SITES": sites, "ROADS": roads, "WEIGHT_FIELD": "people"}
    (seconds, *waits), found = watched(
        "FACILITY", "ROUTES", name="choosesites", **scene, **AIMS[aim]
    )
    value = found[("R_PLUS", "COVERED", "MEAN")[AIMS[aim].get("GOAL", 3) - 1]]
    peak = int(re.search(r"VmHWM:\D*(\d+)", Path("/proc/self/status").read_text())[1]) / 1e6
    row(
        network,
        aim,
        duration(seconds),
        f"{peak:.2f} GB",
        f"{abs(found['BOUND'] / value - 1):.1%}",
        duration(waits[0]),
        duration(waits[2]),
    )


def main() -> None:
    from . import scenes
    from .files import run, save
    from .timing import at_most, heading, ratio_heading, side_by_side

    heading("Roads", "Goal", "Time", "Memory", "Gap to the bound", "Cancel", "Main thread")
    large_choices()
    print()
    ratio_heading()
    few, many, sites = (
        save(scenes.disc(100)),
        save(scenes.disc(2000)),
        save(scenes.disc(2300)[2000:]),
    )
    for title, name, asked in (
        ("100 points, 20 facilities", "locateseveral", {"DEMAND": few, "COUNT": 20}),
        ("2,000 points, 20 facilities", "locateseveral", {"DEMAND": many, "COUNT": 20}),
        (
            "2,000 points, 8 for the most",
            "locateseveral",
            {"DEMAND": many, "COUNT": 8, "GOAL": 2, "MAX_REACH": 4000},
        ),
        (
            "100 points, 20 of 300 sites",
            "choosesites",
            {"DEMAND": few, "SITES": sites, "COUNT": 20},
        ),
        (
            "2,000 points, 20 of 300 sites",
            "choosesites",
            {"DEMAND": many, "SITES": sites, "COUNT": 20},
        ),
        (
            "The same for the reach",
            "choosesites",
            {"DEMAND": many, "SITES": sites, "COUNT": 20, "GOAL": 1},
        ),
    ):
        works = (partial(run, name, "FACILITY", *more, **asked) for more in ((), ("CURVE",)))
        (alone, with_curve), _ = side_by_side(*works, rounds=1)
        at_most(f"`CURVE`: {title}", with_curve, "without it", alone, 5)


if __name__ == "__main__":
    qgis = start_qgis()
    at_scale(*sys.argv[1:])
