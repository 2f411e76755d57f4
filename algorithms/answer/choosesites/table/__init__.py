"""Trips from a table of costs. Start with `by_table`.

by_table    the way in: from the table to a matrix
layouts     a row for each pair, or a wide matrix
ids, costs  those values as routers, R and pandas write them
"""
