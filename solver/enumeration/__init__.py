"""The candidate set: best first, over only the parts of the plane that can hold a candidate."""
