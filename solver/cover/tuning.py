"""The tuning of the searches that all plans share. None of it bears on the truth of a bound."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SwapTuning:
    # A point's block keeps about so many entries, but never fewer than so many sites.
    block_entries: int = 30_000
    least_block_sites: int = 64
    # Uncovered points that are drawn when one more disc is sought for a share.
    drawn_points: int = 8
    # The loss that annealing accepts at first, as a share of the weight that one disc holds.
    temperature: float = 0.02


@dataclass(frozen=True)
class MultiplierTuning:
    # Rounds of one fit. A quick plan gets fewer, but at least this share of them.
    rounds: int = 240
    least_thoroughness: float = 0.2
    # The power that tells full discs from less full ones starts here, and grows by this factor.
    first_sharpness: float = 8
    sharpness_growth: float = 24
    # The part of its last step that a multiplier keeps.
    momentum: float = 0.85
    # The logarithm of a point's crowding counts up to this size, so that steps stay small.
    longest_step: float = 3
    # For a cover of all, every so many rounds each multiplier is raised as far as its discs allow.
    rounds_between_lifts: int = 16
    # Discs from which the mean number of points in a disc is estimated, to see how many a fit
    # affords.
    probes: int = 50


@dataclass(frozen=True)
class SurveyTuning:
    # Places on the grid over the demand. Each rule that confines the site adds a quarter as many.
    places: int = 16_000
    # The grid reaches beyond the demand by this share of its width.
    margin: float = 1 / 8
    # Edges of all rules, up to which it is quick to outline the lawful land.
    few_edges: int = 2000
    # A patch's outline is simplified to within its length over this number.
    outline_steps: int = 300
    # Places for each demand point that are moved on to a ridge of clearance, and in how many steps.
    ridge_places_per_point: int = 8
    ridge_steps: int = 4
    # The first step leads to so many times a place's clearance.
    ridge_overshoot: float = 4


@dataclass(frozen=True)
class CurveTuning:
    # The most counts that a curve shows.
    most_counts: int = 20
    # The effort of all its quick plans together, and of any one, as shares of the plan's own.
    total_effort: float = 1.2
    most_effort: float = 0.5


SWAPS = SwapTuning()
MULTIPLIERS = MultiplierTuning()
SURVEY = SurveyTuning()
CURVE = CurveTuning()
