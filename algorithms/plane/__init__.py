"""From any CRS to ground metres, and back.

The layers go through `checking` and `repair`, `choosing` picks the `Plane`, `projecting` carries
them onto it, and `drawing` carries the results back.
"""
