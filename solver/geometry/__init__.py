"""Arrays, indexes and shapes. Nothing here knows of siting.

- The vocabulary: `arrays`, `tolerances`, `bounds`, `shapes`, `squares`.
- What lies near a place: `boxtree`, `region`, and `offset` for a region that is grown.
- Exact lines and circles: `hull`, `curves`, `spans`, `tangency`, `power`.
- Polygons: `overlay`, `buffers`, `pieces`, and `scale` for a plane that distorts.
- The weight of polygons in a disc: `borders`, `weight_grid`, and `weighted_polygons` over both.
"""
