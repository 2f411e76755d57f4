"""The best sites of types 1 to 7, none missed unless the result says that the search gave up.

A candidate is a site that its contacts pin; `results.KINDS` lists the types. Plastria, Gordillo and
Carrizosa (2013) list them by trying all combinations of contacts. Here only the best are wanted,
so most combinations are never formed.

Type 5 is a vertex of the demand's farthest-point Voronoi diagram (`voronoi`), type 2 lies on its
edges, and types 1 and 3 lie where the margin is positive. Those edges and that area are cut into
`cells`, which `search` splits, best bound first, until few protected edges can be nearest in
each (`live`). It then solves every circle that three of them allow (`triples`), has `classify`
judge each by its true contacts, and keeps the best in a `ranking`. Types 4, 6 and 7 prove a site
optimal, so only the facility can have them. `candidates` runs all this.
"""
