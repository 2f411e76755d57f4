"""Arrays, indexes and shapes. Nothing here knows of siting.

- The vocabulary: `arrays`, `tolerances`, `bounds`, `shapes`, `squares`.
- What lies near a place: `boxtree`, `region`, `offset` for a grown region, and `point_sets`.
- Exact lines and circles: `hull`, `curves`, `spans`, `tangency`, `power`.
- Polygons: `overlay`, `buffers`, `pieces`, and `scale` for a plane that distorts.
- What a disc holds of polygons: `disc_integrals`, and `weighted_polygons` over `borders` and
  `weight_grid`.
"""
