"""Sites near all demand points and far from all protected land. Needs numpy and shapely.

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
from .given_sites import choose_sites, choose_sites_for_polygons
from .land import Land
from .progress import Cancelled, Progress
from .results import (
    Alternative,
    Candidates,
    Contact,
    Distances,
    Location,
    Loss,
    Part,
    Patch,
    Plan,
    Scores,
    Tradeoff,
)
from .study import Study

__all__ = [
    "Alternative",
    "Cancelled",
    "Candidates",
    "Contact",
    "Distances",
    "Land",
    "Location",
    "Loss",
    "Part",
    "Patch",
    "Plan",
    "Progress",
    "Scores",
    "Study",
    "Tradeoff",
    "candidates",
    "choose_sites",
    "choose_sites_for_polygons",
    "convex_pieces",
    "locate",
    "locate_several",
    "score_sites",
    "tradeoff",
    "zone",
]
