"""The best site for one facility, and a bound that no lawful site beats.

Start at `best`, which tries the optimum without rules and then searches under them. `lawful`
chooses that search, unless the goal is the clearance:

- **All of the demand.** The margin and minus the reach are concave (see `simplex`), so `full_cover`
  takes the `free` optimum (by `simplex`, `exact` and `proof`) if it is lawful. Otherwise
  `boundary_search` follows the rules' boundaries. Every other search calls this one for its
  subproblems.
- **A share of points.** `square_search` is a branch and bound on the plane. `share_search` bounds
  its squares for the margin and the reach (with `lawful_hull`, `planes` and `least_circle`), and
  `coverage` for the most demand (with `convolution`).
- **A share of polygons.** `area_search` is another, and `area_best` breaks its ties.
- **The greatest clearance.** `clearance` climbs to a peak, and asks `lawful` for the proof.

A search returns a `Found`, which `binding` describes as a `Location`. If there is no site, `advice`
says what to relax. The searches' tuning is in `single/tuning.py`.
"""
