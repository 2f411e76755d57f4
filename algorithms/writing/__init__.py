"""Results out: all of them whole, or none, and never over an input."""
