"""The tuning of the search for candidates. Work is counted in pairs of a cell and an edge."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    # When a cell is simple enough for the next step:
    few_boxes: int = 10  # of protected edges that it meets, to be given a list of edges
    open_ratio: float = 16  # or its clearance over its radius, to be given one of any length
    long_list: int = 8  # edges, above which it pays to test whether they are one smooth run
    short_list: int = 64  # edges, to have its conditions counted
    few_conditions: int = 5  # to be solved: their ten triples cost less than a split
    most_stalls: int = 2  # splits in a row that shorten no list, after which more are solved:
    most_conditions: int = 14  # but no more than these, as the triples grow with the cube
    sampled_conditions: int = 6  # that stand for all in a negligible cell with more still

    # These bound the memory and the wait for Cancel.
    batch_cells: int = 4096
    batch_edges: int = 150_000
    listing_batch: int = 512  # cells that search the tree together

    # Stretches of the Voronoi diagram:
    many_stretches: int = 20_000  # above which a first look near the best site pays
    many_corners: int = 10_000  # of the demand, above which more sites are ranked than wanted
    near_best: float = 2e-4  # of the scene's squared size: the margin that this look gives away
    waves: tuple[int, ...] = tuple(1024 * 2**k for k in range(14))  # stretches done after each
    crowd_share: float = 0.9  # of a wave's stretches, that may share one list of edges

    # Giving up:
    many_ties: int = 500  # edges, above which a tiny cell is hopeless
    work_per_cell: int = 40  # apart from its edges
    work_per_triple: int = 4

    def budget(self, limit: int, vertices: int, corners: int) -> int:
        """The work for one search, given the candidates wanted, the protected vertices and the
        demand's corners. It is generous for any scene but one with masses of near ties."""
        return 20_000_000 + 2_000 * min(limit, 10**7) + 40 * vertices + 2_000 * corners

    def patience(self, budget: int) -> int:
        """The work after which hopeless cells are dropped."""
        return budget // 4

    def sites_to_hold(self, limit: int, corners: int) -> int:
        """How many candidates to rank, so that `limit` are left in the end.

        Among very many corners, sites that were listed can merge as others are found between them.
        """
        if corners > self.many_corners:
            return limit + limit // 3
        return limit


TUNING = Tuning()
