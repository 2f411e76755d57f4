"""The tuning of the choice among given sites. None of it bears on the truth of a bound.

Work is in the units of `cover.work`. A *share* is of the work that remains when a step begins.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class ChoiceTuning:
    work_per_effort: float = 600_000  # about 0.6 s
    # The work grows with the number of costs beyond this, up to a limit.
    usual_costs: int = 10_000_000
    most_growth: float = 3
    # For a first choice that keeps the maximum cost; then for the goal, before the choice is
    # filled.
    share_for_start: float = 0.6
    share_for_goal: float = 0.9
    # The most weight and the clearance each leave some work for breaking ties by the reach.
    share_for_most: float = 0.7
    share_for_ties_of_most: float = 0.3
    share_for_clearance: float = 0.6
    # Every choice is tried for the mean if that takes no more than this share.
    share_for_enumeration: float = 0.25
    # The mean of a share is a p-median problem whose cap is guessed so many times.
    caps_tried: int = 3


@dataclass(frozen=True)
class SizeTuning:
    # From so many costs, near points are merged first, and costs in float32 stay so.
    large: int = 5_000_000
    # Up to so many times that, it pays to merge equal rows and columns of a cover.
    deduplicated: int = 4
    # Costs in one step, which then stay in the processor's cache.
    batch: int = 500_000


@dataclass(frozen=True)
class BisectionTuning:
    share_for_heuristic: float = 0.5
    # The heuristic's bisection ends within this fraction of the value, and so does that of the
    # bound.
    accuracy: float = 0.004


@dataclass(frozen=True)
class CoverTuning:
    # Up to so many points, all are decisive from the start.
    few_points: int = 60
    # Swaps for each decisive point, and so many more before HiGHS is asked. Beyond `many_points`,
    # more swaps are not worth their time.
    swaps_per_point: int = 6
    further_swaps_per_point: int = 18
    many_points: int = 700
    # Missed points become decisive by chance too: one more whenever they are so many times doubled.
    doublings_per_drawn_point: int = 3
    # Rounds in which each site of a cover moves to the middle of its points.
    centring_rounds: int = 3
    # For the heuristic of a maximal cover: if a proof is wanted, and if not.
    share_before_proof: float = 0.4
    share_without_proof: float = 0.15


@dataclass(frozen=True)
class MedianTuning:
    # The cost of leaving a point unserved, at most, in longest trips. It is capped lower for a
    # large matrix, as float32 would round real trips away.
    most_penalty: float = 1e4
    most_penalty_if_large: float = 10
    # For the merged points of a large matrix, and for the first interchange.
    share_for_merged: float = 0.4
    share_for_interchange: float = 0.5
    # The first subgradient step, and the first if there are multipliers to start from.
    first_step: float = 2.0
    first_warm_step: float = 0.2
    # The step is halved after so many without a gain, and the search ends below the least.
    most_idle: int = 25
    least_step: float = 0.002
    # The part of the last direction that is kept.
    deflection: float = 0.7
    # Steps aim at so many times the incumbent's cost, so that they do not vanish near it.
    target: float = 1.002
    # Once the step is below this, the interchange is restarted every so many steps.
    step_for_restarts: float = 1.0
    steps_between_restarts: int = 15


@dataclass(frozen=True)
class ProgrammeTuning:
    # The time for one call to HiGHS, and the least that is worth a call.
    most_seconds: float = 1.2
    least_seconds: float = 0.06
    # Beyond so many entries, HiGHS can overrun its time limit by seconds.
    most_entries: int = 60_000


CHOICE = ChoiceTuning()
SIZES = SizeTuning()
BISECTION = BisectionTuning()
COVERS = CoverTuning()
MEDIAN = MedianTuning()
PROGRAMMES = ProgrammeTuning()
