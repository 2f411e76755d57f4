"""What each step of the searches for plans costs, in units of about a microsecond.

A formula is the fixed cost of some calls to numpy, and a cost for each item that they touch. The
figures are rough timings. They decide only when a search stops, so a change here can alter a plan
or weaken a bound, but cannot make a bound false.
"""

SECOND = 1e6

# Sites in the plane

SIMPLEX = 1500  # the best site for some points, where no rule binds
RULES_AT_ONE_PLACE = 1000
BOUNDARY_SEARCH = 40_000  # the best site for some points, where a rule binds
DISTANCE_TO_LAWFUL_LAND = 500  # from one place


def rules_at(places: int) -> float:
    return 1000 + 14 * places


def allocation(points: int, sites: int) -> float:
    """Giving each point to its best site."""
    return 100 + points * sites / 200


def convex_hull(points: int) -> float:
    return 150 + points / 4


def rough_centres(groups: int, points: int) -> float:
    """Trying a few places for each group."""
    return 400 * groups + points / 4


def points_near_a_site(points: int) -> float:
    return points / 30


def most_covering_site(points: int) -> float:
    """The exact search for the one site that covers most of these points."""
    return 30_000 + 30 * points


def pool(points: int, sites: int) -> float:
    """Listing the sites to try for these points."""
    return 10 * points + sites


def scan_of_pool(sites: int) -> float:
    return sites / 100


# The swap search. An entry is a pair of a site and a point.

SWAP_IN_PLANE = 100  # a typical swap, by which the remaining work is turned into a number of them
SWAP_ON_MATRIX = 400


def placed_disc(points: int) -> float:
    return 15 + points / 100


def best_swap(entries: int, points: int) -> float:
    return 70 + entries / 600 + points / 80


def thinned_block(entries: int, points: int) -> float:
    return 100 + entries / 150 + points / 100


# Choices on a matrix of costs

ENUMERATED_PER_UNIT = 150  # costs that are looked at in one unit, when every choice is tried
ENUMERATED_PER_SORT = 20  # costs that could be looked at while one is sorted


def served_points(points: int, sites: int) -> float:
    return 50 + points * sites / 200


def cover_matrix(entries: int) -> float:
    """Comparing the costs with the radii."""
    return 500 + entries / 300


def block_of_matrix(entries: int) -> float:
    return entries / 300


def start_of_swaps(entries: int) -> float:
    return 300 + entries / 50


def centring_on_matrix(sites: int, entries: int) -> float:
    return 30 * sites + entries / 200


def round_of_multipliers(entries: int) -> float:
    return 60 + entries / 60


def integer_programme(entries: int) -> float:
    """A call to HiGHS that ends in time."""
    return 5000 + 5 * entries


def best_interchange(pairs_of_sites: int) -> float:
    return 300 + pairs_of_sites / 200


def two_nearest_sites(entries: int) -> float:
    return 100 + entries / 100


def pass_over_costs(entries: int, operations: int) -> float:
    return operations * (40 + entries / 600)


def costs_in_one_choice(points: int, count: int, needs_sort: bool) -> int:
    """Not work, but the costs that are looked at to measure one choice of `count` sites."""
    per_point = count + 1
    if needs_sort:
        per_point += ENUMERATED_PER_SORT
    return points * per_point + 100


# Polygons

ENCLOSING_CIRCLE = 100
GRADIENT = 1000  # of the weight in one disc


def partition(sites: int, cut_vertices: int, fragments: int) -> float:
    """Sharing polygons out. Only the vertices of those that must be cut count."""
    return 700 + 130 * sites + 2 * cut_vertices + 8 * fragments


def radii_for_share(cut_vertices: int) -> float:
    return 5000 + 4 * cut_vertices
