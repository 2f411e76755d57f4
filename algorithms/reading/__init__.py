"""Layers in: every feature is either used or named in the log."""
