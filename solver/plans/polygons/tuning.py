"""The tuning of the searches for polygons. None of it bears on the truth of a bound.

Work is in the units of `cover.work`.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class CellTuning:
    # A cut strays from the middle by up to this share of the side. On a true lattice, sites would
    # tie in their thousands.
    jitter: float = 0.1
    # A piece is halved at most so often, which leaves cells a billionth as wide.
    most_halvings: int = 60
    # Cells of one size are halved until none is longer than so many sides of the mean square.
    longest_side: float = 1.6
    # Cells along a rim are cut no finer than this fraction of its radius: that would change no
    # plan.
    finest: float = 0.002


@dataclass(frozen=True)
class DraftTuning:
    cells: int = 4000
    # A share gets so many more cells for each piece, up to a limit. If a heavy piece were one cell,
    # the search would count all of its weight as covered as soon as its centre is.
    cells_per_piece: int = 2
    most_more_cells: int = 10_000
    # The cells' corners in the sample for a cover of all.
    corners: int = 1200
    # The sample misleads if it is off by this share of the squared reach or of the covered weight.
    # The rims then get about so many cells, at most so many times.
    misleading: float = 0.04
    rim_cells: int = 2000
    most_refinements: int = 2
    # The search on the sample gets the effort divided by this, as it is only a start.
    effort_divisor: int = 3
    # For improving on the polygons: about half a second. It grows with the pieces, up to a limit.
    work_per_effort: float = 450_000
    usual_pieces: int = 1000
    most_growth: float = 2
    # Below so many facilities, a descent is restarted from random sites.
    few_facilities: int = 30
    # Rounds in which facilities are added to keep the maximum reach. The first gets this share of
    # the usual work, and adds this share of the facilities that the discs' area calls for.
    most_additions: int = 24
    share_for_addition: float = 0.8
    share_of_lack: float = 0.25
    # Of the squared maximum reach: how closely a margin under it is measured during a search.
    rough_accuracy: float = 0.02


@dataclass(frozen=True)
class DescentTuning:
    """`stalled` and `hopeful` are differences in value, as fractions of the squared reach."""

    # A descent ends after so many rounds, or after one that changes the value by less than this.
    most_rounds: int = 150
    stalled: float = 3e-5
    # After so many rounds, a restart is dropped if it lags behind the best plan by more than this.
    trial_rounds: int = 14
    hopeful: float = 0.05
    # Each move is so many times too long, which about halves the rounds that are needed.
    overshoot: float = 1.7
    # Restarts end after so many in a row that raise the value by less than this fraction of itself.
    most_idle_restarts: int = 60
    least_improvement: float = 10 * stalled


@dataclass(frozen=True)
class AscentTuning:
    # The longest move in a step, as a share of the site's radius: at first, and at the least.
    first_step: float = 0.08
    last_step: float = 0.001
    # The step is multiplied by these after a gain and after a failure.
    step_growth: float = 1.2
    step_shrinkage: float = 0.5
    # Open ground is weighed with discs whose radius is so many times their blur.
    radius_over_blur: float = 20


@dataclass(frozen=True)
class BoundTuning:
    # For a cover of all: the multipliers' thoroughness, as more gains little on points that fill an
    # area; and how many of each facility's farthest corners join the sample.
    whole_thoroughness: float = 0.55
    farthest_corners: int = 6
    # For a share: a bound that is within this fraction of the reach or the weight needs no fitted
    # prices.
    close: float = 0.01
    # Prices are fitted for radii that are shorter by these fractions in turn, until they show a
    # lack.
    shortenings: tuple[float, ...] = (0.05, 0.15, 0.3, 0.6)
    # Prices for this share of a count may rule that out, where those for the count itself fail.
    far_fewer: float = 0.7
    # Steps of the bisection for the threshold, where there are existing facilities.
    halvings: int = 4
    # The thoroughness of the search for the fullest disc. At full price, more work would seldom
    # tighten the bound. At fitted prices it grows with the pieces beyond the usual, up to a limit.
    full_price_thoroughness: float = 0.1
    fitted_thoroughness: float = 1.0
    usual_pieces: int = 1000
    most_growth: float = 4
    # Fitted prices make many discs nearly tie. The search may end with this gap.
    fitted_gap: float = 0.005
    # Pairs of a disc and a cell, which every round of the fit must add up.
    most_entries: int = 700_000


@dataclass(frozen=True)
class ChoiceTuning:
    cells: int = 6000
    rim_cells: int = 1500
    # For a cover of all: the corners in the first sample, and the rounds in which more join, one in
    # each of so many sectors round each site.
    corners: int = 400
    most_rounds: int = 12
    sectors: int = 6
    # Under a maximum cost, corners are sought for two margins: the sample's, and one that lies this
    # fraction of the way from the margin on the polygons towards it.
    nearly: float = 0.02
    # The share of the effort for one choice on corners, and for one on cells.
    effort_on_corners: float = 1 / 3
    effort_on_cells: float = 0.7
    # Up to so many sites a choice is quick. It is then made again on finer cells, at most so many
    # times, and while the cells grow in number by this factor.
    few_sites: int = 30
    most_refinements: int = 3
    least_growth: float = 1.05
    # A bound that is within this share of the plan's measure ends the refinement.
    close: float = 0.01


CELLS = CellTuning()
DRAFT = DraftTuning()
DESCENT = DescentTuning()
ASCENT = AscentTuning()
BOUNDS = BoundTuning()
CHOICE = ChoiceTuning()
