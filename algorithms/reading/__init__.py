"""Layers in: every feature is either used or named in the log.

`taking` makes a `Source` of a parameter on the main thread. On the worker, `checking` and `loading`
turn that into a `Layer`, or `rasters` and `bands` read its cells. `entries`, `ranges` and
`numerals` read what people type. `stores` tells where a layer's data really lie.
"""
