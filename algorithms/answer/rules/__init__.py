"""The rules as they are applied, one to a file. `declare/rules.py` has their parameters.

`rule.py` says what a rule must do, and `rulebook.py` lists them all.
"""
