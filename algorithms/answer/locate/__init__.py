"""pushpull:locate: the best site for one facility, or for one in each group."""
