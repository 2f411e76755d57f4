"""Sites near all demand points and far from all protected polygons. Needs numpy and shapely.

The names below are public and stable. The submodules are not.
"""

from .functions import (
    candidates,
    convex_pieces,
    locate,
    locate_several,
    score_sites,
    tradeoff,
    zone,
)
from .progress import Cancelled
from .results import Candidates, Location, Plan, Scores, Tradeoff

__all__ = [
    "Cancelled",
    "Candidates",
    "Location",
    "Plan",
    "Scores",
    "Tradeoff",
    "candidates",
    "convex_pieces",
    "locate",
    "locate_several",
    "score_sites",
    "tradeoff",
    "zone",
]
