"""The rules on a site.

`rule` says what a search needs of any rule. The kinds are in `inside` (allowed land, rasters),
`distance` (minimum clearance, avoid, near), `max_reach` and `min_area`. `patches` cuts land by
rules, and `keywords` makes them from the caller's arguments.

To add a rule, give it a keyword in `keywords.land_rules`. If none of the kinds fits, write a
subclass of `Rule` as well. No search needs to change.
"""

from ...geometry.bounds import OUTWARD
from .distance import DistanceRule, Near, Setback
from .inside import Inside, Nowhere
from .keywords import land_rules
from .max_reach import MaxReach
from .min_area import MinArea, min_area_rules
from .patches import Patches, apply_in_turn, lawful_pieces
from .rule import Rule, names_of

__all__ = [
    "OUTWARD",
    "DistanceRule",
    "Inside",
    "MaxReach",
    "MinArea",
    "Near",
    "Nowhere",
    "Patches",
    "Rule",
    "Setback",
    "apply_in_turn",
    "land_rules",
    "lawful_pieces",
    "min_area_rules",
    "names_of",
]
