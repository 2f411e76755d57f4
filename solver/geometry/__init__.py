"""Arrays, indexes and shapes. Nothing here knows of siting."""
