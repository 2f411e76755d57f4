"""What all plans of several facilities share.

Every planner turns its goal into covers: sets of facilities that each have some demand within a
radius. Start with `sites`, which explains how a reach or a margin becomes such a cover.

    sites, task, one_site        a cover by discs in the plane, and the best site for one disc
    survey, confining, merging   where to try sites, how far they may go, and fewer demand points
    swaps                        the local search that finds covers
    lagrangian, multipliers      the bound that shows when none exists
    budget, work, tuning         how much a search may do, and what each step costs
    building, curve              from facilities to a `Plan`, and plans with fewer of them
"""
