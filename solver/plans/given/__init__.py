"""Choosing among given sites, on a matrix of costs with a row for each demand point.

`median` minimises a weighted sum of costs, and `covers` finds sites that have enough of the demand
within some radii. `search` puts each goal to them, and `choice` describes the result. This folder
alone needs SciPy, which it imports only when it is used.
"""
