"""Several facilities for demand points, anywhere on the lawful land. Start with `plan`.

    plan                              the way in, and the order of the steps
    draft                             which searches a goal needs
    search, covers, pool              ever better covers; one cover; the sites to try for it
    moves, annealing                  moving facilities to the best sites for their points
    finish                            from the search's sites to a `Plan`
    claims, bounds, relaxation        how much better any plan could be
    discs, stranded                   the discs that a bound must allow for; points out of reach
    tuning

Other planners use only the names below.
"""

from .bounds import best_possible_value
from .draft import Failure, draft_roughly
from .plan import plan_for_points
from .relaxation import Relaxation
from .search import Search

__all__ = [
    "Failure",
    "Relaxation",
    "Search",
    "best_possible_value",
    "draft_roughly",
    "plan_for_points",
]
