"""Plans several facilities for polygons, whose weight is spread evenly over them.

The problem is that of `anywhere`, but a facility serves the area within its disc and not points.
One of two things is asked: to cover *all* of the polygons, or a *share* of their weight. To cover
the most weight with a given count is of the second kind.

Read `cover.sites` first. It defines a site's *gain*, a plan's *value* and a *threshold*.

The plan is found by a heuristic, in `draft`:

1. Cut the polygons into `cells`, and let sample points stand for them.
2. Plan for those points, with the planner for points.
3. Measure those sites on the polygons themselves (`layout`), and move them while that gains.
4. If the sample misled, cut the cells along the discs' rims finer, and plan again.

The guarantee has two halves. Every figure of the plan is measured on the polygons and not on the
sample, so it is true of those sites. And `claims` adds a bound on all plans, which does not depend
on the search having done well: see `whole_bound` for a cover of all, and `share_bound` for a share.

For the margin, "all plans" are those within the hull that `cover.confining` adds to the rules where
none of them confines the sites. Without it, the margin would often have no maximum.
"""

from __future__ import annotations

import numpy as np

from ...results import Plan
from .claims import add_claims, explain_no_plan
from .describe import describe_layout
from .draft import Drafter
from .question import Question


def plan_for_polygons(question: Question, seed: int) -> Plan:
    progress = question.problem.progress
    with progress.stage(0, 0.8):
        draft = Drafter(question, np.random.default_rng(seed)).draft()
    if draft.best is None or not question.keeps_reach(draft.best):
        return explain_no_plan(question, draft)

    # The search may have had another maximum reach than the caller's.
    task = draft.task.sample.with_max_reach(question.max_reach)
    plan = describe_layout(task.problem, draft.best)
    with progress.stage(0.8, 1):
        return add_claims(plan, question, task, draft.best, draft.findings)
