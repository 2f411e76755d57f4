"""Writes the layers in examples/: an invented district, in UTM zone 33N."""

from __future__ import annotations

import json
from itertools import pairwise
from typing import Any

import numpy as np
import shapely
from osgeo import osr
from package import ROOT

ORIGIN = np.array([512_000, 5_632_000])
random = np.random.default_rng(4)


def patch(x: float, y: float, width: float, height: float, turn: float = 0) -> shapely.Polygon:
    angles = np.linspace(0, 2 * np.pi, 44, endpoint=False)
    waves = sum(
        random.normal(0, 0.2 / k) * np.sin(k * angles + random.uniform(0, 6)) for k in range(2, 9)
    )
    ring = (1 + waves) * (width * np.cos(angles) + 1j * height * np.sin(angles)) * np.exp(1j * turn)
    return shapely.Polygon(np.column_stack([x + ring.real, y + ring.imag]))


def write(name: str, rows: list[tuple[shapely.Geometry, dict[str, Any]]]) -> None:
    features = []
    for shape, properties in rows:
        placed = shapely.transform(shape, lambda xy: np.round(xy + ORIGIN))
        geometry = json.loads(shapely.to_geojson(placed))
        features.append(
            json.dumps({"type": "Feature", "properties": properties, "geometry": geometry})
        )
    crs = '{"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32633"}}'
    head = f'{{"type": "FeatureCollection", "name": "{name}", "crs": {crs}, "features": [\n'
    (ROOT / "examples" / f"{name}.geojson").write_text(head + ",\n".join(features) + "\n]}\n")


def main() -> None:
    reserves = {
        "Heron Marsh": patch(-3300, 1500, 1300, 700, 1.0) - patch(-3350, 1450, 330, 200, 1.0),
        "Long Wood": patch(900, 3300, 2100, 600, -0.15),
        "Crag Reserve": patch(3700, -300, 1300, 750, 1.3),
        "Otter Meadows": patch(-900, -3000, 1900, 480, -0.2),
        "Bittern Pool": patch(2300, -2700, 420, 330),
    }
    write("reserves", [(shape, {"name": name}) for name, shape in reserves.items()])

    villages = {
        "Westby": (-1000, -350, 34),
        "Northam": (350, 1050, 28),
        "Eastwick": (1150, -650, 30),
    }
    homes = []
    for name, (x, y, count) in villages.items():
        street = np.exp(1j * random.uniform(0, np.pi))
        for z in (random.normal(0, 270, count) + 1j * random.normal(0, 120, count)) * street:
            homes.append((shapely.Point(x + z.real, y + z.imag), {"village": name}))
    write("homes", homes)

    fields = shapely.get_parts(
        shapely.voronoi_polygons(shapely.multipoints(random.uniform(-3000, 3000, (170, 2))))
    )
    taken = shapely.union_all(
        [
            *reserves.values(),
            *(home.buffer(110) for home, _ in homes),
            shapely.Point(0, 0).buffer(300),
        ]
    )
    free = [
        field
        for field in fields
        if not field.intersects(taken) and field.within(shapely.box(-3000, -3000, 3000, 3000))
    ]
    write("parcels", [(field, {"parcel": f"P{n:02}"}) for n, field in enumerate(free[::2], 1)])

    offers = {
        "Water tower": (-250, 420),
        "Depot": (650, -1500),
        "School": (-1350, -700),
        "Mill": (1700, 900),
        "Church": (250, -150),
    }
    write("shortlist", [(shapely.Point(xy), {"name": name}) for name, xy in offers.items()])

    households = [
        (home, {"name": f"{about['village']} {n}", "residents": int(random.integers(2, 60))})
        for n, (home, about) in enumerate(homes, 1)
    ]
    farm = shapely.Point(6400, 3300), {"name": "High Farm", "residents": 4}
    write("households", [*households, farm])
    schools = {"Central School": (120, 160), "Westby School": (-1350, -700), "Nursery": (900, -250)}
    write("schools", [(shapely.Point(xy), {"name": name}) for name, xy in schools.items()])
    along = np.linspace(-4500, 4500, 61)
    course = np.column_stack([along, -170 + 0.42 * along + 170 * np.sin(along / 520)])
    write("river", [(shapely.LineString(course), {"name": "River Wend"})])

    town = shapely.MultiPoint([home for home, _ in homes]).convex_hull.buffer(260, 3)
    write("town", [(town & patch(50, 0, 2100, 1700), {"name": "Wendham"})])
    write("roads", roads(shapely.LineString(course)))
    write_slope()


def roads(river: shapely.LineString) -> list[tuple[shapely.Geometry, dict[str, Any]]]:
    """A bent grid, of which only two main roads cross the river."""
    nodes = 500.0 * np.moveaxis(np.mgrid[-6:7, -6:7], 0, -1) + random.normal(0, 70, (13, 13, 2))
    rows = []
    for grid, mains in ((nodes, (2, 11)), (nodes.swapaxes(0, 1), (3, 8))):
        for number, street in enumerate(grid):
            for link in map(shapely.LineString, pairwise(street)):
                is_main = number in mains
                if (is_main and grid is nodes) or not (
                    link.intersects(river) or (not is_main and random.random() < 0.2)
                ):
                    rows.append((link, {"maxspeed": 70 if is_main else 30}))
    return rows


def write_slope() -> None:
    """In degrees, on cells of 100 m."""
    y, x = np.mgrid[45:-45:-1, -45:45] / 10
    slope = 5 + 4 * np.sin(1.3 * x + 1) * np.cos(1.1 * y - 0.4) + 2 * np.sin(2.3 * y + x)
    west, south = ORIGIN - 4500
    head = f"ncols 90\nnrows 90\nxllcorner {west}\nyllcorner {south}\ncellsize 100"
    np.savetxt(ROOT / "examples" / "slope.asc", slope.clip(0), "%.0f", header=head, comments="")
    (crs := osr.SpatialReference()).ImportFromEPSG(32633)
    (ROOT / "examples" / "slope.prj").write_text(crs.ExportToWkt() + "\n")


if __name__ == "__main__":
    main()
