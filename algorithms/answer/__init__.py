"""Answers a run. `run` is the way in, and each algorithm has a folder of its own name.

Nothing here optimises: it hands plain arrays to the solver, and words what comes back.
"""
