"""From any CRS to ground metres, and back."""
