"""pushpull:tradeoff: the least reach at each of a series of clearances."""
