"""Small scenes for choosesites. Coordinates are metres from (X, Y)."""

import numpy as np
from running import layer, points, run
from shapely import LineString

X, Y, CRS = 500_000, 5_500_000, "EPSG:32633"
TABLE = dict(zip(("COSTS_DEMAND_FIELD", "COSTS_SITE_FIELD", "COSTS_FIELD"), "abc", strict=True))
TABLE |= {"DEMAND_ID_FIELD": "id", "SITE_ID_FIELD": "id"}


def moved(vertices):
    """They may have heights."""
    vertices = np.array(vertices, float)
    vertices[:, :2] += X, Y
    return vertices


def at(*places, **columns):
    return points(np.add(places, (X, Y)), CRS, **columns)


def roads(*lines, **columns):
    kind = "LineStringZ" if len(lines[0][0]) == 3 else "LineString"
    return layer(kind, [LineString(moved(xy)) for xy in lines], CRS, "roads", **columns)


def choose(*outputs, **parameters):
    return run("choosesites", *outputs, **{"COUNT": 1} | parameters)


def trips(found):
    return [row["distance"] for row in found.rows("ASSIGNED")]


def table(*rows):
    a, b, c = map(list, zip(*rows, strict=True))
    return layer("None", [None] * len(rows), "", "costs", a=a, b=b, c=c)


def trip(start, end, network, **parameters):
    """The run from one site to one home. Its R_PLUS is None if there is no way."""
    return choose(SITES=at(start), DEMAND=at(end), ROADS=network, **parameters)
