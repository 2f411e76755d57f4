"""Trips from a table of costs, as routers, R and pandas write them."""

import pytest
from choosing_scenes import TABLE, at, choose, table, trips
from pytest import approx
from running import refusal


def test_a_table_is_matched_across_types_and_gaps_are_unreachable():
    scene = {
        "DEMAND": at((0, 0), (1, 0), (2, 0), id=["007", "8.50", "x"]),
        "SITES": at((0, 0), (9, 9), id=[1, 2]),
    }
    rows = (7.0, "01", 50.0), (7.0, "2", 3.0), (8.5, "01", None), (8.5, "2", 4.0), (99.0, "2", 0.0)
    found = choose("ASSIGNED", **scene, **TABLE, COSTS=table(*rows))
    assert (found.row("FACILITY")["id"], trips(found), found["MEAN"]) == (2, [3, 4, None], 3.5)
    assert found["COVERED"] == approx(200 / 3)
    assert "“99.0”" in found.warning("match nothing")
    assert "“x”" in found.warning("table of costs lacks")
    assert "(id 3" in found.warning("any way to")
    standing = choose(
        **scene | {"SITES": at((0, 0), id=[1])},
        **TABLE,
        COSTS=table(*rows),
        EXISTING=at((9, 9), id=["2"]),
    )
    assert (standing["NEW_COUNT"], standing["MEAN"]) == (0, 3.5)


@pytest.mark.parametrize(
    ("ids", "rows", "words"),
    [
        ([1, 1], [(1, 5, 1.0)], "repeats the ids “1”"),
        ([1, 2], [(1, 5, -1.0), (2, 5, 1.0)], "negative costs, from “5” to “1”"),
        ([1, 2], [(1, 5, 1.0), (1, 5, 2.0)], "repeats pairs with other costs, from “5” to “1”"),
        ([1, 2], [(1, 5, "far")], "no plain numbers"),
        ([1, 2], [(5, 1, 1.0)], "not swapped"),
    ],
)
def test_a_faulty_table_is_named(ids, rows, words):
    scene = {"DEMAND": at((0, 0), (1, 0), id=ids), "SITES": at((0, 0), id=[5]), "COUNT": 1}
    assert words in refusal("choosesites", **scene, **TABLE, COSTS=table(*rows))


def test_ids_that_differ_only_as_text_stay_apart():
    scene = {"DEMAND": at((0, 0), (1, 0), id=["1", "01"]), "SITES": at((0, 0), id=["s"])}
    assert trips(
        choose("ASSIGNED", **scene, **TABLE, COSTS=table(("01", "s", 2.0), ("1", "s", 1.0)))
    ) == [1, 2]


def test_accents_match_however_they_are_stored_and_na_is_unreachable():
    scene = {"DEMAND": at((0, 0), (1, 0), id=["B\u00fchl", "Aue"]), "SITES": at((0, 0), id=["s"])}
    costs = table(("Bu\u0308hl", "s", "2,5"), ("Aue", "s", "NA"))
    assert trips(choose("ASSIGNED", **scene, **TABLE, COSTS=costs)) == [2.5, None]
