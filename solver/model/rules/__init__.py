"""The rules on a site.

`rule` says what a search needs of any rule. The kinds are in `inside` (allowed land, rasters),
`distance` (minimum clearance, avoid, near), `max_reach` and `min_area`. `patches` cuts land by
rules, and `keywords` makes them from the caller's arguments.

To add a rule, give it a keyword in `keywords.land_rules`. If none of the kinds fits, write a
subclass of `Rule` as well. No search needs to change.
"""
