"""Refuses a choice whose matrix of costs would not fit into memory."""

from __future__ import annotations

from collections.abc import Mapping

from qgis.core import QgsProcessingException

from ...declare.given import Given
from ...text import number
from ..rules.rulebook import labels_but_reach, parse_rules

MOST_PAIRS = 150_000_000  # of demand and candidate, which take about 2 GB
# Polygons are cut into cells, whose costs are held twice and in double precision. Against that
# limit, they count as so many points for each polygon, and as at least so many in all.
POINTS_PER_POLYGON = 4
LEAST_POINTS_FOR_POLYGONS = 25_000


def refuse_if_huge(
    demand_count: int, site_count: int, serves_areas: bool, labels: Mapping[str, str]
) -> None:
    points = demand_count
    if serves_areas:
        points = max(POINTS_PER_POLYGON * demand_count, LEAST_POINTS_FOR_POLYGONS)
    if points * site_count > MOST_PAIRS:
        raise QgsProcessingException(
            f"{number(points)} demand points and {number(site_count)} sites make more than the "
            f"{number(MOST_PAIRS)} pairs that can be held. Keep at most "
            f"{number(MOST_PAIRS // points)} {labels['SITES']}, or merge the demand into "
            f"fewer points with a {labels['WEIGHT_FIELD']}."
        )


def refuse_if_known_to_be_huge(given: Given, is_straight: bool) -> None:
    """Goes by the layers' counts, before any is read. Rules may drop any number of candidates."""
    (demand,) = given.sources("DEMAND")
    sites = given.sources("EXISTING")
    if not labels_but_reach(parse_rules(given)):
        sites = [*given.sources("SITES"), *sites]
    if not demand.count_is_exact or demand.count <= 0:
        return
    site_count = sum(max(source.count, 0) for source in sites if source.count_is_exact)
    refuse_if_huge(demand.count, site_count, is_straight and demand.is_of_polygons, given.labels)
