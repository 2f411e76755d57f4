"""The inputs of a run once they lie on the plane, each kind by itself."""
