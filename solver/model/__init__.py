"""Demand, rules and goals: what a place measures."""
