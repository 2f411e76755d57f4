"""The tuning of the searches for points. None of it bears on the truth of a bound.

Work is in the units of `cover.work`. A *patience* is a share of the swaps that one cover may take.
"""

from dataclasses import dataclass
from typing import NamedTuple

from ...geometry.tolerances import SEARCHED


class Ask(NamedTuple):
    shortening: float  # the fraction of the reach by which a cover is to beat the best plan
    patience: float


@dataclass(frozen=True)
class StageTuning:
    """How the stages of a draft share the work. Each share is of one usual grant."""

    work_per_effort: float = 550_000  # about half a second
    # The grant grows with the points and the facilities beyond these numbers, up to a limit.
    points_for_all: int = 2000
    points_for_share: int = 6000
    facilities: int = 100
    most_growth: float = 2.5
    # The search for the fewest. Its count is not known, and is guessed from the points.
    share_for_fewest: float = 1.5
    guessed_points_per_facility: int = 10
    patiences_for_fewest: tuple[float, ...] = (0.1, 1.0, 3.0)
    # Improving a plan that an earlier stage has already brought within the maximum reach.
    share_after_cover: float = 0.5
    # Trying whether fewer facilities would do as well.
    share_for_spare: float = 0.1
    patience_for_spare: float = 0.1


@dataclass(frozen=True)
class SearchTuning:
    # Each is asked again for as long as it is met, and then the next.
    asks: tuple[Ask, ...] = (
        Ask(0.2, 0.05),
        Ask(0.04, 0.2),
        Ask(0.01, 0.5),
        Ask(0.003, 1.0),
        Ask(0.001, 1.0),
        Ask(SEARCHED, 0.5),
    )
    # Polishing comes first, for so many rounds or until one shortens the reach by less than this.
    most_polishes: int = 30
    least_polish_shortening: float = 0.003
    # Annealing beats swaps above so many points in all, and so many for each facility.
    dense_points: int = 2000
    dense_points_per_facility: int = 50
    # Facilities are at first taken away in this many steps, with little patience for each.
    removal_steps: int = 8
    patience_for_several: float = 0.1
    # The last alternation of a plan for the reach, which as a rule ends in a few rounds.
    most_settling_rounds: int = 20
    most_settling_work: float = 2_000_000
    # A quick plan with more facilities than this does not seek each one's exact site.
    few_facilities: int = 3
    # Points within so many maximum reaches can draw a facility that covers the most.
    relocation_reaches: float = 1.5


@dataclass(frozen=True)
class CoverTuning:
    # The full patience, for each level of effort, is the least of three numbers of swaps.
    swaps_beyond_facilities: int = 300
    swaps_per_point: int = 4
    swaps_per_facility: int = 40
    least_swaps: int = 10  # even when the work has run out
    # The points that are decisive at first, in a cover of all. Up to `all_decisive`, all are.
    all_decisive: int = 40
    least_decisive: int = 8
    decisive_per_facility: int = 4
    points_per_decisive: int = 8  # where the count is not known
    most_decisive: int = 500
    # The coarse copy of the demand for a share. The crossings of so many points still fit one pool.
    coarse_points: int = 1200
    coarse_points_per_facility: int = 8
    # A first cover: its patience, and in how many steps a share's need is raised to all the weight.
    first_patience: float = 0.1
    steps_to_all: int = 5
    # The cover of the most weight: so many annealings, each with this patience.
    annealings: int = 4
    annealing_patience: float = 1.5
    # Sites of earlier plans that are tried again. Every pool must sort them.
    most_remembered: int = 4000


@dataclass(frozen=True)
class PoolTuning:
    # Crossings in one pool, all of which must be checked against the rules. A coarse copy's are
    # worth less than those of true points.
    most_crossings: int = 60_000
    most_coarse_crossings: int = 10_000
    # Boxes of a rule's edges near one point, beyond which the survey must do.
    most_edges: int = 64
    # Entries of one block, beyond which a sample of its sites is taken.
    most_entries: int = 600_000
    # Below so many points, each can afford a search for its nearest lawful site.
    few_points: int = 200


@dataclass(frozen=True)
class AnnealingTuning:
    # It cools down in so many rounds, or while it spends this share of the work if that is sooner.
    rounds: int = 120
    share_of_work: float = 0.7
    # It then goes on without shaking, for this share of the time again.
    quench: float = 0.1
    # The first shake as a share of the median trip, with exact centres and with rough ones.
    shake: float = 0.1
    rough_shake: float = 0.25
    # The share of its lead over the mean that a facility's gain is raised by, at first.
    handicap: float = 0.5


@dataclass(frozen=True)
class BoundTuning:
    """A *shortening* is the fraction of the reach by which a threshold would beat the plan."""

    # Thresholds that are tried. The search ends sooner once the shortening is known to within the
    # first figure, or to within the second times itself, or once it is known to exceed `hopeless`.
    thresholds: int = 6
    accuracy: float = 0.005
    relative_accuracy: float = 1 / 12
    hopeless: float = 0.6
    least_guess: float = 0.03
    # A quick bound tries fewer, and begins with the shortening by which it is likely to be off.
    quick_thresholds: int = 2
    quick_first_shortening: float = 0.15
    # Facilities up to which solving all pairs of spread points pays; and for a quick bound.
    most_paired: int = 8
    most_paired_quickly: int = 3


@dataclass(frozen=True)
class DiscTuning:
    # Pairs of a disc and a point in it, which every round of the multipliers must add up.
    most_entries: int = 1_000_000
    # The squares that stand for all lawful sites are quartered while they are no more than so many,
    # and at most so often.
    most_quartered: int = 8000
    most_quarterings: int = 16
    # Squares are fine enough if a disc's radius is so many times theirs.
    radius_over_square: float = 4
    # A lattice stands for all places. A disc's radius is so many times its blur.
    radius_over_lattice: float = 12
    lattice_points: int = 5000  # to which the demand is merged for it
    # A share uses the lattice if crossings are affordable for less than this fraction of the
    # points.
    least_affordable: float = 0.6
    # Rules are ignored if more than this fraction of the demand points would be lawful sites.
    mostly_lawful: float = 0.8
    # Beyond so many points, a share's multipliers are fitted to some discs and checked against all,
    # by so many levels of branch and bound.
    dense_points: int = 1000
    checking_levels: int = 5
    most_checked: int = 24_000  # squares that may be quartered in one level
    # That fit has so many entries, and its discs are wider by this fraction of their squares'
    # radius.
    most_fitted_entries: int = 500_000
    fitted_widening: float = 0.25


STAGES = StageTuning()
SEARCH = SearchTuning()
COVERS = CoverTuning()
POOL = PoolTuning()
ANNEALING = AnnealingTuning()
BOUNDS = BoundTuning()
DISCS = DiscTuning()
