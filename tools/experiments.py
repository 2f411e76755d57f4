"""The paper's three experiments on seeded data: `make experiments`."""

from __future__ import annotations

from collections import Counter
from functools import partial

from bench.timing import duration, heading, row, side_by_side
from headless import make_importable
from scenes import paper_scene

SIZES, SEEDS = ((4, 4), (50, 20), (100, 50)), range(5)


def main() -> None:
    from pushpull import solver

    heading("Points", "Squares", "Seed", "Status", "Margin", "Type", "Candidates by type", "Time")
    for size in SIZES:
        for seed in SEEDS:
            scene = paper_scene(seed, *size)
            (seconds,), (found,) = side_by_side(partial(solver.candidates, *scene), rounds=3)
            counts = sorted(Counter(site.type for site in found.sites).items())
            best = [f"{site.margin:.3f}" for site in found.sites[:1]] or [""]
            best += [found.sites[0].type if found.sites else ""]
            listed = ", ".join(f"{kind}: {count}" for kind, count in counts)
            row(*size, seed, solver.locate(*scene).status, *best, listed, duration(seconds))


if __name__ == "__main__":
    make_importable()
    main()
