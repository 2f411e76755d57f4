"""Trips along roads. Start with `by_road`.

    by_road, settings            the way in: from a layer of lines to costs and routes
    usable, traffic              which lines may be used; which way and how fast
    tags, modes                  OpenStreetMap's tags, and what they mean for each mode of travel
    directions, speeds           those values as people write them
    noding, segments, network    where lines connect, and the links between the junctions
    connectivity, joining        which roads hang together; where points get on to them
    gaps, cautions               what may be wrong with a network, and the words for it
    graph, dissection, edges     the costs of all trips
    routes                       the roads that a plan's trips take

A *line* is one shape of the layer, and a *segment* runs from one vertex to the next. Vertices that
connect are one *node*. A *link* is a run of segments from one junction or end to the next.
"""
