"""Demand, rules and goals: what a place measures. Nothing here searches for a site.

- `demand` is what a facility serves. If part of it is enough, `share` measures that part for
  points, and `area_share` for polygons, which `area_demand` holds.
- `rules` say where a site is lawful, and `goals` which lawful site is best.
- `problem` puts these together with the protected land, and measures places against them.
- `convex_outline` and `share_outline` draw the land from which the demand can be served.
"""
