"""The pruned enumeration against the paper's complete one, which takes minutes."""

from __future__ import annotations

from functools import partial

from oracle import plain_candidates
from scenes import assert_same_candidates, paper_scene, typed

from pushpull import solver

from .timing import faster, ratio_heading, side_by_side


def main() -> None:
    ratio_heading()
    scene = paper_scene(0, 100, 50)
    (ours,), (found,) = side_by_side(partial(solver.candidates, *scene))
    (theirs,), (plain,) = side_by_side(partial(plain_candidates, *scene), rounds=1)
    assert_same_candidates(typed(found), [row[:3] for row in plain], lambda x, y: 1e-5)
    faster("`solver.candidates`, 100 points, 50 squares", ours, "all triples", theirs, 100)
    print(f"\nBoth give the same {len(plain)} candidates.")
