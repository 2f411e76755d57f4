"""Several facilities: a heuristic division of the demand, with an exact site for each share."""
