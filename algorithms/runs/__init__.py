"""Runs on the desktop: how they arrive, and how they are adjusted, compared and kept.

Start with `run.py`, which says what is remembered of a run, and `menus.py`, which has the ways in.
A run without a project to load into imports nothing from here.
"""
