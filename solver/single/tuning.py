"""The tuning of the searches for one site.

No number here can make a bound false. Each trades time or memory against how good the site is and
how wide the gap that is left. Work is counted, never timed, so any machine gives the same answer.
"""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from ..geometry.arrays import Floats
from ..geometry.tolerances import PROVED, SEARCHED


@dataclass(frozen=True)
class FreeOptimumTuning:
    """The best margin without rules: `simplex` and `exact`."""

    most_pivots: int = 400  # against cycling: ten times what is usual
    first_box: float = 2.0  # half the side of the box round the site, in sizes of the near scene
    box_growth: float = 16.0  # the factor by which it grows when it is in the way
    most_rounds: int = 80  # of the exact finish, against cycling among ties
    # It keeps so many at a time, as their triples grow with the cube.
    most_edges: int = 7
    most_corners: int = 6


@dataclass(frozen=True)
class BoundaryTuning:
    """The search along the rules' boundaries: `boundary_search`."""

    few_items: float = 32  # of one rule in a square; with more, quartering costs less than curves
    many_halvings: int = 12  # of the first square, after which a square takes ever more items
    # A square is quartered, whatever its items, if its centre is deeper than its radius over this,
    # in a setback that is within this factor of the radius.
    deep_ratio: float = 4
    least_batch: int = 256  # squares or curves in one round
    most_batch: int = 8192
    parts_per_round: int = 128  # a round costs much the same for one curve as for so many
    most_parts: int = 32  # into which one curve is split at a time
    peaks_tried: int = 64  # in each round, at the peaks of the best curves' bounds
    tie_peaks_tried: int = 16  # and where those curves would win a tie

    def most_items(self, times_smaller: Floats) -> Floats:
        """The most items of one rule that squares hand over, if so much smaller than the first.

        Where very many curves meet in a point, no quartering can thin them out.
        """
        return self.few_items * np.maximum(times_smaller / 2**self.many_halvings, 1) ** 0.5

    def batch(self, waiting: int) -> int:
        """How many of a queue to take in one round: the best quarter, within limits."""
        return int(np.clip(waiting // 4, self.least_batch, self.most_batch))

    def parts_per_curve(self, curves: int) -> int:
        return int(np.clip(self.parts_per_round // curves, 1, self.most_parts))


@dataclass(frozen=True)
class Settling:
    """How much may be spent on settling one disc."""

    most_points: int  # on its ring
    most_choices: int  # among those points, each of which is an exact solve


@dataclass(frozen=True)
class SquaresTuning:
    """The loop that the searches for part of some points share: `square_search`."""

    batch: int = 50_000  # squares in one round, which bounds the memory
    most_squares: int = 600_000  # in all, and one for each point; then the rest gives the gap
    few_squares: int = 48  # are quartered again for less than settling one costs
    many_squares: int = 1000  # mean a plateau, where dearer settling pays
    few_points: int = 4000  # up to which it pays to measure all from each square on a boundary
    hull_items: int = 32  # of one rule in a square, up to which its lawful hull is formed
    usual_settling: Settling = Settling(most_points=7, most_choices=10)
    plateau_settling: Settling = Settling(most_points=10, most_choices=130)
    solves_per_round: int = 12  # exact ones, which take milliseconds each
    squares_per_solve: int = 800  # that can be bounded in the time of one exact solve under rules
    disc_sizes: int = 12  # that are tried round a square, each twice as wide as the last
    most_failures: int = 3  # discs in one round that could not be settled

    def most_discs(self, points: int) -> int:
        """How many discs to try to settle in one round. Each measures all the points."""
        return 4 + min(200, 400_000 // points)


@dataclass(frozen=True)
class ShareTuning:
    """The best margin or reach for a share of points: `share_search` and its bounds."""

    # The quantile is dear, and is found only for a square whose radius is at most this share of
    # its distance from the demand's centre, or of the demand's radius.
    small_square: float = 0.25
    many_squares: float = 1000  # mean a plateau, where dearer bounds pay
    pairs_per_square: float = 500  # of points that can be swept in the time of bounding a square
    centres_tried: int = 8  # in each round, of the lawful ones with the least reach
    boundary_sites_tried: int = 100  # in each round, on the rules' boundaries in the best squares
    near_tie: float = SEARCHED / 4  # of the merit's size: a gap that is left on such boundaries
    negligible: float = SEARCHED / 64  # of the reach: a radius at which quartering ends
    sweep_batch: int = 50_000  # pairs of points in one sweep of `least_circle`
    plane_batch: int = 200_000  # pairs of a square and a point in one step of `planes`

    def sweep_pays(self, squares: int, points: int) -> bool:
        """Whether to find the least circle by sweeps, with so many squares still open."""
        return squares > max(self.many_squares, points**2 / self.pairs_per_square)


@dataclass(frozen=True)
class CoverageTuning:
    """The most weight of points within the maximum reach: `coverage` and `convolution`."""

    many_pairs: int = 10**8  # of a square and a point in one round, from which convolving pays
    bins_per_spacing: int = 8  # along a side, for each of the √n points along it
    most_bins: int = 4096  # along a side
    centres_tried: int = 16  # in each round, of squares that the convolution will bound again
    tiny_ratio: float = 1000  # the reach over the radius from which the best square is solved


@dataclass(frozen=True)
class PolygonsTuning:
    """A share of polygons: `area_search` and `area_best`.

    Work is counted as by `WeightedPolygons.estimate_work`: about ten units to a microsecond.
    """

    work: float = 30_000_000  # for one search: about three seconds
    work_per_square: int = 500  # apart from weighing its discs
    discs_per_square: int = 4  # three for its bound, and one for its promise
    quick: float = 0.1  # of that work, for a search that needs no bound
    beam: int = 4  # squares that go on after that: so many of any kind, and so many lawful ones
    projection_rounds: int = 3  # between two searches of the lawful boundary, of milliseconds each
    far_ratio: float = 4  # a square is far once the margin's slope is below so many clearances
    most_tied: int = 32  # centres that promise the same, and are all measured
    widest_gap: float = 1e4  # times the merit's size; a bound farther off is given as infinite
    gap_accuracy: float = 1.2  # the factor to within which the gap is bisected
    least_gap_growth: float = 1.1  # the factor by which each such bisection raises it at least
    clearer: float = 0.01  # of the reach, by which another peak must be clearer to be sought
    most_peaks: int = 8  # that are visited, each clearer than the last

    def work_of_quarters(self, squares: int, one_disc_each: float) -> float:
        """The work of a round on the quarters of some squares, given that of a disc for each."""
        return 4 * (self.work_per_square * squares + self.discs_per_square * one_disc_each)


@dataclass(frozen=True)
class ClearanceTuning:
    """The greatest clearance: `clearance`."""

    accuracy: float = SEARCHED / 4  # of the clearance: the gap that is proved
    beam: int = 128  # squares that are quartered in each round of the climb, however small
    large_ratio: float = 8  # so are all whose radius exceeds the clearance over this
    most_squares: int = 800_000  # for one search, unless the problem has a cap of its own
    wide_share: float = 0.25  # of those, after which only the beam goes on
    projected: int = 16  # leading centres in each round, which are moved onto the allowed land
    few_parcels: int = 8  # with more, each gets a square of its own, so that most go at once
    smallest: float = PROVED / 100  # of half the first square's side: a radius that ends the climb

    def climb_accuracy(self, accuracy: float) -> float:
        """The climb goes well past the accuracy to prove, so one question usually proves it."""
        return accuracy**1.5


@dataclass(frozen=True)
class SeparationTuning:
    """Whether a share leaves the margin unbounded: `unbounded`."""

    batch: int = 200_000  # pairs of a point and a corner of the protected hull
    vast: float = 1000  # times the scene's size: a rim then strays from a line by 0.05% of that
    directions: int = 360  # that are tried for polygons, before the best is refined
    zooms: int = 4  # rounds of directions, each round the best of the last
    zoom_factor: int = 8  # by which they are closer together in each


@dataclass(frozen=True)
class Tuning:
    free: FreeOptimumTuning = field(default_factory=FreeOptimumTuning)
    boundary: BoundaryTuning = field(default_factory=BoundaryTuning)
    squares: SquaresTuning = field(default_factory=SquaresTuning)
    share: ShareTuning = field(default_factory=ShareTuning)
    coverage: CoverageTuning = field(default_factory=CoverageTuning)
    polygons: PolygonsTuning = field(default_factory=PolygonsTuning)
    clearance: ClearanceTuning = field(default_factory=ClearanceTuning)
    separation: SeparationTuning = field(default_factory=SeparationTuning)
    advice_work: int = 30_000  # places measured for one step of advice: about half a second
    shortlist_parcels: int = 64  # that are searched first for the clearance, of those that promise
    shortlist_growth: int = 8  # the factor by which that number grows, if they were too few


TUNING = Tuning()
