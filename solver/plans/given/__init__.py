"""Choosing among given sites, on a matrix of costs. Start with `choice`.

    choice, aim, describe              the way in; what is asked; from chosen sites to a `Plan`
    by_covers, by_mean                 each goal as a series of covers, or as a p-median problem
    bisection                          the least value at which a cover exists
    set_cover, max_cover, programmes   one cover of all the points, or of a share; HiGHS for both
    median, interchange, subgradient   the p-median problem, its local search and its bound
    matrix, tuning

This folder alone needs SciPy, and imports it only when it is used. Other planners use only the
names below.
"""

from .aim import Aim
from .choice import choose
from .describe import Trips, describe_trips
from .matrix import mean_of_share, quantile

__all__ = ["Aim", "Trips", "choose", "describe_trips", "mean_of_share", "quantile"]
