"""Several facilities for polygons as demand. Start with `plan`, or with `choice` for given sites.

    plan, question, draft       the way in; what is asked; the search, on ever finer samples
    descent, ascent             improving sites on the polygons: to cover all, and to cover a share
    claims                      the plan's bounds, and what is said when there is no plan
    whole_bound                 the bound for a cover of all
    share_bound, prices         the bound for a share, and the prices that make it tight
    choice, incumbent           a choice among given sites, and the best one so far
    layout, service             how well some sites serve the polygons
    partition, parts, describe  who serves what; those shapes; the `Plan`
    cells, tuning

Four words name bits of the demand:

- A *piece* is one of the single polygons that make up a polygon of the caller's.
- A *cell* is a small bit of a piece, for which one sample point stands.
- A *fragment* is what lies of one piece in one site's *district*: the places that it serves best.
- A *part* is what one facility serves of a polygon of the caller's, or what none does.
"""

from .choice import choose_for_polygons
from .partition import Partition
from .parts import cut_into_parts, polygons_left_out
from .plan import plan_for_polygons
from .question import Question
from .service import serve_most, serve_needed

__all__ = [
    "Partition",
    "Question",
    "choose_for_polygons",
    "cut_into_parts",
    "plan_for_polygons",
    "polygons_left_out",
    "serve_most",
    "serve_needed",
]
