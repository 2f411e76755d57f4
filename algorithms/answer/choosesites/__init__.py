"""pushpull:choosesites: the best few of some candidates, by straight line, road or table."""
