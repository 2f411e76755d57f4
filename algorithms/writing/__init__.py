"""Results out: all of them whole, or none, and never over an input.

`checking` judges the destinations before the work, and `outputs` writes to them after it.
"""
