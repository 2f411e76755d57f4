"""Several facilities, as a cover of the demand by discs.

A site serves a point with the score r−² − d², or −d² when only the reach counts. A plan in which
every point scores at least some threshold is therefore a cover by discs, one radius to a site.
`search` raises that threshold, or takes facilities away, for as long as `swaps` among a `pool` of
sites restore the cover. `bounds` proves how much better any plan could be.
"""
