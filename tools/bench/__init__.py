"""The benchmark: `make bench`, or `make bench ONLY="solver awkward"` for some of its parts."""
